"""Token passing: a frame-synchronous Viterbi beam search of a lexical prefix tree, with trigrams.

A token is an HMM state, at a node of the tree, after a language-model history. It carries the score
of the likeliest word that it could still become (language-model look-ahead), so that the language
prunes as early as the signal does.
"""

from typing import Any, NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, checked_kernel
from emgvoice.models.decoding.sentences.compiled_ngrams import NEVER, CompiledNgrams, after, ahead
from emgvoice.models.decoding.sentences.prefix_tree import PrefixTree

# Node 0 stands for the chain that ends the sentence. `stop` is where the token's chain ends, and
# `point` the lattice node at which its word began. `parent` is its index in the frame before, and
# `ahead` its look-ahead score.
_TOKEN = np.dtype(
    [(name, np.int32) for name in ("history", "node", "state", "stop", "point", "word", "parent")]
    + [("score", np.float32), ("ahead", np.float32)]
)
_CACHE = 1 << 18  # slots in the hash table of look-ahead scores
_ENDINGS_A_FRAME = 150  # the most word ends that enter the lattice
_NEGLIGIBLE = 1e-3  # tokens with less weight, beside the best, are not traced back
# Counts of tokens, of links and of the lattice's points; and the present width of the beam.
_Progress = tuple[int, int, int, float]


class SearchSpace(NamedTuple):
    """The decoding network, and how widely it is searched."""

    # For each state of the tree: its index among the distinct ones, and its three arcs as logs.
    which: Ints
    arcs: Floats
    tree: PrefixTree
    ngrams: CompiledNgrams
    # Pruning keeps tokens within this log score of the best, and about `most` of them at most.
    beam: float
    most: int


class _Buffers(NamedTuple):
    active: Any
    moved: Any
    leaving: Any
    ended: Any
    slots: Ints
    links: Ints
    reached: Floats
    cached: Ints
    cache: Floats

    @classmethod
    def made(cls, most: int, frames: int) -> "_Buffers":
        active, moved, leaving, ended = (np.zeros(k * most, _TOKEN) for k in (2, 16, 4, 4))
        slots = np.empty(1 << int(np.log2(8 * most)), np.int64)
        links = np.empty((frames * _ENDINGS_A_FRAME + len(active), 3), np.int64)
        memos = np.empty(len(links)), np.full(_CACHE, -1), np.zeros(_CACHE)
        return cls(active, moved, leaving, ended, slots, links, *memos)


@checked_kernel
def _put(tokens: Any, count: int, old: Any, state: int, score: float) -> int:
    """Adds a token that has moved on to this state. Gives the new count."""
    tokens[count] = old
    tokens[count].state, tokens[count].score = state, score
    return min(count + 1, len(tokens) - 1)


@checked_kernel
def _alike(a: Any, b: Any) -> bool:
    return bool(a.state == b.state and a.node == b.node and a.history == b.history)


@checked_kernel
def _recombine(tokens: Any, kept: Any, slots: Ints, cut: float) -> int:
    """Recombination: keep the best of alike tokens, if above the cut. Gives their count."""
    slots[:] = -1
    count, mask = 0, len(slots) - 1
    for token in tokens:
        if token.score + token.ahead < cut:
            continue
        slot = (token.history * 7_368_787 + token.node * 104_729 + token.state * 613) & mask
        while slots[slot] >= 0 and not _alike(kept[slots[slot]], token):
            slot = (slot + 1) & mask
        k = slots[slot]
        if k < 0 and count < len(kept):
            slots[slot], kept[count] = count, token
            count += 1
        elif k >= 0 and token.score > kept[k].score:
            kept[k] = token
    return count


@checked_kernel
def _pruning_threshold(tokens: Any, beam: float, most: int) -> float:
    """Histogram pruning: the score that leaves about `most` tokens, all within the beam."""
    top, counts = NEVER, np.zeros(256, np.int64)
    for token in tokens:
        top = max(top, token.score + token.ahead)
    for token in tokens:
        counts[int(min((top - token.score - token.ahead) / beam, 1.0) * 255)] += 1
    return top - beam * min(int(np.searchsorted(np.cumsum(counts), most)) + 1, 255) / 255


@checked_kernel
def _step(
    row: Floats,
    space: SearchSpace,
    buffers: _Buffers,
    now: _Progress,
    starting: bool,
    endless: bool,
) -> _Progress:
    """Pass the tokens through one frame. If `endless`, a sentence may follow the end of one."""
    which, arcs, tree, lm, beam, most = space
    active, moved, leaving, ended, slots, links, reached, cached, cache = buffers
    children, words, chain_to, ending, crossings, starts = tree
    alive, linked, points, width = now
    left = int(starting)
    if starting:
        leaving[0].history = leaving[0].word = lm.start
        leaving[0].node = leaving[0].point = leaving[0].score = leaving[0].ahead = 0
    for k in range(alive):
        active[k].parent = k
    count, endings, top = 0, 0, NEVER
    for token in active[:alive]:
        top = max(top, token.score + token.ahead + row[which[token.state]])
    cut = top - width

    # Along each chain.
    for token in active[:alive]:
        for step in range(3):
            state, score = token.state + step, token.score + arcs[token.state, step]
            if state < token.stop:
                score += row[which[state]]
                if score + token.ahead > cut:
                    count = _put(moved, count, token, state, score)
                continue
            if token.node and score + token.ahead > cut:
                left = _put(leaving, left, token, state, score)
            elif endless and score + token.ahead > cut:
                endings = _put(ended, endings, token, state, score + token.ahead)
                ended[endings - 1].history = ended[endings - 1].word = lm.start
            break

    # Out of the words that end here. The best way to each history goes on, from the root.
    for token in leaving[: 0 if starting else left]:
        for word in range(words[token.node, 0], words[token.node, 1]):
            gain, history = after(lm, token.history, word)
            if token.score + gain > cut:
                ended[endings] = token
                last = ended[endings]
                last.history, last.word, last.score = history, word, token.score + gain
                endings = min(endings + 1, len(ended) - 1)
    order = np.argsort(np.array([-token.score for token in ended[:endings]]))
    first = left
    for k in order[:_ENDINGS_A_FRAME]:
        token, same = ended[k], first
        while same < left and leaving[same].history != token.history:
            same += 1
        if same == left:
            left = _put(leaving, left, token, 0, token.score)
            leaving[same].node, leaving[same].ahead, leaving[same].point = 0, 0, points
            points += 1
        links[linked] = token.point, leaving[same].point, token.word
        reached[linked] = token.score
        linked += 1

    # Into the next chains.
    for token in leaving[:left]:
        parent, history, bound = token.node, token.history, token.ahead
        for node in range(children[parent] - (parent == 0), children[parent + 1]):
            chain = chain_to[node] if parent else crossings[ending[token.word], node]
            state = starts[chain]
            score = token.score + row[which[state]]
            if (parent and score + bound < cut) or (not node and token.word == lm.start):
                continue
            key = history * len(words) + node
            slot = (history * 7_368_787 + node) & _CACHE - 1
            if cached[slot] != key:
                cached[slot] = key
                cache[slot] = (
                    ahead(lm, history, words[node, 0], words[node, 2], lm.best[node])
                    if node
                    else after(lm, history, lm.end)[0]
                )
            if score + cache[slot] > cut:
                token.node, token.stop, token.ahead = node, starts[chain + 1], cache[slot]
                count = _put(moved, count, token, state, score)
                if starting:  # a take can be cut close
                    count = _put(moved, count, token, state + 1, row[which[state + 1]])

    cut = _pruning_threshold(moved[:count], beam, most)
    alive = _recombine(moved[:count], active, slots, cut)
    # Most of what the next frame would prune is then never made.
    width = min(max(top - cut, 0.0) + 2.0, beam) if not starting else beam

    return alive, linked, points, width


@checked_kernel
def _search(scores: Floats, space: SearchSpace, buffers: _Buffers) -> int:
    now = 0, 0, 1, space.beam
    for t in range(len(scores)):
        now = _step(scores[t], space, buffers, now, t == 0, False)
    alive, linked, _, _ = now
    active, links, reached = buffers.active, buffers.links, buffers.reached
    for whole in (True, False):
        before = linked
        for token in active[:alive]:
            if token.point and (not whole or (not token.node and token.stop - token.state <= 2)):
                links[linked, 0], links[linked, 1:] = token.point, -1
                reached[linked] = token.score + token.ahead
                linked += 1
        if linked > before:
            break
    return linked


def search(scores: Floats, space: SearchSpace) -> tuple[Ints, Floats]:
    """Decode one utterance into a word lattice.

    `scores` is (frames, distinct states) as logs, at most 0.

    Returns:
        The links, (links, 3) as (from, to, word) in the order of time; and (links,), the best
        score from the start through each. Lattice node 0 is the start, and -1 the end.
    """
    buffers = _Buffers.made(space.most, len(scores))
    linked = _search(scores, space, buffers)
    return buffers.links[:linked], buffers.reached[:linked]


class StreamingSearch:
    """An endless search with fixed-lag traceback: it gives the states of `late` frames ago.

    `sharpness` scales the tokens' scores before they become posteriors.
    """

    def __init__(self, space: SearchSpace, late: int, sharpness: float) -> None:
        self._space, self._buffers, self._sharpness = space, _Buffers.made(space.most, 1), sharpness
        self._trail = np.zeros((late + 1, len(self._buffers.active), 2), np.int64)
        self._alive, self._width, self._frames = 0, space.beam, 0

    def __call__(self, row: Floats) -> tuple[Ints, Floats]:
        """Take one frame's (distinct states,) log scores; give past states and their posteriors.

        Both are empty until `late` frames have come.
        """
        self._frames = self._frames + 1 if self._alive else 0
        now = self._alive, 0, 1, self._width
        self._alive, _, _, self._width = _step(
            row, self._space, self._buffers, now, not now[0], True
        )
        tokens, which = self._buffers.active[: self._alive], self._space.which
        return _traced(tokens, which, self._trail, self._frames, self._sharpness)


@checked_kernel
def _traced(
    tokens: Any, which: Ints, trail: Ints, frame: int, sharpness: float
) -> tuple[Ints, Floats]:
    top, late = NEVER, len(trail) - 1
    for k, token in enumerate(tokens):
        trail[frame % len(trail), k] = np.int64(token.parent), which[token.state]
        top = max(top, token.score + token.ahead)
    posteriors = np.zeros(trail.shape[1])
    for k, token in enumerate(tokens):
        token.score -= top  # or it would outgrow its precision
        weight, at = np.exp(sharpness * (token.score + token.ahead)), k
        if frame >= late and weight > _NEGLIGIBLE:
            for back in range(late):
                at = trail[(frame - back) % len(trail), at, 0]
            posteriors[at] += weight
    found = np.flatnonzero(posteriors)
    states = trail[(frame + 1) % len(trail), :, 1][found]
    return states, posteriors[found] / posteriors.sum()
