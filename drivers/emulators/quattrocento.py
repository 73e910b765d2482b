"""A Quattrocento. Rate and channel count are the driver's to choose; filters are not applied."""

import logging

import numpy as np

from emgvoice.drivers.amplifiers.quattrocento import wire
from emgvoice.drivers.emulators.base import Device, Tape
from emgvoice.drivers.emulators.links import LOOPBACK, Link, Tcp
from emgvoice.drivers.streams.markers import TAKE_END, is_take_start
from emgvoice.drivers.streams.recording import Recording
from emgvoice.dsp.signals import Chunk

log = logging.getLogger(__name__)

# A real one's does not start at 0 either. This one wraps within the first second.
_FIRST_COUNT = 65_000
_TRIGGER_HIGH = 31767  # sic: as the transcription of the protocol has it
_MOST_OFFSET_UV = 8000  # about half of full scale


class Emulator(Device):
    """A Quattrocento on a loopback port. Its trigger is high during the recording's takes."""

    def __init__(self, recording: Recording, port: int = 0) -> None:
        super().__init__(recording)
        self._port, self._command = port, b""

    def link(self) -> Link:
        return Tcp(self._port)

    def options(self, address: str) -> list[str]:
        channels = self.recording.layout.channels
        inputs = next((count for count in wire.INPUTS if count >= channels), wire.INPUTS[-1])
        return ["--host", LOOPBACK, "--port", address, "--inputs", str(inputs)]

    def opened(self) -> None:
        self._command = b""

    def hear(self, content: bytes) -> bytes:
        """Start or stop on each 40-byte command with a right checksum. It never replies."""
        self._command += content
        while len(self._command) >= wire.COMMAND_BYTES:
            block = self._command[: wire.COMMAND_BYTES]
            self._command = self._command[wire.COMMAND_BYTES :]
            if wire.crc8(block) or not block[0] & 0x80:
                log.warning("Ignoring a command with a wrong checksum.")
            elif not block[0] & 1:
                self.tape = None
            elif self.tape is None:
                rate_hz, inputs = wire.RATES_HZ[block[0] >> 3 & 3], wire.INPUTS[block[0] >> 1 & 3]
                self.tape = Tape(self.recording, rate_hz, inputs, _MOST_OFFSET_UV)
                self._count, self._in_take = _FIRST_COUNT, False
        return b""

    def packets(self, chunk: Chunk) -> list[bytes]:
        assert self.tape is not None
        count, inputs = chunk.samples.shape
        frames = np.zeros((count, inputs + wire.EXTRAS), "<i2")
        frames[:, :inputs] = np.clip(np.round(chunk.samples / wire.UV_PER_COUNT), -32768, 32767)
        frames[:, wire.COUNTER] = np.arange(self._count, self._count + count).astype("<i2")
        frames[:, wire.TRIGGER] = self._in_take * _TRIGGER_HIGH
        for at, text in chunk.markers:
            if text == TAKE_END or is_take_start(text):
                self._in_take = text != TAKE_END
                row = count - 1 - round((chunk.taken_at - at) * self.tape.rate_hz)
                frames[row:, wire.TRIGGER] = self._in_take * _TRIGGER_HIGH
        frames[:, wire.FREE_SPACE] = 32767
        if self.recording.layout.simulated:
            frames[:, -2:] = wire.SIMULATED_SIGN
        self._count += count
        return [frame.tobytes() for frame in frames]
