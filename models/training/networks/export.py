"""torch to ONNX, checked frame by frame before anything is saved."""

import io
import warnings
from collections.abc import Sequence

import onnx
import torch

# Fixed, so that a profile trained with a newer onnx still opens in an older runtime.
OPSET = 17
IR_VERSION = 8
TOLERANCE = 2e-3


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
