"""The bottleneck network on C-TD15 (Diener et al. 2020).

To train in minutes on a CPU it departs from the paper twice: one network predicts both cepstra
and F0, and gradient descent has momentum.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import torch
from torch import Tensor, nn

from emgvoice.dsp.emg.frontend import FrontEndSettings
from emgvoice.dsp.speech.frames import WIDTH
from emgvoice.models.training.voice.examples import Example
from emgvoice.models.training.voice.recipes.base import Recipe

HIDDEN = (2048, 512, 1024)
_DROPOUT = 0.3
_BATCH = 1024
_EPOCHS = 500


class Diener(Recipe):
    """A feed-forward network on stacked features, trained on the squared error of each frame."""

    FEATURES = "c-td15"
    PITCH = "yin"
    state_size = 1  # unused: the context is in the features

    def __init__(self, width: int, channels: int) -> None:
        super().__init__(width, channels)
        self.layers = nn.Sequential()
        for inputs, outputs in pairwise((width, *HIDDEN)):
            self.layers.extend([nn.Linear(inputs, outputs), nn.ReLU(), nn.Dropout(_DROPOUT)])
        self.layers.append(nn.Linear(HIDDEN[-1], WIDTH))

    def forward(self, features: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        frames = self.layers(self.standardised(features)) * self.frame_spread + self.frame_mean
        return frames, state * 0

    def steps(self, frames: int) -> int:
        return _EPOCHS * (frames // _BATCH + 1)

    def optimisers(self) -> list[torch.optim.Optimizer]:
        return [torch.optim.SGD(self.parameters(), lr=0.01, momentum=0.95)]

    def losses(
        self, examples: Sequence[Example], settings: FrontEndSettings, rng: np.random.Generator
    ) -> Iterator[Tensor]:
        # Half precision, as 25 minutes of C-TD15 from 40 channels would otherwise take 1.8 GB.
        aligned = (example.aligned(settings) for example in examples)
        pairs = [(torch.from_numpy(x).half(), torch.from_numpy(y).float()) for x, _, y in aligned]
        features, frames = (torch.cat(part) for part in zip(*pairs, strict=True))
        del pairs
        while True:
            for rows in torch.from_numpy(rng.permutation(len(frames))).split(_BATCH):
                predicted, _ = self(features[rows].float(), self.start())
                yield ((predicted - frames[rows]) ** 2).sum(dim=-1).mean()
