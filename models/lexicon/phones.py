"""The phones of English and Spanish, with their articulatory attributes.

Phones share these attributes, so one that enrolment hardly held is still known by its parts. A
stored model depends on the order of both tables.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emgvoice.dsp.kernel import Ints

REST = "_"  # silence, which is phone 0
# Name: how far the jaw opens, the lips round and spread, the tongue rises and retracts; and flags.
_TABLE = {
    REST: (0, 0, 0, 0, 0, "rest"),
    "P": (0, 0, 0, 0, 0, "closed labial stop"),
    "B": (0, 0, 0, 0, 0, "closed labial stop voiced"),
    "M": (0, 0, 0, 0, 0, "closed labial nasal voiced"),
    "F": (0.1, 0, 0.2, 0, 0, "lipteeth labial fricative"),
    "V": (0.1, 0, 0.2, 0, 0, "lipteeth labial fricative voiced"),
    "TH": (0.3, 0, 0, 0.3, -1, "dental tip fricative"),
    "DH": (0.3, 0, 0, 0.3, -1, "dental tip fricative voiced"),
    "T": (0.2, 0, 0, 0.5, -0.5, "alveolar tip stop"),
    "D": (0.2, 0, 0, 0.5, -0.5, "alveolar tip stop voiced"),
    "N": (0.2, 0, 0, 0.5, -0.5, "alveolar tip nasal voiced"),
    "S": (0, 0, 0.3, 0.5, -0.5, "alveolar tip fricative sibilant"),
    "Z": (0, 0, 0.3, 0.5, -0.5, "alveolar tip fricative sibilant voiced"),
    "L": (0.4, 0, 0, 0.2, 0.3, "alveolar tip liquid voiced"),
    "SH": (0, 0.6, 0, 0.8, -0.3, "palatal fricative sibilant"),
    "ZH": (0, 0.6, 0, 0.8, -0.3, "palatal fricative sibilant voiced"),
    "CH": (0, 0.6, 0, 0.8, -0.3, "palatal stop sibilant"),
    "JH": (0, 0.6, 0, 0.8, -0.3, "palatal stop sibilant voiced"),
    "R": (0.2, 0.5, 0, 0.4, 0.4, "rhotic liquid voiced"),
    "Y": (0.1, 0, 0.5, 1, -1, "palatal glide voiced"),
    "W": (0.1, 1, 0, 1, 1, "labial glide voiced"),
    "K": (0.3, 0, 0, 1, 0.7, "velar stop"),
    "G": (0.3, 0, 0, 1, 0.7, "velar stop voiced"),
    "NG": (0.3, 0, 0, 1, 0.7, "velar nasal voiced"),
    "HH": (0.5, 0, 0, 0, 0, "fricative"),
    "IY": (0.2, 0, 1, 1, -1, "vowel voiced"),
    "IH": (0.35, 0, 0.5, 0.6, -0.6, "vowel voiced"),
    "E": (0.5, 0, 0.7, 0.4, -0.9, "vowel voiced"),
    "EH": (0.7, 0, 0.5, -0.1, -0.6, "vowel voiced"),
    "AE": (1, 0, 0.6, -0.7, -0.5, "vowel voiced"),
    "A": (1, 0, 0.2, -1, 0.1, "vowel voiced"),
    "AA": (1, 0.1, 0, -1, 0.7, "vowel voiced"),
    "AH": (0.7, 0, 0, -0.3, 0.3, "vowel voiced"),
    "AX": (0.4, 0, 0, 0, 0, "vowel voiced"),
    "AO": (0.7, 0.7, 0, -0.4, 1, "vowel voiced"),
    "O": (0.5, 0.8, 0, 0.2, 0.9, "vowel voiced"),
    "UH": (0.3, 0.7, 0, 0.6, 0.6, "vowel voiced"),
    "UW": (0.15, 1, 0, 1, 0.8, "vowel voiced"),
    "ER": (0.3, 0.4, 0, 0.3, 0.3, "vowel rhotic voiced"),
    "DX": (0.3, 0, 0, 0.4, -0.4, "alveolar tip liquid rhotic voiced"),
    "X": (0.3, 0, 0, 0.9, 0.8, "velar fricative"),
}
_FLAGS = sorted({flag for *_, flags in _TABLE.values() for flag in flags.split()})

NAMES = tuple(_TABLE)
NUMBERS = {name: number for number, name in enumerate(NAMES)}
# (phones, attributes)
ATTRIBUTES = np.array(
    [[*row[:5], *(flag in row[5].split() for flag in _FLAGS)] for row in _TABLE.values()], float
)
# Without voicing and the soft palate, which leave no trace on a silently mouthing face.
VISIBLE = np.delete(ATTRIBUTES, [5 + _FLAGS.index(f) for f in ("voiced", "nasal", "stop")], axis=1)
# The places of articulation, and then the manners: both are flags for `classed`.
PLACES = (
    "rest",
    "vowel",
    "lipteeth",
    "labial",
    "dental",
    "alveolar",
    "palatal",
    "velar",
    "other",
)
MANNERS = ("rest", "vowel", "stop", "nasal", "fricative", "liquid", "glide")
VOWELS = frozenset(name for name, row in _TABLE.items() if "vowel" in row[5])


def has(flag: str) -> NDArray[np.bool_]:
    """Whether each phone has that articulatory flag, as (phones,)."""
    return np.asarray(ATTRIBUTES[:, 5 + _FLAGS.index(flag)] > 0)


def classed(flags: Sequence[str]) -> Ints:
    """Each phone's class, as (phones,): the index of the first of these flags that it has.

    The last name is the class of all that have none of the others.
    """
    marks = np.array([*map(has, flags[:-1]), np.ones(len(NAMES), bool)])
    return np.asarray(marks.argmax(axis=0))


class Phone(NamedTuple):
    """One of NAMES, and whether it bears primary stress."""

    name: str
    stressed: bool = False


Word = tuple[Phone, ...]
