"""The vocabulary as one graph of HMM states, in which words that end alike share their states.

A word's states run from the middle of its first phone to the middle of its last. A crossing leads
from there to the middle of the next word's first phone, so that cross-word context is known.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm
from emgvoice.models.acoustic.model import Topology
from emgvoice.models.lexicon.phones import NAMES, REST, VOWELS, Phone, Word

# Every phone that can begin or end a word. The first is the rest around a sentence.
EDGE_PHONES = (*(Phone(name) for name in NAMES), *(Phone(name, True) for name in sorted(VOWELS)))
EDGE_NUMBERS = {phone: number for number, phone in enumerate(EDGE_PHONES)}
assert EDGE_PHONES[0].name == REST
# The graph's first places are no states. Place a is the end of a word whose last phone is a, and
# place BEGINNING + b the beginning of any word whose first phone is b.
BEGINNING = len(EDGE_PHONES)
FIRST_STATE = 2 * BEGINNING


class SuffixTree(NamedTuple):
    """The graph as flat arrays. Each state has one successor, which has a lower number."""

    # For each place: its column among the distinct states, its successor, and that one's.
    which: NDArray[np.uint32]
    step_to: NDArray[np.uint32]
    skip_to: NDArray[np.uint32]
    # (places, 3): the probabilities to stay, step and skip.
    arcs: Floats
    # (a, b): the first state of the crossing from a word that ends in a to one that begins with b.
    crossings: Ints
    # The same from phone a to phone b within a word. These serve words outside the vocabulary.
    within: Ints
    # For each word: its first state, or its end if it has one phone; and its first and last phone.
    entries: Ints
    firsts: Ints
    lasts: Ints


def grow(words: Sequence[Word], topology: Topology) -> tuple[SuffixTree, Ints]:
    """Build the graph of these pronunciations. Also gives its distinct states, one a row."""
    chains: dict[tuple[Phone, Phone, bool], int] = {}
    made: list[list[tuple[int, ...]]] = []
    # Each branch of the tree: its chain, and the place that it leads to.
    branches: dict[tuple[int, int], int] = {}
    places = FIRST_STATE

    def branch(a: Phone, b: Phone, between_words: bool, leads_to: int) -> int:
        nonlocal places
        if (chain := chains.setdefault((a, b, between_words), len(chains))) == len(made):
            made.append(topology.junction(a, b, between_words))
        if (chain, leads_to) not in branches:
            places += len(made[chain])
            branches[chain, leads_to] = places - 1
        return branches[chain, leads_to]

    crossings = [
        [branch(a, b, True, BEGINNING + k) for k, b in enumerate(EDGE_PHONES)] for a in EDGE_PHONES
    ]
    within = [
        [branch(a, b, False, 0) if REST not in (a.name, b.name) else 0 for b in EDGE_PHONES]
        for a in EDGE_PHONES
    ]
    entries = []
    for word in words:
        place = EDGE_NUMBERS[word[-1]]
        for b, a in pairwise(reversed(word)):
            place = branch(a, b, False, place)
        entries.append(place)

    distinct, which = hmm.distinct(np.array([row for each in made for row in each], np.int64))
    arcs, stops = topology.arcs(distinct, which), np.cumsum(list(map(len, made)))
    chain, leads_to = np.array(list(branches)).T
    lengths = np.diff(stops, prepend=0)[chain]
    lowest = np.cumsum(lengths) - lengths
    rows = np.repeat(stops[chain] - 1 + lowest, lengths) - np.arange(lengths.sum())
    rows = np.concatenate([np.zeros(FIRST_STATE, np.int64), rows])
    step_to = np.arange(places) - (np.arange(places) >= FIRST_STATE)
    step_to[FIRST_STATE + lowest] = leads_to
    tree = SuffixTree(
        # Unsigned indices need no check for their sign.
        which=which[rows].astype(np.uint32),
        step_to=step_to.astype(np.uint32),
        skip_to=step_to[step_to].astype(np.uint32),
        arcs=arcs[rows].astype(np.float32),
        crossings=np.array(crossings, np.int64),
        within=np.array(within, np.int64),
        entries=np.array(entries, np.int64),
        firsts=np.array([EDGE_NUMBERS[word[0]] for word in words], np.int64),
        lasts=np.array([EDGE_NUMBERS[word[-1]] for word in words], np.int64),
    )
    return tree, distinct
