"""How strong each muscle is, twenty times a second, and the outline of its signal for a screen."""

import numpy as np

from emgvoice.dsp.electrodes.quality import MUSCLE_FROM_HZ
from emgvoice.dsp.emg.design import butterworth3
from emgvoice.dsp.emg.filters import Cascade, Cleaner
from emgvoice.dsp.kernel import Floats

LEVEL_S = 0.05
_LEAST = 1e-3  # in µV²: keeps the logarithm of silence finite


class Blocks:
    """Cuts a running signal into (blocks, samples, channels), each block about `seconds` long."""

    def __init__(self, seconds: float, rate_hz: float, channels: int) -> None:
        self.size = max(round(seconds * rate_hz), 1)
        self._waiting: Floats = np.zeros((0, channels))

    def __call__(self, samples: Floats) -> Floats:
        joined = np.concatenate([self._waiting, samples])
        whole, self._waiting = np.split(joined, [len(joined) // self.size * self.size])
        return np.asarray(whole.reshape(-1, self.size, joined.shape[1]))


class Levels:
    """Streams each channel's muscle level, for the meters and the exercise of a fitting."""

    def __init__(self, rate_hz: float, channels: int, mains_hz: float | None) -> None:
        self._cleaner = Cleaner(rate_hz, channels, mains_hz)
        self._muscle = Cascade(butterworth3(MUSCLE_FROM_HZ, rate_hz, high=True), channels)
        self._blocks = Blocks(LEVEL_S, rate_hz, channels)

    def __call__(self, samples_uv: Floats) -> tuple[Floats, Floats]:
        """Take raw (samples, channels) in µV.

        Returns:
            The cleaned samples in µV, NaN where the input was not finite; and the level of each
            finished block, as (blocks, channels) in dB above 1 µV.
        """
        cleaned = self._cleaner(samples_uv)
        powers = (self._blocks(self._muscle(cleaned)) ** 2).mean(axis=1)
        return np.where(np.isfinite(samples_uv), cleaned, np.nan), 10 * np.log10(powers + _LEAST)


def outline(blocks: Floats) -> Floats:
    """Each block's extremes: (blocks, samples, channels) to (blocks, low and high, channels).

    A block with no number in it gives NaN.
    """
    return np.stack([np.fmin.reduce(blocks, axis=1), np.fmax.reduce(blocks, axis=1)], axis=1)
