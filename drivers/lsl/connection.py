"""A connection to one LSL stream, which comes back by itself after a loss."""

import logging
import math
import time
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emgvoice.drivers.lsl import discovery
from emgvoice.drivers.streams.description import Description
from emgvoice.drivers.system.libraries import pylsl
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_

log = logging.getLogger(__name__)

_CONNECT_S = 2.0
# A sender that vanishes without closing its socket raises nothing.
_DOUBT_AFTER_S = 5.0
# Once packets were lost, on a network or to a reader that stood still, TCP may wait a minute before
# it tries again. A recorder waits with it, and loses nothing. Speech needs a new connection.
_LIVE_DOUBT_S = 0.65
_STALL_S = 2.0  # a reader that was away for this long stood still
_SHAKEN_FOR_S = 5.0  # for this long after that, a local sender is doubted as soon as a remote one


class Connection:
    """An LSL inlet that reconnects to the same sender. `openings` counts its starts.

    Args:
        stream: What a search has found.
        buffer_s: How much LSL keeps for a slow reader.
        our_clock: Move stamps from another computer to this one's LSL clock.
        live: Rather lose samples than wait for them.
    """

    def __init__(
        self, stream: Any, buffer_s: int, *, our_clock: bool = False, live: bool = False
    ) -> None:
        self._lsl = pylsl()
        self._failures = (self._lsl.util.LostError, self._lsl.util.TimeoutError)
        self.sender, self._buffer_s = discovery.Sender.of(stream), buffer_s
        self._remote, self._refused = not self.sender.is_local, False
        self._flags = self._lsl.proc_clocksync if our_clock and self._remote else 0
        self._inlet: Any = None
        self.openings, self._live = 0, live
        self._pulled_at, self._shaken_until = math.inf, 0.0
        try:
            self.description = self._connect(stream)
        except self._failures as error:
            raise EmgvoiceError(
                N_("The stream '{name}' is visible but does not answer."),
                values={"name": stream.name()},
                cure=N_("Restart its sender, and check that no firewall blocks ports 16572-16604."),
            ) from error
        self._nothing = np.empty((0, len(self.description.channels))), np.empty(0)

    def _connect(self, stream: Any) -> Description:
        # liblsl's own recovery ignores a changed rate, and a reopened inlet may stay silent.
        inlet = self._lsl.StreamInlet(
            stream, max_buflen=self._buffer_s, recover=False, processing_flags=self._flags
        )
        try:
            description = Description.from_xml(inlet.info(_CONNECT_S).as_xml())
        except ValueError as error:
            raise EmgvoiceError(
                N_("The stream '{name}' describes itself wrongly ({reason})."),
                values={"name": stream.name(), "reason": error},
                cure=N_("Check its sender's settings."),
            ) from error
        self._inlet, self._uid, self._opened = inlet, stream.uid(), False
        return description

    def _reconnect(self) -> None:
        """Only to the same sender: a stranger's stream must not speak for the person."""
        old = self.description
        named = discovery.look_for(old.name)
        named = [s for s in named if discovery.outline(s).is_events == old.is_events]
        streams = self.sender.among(named)
        if named and not (streams or self._refused):
            log.warning("%s", self.sender.refusal(named[0]))
            self._refused = True
        if len(streams) == 1 and _form(new := self._connect(streams[0])) != _form(old):
            self.close()
            raise EmgvoiceError(
                N_(
                    "The stream '{name}' came back with other channels, rate or unit ({count} "
                    "channels at {rate_hz:g} Hz)."
                ),
                values={"name": old.name, "count": len(new.channels), "rate_hz": new.rate_hz},
                cure=N_("Check the sender's settings and start again."),
            )

    def open(self) -> None:
        """Subscribe, so that samples queue from now on. Otherwise the first pull does it."""
        try:
            if self._inlet is not None and not self._opened:
                self._inlet.open_stream(_CONNECT_S)
                self._opened, self._heard_at = True, time.perf_counter()
                self.openings += 1
        except self._failures:
            self.close()

    def pull(self, timeout_s: float, least: int, most: int) -> tuple[NDArray[Any], Floats]:
        """Wait up to `timeout_s` for `least` samples, and take no more than `most`.

        Gives values as (samples, channels) and their LSL stamps; empty while the sender is away.
        """
        before, self._pulled_at = self._pulled_at, time.perf_counter()
        if self._pulled_at - before > _STALL_S + timeout_s:
            self._shaken_until = self._pulled_at + _SHAKEN_FOR_S
        try:
            self.open()
            if self._inlet is None:
                self._reconnect()
                return self._nothing
            values, stamps = self._inlet.pull_chunk(
                timeout_s, most, min_samples=min(least, most), as_numpy=True
            )
        except self._failures:
            self.close()
            return self._nothing
        if len(stamps):
            self._heard_at = time.perf_counter()
            return values, stamps
        if not self.description.is_events and self._has_gone():
            self.close()
        return self._nothing

    def _has_gone(self) -> bool:
        now = time.perf_counter()
        if self._live and (self._remote or now < self._shaken_until):
            return now - self._heard_at > _LIVE_DOUBT_S
        if now - self._heard_at < _DOUBT_AFTER_S:
            return False
        self._heard_at = now
        # One on this computer that still answers is only pausing.
        return self._remote or all(stream.uid() != self._uid for stream in discovery.visible())

    @property
    def is_open(self) -> bool:
        """Whether the sender is still connected, and so still holds what has not arrived."""
        return self._inlet is not None

    def close(self) -> None:
        """Drop the inlet. A later pull would connect again."""
        self._inlet = None  # pylsl ends an inlet's threads when the object goes


def _form(description: Description) -> Description:
    """Without what may change when a sender starts again."""
    channels = tuple(replace(channel, facts=()) for channel in description.channels)
    return replace(description, channels=channels, source_id="", facts=())
