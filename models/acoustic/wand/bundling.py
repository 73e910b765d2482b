"""Bundles phonetic features: a decision tree for each stream ties states by entropy gain."""

import heapq
from typing import NamedTuple

import numpy as np
from scipy import sparse, special

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic.wand import gaussians, states

# Silence, then the three thirds of the feature's absence and of its presence.
ROOTS = 7
LEAVES = 120  # the most in one tree
_CODEBOOK = 16  # Gaussians for each root, which its leaves share while the tree grows
_LEAST_FRAMES = 25  # on either side of a split


class Splits(NamedTuple):
    """A decision tree, as its splits in the order that they were made.

    Split k moves what answers yes out of leaf `parent[k]`, into the new leaf ROOTS + k.
    """

    parent: Ints
    question: Ints
    # The share of the frames that said yes.
    yes: Floats
    # In nats, summed over the frames.
    gain: Floats


def roots(rows: Ints, stream: int) -> Ints:
    """For each state of `rows`, the root that it starts from in that stream's tree: (rows,)."""
    present = list(states.STREAMS.values())[stream][rows[:, states.PHONE]]
    return np.where(rows[:, states.PHONE] > 0, 1 + 3 * present + rows[:, states.THIRD], 0)


def grow(points: Floats, root: Ints, answers: Floats) -> Splits:
    """Grow one stream's tree greedily, by the question with the greatest entropy gain.

    A leaf's entropy is that of its frames' posteriors over the Gaussians of its root.

    Args:
        points: (frames, dimensions), after LDA.
        root: (frames,), from `roots`.
        answers: (frames, questions), from `states.answers`.
    """
    _, shares = gaussians.fitted(points, root, np.full(ROOTS, _CODEBOOK))
    packed = np.column_stack([root, np.packbits(answers > 0, axis=1)])
    _, first, kind = np.unique(packed, axis=0, return_index=True, return_inverse=True)
    together = sparse.csr_array((np.ones(len(root)), (kind.ravel(), np.arange(len(root)))))
    counts = (together @ shares).toarray().reshape(len(first), ROOTS, _CODEBOOK).sum(axis=1)
    answers, leaf = answers[first], root[first]
    waiting: list[tuple[float, int, int, float]] = []

    def consider(number: int) -> None:
        whole, yes = (
            counts[leaf == number].sum(axis=0),
            answers[leaf == number].T @ counts[leaf == number],
        )
        no = np.maximum(whole - yes, 0)
        gains = _entropy(whole) - _entropy(yes) - _entropy(no)
        gains[np.minimum(yes.sum(axis=1), no.sum(axis=1)) < _LEAST_FRAMES] = 0
        if gains[best := int(gains.argmax())] > 0:
            heapq.heappush(waiting, (-gains[best], number, best, yes[best].sum() / whole.sum()))

    for number in range(1, ROOTS):
        consider(number)
    made = np.zeros((0, 4))
    while waiting and ROOTS + len(made) < LEAVES:
        loss, number, question, share = heapq.heappop(waiting)
        leaf[(leaf == number) & (answers[:, question] > 0)] = new = ROOTS + len(made)
        made = np.vstack([made, (number, question, share, -loss)])
        consider(number)
        consider(new)
    return Splits(made[:, 0].astype(np.int64), made[:, 1].astype(np.int64), made[:, 2], made[:, 3])


def leaves(splits: Splits, root: Ints, answers: Floats) -> Floats:
    """Pass states down the tree: (rows, leaves), each row's weight in every leaf.

    A row whose answer is unknown is shared between both branches, as the training frames were.
    """
    shares = np.zeros((ROOTS + len(splits.parent), len(root)), np.float32)
    shares[root, np.arange(len(root))] = 1
    for new, (parent, question, yes, _) in enumerate(zip(*splits, strict=True), ROOTS):
        shares[new] = shares[parent] * np.nan_to_num(answers[:, question], nan=yes)
        shares[parent] -= shares[new]
    return shares.T


def _entropy(counts: Floats) -> Floats:
    return np.asarray(special.entr(counts).sum(axis=-1) - special.entr(counts.sum(axis=-1)))
