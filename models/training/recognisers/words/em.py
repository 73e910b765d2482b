"""Trains the word templates by expectation-maximisation (EM), from a flat start."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, subspace
from emgvoice.models.acoustic.words import templates
from emgvoice.models.acoustic.words.templates import WordTemplates

_FRAMES_PER_STATE = 2.2  # in a take of median length, which sets the count of states
_ROUNDS = 5
_DIMENSIONS = 20  # after LDA
_SHRINKAGE = 0.4  # of the covariance, toward a sphere
_NEIGHBOURS = 0.1  # a state's mean borrows this much from its neighbours
_PRIOR_FRAMES = 1.0  # and this many frames from the other words
_CENTRING = 0.5
# A feature is weighted by this power of how well it repeats, so that shrinkage hides the noisy.
_RELEVANCE = 0.4
_LEAST_REPEATING = 0.02  # as a share of its variance
_SLICES = 10  # of a take, in which that is measured


class TemplateEm:
    """Aligns takes to their words' HMMs, and then fits templates to any share of them.

    Args:
        takes: Each one's (frames, width), cut to its word.
        words: Each one's word, numbered from 0 with none left out.
        weights: How much each counts.
    """

    def __init__(self, takes: Sequence[Floats], words: Ints, weights: Floats) -> None:
        self._words, self._weights = words, weights
        relevance = _relevance(takes, words)
        self._relevance = np.tile(relevance, len(templates.CONTEXT))[:, None]
        self._stacked = [
            templates.stacked(x * relevance, _CENTRING).astype(np.float32) for x in takes
        ]
        self._scatter = self._scatter_of(range(len(takes)))
        count = max(round(float(np.median([len(x) for x in takes])) / _FRAMES_PER_STATE), 8)
        self._posteriors = [
            hmm.forward_backward(
                np.ones((len(x), count)), hmm.arcs(np.full(count, len(x) / count), templates.SKIP)
            )
            for x in takes
        ]
        for _ in range(_ROUNDS):
            model = self.fit()
            self._posteriors = [self._aligned(model, k) for k in range(len(takes))]

    def fit(self, without: Sequence[int] = ()) -> WordTemplates:
        """The M step, with the takes of these numbers held out."""
        used = [k for k, each in enumerate(self._posteriors) if k not in without and each.any()]
        count, width = self._posteriors[0].shape[1], len(self._scatter)
        frames = np.zeros((self._words.max() + 1, count))
        sums = np.zeros((*frames.shape, width))
        for k in used:
            posterior = self._weights[k] * self._posteriors[k]
            frames[self._words[k]] += posterior.sum(axis=0)
            sums[self._words[k]] += posterior.T.astype(np.float32) @ self._stacked[k]
        scatter = self._scatter - self._scatter_of(set(range(len(self._words))) - set(used))
        repeats = np.bincount(self._words[used], self._weights[used], len(frames))

        sharing = np.eye(count) + _NEIGHBOURS * (np.eye(count, k=1) + np.eye(count, k=-1))
        common = sums.sum(axis=0) / (frames.sum(axis=0)[:, None] + 1e-9)
        occupancy = frames @ sharing + _PRIOR_FRAMES
        means = (sharing @ sums + _PRIOR_FRAMES * common) / occupancy[..., None]
        means[:, [0, -1]] = common[[0, -1]]  # every word begins and ends at rest
        flat_means, flat_sums = (each.reshape(frames.size, -1) for each in (means, sums))
        explained, cross = (flat_means.T * frames.ravel()) @ flat_means, flat_sums.T @ flat_means
        noise = (scatter - cross - cross.T + explained) / frames.sum()
        projection = subspace.lda_projection(explained, noise, _DIMENSIONS, _SHRINKAGE)
        lengths = (frames + 2 * frames.sum(axis=0) / repeats.sum()) / (repeats[:, None] + 2)
        return WordTemplates(
            self._relevance * projection, means @ projection, lengths, np.zeros(()), _CENTRING
        )

    def _scatter_of(self, chosen: "Sequence[int] | set[int]") -> Floats:
        x, width = self._stacked, self._stacked[0].shape[1]
        return sum((self._weights[k] * (x[k].T @ x[k]) for k in chosen), np.zeros((width, width)))

    def _aligned(self, model: WordTemplates, k: int) -> Floats:
        points, word = self._stacked[k] @ (model.projection / self._relevance), self._words[k]
        scores = templates.log_likelihoods(points, model.means[word])
        likely = hmm.relative(scores, scores.max(axis=1))
        return hmm.forward_backward(likely, hmm.arcs(model.lengths[word], templates.SKIP))


def _relevance(takes: Sequence[Floats], words: Ints) -> Floats:
    """(width,): about 1 for each feature, and more the more alike it runs in a word's repeats."""
    centred = [x - x.mean(axis=0) / 2 for x in takes]
    sliced = np.array([_sliced(x) for x in centred])
    means = np.array([sliced[words == word].mean(axis=0) for word in range(words.max() + 1)])
    within = ((sliced - means[words]) ** 2).sum(axis=0).mean(axis=0) / (len(words) - len(means))
    repeating = (means**2).mean(axis=(0, 1)) - within * len(means) / len(words)
    shares = (repeating / (np.concatenate(centred).var(axis=0) + 1e-6)).clip(_LEAST_REPEATING, 1)
    return np.asarray((shares / shares.mean()) ** _RELEVANCE)


def _sliced(frames: Floats) -> Floats:
    """The means of _SLICES equal, overlapping parts."""
    places = (np.arange(len(frames)) + 0.5) / len(frames) * _SLICES - 0.5
    shares = np.maximum(1 - np.abs(places - np.arange(_SLICES)[:, None]), 1e-9)
    return np.asarray(shares / shares.sum(axis=1, keepdims=True) @ frames)
