"""How sure each word of a sentence is: a logistic fit to its rivals, and to the signal itself."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from scipy import special

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic import states
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.decoding.calibration import DraftCalibration
from emgvoice.models.decoding.drafts import lattice
from emgvoice.models.decoding.drafts.hearing import Hearing
from emgvoice.models.decoding.phrases.decoder import Match, PhraseDecoder
from emgvoice.models.lexicon.phones import Word
from emgvoice.models.lm.prediction import Words

_SUREST = 1e-3  # no share counts as nearer than this to 0 or 1
_GAINS = (-2.0, 0.5)  # the range within which the gain tells anything


class Confidence:
    """Judges sentences for one utterance, given as the front end's (frames, width)."""

    def __init__(
        self, hearing: Hearing, regression: ArticulatoryRegression, frames: Floats
    ) -> None:
        self._hearing, self._regression, self._frames = hearing, regression, frames

    def match(self, words: Sequence[Word]) -> Match:
        """The sentence against a free phone loop, which is the rival of words outside the list."""
        return PhraseDecoder(self._regression, [states.chain(words)]).match(self._frames)

    def features(self, words: Words, drawn: Counter[Words]) -> Floats:
        """(words, 5), as `DraftCalibration` describes them. `drawn` is from `Hearing.decode`."""
        hearing = self._hearing
        numbers = [hearing.language.numbers.get(word, -1) for word in words]
        own = hearing.posteriors([words[:k] for k in range(len(words))])[range(len(words)), numbers]
        shares = np.column_stack([lattice.agreement(words, drawn), np.exp(own)])
        odds = special.logit(shares.clip(_SUREST, 1 - _SUREST))
        match = self.match([phones for phones in map(hearing.phones, words) if phones])
        gain = np.clip(match.gains[0] / max(match.moving_frames, 1), *_GAINS)
        shared = odds[:, 0].mean(), gain, np.sqrt(match.worst_losses[0])
        return np.column_stack([odds, np.tile(shared, (len(words), 1))])

    def __call__(self, words: Words, drawn: Counter[Words]) -> Floats:
        """The probability that each word is right: (words,)."""
        if not (words and len(self._frames)):
            return np.zeros(len(words))
        c = self._hearing.calibration
        weights = c.agreement, c.posterior, c.sentence, c.gain, c.loss
        return np.asarray(special.expit(c.offset + self.features(words, drawn) @ weights))


def all_right(confidences: Floats, calibration: DraftCalibration) -> float:
    """The probability that words of these confidences are the sentence, with none missing."""
    return float(min(np.prod(confidences) ** calibration.joint, confidences.min()))
