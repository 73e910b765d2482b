"""What recognisers share that choose one entry of a list, once the utterance has ended."""

from abc import abstractmethod
from dataclasses import replace

import numpy as np

from emgvoice.dsp.emg.utterance import HOP_S
from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.words.spans import bursts
from emgvoice.models.decoding.hypothesis import Hypothesis, TimedWord
from emgvoice.models.decoding.result import SPEAK_ABOVE, RecognitionResult
from emgvoice.models.decoding.scores import Scores
from emgvoice.models.inputs.normaliser import level
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.lm.vocabulary import LanguageResources
from emgvoice.models.recognisers.base import Recogniser, RecognitionStream
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class ClosedSetRecogniser(Recogniser):
    """A subclass has only to `score` an utterance against `entries`."""

    may_end_early = True
    # Whether an entry's odds owe nothing to the others, so that leaving it out is a fair trial.
    scores_entries_apart = False

    def __init__(
        self, model: StoredRecogniser, resources: LanguageResources, threshold: float = SPEAK_ABOVE
    ) -> None:
        super().__init__(model, resources, threshold)
        self.entries = tuple(resources.entries)
        said = [tokens(entry) for entry in self.entries]
        starts = {words[:k] for words in said for k in range(1, len(words))}
        # These may be only the beginning of a longer entry.
        self._openings = {e for e, words in zip(self.entries, said, strict=True) if words in starts}

    @abstractmethod
    def score(self, utterance: Utterance) -> Scores:
        """Each entry's log odds against being none of them. The utterance has frames."""

    def timed_words(self, utterance: Utterance, entry: str, posterior: float) -> list[TimedWord]:
        """The entry's words with their times. By default it is one word: the strongest burst."""
        span = bursts(level(utterance.normalised))[0].active
        start_s, end_s = (float(utterance.start_s + HOP_S * k) for k in (span.start, span.stop))
        return [TimedWord(entry, start_s, end_s, posterior)]

    def stream(self, rate_hz: float) -> RecognitionStream:
        return _BufferedStream(self, rate_hz)

    def is_complete(self, result: RecognitionResult) -> bool:
        return bool(result.text) and result.text not in self._openings


class _BufferedStream:
    def __init__(self, recogniser: ClosedSetRecogniser, rate_hz: float) -> None:
        self._recogniser, self._rate_hz = recogniser, rate_hz
        self._blocks: list[Floats] = []

    def push(self, samples_uv: Floats) -> None:
        self._blocks.append(samples_uv)

    def finish(self) -> RecognitionResult:
        recogniser = self._recogniser
        utterance = recogniser.front_end(np.concatenate(self._blocks), self._rate_hz)
        if not len(utterance.frames):
            return RecognitionResult.of_nothing(recogniser.entries, recogniser.threshold)
        scores = recogniser.score(utterance)
        scores = scores if utterance.is_usable else scores.ruled_out()
        result = RecognitionResult(recogniser.entries, scores, recogniser.threshold)
        words = tuple(recogniser.timed_words(utterance, result.guess, result.confidence))
        return replace(result, hypothesis=Hypothesis(words, len(words)))
