"""Which of a model's takes it keeps, and how each sitting is scaled and weighted."""

import logging
from collections.abc import Sequence
from enum import Enum, auto

import numpy as np

from emgvoice.dsp import limits
from emgvoice.dsp.emg.utterance import HOP_S
from emgvoice.dsp.kernel import Floats
from emgvoice.models.inputs.normaliser import FeatureNormaliser
from emgvoice.models.inputs.takes import TakeFeatures
from emgvoice.models.runtime.stored_recogniser import RecogniserSpec

log = logging.getLogger(__name__)

MOST_HOURS = 20  # of takes that a model holds, or learns from
MOST_FITTED = 1000  # takes, for the steps that hold all their alignments in memory
_MOST_BYTES = 0.8 * limits.MODEL  # of the takes in a model's file
LEAST_TAKES = 3
_LEAST_SITTING_S = 6.0
_EARLIER_WEIGHT = 1.5  # earlier sittings together count this many times the present one
_EARLIER_BOUNDS = (0.15, 0.5)  # and each of their takes within these bounds
_RESCALED_WEIGHT = 0.9  # or this, if only the levels have changed


class Change(Enum):
    """What is new in a new sitting, which decides how a refit treats the earlier ones."""

    # It joins the present sitting.
    NOTHING = auto()
    # It gets a scale of its own, and earlier takes count nearly as much as its own.
    LEVELS = auto()
    # It gets a scale of its own, and outweighs the earlier takes.
    PATTERNS = auto()


def is_sitting(takes: Sequence[TakeFeatures], name: str) -> bool:
    """Whether enough of them bear that name to be normalised on their own."""
    frames = [len(take.features) for take in takes if take.sitting == name]
    return len(frames) >= LEAST_TAKES and sum(frames) * HOP_S >= _LEAST_SITTING_S


def within_bounds(takes: Sequence[TakeFeatures]) -> Sequence[TakeFeatures]:
    """The newest takes that last MOST_HOURS together, and fit into a model's file."""
    sizes = [
        (len(t.features) * HOP_S, 0 if t.confirmed else t.features.nbytes + t.waveform.nbytes)
        for t in reversed(takes)
    ]
    count = int((np.cumsum(sizes, axis=0) <= (3600 * MOST_HOURS, _MOST_BYTES)).all(axis=1).sum())
    if count < len(takes):
        log.warning("Keeping the newest %d of %d takes.", count, len(takes))
    return takes[len(takes) - count :]


def scales_and_weights(
    spec: RecogniserSpec, takes: Sequence[TakeFeatures], change: Change
) -> tuple[list[FeatureNormaliser], Floats]:
    """Each take's normaliser and weight, which is 1 in the present sitting and less in others.

    Each earlier sitting is brought to the common scale on its own.
    """
    groups = [None if each.sitting in spec.current else each.sitting for each in takes]
    features: dict[str | None, list[Floats]] = {}
    for take, group in zip(takes, groups, strict=True):
        features.setdefault(group, []).append(take.features)
    normalisers = {
        group: FeatureNormaliser.fitted([x.astype(float) for x in own[:MOST_FITTED]])
        for group, own in features.items()
    }
    now = np.array([group is None for group in groups])
    earlier = np.clip(_EARLIER_WEIGHT * now.sum() / max((~now).sum(), 1), *_EARLIER_BOUNDS)
    earlier = _RESCALED_WEIGHT if change is Change.LEVELS else earlier
    return [normalisers[group] for group in groups], np.where(now, 1.0, earlier)
