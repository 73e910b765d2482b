"""What one person's EMG looks like in any state, learnt from sentences and their text alone.

A state's mean is a ridge regression on its articulatory attributes, so states that enrolment
never held are predicted from those it did. Frames are projected onto the few directions that the
regression explains best, in which what is left over has unit variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.phrases import search, states

# The frames that are seen together, by their distance from the present one.
CONTEXT = (-4, -2, -1, 0, 1, 2, 4)
# Neighbouring frames share their context, so each counts as this much of an observation.
FRAME_WEIGHT = 0.35
_MOST_FEATURES = 40
_DURATION_RIDGE = 30.0
_SILENT_FRAMES = {
    states.RESTING: 6.0,
    states.READYING: 6.0,
    states.PAUSING: 8.0,
    states.RELEASING: 6.0,
    states.RESTED: 6.0,
}


class Stage(NamedTuple):
    ridge: float
    dimensions: int
    # How far the noise's covariance is shrunk toward a sphere.
    shrinkage: float
    # Under 1, alignments stay vague, so that an early mistake can still be undone.
    trust: float = 1.0


# From a flat start these loosen together, so that coarse things are learnt first.
_FROM_NOTHING = (
    (Stage(1000, 8, 0.9, 0.5),) * 10 + (Stage(1000, 8, 0.7, 0.7),) * 10 + (Stage(300, 12, 0.5),) * 4
)
_FINAL = Stage(60, 16, 0.3)


@dataclass(frozen=True)
class Articulation:
    # (features, at most _MOST_FEATURES)
    reduction: Floats
    # (CONTEXT × reduced features, dimensions)
    projection: Floats
    # (states.WIDTH, dimensions)
    means: Floats
    # (states.WIDTH,): the log of a state's length in frames.
    lengths: Floats

    def project(self, frames: Floats) -> Floats:
        return _in_context(frames @ self.reduction) @ self.projection

    def state_means(self, chain: Ints) -> Floats:
        return states.describe(chain) @ self.means

    def state_frames(self, chain: Ints) -> Floats:
        return _with_silences(chain, np.exp(states.describe(chain) @ self.lengths))

    def align(self, frames: Floats, chain: Ints) -> Floats:
        """(frames, states): where each frame is. All zero if the text cannot fit."""
        scores = log_likelihoods(self.project(frames), self.state_means(chain))
        likely = np.exp(scores - scores.max(axis=1, keepdims=True))
        return search.occupancy(likely, states.arcs(chain, self.state_frames(chain)), states.ENDS)


def log_likelihoods(points: Floats, means: Floats) -> Floats:
    """(points, means), weighted, and without the constant that all share."""
    squares = (points**2).sum(axis=1)[:, None] - 2 * points @ means.T + (means**2).sum(axis=1)
    return np.asarray(-0.5 * FRAME_WEIGHT * squares)


@dataclass(frozen=True)
class Lesson:
    """One take: scaled frames, its text's states, and how much it counts."""

    frames: Floats
    chain: Ints
    weight: float = 1.0


class Learner:
    """Fits an articulation to lessons by expectation and maximisation."""

    def __init__(self, lessons: Sequence[Lesson]) -> None:
        self.lessons = lessons
        self._reduction = _reduction(lessons)
        self._described = [states.describe(lesson.chain) for lesson in lessons]
        self._stacked = [_in_context(lesson.frames @ self._reduction) for lesson in lessons]
        self._scatter = self._scatter_of(range(len(lessons)))
        # For each lesson, (frames, states): where each frame is thought to be.
        self.places = [_evenly(lesson) for lesson in lessons]

    def learn(self) -> Articulation:
        for stage in _FROM_NOTHING:
            model = self.fit(stage=stage)
            self.places = [model.align(lesson.frames, lesson.chain) for lesson in self.lessons]
        return self.fit()

    def _scatter_of(self, chosen: Sequence[int]) -> Floats:
        return np.asarray(
            sum(self.lessons[k].weight * (self._stacked[k].T @ self._stacked[k]) for k in chosen)
        )

    def fit(self, without: Sequence[int] = (), stage: Stage | None = None) -> Articulation:
        """From the present places."""
        stage = stage or _FINAL
        every = range(len(self.lessons))
        used = [k for k in every if k not in without and self.places[k].any()]
        lessons = [self.lessons[k] for k in used]
        described = np.vstack([self._described[k] for k in used])
        frames = np.concatenate([self.places[k].sum(axis=0) for k in used])
        weights = np.concatenate([np.full(len(each.chain), each.weight) for each in lessons])
        sums = np.vstack([self.places[k].T @ self._stacked[k] for k in used])
        gram, cross = (described.T * (frames * weights)) @ described, (described.T * weights) @ sums
        regression = linalg.solve(gram + stage.ridge * np.eye(len(gram)), cross, assume_a="pos")
        scatter = self._scatter - self._scatter_of(sorted(set(every) - set(used)))
        explained = regression.T @ gram @ regression
        noise = scatter - cross.T @ regression - regression.T @ cross + explained
        projection = _projection(explained / (frames @ weights), noise / (frames @ weights), stage)
        parts = np.concatenate([each.chain[:, states.PART] for each in lessons])
        spoken = parts < states.RESTING
        lengths = _lengths(described[spoken], frames[spoken], weights[spoken])
        return Articulation(self._reduction, projection, regression @ projection, lengths)


def _projection(explained: Floats, noise: Floats, stage: Stage) -> Floats:
    """Directions are chosen against the shrunk noise, and then scaled by the true one."""
    width = len(noise)
    sphere = (np.trace(noise) / width + 1e-6) * np.eye(width)
    shrunk = (1 - stage.shrinkage) * noise + stage.shrinkage * sphere
    kept = max(width - stage.dimensions, 0), width - 1
    _, directions = linalg.eigh(explained, shrunk, subset_by_index=kept)
    within = directions.T @ noise @ directions + 1e-3 * np.eye(directions.shape[1])
    whitening = np.linalg.inv(np.linalg.cholesky(within)).T
    return np.asarray(directions @ whitening * np.sqrt(stage.trust))


def _lengths(described: Floats, frames: Floats, weights: Floats) -> Floats:
    """A log-linear fit, as departures from the mean length."""
    mean = np.average(frames, weights=weights)
    gram = (described.T * weights) @ described + _DURATION_RIDGE * np.eye(described.shape[1])
    lengths = linalg.solve(gram, (described.T * weights) @ (frames / mean - 1), assume_a="pos")
    lengths[:2] += np.log(mean) / described[:, :2].max()
    return np.asarray(lengths)


def _with_silences(chain: Ints, frames: Floats) -> Floats:
    for part, length in _SILENT_FRAMES.items():
        frames[chain[:, states.PART] == part] = length
    return frames


def _evenly(lesson: Lesson) -> Floats:
    """The flat start: places as durations alone would have them."""
    frames, count = len(lesson.frames), len(lesson.chain)
    lengths = _with_silences(lesson.chain, np.full(count, 0.8 * frames / count))
    return search.occupancy(
        np.ones((frames, count)), states.arcs(lesson.chain, lengths), states.ENDS
    )


def _reduction(lessons: Sequence[Lesson]) -> Floats:
    """The main components of an electrode array; few channels stay as they are."""
    width = lessons[0].frames.shape[1]
    if width <= _MOST_FEATURES:
        return np.eye(width)
    scatter = sum(lesson.weight * (lesson.frames.T @ lesson.frames) for lesson in lessons)
    sizes, components = linalg.eigh(scatter, subset_by_index=(width - _MOST_FEATURES, width - 1))
    return np.asarray(components / np.maximum(sizes / sizes.mean(), 1e-3) ** 0.25)


def _in_context(frames: Floats) -> Floats:
    rows = np.clip(np.arange(len(frames))[:, None] + CONTEXT, 0, len(frames) - 1)
    return frames[rows].reshape(len(frames), -1)
