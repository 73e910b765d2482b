"""Opens ONNX graphs in ONNX Runtime, on one thread."""

import re

import onnxruntime

from emgvoice.dsp.errors import EmgvoiceError


def open_session(graph: bytes, name: str) -> onnxruntime.InferenceSession:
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


def _explain(name: str, message: str) -> str:
    versions = re.search(r"IR version: (\d+), max supported IR version: (\d+)", message)
    if versions:
        return (
            f"{name} is in ONNX format version {versions[1]}, and this ONNX Runtime reads up to "
            f"version {versions[2]}. Run 'pip install --upgrade onnxruntime'."
        )
    return (
        f"{name} does not load in ONNX Runtime {onnxruntime.__version__} ({message.strip()}). "
        "Restore the profile from a backup, or train it again."
    )
