"""Follows each channel's gain and noise through the day, as gel dries and the face tires.

The features are brought back to the levels of training. A change that is within what the training
takes show among themselves is left alone, since levels also tell what was said.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from emgvoice.dsp.emg.utterance import BANDS, KINDS
from emgvoice.dsp.kernel import Floats

_REMEMBERED = 9  # utterances, whose median is followed
_ENOUGH = 3  # with fewer, a faint utterance could be rest, and is not amplified
_QUIET_PERCENTILE = 20  # of an utterance's frames
_BEYOND = 2.5  # standard deviations, within which a level counts as unchanged
# Of the variance between takes, this share does not average out: a person may repeat one word.
_LASTING = 0.3
_LEAST_SPREAD = 0.25  # of a log power
_MOST_GAIN = 5.0  # the largest correction of an amplitude, up or down
_LEAST_LEFT = 0.5  # of the usual power at rest, after noise is taken off


@dataclass(frozen=True)
class UsualLevels:
    """The log powers of training's takes. The first axis is their quiet frames, then their loud."""

    STORED_AS: ClassVar[str] = "levels"

    # (2, channels, BANDS)
    mean: Floats
    # (2, channels): the standard deviation between takes.
    spread: Floats

    @classmethod
    def fitted(cls, takes: Sequence[Floats]) -> "UsualLevels":
        """From each take's raw (frames, channels, kinds)."""
        each = np.array([_levels(take) for take in takes])
        mean = np.median(each, axis=0)
        squares = np.minimum((each - mean).mean(axis=3) ** 2, 4.0).sum(axis=0)
        return cls(mean, np.sqrt(squares / max(len(each) - 1, 1)).clip(_LEAST_SPREAD))


class LevelFollower:
    """Remembers the levels of the last utterances that were understood."""

    def __init__(self, usual: UsualLevels) -> None:
        self._usual = usual
        self._heard: deque[Floats] = deque(maxlen=_REMEMBERED)

    def follow(self, features: Floats) -> None:
        """Note the raw (frames, channels, kinds) of an utterance."""
        if len(features):
            self._heard.append(_levels(features))

    @property
    def has_drifted(self) -> bool:
        """Whether most channels are being corrected."""
        return bool(self._heard and (self._shifts(list(self._heard)).any(axis=(0, 2))).mean() > 0.5)

    def __call__(self, features: Floats, failed: NDArray[np.bool_], *, is_whole: bool) -> Floats:
        """Correct raw (frames, channels, kinds), except the `failed` channels.

        A whole utterance's own levels count too, so that a sudden change is met at once.
        """
        heard = [*self._heard, *([_levels(features)] if is_whole and len(features) else [])]
        if not heard or not (shifts := self._shifts(heard) * ~failed[:, None]).any():
            return features
        usual = np.exp(self._usual.mean)
        quiet, loud = usual * np.exp(shifts)
        gains = np.maximum(loud - quiet, 0.1 * loud) / np.maximum(
            usual[1] - usual[0], 0.1 * usual[1]
        )
        if len(heard) < _ENOUGH:  # a change of gain moves the rest as well
            gains = gains.clip(np.exp(np.minimum(shifts[0], 0)), np.exp(np.maximum(shifts[0], 0)))
        gains = gains.clip(_MOST_GAIN**-2, _MOST_GAIN**2)
        noise = np.maximum(quiet - gains * usual[0], 0) * (shifts[0] != 0) / gains
        mended, sizes = features.copy(), np.exp(np.log(gains).mean(axis=1) / 2)
        powers = features[:, :, :BANDS] / gains
        mended[:, :, :BANDS] = np.maximum(
            powers - noise, np.minimum(powers, _LEAST_LEFT * usual[0])
        )
        mended[:, :, BANDS:] /= sizes[:, None]
        mended[:, :, KINDS:] /= sizes[: features.shape[2] - KINDS]
        return mended

    def _shifts(self, heard: Sequence[Floats]) -> Floats:
        """(2, channels, BANDS): how far the log powers have moved, shrunk to 0 if not far."""
        shifts = np.median(heard, axis=0) - self._usual.mean
        limits = _BEYOND * self._usual.spread * np.sqrt(_LASTING + (1 - _LASTING) / len(heard))
        kept = np.maximum(1 - limits**2 / (shifts.mean(axis=2) ** 2 + 1e-12), 0)
        return np.asarray(shifts * np.sqrt(kept.max(axis=0))[:, None])


def _levels(features: Floats) -> Floats:
    """(2, channels, BANDS): the mean log power of the quiet frames, and of the loud ones."""
    logs = np.log(ndimage.uniform_filter1d(features[:, :, :BANDS], 3, axis=0).clip(1e-6))
    level = ndimage.median_filter(logs.mean(axis=(1, 2)), 7)
    low = np.percentile(level, _QUIET_PERCENTILE)
    halves = level <= low, level >= (low + level.max()) / 2
    return np.array([logs[frames].mean(axis=0) for frames in halves])
