"""Takes as a profile stores them, and as a trainer is given them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints


def _no_labels() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class TakeFeatures:
    """One take as a stored model keeps it for a refit: its text, sitting and features."""

    text: str
    language: str
    sitting: str
    # (frames, channels, KINDS), from `dsp.emg.utterance`.
    features: Floats
    # (samples, channels) as the recipe reads them; empty if it reads only the features.
    waveform: Floats
    mode: str = "silent"
    # The phone number in every 10 ms, where audio or a corpus's alignment gives it; else empty.
    heard: Ints = field(default_factory=_no_labels)
    # Its key among the profile's confirmed takes, if it is one. No model stores such a take.
    confirmed: str = ""
    # Of its file, until it is stored.
    name: str = ""


@dataclass(frozen=True)
class TrainingSegment:
    """A take's frames, cut to the stretch that holds its text, and its weight in training."""

    text: str
    # (frames, width), normalised and after PCA.
    frames: Floats
    weight: float = 1.0
    # (frames,): the phone number in each, or empty.
    heard: Ints = field(default_factory=_no_labels)
    language: str = "en"
    # (frames,): how active the face is; or empty.
    level: Floats = field(default_factory=lambda: np.zeros(0))


def active_span(level: Floats, share: float, margins: Sequence[int]) -> slice:
    """The frames from the first to the last at which the smoothed level is high.

    Args:
        level: (frames,), from `normaliser.level`.
        share: What counts as high, as a share of the level's range.
        margins: How many frames to add before and after.
    """
    smooth = np.convolve(np.pad(level, 3, "edge"), np.ones(7) / 7, "valid")
    above = np.flatnonzero(smooth >= smooth.min() + share * np.ptp(smooth))
    return slice(max(above[0] - margins[0], 0), min(above[-1] + margins[1], len(level)))


LONGEST_S = 30.0  # of one utterance, in training and in recognition
