"""Spectrograms, for a screen."""

import numpy as np

from emgvoice.dsp.kernel import Floats

FLOOR_DB = -85.0  # what silence shows as


def spectrogram_db(samples: Floats, size: int, hop: int) -> Floats:
    """(frames, bins) of (samples, channels), averaged over the channels. A sine of 1 is 0 dB."""
    window = np.hanning(size)
    rows = np.arange(0, len(samples) - size + 1, hop)[:, None] + np.arange(size)
    power = np.zeros((len(rows), size // 2 + 1))
    for channel in np.nan_to_num(samples).T:
        power += np.abs(np.fft.rfft(channel[rows] * window * 2 / window.sum())) ** 2
    return np.asarray(10 * np.log10(power / samples.shape[1] + 10 ** (FLOOR_DB / 10)))
