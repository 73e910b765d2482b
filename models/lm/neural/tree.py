"""A prefix tree of tokens with their key/value cache, so that what is shared is computed once."""

import math
import mmap
from collections.abc import Iterable, Iterator, Sequence
from copy import copy

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.lm.neural.network import Network

NOTHING = -1  # the parent of a text's first token
_HIDDEN_SCORE = -1e9  # added to the attention of a token to one that it does not descend from
_LEAST_ROOM = 1024  # tokens in the cache; an utterance seldom needs more
_STATES_AT_ONCE = 40  # each has a probability for every token, 200 kB


class TokenTree:
    """Texts that begin alike. Nodes are numbered as they are added, and each is one token."""

    def __init__(self, network: Network) -> None:
        sizes = network.sizes
        self._network = network
        self._nodes: dict[tuple[int, int], int] = {}  # by parent and token
        self._tokens: list[int] = []
        self._paths: list[Ints] = []  # each node's ancestors, and itself
        self._cache = np.zeros((2 * sizes.layers, sizes.key_heads, 0, sizes.head_width), np.float32)
        self._hidden = np.zeros((0, sizes.width), np.float32)
        self._normalisers: dict[int, float] = {}

    def __len__(self) -> int:
        return len(self._tokens)

    def copy(self) -> "TokenTree":
        """A tree that grows apart from this one."""
        other = copy(self)
        other._nodes, other._normalisers = dict(self._nodes), dict(self._normalisers)
        other._tokens, other._paths = list(self._tokens), list(self._paths)
        # What is cached never changes, and a cache without room is moved before it is added to.
        other._cache = self._cache[:, :, : len(self._hidden)]
        return other

    def extend(self, node: int, tokens: Iterable[int]) -> list[int]:
        """The nodes of tokens that follow `node`. New ones wait for the next pass."""
        nodes = []
        for token in tokens:
            parent, node = node, self._nodes.setdefault((node, token), len(self))
            if node == len(self):
                before = self._paths[parent] if parent != NOTHING else np.zeros(0, np.int64)
                self._tokens.append(token)
                self._paths.append(np.concatenate((before, (node,))))
            nodes.append(node)
        return nodes

    def predict(self, nodes: Sequence[int]) -> Iterator[tuple[Sequence[int], Floats]]:
        """Yield runs of these nodes, with the next token's probabilities as (run, tokens).

        First, all the tokens that wait go through the network in one pass.
        """
        self._advance()
        for start in range(0, len(nodes), _STATES_AT_ONCE):
            run = nodes[start : start + _STATES_AT_ONCE]
            probabilities, normalisers = self._network.predict(self._hidden[list(run)])
            self._normalisers.update(zip(run, normalisers.tolist(), strict=True))
            yield run, probabilities

    def logs(self, nodes: Sequence[int], tokens: Sequence[int]) -> Floats:
        """The log probability of each token after its node, which must have been predicted from."""
        if not nodes:
            return np.zeros(0)
        logits = self._network.logits(self._hidden[list(nodes)], np.array(tokens))
        return np.asarray(logits - [self._normalisers[node] for node in nodes])

    def _advance(self) -> None:
        done = len(self._hidden)
        paths = self._paths[done:]
        if not paths:
            return
        positions = np.array([len(path) - 1 for path in paths])
        attended, columns = np.unique(np.concatenate(paths), return_inverse=True)
        mask = np.full((len(paths), len(attended)), _HIDDEN_SCORE, np.float32)
        mask[np.repeat(np.arange(len(paths)), positions + 1), columns] = 0
        if len(self) > self._cache.shape[2]:
            self._cache = _with_room(self._cache[:, :, :done], max(2 * len(self), _LEAST_ROOM))
        hidden, self._cache[:, :, done : len(self)] = self._network.advance(
            np.array(self._tokens[done:]), positions, self._cache, attended[attended < done], mask
        )
        self._hidden = np.concatenate((self._hidden, hidden))


def _with_room(cache: Floats, room: int) -> Floats:
    """A longer cache, in pages that take memory only once they are written to."""
    parts, heads, used, width = cache.shape
    shape = parts, heads, room, width
    pages = mmap.mmap(-1, math.prod(shape) * cache.itemsize, access=mmap.ACCESS_COPY)
    longer: Floats = np.ndarray(shape, cache.dtype, pages)
    longer[:, :, :used] = cache
    return longer
