"""Takes as a profile remembers them, and as a learner is given them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from emgvoice.dsp.kernel import Floats


@dataclass(frozen=True)
class Sample:
    """`features` are those of `dsp.emg.utterance`. `waveform` serves only the thesis's recipes."""

    text: str
    language: str
    sitting: str
    features: Floats
    waveform: Floats


@dataclass(frozen=True)
class Lesson:
    """A take's scaled frames, cut to the stretch that holds its text, and how much it counts."""

    text: str
    frames: Floats
    weight: float = 1.0


def active_span(level: Floats, share: float, margins: Sequence[int]) -> slice:
    """From first to last rise above this share of the level's range, with frames to spare."""
    smooth = np.convolve(np.pad(level, 3, "edge"), np.ones(7) / 7, "valid")
    above = np.flatnonzero(smooth >= smooth.min() + share * np.ptp(smooth))
    return slice(max(above[0] - margins[0], 0), min(above[-1] + margins[1], len(level)))
