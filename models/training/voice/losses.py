"""Losses between predicted and target speech frames, both (batch, hops, WIDTH)."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.metrics import SHAPE
from emgvoice.dsp.speech.frames import ALPHA, CEPSTRUM, LOG_F0, ORDER, RATE_HZ, VOICING

# Fifteen third-octave bands of four points each, as seen by the cepstrum.
_BANDS = 15
_POINTS = 4
_ANGLES = 2 * np.pi / RATE_HZ * np.geomspace(138, 4160, _BANDS * _POINTS)
_WARPED = _ANGLES + 2 * np.arctan(ALPHA * np.sin(_ANGLES) / (1 - ALPHA * np.cos(_ANGLES)))
_BASIS = torch.tensor(np.cos(np.outer(np.arange(ORDER + 1), _WARPED))).float()
_STRETCH = 38  # hops over which two envelopes are correlated
_EVERY = 12  # hops from one stretch to the next
_LEAST_SOUNDING = 10  # a stretch counts only with more frames than this that are not quiet
_CLIP = 6.6  # a predicted envelope is clipped at this many times the real one


def frame_loss(predicted: Tensor, frames: Tensor) -> Tensor:
    """The cepstral distance that MCD measures, plus loudness, pitch and voicing."""
    error = predicted - frames
    total: Tensor = (
        error[..., SHAPE].norm(dim=-1)
        + 0.3 * error[..., 0].abs()
        + 0.3 * error[..., LOG_F0].abs() * frames[..., VOICING]
        + 0.3 * error[..., VOICING].square()
    )
    return total.mean()


def quiet_below(frames: Sequence[Floats]) -> float:
    """The c0 under which a frame is quiet: a fifth of the way from silence to loud speech."""
    silence, loud = np.percentile(np.concatenate([each[:, 0] for each in frames]), (5, 95))
    return float(silence + 0.2 * (loud - silence))


def envelope_loss(predicted: Tensor, frames: Tensor, quiet: float) -> Tensor:
    """One less the correlation of each band's envelope, as STOI has it (Taal et al. 2011).

    Frames whose target c0 is not above `quiet` are left out.
    """
    made, real = (_envelopes(each).unfold(1, _STRETCH, _EVERY) for each in (predicted, frames))
    made = made * real.norm(dim=-1, keepdim=True) / made.norm(dim=-1, keepdim=True)
    sounding = (frames[..., :1] > quiet).float().unfold(1, _STRETCH, _EVERY)
    count = sounding.sum(dim=-1, keepdim=True) + 1e-3
    a, b = (
        (x - (x * sounding).sum(dim=-1, keepdim=True) / count) * sounding
        for x in (torch.minimum(made, _CLIP * real), real)
    )
    sizes = (a.square().sum(dim=-1) + 1e-10) * (b.square().sum(dim=-1) + 1e-10)
    weights = count[..., 0] * (count[..., 0] > _LEAST_SOUNDING)
    apart: Tensor = 1 - (a * b).sum(dim=-1) / sizes.sqrt()
    return (apart * weights).sum() / (_BANDS * weights.sum() + 1e-3)


def _envelopes(frames: Tensor) -> Tensor:
    powers = (2 * (frames[..., CEPSTRUM] @ _BASIS).clamp(max=5)).exp()
    return (powers.reshape(*powers.shape[:-1], _BANDS, _POINTS).mean(dim=-1) + 1e-9).sqrt()
