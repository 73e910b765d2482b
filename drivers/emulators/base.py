"""The interface of an emulated device, through which the rig runs it."""

from abc import ABC, abstractmethod

import numpy as np

from emgvoice.drivers.emulators.links import Link
from emgvoice.drivers.streams.player import Player
from emgvoice.drivers.streams.recording import Recording, in_microvolts
from emgvoice.drivers.streams.resampling import mended, resampled
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Chunk

_TICK_S = 0.002  # of samples that are sent at a time


class Tape:
    """A recording in µV, looped at the device's rate, with its channels repeated to fill it.

    An offset beyond `most_offset_uv` is removed, as the device's input filter would.
    """

    def __init__(
        self, recording: Recording, rate_hz: float, channels: int, most_offset_uv: float = np.inf
    ) -> None:
        source = resampled(in_microvolts(recording), rate_hz)
        offsets = mended(source.read(0, min(source.length, round(rate_hz) + 1))).mean(axis=0)
        offsets[np.abs(offsets) <= most_offset_uv] = 0

        def read(start: int, stop: int) -> Floats:
            return np.asarray(mended(source.read(start, stop)) - offsets)

        unbroken = Recording(source.layout, source.length, read, source.markers)
        self._player = Player(unbroken, loop=True, lossless=True)
        self._columns = np.arange(channels) % source.layout.channels
        self.rate_hz = rate_hz

    def next(self) -> Chunk:
        """Wait a moment, and give the (samples, channels) in µV that are due."""
        chunk = self._player.read(max(round(_TICK_S * self.rate_hz), 1), 5 * _TICK_S)
        assert chunk is not None
        return Chunk(chunk.samples[:, self._columns], chunk.taken_at, markers=chunk.markers)


class Device(ABC):
    """An amplifier's side of its wire protocol.

    It sends while it has a `tape`. Each start plays the recording from its beginning.
    """

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.tape: Tape | None = None

    @abstractmethod
    def link(self) -> Link:
        """Make the TCP port or pseudo-terminal at which drivers find it."""

    @abstractmethod
    def options(self, address: str) -> list[str]:
        """The options with which `emgvoice stream` reads it at that address."""

    @abstractmethod
    def hear(self, content: bytes) -> bytes:
        """Take in part of a command, or nothing, and give any reply."""

    @abstractmethod
    def packets(self, chunk: Chunk) -> list[bytes]:
        """Encode the tape's samples for the wire. Faults drop or damage whole packets."""

    def opened(self) -> None:  # noqa: B027
        """A program has connected."""

    def power_off(self) -> None:
        """Stop sending, as when the cable is pulled."""
        self.tape = None
