"""Speech frames to sound: pulses or noise through the MLSA filter."""

import numpy as np

from emgvoice.dsp.emg.design import butterworth3
from emgvoice.dsp.kernel import TINY, Floats, block, kernel, within
from emgvoice.dsp.speech.frames import (
    CEPSTRUM,
    HIGHEST_F0_HZ,
    HOP,
    LOG_F0,
    LOWEST_F0_HZ,
    RATE_HZ,
    VOICING,
)
from emgvoice.dsp.speech.mlsa import MlsaFilter

# Speech is analysed at a peak of 1. A hop this far above that is a fault, not a loud sound.
_FAULT_PEAK = 30.0
_MIXED_ABOVE_HZ = 2000.0


class Excitation:
    """Unit-power pulses where voiced, with gliding pitch and unbroken phase; else seeded noise."""

    def __init__(self, seed: int = 0) -> None:
        self._noise = np.random.default_rng(seed)
        self._state = np.zeros(2)  # phase in cycles, and the last frame's F0 or 0 if unvoiced

    def __call__(self, frames: Floats) -> Floats:
        """Speech frames (frames, WIDTH) to an excitation of (frames · HOP,)."""
        return _excite(block(frames), self._noise.standard_normal(len(frames) * HOP), self._state)


@kernel
def _excite(frames: Floats, out: Floats, state: Floats) -> Floats:
    phase, last_hz = state
    for k in range(len(frames)):
        f0_hz = 0.0
        if frames[k, VOICING] > 0.5:
            f0_hz = min(max(np.exp(frames[k, LOG_F0]), LOWEST_F0_HZ), HIGHEST_F0_HZ)
            if last_hz == 0.0:
                phase, last_hz = 1.0, f0_hz
            for t in range(HOP):
                step = (last_hz + (f0_hz - last_hz) * t / HOP) / RATE_HZ
                out[k * HOP + t] = 0.0
                if phase >= 1.0:
                    phase -= 1.0
                    out[k * HOP + t] = step**-0.5
                phase += step
        last_hz = f0_hz
    state[0], state[1] = phase, last_hz
    return out


class MixedExcitation:
    """Pulses below _MIXED_ABOVE_HZ whatever the voicing, and above it as much noise as is unvoiced.

    Voicing leaves little trace on the face, and a vowel that is wrongly whispered costs much more
    than a consonant that is wrongly hummed.
    """

    def __init__(self, seed: int = 0) -> None:
        self._noise = np.random.default_rng(seed)
        self._state, self._delays = np.zeros(2), np.zeros(3)

    def __call__(self, frames: Floats) -> Floats:
        noise = self._noise.standard_normal(len(frames) * HOP)
        return _mix(block(frames), noise, self._state, self._delays)


def _crossover() -> Floats:
    """The numerators of a low-pass and a high-pass, and the denominator that they share."""
    low, high = (butterworth3(_MIXED_ABOVE_HZ, RATE_HZ, high=high) for high in (False, True))
    return np.array([np.convolve(*each)[:4] for each in (low[:, :3], high[:, :3], low[:, 3:])])


_CROSSOVER = _crossover()


@kernel
def _mix(frames: Floats, noise: Floats, state: Floats, delays: Floats) -> Floats:
    voiced = frames.copy()
    for k in range(len(frames)):
        voiced[k, VOICING] = 1
    out, f = _excite(voiced, np.empty_like(noise), state), _CROSSOVER
    first, second, third = delays
    for k in range(len(frames)):
        share = min(max((frames[k, VOICING] - 0.1) / 0.3, 0.0), 1.0)
        pulsed, hissed = np.sqrt(share), np.sqrt(1 - share)
        for t in range(k * HOP, (k + 1) * HOP):
            low, high = out[t] + TINY, pulsed * out[t] + hissed * noise[t]
            y = out[t] = f[0, 0] * low + f[1, 0] * high + first
            first = f[0, 1] * low + f[1, 1] * high - f[2, 1] * y + second
            second = f[0, 2] * low + f[1, 2] * high - f[2, 2] * y + third
            third = f[0, 3] * low + f[1, 3] * high - f[2, 3] * y
    delays[0], delays[1], delays[2] = first, second, third
    return out


class Vocoder:
    """Turns speech frames (frames, WIDTH) into 16 kHz sound (frames · HOP,).

    A bad frame is silent, is counted in `faults`, and restarts the filter. `mixed` chooses
    `MixedExcitation`.
    """

    def __init__(self, seed: int = 0, *, mixed: bool = False) -> None:
        self._excitation = MixedExcitation(seed) if mixed else Excitation(seed)
        self._filter = MlsaFilter()
        self.faults = 0

    def __call__(self, frames: Floats) -> Floats:
        sound = np.empty(len(frames) * HOP)
        for k in range(len(frames)):
            frame = frames[k : k + 1]
            if within(frame, np.inf):
                hop = self._filter(self._excitation(frame), frame[:, CEPSTRUM])
                if within(hop, _FAULT_PEAK):
                    sound[k * HOP : (k + 1) * HOP] = hop
                    continue
            sound[k * HOP : (k + 1) * HOP] = 0
            self._filter = MlsaFilter()
            self.faults += 1
        return sound
