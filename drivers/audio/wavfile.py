"""Sound into a WAV file, as it is made."""

import io
import struct
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from emgvoice.dsp.errors import file_errors
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import HOP, RATE_HZ
from emgvoice.dsp.speech.level import CEILING, dying_echo

_PIECE = 1 << 20  # a long sound is not copied whole


# The header names the program, which tells its own sound from a recording that must be kept.
_SOFTWARE = b"emgvoice speech\0"
_FORMAT = b"WAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 1, RATE_HZ, 2 * RATE_HZ, 2, 16)
_INFO = b"LIST" + struct.pack("<I8sI", 12 + len(_SOFTWARE), b"INFOISFT", len(_SOFTWARE)) + _SOFTWARE
_LARGEST = 2**32 - 1  # the header's sizes have 32 bits
_CEILING_COUNTS = round(CEILING * 32767)


def is_speech_output(path: Path) -> bool:
    """Whether a `WavFile` wrote this file."""
    with path.open("rb") as file:
        return file.read(8 + len(_FORMAT) + len(_INFO))[8:] == _FORMAT + _INFO


def may_be_unnamed_output(path: Path) -> bool:
    """Whether it could be from version 0.1, whose WAV files did not name the program.

    Those keep under the limiter's ceiling. A voice begins with a hop of digital silence, and typed
    text fades in from nothing and reaches the ceiling. A microphone's sound does neither.
    """
    with path.open("rb") as file:
        if file.read(44)[8:40] != _FORMAT + b"data":
            return False
        sound = np.abs(np.fromfile(file, "<i2", _PIECE).astype(int))
    peak = sound.max(initial=0)
    silent = 1 if peak == _CEILING_COUNTS else HOP
    return not sound[:silent].any() and 0 < peak <= _CEILING_COUNTS


class WavFile:
    """16 kHz mono, at most `seconds` long. The header is right after every write.

    libsndfile fills in the header only on closing, and so would leave a file of no length behind a
    crash. The standard library's writer cannot name the program.
    """

    underruns = 0
    delays_s: Sequence[float] = ()

    def __init__(self, path: Path, seconds: float | None = None) -> None:
        self._path = path
        self._room = None if seconds is None else round(seconds * RATE_HZ)
        self._last: Floats = np.zeros(0)
        with file_errors("write", path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("wb")
            # A pipe cannot be told its length afterwards, so it is promised all there could be.
            self._bytes = 0 if self._file.seekable() else _LARGEST
            self._file.write(self._header())

    def _header(self) -> bytes:
        head = _FORMAT + _INFO + b"data" + struct.pack("<I", min(self._bytes, _LARGEST))
        return b"RIFF" + struct.pack("<I", min(len(head) + self._bytes, _LARGEST)) + head

    def wait_until_ready(self) -> None:
        """A file is always ready."""

    def is_working(self) -> bool:
        return True

    def write(self, sound: Floats, taken_at: float = 0.0) -> None:
        """Append the sound as 16-bit samples. What exceeds `seconds` is left out."""
        self._last = sound[-HOP:]
        if self._room is not None:
            sound = sound[: self._room]
            self._room -= len(sound)
        with file_errors("write", self._path):
            for start in range(0, len(sound), _PIECE):
                piece = np.round(sound[start : start + _PIECE] * 32767)
                self._bytes += self._file.write(piece.astype("<i2").tobytes())
            if self._file.seekable():
                self._file.seek(0)
                self._file.write(self._header())
                self._file.seek(0, io.SEEK_END)

    def pause(self, seconds: float) -> None:
        """Fade out, and keep the file in step with time while there is no sound."""
        gap = np.zeros(round(seconds * RATE_HZ))
        gap[: len(self._last)] = dying_echo(self._last)[: len(gap)]
        self.write(gap)
        self._last = np.zeros(0)

    def close(self) -> None:
        """Release the file, whose header is already right."""
        with file_errors("write", self._path):
            self._file.close()
