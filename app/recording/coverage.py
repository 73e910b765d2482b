"""How much of a language's sounds a list of prompts holds."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from emgvoice.models.lexicon.phones import REST
from emgvoice.models.lexicon.pronunciation import pronounce

_Unit = tuple[str, ...]


class Coverage(NamedTuple):
    """Shares of the sounds, and of the pairs of sounds as often as they occur, in a longer text."""

    sounds: float
    pairs: float


def units(text: str, language: str) -> list[_Unit]:
    phones = [phone.name for word in pronounce(text, language) for phone in word]
    return [*zip(phones), *pairwise([REST, *phones, REST])]


def coverage(prompts: Iterable[str], reference: Iterable[str], language: str) -> Coverage:
    held = {unit for text in prompts for unit in units(text, language)}
    every = [unit for text in reference for unit in units(text, language)]
    sounds, pairs = {u for u in every if len(u) == 1}, [u for u in every if len(u) == 2]
    return Coverage(len(sounds & held) / len(sounds), sum(u in held for u in pairs) / len(pairs))
