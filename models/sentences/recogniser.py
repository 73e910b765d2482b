"""Judges one utterance as any sentence of a vocabulary."""

from emgvoice.dsp.kernel import Floats
from emgvoice.models.recognition.model import Model
from emgvoice.models.recognition.recogniser import Recogniser
from emgvoice.models.recognition.verdict import SPEAK_ABOVE, Scores
from emgvoice.models.sentences.decoder import SentenceDecoder
from emgvoice.models.sentences.readers import Utterance
from emgvoice.models.sentences.vocabulary import Wording


class SentenceRecogniser(Recogniser):
    """It has no entries: each verdict brings its own."""

    # Any sentence could go on.
    ends_early = False

    def __init__(self, model: Model, wording: Wording, threshold: float = SPEAK_ABOVE) -> None:
        super().__init__(model, (), wording.language, threshold)
        self.wording, self.decoder = wording, SentenceDecoder(model, wording)

    def _score(
        self, scaled: Floats, samples_uv: Floats, rate_hz: float, kept: slice
    ) -> tuple[tuple[str, ...], Scores]:
        return self.decoder(Utterance(scaled @ self._front.reduction, samples_uv[kept], rate_hz))
