"""Where in a take its word may be. A take can also hold a swallow, a heartbeat or much rest."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from emgvoice.dsp.kernel import Floats
from emgvoice.models.inputs.takes import active_span

# These count frames of 20 ms.
_MEDIAN = 9  # a running median this long takes out heartbeats and clicks
_MEAN = 5  # and a running mean smooths what is left
_GAP = 15  # a longer lull parts two bursts
_MARGINS = (10, 16)  # before and after what is active, since a face relaxes slowly
_ACTIVE_ABOVE = 0.45  # of the way from rest to the peak
_REST_PERCENTILE = 10
_MOST_BURSTS = 3
_LEAST_STRENGTH = 0.15  # of the strongest burst's


class Burst(NamedTuple):
    """A stretch of activity."""

    # The frames that the templates are to match.
    span: slice
    # Those of them that are active.
    active: slice
    # Its area above rest, as a share of the strongest burst's.
    strength: float


def format_1_span(level: Floats) -> slice:
    """The frames that format 1's templates match: from the first activity to the last."""
    return active_span(level, _ACTIVE_ABOVE, (8, 12))


def bursts(level: Floats, least: int = 0) -> list[Burst]:
    """The strongest few in (frames,) of `normaliser.level`, strongest first. There is always one.

    Each span has at least `least` frames, if the take has.
    """
    smooth = ndimage.uniform_filter1d(ndimage.median_filter(level, _MEDIAN), _MEAN, mode="nearest")
    smooth -= np.percentile(smooth, _REST_PERCENTILE)
    found: list[Burst] = []
    free, strongest = np.ones(len(level), bool), 0.0
    while len(found) < _MOST_BURSTS and free.any():
        peak = smooth[free].max()
        above = np.flatnonzero(free & (smooth >= min(_ACTIVE_ABOVE * peak, peak)))
        runs = np.split(above, np.flatnonzero(np.diff(above) > _GAP) + 1)
        run = max(runs, key=lambda run: smooth[run].sum())
        area = max(float(smooth[run].sum()), 1e-9)
        strongest = strongest or area
        if area < _LEAST_STRENGTH * strongest:
            break
        first, last = int(run[0]), int(run[-1])
        start, stop = max(first - _MARGINS[0], 0), min(last + _MARGINS[1], len(level))
        length = min(max(stop - start, least), len(level))
        start = int(np.clip((start + stop - length + 1) // 2, 0, len(level) - length))
        found.append(Burst(slice(start, start + length), slice(first, last + 1), area / strongest))
        free[max(start - _MEAN, 0) : start + length + _MEAN] = False
    return found
