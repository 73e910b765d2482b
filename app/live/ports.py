"""What the engine asks of a source and of an output."""

from collections.abc import Sequence
from typing import Protocol

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Chunk, Layout

# Longer than the half-second bursts of a slow USB adapter. The sound has faded long before.
LOST_AFTER_S = 0.7


class Source(Protocol):
    layout: Layout

    def read(self, wanted: int, timeout_s: float) -> Chunk | None:
        """Wait for `wanted` samples or the timeout, and give what there is. None is the end."""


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
