"""Lattice-free maximum mutual information (Povey et al. 2016), against a loop of diphones.

Cross-entropy asks each frame to pick its own state. MMI asks whole stretches to beat every other
sequence of phones, which is what the decoder will do with the scores.
"""

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, kernel
from emgvoice.models.acoustic import states

_ACOUSTIC_SCALE = 0.4
_LEAK = 1e-3  # the probability, at each frame, of jumping to any state
_FURTHEST = 20.0  # of a scaled score from that of the frame's own state
_PAUSE = 0.02  # the share of the places between two words that hold one


class DiphoneLoop:
    """The denominator graph: the states of the training texts, weighed by their counts.

    A state leads to a junction, such as the middle of a phone, from which others begin.

    Args:
        distinct: (states, 6), as diphones.
        counts: How often the texts hold each.
        frames: Each one's mean duration.
    """

    def __init__(self, distinct: Ints, counts: Ints, frames: Floats) -> None:
        numbers: dict[tuple[object, ...], int] = {}
        ends = [
            [numbers.setdefault(end, len(numbers)) for end in _junctions(*row)]
            for row in distinct.tolist()
        ]
        self._sources, self._targets = np.array(ends, np.uint32).T.copy()
        weights = counts * np.where(distinct[:, states.PART] == states.PAUSING, _PAUSE, 1)
        frames = np.maximum(frames, 1.15)
        entering = weights / np.bincount(self._sources, weights)[self._sources]
        leaking = _LEAK * weights * frames / (weights @ frames)
        self._arcs = np.column_stack([1 - 1 / frames, entering, leaking]).astype(np.float32)
        self._likely: Floats = np.zeros(0)
        self._forward = self._likely

    def gradients(self, embeddings: Floats, means: Floats, own: Ints) -> tuple[Floats, Floats]:
        """Of the summed loss, for scores that are the products of embeddings and means.

        Args:
            embeddings: (stretches, frames, size), as float32.
            means: (states, size), likewise.
            own: (stretches, frames, draws): states drawn from each frame's true posterior.

        Returns:
            With the shapes of `embeddings` and `means`.
        """
        stretches, frames, _ = embeddings.shape
        if self._likely.shape != (len(means), frames, stretches):
            self._likely = np.empty((len(means), frames, stretches), np.float32)
            self._forward = np.empty((frames, len(means), stretches), np.float32)
        flat = self._likely.reshape(len(means), -1)
        rows = embeddings.transpose(1, 0, 2).reshape(frames * stretches, -1)
        # A last column takes the own state's score off, within the same product.
        usual = np.einsum("ne,ne->n", rows, means[own[:, :, own.shape[2] // 2].T.ravel()])
        weighted = np.float32(_ACOUSTIC_SCALE) * np.pad(means, ((0, 0), (0, 1)), constant_values=1)
        np.matmul(weighted, np.column_stack([rows, -usual]).T, out=flat)
        np.exp(flat.clip(-_FURTHEST, _FURTHEST, out=flat), out=flat)
        _posteriors(self._likely, self._forward, self._sources, self._targets, self._arcs)
        where = own, np.arange(frames)[:, None], np.arange(stretches)[:, None, None]
        np.add.at(self._likely, where, np.float32(-1 / own.shape[2]))
        return (flat.T @ means).reshape(frames, stretches, -1).transpose(1, 0, 2), flat @ rows


def _junctions(
    phone: int, part: int, before: int, after: int, stress: int, edge: int
) -> tuple[tuple[object, ...], tuple[object, ...]]:
    """Where a state begins and ends."""
    middle, rest = ("middle", phone, stress), ("middle", 0, 0)
    between = ("between", before, after, 1)
    return {
        0: (("between", before, phone, edge), middle),
        1: (middle, ("between", phone, after, edge)),
        states.RESTING: (rest, ("readying",)),
        states.READYING: (("readying",), between),
        states.PAUSING: (between, between),
        states.RELEASING: (between, ("released",)),
        states.RESTED: (("released",), rest),
    }[part]


@kernel
def _posteriors(
    likely: Floats, forward: Floats, sources: Ints, targets: Ints, arcs: Floats
) -> None:
    """Forward-backward: turns (states, frames, stretches) likelihoods into posteriors, in place.

    The stretches come last, so that the processor works on all of them at once.
    """
    count, frames, stretches = likely.shape
    one, junctions = np.float32(1), max(sources.max(), targets.max()) + 1
    reached, coming = np.zeros((2, junctions, stretches), np.float32)
    scales, totals = np.empty((frames, stretches), np.float32), np.zeros(stretches, np.float32)
    before, scale = np.zeros((count, stretches), np.float32), np.ones(stretches, np.float32)
    for t in range(frames):
        totals[:], coming[:] = 0, 0
        for s in range(count):
            stay, enter, leak, i, j = arcs[s, 0], arcs[s, 1], arcs[s, 2], sources[s], targets[s]
            for b in range(stretches):
                value = (before[s, b] * stay + reached[i, b] * enter) * scale[b] + leak
                forward[t, s, b] = value = value * likely[s, t, b]
                totals[b] += value
                coming[j, b] += value * (one - stay)
        scales[t] = one / totals
        before, scale, reached, coming = forward[t], scales[t], coming, reached
    later, leaked = np.zeros((count, stretches), np.float32), np.ones(stretches, np.float32)
    reached[:] = 0
    for t in range(frames - 1, -1, -1):
        totals[:], coming[:] = 0, 0
        for s in range(count):
            stay, enter, leak, i, j = arcs[s, 0], arcs[s, 1], arcs[s, 2], sources[s], targets[s]
            for b in range(stretches):
                value = (later[s, b] * stay + (one - stay) * reached[j, b] + leaked[b]) * scales[
                    t, b
                ]
                later[s, b] = emitted = value * likely[s, t, b]
                likely[s, t, b] = forward[t, s, b] * value
                totals[b] += emitted * leak
                coming[i, b] += emitted * enter
        leaked[:] = totals
        reached, coming = coming, reached
