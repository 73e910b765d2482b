"""The lexical prefix tree: a vocabulary's phones, with a short chain of states on each branch.

A branch runs from the middle of one phone to the middle of the next, so that cross-word context is
known without looking further ahead.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Ints
from emgvoice.models.lexicon.phones import REST, Phone, Word

# The states between the middles of two phones, given whether a word ends between them.
Junction = Callable[[Phone, Phone, bool], list[tuple[int, ...]]]


class PrefixTree(NamedTuple):
    """The tree as flat arrays, with node 0 as its root.

    Words are numbered in the tree's order, so a node covers a range of them.
    """

    # For each node: where its children begin, and at the end one more.
    children: Ints
    # (nodes, 3): its first word, the first that does not end at it, and the first beyond it.
    words: Ints
    # For each node, the chain that leads to it within a word.
    chain_to: Ints
    # For each word and then for the sentence's start: its row of `crossings`.
    ending: Ints
    # (last phones, 1 + children of the root): the chain to the sentence's end, then to each child.
    crossings: Ints
    # Chain k has the states from starts[k] to starts[k + 1].
    starts: Ints


def grow(words: Sequence[Word], junction: Junction) -> tuple[PrefixTree, Ints]:
    """Build the tree of sorted pronunciations. Also gives all its chains' states, one a row."""
    chains: dict[tuple[Phone, Phone, bool], int] = {}

    def chain(before: Phone, after: Phone, *, between_words: bool) -> int:
        return chains.setdefault((before, after, between_words), len(chains))

    spans, children, ranges, chain_to = [(0, len(words), 0)], [], [], [0]
    for low, high, depth in spans:  # grows as it is walked, breadth first
        children.append(len(spans))
        at = next((k for k in range(low, high) if len(words[k]) > depth), high)
        ranges.append((low, at, high))
        while at < high:
            phone = words[at][depth]
            stop = next((k for k in range(at, high) if words[k][depth] != phone), high)
            spans.append((at, stop, depth + 1))
            chain_to.append(chain(words[at][depth - 1], phone, between_words=False) if depth else 0)
            at = stop
    children.append(len(spans))
    rest = Phone(REST)
    firsts = [rest, *(words[low][0] for low, _, _ in spans[children[0] : children[1]])]
    lasts: dict[Phone, int] = {}
    ending = [lasts.setdefault(phone, len(lasts)) for phone in (*(w[-1] for w in words), rest)]
    crossings = [[chain(a, b, between_words=True) for b in firsts] for a in lasts]
    made = [junction(*key) for key in chains]
    parts = children, ranges, chain_to, ending, crossings, np.cumsum([0, *map(len, made)])
    tree = PrefixTree(*(np.array(part, np.int64) for part in parts))
    return tree, np.array([state for each in made for state in each], np.int64)
