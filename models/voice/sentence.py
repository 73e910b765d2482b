"""The voice that waits for the end of a sentence, recognises it, and has it read out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Signal
from emgvoice.dsp.speech.frames import RATE_HZ
from emgvoice.models.inputs.takes import LONGEST_S
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.recognisers.endpointer import Endpointer
from emgvoice.models.voice.spec import VoiceSpec

# Like the other delays it says what it makes of any speech, and keeps silent only about noise.
SPEAK_ABOVE = 0.02
_PAUSE = RATE_HZ // 5  # 200 ms, in samples, around each sentence


@dataclass(frozen=True)
class SentenceVoice:
    """The delay `sentence`: a sentence recogniser, followed by the synthetic voice."""

    spec: VoiceSpec
    recogniser: Recogniser
    synthesise: Callable[[str], Floats]

    def convert(self, signal: Signal, chosen: Sequence[str] | None = None) -> tuple[Floats, None]:
        """Recognise the signal and say it, at 16 kHz. The endpointer cuts a long one up.

        The sound has a length of its own, and no speech frames behind it.
        """
        adapter = self.recogniser.spec.adapter(signal.layout, chosen)
        if len(signal.samples) <= LONGEST_S * adapter.rate_hz:
            results = [self.recogniser.recognise_samples(adapter(signal.samples), adapter.rate_hz)]
        else:
            endpointer, second = (
                Endpointer(self.recogniser, adapter.rate_hz),
                round(adapter.rate_hz),
            )
            blocks = np.split(signal.samples, range(second, len(signal.samples), second))
            utterances = [each for block in blocks for each in endpointer.push(adapter(block))]
            results = [each.result for each in utterances + endpointer.release()]
        said = (np.pad(self.synthesise(each.text), (0, _PAUSE)) for each in results if each.text)
        return np.concatenate([np.zeros(_PAUSE), *said]), None
