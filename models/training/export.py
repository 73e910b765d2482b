"""torch to ONNX, checked frame by frame before anything is saved."""

import io
import warnings
from collections.abc import Sequence

import numpy as np
import onnx
import torch

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.models.network import INPUTS, OUTPUTS, Network, NetworkRun
from emgvoice.models.training.streaming import Streaming, predict

# Fixed, so that a profile trained with a newer onnx still opens in an older runtime.
OPSET = 17
IR_VERSION = 8
TOLERANCE = 2e-3


def export(recipe: Streaming, features: Floats) -> Network:
    """The network for one step. Run over `features`, it must agree with torch's single pass."""
    example = torch.zeros(1, recipe.HOPS, features.shape[1]), recipe.start()
    network = Network(graph_of(recipe, example, INPUTS, OUTPUTS), "The exported network")
    worst = np.abs(NetworkRun(network)(features) - predict(recipe, features)).max(axis=1)
    wrong = np.flatnonzero(~(worst <= TOLERANCE))
    if len(wrong):
        raise EmgvoiceError(
            f"The exported network differs from the trained one by {worst[wrong[0]]:.3g} at frame "
            f"{wrong[0]}, so it was not saved. Install the tested versions of torch and onnx: "
            "pip install '.[train]'"
        )
    return network


def graph_of(
    module: torch.nn.Module,
    example: tuple[torch.Tensor, ...],
    inputs: Sequence[str],
    outputs: Sequence[str],
    any_length: bool = False,
) -> bytes:
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        # The dynamo exporter has written wrong recurrent layers without an error.
        torch.onnx.export(
            module.eval(),
            example,
            file,  # type: ignore[arg-type]
            input_names=inputs,
            output_names=outputs,
            dynamic_axes={inputs[0]: [0], outputs[0]: [0]} if any_length else None,
            opset_version=OPSET,
            dynamo=False,
        )
    model = onnx.load_from_string(file.getvalue())
    model.ir_version = IR_VERSION
    return bytes(model.SerializeToString())
