"""Voice activity detection (VAD): tells mouthing from rest, frame by frame.

A level alone cannot: after a sentence some faces relax for most of a second, and others mouth
hardly above their rest. So a logistic regression learns the difference from the alignments.
"""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic.subspace import in_context

_CONTEXT = (-9, -6, -3, 0, 2)  # offsets of the frames that are stacked
PAST = 12  # frames before the present one that the VAD reads
AHEAD = 2  # and after it: its look-ahead
_RIDGE = 0.01
_NEWTON_STEPS = 7
_MOST_FRAMES = 20_000  # more training frames are subsampled
_MOST_TIMED = 100  # takes, the newest, whose pauses are measured
_MOST_PERCENTILE = 90
_LEAST_PAUSE = 12  # frames, in the alignment of a typical take; with less, a person is fluent


def _regressors(frames: Floats) -> Floats:
    """The frames around each one, and how much each feature has been changing."""
    around = in_context(frames, range(-PAST, AHEAD + 1)).reshape(len(frames), -1, frames.shape[1])
    change = np.abs(around[:, 3:] - around[:, :-3])
    recent, longer = change[:, -4:].mean(axis=1), change.mean(axis=1)
    return np.hstack([in_context(frames, _CONTEXT), recent, longer, np.ones((len(frames), 1))])


def speech_posterior(frames: Floats, weights: Floats) -> Floats:
    """The probability that each of (frames, width) is part of a word: (frames,)."""
    return _logistic(_regressors(frames) @ weights) if len(frames) else np.zeros(0)


def learn(takes: Sequence[Floats], spoken: Sequence[Floats]) -> Floats:
    """Fit the weights of the logistic regression by Newton's method.

    Args:
        takes: Each take's (frames, width).
        spoken: Each take's soft targets, (frames,): how surely a frame is part of a word.
    """
    step = sum(map(len, takes)) // _MOST_FRAMES + 1
    described = np.vstack([_regressors(frames)[::step] for frames in takes])
    targets = np.concatenate([each[::step] for each in spoken])
    # Both kinds count alike, however much rest the takes happen to hold.
    share = np.clip(targets.mean(), 0.05, 0.95)
    counts = (targets / share + (1 - targets) / (1 - share)) / (2 * len(targets))
    weights = np.zeros(described.shape[1])
    for _ in range(_NEWTON_STEPS):
        posterior = _logistic(described @ weights)
        gradient = described.T @ (counts * (posterior - targets)) + _RIDGE * weights
        hessian = (described.T * (counts * posterior * (1 - posterior))) @ described
        weights -= linalg.solve(hessian + _RIDGE * np.eye(len(hessian)), gradient, assume_a="pos")
    return weights


def longest_pause(takes: Sequence[Floats], spoken: Sequence[Floats], weights: Floats) -> float:
    """For how many frames the VAD hears nothing between a take's words, at most, in most takes.

    `takes` and `spoken` are as for `learn`. It is 0 for a fluent person: the VAD's lapses within
    their words must not delay every sentence.
    """
    pauses = []
    for frames, targets in zip(takes[-_MOST_TIMED:], spoken[-_MOST_TIMED:], strict=True):
        if len(said := np.flatnonzero(targets > 0.5)):
            heard = np.flatnonzero(speech_posterior(frames, weights)[said[0] : said[-1]] > 0.5)
            pauses.append([np.diff(each).max(initial=0) for each in (said, heard)])
    if not pauses or np.median(pauses, axis=0)[0] < _LEAST_PAUSE:
        return 0.0
    return float(np.percentile(pauses, _MOST_PERCENTILE, axis=0)[1])


def _logistic(odds: Floats) -> Floats:
    return np.asarray(0.5 + 0.5 * np.tanh(odds / 2))
