"""A convolutional network that embeds each frame near the embedding of its own HMM state."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor, nn

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import states
from emgvoice.models.acoustic.subspace import FRAME_WEIGHT
from emgvoice.models.inputs.takes import TrainingSegment
from emgvoice.models.training.networks.export import graph_of
from emgvoice.models.training.networks.muon import Muon
from emgvoice.models.training.networks.state_embedding import EMBEDDING_SIZE, StateEmbedding
from emgvoice.models.training.networks.weights import restore, weights_of

_HIDDEN = 128
_REACHES = (1, 2, 4)  # the dilation of each residual layer
_DROPOUT = 0.2
_BATCH_SIZE = 16
_FRAMES = 64  # in each stretch of a batch
_EPOCHS = 60
_MOST_STEPS = 6000
_REFIT_STEPS = 100  # at most, since a refit goes on from the earlier weights
_REFIT_RATE_SHARE = 0.5  # of _RATE
_RATE = 0.006  # the peak learning rate
_DECAY = 0.2  # weight decay
# Augmentation, drawn for each stretch.
_TEMPO_SPREAD = 0.15  # the most that the log of the tempo changes
_GAIN_SPREAD = 0.1  # the standard deviation of each feature's gain
_SHIFT = 0.2  # and of its offset


class _Trust(NamedTuple):
    """The settings that depend on how much training data there is."""

    # The standard deviation of the noise that is added to the training frames.
    noise: float
    # The weights of the network's scores and of the regression's.
    own: float
    linear: float


# For so many training frames, and interpolated in between by their logarithm.
_TRUST = {7000: _Trust(0.6, 0.4, 0.4), 70_000: _Trust(0.3, 0.6, 0.15)}


class _Frames(nn.Module):
    """Dilated residual convolutions, from (batch, frames, width) to the frames' embeddings."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.embed = nn.Linear(width, _HIDDEN // 2)
        self.first = nn.Linear(5 * (_HIDDEN // 2), _HIDDEN)
        self.layers = nn.ModuleList(nn.Linear(3 * _HIDDEN, _HIDDEN) for _ in _REACHES)
        norm = nn.LayerNorm(_HIDDEN, elementwise_affine=False)
        self.bend = nn.Sequential(norm, nn.GELU(), nn.Dropout(_DROPOUT))  # the activation
        self.out = nn.Linear(_HIDDEN, EMBEDDING_SIZE)

    def forward(self, frames: Tensor) -> Tensor:
        x = _convolved(self.first, self.embed(frames), 1)
        for layer, reach in zip(self.layers, _REACHES, strict=True):
            x = x + _convolved(layer, self.bend(x), reach)
        return torch.as_tensor(self.out(self.bend(x)))


def _convolved(layer: nn.Module, x: Tensor, reach: int) -> Tensor:
    """As one matrix product, which is faster on a CPU than torch's convolution, and suits Muon."""
    assert isinstance(layer, nn.Linear)
    span = (layer.in_features // int(x.shape[-1]) - 1) * reach
    padded = nn.functional.pad(x, (0, 0, span // 2, span // 2))
    taps = [padded[:, k : (k - span) or None] for k in range(0, span + 1, reach)]
    return torch.as_tensor(layer(torch.cat(taps, dim=-1)))


class _Exported(nn.Module):
    """Gives weighted embeddings for any number of rows, and the regression's weight."""

    def __init__(self, inner: nn.Module, trust: _Trust) -> None:
        super().__init__()
        self.inner, self._trust = inner, trust

    def forward(self, rows: Tensor) -> tuple[Tensor, Tensor]:
        embeddings = self.inner(rows[None])[0] * (self._trust.own / FRAME_WEIGHT) ** 0.5
        return embeddings, torch.tensor(self._trust.linear)


def frame_and_state_networks(width: int) -> nn.ModuleList:
    """Untrained, for frames of `width` features. A profile stores the weights of this list."""
    return nn.ModuleList([_Frames(width), StateEmbedding()])


def train_network(
    segments: Sequence[TrainingSegment],
    chains: Sequence[Ints],
    posteriors: Sequence[Floats],
    seed: int,
    earlier: Mapping[str, Floats],
) -> tuple[dict[str, bytes], dict[str, Floats]]:
    """Train the frame and state embeddings together, on the regression's alignments.

    Args:
        segments: The training takes.
        chains: Each segment's HMM.
        posteriors: Each segment's alignment to its chain, (frames, states).
        seed: For the first weights and the batches.
        earlier: A stored model's arrays. If they hold weights, those are only fine-tuned.

    Returns:
        The ONNX graphs "frames" and "states", and the weights for a later refit.
    """
    torch.manual_seed(seed)
    used = [k for k, each in enumerate(posteriors) if each.any()]
    count, width = sum(len(posteriors[k]) for k in used), segments[0].frames.shape[1]
    by_size = zip(*_TRUST.values(), strict=True)
    trust = _Trust(*(float(np.interp(np.log(count), np.log(list(_TRUST)), v)) for v in by_size))
    whole, rate = frame_and_state_networks(width), _RATE
    for_frames, for_states = whole
    assert isinstance(for_frames, _Frames)
    assert isinstance(for_states, StateEmbedding)
    steps = min(_EPOCHS * count // (_BATCH_SIZE * _FRAMES) + 20, _MOST_STEPS)
    if any(name.startswith("weights.") for name in earlier):
        restore(whole, earlier)
        steps, rate = min(steps, _REFIT_STEPS), _RATE * _REFIT_RATE_SHARE
    described = torch.tensor(states.describe(np.vstack([chains[k] for k in used]))).float()
    inner = [for_frames.first.weight, *(p for p in for_frames.layers.parameters() if p.ndim == 2)]
    others = [p for p in whole.parameters() if not any(p is matrix for matrix in inner)]
    optimisers = Muon(inner, _RATE, _DECAY), torch.optim.AdamW(others, _RATE, weight_decay=_DECAY)
    batches = _batches(
        [segments[k] for k in used], [posteriors[k] for k in used], trust.noise, seed
    )
    for step, (frames, rows) in zip(range(steps), batches, strict=False):
        for_states.loss(for_frames(frames).flatten(0, 1), described, rows).backward()
        for optimiser in optimisers:
            done = step / steps
            optimiser.param_groups[0]["lr"] = rate * min(0.1 + 30 * done, 1, 1.4 * (1 - done))
            optimiser.step()
            optimiser.zero_grad()
    parts = {"frames": (for_frames, width), "states": (for_states, states.WIDTH)}
    # The port "places" gives the embeddings. Profiles store the name.
    graphs = {
        name: graph_of(
            _Exported(part, trust), (torch.zeros(9, size),), ["rows"], ["places", "share"], True
        )
        for name, (part, size) in parts.items()
    }
    return graphs, weights_of(whole)


def _batches(
    segments: Sequence[TrainingSegment], posteriors: Sequence[Floats], noise: float, seed: int
) -> Iterator[tuple[Tensor, Tensor]]:
    """Stretches at another tempo and gain, with each frame's state drawn from its posterior."""
    rng = np.random.default_rng(seed)
    frames = torch.tensor(np.vstack([segment.frames for segment in segments])).float()
    firsts = np.cumsum([0, *(each.shape[1] for each in posteriors)])
    quantiles = (np.arange(8) + 0.5) / 8
    draws = np.vstack(
        [
            first + (each.cumsum(axis=1)[:, :-1, None] < quantiles).sum(axis=1)
            for first, each in zip(firsts, posteriors, strict=False)
        ]
    )
    weights = np.cumsum(np.repeat([each.weight for each in segments], list(map(len, posteriors))))
    while True:
        middles = np.searchsorted(weights, rng.uniform(0, weights[-1], (_BATCH_SIZE, 1)))
        tempos = np.exp(rng.uniform(-_TEMPO_SPREAD, _TEMPO_SPREAD, (_BATCH_SIZE, 1)))
        at = (middles + tempos * (np.arange(_FRAMES) - _FRAMES / 2)) % (len(frames) - 1)
        before, late = at.astype(int), torch.tensor(at % 1).float()[..., None]
        x = torch.lerp(frames[before], frames[before + 1], late)
        gain, shift = torch.randn(2, _BATCH_SIZE, 1, x.shape[2])
        x = x * (1 + _GAIN_SPREAD * gain) + _SHIFT * shift + noise * torch.randn_like(x)
        nearest = np.rint(at).astype(int).ravel()
        yield x, torch.from_numpy(draws[nearest, rng.integers(len(quantiles), size=len(nearest))])
