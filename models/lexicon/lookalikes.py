"""Finds phrases that the face makes almost alike, such as "pay the bill" and "bay the mill"."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, kernel
from emgvoice.models.lexicon.phones import NUMBERS, VISIBLE
from emgvoice.models.lexicon.pronunciation import pronounce

# An edit distance, in phones that are plainly different, added or missing.
_ALIKE_WITHIN = 1.6


def lookalikes(phrases: Sequence[str], language: str) -> list[tuple[str, str]]:
    """Pairs of phrases within a small edit distance, the most alike first.

    A substitution costs by how far the two phones' visible articulatory attributes differ.
    """
    said = [
        [NUMBERS[phone.name] for word in pronounce(phrase, language) for phone in word]
        for phrase in phrases
    ]
    costs = np.minimum(np.abs(VISIBLE[:, None] - VISIBLE).sum(axis=2) / 3, 1)
    phones, starts = np.concatenate(said).astype(np.int64), np.cumsum([0, *map(len, said)])
    found = []
    for a in range(len(said)):
        distances = _distances(phones, starts, a, costs)
        found += [(distances[b], int(b), a) for b in np.flatnonzero(distances < _ALIKE_WITHIN)]
    return [(phrases[a], phrases[b]) for _, a, b in sorted(found)]


@kernel
def _distances(phones: Ints, starts: Ints, a: int, costs: Floats) -> Floats:
    """Edit distances from phrase a to each before it; infinite once past being alike."""
    first = phones[starts[a] : starts[a + 1]]
    distances = np.full(a, np.inf)
    for b in range(a):
        second = phones[starts[b] : starts[b + 1]]
        if abs(len(first) - len(second)) >= _ALIKE_WITHIN:
            continue
        row = np.arange(len(second) + 1.0)
        for phone in first:
            corner = row[0]
            row[0] += 1
            for j in range(len(second)):
                best = min(corner + costs[phone, second[j]], row[j] + 1, row[j + 1] + 1)
                corner, row[j + 1] = row[j + 1], best
            if row.min() >= _ALIKE_WITHIN:
                break
        distances[b] = row[-1]
    return distances
