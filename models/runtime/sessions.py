"""Opens ONNX graphs in ONNX Runtime, on one thread."""

import re

import onnxruntime

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message


def open_session(graph: bytes, name: str) -> onnxruntime.InferenceSession:
    """Load a serialised graph for the CPU. If that fails, `name` begins the error's sentence."""
    options = onnxruntime.SessionOptions()
    # The default is a spinning thread per core, which keeps them all busy between hops.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.add_session_config_entry("session.inter_op.allow_spinning", "0")
    options.log_severity_level = 4
    try:
        # That fusion puts two reshapes around each layer, which cost more than it saves.
        return onnxruntime.InferenceSession(
            graph, options, ["CPUExecutionProvider"], disabled_optimizers=["MatMulAddFusion"]
        )
    except Exception as error:  # ONNX Runtime's errors share no base class
        raise EmgvoiceError(_explain(name, str(error))) from error


def _explain(name: str, reason: str) -> Message:
    # ONNX Runtime's own text is the only source of the newest format version that it reads.
    versions = re.search(r"IR version: (\d+), max supported IR version: (\d+)", reason)
    if versions:
        return Message(
            N_(
                "{name} is in ONNX format version {version}, "
                "and this ONNX Runtime reads up to version {supported}."
            ),
            {"name": name, "version": versions[1], "supported": versions[2]},
            cure=N_("Run 'pip install --upgrade onnxruntime'."),
        )
    return Message(
        N_("{name} does not load in ONNX Runtime {runtime_version} ({reason})."),
        {"name": name, "runtime_version": onnxruntime.__version__, "reason": reason.strip()},
        cure=N_("Restore the profile from a backup, or train it again."),
    )
