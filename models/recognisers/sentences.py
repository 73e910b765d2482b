"""Recognises the words of a vocabulary in any order."""

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic.recipes import ACOUSTIC_MODELS
from emgvoice.models.decoding.hypothesis import Hypothesis
from emgvoice.models.decoding.result import OFFERED, SPEAK_ABOVE, RecognitionResult
from emgvoice.models.decoding.sentences.decoder import SentenceDecoder
from emgvoice.models.lm.vocabulary import LanguageResources
from emgvoice.models.recognisers.base import Recogniser, RecognitionStream
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class SentenceRecogniser(Recogniser):
    """Continuous recognition, with the acoustic model of the stored model's recipe.

    It has no `entries`: each result brings its own. It never ends early, since any sentence could
    go on after a pause.
    """

    def __init__(
        self, model: StoredRecogniser, resources: LanguageResources, threshold: float = SPEAK_ABOVE
    ) -> None:
        super().__init__(model, resources, threshold)
        self.acoustic_model = ACOUSTIC_MODELS[model.spec.recipe](model, self.front_end)
        self.decoder = SentenceDecoder(model, self.acoustic_model, resources)

    def stream(self, rate_hz: float) -> RecognitionStream:
        return _SentenceStream(self, rate_hz)


class _SentenceStream:
    """Searches from the start whenever the encoder gives more, and commits nothing till the end."""

    def __init__(self, recogniser: SentenceRecogniser, rate_hz: float) -> None:
        self._recogniser, self._decoder, self._rate_hz = recogniser, recogniser.decoder, rate_hz
        self._encoder = recogniser.acoustic_model.encoder(rate_hz)
        self._blocks: list[Floats] = []
        self._emissions: list[Floats] = []
        self._text = ""

    def push(self, samples_uv: Floats) -> Hypothesis | None:
        self._blocks.append(samples_uv)
        if not len(more := self._encoder.push(samples_uv)):
            return None
        self._emissions.append(more)
        emissions, decoder = np.vstack(self._emissions), self._decoder
        found = Hypothesis(
            decoder.words(decoder.search(emissions), emissions, self._encoder.start_s)
        )
        before, self._text = self._text, found.text
        return None if found.text == before else found

    def finish(self) -> RecognitionResult:
        decoder, threshold = self._decoder, self._recogniser.threshold
        parts = [part for part in (*self._emissions, self._encoder.finish()) if len(part)]
        utterance = self._recogniser.front_end(np.concatenate(self._blocks), self._rate_hz)
        if not (parts and len(utterance.frames)):
            return RecognitionResult.of_nothing((), threshold)
        emissions = np.vstack(parts)
        if not (n_best := decoder.search(emissions)).sentences:
            return RecognitionResult.of_nothing((), threshold)
        texts = tuple(map(decoder.vocabulary.text, n_best.sentences[:OFFERED]))
        scores = decoder.scores(n_best, utterance)
        scores = scores if utterance.is_usable else scores.ruled_out()
        words = decoder.words(n_best, emissions, self._encoder.start_s)
        return RecognitionResult(texts, scores, threshold, Hypothesis(words, len(words)), emissions)
