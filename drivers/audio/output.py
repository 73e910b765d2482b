"""What every place for sound offers: a speaker, a file, or a mixer in front of either."""

from collections.abc import Sequence
from typing import Protocol

from emgvoice.dsp.kernel import Floats


class Output(Protocol):
    @property
    def underruns(self) -> int: ...

    @property
    def delays_s(self) -> Sequence[float]: ...

    def wait_until_ready(self) -> None: ...

    def is_working(self) -> bool: ...

    def write(self, sound: Floats, taken_at: float) -> None:
        """Take 16 kHz sound, whose oldest EMG sample was taken at that `time.perf_counter`."""

    def pause(self, seconds: float) -> None:
        """Learn that this much time has no sound."""
