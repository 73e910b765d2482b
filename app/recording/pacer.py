"""Tells when a prompt has been mouthed, with no model: from the muscles' levels alone."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.electrodes.levels import LEVEL_S
from emgvoice.dsp.kernel import Floats, Ints

# Levels are in dB above rest, averaged over the more active half of the channels.
_ONSET_DB = 4.0  # a block is active only above this level
_QUIET_SHARE = 0.4  # and above this share of the take's highest level
_SMOOTHING = 4  # blocks in the moving average
_PAUSE_S = 1.0  # a pause this long ends the take; a hesitation may last three times as long
# Nobody says a text in less than this for each letter, so an earlier pause is a hesitation.
_LEAST_S_A_LETTER = 0.035
_LEAST_S = 0.15  # less activity than this is not mouthing


class Pacer:
    """Follows the levels during one take, to find where the mouthing begins and ends.

    Args:
        text: The prompt, whose length tells how long mouthing it must last.
        before_db: Recent levels as (blocks, channels). Their quietest fifth is taken as rest.
        columns: The channels in use.
    """

    def __init__(self, text: str, before_db: Floats, columns: Sequence[int]) -> None:
        self._columns, before_db = list(columns), before_db[:, list(columns)]
        quiet = np.argsort(before_db.mean(axis=1))[: max(len(before_db) // 5, 1)]
        self._rest_db = before_db[quiet].mean(axis=0)
        self._needed_s = max(_LEAST_S_A_LETTER * len(text), _LEAST_S)
        self._rises: list[Floats] = []
        self._levels: list[float] = []

    def add(self, levels_db: Floats) -> None:
        """Take in the levels of the next block of `LEVEL_S` seconds, as (channels,) in dB."""
        self._rises = [*self._rises[1 - _SMOOTHING :], levels_db[self._columns] - self._rest_db]
        rises = np.sort(np.mean(self._rises, axis=0))
        self._levels.append(float(rises[len(rises) // 2 :].mean()))

    def _active(self) -> Ints:
        levels = np.array(self._levels)
        return np.flatnonzero(levels > max(_ONSET_DB, _QUIET_SHARE * levels.max(initial=0)))

    @property
    def began(self) -> bool:
        """Whether there has been enough activity to count as mouthing."""
        return len(self._active()) * LEVEL_S >= _LEAST_S

    @property
    def finished(self) -> bool:
        """Whether the mouthing has been followed by a long enough pause."""
        active = self._active()
        if not self.began:
            return False
        enough = (active[-1] - active[0] + 1) * LEVEL_S >= self._needed_s
        return bool(
            (len(self._levels) - 1 - active[-1]) * LEVEL_S >= _PAUSE_S * (1 if enough else 3)
        )
