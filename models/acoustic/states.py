"""The HMM topology of the articulatory model: two states a phone, in triphone context.

A state is a row of six whole numbers. `describe` turns it into articulatory attributes.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm
from emgvoice.models.lexicon.phones import ATTRIBUTES, NAMES, NUMBERS, Phone, Word

# The columns of a state. PART is 0 or 1 for a phone's halves, or else one of the silences. BEFORE
# and AFTER are the neighbouring phones, and EDGE marks a word's first and last state.
PHONE, PART, BEFORE, AFTER, STRESS, EDGE = range(6)
# Rest and making ready come before a sentence, letting go and rest after it.
RESTING, READYING, PAUSING, RELEASING, RESTED = range(2, 7)
PARTS = 7
# A neighbour that could be any phone.
ANY = len(NAMES)
_NEIGHBOURS = np.vstack([ATTRIBUTES, ATTRIBUTES[1:].mean(axis=0)])
SKIP = 0.02  # the probability of skipping half a phone
PAUSE = 0.02  # the probability of a pause between two words, in fluent speech


def chain(words: Sequence[Word]) -> Ints:
    """A sentence's HMM, (states, 6): two states a phone, optional pauses, and the silences."""
    numbers = [0, *(NUMBERS[phone.name] for word in words for phone in word), 0]
    states = [(0, RESTING, 0, 0, 0, 0), (0, READYING, 0, numbers[1], 0, 0)]
    at = 0
    for word in words:
        if at:
            states.append((0, PAUSING, numbers[at], numbers[at + 1], 0, 0))
        for k, phone in enumerate(word):
            before, own, after = numbers[at : at + 3]
            states.append((own, 0, before, after, phone.stressed, k == 0))
            states.append((own, 1, before, after, phone.stressed, k == len(word) - 1))
            at += 1
    states += [(0, RELEASING, numbers[-2], 0, 0, 0), (0, RESTED, 0, 0, 0, 0)]
    return np.array(states, np.int64)


def chain_of_single_words(words: Sequence[Word]) -> Ints:
    """As `chain`, for a person who goes word by word: each begins from rest and returns to it."""
    parts = [np.array([(0, RESTING, 0, 0, 0, 0)])]
    for word in words:
        parts += [chain([word])[1:-1], np.array([(0, PAUSING, 0, 0, 0, 0)])]
    return np.concatenate([*parts[: max(len(parts) - 1, 1)], [(0, RESTED, 0, 0, 0, 0)]])


def as_diphones(chain: Ints) -> Ints:
    """The same states without each one's further neighbour, as `junction` has them."""
    chain = chain.copy()
    chain[chain[:, PART] == 0, AFTER] = chain[chain[:, PART] == 1, BEFORE] = ANY
    return chain


def pauses(distinct: Ints) -> Ints:
    """Each pause's number among all the states of `junction`, with those of four silences.

    Read sentences hold few pauses to learn from. But a hesitation looks like one sentence's end
    and the next one's beginning: letting go, rest, and making ready.
    """
    rows = enumerate(distinct[:, [PART, BEFORE, AFTER]].tolist())
    numbers = {tuple(row): k for k, row in rows if row[0] >= RESTING}
    rests = numbers[RESTED, 0, 0], numbers[RESTING, 0, 0]
    return np.array(
        [
            (k, numbers[RELEASING, before, 0], *rests, numbers[READYING, 0, after])
            for (part, before, after), k in numbers.items()
            if part == PAUSING
        ]
    )


def hinted(chain_phones: Ints, heard: Ints) -> Floats:
    """Likelihoods (frames, states) from phone labels alone, to start an alignment.

    Each is 1 where the state's phone is the frame's label in `heard`, and falls toward 0 as their
    attributes differ.
    """
    apart = np.abs(ATTRIBUTES[:, None] - ATTRIBUTES).sum(axis=2)
    return np.asarray(np.exp(-np.minimum(apart, 5))[heard][:, chain_phones])


def describe(states: Ints) -> Floats:
    """The regressors of each state, (states, WIDTH): its phone's and neighbours' attributes.

    A state's mean, and its log duration, are linear in these. Ridge regression shrinks all weights
    alike, so a column's size sets how much it is trusted.
    """
    own, part = ATTRIBUTES[states[:, PHONE]], states[:, PART, None]
    before, after = _NEIGHBOURS[states[:, BEFORE]], _NEIGHBOURS[states[:, AFTER]]
    late = 1.0 * (part == 1) + (part == READYING) - (part == 0) - (part == RELEASING)
    stress, edge = states[:, STRESS, None], states[:, EDGE, None]
    return np.hstack(
        [
            3 * (part == np.arange(PARTS)),
            own,
            0.5 * own * late,
            0.7 * before,
            0.35 * before * late,
            0.7 * after,
            0.35 * after * late,
            0.7 * (states[:, PHONE, None] == np.arange(len(NAMES))),
            stress,
            0.7 * stress * own[:, :5],
            edge,
            edge * late,
        ],
        dtype=float,
    )


WIDTH = describe(np.zeros((1, 6), np.int64)).shape[1]


def arcs(states: Ints, frames: Floats, skip: float = SKIP, pause: float = PAUSE) -> Floats:
    """Transition probabilities (states, 3) of a chain whose states last so many frames."""
    part = states[:, PART]
    following = np.append(part[1:], RESTED)
    skips = np.where(following == PAUSING, 1 - pause, np.where(following > 1, 0.0, skip))
    skips[part == RESTING] = 0.0
    return hmm.arcs(frames, skips)


@cache
def pairs() -> Ints:
    """The states of the free phone loop, as (phones × phones × 2, 6).

    For any phones a and b: the second half of a before b, and the first half of b after a.
    """
    rows = []
    for a, b in product(range(ANY), repeat=2):
        rows.append((a, 1, ANY, b, 0, 0) if a else (0, READYING if b else RESTING, 0, b, 0, 0))
        rows.append((b, 0, a, ANY, 0, 0) if b else (0, RELEASING if a else RESTED, a, 0, 0, 0))
    return np.array(rows, np.int64)


def junction(a: Phone, b: Phone, between_words: bool) -> list[tuple[int, ...]]:
    """The part of a `chain` from the middle of a to the middle of b. Either may be the rest."""
    first, second = NUMBERS[a.name], NUMBERS[b.name]
    out = (first, 1, ANY, second, a.stressed, between_words)
    into = (second, 0, first, ANY, b.stressed, between_words)
    if not first:
        return [(0, RESTING, 0, 0, 0, 0), (0, READYING, 0, second, 0, 0), into]
    if not second:
        return [out, (0, RELEASING, first, 0, 0, 0), (0, RESTED, 0, 0, 0, 0)]
    return [out, (0, PAUSING, first, second, 0, 0), into] if between_words else [out, into]
