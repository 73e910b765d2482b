"""Frames for words that are mouthed singly: band powers, and what the electrodes share.

Neighbouring electrodes, and above all those with one reference, mostly show the same thing. What
tells words apart is their small differences, so the channels are whitened first.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from emgvoice.dsp.emg.utterance import BANDS, KINDS
from emgvoice.dsp.kernel import Floats
from emgvoice.models.inputs.normaliser import FeatureNormaliser

# Under this share of the EMG's size, an amplifier has filtered the slow waveform out. Rigs that
# pass it show 1 to 10, and those that don't 0.02.
_LEAST_SLOW = 0.15
_RIDGE = 0.003  # of the mean variance, so that whitening does not blow up an empty direction
_COVARIANCE_FLOOR = 0.1  # added after whitening, before the matrix logarithm
_PAIRS_WEIGHT = 0.7  # there are many pairs, and each is noisy
_MOST_CHANNELS = 12  # an array's frames are its principal components instead
_LEAST_SPREAD = 0.02


@dataclass(frozen=True)
class SpatialFeatures:
    """One sitting's whitening of the channels, and the scale of the features that it gives."""

    STORED_AS: ClassVar[str] = "spatial"

    # (channels, channels), for the slow waveform. Zero if the amplifier passes none.
    slow: Floats
    # The same for the EMG.
    fast: Floats
    mean: Floats
    spread: Floats

    @classmethod
    def fitted(cls, takes: Sequence[Floats], normaliser: FeatureNormaliser) -> "SpatialFeatures":
        """From each take's raw (frames, channels, kinds), and the sitting's normaliser."""
        used = ~normaliser.left_out
        every = np.concatenate(takes)[:, used]
        sizes = np.median(np.abs(every[:, :, BANDS]), axis=0)
        emg = np.sqrt(np.median(every[:, :, :BANDS].sum(axis=2), axis=0))
        has_slow = np.median(sizes - _LEAST_SLOW * emg) > 0
        slow = [_slow(normaliser(take), normaliser) for take in takes]
        products = [x[:, :, None] * x[:, None] * has_slow for x in slow]
        fast = [take[:, :, KINDS:] * np.outer(used, used) for take in takes if _has_pairs(take)]
        unscaled = cls(_whitening(products), _whitening(fast), np.zeros(()), np.ones(()))
        shared = np.concatenate([unscaled._shared(x, normaliser(x), normaliser) for x in takes])
        return replace(unscaled, mean=shared.mean(0), spread=shared.std(0).clip(_LEAST_SPREAD))

    def __call__(
        self, features: Floats, normaliser: FeatureNormaliser, reduction: Floats
    ) -> tuple[Floats, Floats]:
        """From raw (frames, channels, kinds): the normalised features, and (frames, width)."""
        normalised, channels = normaliser(features), features.shape[1]
        if channels > _MOST_CHANNELS:
            return normalised, normalised @ reduction
        shared = (self._shared(features, normalised, normaliser) - self.mean) / self.spread
        # The covariance of a failed channel cannot be predicted, so it is taken to be as usual.
        shared[:, 2 * channels :] *= _PAIRS_WEIGHT * (not normaliser.failed(features).any())
        powers = normalised.reshape(len(features), channels, KINDS)[:, :, :BANDS]
        return normalised, np.hstack([powers.reshape(len(features), -1), shared])

    def _shared(
        self, features: Floats, normalised: Floats, normaliser: FeatureNormaliser
    ) -> Floats:
        """The whitened slow waveform, its slope, and the matrix logarithm of the covariance."""
        slow = _slow(normalised, normaliser) @ self.slow
        parts = [np.arcsinh(slow), np.arcsinh(5 * np.gradient(slow, axis=0))]
        if self.fast.size:
            sizes, axes = np.linalg.eigh(self.fast.T @ features[:, :, KINDS:] @ self.fast)
            logs = np.log(sizes.clip(0) + _COVARIANCE_FLOOR)
            matrix = (axes * logs[:, None]) @ axes.transpose(0, 2, 1)
            parts.append(matrix[:, *np.triu_indices(len(self.fast))])
        return np.hstack(parts)


def _has_pairs(features: Floats) -> bool:
    return bool(features.shape[2] > KINDS)


def _slow(normalised: Floats, normaliser: FeatureNormaliser) -> Floats:
    """(frames, channels): the slow waveform over its typical size, failed channels predicted."""
    scaled = normalised[:, BANDS::KINDS]
    return np.asarray(np.sinh(scaled * normaliser.spread[:, BANDS] + normaliser.mean[:, BANDS]))


def _whitening(takes: Sequence[Floats]) -> Floats:
    """From each take's covariances, (frames, channels, channels), a matrix that whitens them.

    It is symmetric but for each channel's scale, so that a column means the same in every sitting.
    A typical frame comes out with a variance of 1.
    """
    if not takes:
        return np.zeros((0, 0))
    # So that one violent take does not decide it.
    means = [take.mean(axis=0) for take in takes]
    typical = np.median([np.trace(each) for each in means])
    if not typical > 0:
        return np.zeros(means[0].shape)
    pooled = np.mean([each / max(np.trace(each), typical) for each in means], axis=0)
    used = np.diag(pooled) > 0
    scale = used / np.sqrt(np.diag(pooled) + ~used)
    sizes, axes = np.linalg.eigh(pooled * np.outer(scale, scale))
    whitening = scale[:, None] * (axes / np.sqrt(sizes.clip(0) + _RIDGE)) @ axes.T
    variances = np.einsum("tij,ij->t", np.concatenate(takes), whitening @ whitening.T)
    return np.asarray(whitening / np.sqrt(max(np.median(variances), 1e-12) / used.sum()))
