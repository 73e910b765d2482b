"""The odds that a decoder gives its entries."""

from typing import NamedTuple

from emgvoice.dsp.kernel import Floats


class Scores(NamedTuple):
    """Calibrated log odds of each entry against something that is none of them."""

    odds: Floats
    # What ranks the entries, if not their odds.
    preference: Floats | None = None

    def ruled_out(self) -> "Scores":
        """With posteriors near 0 but the same ranking, for when a guess is wanted anyway."""
        return self._replace(odds=self.odds - self.odds.max() - 100)
