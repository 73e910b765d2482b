"""Runs an emulated device on its link, with the faults that were asked for."""

import logging
import math
import threading
import time
from dataclasses import dataclass

from emgvoice.drivers.emulators.base import Device

log = logging.getLogger(__name__)

_IDLE_S = 0.005


@dataclass(frozen=True)
class Faults:
    """What an emulator does wrong on purpose. `drop` and `corrupt` count packets.

    Bursts go on all the time. Each other fault comes once in `every_s` of sending, in turn.
    """

    drop: int = 0
    corrupt: int = 0
    stall_s: float = 0.0
    disconnect_s: float = 0.0
    burst_s: float = 0.0
    every_s: float = 5.0


class Rig:
    """Carries bytes between a device and its link, and causes the faults.

    Other threads may read how many packets were `dropped` and `corrupted`.
    """

    def __init__(self, device: Device, faults: Faults) -> None:
        self.device, self.link, self._faults = device, device.link(), faults
        self.dropped = self.corrupted = 0
        amounts = {"drop": faults.drop, "corrupt": faults.corrupt}
        sizes = amounts | {"stall": faults.stall_s, "disconnect": faults.disconnect_s}
        self._turns = [name for name, size in sizes.items() if size]
        self._sent_s, self._turn, self._to_drop, self._to_corrupt = 0.0, 0, 0, 0
        self._waiting, self._held_until = bytearray(), 0.0

    def run(self, stop: threading.Event, seconds: float | None = None) -> None:
        """Serve until `stop` is set or the time is up, and then unplug the link."""
        end_at, connected, sending = time.perf_counter() + (seconds or math.inf), False, False
        try:
            while not stop.is_set() and time.perf_counter() < end_at:
                heard = self.link.receive()
                if heard is not None:
                    if not connected:
                        self.device.opened()
                    self._waiting += self.device.hear(heard)
                connected = heard is not None
                if sending != (self.device.tape is not None):
                    sending = not sending
                    log.info("The amplifier has %s.", "started" if sending else "stopped")
                self._play(stop)
                if not connected:
                    self._waiting.clear()
                self._deliver()
        finally:
            self.link.unplug()

    def _play(self, stop: threading.Event) -> None:
        if (tape := self.device.tape) is None:
            time.sleep(_IDLE_S)
            return
        chunk = tape.next()
        for packet in self.device.packets(chunk):
            if self._to_drop or len(self._waiting) > self.link.buffer_bytes:
                self._to_drop, self.dropped = max(self._to_drop - 1, 0), self.dropped + 1
            elif self._to_corrupt:
                self._to_corrupt, self.corrupted = self._to_corrupt - 1, self.corrupted + 1
                middle = len(packet) // 2
                self._waiting += packet[: middle - 1] + b"\xff" + packet[middle + 1 :]
            else:
                self._waiting += packet
        self._sent_s += len(chunk.samples) / tape.rate_hz
        if self._turns and self._sent_s * len(self._turns) >= self._faults.every_s:
            self._sent_s, self._turn = 0.0, self._turn + 1
            self._cause(self._turns[(self._turn - 1) % len(self._turns)], stop)

    def _cause(self, fault: str, stop: threading.Event) -> None:
        log.info("Fault: %s.", fault)
        if fault == "drop":
            self._to_drop = self._faults.drop
        elif fault == "corrupt":
            self._to_corrupt = self._faults.corrupt
        elif fault == "stall":
            self._held_until = time.perf_counter() + self._faults.stall_s
        else:
            self.link.unplug()
            self.device.power_off()
            self._waiting.clear()
            stop.wait(self._faults.disconnect_s)
            self.link.plug()

    def _deliver(self) -> None:
        now = time.perf_counter()
        if self._waiting and now >= self._held_until:
            del self._waiting[: self.link.send(self._waiting)]
            if not self._waiting and self.device.tape is not None:
                self._held_until = now + self._faults.burst_s
