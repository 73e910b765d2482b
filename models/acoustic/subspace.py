"""PCA, context stacking and LDA, and Gaussian log likelihoods in the space that they give."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from emgvoice.dsp.kernel import Floats

# The acoustic scale. Neighbouring frames share their context, so each counts as this much of an
# observation.
FRAME_WEIGHT = 0.35
_MOST_FEATURES = 40  # the principal components that are kept


def reduction(takes: Sequence[Floats]) -> Floats:
    """Fit a PCA to normalised (frames, features) of each take: (features, width).

    It is for electrode arrays. With few channels it is the identity.
    """
    width = takes[0].shape[1]
    if width <= _MOST_FEATURES:
        return np.eye(width)
    scatter = sum(frames.T @ frames for frames in takes)
    sizes, components = linalg.eigh(scatter, subset_by_index=(width - _MOST_FEATURES, width - 1))
    # Half whitened, and so that a feature's variance stays near 1.
    sizes = np.maximum(sizes / sum(map(len, takes)), 1e-3)
    return np.asarray(components / np.sqrt(np.sqrt(sizes) * np.sqrt(sizes).mean()))


def in_context(frames: Floats, offsets: Sequence[int]) -> Floats:
    """Stack each of (frames, width) with those at these offsets: (frames, offsets × width).

    The first and last frames are repeated past the ends.
    """
    rows = np.clip(np.arange(len(frames))[:, None] + offsets, 0, len(frames) - 1)
    return np.asarray(frames[rows].reshape(len(frames), len(offsets) * frames.shape[1]))


def lda_projection(explained: Floats, noise: Floats, dimensions: int, shrinkage: float) -> Floats:
    """The LDA matrix, (width, at most `dimensions`), with the best direction last.

    Directions are chosen against a shrunk within-class covariance, and scaled so that the true one
    is white.

    Args:
        explained: (width, width): the between-class scatter, at any scale.
        noise: (width, width): the within-class covariance.
        dimensions: How many directions to keep.
        shrinkage: From 0 to 1, how far `noise` is shrunk toward a sphere.
    """
    width = len(noise)
    sphere = (np.trace(noise) / width + 1e-6) * np.eye(width)
    kept = max(width - dimensions, 0), width - 1
    shrunk = (1 - shrinkage) * noise + shrinkage * sphere
    _, directions = linalg.eigh(explained, shrunk, subset_by_index=kept)
    within = directions.T @ noise @ directions + 1e-3 * np.eye(directions.shape[1])
    return np.asarray(directions @ np.linalg.inv(np.linalg.cholesky(within)).T)


def log_likelihoods(points: Floats, means: Floats) -> Floats:
    """Score (points, dimensions) under unit Gaussians: (points, means), as logs.

    They are scaled by FRAME_WEIGHT, and lack the constant that all share.
    """
    scores = points @ (FRAME_WEIGHT * means.T)
    scores -= FRAME_WEIGHT / 2 * (means**2).sum(axis=1)
    scores -= FRAME_WEIGHT / 2 * (points**2).sum(axis=1, keepdims=True)
    return np.asarray(scores)
