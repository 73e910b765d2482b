"""The default word recogniser: a left-to-right HMM for each word, in one shared LDA space.

With few repeats, only the states' means belong to a word. The covariance, the projection and the
states at either end are pooled over the whole vocabulary.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic import hmm, subspace

CONTEXT = (-4, -2, 0, 2, 4)  # offsets of the frames that are stacked
SKIP = 0.05  # the probability of skipping a state
# Heavy tails (Student's t), since a word may be seen twice only.
_FREEDOM = 30.0


class Match(NamedTuple):
    """How well one utterance fits every word, as log likelihood ratios."""

    # (words,): each word against the vocabulary's states in any order.
    gains: Floats
    # (words,): each word against its own states in any order. A steady tension has none.
    orders: Floats
    # The mean log likelihood of each frame in its nearest state.
    nearness: float
    # The cosine between the frames and the best word's states, once what all words share is taken
    # from both. It does not grow with effort, as the gains do.
    likeness: float
    frames: int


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
    # A scalar. Effort and skin contact shift a whole take, so this much of its mean is taken out.
    # The default is that of format 1.
    centring: Floats | float = 0.7

    @property
    def usual_frames(self) -> float:
        """How long a word lasts, with its margins."""
        return float(self.lengths.sum(axis=1).mean())

    def match(self, frames: Floats) -> Match:
        """Score one word's (frames, width) by the forward algorithm. It trains nothing."""
        words, count = self.lengths.shape
        means = self.means.reshape(words * count, -1)
        points = stacked(frames, float(self.centring)) @ self.projection
        scores = log_likelihoods(points, means)
        nearest = scores.max(axis=1)
        likely = hmm.relative(scores, nearest)
        arcs = hmm.arcs(self.lengths.ravel(), SKIP)
        starts = np.arange(words + 1) * count
        chains = hmm.chain_steps(likely, np.arange(len(means)), arcs, starts).sum(axis=1)
        own = likely.reshape(len(frames), words, count).mean(axis=2)
        anything, unordered = np.log(own.mean(axis=1)).sum(), np.log(own).sum(axis=0)
        best = slice(*starts[chains.argmax() :][:2])
        aligned = hmm.forward_backward(np.ascontiguousarray(likely[:, best]), arcs[best])
        common = aligned @ self.means.mean(axis=0)
        heard, meant = points - common, aligned @ means[best] - common
        likeness = np.vdot(heard, meant) / (np.linalg.norm(heard) * np.linalg.norm(meant) + 1e-9)
        fits = float(nearest.mean()), float(likeness)
        return Match(chains - anything, chains - unordered, *fits, len(frames))


def stacked(frames: Floats, centring: float) -> Floats:
    """(frames, width) without that share of their mean, each with its CONTEXT."""
    return subspace.in_context(frames - centring * frames.mean(axis=0), CONTEXT)


def log_likelihoods(points: Floats, means: Floats) -> Floats:
    """Score (points, dimensions) in each state: (points, states)."""
    squares = subspace.log_likelihoods(points, means) * (-2 / subspace.FRAME_WEIGHT)
    tails = subspace.FRAME_WEIGHT / 2 * (_FREEDOM + points.shape[1])
    return np.asarray(-tails * np.log1p(squares / _FREEDOM))
