"""Lists of phrases: a profile's own bank, the starter banks, and any file of one entry a line."""

import logging
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path

from emgvoice import assets
from emgvoice.app.profile import store
from emgvoice.app.profile.folder import locked
from emgvoice.drivers.files.text.encoding import is_plain, read_text
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_
from emgvoice.models.lexicon.lookalikes import lookalikes
from emgvoice.models.lexicon.pronunciation import pronounce, tokens

log = logging.getLogger(__name__)

FILE = "phrases.txt"
MOST_PHRASES, LONGEST_PHRASE = 5000, 400
_STARTERS = Path(assets.__file__).parent / "phrases"
_Texts = Sequence[str] | None


def identity(entry: str) -> tuple[str, ...]:
    """What two entries share if they differ only in letter case and punctuation.

    Signs and symbols count, also those that no recogniser hears: "< 5" is not "> 5".
    """
    symbols = (c for c in entry if unicodedata.category(c)[0] == "S" or c in "#*/")
    return (*tokens(entry), *symbols)


def load_bank(folder: Path, language: str) -> list[str]:
    """The starter bank, until the person has changed something."""
    own = folder / FILE
    return read_list(own if own.exists() else _STARTERS / f"{language}.txt", language)


def save_bank(folder: Path, phrases: Sequence[str]) -> None:
    store.save_lines(folder, FILE, phrases)


def save_changes(
    folder: Path, before: Sequence[str], after: Sequence[str], language: str
) -> list[str]:
    """Gives the bank, which keeps what another program has added or removed since `before`."""
    with locked(folder):
        try:
            stored = load_bank(folder, language)
        except EmgvoiceError:
            stored = list(before)
        removed, known = set(before) - set(stored), set(map(identity, (*before, *after)))
        merged = [phrase for phrase in after if phrase not in removed]
        merged += [phrase for phrase in stored if identity(phrase) not in known]
        save_bank(folder, merged)
    return merged


def read_list(path: Path, language: str) -> list[str]:
    return checked(read_text(path).splitlines(), language, str(path))


def edited(old: Sequence[str], add: _Texts, remove: _Texts, language: str, name: str) -> list[str]:
    entries = {identity(entry): entry for entry in old}
    for text in remove or ():
        if entries.pop(identity(text), None) is None:
            raise EmgvoiceError(
                N_("'{text}' is not in {name}. Nothing was changed."),
                values={"text": text, "name": name},
            )
    for text in add or ():
        if not pronounce(text, language):
            raise EmgvoiceError(
                N_("'{text}' has nothing to pronounce. Nothing was changed."), values={"text": text}
            )
        entry = " ".join(text.split())
        if (earlier := entries.get(identity(entry), entry)) != entry:
            named = {"on_screen": f"'{entry}' takes the place of '{earlier}'."}
            log.warning("An entry takes the place of one with the same words.", extra=named)
        entries[identity(entry)] = entry
    return list(entries.values())


def checked(
    lines: Iterable[str], language: str, name: str, what: str = "phrase", most: int = MOST_PHRASES
) -> list[str]:
    """Each entry as it is written, without blank lines and repeats."""
    kept: dict[tuple[str, ...], str] = {}
    for number, line in enumerate(lines, 1):
        entry = line.strip()
        if len(entry) > LONGEST_PHRASE or not is_plain(entry):
            raise EmgvoiceError(
                N_(
                    "{name}, line {number}, is not a {what}: it has over {longest_phrase} "
                    "letters, or is not plain text."
                ),
                values={
                    "name": name,
                    "number": number,
                    "what": what,
                    "longest_phrase": LONGEST_PHRASE,
                },
                cure=N_("Write one {what} on each line."),
            )
        if pronounce(entry, language):
            if kept.setdefault(identity(entry), entry) != entry:
                log.warning("%s, line %d, repeats an earlier one: leaving it out.", name, number)
        elif entry:
            log.warning("%s, line %d, has nothing to pronounce: leaving it out.", name, number)
        if len(kept) > most:
            raise EmgvoiceError(
                N_("{name} has over {most} {what}s."),
                values={"name": name, "most": most, "what": what},
                cure=N_("Use a shorter list."),
            )
    if not kept:
        raise EmgvoiceError(
            N_("{name} holds no {what}s."),
            values={"name": name, "what": what},
            cure=N_("Write one on each line."),
        )
    return list(kept.values())


_MOST_WARNINGS = 10
_ALIKE = "look alike on the face. Reword one of them."


def warn_of_lookalikes(entries: Sequence[str], language: str) -> None:
    pairs = lookalikes(entries, language)
    for first, second in pairs[:_MOST_WARNINGS]:
        numbers = entries.index(first) + 1, entries.index(second) + 1
        named = {"on_screen": f"'{first}' and '{second}' {_ALIKE}"}
        log.warning("Entries %d and %d %s", *numbers, _ALIKE, extra=named)
    if len(pairs) > _MOST_WARNINGS:
        log.warning("So do %d more pairs.", len(pairs) - _MOST_WARNINGS)
