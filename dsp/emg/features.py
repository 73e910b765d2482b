"""The feature sets that a network can be trained on. A profile stores its set's name."""

from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.emg import bands, ctd
from emgvoice.dsp.emg.design import butterworth3
from emgvoice.dsp.emg.filters import Cascade
from emgvoice.dsp.emg.framing import HOP_MS, History
from emgvoice.dsp.kernel import Floats, Ints, kernel

LOG_ROWS = 2 * ctd.PER_CHANNEL + 1
WAVE_RATE_HZ = 600.0
WAVE_POINTS = 10
COARSE_POINTS = 2
BAND_ROWS = 4
# Each band's filters, as Hz and whether what lies above passes.
_BAND_EDGES = (
    ((12, True), (60, False)),
    ((60, True), (134, False)),
    ((134, True),),
    ((15, False),),
)
_SLOW_UV = 20.0


@dataclass(slots=True)
class Windows:
    """A block's signals as (history + samples, channels): frame k begins at `starts[k]`."""

    clean_uv: Floats
    low: Floats
    high: Floats
    starts: Ints
    divisors_uv: Floats  # the normaliser's, for the block alone: frame k ends before starts[k]


class CTd15:
    """The paper's features, as (frames, 15 · 5 · channels), the oldest frame first."""

    def __init__(self, rate_hz: float, channels: int) -> None:
        self._window = ctd.blackman(rate_hz)
        self._one = ctd.PER_CHANNEL * channels
        self._stacker = ctd.Stacker(self._one)
        self.width = ctd.CONTEXT * self._one

    def __call__(self, windows: Windows) -> Floats:
        frames = ctd.measure(windows.low, windows.high, windows.starts, self._window, 0)
        return self._stacker(frames.reshape(-1, self._one))


class LogTd:
    """C-TD1 with what it leaves out, as (frames, rows · channels). The network keeps the context.

    The LOG_ROWS first rows are C-TD1 with its powers as logarithms; the same over the last hop
    alone, which the Blackman window all but hides; and the log of the normaliser's divisor, which
    is the loudness. The other rows are the newest waveform, thinned to about WAVE_RATE_HZ.
    """

    def __init__(self, rate_hz: float, channels: int) -> None:
        self._window = ctd.blackman(rate_hz)
        self._hop = np.ones(max(2, round(rate_hz * HOP_MS / 1000)))
        self._group = max(1, round(rate_hz / WAVE_RATE_HZ))
        self._points = min(WAVE_POINTS, len(self._window) // self._group)
        self.width = (LOG_ROWS + self._points) * channels

    def __call__(self, windows: Windows) -> Floats:
        low, high, starts, length = windows.low, windows.high, windows.starts, len(self._window)
        whole = ctd.measure(low, high, starts, self._window, 0)
        newest = ctd.measure(low, high, starts, self._hop, length - len(self._hop))
        return _log_rows(
            whole, newest, windows.divisors_uv, windows.clean_uv, starts, self._group, self._points
        )


class LogBands:
    """BAND_ROWS in µV, before the rows of `LogTd`: three bands' log powers, and the slow waveform.

    Skin movement is far stronger than muscle activity, so here the two are kept apart.
    """

    def __init__(self, rate_hz: float, channels: int) -> None:
        self._rest, self._length = LogTd(rate_hz, channels), len(ctd.blackman(rate_hz))
        share = ctd.split_for(rate_hz) / ctd.SPLIT_HZ
        self._filters = [
            Cascade(
                np.vstack([butterworth3(share * hz, rate_hz, high=up) for hz, up in e]), channels
            )
            for e in _BAND_EDGES
        ]
        self._history = History(self._length, BAND_ROWS * channels)
        self._channels, self.width = channels, BAND_ROWS * channels + self._rest.width

    def __call__(self, windows: Windows) -> Floats:
        newest = windows.clean_uv[self._length :]
        bands = self._history(np.concatenate([each(newest) for each in self._filters], axis=1))
        return _band_rows(bands, windows.starts, self._length, self._channels, self._rest(windows))


class BandEnergies:
    """Lam's measures of the signal in µV, as (frames, rows · channels)."""

    def __init__(self, rate_hz: float, channels: int) -> None:
        self._measures = bands.BandMeasures(rate_hz)
        self._history = History(self._measures.length, channels)
        self.width = bands.PER_CHANNEL * channels

    def __call__(self, windows: Windows) -> Floats:
        newest = windows.clean_uv[len(windows.clean_uv) - len(windows.divisors_uv) :]
        rows = windows.starts[:, None] + np.arange(self._measures.length)
        return self._measures(self._history(newest)[rows]).reshape(len(rows), self.width)


class Waveform:
    """The signal in µV, averaged down to COARSE_POINTS for each hop."""

    def __init__(self, rate_hz: float, channels: int) -> None:
        group = max(round(rate_hz * HOP_MS / 1000 / COARSE_POINTS), 1)
        newest = len(ctd.blackman(rate_hz)) + np.arange(-COARSE_POINTS * group, 0)
        self._points = newest.reshape(COARSE_POINTS, group)
        self.width = COARSE_POINTS * channels

    def __call__(self, windows: Windows) -> Floats:
        groups = windows.clean_uv[windows.starts[:, None, None] + self._points]
        return np.asarray(groups.mean(axis=2).reshape(len(groups), self.width))


_LOGGED = (ctd.LOW_POWER, ctd.HIGH_POWER, ctd.HIGH_MAGNITUDE)
_MEASURES = ctd.PER_CHANNEL


@kernel
def _log_rows(
    whole: Floats,
    newest: Floats,
    divisors: Floats,
    clean: Floats,
    starts: Ints,
    group: int,
    points: int,
) -> Floats:
    channels = clean.shape[1]
    out = np.zeros((len(starts), LOG_ROWS + points, channels))
    for k in range(len(starts)):
        for row in range(2 * _MEASURES):
            values = whole[k, row] if row < _MEASURES else newest[k, row - _MEASURES]
            logged = row % _MEASURES in _LOGGED
            for c in range(channels):
                out[k, row, c] = np.log(values[c] + 1e-4) if logged else values[c]
        for c in range(channels):
            out[k, LOG_ROWS - 1, c] = np.log(divisors[starts[k] - 1, c])
        first = starts[k] + len(clean) - len(divisors) - points * group
        for i in range(points * group):
            point, sample = out[k, LOG_ROWS + i // group], clean[first + i]
            for c in range(channels):
                point[c] += sample[c] / group
    return out.reshape(len(starts), out.shape[1] * channels)


@kernel
def _band_rows(bands: Floats, starts: Ints, length: int, channels: int, rest: Floats) -> Floats:
    width, powers = bands.shape[1], bands.shape[1] - channels
    out = np.zeros((len(starts), width + rest.shape[1]))
    for k in range(len(starts)):
        row = out[k]
        for sample in bands[starts[k] : starts[k] + length]:
            for i in range(powers):
                row[i] += sample[i] ** 2
        for i in range(powers):
            row[i] = np.log(row[i] / length + 1)
        for i in range(powers, width):
            row[i] = np.arcsinh(bands[starts[k] + length - 1, i] / _SLOW_UV)
        for i in range(rest.shape[1]):
            row[width + i] = rest[k, i]
    return out


FEATURE_SETS: dict[str, type[CTd15 | LogTd | LogBands | BandEnergies | Waveform]] = {
    "c-td15": CTd15,
    "log-td": LogTd,
    "log-bands": LogBands,
    "bands": BandEnergies,
    "waveform": Waveform,
}
