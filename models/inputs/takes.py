"""Takes as a profile remembers them, and as a learner is given them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints


def _unheard() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class TakeFeatures:
    """`features` are those of `dsp.emg.utterance`. `waveform` is kept if the recipe reads it."""

    text: str
    language: str
    sitting: str
    features: Floats
    waveform: Floats
    mode: str = "silent"
    # The phone in every 10 ms, where audio or a corpus tells.
    heard: Ints = field(default_factory=_unheard)


@dataclass(frozen=True)
class TrainingSegment:
    """A take's scaled frames, cut to the stretch that holds its text, and how much it counts."""

    text: str
    frames: Floats
    weight: float = 1.0
    # The phone in each frame, or nothing.
    heard: Ints = field(default_factory=_unheard)


def active_span(level: Floats, share: float, margins: Sequence[int]) -> slice:
    """From first to last rise above this share of the level's range, with frames to spare."""
    smooth = np.convolve(np.pad(level, 3, "edge"), np.ones(7) / 7, "valid")
    above = np.flatnonzero(smooth >= smooth.min() + share * np.ptp(smooth))
    return slice(max(above[0] - margins[0], 0), min(above[-1] + margins[1], len(level)))


LONGEST_S = 30.0
