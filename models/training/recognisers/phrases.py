"""Trains the recogniser of phrases, which the one of sentences builds on."""

import logging

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic import states
from emgvoice.models.decoding.calibration import FORMAT_1_PHRASES
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.training.recognisers.em import DIMENSIONS, EmTrainer, calibrated
from emgvoice.models.training.recognisers.trainer import RecogniserTrainer, TrainingData

log = logging.getLogger(__name__)

_ENOUGH_SENTENCES = 20  # different ones; fewer leave too many sounds out
_POOR_GAIN = -0.2  # for each frame of a right sentence, against a free phone loop


class PhraseTrainer(RecogniserTrainer):
    """Learns the articulatory regression from any sentences and their text."""

    KIND = "phrases"
    RECIPES = ("articulation",)
    CALIBRATION = FORMAT_1_PHRASES

    def fit(
        self, model: StoredRecogniser, data: TrainingData
    ) -> tuple[StoredRecogniser, list[Floats]]:
        model, _, spoken = with_regression(model, data, DIMENSIONS)
        return model, spoken


def with_regression(
    model: StoredRecogniser, data: TrainingData, dimensions: int
) -> tuple[StoredRecogniser, EmTrainer, list[Floats]]:
    """Train the articulatory regression by EM, and add it to the model.

    Returns:
        The model; the trainer, which holds the alignments; and the VAD's targets, as
        `RecogniserTrainer.fit` gives them.
    """
    if not data.earlier and len({tokens(each.text) for each in model.takes}) < _ENOUGH_SENTENCES:
        log.warning("Few different sentences to learn from. About 40 give good recognition.")
    chains = [states.chain(pronounce(each.text, each.language)) for each in model.takes]
    em = EmTrainer(data.segments, chains, dimensions)
    regression = calibrated(em)
    if regression.usual_gain < _POOR_GAIN:
        log.warning(
            "These takes hardly tell their sentences apart, so little will be spoken. Check the "
            "electrodes and that each text belongs to its take, or record more sentences."
        )
    spoken: list[Floats] = [np.zeros(len(levels)) for levels in data.levels]
    for k, span in enumerate(data.spans):
        spoken[k][span] = em.posteriors[k] @ (chains[k][:, states.PART] < states.RESTING)
    return model.with_parts(regression), em, spoken
