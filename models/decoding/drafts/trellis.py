"""One utterance against a whole vocabulary: how well each word fits, from each frame on.

A backward pass through the suffix tree sums over all that could follow a word, weighed by unigrams
(the tree-trellis search of Soong and Huang 1991, with its two passes swapped). After it, every word
is scored as the next of a beginning by one matrix product, and no word is ever pruned.

Probabilities are rescaled at each frame so that the backward ones stay near 1. A beginning is known
by its forward probabilities, (frames + 1,): that its last word ends just before each frame.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, kernel
from emgvoice.models.decoding.drafts.suffix_tree import (
    BEGINNING,
    EDGE_NUMBERS,
    FIRST_STATE,
    SuffixTree,
)
from emgvoice.models.lexicon.phones import Word

_TOTAL = 1e6  # what a frame's backward probabilities are scaled toward, in sum
_FLUSHED = 1e-30  # anything less counts as 0: subnormal numbers would be many times slower
_NEGLIGIBLE = 1e-8  # of a beginning's weight: the frames that hold less are left out


class Trellis:
    """The backward pass over one utterance.

    The kernels have no bounds checks: all their indices come from `suffix_tree.grow`.

    Args:
        tree: The vocabulary, with its words in the order of their first phones.
        likely: (frames, distinct states) likelihoods as float32, which are rescaled in place.
        unigrams: (words,): each word's weight in what may follow.
    """

    def __init__(self, tree: SuffixTree, likely: Floats, unigrams: Floats) -> None:
        if likely.ndim != 2 or likely.shape[1] <= tree.which.max():
            raise ValueError("the acoustic model does not score all of its states")
        self.tree, self.likely, self.frames = tree, likely, len(likely)
        self._words = np.empty((self.frames + 1, len(tree.entries)), np.float32)
        # (frames + 1, FIRST_STATE): the backward probabilities of words' ends and beginnings.
        self._edges = np.empty((self.frames + 1, FIRST_STATE))
        self._groups = np.flatnonzero(np.diff(tree.firsts, prepend=-1, append=-1))
        weights = unigrams.astype(np.float32)
        _backward(tree, likely, weights, self._groups, self._words, self._edges)

    def start(self) -> Floats:
        """The forward probabilities of a sentence that has no word yet. Its last phone is 0."""
        return np.eye(1, self.frames + 1).ravel()

    def next_words(self, forwards: Floats, lasts: Ints) -> Floats:
        """For beginnings with these last phones: (beginnings, words + 1) log likelihoods.

        Each is that of the whole utterance, if the word comes next and then anything. The last
        column is for the sentence's end.
        """
        fits = np.zeros((len(forwards), len(self.tree.entries) + 1), np.float32)
        own = self._groups, self._words, self._edges
        _next_words(self.tree, self.likely, *own, forwards, lasts, fits)
        return np.asarray(np.log(np.maximum(fits, _FLUSHED, out=fits), out=fits))

    def extended(
        self, forwards: Floats, lasts: Ints, parents: Ints, words: Ints
    ) -> tuple[Floats, Floats, Floats]:
        """Add each word to the beginning whose row is its parent.

        Returns:
            The new forward probabilities, scaled to a weight of 1; the logs of what they were
            divided by; and the frame at which each word is expected to end.
        """
        longer = np.zeros((len(words), self.frames + 1))
        _extend(self.tree, self.likely, forwards, lasts, parents, words, longer)
        return self._weighed(longer, self.tree.lasts[words])

    def spelt_out(self, forward: Floats, last: int, word: Word) -> tuple[Floats, float, float]:
        """As `extended`, for one beginning and any phones, in the vocabulary or not."""
        numbers = np.array([EDGE_NUMBERS[phone] for phone in word])
        begun, longer = np.empty((2, self.frames + 1))
        _through(self.tree, self.likely, self.tree.crossings[last, numbers[:1]], forward, begun)
        _through(self.tree, self.likely, self.tree.within[numbers[:-1], numbers[1:]], begun, longer)
        (scaled,), (gain,), (end,) = self._weighed(longer[None], numbers[-1:])
        return scaled, gain, end

    def sentence(self, words: Sequence[Word]) -> float:
        """The log likelihood of the utterance if it holds just these words; -inf if they cannot."""
        forward, last, places = self.start(), 0, []
        for word in words:
            numbers = [EDGE_NUMBERS[phone] for phone in word]
            places.append(self.tree.crossings[last, numbers[0]])
            places += [self.tree.within[pair] for pair in pairwise(numbers)]
            last = numbers[-1]
        left = np.empty(self.frames + 1)
        places.append(self.tree.crossings[last, 0])
        _through(self.tree, self.likely, np.array(places), forward, left)
        return float(np.log(left[-1])) if left[-1] else -np.inf

    def _weighed(self, forwards: Floats, lasts: Ints) -> tuple[Floats, Floats, Floats]:
        joint = forwards * self._edges.T[lasts]
        weights = np.maximum(joint.sum(axis=1, keepdims=True), 1e-300)
        scaled = np.where(joint > _NEGLIGIBLE * weights, forwards / weights, 0.0)
        return scaled, np.log(weights[:, 0]), joint @ np.arange(self.frames + 1) / weights[:, 0]


@kernel
def _backward(
    tree: SuffixTree, likely: Floats, unigrams: Floats, groups: Ints, words: Floats, edges: Floats
) -> None:
    which, step_to, skip_to, arcs, crossings, _, entries, firsts, _ = tree
    later, now = np.zeros(len(which), np.float32), np.zeros(len(which), np.float32)
    later[BEGINNING] = 1.0
    words[-1], edges[-1] = 0.0, later[:FIRST_STATE]
    scale, flushed, zero = 1.0, np.float32(_FLUSHED), np.float32(0)
    for t in range(len(likely) - 1, -1, -1):
        row = likely[t]
        row *= np.float32(scale)
        total = zero
        for s in range(np.uint64(FIRST_STATE), np.uint64(len(which))):
            value = arcs[s, 0] * later[s] + arcs[s, 1] * later[step_to[s]]
            value = (value + arcs[s, 2] * later[skip_to[s]]) * row[which[s]]
            now[s] = value if value > flushed else zero
            total += value
        now[BEGINNING:FIRST_STATE] = 0.0
        for a in range(BEGINNING):
            ending = 0.0
            for b in range(a == 0, BEGINNING):
                ending += now[crossings[a, b]]
            now[a] = ending
        for g in range(len(groups) - 1):
            beginning = 0.0
            for w in range(np.uint64(groups[g]), np.uint64(groups[g + 1])):
                words[t, w] = value = now[np.uint64(entries[w])]
                beginning += value * unigrams[w]
            now[BEGINNING + firsts[groups[g]]] = beginning
        edges[t] = now[:FIRST_STATE]
        scale = _TOTAL / max(float(total), 1e-10)
        later, now = now, later


@kernel
def _through(
    tree: SuffixTree, likely: Floats, places: Ints, entering: Floats, left: Floats
) -> None:
    """The forward algorithm along the branches that begin at these places, one after the other.

    From the (frames + 1,) probabilities that enter the first, it fills those that leave the last.
    """
    chain = []
    for s in places:
        while s >= FIRST_STATE:
            chain.append(s)
            s = np.int64(tree.step_to[s])
    count, which, arcs = len(chain), tree.which, tree.arcs
    left[:] = 0.0
    if not count:
        left += entering
        return
    # What reaches each state from the frame before. The last two are past the chain's end.
    coming, top, total = np.zeros(count + 2), 0.0, 0.0
    for t in range(len(likely)):
        if entering[t] == 0 and total <= 1e-25 * top:
            continue
        coming[0] += entering[t]
        total = coming[count] = coming[count + 1] = 0.0
        for k in range(count - 1, -1, -1):
            s = chain[k]
            here = coming[k] * likely[t, which[s]]
            total += here
            coming[k] = here * arcs[s, 0]
            coming[k + 1] += here * arcs[s, 1]
            coming[k + 2] += here * arcs[s, 2]
        top = max(top, total)
        left[t + 1] = coming[count] + coming[count + 1]


@kernel
def _next_words(
    tree: SuffixTree,
    likely: Floats,
    groups: Ints,
    words: Floats,
    edges: Floats,
    forwards: Floats,
    lasts: Ints,
    fits: Floats,
) -> None:
    begun = np.empty(len(words))
    for h in range(len(forwards)):
        _through(tree, likely, tree.crossings[lasts[h]][:1], forwards[h], begun)
        fits[h, -1] = begun[-1] if lasts[h] else 0.0
    for g in range(len(groups) - 1):
        low, high, first = groups[g], groups[g + 1], tree.firsts[groups[g]]
        for h in range(len(forwards)):
            crossing = tree.crossings[lasts[h]][first : first + 1]
            _through(tree, likely, crossing, forwards[h], begun)
            joint = begun * edges[:, BEGINNING + first]
            least, own = max(1e-4 * joint.max(), _FLUSHED), fits[h, low:high]
            for t in range(len(begun)):
                if joint[t] > least:
                    weight, row = np.float32(begun[t]), words[t, low:high]
                    for w in range(len(own)):
                        own[w] += weight * row[w]


@kernel
def _extend(
    tree: SuffixTree,
    likely: Floats,
    forwards: Floats,
    lasts: Ints,
    parents: Ints,
    words: Ints,
    longer: Floats,
) -> None:
    begun = np.empty(longer.shape[1])
    for k in range(len(words)):
        crossing = tree.crossings[lasts[parents[k]], tree.firsts[words[k]]]
        _through(tree, likely, np.array([crossing]), forwards[parents[k]], begun)
        _through(tree, likely, tree.entries[words[k] : words[k] + 1], begun, longer[k])
