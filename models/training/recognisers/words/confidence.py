"""Finds a person's usual evidence for a word, from takes held out of the templates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from emgvoice.models.decoding.calibration import UsualWords
from emgvoice.models.decoding.words.evidence import WordEvidence

# The prior, from five sets of recordings: docs/recognition.md has the method.
_SHARPNESS = 3.0
_SHARPNESS_SPREAD = 0.3  # of its logarithm, between people
_NEARNESS_SPREAD = 1.1
_LOUDNESS_SPREAD = 0.4
_PRIOR_TAKES = 8  # each spread counts as so many takes
_WORST_LOG = -6.0  # of one take's posterior, so that a wrong label decides nothing
_MISFIT_LOG = -4.0


class HeldOut(NamedTuple):
    """A take's word and its evidence; and its best gain when its word is not in the vocabulary."""

    word: int
    evidence: WordEvidence
    outside_gain: float

    @property
    def is_misfit(self) -> bool:
        """Whether another word is far likelier than its own."""
        gains = self.evidence.gains
        return bool(_SHARPNESS * (gains[self.word] - gains.max()) < _MISFIT_LOG)


def usual(held: Sequence[HeldOut], least_frames: int) -> UsualWords:
    """Medians and spreads of the evidence, and the posterior mean of the sharpness."""
    gains, words = np.array([each.evidence.gains for each in held]), [each.word for each in held]
    logs = np.linspace(-2, 2, 41)
    scaled = special.log_softmax(_SHARPNESS * np.exp(logs)[:, None, None] * gains, axis=2)
    fits = scaled[:, range(len(held)), words].clip(_WORST_LOG).sum(axis=1)
    weights = special.softmax(fits - (logs / _SHARPNESS_SPREAD) ** 2 / 2)
    nearness = _median_and_spread([each.evidence.nearness for each in held], _NEARNESS_SPREAD)
    loudness = _median_and_spread([each.evidence.loudness for each in held], _LOUDNESS_SPREAD)
    return UsualWords(
        least_frames,
        _SHARPNESS * float(np.exp(weights @ logs)),
        float(np.median(gains.max(axis=1))),
        float(np.median([each.outside_gain for each in held])),
        float(np.median([each.evidence.order for each in held])),
        float(np.median([each.evidence.likeness for each in held])),
        *nearness,
        *loudness,
    )


def _median_and_spread(values: Sequence[float], prior_spread: float) -> tuple[float, float]:
    median = float(np.median(values))
    squares = np.minimum((np.array(values) - median) ** 2, (4 * prior_spread) ** 2).sum()
    variance = (squares + _PRIOR_TAKES * prior_spread**2) / (len(values) + _PRIOR_TAKES)
    return median, float(np.sqrt(variance))
