"""Scores a recogniser of phrases or words on takes that it did not learn from."""

import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import Take
from emgvoice.models.decoding.result import RecognitionResult
from emgvoice.models.decoding.scores import Scores
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.recognisers.closed_set import ClosedSetRecogniser
from emgvoice.models.runtime.stored_recogniser import RecogniserSpec

log = logging.getLogger(__name__)

# Each is a share from 0 to 1, or None where no take tells.
MEASURES = {
    "accuracy": "Best guess right",
    "spoken_right": "Spoken rightly",
    "spoken_wrong": "Spoken wrongly",
    "offered_right": "Offered among three",
    "outside_spoken": "Not in the list, yet spoken",
}


def unseen(spec: RecogniserSpec, takes: Sequence[Take]) -> list[Take]:
    """The takes that have a text and that training did not see. It is an error if none is."""
    seen = set(spec.seen)
    kept = [take for take in takes if tokens(take.text) and not take.is_among(seen)]
    if not kept:
        raise EmgvoiceError(
            N_("Training saw all of these takes, or they have no text (the first is {first})."),
            values={"first": takes[0].emg.layout.name},
            cure=N_("Evaluate on other takes, with their text."),
        )
    if left := len(takes) - len(kept):
        log.warning("Leaving out %d takes that training saw, or that have no text.", left)
    return kept


def evaluate(
    recogniser: ClosedSetRecogniser, takes: Sequence[Take], chosen: Sequence[str] | None = None
) -> dict[str, Any]:
    """Recognise each take, and give the MEASURES with the counts behind them.

    For false accepts, a phrase's take is also tried with that phrase out of the bank.
    """
    numbers = {tokens(entry): k for k, entry in enumerate(recogniser.entries)}
    found: dict[str, list[bool]] = {name: [] for name in MEASURES}
    for take in takes:
        result = recogniser.recognise(take.emg, chosen)
        number = numbers.get(tokens(take.text))
        if number is None:
            found["outside_spoken"].append(bool(result.text))
            continue
        entry = recogniser.entries[number]
        found["accuracy"].append(result.guess == entry)
        found["spoken_right"].append(result.text == entry)
        found["spoken_wrong"].append(result.text not in ("", entry))
        found["offered_right"].append(entry in result.offers)
        if recogniser.scores_entries_apart and len(numbers) > 1:
            found["outside_spoken"].append(bool(_without(result, number).text))
    return {
        "model": recogniser.spec.kind,
        "takes": len(takes),
        "takes_in_list": len(found["accuracy"]),
        "entries": len(recogniser.entries),
        "simulated": recogniser.spec.simulated or any(t.emg.layout.simulated for t in takes),
    } | {name: float(np.mean(each)) if each else None for name, each in found.items()}


def _without(result: RecognitionResult, number: int) -> RecognitionResult:
    entries = result.entries[:number] + result.entries[number + 1 :]
    odds, _, exactly = result.scores
    shifted = None if exactly is None else lambda k: exactly(k + (k >= number))
    scores = Scores(np.delete(odds, number), exactly=shifted)
    return RecognitionResult(entries, scores, result.threshold)
