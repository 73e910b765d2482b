"""Learns a words model: its templates, and the thesis's classifiers if the recipe has any."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError, train_extra
from emgvoice.models.acoustic.words import classifiers, gmm_hmm, templates
from emgvoice.models.inputs.takes import Lesson
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.runtime.stored_recogniser import Model, RecogniserSpec, arrays_of

log = logging.getLogger(__name__)


def learn_words(spec: RecogniserSpec, lessons: Sequence[Lesson]) -> Model:
    vocabulary, numbers = _numbered([lesson.text for lesson in lessons])
    once = [vocabulary[k] for k, repeats in Counter(numbers).items() if repeats == 1]
    if len(vocabulary) < 2 or len(once) == len(vocabulary):
        raise EmgvoiceError(
            f"Words need at least two different texts, each mouthed a few times, but these "
            f"{len(lessons)} takes have {len(vocabulary)}, such as '{vocabulary[0]}'. For "
            "sentences said once, use --model phrases."
        )
    if once:
        named = {"on_screen": f"Mouthed only once, so hard to recognise: {', '.join(once)}."}
        log.warning("Words mouthed only once, so hard to recognise: %d.", len(once), extra=named)
    learnt = templates.learn(lessons, np.array(numbers))
    return Model(spec, arrays_of(learnt), {}, (), vocabulary)


def _numbered(texts: Sequence[str]) -> tuple[tuple[str, ...], list[int]]:
    """Each different text as it was first written, and every text's place among those."""
    first: dict[tuple[str, ...], str] = {}
    written = [first.setdefault(tokens(text), text) for text in texts]
    vocabulary = tuple(first.values())
    return vocabulary, [vocabulary.index(text) for text in written]


def with_thesis(model: Model, seed: int) -> Model:
    for name in classifiers.RECIPES.get(model.spec.recipe, ()):
        features = [classifiers.features(each.waveform) for each in model.samples]
        words = np.array(_numbered([each.text for each in model.samples])[1], np.int64)
        if name == "gmm-hmm":
            learnt = arrays_of(gmm_hmm.learn(features, words, seed))
            model = replace(model, arrays={**model.arrays, **learnt})
        else:
            with train_extra(f"The recipe {model.spec.recipe}"):
                from emgvoice.models.training.recognisers.word_networks import train_network
            graph = train_network(name, features, words, seed)
            model = replace(model, networks={**model.networks, name: graph})
    return model
