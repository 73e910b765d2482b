"""The odds that a decoder gives its entries."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats

_RUNNER_UP_ODDS = -30.0


class Scores(NamedTuple):
    """Calibrated log odds of each entry against something that is none of them."""

    odds: Floats
    # What ranks the entries, if not their odds.
    preference: Floats | None = None
    # For an entry's number, the probability that it was said exactly, if anything near it was.
    # It can be slow. None is 1.
    exactly: Callable[[int], float] | None = None

    @classmethod
    def of_sentences(cls, best_odds: float, count: int) -> "Scores":
        """For so many sentences, best first. Only the best can ever be spoken unasked."""
        odds = np.full(count, _RUNNER_UP_ODDS)
        odds[0] = best_odds
        return cls(odds, -np.arange(count, dtype=float))

    def ruled_out(self) -> "Scores":
        """With posteriors near 0 but the same ranking, for when a guess is wanted anyway."""
        return self._replace(odds=self.odds - self.odds.max() - 100)
