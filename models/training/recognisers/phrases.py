"""Trains the recogniser of phrases, which the one of sentences builds on."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Take
from emgvoice.models.acoustic import states
from emgvoice.models.decoding.calibration import FORMAT_1_NEIGHBOURS, PHRASES
from emgvoice.models.inputs.spatial import SpatialFeatures
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.runtime.stored_recogniser import COVARIANCE_FEATURES, StoredRecogniser
from emgvoice.models.training.recognisers import findings
from emgvoice.models.training.recognisers.em import DIMENSIONS, EmTrainer, calibrated
from emgvoice.models.training.recognisers.trainer import RecogniserTrainer, TrainingData

log = logging.getLogger(__name__)

_ENOUGH_SENTENCES = 20  # different ones; fewer leave too many sounds out
_WORD_BY_WORD_S = 0.25  # of a take for each phone; fluent speech has about 0.1
_MOSTLY_PAUSING = 0.5  # of the places between two words
_POOR_GAIN = -0.2  # for each frame of a right sentence, against a free phone loop


class PhraseTrainer(RecogniserTrainer):
    """Learns the articulatory regression from any sentences and their text."""

    KIND = "phrases"
    RECIPES = ("articulation",)
    CALIBRATION = PHRASES, FORMAT_1_NEIGHBOURS

    def features(self, takes: Sequence[Take], language: str) -> str:
        """Those of single words, if the takes are long enough to have been mouthed so."""
        phones = sum(len(word) for take in takes for word in pronounce(take.text, language))
        is_long = sum(take.emg.seconds for take in takes) > _WORD_BY_WORD_S * phones
        return COVARIANCE_FEATURES if is_long else self.FEATURES

    def fit(
        self, model: StoredRecogniser, data: TrainingData
    ) -> tuple[StoredRecogniser, list[Floats]]:
        model = model.without(SpatialFeatures)
        model, _, spoken = with_regression(model, data, DIMENSIONS, may_go_word_by_word=True)
        return model, spoken


def with_regression(
    model: StoredRecogniser,
    data: TrainingData,
    dimensions: int,
    *,
    may_go_word_by_word: bool = False,
) -> tuple[StoredRecogniser, EmTrainer, list[Floats]]:
    """Train the articulatory regression by EM, and add it to the model.

    Returns:
        The model; the trainer, which holds the alignments; and the VAD's targets, as
        `RecogniserTrainer.fit` gives them.
    """
    if not data.earlier and len({tokens(each.text) for each in model.takes}) < _ENOUGH_SENTENCES:
        log.warning("Few different sentences to learn from. About 40 give good recognition.")
    said = [pronounce(each.text, each.language) for each in model.takes]
    chains = list(map(states.chain, said))
    em = EmTrainer(data.segments, chains, dimensions)
    regression, misfits = calibrated(em)
    if may_go_word_by_word and regression.pause > _MOSTLY_PAUSING:
        spatial, frames = data.spatial(model.takes)
        wholes = zip(data.segments, frames, data.spans, strict=True)
        segments = [replace(segment, frames=x[span]) for segment, x, span in wholes]
        chains = list(map(states.chain_of_single_words, said))
        em = EmTrainer(segments, chains, dimensions)
        regression, misfits = calibrated(em)
        model, regression = model.with_parts(spatial), replace(regression, word_by_word=1.0)
    model = model.with_findings(findings.of_misfits([model.takes[k] for k in misfits]))
    if regression.usual_gain < _POOR_GAIN:
        log.warning(
            "These takes hardly tell their sentences apart, so little will be spoken. Check the "
            "electrodes and that each text belongs to its take, or record more sentences."
        )
    spoken: list[Floats] = [np.zeros(len(levels)) for levels in data.levels]
    for k, span in enumerate(data.spans):
        spoken[k][span] = em.posteriors[k] @ (chains[k][:, states.PART] < states.RESTING)
    return model.with_parts(regression), em, spoken
