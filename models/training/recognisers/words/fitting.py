"""From whole takes to word templates: finds the word in each take, and cross-validates."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic.words.spans import Burst, bursts
from emgvoice.models.acoustic.words.templates import WordTemplates
from emgvoice.models.decoding.calibration import UsualWords
from emgvoice.models.decoding.words.evidence import WordEvidence, weigh
from emgvoice.models.training.recognisers.words import confidence
from emgvoice.models.training.recognisers.words.confidence import HeldOut
from emgvoice.models.training.recognisers.words.em import TemplateEm

_LEAST_SPAN = 1.15  # of the median span, so that a faint beginning or end is not cut off
_FOLDS = 6
_CHOOSING_FOLDS = 4  # for choosing each take's burst
_MOST_TRIED = 240  # takes, the newest, in the cross-validation


class Fitted(NamedTuple):
    """The stored parts, each take's word as a burst, and by number the takes held out."""

    templates: WordTemplates
    usual: UsualWords
    bursts: list[Burst]
    held: dict[int, HeldOut]


def fitted(
    levels: Sequence[Floats], frames: Sequence[Floats], words: Ints, weights: Floats
) -> Fitted:
    """Train on whole takes, each with its (frames,) of level and its (frames, width).

    `words` numbers each take's word, from 0 with none left out. Some word has two takes.
    """
    # Of the present sitting, unless only earlier ones have a word twice.
    repeated = np.bincount(words)[words] > 1
    present = np.flatnonzero(repeated & (weights == weights[repeated].max()))
    spans = [bursts(levels[k])[0].span for k in present.tolist()]
    least = int(_LEAST_SPAN * np.median([span.stop - span.start for span in spans]))
    found = [bursts(level, least) for level in levels]
    chosen = [each[0] for each in found]

    def trained() -> TemplateEm:
        return TemplateEm([x[b.span] for x, b in zip(frames, chosen, strict=True)], words, weights)

    def evidence(templates: WordTemplates, k: int, word: int | None = None) -> WordEvidence:
        return weigh(templates, levels[k], frames[k], least, word)

    # The strongest burst may be a swallow. Templates that never saw a take tell which is its word.
    em, first = trained(), list(chosen)
    for fold in _folds(words, np.flatnonzero(repeated), _CHOOSING_FOLDS):
        if doubtful := [k for k in fold if len(found[k]) > 1]:
            templates = em.fit(fold)
            for k in doubtful:
                chosen[k] = evidence(templates, k, words[k]).burst
    em = em if chosen == first else trained()
    held = {}
    for fold in _folds(words, present[-_MOST_TRIED:], _FOLDS):
        templates = em.fit(fold)
        for k in fold:
            outside = evidence(_without(templates, words[k]), k).gains.max()
            held[k] = HeldOut(int(words[k]), evidence(templates, k), float(outside))
    usual = confidence.usual(list(held.values()), least)
    return Fitted(replace(em.fit(), usual_gain=np.asarray(usual.gain)), usual, chosen, held)


def _without(templates: WordTemplates, word: int) -> WordTemplates:
    means, lengths = (np.delete(each, word, 0) for each in (templates.means, templates.lengths))
    return replace(templates, means=means, lengths=lengths)


def _folds(words: Ints, numbers: Ints, count: int) -> list[list[int]]:
    """Those takes, in folds that each hold neighbouring repeats, since a signal drifts."""
    own = words[numbers]
    before = np.array([(own[:k] == word).sum() for k, word in enumerate(own)])
    # With few repeats, the words take turns.
    places = (before + (own % count + 0.5) / count) / np.bincount(own)[own]
    folds = (numbers[(places * count).astype(int) == k].tolist() for k in range(count))
    return list(filter(None, folds))
