"""From the stack decoder's word lattice to sentences, and how far they agree on each word."""

from collections import Counter
from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import special

from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.metrics import word_errors
from emgvoice.models.decoding.drafts.stack import Beginning, Ending
from emgvoice.models.decoding.hypothesis import word_support
from emgvoice.models.lm.prediction import Words

_DRAWS = 200
_COMPARED = 20  # of the sentences that were drawn most often


def drawn(endings: Sequence[Ending], sharpness: float) -> Counter[Words]:
    """Sentences drawn by their posteriors, with how often each came. The same every time.

    `sharpness` scales the scores first. Where the signal is unclear, a list of the best few would
    hold too little of the probability to tell how sure a word is.
    """

    @cache
    def shares(node: Beginning) -> Floats:
        return _cumulated([score for *_, score in node.links], sharpness)

    rng, sentences = np.random.default_rng(0), Counter[Words]()
    ends = _cumulated([each.score for each in endings], sharpness)
    for k in np.searchsorted(ends, (np.arange(_DRAWS) + 0.5) / _DRAWS):
        node, words = endings[k].beginning, []
        while node.links:
            link = np.searchsorted(shares(node), rng.random()) if len(node.links) > 1 else 0
            node, word, _ = node.links[link]
            words.append(word)
        sentences[(*node.words, *reversed(words))] += 1
    return sentences


def least_risky(sentences: Counter[Words], best: Words) -> list[Words]:
    """The likeliest sentences by their expected word errors, fewest first (minimum Bayes risk)."""
    numbers: dict[str, int] = {}
    coded = {
        each: np.array([numbers.setdefault(word, len(numbers)) for word in each], np.int64)
        for each in (best, *sentences)
    }

    def risk(words: Words) -> int:
        return sum(n * word_errors(coded[words], coded[other]) for other, n in sentences.items())

    likeliest = (each for each, _ in sentences.most_common(_COMPARED))
    return sorted(dict.fromkeys([best, *likeliest]), key=risk)


def agreement(words: Words, sentences: Counter[Words]) -> Floats:
    """For each word, the share of the sentences that have it in its place: (words,)."""
    return (word_support(words, sentences.items()) + 0.5) / (sentences.total() + 1)


def _cumulated(scores: Sequence[float], sharpness: float) -> Floats:
    shares: Floats = special.softmax(sharpness * np.array(scores)).cumsum()
    shares[-1] = 1.0
    return shares
