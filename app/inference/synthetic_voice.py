"""A profile's clear voice, with its phrases made ahead of need."""

import logging
import threading
from collections.abc import Sequence

from emgvoice.app.profile.settings import Settings
from emgvoice.drivers.downloads import voices
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.models.tts.synthesiser import Synthesiser

log = logging.getLogger(__name__)

# About 150 MB of sound.
_MOST_AHEAD = 1000


class SyntheticVoice:
    """Whatever is wrong with the chosen voice, the person is not left without one."""

    def __init__(self, settings: Settings) -> None:
        manner = settings.language, settings.speech_rate, settings.pitch
        try:
            file = voices.find(settings.voice, settings.language)
            self._synthesise = Synthesiser(file, *manner)
            if file is None and settings.voice == "auto":
                log.info("Using eSpeak's voice. For a natural one: emgvoice voices --download")
        except EmgvoiceError as error:
            log.warning("%s Using eSpeak's voice.", error)
            self._synthesise = Synthesiser(None, *manner)
        self._ready: dict[str, Floats] = {}
        self._synthesise("a")  # fail now if it cannot speak, not at the first phrase

    def prepare(self, texts: Sequence[str], stop: threading.Event) -> None:
        """Kept in memory only, so that no sound of a person's phrases lies on the disk."""
        for text in texts[:_MOST_AHEAD]:
            if not stop.is_set():
                self._ready[text] = self(text)

    def __call__(self, text: str) -> Floats:
        return self._ready[text] if text in self._ready else self._synthesise(text)
