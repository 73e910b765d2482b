"""One training example of a voice: a take's EMG with its target speech frames."""

from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.emg.frontend import FrontEnd, FrontEndSettings
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.inputs.adapter import InputAdapter


@dataclass(frozen=True)
class Example:
    """A take's raw EMG, the adapter that reads it, and its target speech frames."""

    # (samples, source channels), in the source's unit.
    samples: Floats
    adapter: InputAdapter
    # (hops, WIDTH), one for every 10 ms.
    frames: Floats
    # (hops, 6): each frame's HMM state, where that is known.
    states: Ints | None = None

    def aligned(self, settings: FrontEndSettings) -> tuple[Floats, Floats, Floats]:
        """Features (hops, width), EMG levels (hops, channels) in µV, and frames (hops, WIDTH)."""
        features, levels_uv = FrontEnd(settings, self.adapter.rate_hz)(self.adapter(self.samples))
        count = min(len(features), len(self.frames))
        return features[:count].astype(np.float32), levels_uv[:count], self.frames[:count]
