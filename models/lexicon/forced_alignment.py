"""Phone labels for a take: its corpus's, or a forced alignment of its audio by PocketSphinx."""

from functools import cache
from typing import Any

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.dsp.signals import HeardPhone, Take
from emgvoice.models.lexicon.phones import NUMBERS
from emgvoice.models.lexicon.pronunciation import from_arpabet, pronounce

HOP_S = 0.01  # from one label to the next, as in PocketSphinx's frames
# Muscles move about this long before their sound is heard.
LEAD_S = 0.05
# Phones that only one side knows, and the nearest on the other.
_TO_SPHINX = {"AX": "AH", "A": "AA", "E": "EY", "O": "OW", "DX": "D", "X": "HH"}
_FROM_CORPUS = {"IX": "IH", "AXR": "ER", "XL": "L", "XM": "M", "XN": "N"}


def heard_spans(take: Take, language: str) -> tuple[HeardPhone, ...]:
    """Each phone's start and end in the audio, in seconds. Empty if nothing gives them.

    The take's own alignment comes first. Else English audio is aligned to its text. A silent take
    has none.
    """
    if take.mode == "silent":
        return ()
    if not take.phones and take.audio is not None and language == "en":
        return tuple(_force_aligned(take.audio, take.text))
    return take.phones


def heard_phones(take: Take, language: str, seconds: float) -> Ints:
    """The phone number for each HOP_S of an EMG that lasts `seconds`; empty without alignment.

    Labels come LEAD_S before their sound, and are 0 (rest) outside the phones.
    """
    spans = heard_spans(take, language)
    numbers = np.zeros(int(seconds / HOP_S) if spans else 0, np.int64)
    for start_s, stop_s, name in spans:
        parts = [NUMBERS.get(p.name, 0) for p in from_arpabet(_FROM_CORPUS.get(name, name))]
        edges = np.rint((np.linspace(start_s, stop_s, len(parts) + 1) - LEAD_S) / HOP_S)
        edges = np.maximum(edges, 0).astype(int)
        for k, number in enumerate(parts):
            numbers[edges[k] : edges[k + 1]] = number
    return numbers


@cache
def _decoder() -> Any:
    from pocketsphinx import Decoder

    return Decoder(lm=None, bestpath=False, loglevel="FATAL", beam=1e-80, wbeam=1e-60, pbeam=1e-80)


def _force_aligned(audio: Floats, text: str) -> list[HeardPhone]:
    """Align 16 kHz audio to its English text. Empty where the sound does not fit the text."""
    decoder, words = _decoder(), []
    for word in pronounce(text, "en"):
        phones = " ".join(_TO_SPHINX.get(phone.name, phone.name) for phone in word)
        phones = phones.replace("AA IH", "AY").replace("AA UH", "AW")
        words.append(phones.replace("EY IY", "EY").replace("OW UH", "OW").replace(" ", "_"))
        if decoder.lookup_word(words[-1]) is None:
            decoder.add_word(words[-1], words[-1].replace("_", " "), False)
    peak = np.abs(audio).max(initial=0)
    if not (words and peak > 0):
        return []
    sound = (audio * (20_000 / peak)).astype("<i2").tobytes()

    def decode() -> None:
        decoder.start_utt()
        decoder.process_raw(sound, full_utt=True)
        decoder.end_utt()

    try:
        decoder.set_align_text(" ".join(words))
        decode()
        if decoder.hyp() is None or len(decoder.hyp().hypstr.split()) < len(words):
            return []
        decoder.set_alignment()
        decode()
    except RuntimeError:
        _decoder.cache_clear()  # it may be left in the middle of an utterance
        return []
    phones = decoder.get_alignment().phones()
    return [HeardPhone(p.start * HOP_S, (p.start + p.duration) * HOP_S, p.name) for p in phones]
