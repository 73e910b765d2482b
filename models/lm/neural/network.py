"""A transformer in ONNX Runtime: from tokens to hidden states, and on to probabilities."""

from pathlib import Path

import numpy as np
import onnxruntime

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.lm.neural.architectures import ARCHITECTURES
from emgvoice.models.lm.neural.attention import Attention
from emgvoice.models.lm.neural.checkpoint import Checkpoint
from emgvoice.models.lm.neural.graph import Graph
from emgvoice.models.lm.neural.rounding import RoundedGraph

_ROWS_AT_ONCE = 2048  # of the output table, while it is loaded


class Network:
    """The weights of one model, which hold no state.

    Attributes:
        sizes: Its dimensions.
        tokens: How many tokens it knows.
        settings: Its `config.json`.
    """

    def __init__(self, folder: Path, *, quantise: bool) -> None:
        self._checkpoint = Checkpoint(folder)
        self.settings = self._checkpoint.settings
        family = self.settings.get("model_type", "gpt2")
        if family not in ARCHITECTURES:
            raise ValueError(f"its architecture is {family}")
        self._architecture = ARCHITECTURES[family](self._checkpoint)
        self.sizes = self._architecture.sizes
        self.tokens = self._checkpoint.shape(self._architecture.output_table)[0]
        # Logits share a large offset, which changes no probability but would be rounded with them.
        first = self._checkpoint.tensor(self._architecture.output_table, slice(_ROWS_AT_ONCE))
        self._centre = first.mean(axis=0)
        graph = RoundedGraph if quantise and self._architecture.QUANTISED else Graph
        self._head = self._open_head(graph())
        self._body = self._open_body(graph())

    def advance(
        self, tokens: Ints, positions: Ints, cache: Floats, seen: Ints, mask: Floats
    ) -> tuple[Floats, Floats]:
        """One pass over new tokens: their hidden states (new, width), and their part of the cache.

        Args:
            tokens: (new,).
            positions: (new,): how many tokens come before each.
            cache: (2 × layers, key heads, room, head width): keys and values.
            seen: The places in the cache that are attended to.
            mask: (new, seen + new): 0 where a token attends, and far below elsewhere.
        """
        inputs = {f"cache_{k}": part for k, part in enumerate(cache)} | {
            "embedded": self._checkpoint.rows(self._architecture.INPUT_TABLE, tokens),
            "positions": np.minimum(positions, self.sizes.positions - 1),
            "seen": seen,
            "mask": mask,
        }
        hidden, *fresh = self._body.run(None, inputs)
        return hidden, np.stack(fresh)

    def predict(self, hidden: Floats) -> tuple[Floats, Floats]:
        """The next token's probabilities (states, tokens), and the logs of their normalisers."""
        logits, probabilities = self._head.run(None, {"hidden": hidden})
        best = np.arange(len(hidden)), logits.argmax(axis=1)
        return probabilities, logits[best] - np.log(probabilities[best])

    def logits(self, hidden: Floats, tokens: Ints) -> Floats:
        """One token's logit for each hidden state. Less the normaliser, it is a log probability."""
        rows = self._checkpoint.rows(self._architecture.output_table, tokens) - self._centre
        return np.asarray((hidden * rows).sum(axis=1, dtype=np.float64))

    def _open_body(self, graph: Graph) -> onnxruntime.InferenceSession:
        attention = Attention(graph, self.sizes)
        embedded = graph.input("embedded", ["new", self.sizes.width])
        positions = graph.input("positions", ["new"], whole=True)
        hidden = self._architecture.layers(graph, attention, embedded, positions)
        return graph.open([hidden, *attention.fresh])

    def _open_head(self, graph: Graph) -> onnxruntime.InferenceSession:
        table = self._architecture.output_table
        parts = (
            self._checkpoint.tensor(table, slice(k, k + _ROWS_AT_ONCE)) - self._centre
            for k in range(0, self.tokens, _ROWS_AT_ONCE)
        )
        logits = graph.linear(graph.input("hidden", ["states", self.sizes.width]), parts)
        return graph.open([logits, graph.add("Softmax", logits)])
