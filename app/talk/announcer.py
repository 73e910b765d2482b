"""Plays sounds on request, one after the other: typed text, takes, the alarm."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from emgvoice.app.talk.talker import play
from emgvoice.drivers.sound import pulse
from emgvoice.dsp.errors import EmgvoiceError, explain
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import RATE_HZ
from emgvoice.dsp.speech.level import CEILING

log = logging.getLogger(__name__)

_BEEPS_HZ, _BEEP_S, _ROUNDS = (988, 740, 988, 740, 0, 0), 0.25, 4


class Announcer:
    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, "announcer")
        self._stop = threading.Event()
        self._last: Future[None] | None = None

    @property
    def busy(self) -> bool:
        return self._last is not None and not self._last.done() and not self._stop.is_set()

    def add(self, work: Callable[[threading.Event], object]) -> None:
        """`work` must end soon once its event is set."""
        if self._stop.is_set():
            self._stop = threading.Event()
        self._last = self._pool.submit(_guarded, work, self._stop)

    def hush(self) -> None:
        self._stop.set()

    def close(self) -> None:
        self.hush()
        self._pool.shutdown()


def _guarded(work: Callable[[threading.Event], object], stop: threading.Event) -> None:
    try:
        if not stop.is_set():
            work(stop)
    except Exception as error:
        log.warning("%s", explain(error))


def ring(speaker: str | None, stop: threading.Event) -> None:
    """Until stopped. It must be heard in the room, so it falls back on the default speaker."""
    time_s = np.arange(round(_BEEP_S * RATE_HZ)) / RATE_HZ
    shape = CEILING * np.minimum(1, 100 * np.minimum(time_s, _BEEP_S - time_s))
    beeps: Floats = np.concatenate([shape * np.sin(2 * np.pi * hz * time_s) for hz in _BEEPS_HZ])
    speaker = None if speaker == pulse.NAME else speaker
    while not stop.is_set():
        try:
            play(np.tile(beeps, _ROUNDS), speaker, stop)
        except EmgvoiceError:
            if speaker is None:
                raise
            speaker = None
