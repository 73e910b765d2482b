"""Overlapping band energies, RMS and zero crossings (Lam 2006)."""

import numpy as np

from emgvoice.dsp.kernel import Floats

WINDOW_MS = 112.5
_BANDS = 10
PER_CHANNEL = _BANDS + 2  # the bands, RMS and the zero-crossing rate
# The thesis has bands of 140 Hz in steps of 40 up to 500 Hz. At a low rate they shrink alike.
_TOP_HZ = 500.0
_WIDTH_SHARE = 0.28  # 140 of 500 Hz


class BandMeasures:
    """Ten band energies, the RMS and the zero-crossing rate of windows of `length` samples."""

    def __init__(self, rate_hz: float) -> None:
        self.length = round(rate_hz * WINDOW_MS / 1000)
        share = np.fft.rfftfreq(self.length, 1 / rate_hz) / min(_TOP_HZ, rate_hz / 2)
        lows = np.linspace(0, 1 - _WIDTH_SHARE, _BANDS)[:, None]
        self._bands = 1.0 * ((share >= lows) & (share <= lows + _WIDTH_SHARE))

    def __call__(self, windows_uv: Floats) -> Floats:
        """(frames, length, channels) in µV to (frames, PER_CHANNEL, channels).

        The energies and the RMS are natural logarithms.
        """
        x = windows_uv - windows_uv.mean(axis=1, keepdims=True)
        energies = self._bands @ np.abs(np.fft.rfft(x, axis=1)) / self.length
        crossings = (x[:, 1:] * x[:, :-1] < -1e-12).mean(axis=1, keepdims=True)
        sizes = np.concatenate([energies, x.std(axis=1, keepdims=True)], axis=1)
        return np.concatenate([np.log(sizes + 0.01), crossings], axis=1)
