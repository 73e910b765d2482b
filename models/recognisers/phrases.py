"""Recognises any phrase that was typed into the bank, though it was never recorded."""

from emgvoice.models.acoustic.articulatory import ArticulatoryModel
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.acoustic.states import chain
from emgvoice.models.decoding.calibration import FORMAT_1_PHRASES
from emgvoice.models.decoding.hypothesis import TimedWord, word_times
from emgvoice.models.decoding.phrases import PhraseDecoder
from emgvoice.models.decoding.result import SPEAK_ABOVE
from emgvoice.models.decoding.scores import Scores
from emgvoice.models.lexicon.pronunciation import pronounce, tokens
from emgvoice.models.lm.vocabulary import LanguageResources
from emgvoice.models.recognisers.closed_set import ClosedSetRecogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class PhraseRecogniser(ClosedSetRecogniser):
    """Scores each phrase's chain of phone states with the articulatory regression."""

    scores_entries_apart = True

    def __init__(
        self, model: StoredRecogniser, resources: LanguageResources, threshold: float = SPEAK_ABOVE
    ) -> None:
        super().__init__(model, resources, threshold)
        chains = [chain(pronounce(entry, resources.language)) for entry in self.entries]
        self._decoder = PhraseDecoder(model.part(ArticulatoryRegression), chains)
        self._calibration = model.numbers(FORMAT_1_PHRASES)
        self._acoustic_model = ArticulatoryModel(model)

    def score(self, utterance: Utterance) -> Scores:
        return self._decoder.scores(utterance.frames, self._calibration)

    def timed_words(self, utterance: Utterance, entry: str, posterior: float) -> list[TimedWord]:
        """By forced alignment. Each word has the posterior of the whole phrase."""
        said = ((word, sum(pronounce(word, self.resources.language), ())) for word in tokens(entry))
        words = [(word, phones) for word, phones in said if phones]
        model, pronunciations = self._acoustic_model, [phones for _, phones in words]
        times = word_times(model, model.encode(utterance), pronunciations, utterance.start_s)
        return [TimedWord(w, *own, posterior) for (w, _), own in zip(words, times, strict=True)]
