"""A clock for telling what has gone stale: it runs on while the computer sleeps."""

import sys
import time


def elapsed_s() -> float:
    """Seconds from some fixed moment, counting sleep.

    On Linux and macOS, `time.perf_counter` stands still in sleep.
    """
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.perf_counter()


class SleepWatch:
    """Notices that a loop has stood still for over `longest_s`, as when the computer slept."""

    def __init__(self, longest_s: float) -> None:
        self._longest_s, self._awake_at = longest_s, elapsed_s()

    def has_slept(self) -> bool:
        """Whether over `longest_s` has passed since the last call. Call it on every turn."""
        before, self._awake_at = self._awake_at, elapsed_s()
        return self._awake_at - before > self._longest_s
