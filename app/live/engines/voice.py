"""The direct voice, live: each hop of samples becomes a hop of sound."""

import math
import threading

import numpy as np

from emgvoice.app.live.engines.base import Engine
from emgvoice.app.live.engines.source import Source
from emgvoice.drivers.audio.output import Output
from emgvoice.dsp.kernel import Floats, within
from emgvoice.dsp.signals import Chunk
from emgvoice.dsp.speech.frames import HOP, RATE_HZ
from emgvoice.dsp.speech.level import Fader
from emgvoice.models.inputs.adapter import InputAdapter
from emgvoice.models.voice.model import VoiceModel, VoiceStream

_SILENT = 1e-9  # the amplitude within which a hop counts as silence
_MUTE_RAMP_MS = 5.0
_ADVISE_HOPS = 100  # the drift is looked at once a second


class VoiceEngine(Engine):
    """Streams samples through the direct voice, and writes its sound to the output."""

    def __init__(
        self, model: VoiceModel, adapter: InputAdapter, source: Source, output: Output
    ) -> None:
        super().__init__(adapter, source, output, model.spec.simulated)
        self._model, self._stream = model, VoiceStream(model, adapter)
        self._samples = self._hops = 0
        self._mute = Fader(_MUTE_RAMP_MS, is_open=True)

    def delay_ms(self, percentile: float = 50, hops: int = 0) -> float | None:
        """That percentile of the time from a sample to the audio callback, with the model's lag."""
        delays_s = list(self.output.delays_s)[-hops:]
        lag_s = self._model.spec.lag_hops * HOP / RATE_HZ
        return 1000 * (float(np.percentile(delays_s, percentile)) + lag_s) if delays_s else None

    def run(self, stop: threading.Event, seconds: float | None = None) -> None:
        """As `Engine.run`, once the output is ready for sound."""
        self.output.wait_until_ready()
        self._mute = Fader(_MUTE_RAMP_MS, is_open=not self.muted)
        super().run(stop, seconds)
        self.output.pause(HOP / RATE_HZ)

    def _wanted(self) -> int:
        return self._stream.front_end.missing

    def _restart(self) -> None:
        self.output.pause(HOP / RATE_HZ)  # the wait for the first frame
        drift, self._stream = self._stream.drift, VoiceStream(self._model, self.adapter)
        self._stream.drift = drift  # a gap in the signal does not undo its drift
        self._samples = self._hops = 0

    def _pass(self, gap_s: float) -> None:
        self.output.pause(gap_s)

    def _use(self, chunk: Chunk) -> Floats:
        status, faults = self.status, self._stream.vocoder.faults
        sound, frames = self._stream(chunk.samples)
        self._samples += len(chunk.samples)
        if len(sound):
            sound = self._mute(sound, not self.muted)
            self.output.write(sound, self._next_hop_began_at(chunk.taken_at))
            self._hops += len(frames)
            status.speaking = not within(sound, _SILENT)
            status.has_spoken |= status.speaking
        if len(frames) and self._hops % _ADVISE_HOPS < len(frames) and self._stream.drift:
            drift = self._stream.drift
            self._advise(failed=drift.has_failed, due=drift.has_drifted)
        status.bad_frames += self._stream.vocoder.faults - faults
        return sound

    def _next_hop_began_at(self, last_sample_at: float) -> float:
        """When the oldest sample of the first hop not yet sounded was taken."""
        rate_hz = self.adapter.rate_hz
        since = self._samples - 1 - math.ceil(self._hops * HOP * rate_hz / RATE_HZ)
        return last_sample_at - since / rate_hz - self._stream.front_end.delay_s
