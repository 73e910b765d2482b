"""Learns a words model: its templates, and the thesis's classifiers if the recipe has any."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError, train_extra
from emgvoice.models.acoustic.words import classifiers, gmm_hmm, templates
from emgvoice.models.inputs.takes import TrainingSegment
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.runtime.stored_recogniser import RecogniserSpec, StoredRecogniser, arrays_of

log = logging.getLogger(__name__)


def learn_words(spec: RecogniserSpec, segments: Sequence[TrainingSegment]) -> StoredRecogniser:
    vocabulary, numbers = _numbered([segment.text for segment in segments])
    once = [vocabulary[k] for k, repeats in Counter(numbers).items() if repeats == 1]
    if len(vocabulary) < 2 or len(once) == len(vocabulary):
        raise EmgvoiceError(
            f"Words need at least two different texts, each mouthed a few times, but these "
            f"{len(segments)} takes have {len(vocabulary)}, such as '{vocabulary[0]}'. For "
            "sentences said once, use --model phrases."
        )
    if once:
        named = {"on_screen": f"Mouthed only once, so hard to recognise: {', '.join(once)}."}
        log.warning("Words mouthed only once, so hard to recognise: %d.", len(once), extra=named)
    learnt = templates.learn(segments, np.array(numbers))
    return StoredRecogniser(spec, arrays_of(learnt), {}, (), vocabulary)


def _numbered(texts: Sequence[str]) -> tuple[tuple[str, ...], list[int]]:
    """Each different text as it was first written, and every text's place among those."""
    first: dict[tuple[str, ...], str] = {}
    written = [first.setdefault(tokens(text), text) for text in texts]
    vocabulary = tuple(first.values())
    return vocabulary, [vocabulary.index(text) for text in written]


def with_thesis(model: StoredRecogniser, seed: int) -> StoredRecogniser:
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
