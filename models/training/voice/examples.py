"""A take as a voice learns from it."""

from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.emg.frontend import FrontEnd, FrontEndSettings
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.inputs.adapter import InputAdapter


@dataclass(frozen=True)
class Example:
    """A take's raw EMG, how to read it, and its speech frames."""

    samples: Floats
    adapter: InputAdapter
    frames: Floats
    # Each frame's state, where that is known.
    states: Ints | None = None

    def aligned(self, settings: FrontEndSettings) -> tuple[Floats, Floats, Floats]:
        """Features, EMG levels and speech frames, with one row each for every hop."""
        features, levels_uv = FrontEnd(settings, self.adapter.rate_hz)(self.adapter(self.samples))
        count = min(len(features), len(self.frames))
        return features[:count].astype(np.float32), levels_uv[:count], self.frames[:count]
