"""EMG-Net: one second of EMG to one second of spectra (Backsæther 2021).

The thesis predicts a mel-spectrogram for WaveGlow, which needs a graphics card. Here the spectra
are mel-cepstra with pitch, for the same vocoder as the other recipes.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from torch import Tensor, nn

from emgvoice.dsp.emg.features import COARSE_POINTS
from emgvoice.dsp.emg.frontend import FrontEndSettings
from emgvoice.dsp.speech.frames import WIDTH
from emgvoice.models.training.voice.examples import Example
from emgvoice.models.training.voice.recipes.base import Recipe

# Filters, their dilation, the LSTM's size, and whether time is halved between the two.
_BLOCKS = ((110, 1, 32, True), (220, 2, 64, True), (440, 4, 128, False), (880, 8, 254, False))
_KERNEL = 4
_DROPOUT = 0.5
_BATCH = 32
_EPOCHS = 100


class EmgNet(Recipe):
    """Four blocks of dilated convolution and LSTM, which map one second of waveform at once."""

    FEATURES = "waveform"
    PITCH = "world"
    HOPS = LATER_HOPS = 100
    state_size = 1  # unused

    def __init__(self, width: int, channels: int) -> None:
        super().__init__(width, channels)
        self.convolutions, self.memories, size = nn.ModuleList(), nn.ModuleList(), 2 * channels
        for filters, dilation, hidden, halved in _BLOCKS:
            causal = nn.ConstantPad1d(((_KERNEL - 1) * dilation, 0), 0.0)
            layers = [causal, nn.Conv1d(size, filters, _KERNEL, dilation=dilation), nn.ReLU()]
            layers += [*[nn.MaxPool1d(2)] * halved, nn.Dropout1d(_DROPOUT)]
            self.convolutions.append(nn.Sequential(*layers))
            self.memories.append(nn.LSTM(filters, hidden))
            size = hidden
        self.out = nn.Linear(self.HOPS * COARSE_POINTS // 8 * size, self.HOPS * WIDTH)

    def forward(self, features: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        batch, hops, width = map(int, features.shape)
        if spare := -hops % self.HOPS:
            features = torch.cat([features, features[:, -1:].expand(-1, spare, -1)], dim=1)
        x = features.reshape(-1, self.HOPS * COARSE_POINTS, width // COARSE_POINTS).transpose(1, 2)
        x = x - x.amin(dim=2, keepdim=True)
        x = x / (x.amax(dim=2, keepdim=True) + 1e-6)
        x = torch.cat([x, x - torch.cat([x[..., :1], x[..., :-1]], dim=2)], dim=1)
        for convolution, memory in zip(self.convolutions, self.memories, strict=True):
            x = memory(convolution(x).permute(2, 0, 1))[0].permute(1, 2, 0)
        frames = self.out(nn.functional.max_pool1d(x, 2).flatten(1)).reshape(batch, -1, WIDTH)
        return frames[:, :hops] * self.frame_spread + self.frame_mean, state * 0

    def steps(self, frames: int) -> int:
        return max(_EPOCHS * frames // (_BATCH * self.HOPS), 200)

    def optimisers(self) -> list[torch.optim.Optimizer]:
        return [torch.optim.Adam(self.parameters(), 0.00075, fused=True)]

    def losses(
        self, examples: Sequence[Example], settings: FrontEndSettings, rng: np.random.Generator
    ) -> Iterator[Tensor]:
        """A word may begin anywhere in running speech, so every second of it is an example."""
        aligned = zip(*(example.aligned(settings) for example in examples), strict=True)
        features, _, frames = (torch.from_numpy(np.concatenate(part)).float() for part in aligned)
        while True:
            firsts = rng.integers(len(frames), size=(_BATCH, 1))
            rows = (firsts + np.arange(self.HOPS)) % len(frames)
            predicted, _ = self(features[rows], self.start())
            yield (predicted - frames[rows]).square().mean()
