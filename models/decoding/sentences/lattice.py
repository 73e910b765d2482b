"""Extracts the n-best list from a word lattice."""

import heapq

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints

Sentence = tuple[int, ...]
_STEPS_EACH = 60  # bounds the work: partial paths for each sentence that is asked for


def best_sentences(links: Ints, reached: Floats, count: int) -> list[Sentence]:
    """Up to `count` distinct sentences, best first, from the lattice of `beam.search`.

    It is an A* search backwards from the end. The best score up to each lattice node is known, so
    the sentences come in order.
    """
    order = np.lexsort((-reached, links[:, 1]))
    links, reached = links[order], reached[order]
    if not len(links) or links[0, 1] != -1:
        return []
    firsts = np.searchsorted(links[:, 1], np.arange(-1, links[-1, 1] + 2))
    waiting: list[tuple[float, int, Sentence]] = [(0.0, 0, ())]
    seen: set[tuple[int, Sentence]] = set()
    found: list[Sentence] = []
    while waiting and len(found) < count and len(seen) < _STEPS_EACH * count:
        loss, k, later = heapq.heappop(waiting)
        source, target, word = links[k].tolist()
        if k + 1 < firsts[target + 2]:
            heapq.heappush(waiting, (loss + reached[k] - reached[k + 1], k + 1, later))
        words = (word, *later) if word >= 0 else later
        if (source, words) not in seen:
            seen.add((source, words))
            if source:
                heapq.heappush(waiting, (loss, firsts[source + 1], words))
            else:
                found.append(words)
    return found
