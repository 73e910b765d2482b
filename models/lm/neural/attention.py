"""Attention over a tree of tokens, whose earlier keys and values come from a cache."""

from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.kernel import Ints
from emgvoice.models.lm.neural.graph import Graph


@dataclass(frozen=True)
class Sizes:
    """The dimensions of a transformer."""

    layers: int
    width: int
    heads: int
    # Several heads may share their keys and values.
    key_heads: int
    head_width: int
    positions: int


class Attention:
    """Adds each layer's attention to a graph, with the inputs that it needs.

    These are `cache_0`, `cache_1`… of (key heads, room, head width), for each layer's keys and then
    its values; `seen`, the places in them that some new token descends from; and `mask`, of (new,
    seen + new), which is added to the scores. The cache is read where it lies, and only at `seen`.

    Attributes:
        fresh: The new tokens' keys and values, in the order and layout of the cache.
    """

    def __init__(self, graph: Graph, sizes: Sizes) -> None:
        self._graph, self._sizes = graph, sizes
        self._seen = graph.input("seen", ["seen"], whole=True)
        mask = graph.input("mask", ["new", "all"])
        # Heads that share their keys are stacked, and multiplied as one.
        self._mask = graph.add("Tile", mask, _whole(sizes.heads // sizes.key_heads, 1))
        # Two columns, since a product with a single one is summed in another order.
        shape = graph.add("Concat", graph.add("Shape", mask, start=1), _whole(2), axis=0)
        self._ones = graph.add("Expand", np.ones(1, np.float32), shape)
        self.fresh: list[str] = []

    def heads(self, x: str) -> str:
        """From (new, heads × head width) to (heads, new, head width)."""
        apart = self._graph.reshape(x, 0, -1, self._sizes.head_width)
        return self._graph.add("Transpose", apart, perm=[1, 0, 2])

    def __call__(self, queries: str, keys: str, values: str) -> str:
        """What the next layer attends to, as (new, heads × head width). Takes `heads`' layout."""
        graph, sizes = self._graph, self._sizes
        keys, values = self._after_cached(keys), self._after_cached(values)
        scores = graph.add(
            "FusedMatMul",
            graph.reshape(queries, sizes.key_heads, -1, sizes.head_width),
            keys,
            domain="com.microsoft",
            transB=1,
            alpha=sizes.head_width**-0.5,
        )
        scores = graph.add("Add", scores, self._mask)
        # The last bit of Softmax's sum depends on where the masked tokens lie, and 8-bit layers
        # magnify that to tenths of a log. A matrix product adds in order, so zeros change nothing.
        highest = graph.add("ReduceMax", scores, _whole(2))
        weights = graph.add("Exp", graph.add("Sub", scores, highest))
        totals = graph.add("Gather", graph.add("MatMul", weights, self._ones), _whole(0), axis=2)
        attended = graph.add("Div", graph.add("MatMul", weights, values), totals)
        apart = graph.reshape(attended, sizes.heads, -1, sizes.head_width)
        return graph.reshape(graph.add("Transpose", apart, perm=[1, 0, 2]), 0, -1)

    def _after_cached(self, fresh: str) -> str:
        graph, sizes = self._graph, self._sizes
        cache = graph.input(f"cache_{len(self.fresh)}", [sizes.key_heads, "room", sizes.head_width])
        self.fresh.append(fresh)
        return graph.add("Concat", graph.add("Gather", cache, self._seen, axis=1), fresh, axis=1)


def _whole(*numbers: int) -> Ints:
    return np.array(numbers, np.int64)
