"""Runs a voice's ONNX network, one frame at a time.

The graph takes `features` (1, 1, width) and `state` (1, size), and gives `frame` (1, 1, WIDTH)
and `next_state`. A state of zeros is the start.
"""

import re

import numpy as np
import onnxruntime

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats, kernel, within
from emgvoice.dsp.speech.frames import WIDTH

INPUTS = ("features", "state")
OUTPUTS = ("frame", "next_state")


def open_session(graph: bytes, name: str) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    # The default is a spinning thread per core, which keeps them all busy between hops.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    options.add_session_config_entry("session.inter_op.allow_spinning", "0")
    options.log_severity_level = 4
    try:
        return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
    except Exception as error:  # ONNX Runtime's errors share no base class
        raise EmgvoiceError(_explain(name, str(error))) from error


class Network:
    """A loaded graph. It holds no state, so any number of runs can share it."""

    def __init__(self, graph: bytes, name: str = "The network") -> None:
        self.session = open_session(graph, name)
        ports = self.session.get_inputs() + self.session.get_outputs()
        if tuple(port.name for port in ports) != INPUTS + OUTPUTS:
            raise EmgvoiceError(f"{name} is not an emgvoice network. Train the profile again.")
        self.graph = graph
        self.width: int = ports[0].shape[-1]
        self.state_size: int = ports[1].shape[-1]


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


class NetworkRun:
    """One pass of a network through time."""

    def __init__(self, network: Network) -> None:
        self._session = network.session
        self._features = np.zeros((1, 1, network.width), np.float32)
        self._frame = np.zeros((1, 1, WIDTH), np.float32)
        self._state, self._next_state = np.zeros((2, 1, network.state_size), np.float32)
        # Binding the arrays once spares each hop the conversion of its inputs and outputs.
        self._binding = self._session.io_binding()
        wrap = onnxruntime.OrtValue.ortvalue_from_numpy
        for name, array in zip(INPUTS, (self._features, self._state), strict=True):
            self._binding.bind_ortvalue_input(name, wrap(array))
        for name, array in zip(OUTPUTS, (self._frame, self._next_state), strict=True):
            self._binding.bind_ortvalue_output(name, wrap(array))

    def __call__(self, features: Floats) -> Floats:
        """(frames, width) features to (frames, WIDTH) speech frames."""
        frames = np.empty((len(features), WIDTH))
        for k in range(len(features)):
            _load(features, k, self._features)
            self._session.run_with_iobinding(self._binding)
            _unload(self._frame, frames, k, self._next_state, self._state)
        return frames


@kernel
def _load(features: Floats, k: int, bound: Floats) -> None:
    for i in range(bound.shape[2]):
        bound[0, 0, i] = features[k, i]


@kernel
def _unload(frame: Floats, frames: Floats, k: int, next_state: Floats, state: Floats) -> None:
    for i in range(frames.shape[1]):
        frames[k, i] = frame[0, 0, i]
    healthy = within(next_state, np.inf)  # a NaN kept in the state would silence the voice for good
    for i in range(state.shape[1]):
        state[0, i] = next_state[0, i] if healthy else 0.0
