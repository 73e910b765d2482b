"""What the templates make of a take, and the odds that follow for a person's own usual evidence."""

from typing import NamedTuple

import numpy as np
from scipy import special

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic.words.spans import Burst, bursts
from emgvoice.models.acoustic.words.templates import WordTemplates
from emgvoice.models.decoding.calibration import UsualWords, WordPrior

_STRENGTH_WEIGHT = 0.2  # of a burst's log strength beside its gain, in choosing among bursts
_LEAST_SHARE = 0.8  # of a word's usual frames. A shorter stretch has that much less evidence
_LOUD_PERCENTILE = 85


class WordEvidence(NamedTuple):
    """Of the burst that is most like a word. The log likelihood ratios are for each frame."""

    # (words,), as in `templates.Match`.
    gains: Floats
    # That of the best word.
    order: float
    nearness: float
    likeness: float
    # The level of its louder frames.
    loudness: float
    # The log of its frames over those of the best word.
    length: float
    burst: Burst


def weigh(
    templates: WordTemplates, level: Floats, frames: Floats, least: int, word: int | None = None
) -> WordEvidence:
    """Match each burst of a whole take, and keep the one that fits any word, or `word`, best.

    Args:
        templates: The vocabulary.
        level: (frames,), from `normaliser.level`.
        frames: (frames, width), from `SpatialFeatures`.
        least: The fewest frames that are cut out for a burst.
        word: Its number, in training.
    """

    def of(burst: Burst) -> WordEvidence:
        match = templates.match(frames[burst.span])
        count = max(match.frames, _LEAST_SHARE * templates.usual_frames)
        best = match.gains.argmax()
        fits = float(match.orders[best]) / count, match.nearness, match.likeness
        length = float(np.log(match.frames / templates.lengths[best].sum()))
        loudness = float(np.percentile(level[burst.span], _LOUD_PERCENTILE))
        return WordEvidence(match.gains / count, *fits, loudness, length, burst)

    def merit(each: WordEvidence) -> float:
        gain = each.gains.max() if word is None else each.gains[word]
        return float(gain + _STRENGTH_WEIGHT * np.log(each.burst.strength))

    return max(map(of, bursts(level, least)), key=merit)


def known_cues(evidence: WordEvidence, usual: UsualWords) -> Floats:
    """What tells a word of the vocabulary from another word, in the order of `WordPrior.known`."""
    unlike = 10 * (evidence.likeness - usual.likeness)
    return np.array([1, evidence.gains.max() - usual.outside_gain, unlike])


def speech_cues(evidence: WordEvidence, usual: UsualWords) -> Floats:
    """What tells a word from rest, chewing or a swallow, in the order of `WordPrior.speech`."""
    far = min(evidence.nearness - usual.nearness, 0) / usual.nearness_spread
    loud = (evidence.loudness - usual.loudness) / usual.loudness_spread
    shape = evidence.order, usual.order, evidence.gains.max(), usual.gain
    unlike = 10 * (evidence.likeness - usual.likeness)
    return np.array([1, *shape, unlike, far, min(loud, 0), max(loud, 0), max(evidence.length, 0)])


def log_posteriors(evidence: WordEvidence, usual: UsualWords, prior: WordPrior) -> Floats:
    """(words,). What their exponentials lack of 1 is another word, or no speech at all."""
    others = (
        -prior.known @ known_cues(evidence, usual),
        -prior.speech @ speech_cues(evidence, usual),
    )
    among = special.log_softmax(usual.sharpness * evidence.gains)
    return np.asarray(among - special.logsumexp([0, *others]))
