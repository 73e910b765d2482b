"""Trains, refits and scores a profile's recognisers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from emgvoice.app.inference.recognisers import entries_for, for_sentences, with_entries
from emgvoice.app.profile import bank, language_resources, store
from emgvoice.app.profile.bank import warn_of_lookalikes
from emgvoice.app.profile.folder import learning
from emgvoice.app.profile.models import load_model, save_model
from emgvoice.app.profile.settings import change_settings, changed, load_settings
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Take
from emgvoice.models.evaluation import closed_set
from emgvoice.models.evaluation import sentences as sentence_evaluation
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

_Names = Sequence[str] | None


def train(
    takes: Sequence[Take],
    folder: Path,
    kind: str,
    *,
    recipe: str | None,
    changes: dict[str, Any],
    listed: Path | None,
    chosen: _Names,
    seed: int,
) -> dict[str, Any]:
    """The `changes` to the settings are saved in one step with the model."""
    from emgvoice.models.training.recognisers.trainer import (
        enrol,  # slow to import, and speaking does not need it
    )

    language = changed(load_settings(folder), **changes).language
    entries: Sequence[str] = ()
    if kind == "sentences" and listed:
        entries = language_resources.read_vocabulary(listed, language)
    elif kind != "sentences":
        entries = bank.read_list(listed, language) if listed else bank.load_bank(folder, language)
    model = enrol(takes, kind, language, recipe=recipe, chosen=chosen, seed=seed)
    with store.changing(folder):
        save_model(folder, model)
        change_settings(folder, **changes)
        if listed:
            name = language_resources.VOCABULARY if kind == "sentences" else bank.FILE
            store.save_lines(folder, name, entries)
    if kind == "sentences":
        entries = language_resources.load_resources(folder, rescoring=False).entries
    else:
        entries = model.vocabulary or entries
        warn_of_lookalikes(entries, language)
    return {
        "recipe": model.spec.recipe,
        "takes": len(model.spec.seen),
        "entries": len(entries),
        "simulated": model.spec.simulated,
    }


def refitted(
    takes: Sequence[Take], folder: Path, kinds: Sequence[str], chosen: _Names
) -> list[StoredRecogniser]:
    """Those of these models that any of the takes serve. None is saved yet."""
    from emgvoice.models.training.recognisers.trainer import adapted

    models = {each: load_model(folder, each) for each in kinds}
    shares = {each: list(takes) for each in models}
    if "words" in models and len(models) > 1:
        known = set(map(tokens, models["words"].vocabulary))
        for each in shares:
            shares[each] = [t for t in takes if (tokens(t.text) in known) == (each == "words")]
    language = load_settings(folder).language
    return [adapted(models[k], own, language, chosen) for k, own in shares.items() if own]


def learn_from(folder: Path, kind: str, said: Sequence[tuple[str, Floats, float]]) -> None:
    from emgvoice.models.training.recognisers.trainer import confirmed

    with learning(folder):
        model, language = load_model(folder, kind), load_settings(folder).language
        save_model(folder, confirmed(model, said, language))


def evaluate(
    takes: Sequence[Take], folder: Path, kind: str, listed: Path | None, chosen: _Names
) -> dict[str, Any]:
    """Without a list, the takes' own texts join the profile's bank."""
    model = load_model(folder, kind)
    takes = closed_set.unseen(model.spec, takes)
    if kind == "sentences":
        with threadpool_limits(1):
            return sentence_evaluation.evaluate(for_sentences(folder, model, listed), takes, chosen)
    entries = entries_for(folder, kind, listed)
    if entries and not listed:
        texts = [*entries, *(" ".join(take.text.split()) for take in takes)]
        distinct = {tokens(text): text for text in texts}.values()
        entries = bank.checked(distinct, load_settings(folder).language, "The takes' text")
    return closed_set.evaluate(with_entries(folder, model, entries), takes, chosen)
