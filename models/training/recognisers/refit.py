"""Chooses how to refit, so that a few new takes cannot spoil a model that still serves.

Two repeats of a word say little. If the electrodes have not moved, a model that leans on them is
worse than the old one. So the new takes judge three models that have not learnt from them.
"""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Take
from emgvoice.models.inputs.drift import UsualLevels
from emgvoice.models.inputs.normaliser import FeatureNormaliser
from emgvoice.models.inputs.spatial import SpatialFeatures
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.training.recognisers.sittings import Change

# The refit is judged with half of the new takes, so another must beat its mean loss by this.
_MARGIN = 0.1
_MOST_JUDGED = 60  # takes


def change_shown(
    old: StoredRecogniser,
    takes: Sequence[Take],
    refit: Callable[[Sequence[Take]], StoredRecogniser],
    opened: Callable[[StoredRecogniser], Recogniser],
    chosen: Sequence[str] | None,
) -> Change:
    """Whether the old model does best on these takes, the old one rescaled to them, or a refit.

    Args:
        old: The model as it is.
        takes: Of the new sitting.
        refit: Refits `old` to some of them, as to `Change.PATTERNS`.
        opened: Makes a model ready to choose among entries that include their texts.
        chosen: The takes' channels.
    """
    known = set(map(tokens, old.vocabulary))
    losses: dict[Change, list[float]] = {change: [] for change in Change}
    for learnt, held in _halves(takes):
        try:
            refitted = refit(learnt)
        except EmgvoiceError:  # too few
            return Change.PATTERNS
        scales = (k for k in (FeatureNormaliser, SpatialFeatures, UsualLevels) if old.has(k))
        rescaled = old.with_parts(*(refitted.part(k) for k in scales if refitted.has(k)))
        held = [take for take in held if tokens(take.text) in known or not known]
        for change, model in zip(Change, (old, rescaled, refitted), strict=True):
            recogniser = opened(model)
            for take in held[-_MOST_JUDGED // 2 :]:
                losses[change] += list(
                    recogniser.losses(*recogniser.adapted(take.emg, chosen), take.text)
                )
    if not all(losses.values()):
        return Change.PATTERNS
    return min(Change, key=lambda c: np.mean(losses[c]) - _MARGIN * (c is Change.PATTERNS))


def _halves(takes: Sequence[Take]) -> list[tuple[list[Take], list[Take]]]:
    """Each half with the other. A text's repeats are shared between them."""
    halves: tuple[list[Take], list[Take]] = [], []
    numbers: dict[tuple[str, ...], int] = {}
    seen: Counter[tuple[str, ...]] = Counter()
    for take in takes:
        text = tokens(take.text)
        halves[(numbers.setdefault(text, len(numbers)) + seen[text]) % 2].append(take)
        seen[text] += 1
    return [halves, halves[::-1]] if all(halves) else []
