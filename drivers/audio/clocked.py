"""A simulated sound device, for measuring delay on a machine that has no real one."""

import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from emgvoice.drivers.audio.buffer import MARGIN_S, PlayBuffer
from emgvoice.dsp.kernel import Floats

_RATE_HZ = 48_000
_BLOCK = 128  # samples for each simulated callback


class ClockedOutput:
    """A thread that empties the real play buffer at a sound card's pace, and discards the sound."""

    def __init__(self, margin_s: float = MARGIN_S) -> None:
        self._buffer = PlayBuffer(_RATE_HZ, margin_s)
        self._stop = threading.Event()
        self._pool = ThreadPoolExecutor(1, "simulated device")
        self._playing = self._pool.submit(self._play)

    def _play(self) -> None:
        out, due = np.empty(_BLOCK, np.float32), time.perf_counter()
        while not self._stop.is_set():
            self._buffer.fill(out)
            due += _BLOCK / _RATE_HZ
            time.sleep(max(due - time.perf_counter(), 0))

    @property
    def underruns(self) -> int:
        return self._buffer.underruns

    @property
    def delays_s(self) -> Sequence[float]:
        return self._buffer.delays_s

    def wait_until_ready(self) -> None:
        """It is ready at once."""

    def is_working(self) -> bool:
        return not self._playing.done()

    def write(self, sound: Floats, taken_at: float) -> None:
        self._buffer.write(sound, taken_at)

    def pause(self, seconds: float) -> None:
        """Nothing to do: the device keeps its own time."""

    def close(self) -> None:
        """End the thread, and raise its error if it had one."""
        self._stop.set()
        self._pool.shutdown()
        self._playing.result()
