"""Between LSL's clock and `time.perf_counter`, which the rest of emgvoice keeps time by."""

import time

from emgvoice.drivers.system.libraries import pylsl

_SAME_S = 0.001  # clocks that agree this closely are one


def lsl_ahead_s() -> float:
    """LSL's clock minus `time.perf_counter`. Exactly 0 where they are one clock, as on Linux."""
    before, theirs, after = time.perf_counter(), pylsl().local_clock(), time.perf_counter()
    same = before - _SAME_S < theirs < after + _SAME_S
    return 0.0 if same else float(theirs - (before + after) / 2)
