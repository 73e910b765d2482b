"""The Quattrocento's command block and frames, after its configuration protocol v1.7."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

UV_PER_COUNT = 5e6 / 65536 / 150  # 5 V over 16 bits, behind a gain of 150
COMMAND_BYTES = 40
# In each of these five, the index of a value is its code in the command.
RATES_HZ = (512, 2048, 5120, 10240)
INPUTS = (96, 192, 288, 384)
DETECTIONS = ("monopolar", "differential", "bipolar")
HIGH_PASSES_HZ = (0.7, 10, 100, 200)
LOW_PASSES_HZ = (130, 500, 900, 4400)
EXTRAS = 24  # a frame is the EMG inputs, then 16 auxiliary ones and 8 accessory values
# Columns, counted from a frame's end.
COUNTER = -8  # unsigned 16 bits
TRIGGER = -7
FREE_SPACE = -5  # in the device's buffer
# What the emulator puts in the last two, reserved, values while its signal is simulated.
SIMULATED_SIGN = (0x4953, 0x554D)
_RUN = 8  # frames whose counters must step evenly before the alignment is trusted


def crc8(content: bytes) -> int:
    """The CRC-8/MAXIM checksum. It is 0 over a whole command that is intact."""
    crc = 0
    for byte in content:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0x8C if crc & 1 else 0)
    return crc


@dataclass(frozen=True)
class Setup:
    """The amplifier's settings. Detection mode and filters apply to all inputs alike."""

    rate_hz: int = 2048
    inputs: int = 96
    detection: str = "monopolar"
    high_pass_hz: float = 10
    low_pass_hz: float = 500

    def command(self, *, go: bool) -> bytes:
        """The 40 bytes that start or stop it. The decimator is on, as in the maker's script."""
        first = 0xC1 | RATES_HZ.index(self.rate_hz) << 3 | INPUTS.index(self.inputs) << 1
        each = HIGH_PASSES_HZ.index(self.high_pass_hz) << 4
        each |= LOW_PASSES_HZ.index(self.low_pass_hz) << 2 | DETECTIONS.index(self.detection)
        block = bytes([first if go else 0x80, 0, 0, *[0, 0, each] * 12])
        return block + bytes([crc8(block)])

    def labels(self) -> list[str]:
        """One for each input, named after its socket, IN or MULTIPLE IN: `IN1-1` to `MI4-64`."""
        quarters = self.inputs // INPUTS[0]
        return [
            f"{socket}{number + 1}-{pin + 1}"
            for socket, count, pins in (("IN", 2 * quarters, 16), ("MI", quarters, 64))
            for number in range(count)
            for pin in range(pins)
        ]


class Decoder:
    """Finds frames in a stream of bytes. They have no header, so only their counter can tell."""

    def __init__(self, setup: Setup) -> None:
        self._width = setup.inputs + EXTRAS
        # Whether the counter counts samples before or after the decimator is not documented.
        self._possible_steps = 1, RATES_HZ[-1] // setup.rate_hz
        self._bytes, self._step, self._locked = b"", 1, False
        self._last: int | None = None

    def push(self, content: bytes) -> list[tuple[NDArray[Any], int]]:
        """Runs of (frames, values) as int16, each with the number of frames lost before it."""
        self._bytes += content
        runs = []
        while self._locked or self._lock():
            count = len(self._bytes) // (2 * self._width)
            if not count:
                break
            frames = np.frombuffer(self._bytes, "<i2", count * self._width).reshape(count, -1)
            counters = frames[:, COUNTER].view("<u2")
            first = int(counters[0])
            gap = 0 if self._last is None else (first - self._last - self._step) % 65536
            wrong = np.flatnonzero(counters[1:] - counters[:-1] != self._step)
            good = 0 if gap and self._locked else int(wrong[0]) + 1 if len(wrong) else count
            if good:
                runs.append((frames[:good], gap // self._step))
                self._last, self._bytes = (
                    int(counters[good - 1]),
                    self._bytes[frames[:good].nbytes :],
                )
            self._locked = good == count
        return runs

    def _lock(self) -> bool:
        """Drop bytes until a run of well-counted frames comes first."""
        size = 2 * self._width
        usual = size + 2 * COUNTER
        while len(self._bytes) > _RUN * size:
            raw = np.frombuffer(self._bytes, "u1", _RUN * size + 1).astype("u2")
            words = (raw[:-1] | raw[1:] << 8).reshape(_RUN, size)
            steps = words[1:] - words[:-1]
            steady = (steps == steps[0]).all(axis=0) & np.isin(steps[0], self._possible_steps)
            if not steady.any():
                self._bytes = self._bytes[size:]
                continue
            # A signal may rise as steadily. The counter is the one that goes on from before.
            places = np.flatnonzero(steady)
            if self._last is None:
                place = usual if steady[usual] else int(places[0])
            else:
                place = int(places[(words[0, places] - np.uint16(self._last)).argmin()])
            self._step = int(steps[0, place])
            if place != usual:
                # What precedes this counter is the damaged frame.
                self._bytes = self._bytes[place - 2 * COUNTER :]
            return True
        return False
