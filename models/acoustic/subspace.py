"""From many features to the few directions that tell states apart."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from emgvoice.dsp.kernel import Floats

# Neighbouring frames share their context, so each counts as this much of an observation.
FRAME_WEIGHT = 0.35
_MOST_FEATURES = 40


def reduction(takes: Sequence[Floats]) -> Floats:
    """The main components of an electrode array; few channels stay as they are."""
    width = takes[0].shape[1]
    if width <= _MOST_FEATURES:
        return np.eye(width)
    scatter = sum(frames.T @ frames for frames in takes)
    sizes, components = linalg.eigh(scatter, subset_by_index=(width - _MOST_FEATURES, width - 1))
    # Half whitened, and so that a feature's variance stays near 1.
    sizes = np.maximum(sizes / sum(map(len, takes)), 1e-3)
    return np.asarray(components / np.sqrt(np.sqrt(sizes) * np.sqrt(sizes).mean()))


def in_context(frames: Floats, offsets: Sequence[int]) -> Floats:
    """Each frame beside those so far from it."""
    rows = np.clip(np.arange(len(frames))[:, None] + offsets, 0, len(frames) - 1)
    return np.asarray(frames[rows].reshape(len(frames), len(offsets) * frames.shape[1]))


def lda_projection(explained: Floats, noise: Floats, dimensions: int, shrinkage: float) -> Floats:
    """Directions are chosen against a shrunk noise, and scaled so that the true one is white."""
    width = len(noise)
    sphere = (np.trace(noise) / width + 1e-6) * np.eye(width)
    kept = max(width - dimensions, 0), width - 1
    shrunk = (1 - shrinkage) * noise + shrinkage * sphere
    _, directions = linalg.eigh(explained, shrunk, subset_by_index=kept)
    within = directions.T @ noise @ directions + 1e-3 * np.eye(directions.shape[1])
    return np.asarray(directions @ np.linalg.inv(np.linalg.cholesky(within)).T)


def log_likelihoods(points: Floats, means: Floats) -> Floats:
    """(points, means), weighted, and without the constant that all share."""
    scores = points @ (FRAME_WEIGHT * means.T)
    scores -= FRAME_WEIGHT / 2 * (means**2).sum(axis=1)
    scores -= FRAME_WEIGHT / 2 * (points**2).sum(axis=1, keepdims=True)
    return np.asarray(scores)
