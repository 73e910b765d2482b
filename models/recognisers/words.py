"""Recognises the few words that were trained, one at a time."""

import numpy as np

from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.decoding.calibration import UsualWords
from emgvoice.models.decoding.result import SPEAK_ABOVE
from emgvoice.models.decoding.scores import Scores
from emgvoice.models.decoding.words.decoder import IsolatedWordDecoder
from emgvoice.models.lm.vocabulary import LanguageResources
from emgvoice.models.recognisers.closed_set import ClosedSetRecogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

_NEWEST = 30  # takes
_REST_FRAMES = 16


class WordRecogniser(ClosedSetRecogniser):
    """Isolated-word recognition. Its entries are the model's own vocabulary, or a part of it."""

    def __init__(
        self, model: StoredRecogniser, resources: LanguageResources, threshold: float = SPEAK_ABOVE
    ) -> None:
        super().__init__(model, resources, threshold)
        self._decoder = IsolatedWordDecoder(model, self.entries)
        if model.has(UsualWords) and model.takes:
            # As long as a take, but for rest beyond a little.
            usual = np.median([len(take.features) for take in model.takes[-_NEWEST:]])
            self.window_frames = int(min(usual, model.part(UsualWords).least_frames + _REST_FRAMES))

    def score(self, utterance: Utterance) -> Scores:
        return self._decoder.scores(utterance)
