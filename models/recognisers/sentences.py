"""Judges one utterance as any sentence of a vocabulary."""

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.decoding.result import SPEAK_ABOVE, Scores
from emgvoice.models.decoding.sentences.decoder import SentenceDecoder
from emgvoice.models.lm.vocabulary import LanguageResources
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class SentenceRecogniser(Recogniser):
    """It has no entries: each verdict brings its own."""

    # Any sentence could go on.
    ends_early = False

    def __init__(
        self, model: StoredRecogniser, resources: LanguageResources, threshold: float = SPEAK_ABOVE
    ) -> None:
        super().__init__(model, (), resources.language, threshold)
        self.resources, self.decoder = resources, SentenceDecoder(model, resources)

    def _score(
        self, scaled: Floats, samples_uv: Floats, rate_hz: float, kept: slice
    ) -> tuple[tuple[str, ...], Scores]:
        return self.decoder(Utterance(scaled @ self._front.reduction, samples_uv[kept], rate_hz))
