"""A profile's synthetic voice, with its phrases synthesised before they are needed."""

import logging
import threading
from collections.abc import Sequence

from emgvoice.app.profile.settings import Settings
from emgvoice.drivers.downloads import voices
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.models.tts.espeak import EspeakSynthesiser
from emgvoice.models.tts.piper import PiperSynthesiser
from emgvoice.models.tts.synthesiser import Synthesiser

log = logging.getLogger(__name__)

# About 150 MB of sound.
_MOST_AHEAD = 1000


class SyntheticVoice:
    """The `Synthesiser` that the settings ask for, or eSpeak's if anything is wrong with that."""

    def __init__(self, settings: Settings) -> None:
        manner = settings.speech_rate, settings.pitch
        self._synthesiser: Synthesiser = EspeakSynthesiser(settings.language, *manner)
        try:
            if file := voices.find(settings.voice, settings.language):
                self._synthesiser = PiperSynthesiser(file, *manner)
            elif settings.voice == "auto":
                log.info("Using eSpeak's voice. For a natural one: emgvoice voices --download")
        except EmgvoiceError as error:
            log.warning("%s Using eSpeak's voice.", error)
        self._ready: dict[str, Floats] = {}
        self._synthesiser.sound("a")  # fail now if it cannot speak, not at the first phrase

    def prepare(self, texts: Sequence[str], stop: threading.Event) -> None:
        """Synthesise ahead, in memory only, so that no sound of a person's phrases is on disk."""
        for text in texts[:_MOST_AHEAD]:
            if not stop.is_set():
                self._ready[text] = self.sound(text)

    def sound(self, text: str) -> Floats:
        """The text as (samples,) at 16 kHz, at once if it was prepared."""
        return self._ready[text] if text in self._ready else self._synthesiser.sound(text)
