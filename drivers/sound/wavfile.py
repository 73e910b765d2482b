"""Sound into a WAV file, as it is made."""

import wave
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from emgvoice.dsp.errors import file_errors
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import HOP, RATE_HZ
from emgvoice.dsp.speech.level import dying_echo

_PIECE = 1 << 20  # a long sound is not copied whole


class WavFile:
    """16 kHz mono, at most `seconds` long. The header is right after every write.

    The standard library writes it because libsndfile fills in the header only on closing, and
    so would leave a file of no length behind a crash.
    """

    underruns = 0
    delays_s: Sequence[float] = ()

    def __init__(self, path: Path, seconds: float | None = None) -> None:
        self._path = path
        self._room = None if seconds is None else round(seconds * RATE_HZ)
        self._last: Floats = np.zeros(0)
        with file_errors("write", path), ExitStack() as opened:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._wave = opened.enter_context(
                wave.open(opened.enter_context(path.open("wb")), "wb")
            )
            self._wave.setparams((1, 2, RATE_HZ, 0, "NONE", ""))
            self._opened = opened.pop_all()

    def wait_until_ready(self) -> None:
        """A file is always ready."""

    def is_working(self) -> bool:
        return True

    def write(self, sound: Floats, taken_at: float = 0.0) -> None:
        self._last = sound[-HOP:]
        if self._room is not None:
            sound = sound[: self._room]
            self._room -= len(sound)
        with file_errors("write", self._path):
            for start in range(0, len(sound), _PIECE):
                piece = np.round(sound[start : start + _PIECE] * 32767)
                self._wave.writeframes(piece.astype(np.int16).tobytes())

    def pause(self, seconds: float) -> None:
        """Fade out, and keep the file in step with time while there is no sound."""
        gap = np.zeros(round(seconds * RATE_HZ))
        gap[: len(self._last)] = dying_echo(self._last)[: len(gap)]
        self.write(gap)
        self._last = np.zeros(0)

    def close(self) -> None:
        with file_errors("write", self._path):
            self._opened.close()
