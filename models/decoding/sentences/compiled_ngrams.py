"""A language model laid out for the search: the score of a word, or of the best in a range."""

from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, checked_kernel
from emgvoice.models.decoding.sentences.prefix_tree import PrefixTree
from emgvoice.models.lm.ngrams import BITS, MASK, Level, Ngrams

NEVER = -1e30


class CompiledNgrams(NamedTuple):
    """A history is a word's number, or past those the row of a pair that trigrams continue."""

    # Unigrams, bigrams and trigrams in one: the last word, its score, and the back-off after it.
    word: Ints
    score: Floats
    backoff: Floats
    # For each history: where the entries that continue it begin, and at the end one more.
    continued: Ints
    # For each node of the tree, its best unigram.
    best: Floats
    start: int
    end: int


def compile_ngrams(model: Ngrams, tree: PrefixTree, weight: float, bonus: Floats) -> CompiledNgrams:
    """`bonus` is added for each word, START and END among them."""
    first, second, third = model.levels
    known = second.find(third.keys >> BITS) >= 0
    third = Level(third.keys[known], third.logs[known], third.backoffs[known])
    keys = np.concatenate([first.keys, second.keys, third.keys])
    logs = np.concatenate([first.logs, second.logs, third.logs])
    backoffs = np.concatenate([first.backoffs, second.backoffs, third.backoffs])
    score = (weight * logs + bonus[keys & MASK]).astype(np.float32)
    words, pairs = len(first.keys), len(second.keys)
    continued = [
        words + np.searchsorted(second.keys, first.keys << BITS),
        words + pairs + np.searchsorted(third.keys, second.keys << BITS),
        np.array([len(keys)]),
    ]
    best = np.maximum.reduceat(score[:words], tree.words[:, ::2].ravel())[::2].copy()
    backoffs = (weight * backoffs).astype(np.float32)
    return CompiledNgrams(
        keys & MASK, score, backoffs, np.concatenate(continued), best, words - 2, words - 1
    )


@checked_kernel
def _row(g: CompiledNgrams, history: int, word: int) -> int:
    """The first entry after the history whose word is this or a later one."""
    low, high = g.continued[history], g.continued[history + 1]
    while low < high:
        middle = (low + high) >> 1
        if g.word[middle] < word:
            low = middle + 1
        else:
            high = middle
    return int(low)


@checked_kernel
def after(g: CompiledNgrams, history: int, word: int) -> tuple[float, int]:
    """The word's score, and the history that it leaves."""
    score, known = 0.0, False
    if history > g.end:
        row = _row(g, history, word)
        known = row < g.continued[history + 1] and g.word[row] == word
        score, history = g.score[row] if known else g.backoff[history], g.word[history]
    row = _row(g, history, word)
    if row == g.continued[history + 1] or g.word[row] != word:
        return (score if known else score + g.backoff[history] + g.score[word]), word
    score += 0.0 if known else g.score[row]
    if g.continued[row] == g.continued[row + 1]:
        return score + g.backoff[row], word
    return score, row


@checked_kernel
def ahead(g: CompiledNgrams, history: int, low: int, high: int, unigram: float) -> float:
    """At least the score of the best word from `low` up to `high`."""
    best, backed = NEVER, 0.0
    while True:
        for row in range(_row(g, history, low), g.continued[history + 1]):
            if g.word[row] >= high:
                break
            best = max(best, backed + g.score[row])
        backed += g.backoff[history]
        if history <= g.end:
            return max(best, backed + unigram)
        history = g.word[history]
