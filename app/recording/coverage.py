"""How much of a language's sounds a list of prompts holds."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from emgvoice.models.lexicon.phones import REST
from emgvoice.models.lexicon.pronunciation import pronounce

_Unit = tuple[str, ...]


class Coverage(NamedTuple):
    """How much of a reference text the prompts cover, as shares from 0 to 1.

    Attributes:
        sounds: Of its distinct phones.
        pairs: Of its diphones, each counted as often as it occurs.
    """

    sounds: float
    pairs: float


def units(text: str, language: str) -> list[_Unit]:
    """The text's phones and then its diphones, including those from and to rest."""
    phones = [phone.name for word in pronounce(text, language) for phone in word]
    return [*zip(phones), *pairwise([REST, *phones, REST])]


def coverage(prompts: Iterable[str], reference: Iterable[str], language: str) -> Coverage:
    """Measure the prompts' phones and diphones against those of a longer `reference` text."""
    held = {unit for text in prompts for unit in units(text, language)}
    every = [unit for text in reference for unit in units(text, language)]
    sounds, pairs = {u for u in every if len(u) == 1}, [u for u in every if len(u) == 2]
    return Coverage(len(sounds & held) / len(sounds), sum(u in held for u in pairs) / len(pairs))
