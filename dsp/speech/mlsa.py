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
        self._first_stage = np.zeros((2, _TERMS))
        self._second_stage = np.zeros((ORDER + 1, _TERMS))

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
def _close_loop(x: float, powers: Floats, inputs: Floats) -> float:
    """Combine the outputs of F, F², … into exp(F), and queue each one's next input."""
    forward = 0.0
    for term in range(_TERMS):
        weighted = _PADE[term] * powers[term]
        x += weighted if term % 2 == 0 else -weighted
        forward += weighted
    inputs[0] = x
    for term in range(1, _TERMS):
        inputs[term] = powers[term - 1]
    return x + forward


@kernel
def _filter(
    excitation: Floats, cepstra: Floats, previous: Floats, first: Floats, second: Floats
) -> Floats:
    # Row 0 of a stage holds its pending inputs, row m the output of basis filter m.
    sound = np.empty(len(cepstra) * HOP)
    powers, before = np.empty(_TERMS), np.empty(_TERMS)
    first_inputs, second_inputs = first[0], second[0]
    for frame in range(len(cepstra)):
        target = _stable_coefficients(cepstra[frame])
        b = target.copy() if np.isnan(previous[0]) else previous.copy()
        slope = (target - b) / HOP
        for t in range(frame * HOP, (frame + 1) * HOP):
            for term in range(_TERMS):
                first[1, term] = (1 - ALPHA**2) * first[0, term] + ALPHA * first[1, term]
                powers[term] = b[1] * first[1, term]
            x = _close_loop(excitation[t] * np.exp(b[0]) + TINY, powers, first_inputs)
            for term in range(_TERMS):
                before[term] = second[1, term]
                second[1, term] = (1 - ALPHA**2) * second[0, term] + ALPHA * second[1, term]
                powers[term] = 0.0
            for m in range(2, ORDER + 1):
                for term in range(_TERMS):
                    old = second[m, term]
                    new = before[term] + ALPHA * (old - second[m - 1, term])
                    second[m, term], before[term] = new, old
                    powers[term] += b[m] * new
            sound[t] = _close_loop(x, powers, second_inputs)
            for m in range(ORDER + 1):
                b[m] += slope[m]
        previous[:] = target
    return sound
