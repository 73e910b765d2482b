"""Trains a recogniser on a sitting, and tries it on takes held aside."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from emgvoice.app.profile.bank import load_bank
from emgvoice.app.profile.language_resources import load_resources
from emgvoice.app.profile.settings import load_settings
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Take
from emgvoice.models.evaluation.sentences import evaluate
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.recognisers.sentences import SentenceRecogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.training.recognisers.trainer import adapted, enrol

_FOLDS = {"phrases": 4, "words": 3}
_ENOUGH_TRIED = 20


def fitted(
    earlier: StoredRecogniser | None,
    kind: str,
    language: str,
    chosen: list[str] | None,
    takes: Sequence[Take],
) -> StoredRecogniser:
    """Builds on the earlier model's other sittings, if they were of the same kind of signal.

    What it knew of this sitting is forgotten first, so that excluded takes are.
    """
    layout, sitting = takes[0].emg.layout, takes[0].sitting
    samples = tuple(s for s in earlier.samples if s.sitting != sitting) if earlier else ()
    if not (earlier and samples):
        return enrol(takes, kind, language, chosen=chosen)
    spec, own = earlier.spec, {take.emg.fingerprint() for take in takes}
    before = spec.channels, spec.rate_hz, bool(spec.source.unit), spec.simulated
    if before != (len(layout.columns(chosen)), layout.rate_hz, bool(layout.unit), layout.simulated):
        return enrol(takes, kind, language, chosen=chosen)
    source = replace(
        spec.source, source_channels=layout.channels, chosen=tuple(chosen) if chosen else None
    )
    spec = replace(spec, source=source, seen=tuple(s for s in spec.seen if s not in own))
    return adapted(replace(earlier, spec=spec, samples=samples), takes, language, chosen)


def tried(
    profile: Path,
    kind: str,
    takes: Sequence[Take],
    chosen: list[str] | None,
    fit: Callable[[Sequence[Take]], StoredRecogniser],
    report: Callable[[float], None],
) -> Iterator[str]:
    """For each take held aside: right, wrong, offered or missed. Sentences join the bank."""
    settings = load_settings(profile)
    takes = [take for take in takes if pronounce(take.text, settings.language)]
    folds = _folds(kind, takes)
    for number, held in enumerate(folds, 1):
        report(number / (len(folds) + 1))
        try:
            with _unadvised():
                model = fit([take for k, take in enumerate(takes) if k not in held])
        except EmgvoiceError:  # too few are left
            continue
        entries = None
        if kind == "phrases":
            texts = [*load_bank(profile, settings.language), *(takes[k].text for k in held)]
            entries = list({tokens(text): text for text in texts}.values())
        recogniser = Recogniser(model, entries, settings.language, settings.confidence)
        for take in (takes[k] for k in held):
            result, meant = recogniser.recognise(take.emg, chosen), tokens(take.text)
            if result.text:
                yield "right" if tokens(result.text) == meant else "wrong"
            else:
                yield "offered" if meant in map(tokens, result.offers) else "missed"


def tried_sentences(
    profile: Path, takes: Sequence[Take], chosen: list[str] | None
) -> dict[str, Any]:
    """By the linear recipe, since a second network would double the wait."""
    known = load_resources(profile, rescoring=False)
    takes = [take for take in takes if pronounce(take.text, known.language)]
    held = _folds("phrases", takes)[0]
    others = [take for k, take in enumerate(takes) if k not in held]
    with _unadvised():
        model = enrol(others, "sentences", known.language, recipe="articulation", chosen=chosen)
    words = [*known.entries, *(word for k in held for word in tokens(takes[k].text))]
    recogniser = SentenceRecogniser(model, replace(known, entries=words))
    return evaluate(recogniser, [takes[k] for k in held], chosen)


@contextmanager
def _unadvised() -> Iterator[None]:
    """Training on all the takes has said it already."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _folds(kind: str, takes: Sequence[Take]) -> list[list[int]]:
    """A sentence is held aside with all its repeats; of a word, one repeat in three."""
    folds: list[list[int]] = [[] for _ in range(_FOLDS[kind])]
    numbers: dict[tuple[str, ...], int] = {}
    repeats: Counter[tuple[str, ...]] = Counter()
    for k, text in enumerate(tokens(take.text) for take in takes):
        number = numbers.setdefault(text, len(numbers))
        folds[(number + repeats[text] * (kind == "words")) % len(folds)].append(k)
        repeats[text] += 1
    folds = [fold for fold in folds if fold]
    while sum(map(len, folds[:-1])) >= _ENOUGH_TRIED:
        folds.pop()
    return folds
