"""Causal time-domain features, C-TD1 and C-TD15 (Diener et al. 2020)."""

import numpy as np

from emgvoice.dsp.emg.design import butterworth3
from emgvoice.dsp.emg.filters import Cascade
from emgvoice.dsp.emg.framing import History
from emgvoice.dsp.kernel import Floats, Ints, kernel

SPLIT_HZ = 134.0  # between the low and the high band
WINDOW_MS = 32.0
CONTEXT = 15  # frames that C-TD15 stacks
LOW_POWER, LOW_MEAN, HIGH_POWER, HIGH_CROSSINGS, HIGH_MAGNITUDE = range(5)
PER_CHANNEL = 5


def split_for(rate_hz: float) -> float:
    """The band split in Hz: 134, or a quarter of a rate that would leave too thin a high band."""
    return SPLIT_HZ if 0.7 * rate_hz / 2 >= SPLIT_HZ else rate_hz / 4


def blackman(rate_hz: float) -> Floats:
    """The 32 ms window, without the two zeros at its ends, which at 125 Hz would be half of it."""
    return np.blackman(round(rate_hz * WINDOW_MS / 1000) + 2)[1:-1].copy()


class Bands:
    """Splits (samples, channels) into a low and a high band.

    Each band comes with one window of earlier samples in front, as (window + samples, channels).
    """

    def __init__(self, rate_hz: float, channels: int, split_hz: float) -> None:
        length = len(blackman(rate_hz))
        self._low = Cascade(butterworth3(split_hz, rate_hz, high=False), channels)
        self._high = Cascade(butterworth3(split_hz, rate_hz, high=True), channels)
        self._low_history, self._high_history = History(length, channels), History(length, channels)

    def __call__(self, samples: Floats) -> tuple[Floats, Floats]:
        return self._low_history(self._low(samples)), self._high_history(self._high(samples))


@kernel
def measure(low: Floats, high: Floats, starts: Ints, window: Floats, skip: int) -> Floats:
    """C-TD1 as (frames, PER_CHANNEL, channels), over `window` from `skip` after each start."""
    channels = low.shape[1]
    out = np.zeros((len(starts), PER_CHANNEL, channels))
    for k in range(len(starts)):
        low_power, low_mean = out[k, LOW_POWER], out[k, LOW_MEAN]
        high_power, high_magnitude = out[k, HIGH_POWER], out[k, HIGH_MAGNITUDE]
        crossings = out[k, HIGH_CROSSINGS]
        for i in range(len(window)):
            t, weight = starts[k] + skip + i, window[i]
            lows, highs, earlier = low[t], high[t], high[t - 1 if i else t]
            for c in range(channels):
                low_power[c] += (weight * lows[c]) ** 2
                low_mean[c] += weight * lows[c]
            for c in range(channels):
                high_power[c] += (weight * highs[c]) ** 2
                high_magnitude[c] += abs(weight * highs[c])
            for c in range(channels):
                # The margin keeps rounding noise on a flat channel from counting.
                crossings[c] += 1.0 if highs[c] * earlier[c] < -1e-18 else 0.0
    return out / len(window)


class Stacker:
    """C-TD15: each of (frames, width) after its 14 predecessors, as (frames, CONTEXT · width)."""

    def __init__(self, width: int) -> None:
        self._history = History(CONTEXT - 1, width)

    def __call__(self, frames: Floats) -> Floats:
        joined = self._history(frames)
        return np.hstack([joined[age : age + len(frames)] for age in range(CONTEXT)])
