"""Puts the window's words into the person's language, through gettext.

The catalogues are `assets/locale/LANGUAGE/LC_MESSAGES/emgvoice.po`. A text gets there by being the
literal first argument of `tr`, `N_` or `log.warning`, and then `python3 dev.py translations`.
"""

import gettext
from functools import cache
from pathlib import Path

from emgvoice import assets
from emgvoice.dsp.messages import Message

DOMAIN = "emgvoice"
FOLDER = Path(assets.__file__).parent / "locale"


class Translator:
    """For one language. What has no translation stays in English."""

    def __init__(self, language: str) -> None:
        self._gettext = gettext.translation(DOMAIN, FOLDER, [language], fallback=True).gettext

    def __call__(self, text: str | Message | None, **values: object) -> str:
        """A text with a `{name}` for each value, or a whole message. None gives nothing."""
        message = text if isinstance(text, Message) else Message(text or "", values)
        return message.translated(self._gettext)


@cache
def translator(language: str) -> Translator:
    """Reads that language's catalogue once."""
    return Translator(language)
