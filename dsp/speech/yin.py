"""The YIN pitch estimator (de Cheveigné and Kawahara 2002)."""

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import HIGHEST_F0_HZ, LOWEST_F0_HZ, RATE_HZ

_THRESHOLD = 0.25  # a dip of the normalised difference below this is a period
_SHORTEST = int(RATE_HZ / HIGHEST_F0_HZ)  # period, in samples
_LONGEST = int(RATE_HZ / LOWEST_F0_HZ)


def yin(windows: Floats) -> Floats:
    """F0 in Hz of each row of (frames, samples), or 0 where there is no clear period."""
    span = windows.shape[1] - _LONGEST - 1
    lags = np.arange(1, _LONGEST + 2)
    difference = np.stack(
        [((windows[:, :span] - windows[:, lag : lag + span]) ** 2).sum(axis=1) for lag in lags], 1
    )
    # The small term makes digital silence come out as 1, which is unvoiced.
    dips = (difference * lags + 1e-12) / (difference.cumsum(axis=1) + 1e-12)
    before, here, after = (dips[:, _SHORTEST - 2 + i : _LONGEST - 1 + i] for i in range(3))
    found = (here < _THRESHOLD) & (here <= after) & (here < before)
    first = np.arange(len(windows)), found.argmax(axis=1)
    curvature = np.maximum(before[first] - 2 * here[first] + after[first], 1e-12)
    shift = np.clip((before[first] - after[first]) / (2 * curvature), -1, 1)
    return np.where(found.any(axis=1), RATE_HZ / (_SHORTEST + first[1] + shift), 0.0)
