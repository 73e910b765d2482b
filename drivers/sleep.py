"""A clock for telling what has gone stale: it runs on while the computer sleeps."""

import sys
import time


def elapsed_s() -> float:
    """From some fixed moment. On Linux and macOS, `time.perf_counter` stands still in sleep."""
    if sys.platform == "linux":
        return time.clock_gettime(time.CLOCK_BOOTTIME)
    if sys.platform == "darwin":
        return time.clock_gettime(time.CLOCK_MONOTONIC)
    return time.perf_counter()
