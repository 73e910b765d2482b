"""Loudness control: a limiter, and fades that keep starts and stops from clicking."""

import numpy as np

from emgvoice.dsp.kernel import Floats, block, kernel
from emgvoice.dsp.speech.frames import RATE_HZ

# Leaves room for the overshoot of resampling to the speaker's rate.
CEILING = 0.8
_RELEASE = float(np.exp(-1 / (0.08 * RATE_HZ)))  # for each sample: a time constant of 80 ms


class Limiter:
    """Keeps sound within ±CEILING. It attacks at once, since looking ahead would add delay."""

    def __init__(self, gain: float = 1.0) -> None:
        self._gain = gain
        self._peak = np.zeros(1)

    def __call__(self, sound: Floats) -> Floats:
        return _limit(block(sound), self._gain, self._peak)


@kernel
def _limit(sound: Floats, gain: float, peak: Floats) -> Floats:
    out = np.zeros_like(sound)
    for t in range(len(sound)):
        x = sound[t] * gain
        if np.isfinite(x):
            peak[0] = max(abs(x), peak[0] * _RELEASE, CEILING)
            out[t] = x / peak[0] * CEILING
    return out


class Fader:
    """A switch that takes `ramp_ms` to open or close."""

    def __init__(self, ramp_ms: float, *, is_open: bool) -> None:
        self._step = 1000 / (ramp_ms * RATE_HZ)
        self._gain = np.array([float(is_open)])

    def __call__(self, sound: Floats, is_open: bool) -> Floats:
        return _fade(block(sound), self._step if is_open else -self._step, self._gain)


@kernel
def _fade(sound: Floats, step: float, gain: Floats) -> Floats:
    out = np.empty_like(sound)
    for t in range(len(sound)):
        gain[0] = min(max(gain[0] + step, 0.0), 1.0)
        out[t] = sound[t] * gain[0]
    return out


def dying_echo(last: Floats) -> Floats:
    """An ending for a sound that broke off: its last samples backwards, fading to nothing."""
    return last[::-1] * np.linspace(1.0, 0.0, len(last))
