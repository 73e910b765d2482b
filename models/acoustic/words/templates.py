"""The default word recogniser: a left-to-right HMM for each word, in one shared LDA space.

With few repeats, only the states' means belong to a word. The covariance, the projection and the
states at either end are pooled over the whole vocabulary.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, subspace
from emgvoice.models.inputs.takes import TrainingSegment, active_span

_CONTEXT = (-4, -2, 0, 2, 4)  # offsets of the frames that are stacked
_FRAMES_PER_STATE = 2.2  # in a take of median length, which sets the count of states
_LEAD = 1  # states at the start that all words share
_TAIL = 3  # and at the end
_SKIP = 0.05  # the probability of skipping a state
_ROUNDS = 5  # of EM
_FOLDS = 8  # of the cross-validation that finds `usual_gain`
_TRIED_IN_FOLD = 30  # takes, at most
_DIMENSIONS = 20  # after LDA
_SHRINKAGE = 0.3  # of the covariance, toward a sphere
_NEIGHBOURS = 0.1  # a state's mean borrows this much from its neighbours
_PRIOR_FRAMES = 1.0  # and this many frames from the other words
# Effort and skin contact shift a whole take, so this much of its mean is taken out.
_CENTRING = 0.7
_ACTIVE_ABOVE = 0.45  # of a take's range of levels
_MARGINS = (8, 12)  # frames before and after what is active
# Heavy tails (Student's t), since a word may be seen twice only.
_FREEDOM = 30.0


class Match(NamedTuple):
    """How well one utterance fits every word, and how many frames it has."""

    # (words,): each one's log likelihood, less that of the vocabulary's states in any order.
    gains: Floats
    frames: int


def word_span(level: Floats, margins: Sequence[int] = _MARGINS) -> slice:
    """The frames that hold an isolated word, from (frames,) of `normaliser.level`."""
    return active_span(level, _ACTIVE_ABOVE, margins)


@dataclass(frozen=True)
class WordTemplates:
    """The stored whole-word HMMs: a shared LDA, and each state's mean and duration."""

    STORED_AS: ClassVar[str] = "templates"

    # (context × features, dimensions)
    projection: Floats
    # (words, states, dimensions)
    means: Floats
    # (words, states), in frames.
    lengths: Floats
    # A scalar: the gain for each frame that a word typically has in a take it was not fitted to.
    usual_gain: Floats

    def match(self, frames: Floats) -> Match:
        """Score (frames, width), cut to `word_span`, by the forward algorithm. No training."""
        words, count = self.lengths.shape
        means = self.means.reshape(words * count, -1)
        scores = _log_likelihoods(_stacked(frames) @ self.projection, means)
        likely = hmm.relative(scores, scores.max(axis=1))
        arcs = hmm.arcs(self.lengths.ravel(), _SKIP)
        starts = np.arange(words + 1) * count
        chains = hmm.chain_steps(likely, np.arange(len(means)), arcs, starts).sum(axis=1)
        anything = np.log(likely.mean(axis=1)).sum()
        return Match(chains - anything, len(frames))


def learn(segments: Sequence[TrainingSegment], words: Ints) -> WordTemplates:
    """Train by EM from a flat start, then find `usual_gain` by cross-validation.

    `words` numbers each segment's word, from 0 with none left out.
    """
    stacked = [_stacked(segment.frames) for segment in segments]
    weights = np.array([segment.weight for segment in segments])
    count = max(round(float(np.median([len(x) for x in stacked])) / _FRAMES_PER_STATE), 8)
    posteriors = [
        hmm.forward_backward(
            np.ones((len(x), count)), hmm.arcs(np.full(count, len(x) / count), _SKIP)
        )
        for x in stacked
    ]

    def fitted(weights: Floats) -> WordTemplates:
        frames = np.zeros((words.max() + 1, count))
        sums = np.zeros((*frames.shape, stacked[0].shape[1]))
        scatter = np.zeros((sums.shape[2], sums.shape[2]))
        for x, word, weight, posterior in zip(stacked, words, weights, posteriors, strict=True):
            if weight and posterior.any():
                frames[word] += weight * posterior.sum(axis=0)
                sums[word] += weight * (posterior.T @ x)
                scatter += weight * (x.T @ x)
        return _fitted(frames, sums, scatter, np.bincount(words, weights) * 1.0)

    for _ in range(_ROUNDS):
        model = fitted(weights)
        posteriors = [_aligned(model, x, word) for x, word in zip(stacked, words, strict=True)]
    # Of the present sitting, unless only earlier ones have a word twice.
    repeated = np.bincount(words)[words] > 1
    tried = np.flatnonzero(repeated & (weights == weights[repeated].max()))
    tried = tried[np.argsort(words[tried], kind="stable")]
    gains = []
    for held in (tried[fold::_FOLDS][:_TRIED_IN_FOLD] for fold in range(_FOLDS)):
        model = fitted(np.where(np.isin(np.arange(len(words)), held), 0.0, weights))
        gains += [model.match(segments[k].frames).gains[words[k]] / len(stacked[k]) for k in held]
    return replace(fitted(weights), usual_gain=np.asarray(np.median(gains)))


def _fitted(frames: Floats, sums: Floats, scatter: Floats, repeats: Floats) -> WordTemplates:
    """The M step, from each state's occupancy and sum of frames, and the total scatter."""
    count = frames.shape[1]
    sharing = np.eye(count) + _NEIGHBOURS * (np.eye(count, k=1) + np.eye(count, k=-1))
    common = sums.sum(axis=0) / frames.sum(axis=0)[:, None]
    means = (sharing @ sums + _PRIOR_FRAMES * common) / (frames @ sharing + _PRIOR_FRAMES)[
        ..., None
    ]
    means[:, :_LEAD], means[:, -_TAIL:] = common[:_LEAD], common[-_TAIL:]
    flat_means, flat_sums = (each.reshape(frames.size, -1) for each in (means, sums))
    explained, cross = (flat_means.T * frames.ravel()) @ flat_means, flat_sums.T @ flat_means
    noise = (scatter - cross - cross.T + explained) / frames.sum()
    projection = subspace.lda_projection(explained, noise, _DIMENSIONS, _SHRINKAGE)
    lengths = (frames + 2 * frames.sum(axis=0) / repeats.sum()) / (repeats[:, None] + 2)
    return WordTemplates(projection, means @ projection, lengths, np.zeros(()))


def _aligned(model: WordTemplates, stacked: Floats, word: int) -> Floats:
    scores = _log_likelihoods(stacked @ model.projection, model.means[word])
    likely = hmm.relative(scores, scores.max(axis=1))
    return hmm.forward_backward(likely, hmm.arcs(model.lengths[word], _SKIP))


def _stacked(frames: Floats) -> Floats:
    return subspace.in_context(frames - _CENTRING * frames.mean(axis=0), _CONTEXT)


def _log_likelihoods(points: Floats, means: Floats) -> Floats:
    squares = subspace.log_likelihoods(points, means) * (-2 / subspace.FRAME_WEIGHT)
    tails = subspace.FRAME_WEIGHT / 2 * (_FREEDOM + points.shape[1])
    return np.asarray(-tails * np.log1p(squares / _FREEDOM))
