"""Counts the word errors between two texts."""

import numpy as np

from emgvoice.dsp.metrics import word_errors
from emgvoice.models.lexicon.pronunciation import tokens


def wrong_words(said: str, meant: str) -> int:
    """The edit distance in words: substitutions, insertions and deletions together."""
    numbers: dict[str, int] = {}
    rows = ([numbers.setdefault(w, len(numbers)) for w in tokens(text)] for text in (said, meant))
    return word_errors(*(np.array(row, np.int64) for row in rows))
