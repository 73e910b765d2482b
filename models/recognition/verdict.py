"""What a recogniser makes of an utterance: say it, offer the best three, or stay silent."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats

SPEAK_ABOVE = 0.8
OFFERED = 3
_OFFER_ABOVE = 0.4


class Scores(NamedTuple):
    """Calibrated log odds of each entry against something that is none of them."""

    odds: Floats
    # What ranks the entries, if not their odds.
    preference: Floats | None = None


@dataclass(frozen=True)
class Verdict:
    entries: tuple[str, ...]
    # For each entry, the chance that it was meant. What is missing from 1 is "none of them".
    chances: Floats
    # The best few entries' numbers, best first.
    best: tuple[int, ...]
    threshold: float

    @classmethod
    def of(cls, entries: tuple[str, ...], scores: Scores, threshold: float) -> "Verdict":
        odds = scores.odds - np.log(len(entries))
        chances = np.exp(odds - np.logaddexp.reduce([*odds, 0.0]))
        preference = scores.odds if scores.preference is None else scores.preference
        best = np.argsort(-preference, kind="stable")[:OFFERED]
        return cls(entries, chances, tuple(map(int, best)), threshold)

    @property
    def guess(self) -> str:
        return self.entries[self.best[0]]

    @property
    def confidence(self) -> float:
        return float(self.chances[self.best[0]])

    @property
    def text(self) -> str:
        """What to say; empty when unsure."""
        return self.guess if self.confidence >= self.threshold else ""

    @property
    def offers(self) -> tuple[str, ...]:
        """Empty both when sure and when it was none of the entries."""
        if self.text or self.chances[list(self.best)].sum() < min(_OFFER_ABOVE, self.threshold):
            return ()
        return tuple(self.entries[k] for k in self.best)
