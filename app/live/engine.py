"""The loop that moves samples from a source, through the voice, to an output."""

import gc
import logging
import math
import threading
import time

import numpy as np

from emgvoice.app.live.ports import Output, Source
from emgvoice.app.live.status import Status
from emgvoice.dsp.kernel import within
from emgvoice.dsp.signals import Chunk
from emgvoice.dsp.speech.frames import HOP, RATE_HZ
from emgvoice.dsp.speech.level import Fader
from emgvoice.models.intake import Intake
from emgvoice.models.voice import VoiceModel, VoiceStream

log = logging.getLogger(__name__)

# Longer than the half-second bursts of a slow USB adapter. The sound has faded long before.
LOST_AFTER_S = 0.7
_SILENT = 1e-9
_POLL_S = 0.05
_MUTE_RAMP_MS = 5.0
_RATE_KNOWN_AFTER_S = 2.0


class _Stretch:
    """The voice over one unbroken stretch of signal, and where in time that stretch has got to."""

    def __init__(self, model: VoiceModel, intake: Intake, first: Chunk) -> None:
        self.stream = VoiceStream(model, intake)
        self.samples = self.hops = 0
        self._first_at, self._first_count = first.taken_at, len(first.samples)

    def next_hop_began_at(self, last_sample_at: float) -> float:
        """When the oldest sample of the first hop not yet sounded was taken."""
        rate_hz = self.stream.intake.rate_hz
        since = self.samples - 1 - math.ceil(self.hops * HOP * rate_hz / RATE_HZ)
        return last_sample_at - since / rate_hz - self.stream.front_end.delay_s

    def measured_rate_hz(self, last_sample_at: float) -> float | None:
        elapsed_s = last_sample_at - self._first_at
        known = elapsed_s > _RATE_KNOWN_AFTER_S
        return (self.samples - self._first_count) / elapsed_s if known else None


class Engine:
    """`run` speaks until stopped. Other threads may set `muted` and read `status`."""

    def __init__(self, model: VoiceModel, intake: Intake, source: Source, output: Output) -> None:
        self.intake, self.output = intake, output
        self.layout = source.layout
        self.simulated = source.layout.simulated or model.spec.simulated
        self.status = Status()
        self.muted = False
        self._model, self._source = model, source
        self._stretch: _Stretch | None = None
        self._mute = Fader(_MUTE_RAMP_MS, is_open=True)
        self._heard_at = self._covered_until = 0.0

    def delay_ms(self, percentile: float = 50, hops: int = 0) -> float | None:
        """From sample to audio callback, over the last `hops` or all that are remembered."""
        delays_s = list(self.output.delays_s)[-hops:]
        return 1000 * float(np.percentile(delays_s, percentile)) if delays_s else None

    def run(self, stop: threading.Event, seconds: float | None = None) -> None:
        """Also ends with the source, or after `seconds` of signal and gaps together."""
        self.output.wait_until_ready()
        self._mute = Fader(_MUTE_RAMP_MS, is_open=not self.muted)
        self._heard_at = self._covered_until = time.perf_counter()
        gc.freeze()  # a full collection over the libraries' objects would outlast several hops
        try:
            while not stop.is_set() and self.status.seconds < (seconds or math.inf):
                wanted = self._stretch.stream.front_end.missing if self._stretch else 1
                chunk = self._source.read(wanted, _POLL_S)
                if chunk is None:
                    break
                self._take(chunk)
                self._watch_speaker()
            self.output.pause(HOP / RATE_HZ)
        finally:
            gc.unfreeze()
            self.status.speaking = False

    def _take(self, chunk: Chunk) -> None:
        now = time.perf_counter()
        if chunk.dropped:
            if self._stretch:
                log.warning("Fell behind the signal: skipping ahead rather than speaking late.")
            self.status.dropped_samples += chunk.dropped
            self._stretch, self._heard_at = None, now
        if len(chunk.samples):
            self._heard_at = now
            self._speak(chunk, self._stretch or self._begin(chunk))
        elif now - self._heard_at > LOST_AFTER_S:
            if not self.status.signal_lost:
                log.warning("Signal lost: waiting for %s to come back.", self.layout.name)
            self.status.signal_lost, self.status.speaking, self._stretch = True, False, None
            self._leave_gap(now)

    def _begin(self, chunk: Chunk) -> _Stretch:
        if self.status.signal_lost:
            log.warning("The signal is back.")
            self.status.signal_lost = False
        if self.status.seconds:
            self._leave_gap(chunk.taken_at - len(chunk.samples) / self.intake.rate_hz)
        self.output.pause(HOP / RATE_HZ)  # the wait for the first frame
        self._stretch = _Stretch(self._model, self.intake, chunk)
        return self._stretch

    def _leave_gap(self, until: float) -> None:
        gap_s = max(until - self._covered_until, 0.0)
        self.output.pause(gap_s)
        self.status.seconds += gap_s
        self._covered_until += gap_s

    def _speak(self, chunk: Chunk, stretch: _Stretch) -> None:
        status, faults = self.status, stretch.stream.vocoder.faults
        sound, frames = stretch.stream(chunk.samples)
        stretch.samples += len(chunk.samples)
        if len(sound):
            sound = self._mute(sound, not self.muted)
            self.output.write(sound, stretch.next_hop_began_at(chunk.taken_at))
            stretch.hops += len(frames)
            status.speaking = not within(sound, _SILENT)
            status.has_spoken |= status.speaking
        self._covered_until = chunk.taken_at
        status.seconds += len(chunk.samples) / self.intake.rate_hz
        status.measured_rate_hz = stretch.measured_rate_hz(chunk.taken_at)
        status.bad_frames += stretch.stream.vocoder.faults - faults
        status.recent.append((chunk.samples, sound))

    def _watch_speaker(self) -> None:
        lost = not self.output.is_working()
        if lost != self.status.speaker_lost:
            log.warning(
                "Speaker lost: waiting for it to come back." if lost else "The speaker is back."
            )
            self.status.speaker_lost = lost
