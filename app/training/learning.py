"""Learning in use: updates a profile's recognisers from the takes that the person has confirmed."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from emgvoice.app.inference.recognisers import recogniser_for, resources_for
from emgvoice.app.kinds import KINDS, Entries
from emgvoice.app.profile import confirmed, models, store
from emgvoice.app.profile.confirmed import ConfirmedTake
from emgvoice.app.profile.folder import training
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.models.inputs.takes import TakeFeatures
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser
from emgvoice.models.training.recognisers import update
from emgvoice.models.training.recognisers.sittings import MOST_HOURS
from emgvoice.models.training.recognisers.trainer import newest_and_drawn

log = logging.getLogger(__name__)

_DUE_AFTER = 5  # new takes, since the last update was tried
_MOST_NEW = 250  # in one update; the others wait for the next
_MOST_RECALLED = 400  # of the takes that the model has learnt: half the newest, half drawn


@dataclass(frozen=True)
class Learnt:
    """What came of an update."""

    replaced: bool = False
    # How many confirmed takes were new to it, were held aside to judge it, and were left out
    # because their signal does not fit their text.
    new: int = 0
    held_aside: int = 0
    doubtful: int = 0


class _Takes(NamedTuple):
    """The confirmed takes that a model can learn from, oldest first."""

    known: list[ConfirmedTake]
    new: list[ConfirmedTake]
    # Whether the model has learnt from a take that has since been deleted.
    has_deleted: bool


def learn(folder: Path, kind: str) -> Learnt:
    """Update a recogniser, and save it if it is no worse. The old one becomes the previous one.

    One that has learnt from a deleted take is trained afresh, and replaced in any case.
    """
    store.check_writable(folder)
    with training(folder):
        every = confirmed.listed(folder)
        outcome, model = Learnt(kind in _purge(folder)), models.load_recogniser(folder, kind)
        if (takes := _takes_for(model, every)).new:
            resources = resources_for(folder, model, rescoring=False)
            result = update.updated(
                KINDS[kind].trainer,
                with_learnt(folder, model),
                _read(folder, model, takes.new[-_MOST_NEW:]),
                _sittings_since(folder, kind, takes),
                # Without their own text, which holds that of the takes held aside.
                lambda each: recogniser_for(folder, each, replace(resources, text=(), phrases=())),
            )
            counts = result.new, result.held_aside, result.doubtful
            outcome = Learnt(outcome.replaced or result.model is not None, *counts)
            with store.changing(folder) as index:
                if result.model:
                    models.save_recogniser(folder, result.model)
                index["tried"] = _tried(index) | {kind: every[-1].key}
    return outcome


def is_due(folder: Path, kind: str) -> bool:
    """Whether enough takes have come since an update was last tried, or one was deleted."""
    if not (folder / confirmed.FOLDER).exists():
        return False
    every, last = confirmed.listed(folder), _tried(store.read_index(folder)).get(kind)
    takes = _takes_for(models.load_recogniser(folder, kind), every)
    since = max((take.number for take in every if take.key == last), default=0)
    return takes.has_deleted or sum(take.number > since for take in takes.new) >= _DUE_AFTER


def forget(folder: Path, numbers: Collection[int]) -> None:
    """Delete confirmed takes, and train afresh every model that has learnt from one of them.

    If that is cut short, the next update does it.
    """
    confirmed.delete(folder, numbers)
    with training(folder):
        _purge(folder)


def undo(folder: Path, kind: str) -> None:
    """Swap a model with the one that it replaced, unless that has learnt from a deleted take."""
    store.read_index(folder)
    with training(folder):
        _purge(folder)
        models.restore_previous(folder, kind)


def with_learnt(folder: Path, model: StoredRecogniser) -> StoredRecogniser:
    """The model, holding also a bounded sample of the confirmed takes that it has learnt from."""
    known = _takes_for(model, confirmed.listed(folder)).known
    numbers = newest_and_drawn(len(known), _MOST_RECALLED // 2)
    return _with(folder, model, [known[k] for k in numbers])


def _purge(folder: Path) -> list[str]:
    """Rid every model of the takes that are gone. Gives the kinds that were trained afresh."""
    every, purged = confirmed.listed(folder), []
    for kind in models.recognisers(folder):
        previous = models.previous_recogniser(folder, kind)
        if previous and _takes_for(previous, every).has_deleted:
            models.drop_previous(folder, kind)
    for kind in models.recognisers(folder):
        model = models.load_recogniser(folder, kind)
        if (takes := _takes_for(model, every)).has_deleted:
            log.info("Training the %s afresh, without what was deleted.", kind)
            whole, since = _with(folder, model, takes.known), _sittings_since(folder, kind, takes)
            model = KINDS[kind].trainer.learn(whole, since, afresh=True)
            with store.changing(folder):
                models.save_recogniser(folder, model)
                models.drop_previous(folder, kind)
            purged.append(kind)
    return purged


def _sittings_since(folder: Path, kind: str, takes: _Takes) -> list[str]:
    """The sittings of use since that model was last trained or refitted, oldest first."""
    fitted = confirmed.fitted_at(folder, kind)
    later = sorted((t.number, t.sitting) for t in takes.known + takes.new if t.when > fitted)
    return list(dict.fromkeys(sitting for _, sitting in later))


def _tried(index: dict[str, object]) -> dict[str, str]:
    """For each kind, the key of the newest take when an update was last tried."""
    return tried if isinstance(tried := index.get("tried"), dict) else {}


def _takes_for(model: StoredRecogniser, every: Sequence[ConfirmedTake]) -> _Takes:
    takes = [take for take in every if take.suits(model.spec)]
    if KINDS[model.spec.kind].entries is Entries.TRAINED_WORDS:
        words = set(map(tokens, model.vocabulary))
        takes = [take for take in takes if tokens(take.text) in words]
    newer_s = np.cumsum([take.seconds for take in reversed(takes)])
    takes, learnt = takes[int((newer_s > 3600 * MOST_HOURS).sum()) :], set(model.confirmed)
    known, new = ([t for t in takes if (t.key in learnt) == own] for own in (True, False))
    return _Takes(known, new, bool(learnt - {take.key for take in every}))


def _with(
    folder: Path, model: StoredRecogniser, takes: Sequence[ConfirmedTake]
) -> StoredRecogniser:
    return model.with_takes(each.take for one in takes for each in _read(folder, model, [one]))


def _read(
    folder: Path, model: StoredRecogniser, takes: Sequence[ConfirmedTake]
) -> list[update.Confirmed]:
    """Those that can serve. A damaged one is left out, with a warning."""
    trainer, found, nothing = KINDS[model.spec.kind].trainer, [], np.zeros(0)
    for take in takes:
        try:
            samples: Floats = confirmed.samples_for(folder, take, model.spec)
        except EmgvoiceError as error:
            log.warning("Leaving out a confirmed take. %s", error)
            continue
        labels = take.text, take.language, take.sitting, nothing, nothing
        own = trainer.confirmed(
            model, TakeFeatures(*labels, confirmed=take.key), samples, take.rate_hz
        )
        if own:
            found.append(update.Confirmed(take.number, own, samples, take.rate_hz))
    return found
