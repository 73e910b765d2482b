"""Feeds queued speech to an output at the pace of the clock, with silence in between."""

import threading
import time
from collections import deque
from contextlib import closing

import numpy as np

from emgvoice.app.live.ports import Output
from emgvoice.drivers import sleep
from emgvoice.drivers.background import in_background
from emgvoice.drivers.sound.speaker import Speaker
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import HOP, RATE_HZ
from emgvoice.dsp.speech.level import Fader

# What a Speaker should keep in hand: recognition shares the interpreter with playback.
MARGIN_S = 0.05
_HOP_S = HOP / RATE_HZ
_GAP_HOPS = 15
_STALE_S = 2.0
_RAMP_MS = 5.0


class Talker:
    """One thread calls `run`; any other may `say` and `hush`."""

    def __init__(self, output: Output) -> None:
        self._output = output
        self._hops: deque[Floats] = deque()
        self._hushing = False
        self._fader = Fader(_RAMP_MS, is_open=True)
        self._fader(np.zeros(HOP), True)  # loads its kernel
        # The newest sound, for display.
        self.recent: deque[Floats] = deque(maxlen=200)

    @property
    def busy(self) -> bool:
        return bool(self._hops)

    def say(self, sound: Floats) -> None:
        padded = np.pad(sound, (0, -len(sound) % HOP + _GAP_HOPS * HOP))
        self._hops.extend(padded.reshape(-1, HOP))

    def hush(self) -> None:
        """Fade out, and forget what was still to be said."""
        self._hushing = True

    def run(self, stop: threading.Event) -> None:
        due, awake_at = time.perf_counter(), sleep.elapsed_s()
        while not stop.wait(max(due - time.perf_counter(), 0)):
            before, awake_at = awake_at, sleep.elapsed_s()
            if awake_at - before > _STALE_S:  # the machine slept
                due, self._hushing = time.perf_counter(), True
            self._write_hop(due)
            due += _HOP_S
        self.hush()
        self._write_hop(due)

    def _write_hop(self, due: float) -> None:
        hushing, self._hushing = self._hushing, False
        hop = self._fader(self._hops.popleft() if self._hops else np.zeros(HOP), not hushing)
        if hushing:
            self._hops.clear()
        self._output.write(hop, due)
        self.recent.append(hop)


def play(sound: Floats, speaker: str | None, stop: threading.Event) -> None:
    """Holds the device only until the sound ends, or is stopped."""
    with closing(Speaker(speaker, MARGIN_S)) as output:
        talker = Talker(output)
        output.wait_until_ready()
        talker.say(sound)
        with in_background("talker", talker.run) as running:
            while talker.busy and not running.done() and not stop.wait(0.02):
                if not output.is_working():
                    raise EmgvoiceError("The speaker was lost. Connect it, and say that again.")
        running.result()
