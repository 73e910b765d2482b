"""The window's words: in the person's language, and with no talk of a terminal."""

import re
import tomllib
from functools import cache
from pathlib import Path

from emgvoice import assets

# The alternative in a cure that only the command line offers.
_FOR_TERMINAL = re.compile(r",? (or|else) [^.,]*(--[a-z]|'emgvoice )[^.]*| with --[a-z-]+\b( HZ)?")


@cache
def translations(language: str) -> dict[str, str]:
    file = Path(assets.__file__).parent / "text" / f"{language}.toml"
    return tomllib.loads(file.read_text(encoding="utf-8")) if file.exists() else {}


def translated(language: str, text: str) -> str:
    """Sentence by sentence, so that a message keeps the parts that have no translation."""
    known = translations(language)
    return known.get(text) or " ".join(known.get(s, s) for s in re.split(r"(?<=\.) ", text))


def for_window(message: str) -> str:
    return _FOR_TERMINAL.sub("", message)
