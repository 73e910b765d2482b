"""The default voice: `lstm` with phone states as a second task, and two stages that look ahead.

One stage continues the LSTM and gives the frames of the delay `clear`. The other reads the band
powers alone; it errs elsewhere than the first, so together they score the states better.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from emgvoice.dsp.emg.features import BAND_ROWS, LOG_ROWS
from emgvoice.dsp.emg.frontend import FrontEndSettings
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.frames import WIDTH
from emgvoice.models.acoustic import hmm, states
from emgvoice.models.training.networks.export import graph_of
from emgvoice.models.training.networks.state_embedding import EMBEDDING_SIZE, StateEmbedding
from emgvoice.models.training.voice.augment import Augmenter
from emgvoice.models.training.voice.examples import Example
from emgvoice.models.training.voice.export import export
from emgvoice.models.training.voice.losses import envelope_loss, frame_loss, quiet_below
from emgvoice.models.training.voice.recipes.lstm import HIDDEN, Lstm, swapped
from emgvoice.models.training.voice.streaming import Streaming
from emgvoice.models.voice.clear import AHEAD_HOPS

_AHEAD_HIDDEN = 128
_DROPOUT = 0.2
# For each layer of a stage, the dilation of its three taps; negative if it does not look ahead.
_CONTINUING = (1, 2, 4, 7)
_READING = (-2, 2, 4, 8, -6)
_BATCH_SIZE = 16
_HOPS = 112  # in each sequence of a batch
_EPOCHS = 56
_LEAST_STEPS = 400
_PHONE_WEIGHT = 0.4  # of each state loss, beside the losses on the speech frames
# Embeddings side by side, scaled by this, give the mean of the two stages' scores.
_EACH = 0.5**0.5
# The noise added to the features, for so many training frames; in between, by their logarithm.
_NOISE = {14_000: 0.45, 140_000: 0.25}
_FAILED_SHARE = 0.2  # failed channels in a training sequence, on average; more in a large array
_GAP_SHARE = 0.05  # of each channel's time is masked
_GAP_HOPS = 7  # in gaps of this length


class _Ahead(nn.Module):
    """Convolutions over (hops, batch, width), whose output is AHEAD_HOPS late."""

    def __init__(self, width: int, reaches: Sequence[int], outputs: int) -> None:
        super().__init__()
        assert sum(reach for reach in reaches if reach > 0) == AHEAD_HOPS
        self._reaches, self.span = reaches, sum(2 * abs(reach) for reach in reaches)
        self.embed = nn.Linear(width, _AHEAD_HIDDEN)
        self.layers = nn.ModuleList(nn.Linear(3 * _AHEAD_HIDDEN, _AHEAD_HIDDEN) for _ in reaches)
        norm = nn.LayerNorm(_AHEAD_HIDDEN, elementwise_affine=False)
        self.bend = nn.Sequential(norm, nn.GELU(), nn.Dropout(_DROPOUT))  # the activation
        self.out = nn.Linear(_AHEAD_HIDDEN, outputs)

    def forward(self, x: Tensor, past: Tensor, stride: int = 1) -> tuple[Tensor, Tensor]:
        """`past` has `span` rows. With a `stride`, it and `x` hold only every so many hops."""
        x, hops, kept = self.embed(x), len(x), []
        steps = [abs(reach) // stride for reach in self._reaches]
        pasts = past.split([2 * step for step in steps])
        for layer, reach, step, own in zip(self.layers, self._reaches, steps, pasts, strict=True):
            line = torch.cat([own, x])
            kept.append(line[hops:])
            activated = self.bend(line)
            taps = torch.cat([activated[k * step : k * step + hops] for k in range(3)], dim=-1)
            x = (line[step : step + hops] if reach > 0 else x) + layer(taps)
        return self.out(self.bend(x)), torch.cat(kept)


class Guided(Lstm):
    """The multi-task `Lstm`, which does without failed channels and also serves `clear`.

    `forward` is the delay `instant`. The stages that look ahead are exported by `graphs`.
    """

    FEATURES = "log-bands"
    LOGS = BAND_ROWS + LOG_ROWS
    STOPS_EARLY = False
    ASIDE_SHARE = 0.02
    MINUTES = 20.0
    LEARNS_PHONES = True

    def __init__(self, width: int, channels: int) -> None:
        super().__init__(width, channels)
        self._channels = channels
        self.missing = nn.Linear(channels, HIDDEN, bias=False)
        # Profiles store these names. `place` embeds the LSTM's frames, and `placers` embed the
        # states: the first for `place` and `continuing`, the second for `reading`.
        self.place = nn.Linear(HIDDEN, EMBEDDING_SIZE)
        self.continuing = _Ahead(2 * HIDDEN, _CONTINUING, WIDTH + EMBEDDING_SIZE)
        self.reading = _Ahead((BAND_ROWS + 1) * channels, _READING, EMBEDDING_SIZE)
        self.placers = nn.ModuleList([StateEmbedding(), StateEmbedding()])

    def forward(self, features: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        x, missing = self.filled(features)
        _, last, state = self.hidden(x, state, self.missing(missing))
        return self.scaled(self.out(last)), state

    def filled(self, features: Tensor) -> tuple[Tensor, Tensor]:
        """Standardise (batch, hops, width) features, with zeros for a failed channel's NaNs.

        Returns:
            The features as (hops, batch, width), and (hops, batch, channels): 1 where one is NaN.
        """
        x = self.standardised(swapped(features))
        unknown = x.isnan()
        return torch.where(unknown, 0.0, x), unknown[..., : self._channels].float()

    def read(self, x: Tensor, missing: Tensor) -> Tensor:
        """The input of the stage `reading`: the band features, and the mask of missing channels."""
        return torch.cat([x[..., : BAND_ROWS * self._channels], missing], dim=-1)

    def inner(self) -> list[Tensor]:
        stages = (*self.continuing.layers.parameters(), *self.reading.layers.parameters())
        return [*super().inner(), *(each for each in stages if each.ndim == 2)]

    def steps(self, frames: int) -> int:
        return max(_EPOCHS * frames // (_BATCH_SIZE * _HOPS), _LEAST_STEPS)

    def graphs(self, features: Floats) -> dict[str, bytes]:
        """The network of the delay "clear", and the embedding of "states" for its search."""
        state_embedding = _SideBySide(self.placers)
        # The port "places" gives the embeddings. Profiles store the name.
        return {
            "clear": export(_Clear(self), features).graph,
            "states": graph_of(
                state_embedding, (torch.zeros(9, states.WIDTH),), ["rows"], ["places"], True
            ),
        }

    def losses(
        self, examples: Sequence[Example], settings: FrontEndSettings, rng: np.random.Generator
    ) -> Iterator[Tensor]:
        """Frame and envelope losses for both delays, and a state loss for each embedding."""
        augmenter = Augmenter(examples, settings, rng, with_states=True)
        batch = [augmenter.sequence(_HOPS) for _ in range(_BATCH_SIZE)]
        quiet, count = (
            quiet_below([e.frames for e in examples]),
            sum(len(e.frames) for e in examples),
        )
        noise = float(np.interp(np.log(count), np.log(list(_NOISE)), list(_NOISE.values())))
        state, before = self.start(_BATCH_SIZE), torch.tensor(augmenter.silence).float()
        before = before.expand(_BATCH_SIZE, AHEAD_HOPS, -1)
        continued = torch.zeros(self.continuing.span, _BATCH_SIZE, _AHEAD_HIDDEN)
        read = torch.zeros(self.reading.span // 2, _BATCH_SIZE, _AHEAD_HIDDEN)
        while True:
            pieces = zip(*(next(sequence) for sequence in batch), strict=True)
            features, now = (torch.from_numpy(np.array(part, np.float32)) for part in pieces)
            line = torch.cat([before, now], dim=1)
            late, before = line[:, :_HOPS], line[:, _HOPS:]
            x, missing = self._corrupted(features, noise)
            running = torch.rand(_BATCH_SIZE, 1) > 0.1
            first, last, state = self.hidden(x, state.detach() * running, self.missing(missing))
            ahead, continued = self.continuing(torch.cat([first, last], dim=-1), continued.detach())
            # Its taps are all an even number of hops apart, so half of the work can be saved.
            embeddings, read = self.reading(self.read(x[::2], missing[::2]), read.detach(), 2)
            loss = _phone_loss(self.placers[1], embeddings, late)
            for frames, embeddings, targets in (
                (self.out(last), self.place(last[::2]), now),
                (ahead[..., :WIDTH], ahead[::2, :, WIDTH:], late),
            ):
                predicted, real = self.scaled(frames), targets[..., :WIDTH]
                loss = loss + frame_loss(predicted, real) + envelope_loss(predicted, real, quiet)
                loss = loss + _phone_loss(self.placers[0], embeddings, targets)
            yield loss

    def _corrupted(self, features: Tensor, noise: float) -> tuple[Tensor, Tensor]:
        """`filled`, after adding noise, short gaps in any channel, and at times a failed one."""
        count = self._channels
        gaps = torch.rand(_BATCH_SIZE, _HOPS // _GAP_HOPS, 1, count) < _GAP_SHARE
        failed = torch.rand(_BATCH_SIZE, 1, 1, count) < max(_FAILED_SHARE / count, 0.02)
        unknown = (gaps | failed).repeat_interleave(_GAP_HOPS, dim=1)
        rows = features.reshape(_BATCH_SIZE, _HOPS, -1, count).masked_fill(unknown, torch.nan)
        x, missing = self.filled(rows.flatten(2))
        logs = x[..., : self.LOGS * count]
        logs += noise * (torch.randn_like(logs) + 0.5 * torch.randn_like(logs[:1]))
        return x, missing


def _phone_loss(embedding: nn.Module, embeddings: Tensor, frames: Tensor) -> Tensor:
    """`embeddings` is (every second hop, batch, EMBEDDING_SIZE). A state of -1 is not known."""
    assert isinstance(embedding, StateEmbedding)
    rows = frames[:, ::2, WIDTH:].transpose(0, 1).long()
    known = rows[..., 0] >= 0
    if not known.any():
        return torch.zeros(())
    distinct, which = hmm.distinct(rows[known].numpy())
    described = torch.tensor(states.describe(distinct)).float()
    return _PHONE_WEIGHT * embedding.loss(embeddings[known], described, torch.from_numpy(which))


class _SideBySide(nn.Module):
    """Concatenates both state embeddings, as `_Clear` does the frames' embeddings."""

    def __init__(self, embeddings: nn.ModuleList) -> None:
        super().__init__()
        self.placers = embeddings  # profiles store the name, inside the exported graph

    def forward(self, described: Tensor) -> Tensor:
        return torch.cat([embedding(described) * _EACH for embedding in self.placers], dim=-1)


class _Clear(Streaming):
    """The network of the delay `clear`: each frame AHEAD_HOPS late, and then its embedding."""

    def __init__(self, voice: Guided) -> None:
        super().__init__()
        self.voice, self._spans = voice, [voice.continuing.span, voice.reading.span]
        self.state_size = voice.state_size + sum(self._spans) * _AHEAD_HIDDEN

    def forward(self, features: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        voice, own = self.voice, self.voice.state_size
        continued, read = state[:, own:].reshape(-1, 1, _AHEAD_HIDDEN).split(self._spans)
        x, missing = voice.filled(features)
        first, last, state = voice.hidden(x, state[:, :own], voice.missing(missing))
        ahead, continued = voice.continuing(torch.cat([first, last], dim=-1), continued)
        embeddings, read = voice.reading(voice.read(x, missing), read)
        embeddings = torch.cat([ahead[..., WIDTH:], embeddings], dim=-1).transpose(0, 1) * _EACH
        state = torch.cat([state, continued.reshape(1, -1), read.reshape(1, -1)], dim=1)
        return torch.cat([voice.scaled(ahead[..., :WIDTH]), embeddings], dim=-1), state
