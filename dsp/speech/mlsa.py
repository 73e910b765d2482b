"""The mel-log spectrum approximation filter (Imai 1983), with a fifth-order Padé approximant."""

import numpy as np

from emgvoice.dsp.kernel import TINY, Floats, block, kernel
from emgvoice.dsp.speech.frames import ALPHA, HOP, ORDER

_PADE = np.array([4.999391e-1, 1.107098e-1, 1.369984e-2, 9.564853e-4, 3.041721e-5])
_TERMS = len(_PADE)
# The approximant is within 0.3 dB while a stage's log response stays under this many nepers,
# and is stable up to 7.65.
_LIMIT = 6.0


def _responses() -> Floats:
    """The real, then the imaginary frequency response of each coefficient's basis filter."""
    delay = np.exp(-1j * np.linspace(0, np.pi, 128))
    warped = (delay + ALPHA) / (1 + ALPHA * delay)  # a grid that is even on the mel scale
    first = (1 - ALPHA**2) * warped / (1 - ALPHA * warped)
    basis = first * delay ** (np.arange(ORDER + 1)[:, None] - 1)
    return np.hstack([basis.real, basis.imag])


_RESPONSES = _responses()


class MlsaFilter:
    """Shapes an excitation by mel-cepstra, gliding from each frame to the next over one hop."""

    def __init__(self) -> None:
        self._previous = np.full(ORDER + 1, np.nan)
        self._first_stage = np.zeros((_TERMS, 2))
        self._second_stage = np.zeros((_TERMS, ORDER + 1))

    def __call__(self, excitation: Floats, cepstra: Floats) -> Floats:
        """(frames · HOP,) excitation and (frames, ORDER + 1) finite cepstra to sound."""
        state = self._previous, self._first_stage, self._second_stage
        return _filter(block(excitation), block(cepstra), *state)


@kernel
def _stable_coefficients(cepstrum: Floats) -> Floats:
    """Filter coefficients, each stage scaled down if it is steeper than the filter can follow."""
    b = cepstrum.copy()
    for m in range(ORDER - 1, -1, -1):
        b[m] -= ALPHA * b[m + 1]
    points = _RESPONSES.shape[1] // 2
    for start, stop in ((1, 2), (2, ORDER + 1)):
        response = np.zeros(2 * points)
        for m in range(start, stop):
            for i in range(2 * points):
                response[i] += b[m] * _RESPONSES[m, i]
        peak = np.sqrt((response[:points] ** 2 + response[points:] ** 2).max())
        if peak > _LIMIT:
            b[start:stop] *= _LIMIT / peak
    return b


@kernel
def _filter(
    excitation: Floats, cepstra: Floats, previous: Floats, first: Floats, second: Floats
) -> Floats:
    """Two stages in series: exp(F) for coefficient 1 alone, then for all the higher ones."""
    sound = np.empty(len(cepstra) * HOP)
    for frame in range(len(cepstra)):
        target = _stable_coefficients(cepstra[frame])
        b = target.copy() if np.isnan(previous[0]) else previous.copy()
        slope = (target - b) / HOP
        gain, growth = np.exp(b[0]), np.exp(slope[0])
        for t in range(frame * HOP, (frame + 1) * HOP):
            x = excitation[t] * gain + TINY
            for state in (first, second):
                # Row n applies F for the (n + 1)th time. Column 0 is its pending input, and
                # column m the output of basis filter m.
                top, forward = state.shape[1], 0.0
                for n in range(_TERMS - 1, -1, -1):
                    before = state[n, 1]
                    new = state[n, 1] = (1 - ALPHA**2) * state[n, 0] + ALPHA * before
                    power = b[1] * new if top == 2 else 0.0
                    for m in range(2, top):
                        old = state[n, m]
                        new = state[n, m] = (before + ALPHA * old) - ALPHA * new
                        power += b[m] * new
                        before = old
                    if n + 1 < _TERMS:
                        state[n + 1, 0] = power
                    forward += _PADE[n] * power
                    x += _PADE[n] * (-power if n % 2 else power)
                state[0, 0] = x
                x += forward
            sound[t] = x
            gain *= growth
            for m in range(1, ORDER + 1):
                b[m] += slope[m]
        previous[:] = target
    return sound
