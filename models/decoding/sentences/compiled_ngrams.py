"""A language model laid out for the search: a word's score, or the look-ahead for a range."""

from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints, checked_kernel
from emgvoice.models.decoding.sentences.prefix_tree import PrefixTree
from emgvoice.models.lm.ngrams import BITS, MASK, Level, Ngrams

NEVER = -1e30  # the log score of what is impossible


class CompiledNgrams(NamedTuple):
    """Weighted n-grams as flat arrays, which the compiled search can read.

    A history is a word's number, or past those the row of a bigram that trigrams continue.
    """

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
    """Scale the model's logs by the language `weight`, and find each tree node's best unigram.

    `bonus` is added for each word, START and END among them.
    """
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
def _row(lm: CompiledNgrams, history: int, word: int) -> int:
    """The first entry after the history whose word is this or a later one."""
    low, high = lm.continued[history], lm.continued[history + 1]
    while low < high:
        middle = (low + high) >> 1
        if lm.word[middle] < word:
            low = middle + 1
        else:
            high = middle
    return int(low)


@checked_kernel
def after(lm: CompiledNgrams, history: int, word: int) -> tuple[float, int]:
    """The word's score after that history, with back-off; and the history that it leaves."""
    score, known = 0.0, False
    if history > lm.end:
        row = _row(lm, history, word)
        known = row < lm.continued[history + 1] and lm.word[row] == word
        score, history = lm.score[row] if known else lm.backoff[history], lm.word[history]
    row = _row(lm, history, word)
    if row == lm.continued[history + 1] or lm.word[row] != word:
        return (score if known else score + lm.backoff[history] + lm.score[word]), word
    score += 0.0 if known else lm.score[row]
    if lm.continued[row] == lm.continued[row + 1]:
        return score + lm.backoff[row], word
    return score, row


@checked_kernel
def ahead(lm: CompiledNgrams, history: int, low: int, high: int, unigram: float) -> float:
    """The look-ahead: an upper bound on the score of the words from `low` up to `high`.

    `unigram` is the best unigram score among them.
    """
    best, backed = NEVER, 0.0
    while True:
        for row in range(_row(lm, history, low), lm.continued[history + 1]):
            if lm.word[row] >= high:
                break
            best = max(best, backed + lm.score[row])
        backed += lm.backoff[history]
        if history <= lm.end:
            return max(best, backed + unigram)
        history = lm.word[history]
