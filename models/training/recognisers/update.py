"""One step of learning in use: trains on new confirmed takes, and judges the result on others."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.inputs.takes import TakeFeatures
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.training.recognisers.trainer import RecogniserTrainer

# Every fifth of the newest thirty takes is held aside. It is learnt from once it is older.
_ASIDE_EVERY = 5
_RECENT = 30
_TIE = 0.05  # a mean loss that is higher by less than this is no worse
# A take is doubtful if its mean loss passes this, and its sitting's median by the margin.
_DOUBTFUL_LOSS = 6.0
_DOUBTFUL_MARGIN = 2.0


class Confirmed(NamedTuple):
    """A confirmed take: its number in the order of use, its features, and its samples."""

    number: int
    take: TakeFeatures
    samples_uv: Floats
    rate_hz: float


class Update(NamedTuple):
    """The new model, or None if it was worse or there was too little to learn from."""

    model: StoredRecogniser | None
    new: int = 0
    held_aside: int = 0
    doubtful: int = 0


def updated(
    trainer: RecogniserTrainer,
    model: StoredRecogniser,
    new: Sequence[Confirmed],
    since: Sequence[str],
    opened: Callable[[StoredRecogniser], Recogniser],
) -> Update:
    """Train a model further on confirmed takes that it has not learnt from, oldest first.

    `since` is as for `RecogniserTrainer.learn`.
    """

    def losses(own: StoredRecogniser, takes: Sequence[Confirmed]) -> list[Floats]:
        recogniser = opened(own)
        return [recogniser.losses(each.samples_uv, each.rate_hz, each.take.text) for each in takes]

    if not new:
        return Update(None)
    before = dict(zip((each.number for each in new), losses(model, new), strict=True))
    sound = _undoubted(new, before) if trainer.LEARNS_SENTENCES else list(new)
    # Those of an earlier sitting would favour the model that is still fitted to it.
    recent = [t for t in sound if t.take.sitting == new[-1].take.sitting]
    aside = [
        t for t in recent if t.number > new[-1].number - _RECENT and not t.number % _ASIDE_EVERY
    ]
    if trainer.LEARNS_SENTENCES and not aside:
        aside = recent[-1:]
    numbers = {each.number for each in aside}
    learnt = [each.take for each in sound if each.number not in numbers]
    counts = len(learnt), len(aside), len(new) - len(sound)
    if not learnt:
        return Update(None, *counts)
    candidate = trainer.learn(model.with_takes(learnt), since)
    old = np.concatenate([np.zeros(0), *(before[each.number] for each in aside)])
    if len(old) and np.concatenate(losses(candidate, aside)).mean() > old.mean() + _TIE:
        return Update(None, *counts)
    return Update(candidate, *counts)


def _undoubted(takes: Sequence[Confirmed], losses: dict[int, Floats]) -> list[Confirmed]:
    """Without those whose text fits their signal far worse than others of their sitting do."""
    means = {number: own.mean() for number, own in losses.items() if len(own)}
    by_sitting: dict[str, list[float]] = {}
    for each in takes:
        if each.number in means:
            by_sitting.setdefault(each.take.sitting, []).append(means[each.number])

    def most(each: Confirmed) -> float:
        usual = np.median(by_sitting.get(each.take.sitting, [0]))
        return max(_DOUBTFUL_LOSS, float(usual) + _DOUBTFUL_MARGIN)

    return [each for each in takes if means.get(each.number, 0) <= most(each)]
