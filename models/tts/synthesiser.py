"""Text to clear speech: a Piper voice, or eSpeak NG's own."""

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import soxr

from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import RATE_HZ
from emgvoice.dsp.speech.level import CEILING
from emgvoice.models.lexicon import espeak
from emgvoice.models.runtime.sessions import open_session

_AUDIBLE = 0.02
_EDGE = RATE_HZ // 50
_BETWEEN_SENTENCES_S = 0.2


class Synthesiser:
    """`piper` is a voice's ONNX file, with its JSON beside it. `pitch` is in semitones."""

    def __init__(
        self, piper: Path | None, language: str, rate: float = 1, pitch: float = 0
    ) -> None:
        self._piper = _load(piper) if piper else None
        self._language = language
        # Played faster by the shift, speech that was made slower by it keeps its pace.
        self._shift = 2 ** (pitch / 12)
        self._pace = rate / self._shift

    def __call__(self, text: str) -> Floats:
        """At RATE_HZ, at an even loudness, and starting at once."""
        if self._piper:
            sound, rate_hz = self._by_piper(self._piper, text)
        else:
            pace = espeak.NORMAL_WORDS_PER_MINUTE * self._pace
            sound, rate_hz = espeak.speech(text, self._language, pace)
        if not sound.any():
            return np.zeros(0, np.float32)
        sound = soxr.resample(sound.astype(np.float32), rate_hz * self._shift, RATE_HZ)
        sound *= CEILING / np.abs(sound).max()
        audible = np.flatnonzero(np.abs(sound) > _AUDIBLE)
        sound = sound[max(audible[0] - _EDGE, 0) : audible[-1] + 3 * _EDGE]
        inward = np.minimum(np.arange(len(sound)), np.arange(len(sound))[::-1])
        return np.asarray(sound * np.minimum(4 * inward / _EDGE, 1), np.float32)

    def _by_piper(self, voice: Any, text: str) -> tuple[Floats, int]:
        from piper import SynthesisConfig

        settings = SynthesisConfig(length_scale=voice.config.length_scale / self._pace)
        gap = np.zeros(round(_BETWEEN_SENTENCES_S * voice.config.sample_rate))
        parts = [gap]
        for sentence in filter(None, espeak.phonemes(text, voice.config.espeak_voice)):
            parts += [voice.phoneme_ids_to_audio(voice.phonemes_to_ids(sentence), settings), gap]
        return np.concatenate(parts), voice.config.sample_rate


@lru_cache(maxsize=1)
def _load(path: Path) -> Any:
    """Not by Piper's own loader, whose threads would spin on every core."""
    from piper import PiperConfig, PiperVoice

    cure = "Download it again with 'emgvoice voices --download', or choose another voice."
    with file_errors("read", path):
        graph, settings = path.read_bytes(), Path(f"{path}.json").read_bytes()
    try:
        config = PiperConfig.from_dict(json.loads(settings))
        return PiperVoice(config=config, session=open_session(graph, str(path)))
    except (EmgvoiceError, KeyError, TypeError, AttributeError, ValueError) as error:
        raise EmgvoiceError(f"{path} is not a Piper voice, or is damaged. {cure}") from error
