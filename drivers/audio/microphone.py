"""A microphone for a recorder: 16 kHz, timed by this computer's clock, reopened when it is lost."""

import contextlib
import logging
import time
from collections import deque
from typing import Any

import numpy as np
import soxr

from emgvoice.drivers.audio import devices
from emgvoice.drivers.streams.channels import Channel
from emgvoice.drivers.streams.description import Batch, Description
from emgvoice.drivers.streams.timing import SampleClock
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import RATE_HZ

log = logging.getLogger(__name__)

_POLL_S = 0.02
_BUFFER_S = 0.1
# An idle sound server can hold callbacks back for two seconds.
_LOST_AFTER_S = 3.0
_RETRY_EVERY_S = 0.5


class Microphone:
    """Listens from `start` to `close`. A `name` of None is the system's default."""

    def __init__(self, name: str | None) -> None:
        self._name = devices.choose(name, listening=True).name
        self.description = Description(
            "Microphone",
            "Audio",
            RATE_HZ,
            (Channel("Microphone", kind="Audio"),),
            source_id="emgvoice:microphone",
            facts=(("model", self._name),),
        )
        self._heard: deque[tuple[Floats, float, bool]] = deque()
        self._stream: Any = None
        self._lost = self._sounded = False

    def start(self) -> None:
        """Returns once sound flows, so that the signal does not begin before it."""
        self._open()
        while not self._heard and time.perf_counter() < self._reopen_at:
            time.sleep(0.005)

    def _open(self) -> None:
        with devices.LOCK:
            device = devices.choose(self._name, listening=True)
            self._resampler = soxr.ResampleStream(device.rate_hz, RATE_HZ, 1)
            self._clock = SampleClock(RATE_HZ)
            self._reopen_at = time.perf_counter() + _LOST_AFTER_S
            self._stream = devices.start(
                self, device, listening=True, channels=1, latency=_BUFFER_S, callback=self._callback
            )

    def _callback(self, sound: Floats, frames: int, timing: Any, status: Any) -> None:
        self._heard.append((sound[:, 0].copy(), time.perf_counter(), status.input_overflow))

    def pull(self) -> Batch:
        """The sound since the last call, as (samples, 1) at 16 kHz. Also reopens a lost device."""
        time.sleep(_POLL_S)
        sounds: list[Floats] = [np.zeros(0, np.float32)]
        stamps: list[Floats] = [np.zeros(0)]
        while self._heard:
            sound, arrived_at, overflowed = self._heard.popleft()
            if overflowed:
                log.warning("The computer was too busy for the microphone: some sound is missing.")
            if self._lost:
                log.warning("The microphone is back.")
            self._lost, self._reopen_at = False, arrived_at + _LOST_AFTER_S
            self._sounded |= bool(sound.any())
            if len(sound := self._resampler.resample_chunk(sound)):
                held_s = self._resampler.delay() / RATE_HZ
                sounds.append(sound)
                stamps.append(self._clock.stamps(len(sound), arrived_at - held_s))
        if time.perf_counter() > self._reopen_at or not (self._lost or self._stream.active):
            self._reopen()
        return Batch(np.concatenate(sounds)[:, None], np.concatenate(stamps))

    def _reopen(self) -> None:
        if not self._lost:
            log.warning("Microphone lost: recording without it until it is back.")
        self._lost, self._reopen_at = True, time.perf_counter() + _RETRY_EVERY_S
        self._release()
        with contextlib.suppress(EmgvoiceError):  # not back yet
            self._open()

    def close(self) -> None:
        """Release the device, and warn if it gave only silence."""
        if self._stream is not None and not self._sounded:
            log.warning("The microphone gave only silence. Check that it is not muted.")
        self._release()

    def _release(self) -> None:
        devices.release(self, self._stream)
        self._stream = None
