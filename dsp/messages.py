"""Words for the user, kept in their parts until it is known where and in which language they show.

The terminal shows English, and may name flags. The window translates each part through gettext.
"""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Number
from typing import Any


def N_(text: str) -> str:
    """Mark a literal for translation, which happens later, where it is shown."""
    return text


@dataclass(frozen=True)
class Message:
    """What happened, and what to do about it. It can be sent to another process.

    Attributes:
        text: Whole sentences, marked with `N_`, with a `{name}` for each value.
        values: For the text and the cures alike. A message among them is translated too, a number
            stays one, and all else becomes text. A log record's tuple fills `%s` instead.
        cure: What to do, in words that hold in the window.
        terminal_cure: Takes the cure's place in the terminal, where flags and commands can help.
    """

    text: str
    values: Mapping[str, Any] | tuple[Any, ...] = field(default_factory=dict)
    cure: str = ""
    terminal_cure: str = ""

    def __post_init__(self) -> None:
        if isinstance(self.values, tuple):
            object.__setattr__(self, "values", tuple(map(_plain, self.values)))
        else:
            object.__setattr__(self, "values", {k: _plain(v) for k, v in self.values.items()})

    def __str__(self) -> str:
        """In English, for the terminal."""
        return self._filled([self.text, self.terminal_cure or self.cure], str)

    def __hash__(self) -> int:
        return hash(str(self))

    @classmethod
    def of_record(cls, record: logging.LogRecord) -> "Message":
        """The message of a log record, whether logged as one or as a format and its arguments."""
        if isinstance(record.msg, Message):
            return record.msg
        return cls(str(record.msg), record.args if isinstance(record.args, tuple) else ())

    def translated(self, gettext: Callable[[str], str]) -> str:
        """The text and the cure in the window's language. The terminal's cure is left out."""
        parts = [gettext(part) for part in (self.text, self.cure) if part]
        return self._filled(parts, lambda inner: inner.translated(gettext))

    def _filled(self, parts: list[str], show: Callable[["Message"], str]) -> str:
        def shown(value: object) -> object:
            return show(value) if isinstance(value, Message) else value

        text = " ".join(filter(None, parts))
        if not self.values:
            return text
        if isinstance(self.values, tuple):
            return text % tuple(map(shown, self.values))
        return text.format_map({name: shown(value) for name, value in self.values.items()})


def _plain(value: object) -> object:
    """An error stands for the message that it holds, or that it was raised with."""
    inner = getattr(value, "message", None)
    if inner is None and isinstance(value, Exception) and len(value.args) == 1:
        inner = value.args[0]
    value = inner if isinstance(inner, Message) else value
    return value if isinstance(value, Message | Number) else str(value)
