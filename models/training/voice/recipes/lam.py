"""A frame classifier over a codebook of speech (Lam 2006).

The thesis has a code for each of seven held phonemes and silence, every 22.5 ms. Running speech
gets more codes, and is classified at the engine's 10 ms.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import torch
from scipy.cluster import vq
from torch import Tensor, nn

from emgvoice.dsp.emg.frontend import FrontEndSettings
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.speech.analysis import at_full_level
from emgvoice.dsp.speech.codebook import PIECE, SMOOTHING_LAG_HOPS
from emgvoice.dsp.speech.frames import HOP, WIDTH, WINDOW
from emgvoice.models.training.voice.examples import Example
from emgvoice.models.training.voice.recipes.base import Recipe

_CODES = 16
_HIDDEN = 24
_BATCH = 1024


class LamUnsmoothed(Recipe):
    """One hidden layer picks, for each frame, a code of a k-means codebook of speech frames."""

    FEATURES = "bands"
    PITCH = "world"
    NEEDS_AUDIO = True
    state_size = 1  # unused
    codes: Tensor

    def __init__(self, width: int, channels: int) -> None:
        super().__init__(width, channels)
        self.layers = nn.Sequential(
            nn.Linear(width, _HIDDEN), nn.Tanh(), nn.Linear(_HIDDEN, _CODES)
        )
        self.register_buffer("codes", torch.zeros(_CODES, WIDTH))

    def learn_scales(self, features: Floats, frames: Floats) -> None:
        """Also learn the codebook by k-means, from starts that are spread over loudness."""
        super().learn_scales(features, frames)
        starts = frames[
            np.argsort(frames[:, 0])[np.linspace(0, len(frames) - 1, _CODES, dtype=int)]
        ]
        self.codes.copy_(torch.from_numpy(vq.kmeans2(frames, starts, 20, minit="matrix")[0]))

    def forward(self, features: Tensor, state: Tensor) -> tuple[Tensor, Tensor]:
        return self.codes[self.layers(self.standardised(features)).argmax(dim=-1)], state * 0

    def steps(self, frames: int) -> int:
        return 3000

    def optimisers(self) -> list[torch.optim.Optimizer]:
        return [torch.optim.Adam(self.parameters(), 0.01)]

    def losses(
        self, examples: Sequence[Example], settings: FrontEndSettings, rng: np.random.Generator
    ) -> Iterator[Tensor]:
        aligned = zip(*(example.aligned(settings) for example in examples), strict=True)
        features, _, frames = (torch.from_numpy(np.concatenate(part)).float() for part in aligned)
        features, codes = self.standardised(features), torch.cdist(frames, self.codes).argmin(dim=1)
        while True:
            rows = torch.from_numpy(rng.integers(len(codes), size=_BATCH))
            yield nn.functional.cross_entropy(self.layers(features[rows]), codes[rows])

    def arrays(self, frames: Sequence[Floats], sounds: Sequence[Floats]) -> dict[str, Floats]:
        """Each code sounds as the recorded frame that is nearest to it."""
        codes, starts = self.codes.numpy(), np.cumsum([0, *map(len, frames)])
        pieces = []
        for row in vq.vq(codes, np.concatenate(frames))[0]:
            take = np.searchsorted(starts, row, "right") - 1
            first = (row - starts[take] + 1) * HOP + (WINDOW - PIECE) // 2
            pieces.append(np.pad(at_full_level(sounds[take]), (WINDOW, 0))[first : first + PIECE])
        return {"codes": codes, "pieces": np.array(pieces)}


class Lam(LamUnsmoothed):
    """The same classifier, whose codes are smoothed as they are played, at the cost of a lag."""

    LATER_HOPS = SMOOTHING_LAG_HOPS
