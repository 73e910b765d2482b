"""Many small mixtures of diagonal Gaussians, fitted and scored side by side."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from emgvoice.dsp.kernel import Floats, Ints

# Points have unit variance within a class. This many imagined ones hold a variance near that.
_PRIOR_POINTS = 12.0
_EM_STEPS = 3


class Gaussians(NamedTuple):
    """Many GMMs in one table, with the components in the order of their owners.

    An owner is a mixture's number. `bias` holds a component's log weight and normalisation.
    """

    owner: Ints
    mean: Floats
    variance: Floats
    bias: Floats

    def each(self, points: Floats) -> Floats:
        """Score (points, dimensions) under every weighted component: (points, components), logs."""
        linear = np.hstack([self.mean / self.variance, -0.5 / self.variance])
        constant = self.bias - 0.5 * (self.mean**2 / self.variance).sum(axis=1)
        squares = np.hstack([points, points**2]).astype(np.float32)
        return np.asarray(squares @ linear.T.astype(np.float32) + constant.astype(np.float32))

    def likelihoods(self, points: Floats) -> Floats:
        """Each mixture's density, (points, owners), scaled by one factor for each point."""
        logs = self.each(points)
        scaled = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -40))
        return np.add.reduceat(scaled, np.flatnonzero(np.diff(self.owner, prepend=-1)), axis=1)


def fitted(points: Floats, owners: Ints, sizes: Ints) -> tuple[Gaussians, sparse.csr_array]:
    """Fit one GMM for each owner by EM.

    Args:
        points: (points, dimensions).
        owners: (points,): the mixture that each point belongs to.
        sizes: (owners,): how many components each mixture gets.

    Returns:
        The mixtures, and the component posteriors as sparse (points, components).
    """
    firsts, owner = np.cumsum(sizes) - sizes, np.repeat(np.arange(len(sizes)), sizes)
    rows = np.repeat(np.arange(len(points)), sizes[owners])
    starts = np.cumsum(sizes[owners]) - sizes[owners]
    own = np.arange(len(rows)) - starts[rows]
    columns, paired = firsts[owners][rows] + own, points[rows]
    # The first split is by the signs of the leading coordinates, about each owner's mean.
    centres = (
        _sums(owners, len(sizes), points) / (np.bincount(owners, None, len(sizes)) + 1e-9)[:, None]
    )
    corner = (points - centres[owners] > 0)[:, :4] @ (1 << np.arange(min(4, points.shape[1])))
    share = 0.01 + (own == (corner % sizes[owners])[rows])
    for _ in range(_EM_STEPS + 1):
        counts = np.bincount(columns, share, len(owner))[:, None]
        mean = (_sums(columns, len(owner), share[:, None] * paired) + centres[owner]) / (counts + 1)
        squares = (paired - mean[columns]) ** 2
        variance = _sums(columns, len(owner), share[:, None] * squares) + _PRIOR_POINTS
        variance /= counts + _PRIOR_POINTS
        weight = (counts[:, 0] + 1) / np.bincount(owner, counts[:, 0] + 1)[owner]
        bias = np.log(weight) - 0.5 * np.log(variance).sum(axis=1)
        logs = bias[columns] - 0.5 * (squares / variance[columns]).sum(axis=1)
        share = np.exp(logs - np.maximum.reduceat(logs, starts)[rows])
        share /= np.add.reduceat(share, starts)[rows]
    shares = sparse.csr_array((share, (rows, columns)), (len(points), len(owner)))
    return Gaussians(owner, mean, variance, bias), shares


def _sums(groups: Ints, count: int, values: Floats) -> Floats:
    return np.column_stack([np.bincount(groups, column, count) for column in values.T])
