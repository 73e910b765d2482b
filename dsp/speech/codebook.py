"""Speech from a codebook of recorded frames: smoothing, and overlap-add (Lam 2006)."""

from collections import Counter, deque

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import HOP

# A recorded piece lasts 22.5 ms, and shares a quarter with each neighbour.
PIECE = 360
_OVERLAP = 90
_RISE = np.sin(np.pi / 2 * (np.arange(_OVERLAP) + 0.5) / _OVERLAP) ** 2
_TAPER = np.concatenate([_RISE, np.ones(PIECE - 2 * _OVERLAP), _RISE[::-1]])
_SPAN = 9  # hops that the majority filter and the trigger each look at
_MAJORITY = 8  # of those, how many must agree
# A clean change of code gets through the majority's middle, and then the whole trigger.
SMOOTHING_LAG_HOPS = _SPAN // 2 + _SPAN - 1


class Smoother:
    """Steadies a stream of codes, one a hop.

    A majority filter mends single codes. A trigger then holds each until another is steady.
    """

    def __init__(self, first: int) -> None:
        self._given, self._mended = (deque([first] * _SPAN, _SPAN) for _ in range(2))
        self._held = first

    def __call__(self, code: int) -> int:
        self._given.append(code)
        commonest, count = Counter(self._given).most_common(1)[0]
        self._mended.append(commonest if count >= _MAJORITY else self._given[_SPAN // 2])
        if len(set(self._mended)) == 1:
            self._held = self._mended[0]
        return self._held


class Codebook:
    """Plays the recorded piece of sound whose speech frame is nearest to the predicted one.

    `frames` is (codes, WIDTH), and `pieces` is (codes, PIECE) at 16 kHz.
    """

    def __init__(self, frames: Floats, pieces: Floats, *, smoothed: bool) -> None:
        self._frames, self._pieces = frames, pieces * _TAPER
        self._smoother = Smoother(int(frames[:, 0].argmin())) if smoothed else None
        self._waiting = np.zeros(_OVERLAP)

    def __call__(self, frames: Floats) -> tuple[Floats, Floats]:
        """(frames, WIDTH) to sound (frames · HOP,), and the codebook's frames that were chosen."""
        codes = np.abs(frames[:, None] - self._frames).sum(axis=2).argmin(axis=1).tolist()
        if self._smoother:
            codes = list(map(self._smoother, codes))
        sound = np.empty((len(codes), HOP))
        for hop, code in zip(sound, codes, strict=True):
            if len(self._waiting) < HOP + _OVERLAP:
                self._waiting = np.pad(self._waiting, (0, PIECE - _OVERLAP))
                self._waiting[-PIECE:] += self._pieces[code]
            hop[:], self._waiting = self._waiting[:HOP], self._waiting[HOP:]
        return sound.ravel(), self._frames[codes]
