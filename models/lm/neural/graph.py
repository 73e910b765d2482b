"""Assembles an ONNX graph node by node, and opens it in ONNX Runtime."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray
from onnx import NodeProto, TensorProto, ValueInfoProto, helper, numpy_helper

from emgvoice.dsp.kernel import Floats

Operand = str | NDArray[Any]  # the name of a value in the graph, or a constant

_LARGEST_INLINE = 64  # elements; ONNX Runtime must find shapes and axes in the graph itself
_OPSETS = {"": 20, "com.microsoft": 1}
_FORMAT_VERSION = 9


class Graph:
    """A graph under construction. Each method gives the name of the value that it adds."""

    def __init__(self) -> None:
        self._nodes: list[NodeProto] = []
        self._inputs: list[ValueInfoProto] = []
        self._constants: dict[str, NDArray[Any]] = {}

    def input(self, name: str, shape: Sequence[int | str], *, whole: bool = False) -> str:
        """An input of float32, or of int64 if `whole`. A text in `shape` names a free size."""
        kind = TensorProto.INT64 if whole else TensorProto.FLOAT
        self._inputs.append(helper.make_tensor_value_info(name, kind, shape))
        return name

    def add(self, operator: str, *operands: Operand, **attributes: Any) -> str:
        """The output of one of ONNX's operators."""
        output = f"{operator}_{len(self._nodes)}"
        inputs = [self._name(operand) for operand in operands]
        self._nodes.append(helper.make_node(operator, inputs, [output], **attributes))
        return output

    def reshape(self, x: str, *shape: int) -> str:
        """`x` in another shape, in which 0 keeps a size and -1 takes what is left."""
        return self.add("Reshape", x, np.array(shape, np.int64))

    def linear(self, x: str, parts: Iterable[Floats]) -> str:
        """`x` times a matrix of (outputs, inputs), given in runs of rows to save memory."""
        return self.add("Gemm", x, np.concatenate(list(parts)), transB=1)

    def open(self, outputs: Sequence[str]) -> onnxruntime.InferenceSession:
        """Load the graph for one thread of the CPU, and give up its weights.

        These go beside the serialised graph, which would copy them thrice and holds only 2 GB.
        """
        constants, self._constants = self._constants, {}
        large = {name: each for name, each in constants.items() if each.size > _LARGEST_INLINE}
        tensors = [
            _placeholder(name, each) if name in large else numpy_helper.from_array(each, name)
            for name, each in constants.items()
        ]
        results = [helper.make_tensor_value_info(each, TensorProto.FLOAT, None) for each in outputs]
        model = helper.make_model(
            helper.make_graph(self._nodes, "language model", self._inputs, results, tensors),
            opset_imports=[helper.make_opsetid(*each) for each in _OPSETS.items()],
            ir_version=_FORMAT_VERSION,
        )
        return _session(model.SerializeToString(), large)

    def _name(self, operand: Operand) -> str:
        if isinstance(operand, str):
            return operand
        name = f"constant_{len(self._constants)}"
        self._constants[name] = np.asarray(operand, order="C")
        return name


def _placeholder(name: str, array: NDArray[Any]) -> TensorProto:
    kind = helper.np_dtype_to_tensor_dtype(array.dtype)
    tensor = TensorProto(name=name, data_type=kind, dims=array.shape)
    tensor.data_location = TensorProto.EXTERNAL
    tensor.external_data.add(key="location", value=name)
    return tensor


def _session(graph: bytes, weights: Mapping[str, NDArray[Any]]) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 4
    # Sizes differ at each pass, and an arena would keep the room of the largest for good.
    options.enable_mem_pattern = options.enable_cpu_mem_arena = False
    # Without VNNI, x86's fastest product of bytes can overflow. This takes the exact one there.
    options.add_session_config_entry("session.x64quantprecision", "1")
    values = [onnxruntime.OrtValue.ortvalue_from_numpy(each) for each in weights.values()]
    options.add_external_initializers(list(weights), values)
    return onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
