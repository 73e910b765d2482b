"""Exports torch modules to ONNX, and checks the result before anything is saved."""

import io
import warnings
from collections.abc import Sequence

import numpy as np
import onnx
import torch

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_

# Fixed, so that a profile trained with a newer onnx still opens in an older runtime.
OPSET = 17
IR_VERSION = 8
TOLERANCE = 2e-3  # the most that any output may differ from torch's


def check_export(exported: Floats, trained: Floats) -> None:
    """Refuse a graph whose outputs, a row for each frame or take, differ from torch's."""
    worst = np.abs(exported - trained).max(axis=1)
    if len(wrong := np.flatnonzero(~(worst <= TOLERANCE))):
        raise EmgvoiceError(
            N_(
                "The exported network differs from the trained one by {difference:.3g} "
                "at frame {frame}, so it was not saved."
            ),
            values={"difference": worst[wrong[0]], "frame": wrong[0]},
            cure=N_("Install the tested versions of torch and onnx: pip install '.[train]'"),
        )


def graph_of(
    module: torch.nn.Module,
    example: tuple[torch.Tensor, ...],
    inputs: Sequence[str],
    outputs: Sequence[str],
    any_length: bool = False,
) -> bytes:
    """Trace the module on `example`, and give the serialised ONNX graph.

    `inputs` and `outputs` name its ports. With `any_length`, the first axis of the first input and
    output may have any size. The module is left in evaluation mode.
    """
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
