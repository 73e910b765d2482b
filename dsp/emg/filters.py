"""Recursive filters over many channels, and the cleaning of raw EMG."""

import numpy as np

from emgvoice.dsp.emg.design import notches
from emgvoice.dsp.kernel import TINY, Floats, block, kernel

DC_CUTOFF_HZ = 2.0
# No amplifier delivers 10 V: a larger value is a transmission error.
LARGEST_UV = 1e7
_NEAR_ZERO_UV = 1000.0  # with all offsets under this, a sample of zeros is no dropout


class Cascade:
    """Second-order sections applied to each column of (samples, channels)."""

    def __init__(self, sections: Floats, channels: int) -> None:
        self._sections = block(sections)
        self._state = np.zeros((len(sections), 2, channels))

    def __call__(self, samples: Floats) -> Floats:
        return _cascade(block(samples), self._sections, self._state)


@kernel
def _cascade(samples: Floats, sections: Floats, state: Floats) -> Floats:
    out = samples.copy()
    for s in range(len(sections)):
        b0, b1, b2, _, a1, a2 = sections[s]
        first, second = state[s, 0], state[s, 1]
        for t in range(len(out)):
            row = out[t]
            for c in range(len(row)):
                x = row[c] + TINY
                y = b0 * x + first[c]
                first[c] = b1 * x - a1 * y + second[c]
                second[c] = b2 * x - a2 * y
                row[c] = y
    return out


class Cleaner:
    """Removes the DC offset and, if asked, mains hum from (samples, channels) in µV.

    The offset is followed by a first-order filter, which cannot ring, and which starts from
    each channel's first value, so the size of the offset leaves no trace. A value that is not a
    plausible number counts as the offset itself and comes out as silence. So does a sample that
    jumps from a large offset to exactly zero on all channels, as a Cyton's first one does.
    """

    def __init__(self, rate_hz: float, channels: int, mains_hz: float | None = None) -> None:
        self._pole = float(np.exp(-2 * np.pi * DC_CUTOFF_HZ / rate_hz))
        self._offset = np.full(channels, np.nan)
        self._notch = Cascade(notches(mains_hz, rate_hz), channels) if mains_hz else None

    def __call__(self, samples_uv: Floats) -> Floats:
        centred = _remove_offset(block(samples_uv), self._pole, self._offset)
        return self._notch(centred) if self._notch else centred


@kernel
def _is_dropout(sample: Floats, offset: Floats) -> bool:
    far = False
    for c in range(len(sample)):
        if sample[c] != 0:
            return False
        far |= not abs(offset[c]) < _NEAR_ZERO_UV
    return far


@kernel
def _remove_offset(samples: Floats, pole: float, offset: Floats) -> Floats:
    out = np.zeros_like(samples)
    for t in range(len(samples)):
        if len(offset) > 1 and _is_dropout(samples[t], offset):
            continue
        for c in range(len(offset)):
            x = samples[t, c] + TINY
            if abs(x) <= LARGEST_UV:
                if not np.isnan(offset[c]):
                    out[t, c] = pole * (x - offset[c])
                offset[c] = x - out[t, c]
    return out
