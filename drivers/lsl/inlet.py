"""An LSL stream as a live source: fresh samples only, and back by itself after a loss."""

import threading
import time
from typing import Any

import numpy as np

from emgvoice.drivers.libraries import pylsl
from emgvoice.drivers.lsl import discovery
from emgvoice.drivers.lsl.freshness import Freshness
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Chunk, Layout, numbered_labels, parse_unit

_CONNECT_S = 2.0
_BUFFER_S = 10
# A sender that vanishes without closing its socket raises nothing.
_RECONNECT_AFTER_S = 5.0
# A least age under this shows that the sender stamps by our own clock.
_SAME_CLOCK_S = 0.1


class Inlet:
    """Reads the stream of that name. `unit` serves a stream that doesn't state its own."""

    def __init__(
        self,
        name: str,
        unit: str | None = None,
        cancel: threading.Event | None = None,
        patience_s: float = discovery.PATIENCE_S,
    ) -> None:
        self._lsl = pylsl()
        self._failures = (self._lsl.util.LostError, self._lsl.util.TimeoutError)
        self._name, self._unit = name, unit
        stream = discovery.find(name, cancel or threading.Event(), patience_s)
        self._host, self._source_id = stream.hostname(), stream.source_id()
        self._inlet: Any = None
        try:
            self.layout = self._connect(stream)
        except self._failures as error:
            raise EmgvoiceError(
                f"The stream '{name}' is visible but does not answer. Restart its sender, and "
                "check that no firewall blocks ports 16572-16604."
            ) from error
        self._rate_hz, self._taken_at = self.layout.known_rate_hz(), 0.0
        self._most = round(self._rate_hz) + 1
        self._nothing = np.empty((0, self.layout.channels))

    def _connect(self, stream: Any) -> Layout:
        # liblsl's own recovery ignores a changed rate, and a reopened inlet may stay silent.
        inlet = self._lsl.StreamInlet(stream, max_buflen=_BUFFER_S, recover=False)
        layout = _describe(inlet.info(_CONNECT_S), self._unit)
        self._inlet, self._opened = inlet, False
        self._freshness, self._heard_at = Freshness(), time.perf_counter()
        return layout

    def _reconnect(self) -> None:
        """Follow the same device or, as many senders pick a new id at each start, its namesake."""
        streams = [s for s in discovery.look_for(self._name) if s.hostname() == self._host]
        streams = [s for s in streams if s.source_id() == self._source_id] or streams
        if len(streams) != 1 or not discovery.is_signal(streams[0]):
            return
        layout = self._connect(streams[0])
        if layout != self.layout:
            raise EmgvoiceError(
                f"The stream '{self._name}' came back with other channels, rate or unit "
                f"({layout.channels} channels at {layout.rate_hz:g} Hz). "
                "Check the sender's settings and start again."
            )

    def read(self, wanted: int, timeout_s: float) -> Chunk:
        """Wait for `wanted` samples and take all there are. Empty while the sender is away."""
        try:
            if self._inlet is None:
                self._reconnect()
            else:
                return self._pull(wanted, timeout_s)
        except self._failures:
            self.close()
        return Chunk(self._nothing, time.perf_counter())

    def _pull(self, wanted: int, timeout_s: float) -> Chunk:
        if not self._opened:
            # Only now do samples queue, so a reader that is slow to get ready misses none.
            self._inlet.open_stream(_CONNECT_S)
            self._opened, self._heard_at = True, time.perf_counter()
        # liblsl would wake this thread for every sample on the way.
        due_in_s = self._taken_at + (wanted - 1) / self._rate_hz - time.perf_counter()
        if due_in_s > 0:
            time.sleep(min(due_in_s, timeout_s))
        samples, stamps = self._inlet.pull_chunk(
            timeout_s, self._most, min_samples=min(wanted, self._most), as_numpy=True
        )
        now, lsl_now = time.perf_counter(), self._lsl.local_clock()
        stale = self._freshness.stale(stamps, lsl_now)
        if not len(stamps):
            if now - self._heard_at > _RECONNECT_AFTER_S:
                self.close()
            return Chunk(self._nothing, now)
        self._heard_at = now
        age_s, least_s = lsl_now - stamps[-1], self._freshness.least_age_s
        if not 0 <= least_s < _SAME_CLOCK_S:
            age_s -= least_s
        self._taken_at = now - age_s
        return Chunk(samples[stale:], self._taken_at, stale)

    def close(self) -> None:
        self._inlet = None  # pylsl ends an inlet's threads when the object goes


def _describe(info: Any, unit: str | None) -> Layout:
    """The description comes only with an opened inlet, and any part of it may be absent."""
    name, labels, units = f"lsl:{info.name()}", [], set()
    channel = info.desc().child("channels").child("channel")
    for number in numbered_labels(info.channel_count()):
        labels.append(channel.child_value("label") or number)
        units.add(parse_unit(channel.child_value("unit")))
        channel = channel.next_sibling("channel")
    units.discard(None)
    if len(units) > 1:
        raise EmgvoiceError(
            f"The channels of {name} are in different units. Set the sender to one unit."
        )
    simulated = info.desc().child_value("simulated") == "true"
    return Layout(name, tuple(labels), info.nominal_srate(), next(iter(units), unit), simulated)
