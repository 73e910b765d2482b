"""The n-gram counts of a person's own sentences, which make their turns of phrase likelier."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.lm.ngrams import END, ORDER, START

# By order: what is taken off each count; what the general model counts; and what it counts more for
# each different word that has followed, since such a context tells little (Witten-Bell).
_DISCOUNTS = (0.5, 0.8, 0.6)
_GENERAL_COUNTS = (5000.0, 30.0, 1.0)
_COUNTS_A_WORD = (5.0, 5.0, 3.0)
_MOST_SHARE = 0.7  # however much they have said, they may say something new


class OwnText:
    """Counts that grow a sentence at a time, and are interpolated into any model's predictions.

    Args:
        columns: Each word's column in a prediction, and END's. Other words are not predicted.
        sentences: As they are written.
    """

    def __init__(self, columns: Mapping[str, int], sentences: Iterable[str] = ()) -> None:
        self._columns = columns
        self._counts: dict[tuple[str, ...], Counter[int]] = defaultdict(Counter)
        self._shares: dict[tuple[str, ...], tuple[list[int], Floats]] = {}
        for sentence in sentences:
            self.add(sentence)

    def add(self, sentence: str) -> None:
        """Count one more sentence."""
        line = (START, *tokens(sentence), END)
        for k, word in enumerate(line[1:], 1):
            for length in range(min(ORDER, k + 1)) if word in self._columns else ():
                self._counts[line[k - length : k]][self._columns[word]] += 1
                self._shares.pop(line[k - length : k], None)

    def interpolate(self, words: Sequence[str], logs: Floats) -> None:
        """Mix the counts into the log probabilities of what follows these words, in place."""
        # With a short list of words, their sum may be far from 1.
        line, total = (START, *words), np.exp(logs).sum() if self._counts else 0
        for length in range(min(ORDER, len(line) + 1)):
            if (context := line[len(line) - length :]) in self._counts:
                columns, shares = self._shares_after(context)
                logs += np.float32(np.log1p(-shares.sum()))
                logs[columns] = np.log(np.exp(logs[columns]) + total * shares)

    def _shares_after(self, context: tuple[str, ...]) -> tuple[list[int], Floats]:
        if context not in self._shares:
            counts, order = self._counts[context], len(context)
            general = _GENERAL_COUNTS[order] + _COUNTS_A_WORD[order] * len(counts)
            shares = np.array(list(counts.values())) - _DISCOUNTS[order]
            shares *= _MOST_SHARE / (counts.total() + general)
            self._shares[context] = list(counts), shares
        return self._shares[context]
