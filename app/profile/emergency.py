"""Which messages must be heard in the room, wherever the person's speech is otherwise going."""

from functools import cache
from pathlib import Path

from emgvoice import assets
from emgvoice.models.lexicon.pronunciation import tokens


def is_emergency(text: str) -> bool:
    """Whether it holds an urgent word of any language, such as "help", "breathe" or "auxilio".

    The list is wide on purpose: a remark that the room also hears costs little.
    """
    said = f" {' '.join(tokens(text))} "
    return any(f" {words} " in said for words in _urgent_words())


@cache
def _urgent_words() -> list[str]:
    path = Path(assets.__file__).parent / "phrases" / "emergency.txt"
    return path.read_text(encoding="utf-8").splitlines()
