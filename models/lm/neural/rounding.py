"""Multiplies by a matrix in 8-bit integers, which takes a quarter of the memory and less time.

A few of a transformer's activations are huge, and one scale for all would round the rest away. So
activations and weights are first turned by the same Hadamard matrix, which leaves their product as
it was and spreads the outliers (Ashkboos et al., 2024). Each token has its own scale, so its result
does not depend on the others in the pass.
"""

import math
from collections.abc import Iterable

import numpy as np
from scipy.linalg import hadamard

from emgvoice.dsp.kernel import Floats
from emgvoice.models.lm.neural.graph import Graph

_BLOCK = 64  # inputs that are turned together
_LARGEST = 127
_LEAST_SCALE = 1e-20  # for a row of zeros
_ZERO = np.array(128, np.uint8)  # the byte that stands for an activation of 0
_ONE = np.array(1, np.float32)


class RoundedGraph(Graph):
    """A graph whose `linear` layers work in 8 bits."""

    def __init__(self) -> None:
        super().__init__()
        self._rounded: dict[str, tuple[str, str]] = {}  # several layers may take the same input

    def linear(self, x: str, parts: Iterable[Floats]) -> str:
        columns, scales = [], []
        for part in parts:
            turn = _turn(part.shape[1])
            turned = (part.reshape(-1, len(turn)) @ turn).reshape(part.shape)
            scales.append(np.abs(turned).max(axis=1) / _LARGEST + _LEAST_SCALE)
            if not np.isfinite(scales[-1]).all():
                raise ValueError("its weights are damaged")
            turned /= scales[-1][:, None]
            columns.append(np.rint(turned, out=turned).astype(np.int8).T)
        weights = np.concatenate(columns, axis=1)
        if x not in self._rounded:
            self._rounded[x] = self._round(x, len(weights))
        rounded, token_scales = self._rounded[x]
        operands = rounded, weights, _ONE, np.concatenate(scales), _ZERO
        product = self.add("MatMulIntegerToFloat", *operands, domain="com.microsoft")
        return self.add("Mul", product, token_scales)

    def _round(self, x: str, width: int) -> tuple[str, str]:
        """`x` turned and in bytes, as (tokens, width), and its scales, as (tokens, 1)."""
        turn = _turn(width)
        turned = self.reshape(self.add("MatMul", self.reshape(x, -1, len(turn)), turn), -1, width)
        largest = self.add("ReduceMax", self.add("Abs", turned), np.array([1], np.int64))
        scales = self.add("Div", largest, np.array(_LARGEST, np.float32))
        return self.add("QuantizeLinear", self.add("Div", turned, scales), _ONE, _ZERO), scales


def _turn(width: int) -> Floats:
    size = math.gcd(width, _BLOCK)
    return np.asarray(hadamard(size) / math.sqrt(size), np.float32)
