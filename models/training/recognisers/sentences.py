"""Trains the recogniser of sentences: the phrases' regression, and then what its recipe adds."""

import importlib.util
import logging
from dataclasses import replace

import numpy as np

from emgvoice.dsp.emg import td
from emgvoice.dsp.errors import train_extra
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.models.acoustic.recipes import ACOUSTIC_MODELS
from emgvoice.models.decoding.calibration import FORMAT_1_SENTENCES
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.training.recognisers import wand
from emgvoice.models.training.recognisers.phrases import with_regression
from emgvoice.models.training.recognisers.trainer import RecogniserTrainer, TrainingData

log = logging.getLogger(__name__)

# Choosing among all sentences needs finer distinctions than choosing among phrases.
_DIMENSIONS = 32


class SentenceTrainer(RecogniserTrainer):
    """Every recipe starts from the regression's alignments, so text alone is enough."""

    KIND = "sentences"
    RECIPES = tuple(ACOUSTIC_MODELS)
    QUICK_RECIPE = "articulation"
    CALIBRATION = FORMAT_1_SENTENCES
    USES_AUDIO = True

    def usual_recipe(self) -> str:
        """The recipe `network` if torch is installed; else `articulation`, with a warning."""
        if importlib.util.find_spec("torch"):
            return "network"
        log.warning("Using the recipe 'articulation'. With the extra 'train', sentences do better.")
        return "articulation"

    def waveform(self, recipe: str, samples_uv: Floats, rate_hz: float) -> Floats:
        return td.at_rate(samples_uv, rate_hz) if recipe == "wand" else np.zeros(0)

    def keeps_pca(self, recipe: str) -> bool:
        return recipe == "network"

    def fit(
        self, model: StoredRecogniser, data: TrainingData
    ) -> tuple[StoredRecogniser, list[Floats]]:
        model, em, spoken = with_regression(model, data, _DIMENSIONS)
        if model.spec.recipe == "wand":
            phones = [np.zeros(len(levels), np.int64) for levels in data.levels]
            for k, span in enumerate(data.spans):
                phones[k][span] = em.phones(k)
            model = model.with_parts(*wand.train(model.takes, [np.repeat(p, 2) for p in phones]))
        elif model.spec.recipe == "network":
            with train_extra(N_("The recipe 'network'")):
                from emgvoice.models.training.recognisers.sentence_network import train_network
            known = data.earlier.arrays if data.earlier else {}
            graphs, weights = train_network(em.segments, em.chains, em.posteriors, data.seed, known)
            model = replace(model, arrays={**model.arrays, **weights}, networks=graphs)
        return model, spoken
