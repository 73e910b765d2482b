"""From the samples of an utterance to the frames that a recogniser sees."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from emgvoice.dsp.kernel import Floats


@dataclass(frozen=True)
class PcaVadWeights:
    """What turns scaled frames into those that a model sees, and finds the mouthing in them."""

    STORED_AS: ClassVar[str] = "front"

    reduction: Floats
    activity: Floats


class Utterance(NamedTuple):
    """The same stretch as scaled frames, and raw."""

    frames: Floats
    samples_uv: Floats
    rate_hz: float
