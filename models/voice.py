"""The direct voice: EMG in, sound out. Live speech and conversion both run `VoiceStream`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.emg.frontend import FrontEnd
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Layout, Signal
from emgvoice.dsp.speech.frames import HOP, RATE_HZ
from emgvoice.dsp.speech.gate import RestGate
from emgvoice.dsp.speech.level import Fader, Limiter
from emgvoice.dsp.speech.vocoder import Vocoder
from emgvoice.models.intake import Intake, intake_for
from emgvoice.models.network import Network, NetworkRun
from emgvoice.models.spec import VoiceSpec

# Speech is analysed at full scale and pulses are peakier than it, so this spares the limiter.
OUTPUT_GAIN = 0.5
_GATE_RAMP_MS = 10.0


@dataclass(frozen=True)
class VoiceModel:
    spec: VoiceSpec
    network: Network

    def intake(self, layout: Layout, chosen: Sequence[str] | None = None) -> Intake:
        return intake_for(layout, self.spec.source, self.spec.front_end, chosen)

    def warm_up(self, intake: Intake) -> None:
        """Load every kernel. Do it before a sound device opens, since loading would starve it."""
        VoiceStream(self, intake)(np.zeros((round(intake.rate_hz / 20), intake.columns.max() + 1)))

    def convert(self, signal: Signal, chosen: Sequence[str] | None = None) -> tuple[Floats, Floats]:
        """What the live voice would have said, as long as the signal; and the frames behind it."""
        intake = self.intake(signal.layout, chosen)
        stream, second = VoiceStream(self, intake), round(intake.rate_hz)
        starts = range(0, len(signal.samples), second)
        sounds, frames = zip(*(stream(signal.samples[i : i + second]) for i in starts), strict=True)
        length = round(len(signal.samples) / intake.rate_hz * RATE_HZ)
        # Nothing can sound before the first frame is complete.
        return np.concatenate([np.zeros(HOP), *sounds])[:length], np.concatenate(frames)


class VoiceStream:
    """The voice's running state. A new one is a reset, and always says the same for the same."""

    def __init__(self, model: VoiceModel, intake: Intake) -> None:
        self.intake = intake
        self.front_end = FrontEnd(model.spec.front_end, intake.rate_hz)
        self.network = NetworkRun(model.network)
        self.vocoder = Vocoder()
        self._gate = RestGate(model.spec.gate)
        self._fader = Fader(_GATE_RAMP_MS, is_open=False)
        self._limiter = Limiter(OUTPUT_GAIN)

    def __call__(self, samples: Floats) -> tuple[Floats, Floats]:
        """Raw (samples, source channels) to HOP samples of sound for each frame they complete."""
        features, levels_uv = self.front_end(self.intake(samples))
        frames = self.network(features)
        return self.shape(self.vocoder(frames), frames, levels_uv), frames

    def shape(self, sound: Floats, frames: Floats, levels_uv: Floats) -> Floats:
        """Limit the vocoder's sound, and silence it at rest."""
        sound = self._limiter(sound)
        for k in range(len(frames)):
            hop = slice(k * HOP, (k + 1) * HOP)
            sound[hop] = self._fader(sound[hop], self._gate.is_open(levels_uv[k], frames[k, 0]))
        return sound
