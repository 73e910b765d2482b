"""From the probabilities of the next token to those of the next word."""

from collections.abc import Sequence

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.lm.neural.spelling import Spelling

TINY = 1e-30  # the least probability, which keeps logs finite
_LEAST_LOG = -60.0  # of a unigram


class WordTable:
    """The tokens that a vocabulary's words begin with, at one place in a sentence.

    A word of several tokens gets its first token's probability, times its share by `unigram_logs`
    among the words that begin with that token.
    """

    def __init__(self, spellings: Sequence[Spelling], unigram_logs: Floats) -> None:
        self._firsts = np.array([each.tokens[0] for each in spellings], np.int64)
        unigrams = np.exp(np.maximum(unigram_logs, _LEAST_LOG, dtype=np.float64))
        shares = unigrams / np.bincount(self._firsts, unigrams)[self._firsts]
        whole = [len(each.tokens) == 1 for each in spellings]
        self._shares = np.where(whole, 1, shares).astype(np.float32)
        # For a first and for a second other case: the words that have one, and its token.
        self._others = []
        for rank in range(2):
            words = [k for k, each in enumerate(spellings) if len(each.others) > rank]
            tokens = [spellings[k].others[rank] for k in words]
            self._others.append((np.array(words, np.int64), np.array(tokens, np.int64)))

    def logs(self, probabilities: Floats, gain: float, ending: float) -> Floats:
        """Each word's log probability and last the ending's, as (words + 1,) float32.

        Args:
            probabilities: (tokens,), of the next token.
            gain: A factor for the words.
            ending: The probability that the sentence ends.
        """
        row = np.empty(len(self._firsts) + 1, np.float32)
        np.multiply(probabilities.take(self._firsts), self._shares, out=row[:-1])
        for words, tokens in self._others:
            row[words] += probabilities.take(tokens)
        row[:-1] *= gain
        row[-1] = ending
        row += TINY
        return np.log(row, out=row)
