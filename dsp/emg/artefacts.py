"""Takes out of one utterance what an amplifier or its software put in: jumps, and ringing.

Either can be thousands of times the size of the EMG, so that one of them would set the scale of
every feature. A signal without them is left exactly as it is.
"""

import numpy as np
from numpy.typing import NDArray

from emgvoice.dsp.kernel import Floats, block, kernel

# A muscle's burst lasts, so a change between two samples is a jump if it is this many times the
# `_TYPICAL` of the changes around it.
_JUMP = 15.0
_TYPICAL = 0.8  # a quantile
_AROUND_S = 0.1  # on either side
_BESIDE = 2  # samples on either side go with a jump, since a converter's filter smears it
# An end rings if it is this many times the largest of the middle, until it falls to `_SETTLED`.
_RINGING = 8.0
_SETTLED = 1.5
_END_S = 0.04  # what counts as the very end
_MOST_CUT = 1 / 3  # of a take, at either end


def without_jumps(samples: Floats, rate_hz: float) -> Floats:
    """Level the steps of the offset in (samples, channels), and bridge lone wild samples.

    A placeholder of zero before the first real sample is such a step. All must be finite.
    """
    around = max(round(_AROUND_S * rate_hz), 8)
    jumps = _jumps(block(np.diff(samples, axis=0).T), around)
    if not jumps.any():
        return samples
    samples = samples.copy()
    for x, own in zip(samples.T, jumps, strict=True):
        at = np.flatnonzero(own)
        for run in np.split(at, np.flatnonzero(np.diff(at) > 2 * _BESIDE) + 1) if len(at) else ():
            a, b = max(run[0] - _BESIDE, 0), min(run[-1] + 1 + _BESIDE, len(x) - 1)
            lasting = np.median(x[b : b + around]) - np.median(x[max(a - around, 0) : a + 1])
            if abs(lasting - (x[b] - x[a])) < abs(lasting):
                x[b:] -= x[b] - x[a]
            x[a : b + 1] = np.linspace(x[a], x[b], b + 1 - a)
    return samples


@kernel
def _jumps(changes: Floats, around: int) -> NDArray[np.bool_]:
    """Which of (channels, changes) are jumps."""
    jumps = np.zeros(changes.shape, np.bool_)
    for c in range(len(changes)):
        sizes = np.abs(changes[c])
        # A coarse converter repeats its values at rest, and its least step is no jump.
        moving = sizes[sizes > 0]
        if len(moving) < min(around, len(sizes) / 10):  # a railed channel
            jumps[c] = sizes > 0
        elif len(moving):
            for t in np.flatnonzero(sizes > _JUMP * np.median(moving)):
                near = np.sort(sizes[max(t - around, 0) : t + around + 1])
                jumps[c, t] = sizes[t] > _JUMP * near[int(_TYPICAL * (len(near) - 1))]
    return jumps


def without_ringing(samples: Floats, rate_hz: float) -> Floats:
    """Replace a filter's settling at either end of (samples, channels) by what adjoins, mirrored.

    It is for a whole take: in a window of a running signal, a word's onset would look the same.
    """
    most, end = int(_MOST_CUT * len(samples)), max(round(_END_S * rate_hz), 2)
    if most <= end:
        return samples
    centred = samples - np.median(samples[most:-most], axis=0)
    # A notch rings fast and a high-pass slowly: one shows in the changes, one in the values.
    sizes = np.abs([centred, np.gradient(centred, axis=0)])
    sizes /= np.maximum(sizes[:, most:-most].max(axis=1, keepdims=True), 1e-9)
    sizes = sizes.max(axis=0)
    first, last = (_ringing(each[:most], end) for each in (sizes, sizes[::-1]))
    if not (first or last):
        return samples
    return np.pad(samples[first : len(samples) - last], ((first, last), (0, 0)), "reflect")


def _ringing(sizes: Floats, end: int) -> int:
    """For how many samples a start rings, from (samples, channels) as multiples of the middle."""
    at_end = sizes[:end].max(axis=0)
    # A filter is in every channel, and only dies away. A word at the start still grows.
    rings = (at_end > _RINGING) & (at_end >= 0.7 * sizes.max(axis=0))
    if rings.sum() <= (at_end > 0).sum() / 2:
        return 0
    unsettled = np.median(sizes[:, rings], axis=1) > _SETTLED
    return int(np.flatnonzero(unsettled).max(initial=-1)) + 1
