"""A board that resets when its port opens, greets, and prints a line of counts for each sample."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from emgvoice.drivers.amplifiers.serial.wire import Converter
from emgvoice.drivers.emulators.base import Device, Tape
from emgvoice.drivers.emulators.links import Link, Terminal
from emgvoice.drivers.streams.markers import SIMULATED
from emgvoice.drivers.streams.recording import Recording, in_microvolts
from emgvoice.drivers.streams.resampling import mended, resampled
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Chunk

_BOOT_S = 0.2
_ENVELOPE_HZ = 20  # as SparkFun's first MyoWare example prints it
_ENVELOPE_GAIN = 30  # applied to the rectified signal


class Emulator(Device):
    """An Arduino sketch on a pseudo-terminal at `port`.

    With `envelope`, it is a MyoWare on its default output, read 20 times a second.
    """

    def __init__(
        self,
        recording: Recording,
        port: Path | None = None,
        bits: int = Converter.bits,
        volts: float = Converter.volts,
        gain: float = Converter.gain,
        envelope: bool = False,
    ) -> None:
        super().__init__(_envelope(in_microvolts(recording)) if envelope else recording)
        self._path, self._converter = port, Converter(bits, volts, gain)
        self._centre = 0 if envelope else 2 ** (bits - 1)
        self._boot_at = np.inf

    def link(self) -> Link:
        return Terminal(self._path)

    def options(self, address: str) -> list[str]:
        bits, volts, gain = self._converter.bits, self._converter.volts, self._converter.gain
        return ["--port", address, *f"--bits {bits} --volts {volts:g} --gain {gain:g}".split()]

    def opened(self) -> None:
        """Reset, as many boards do when their port is opened."""
        self.tape, self._boot_at = None, time.perf_counter() + _BOOT_S

    def power_off(self) -> None:
        self.opened()

    def hear(self, content: bytes) -> bytes:
        """Ignore all input. Once booted, print a greeting and start the tape."""
        if time.perf_counter() < self._boot_at:
            return b""
        layout, most_uv = self.recording.layout, self._centre * self._converter.uv_per_count / 2
        self.tape = Tape(self.recording, layout.known_rate_hz(), layout.channels, most_uv or np.inf)
        self._boot_at = np.inf
        return f"{SIMULATED if layout.simulated else 'EMG sensor ready'}\r\n".encode()

    def packets(self, chunk: Chunk) -> list[bytes]:
        counts = np.round(chunk.samples / self._converter.uv_per_count) + self._centre
        rows = np.clip(counts, 0, 2**self._converter.bits - 1).astype(int).tolist()
        return [f"{','.join(map(str, row))}\r\n".encode() for row in rows]


def _envelope(source: Recording) -> Recording:
    offsets = mended(source.read(0, min(source.length, source.block_length))).mean(axis=0)

    def rectified(start: int, stop: int) -> Floats:
        return np.asarray(_ENVELOPE_GAIN * np.abs(source.read(start, stop) - offsets))

    return resampled(replace(source, read=rectified), _ENVELOPE_HZ)
