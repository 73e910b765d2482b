"""Finds how well a new model will do, on takes that are held aside from a training like its own."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from emgvoice.app.inference.recognisers import recogniser_for, resources_for
from emgvoice.app.kinds import KINDS, Entries
from emgvoice.app.profile.bank import identity
from emgvoice.app.profile.settings import load_settings
from emgvoice.app.training.outcome import ClosedSetTrial, SentenceTrial, Trial, VoiceTrial
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Take
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.lexicon.word_errors import wrong_words
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.voice.model import VoiceModel

if TYPE_CHECKING:
    from emgvoice.models.training.voice.trainer import VoiceTrainingConfig

_SENTENCE_FOLDS = 4
_WORD_FOLDS = 3  # the protocols have three repeats of a word
_ENOUGH_TRIED = 20  # each further fold is another training to wait for
_MOST_SENTENCES = 30  # are held aside, since the trial is to be like the model
_VOICE_EVERY = 12  # a voice is trained only once, so few takes are spared

_Fit = Callable[[Sequence[Take]], StoredRecogniser]


def of_recogniser(
    folder: Path,
    kind: str,
    takes: Sequence[Take],
    chosen: Sequence[str] | None,
    fit: _Fit,
    report: Callable[[float], None],
) -> Trial | None:
    """Cross-validate `fit`, with the texts held aside added to the profile's list.

    Returns:
        None if the takes are too few to train without some of them.
    """
    language, entries = load_settings(folder).language, KINDS[kind].entries
    takes = [take for take in takes if pronounce(take.text, language)]
    folds = _folds(takes, repeats=entries is Entries.TRAINED_WORDS)
    if entries is Entries.VOCABULARY:
        report(0.5)
        folds = folds[:1]
    if entries is not Entries.TRAINED_WORDS:
        folds = [fold[-_MOST_SENTENCES:] for fold in folds]
    counts: Counter[str] = Counter()
    for number, numbers in enumerate(folds, 1):
        held = [takes[k] for k in numbers]
        try:
            with without_warnings():
                model = fit([take for k, take in enumerate(takes) if k not in numbers])
        except EmgvoiceError:  # too few are left
            continue
        if entries is Entries.VOCABULARY:
            return _of_sentences(folder, model, held, chosen)
        with without_warnings():
            counts.update(_of_closed_set(folder, model, held, chosen))
        report(number / len(folds))
    return ClosedSetTrial(**counts) if counts else None


def of_voice(
    takes: Sequence[Take],
    config: "VoiceTrainingConfig",
    fit: "Callable[[Sequence[Take], VoiceTrainingConfig], VoiceModel]",
) -> tuple[VoiceModel, VoiceTrial]:
    """Train on all but a few takes, and score on those. The voice is the one to keep."""
    from emgvoice.models.evaluation.voice import VoiceJudges, evaluate_voice

    step = min(_VOICE_EVERY, len(takes) // 2)
    aside = takes[step // 2 :: step]
    voice = fit([take for take in takes if not any(take is each for each in aside)], config)
    judges = VoiceJudges(config.synthesise)
    scores = evaluate_voice(voice, aside, config.chosen, judges, progress=False)
    return voice, VoiceTrial(
        len(aside), *(scores[k]["dtw_mcd_db"] for k in ("voice", "mean_frame"))
    )


def _of_closed_set(
    folder: Path, model: StoredRecogniser, held: Sequence[Take], chosen: Sequence[str] | None
) -> Iterator[str]:
    """For each take, the fields of `ClosedSetTrial` that count it."""
    recogniser = opened_for(folder, held, model)
    for take in held:
        result, meant = recogniser.recognise(take.emg, chosen), tokens(take.text)
        if tokens(result.guess) == meant:
            yield "guessed"
        if result.text:
            yield "right" if tokens(result.text) == meant else "wrong"
        else:
            yield "offered" if meant in map(tokens, result.offers) else "missed"


def opened_for(folder: Path, held: Sequence[Take], model: StoredRecogniser) -> Recogniser:
    """A model of phrases or words, with these takes' texts added to a bank."""
    resources = resources_for(folder, model)
    if KINDS[model.spec.kind].entries is Entries.BANK:
        texts = [*resources.entries, *(take.text for take in held)]
        resources = replace(resources, entries=list({identity(t): t for t in texts}.values()))
    return recogniser_for(folder, model, resources)


def _of_sentences(
    folder: Path, model: StoredRecogniser, held: Sequence[Take], chosen: Sequence[str] | None
) -> SentenceTrial:
    known = resources_for(folder, model, rescoring=False)
    words = [*known.entries, *(word for take in held for word in tokens(take.text))]
    recogniser = recogniser_for(folder, model, replace(known, entries=words))
    errors = sum(wrong_words(recogniser.recognise(t.emg, chosen).guess, t.text) for t in held)
    count = sum(len(tokens(take.text)) for take in held)
    return SentenceTrial(len(held), len(set(map(tokens, words))), errors / count)


@contextmanager
def without_warnings() -> Iterator[None]:
    """Silence a fold's warnings: the training on all the takes has given them already."""
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)


def _folds(takes: Sequence[Take], *, repeats: bool) -> list[list[int]]:
    """The indices of the takes that each fold holds aside.

    A text is held aside together with all its repeats. With `repeats`, these are split into thirds
    instead, the last first, since a model must hold for what comes after its takes.
    """
    folds: list[list[int]] = [[] for _ in range(_WORD_FOLDS if repeats else _SENTENCE_FOLDS)]
    texts = [tokens(take.text) for take in takes]
    numbers: dict[tuple[str, ...], int] = {}
    counts, left = Counter(texts), Counter(texts)
    for k, text in enumerate(texts):
        number, left[text] = numbers.setdefault(text, len(numbers)), left[text] - 1
        if repeats and counts[text] > 1:
            folds[left[text] * len(folds) // counts[text]].append(k)
        else:
            folds[number % len(folds)].append(k)
    folds = [fold for fold in folds if fold]
    while sum(map(len, folds[:-1])) >= _ENOUGH_TRIED:
        folds.pop()
    return folds
