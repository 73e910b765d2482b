"""Tells fresh samples from a backlog, with no need for the sender's clock to agree with ours."""

import numpy as np

from emgvoice.dsp.kernel import Floats

# Some USB adapters deliver half a second at a time. That is late, but it is all there is.
BURST_S = 0.6
# A reader that was away for longer than STALL_S keeps only the last CAUGHT_UP_S.
STALL_S = 0.2
CAUGHT_UP_S = 0.02
_DRIFT = 0.01  # seconds a second by which the least age may grow, to follow the clocks
_GIVE_UP_S = 0.5  # samples that stay stale for this long are taken as fresh


class Freshness:
    """Compares each sample's age with the least age seen, which is the clocks' offset."""

    def __init__(self) -> None:
        self.least_age_s = np.inf
        self._last_call: float | None = None
        self._last_data = -np.inf
        self._catching_up = False
        self._stale_since: float | None = None

    def stale(self, stamps: Floats, now: float) -> int:
        """How many of the oldest samples to drop. Call it after every pull, empty or not."""
        away_s = 0.0 if self._last_call is None else now - self._last_call
        self._last_call = now
        if away_s > STALL_S:
            self._catching_up, self._stale_since = True, None
        if not len(stamps):
            return 0
        newest = float(stamps[-1])
        age_s = now - newest
        self.least_age_s = min(
            self.least_age_s + _DRIFT * min(now - self._last_data, BURST_S), age_s
        )
        self._last_data = now
        if self._stale_since is not None and now - self._stale_since > _GIVE_UP_S:
            # A backlog drains at once. Samples that stay old come from a clock that was reset.
            self.least_age_s = age_s
        oldest = now - self.least_age_s - (CAUGHT_UP_S if self._catching_up else BURST_S)
        if newest < oldest:
            self._stale_since = now if self._stale_since is None else self._stale_since
            return len(stamps)
        self._catching_up, self._stale_since = False, None
        return 0 if float(stamps[0]) >= oldest else int(np.argmax(stamps >= oldest))
