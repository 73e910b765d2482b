"""eSpeak NG's own voice, which is robotic and needs no download."""

from emgvoice.dsp.kernel import Floats
from emgvoice.models.lexicon import espeak
from emgvoice.models.tts.synthesiser import finished, pitch_factor


class EspeakSynthesiser:
    """A `Synthesiser`. `rate` is times the usual pace, and `pitch` is in semitones."""

    def __init__(self, language: str, rate: float = 1, pitch: float = 0) -> None:
        self._language, self._shift = language, pitch_factor(pitch)
        self._words_per_minute = espeak.NORMAL_WORDS_PER_MINUTE * (rate / self._shift)

    def sound(self, text: str) -> Floats:
        sound, rate_hz = espeak.speech(text, self._language, self._words_per_minute)
        return finished(sound, rate_hz * self._shift)
