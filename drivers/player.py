"""A recording, handed out at the pace at which it was recorded."""

import time

import numpy as np

from emgvoice.dsp.signals import Chunk, Signal

# What a reader has not fetched after this long is lost, as it would be on an amplifier.
_KEPT_S = 0.5


class Player:
    """Times samples by their count since the first read, so that the rate never drifts."""

    def __init__(self, signal: Signal, *, loop: bool = False, speed: float = 1.0) -> None:
        self.layout = signal.layout
        self._samples = signal.samples
        self._rate_hz = signal.layout.known_rate_hz() * speed
        self._end = np.inf if loop else len(signal.samples)
        self._started: float | None = None
        self._given = 0

    def read(self, wanted: int, timeout_s: float) -> Chunk | None:
        """Wait until `wanted` samples are due, or the time is up. None after the last sample."""
        if self._given >= self._end:
            return None
        if self._started is None:
            self._started = time.perf_counter()
        due_at = self._started + min(self._given + wanted, self._end) / self._rate_hz
        time.sleep(min(max(due_at - time.perf_counter(), 0.0), timeout_s))
        due = int(min((time.perf_counter() - self._started) * self._rate_hz, self._end))
        late = due - self._given > wanted + _KEPT_S * self._rate_hz
        first = due - wanted if late else self._given
        dropped, self._given = first - self._given, due
        samples = self._samples[np.arange(first, due) % len(self._samples)]
        return Chunk(samples, self._started + due / self._rate_hz, dropped)

    def close(self) -> None:
        self._end = 0
