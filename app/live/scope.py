"""The last seconds of EMG and sound, thinned to what a screen can show."""

import numpy as np

from emgvoice.app.live.engine import Engine
from emgvoice.dsp.emg.filters import Cleaner
from emgvoice.dsp.emg.framing import History
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import HOP, RATE_HZ

SECONDS = 4.0
FLOOR_DB = -85.0
COLUMNS = round(SECONDS * RATE_HZ / HOP)
_FFT = 256
_WINDOW = np.hanning(_FFT) / np.hanning(_FFT).sum() * 2
_LEAST_RANGE_UV = 20.0


class Scope:
    """One column a hop: the lowest and highest EMG value of each channel, and a spectrum."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.labels = [engine.layout.labels[column] for column in engine.intake.columns]
        self._cleaner = Cleaner(engine.intake.rate_hz, len(self.labels))
        self._sound = History(_FFT, 1)
        self._waiting: Floats = np.zeros((0, len(self.labels)))
        self._extremes_uv: Floats = np.zeros((COLUMNS, 2, len(self.labels)))
        self.spectra_db = np.full((COLUMNS, _FFT // 2 + 1), FLOOR_DB)

    def update(self) -> bool:
        """Take what the engine has done since the last call. False if that was nothing."""
        recent = self.engine.status.recent
        blocks = [recent.popleft() for _ in range(len(recent))]
        if not blocks:
            return False
        samples, sound = (np.concatenate(part) for part in zip(*blocks, strict=True))
        emg = np.concatenate([self._waiting, self._cleaner(self.engine.intake(samples))])
        hops = len(sound) // HOP
        self._waiting = emg[:0] if hops else emg
        if hops:
            edges = np.arange(hops) * len(emg) // hops
            extremes = [extreme.reduceat(emg, edges) for extreme in (np.minimum, np.maximum)]
            self._extremes_uv = _scrolled(self._extremes_uv, np.stack(extremes, axis=1))
            rows = np.arange(1, hops + 1)[:, None] * HOP + np.arange(_FFT)
            spectra = np.abs(np.fft.rfft(self._sound(sound[:, None])[rows, 0] * _WINDOW))
            self.spectra_db = _scrolled(self.spectra_db, 20 * np.log10(spectra + 1e-9))
        return bool(hops)

    def bands(self) -> Floats:
        """(COLUMNS, low and high, channels), each channel scaled to its own peak: -1 to 1."""
        peaks = np.maximum(np.abs(self._extremes_uv).max(axis=(0, 1)), _LEAST_RANGE_UV)
        return np.asarray(self._extremes_uv / peaks)


def _scrolled(old: Floats, new: Floats) -> Floats:
    return np.concatenate([old, new])[-COLUMNS:]
