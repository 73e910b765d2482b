"""An LSL stream as a live source: its signal channels, and fresh samples only."""

import threading
import time

from emgvoice.drivers.lsl import discovery
from emgvoice.drivers.lsl.clock import lsl_ahead_s
from emgvoice.drivers.lsl.connection import Connection
from emgvoice.drivers.lsl.freshness import Freshness
from emgvoice.drivers.streams.channels import pick_signals
from emgvoice.dsp.signals import Chunk, Layout

_BUFFER_S = 10
# A least age under this shows that the sender stamps by our own clock.
_SAME_CLOCK_S = 0.1


class Inlet:
    """Reads the stream of that name. `unit` and `rate_hz` serve one that doesn't state its own."""

    def __init__(
        self,
        name: str,
        unit: str | None = None,
        cancel: threading.Event | None = None,
        patience_s: float = discovery.PATIENCE_S,
        rate_hz: float | None = None,
    ) -> None:
        stream = discovery.find(name, cancel or threading.Event(), patience_s)
        self._connection = Connection(stream, _BUFFER_S, live=True)
        self.description = about = self._connection.description
        self.sender = self._connection.sender
        self._rate_hz = about.steady_rate_hz(rate_hz)
        title = discovery.PREFIX + about.name
        self._signals = signals = pick_signals(title, about.channels, unit)
        self.layout = Layout(title, signals.labels, self._rate_hz, signals.unit, about.simulated)
        self._freshness, self._opening, self._taken_at = Freshness(), 0, 0.0

    def read(self, wanted: int, timeout_s: float) -> Chunk:
        """Wait for `wanted` samples and take all there are. Empty while the sender is away."""
        # liblsl would wake this thread for every sample on the way.
        due_in_s = self._taken_at + (wanted - 1) / self._rate_hz - time.perf_counter()
        if due_in_s > 0:
            time.sleep(min(due_in_s, timeout_s))
        samples, stamps = self._connection.pull(timeout_s, wanted, round(self._rate_hz) + 1)
        if self._opening != self._connection.openings:
            self._freshness, self._opening = Freshness(), self._connection.openings
        now = time.perf_counter()
        lsl_now = now + lsl_ahead_s()
        stale = self._freshness.stale(stamps, lsl_now)
        if not len(stamps):
            return Chunk(self._signals(samples), now)
        age_s, least_s = lsl_now - stamps[-1], self._freshness.least_age_s
        if not 0 <= least_s < _SAME_CLOCK_S:
            age_s -= least_s
        self._taken_at = now - age_s
        return Chunk(self._signals(samples[stale:]), self._taken_at, stale)

    def close(self) -> None:
        """Disconnect from the sender."""
        self._connection.close()
