"""Opens a profile's recognisers, with the phrases, words or language that they choose among."""

from collections.abc import Sequence
from pathlib import Path

from emgvoice.app.profile import bank, language_resources, store
from emgvoice.app.profile.models import load_model
from emgvoice.app.profile.settings import load_settings
from emgvoice.models.decoding.spelling import can_spell, plain_words
from emgvoice.models.recognisers.base import Recogniser
from emgvoice.models.recognisers.sentences import SentenceRecogniser
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


def open_recogniser(
    folder: Path, kind: str, listed: Path | None = None, *, spelling: bool = True
) -> Recogniser:
    """`listed` is a file of entries to use in place of the profile's."""
    model = load_model(folder, kind)
    if kind == "sentences":
        return for_sentences(folder, model, listed)
    entries = entries_for(folder, kind, listed)
    if not spelling and can_spell(model.vocabulary):
        entries = plain_words(model.vocabulary) or None
    return with_entries(folder, model, entries)


def entries_for(folder: Path, kind: str, listed: Path | None) -> list[str] | None:
    language = load_settings(folder).language
    if listed:
        return bank.read_list(listed, language)
    return bank.load_bank(folder, language) if kind == "phrases" else None


def with_entries(
    folder: Path, model: StoredRecogniser, entries: Sequence[str] | None
) -> Recogniser:
    settings = load_settings(folder)
    with store.damage_in(folder):
        return Recogniser(model, entries, settings.language, settings.confidence)


def for_sentences(folder: Path, model: StoredRecogniser, listed: Path | None) -> SentenceRecogniser:
    known, settings = language_resources.load_resources(folder, listed), load_settings(folder)
    with store.damage_in(folder):
        return SentenceRecogniser(model, known, settings.confidence)
