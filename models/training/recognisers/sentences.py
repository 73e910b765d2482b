"""Adds what a sentence recipe needs to an articulation that has been learnt."""

import importlib.util
import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emgvoice.dsp.errors import train_extra
from emgvoice.dsp.kernel import Ints
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser, arrays_of
from emgvoice.models.training.recognisers import wand
from emgvoice.models.training.recognisers.em import EmTrainer

log = logging.getLogger(__name__)

RECIPES = ("network", "articulation", "wand")
# Choosing among all sentences needs finer distinctions than choosing among phrases.
DIMENSIONS = 32


def usual_recipe() -> str:
    if importlib.util.find_spec("torch"):
        return "network"
    log.warning("Using the recipe 'articulation'. With the extra 'train', sentences do better.")
    return "articulation"


def completed(
    model: StoredRecogniser,
    em: EmTrainer,
    guessed: Sequence[Ints],
    seed: int,
    earlier: StoredRecogniser | None,
) -> StoredRecogniser:
    """`guessed` is the phone in each 20 ms of each whole take."""
    if model.spec.recipe == "wand":
        parts = wand.train(model.samples, [np.repeat(phones, 2) for phones in guessed])
        return replace(model, arrays={**model.arrays, **arrays_of(*parts)})
    if model.spec.recipe == "network":
        with train_extra("The recipe 'network'"):
            from emgvoice.models.training.recognisers.sentence_network import train_network
        known = earlier.arrays if earlier else {}
        graphs, weights = train_network(em.segments, em.chains, em.posteriors, seed, known)
        return replace(model, arrays={**model.arrays, **weights}, networks=graphs)
    return model
