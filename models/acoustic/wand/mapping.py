"""Spectral mapping: gives the EMG of one speaking mode the spectrum of another."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import fft

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import MODES

POINTS = 64
_LEAST_UV2 = 1e-6


def spectrum(x: Floats) -> Floats:
    """(POINTS / 2 + 1, channels) from 0 Hz to half the rate: power by Welch's method."""
    x = np.pad(x, ((0, max(POINTS - len(x), 0)), (0, 0)))
    pieces = np.lib.stride_tricks.sliding_window_view(x, POINTS, axis=0)[:: POINTS // 2]
    pieces = (pieces - pieces.mean(axis=2, keepdims=True)) * np.hanning(POINTS)
    return np.asarray((np.abs(fft.rfft(pieces)) ** 2).mean(axis=0).T / POINTS + _LEAST_UV2)


@dataclass(frozen=True)
class SpectralMapping:
    """(modes, frequencies, channels): each mode's mean log spectrum. All map onto the first."""

    STORED_AS: ClassVar[str] = "mapping"

    spectra: Floats

    @classmethod
    def fitted(cls, takes: Sequence[Floats], modes: Sequence[str]) -> "SpectralMapping":
        logs = np.log([spectrum(x) for x in takes])
        return cls(np.array([logs[np.equal(modes, m)].mean(axis=0) for m in MODES if m in modes]))

    def __call__(self, x: Floats) -> Floats:
        """Live speech does not say which mode it is in, so the nearest spectrum decides."""
        mode = np.abs(self.spectra - np.log(spectrum(x))).sum(axis=(1, 2)).argmin()
        if not mode:
            return x
        factors = np.exp((self.spectra[0] - self.spectra[mode]) / 2)
        at, known = fft.rfftfreq(len(x)), fft.rfftfreq(POINTS)
        gains = np.column_stack([np.interp(at, known, each) for each in factors.T])
        return np.asarray(fft.irfft(fft.rfft(x, axis=0) * gains, len(x), axis=0))
