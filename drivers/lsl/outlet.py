"""Publishing a signal on LSL."""

import math
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from emgvoice.drivers.libraries import pylsl
from emgvoice.drivers.player import Player
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout

_PUSH_EVERY_S = 0.005
_BUFFER_S = 10
_LINGER_S = 0.3


class Outlet:
    """An EMG stream in microvolts, or in counts if the layout has no unit."""

    def __init__(self, name: str, layout: Layout) -> None:
        if not name.strip():
            raise EmgvoiceError("A stream needs a name. Give one with --name.")
        lsl = pylsl()
        rate_hz = layout.known_rate_hz()
        info = lsl.StreamInfo(name, "EMG", layout.channels, rate_hz, "float32", f"emgvoice:{name}")
        channels = info.desc().append_child("channels")
        for label in layout.labels:
            channel = channels.append_child("channel")
            channel.append_child_value("label", label)
            channel.append_child_value("unit", "microvolts" if layout.unit else "counts")
            channel.append_child_value("type", "EMG")
        if layout.simulated:
            info.desc().append_child_value("simulated", "true")
        self._scale = MICROVOLTS_PER[layout.unit] if layout.unit else 1.0
        self._outlet = lsl.StreamOutlet(info, max_buffered=_BUFFER_S)

    @property
    def has_listener(self) -> bool:
        return bool(self._outlet.have_consumers())

    def push(self, samples: Floats) -> None:
        """Send (samples, channels); the last one is stamped with the present time."""
        self._outlet.push_chunk(samples * self._scale)

    def close(self) -> None:
        self._outlet = None  # pylsl withdraws a stream when the object goes


def broadcast(
    player: Player,
    outlet: Outlet,
    stop: threading.Event,
    wait_s: float,
    every_s: float = _PUSH_EVERY_S,
) -> None:
    """Play to the end or until stopped, after waiting up to `wait_s` for a first listener."""
    try:
        deadline = time.monotonic() + wait_s
        while not outlet.has_listener and time.monotonic() < deadline and not stop.wait(0.005):
            pass
        wanted = max(1, int(every_s * player.layout.known_rate_hz()))
        while not stop.is_set() and (chunk := player.read(wanted, 0.1)):
            outlet.push(chunk.samples)
        stop.wait(_LINGER_S)  # closing discards what listeners have not yet taken
    finally:
        outlet.close()


@contextmanager
def broadcasting(player: Player, name: str, every_s: float = _PUSH_EVERY_S) -> Iterator[None]:
    """Broadcast in the background, from the first listener on. A failure is raised on leaving."""
    outlet, stop = Outlet(name, player.layout), threading.Event()
    with ThreadPoolExecutor(1, "broadcast") as pool:
        sending = pool.submit(broadcast, player, outlet, stop, math.inf, every_s)
        try:
            yield
        finally:
            stop.set()
            sending.result()
