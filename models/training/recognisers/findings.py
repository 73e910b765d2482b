"""What a training has to tell of its takes: bad channels, and takes that are unlike the rest."""

from collections.abc import Iterator, Sequence

import numpy as np

from emgvoice.dsp.messages import N_, Message
from emgvoice.models.inputs.normaliser import FeatureNormaliser
from emgvoice.models.inputs.takes import TakeFeatures

_NAMED = 5  # takes, at most
_OFTEN = 0.1  # of the takes


def of_channels(
    takes: Sequence[TakeFeatures], normaliser: FeatureNormaliser, labels: Sequence[str]
) -> Iterator[Message]:
    """For the takes of one sitting, with its normaliser and the labels of the model's channels."""
    cure = N_("Check those electrodes and their leads.")
    if left_out := [labels[k] for k in np.flatnonzero(normaliser.left_out).tolist()]:
        text = N_("These channels are flat or railed, and are left out: {channels}.")
        yield Message(text, {"channels": ", ".join(left_out)}, cure)
    failed = np.array([normaliser.failed(take.features) for take in takes])
    is_often = failed.mean(axis=0) >= _OFTEN
    if often := [labels[k] for k in np.flatnonzero(is_often).tolist()]:
        text = N_("These channels are flat or wild in many takes: {channels}.")
        yield Message(text, {"channels": ", ".join(often)}, cure)
    odd = [take for take, own in zip(takes, failed, strict=True) if own[~is_often].any()]
    yield from of_takes(N_("Takes in which a channel is flat or wild: {count} ({names})."), odd)


def of_mended(takes: Sequence[TakeFeatures]) -> Iterator[Message]:
    """For takes whose samples `utterance.repaired` has changed."""
    text = N_("Takes with a jump or a ringing end, which was taken out: {count} ({names}).")
    yield from of_takes(text, takes)


def of_misfits(takes: Sequence[TakeFeatures]) -> Iterator[Message]:
    """For takes that fit their text far worse than the others do, when held out."""
    text = N_("Takes that do not look like their text: {count} ({names}).")
    yield from of_takes(text, takes, N_("If they were mouthed wrongly, leave them out."))


def of_takes(text: str, takes: Sequence[TakeFeatures], cure: str = "") -> Iterator[Message]:
    """That text with a count and names, if there are any. A stored take has no name."""
    if names := [take.name for take in takes if take.name]:
        shown = ", ".join(names[:_NAMED]) + ", …" * (len(names) > _NAMED)
        yield Message(text, {"count": len(names), "names": shown}, cure)
