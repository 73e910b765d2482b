"""What may come next in a sentence, for a search that goes word by word."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.lm.neural.network import Network
from emgvoice.models.lm.neural.spelling import Speller, Spelling
from emgvoice.models.lm.neural.tree import NOTHING, TokenTree
from emgvoice.models.lm.neural.word_table import TINY, WordTable

# Comes before all that was said, so that the model expects plain speech and not a web page.
_LEAD_IN = (
    "Examples of spoken English. I don't know yet. They said it would take a week. "
    "Can you help me with this? The town has changed a lot."
)
_MOST_CONTEXT = 96  # tokens; each is attended to at every step
_MOST_TOKENS = 768  # in one utterance's cache; each takes about 130 kB
_MOST_MARKS = 0.99  # of the probability that is passed on from punctuation to words

_Words = tuple[str, ...]


class _Prediction(NamedTuple):
    logs: Floats  # (words + 1,)
    gain_log: float  # what every word gains from punctuation


class _Predictor:
    """Spells words, and predicts those of one vocabulary."""

    def __init__(self, speller: Speller, words: Sequence[str], unigram_logs: Floats) -> None:
        self.width = len(words) + 1
        self._speller = speller
        spellings = speller.spell(words)
        self._inside, self._opening = (
            WordTable([each[place] for each in spellings], unigram_logs) for place in range(2)
        )

    def spell(self, words: Sequence[tuple[str, bool]]) -> list[Spelling]:
        """The spellings of words, each given with whether it opens a sentence."""
        both = self._speller.spell([word for word, _ in words])
        return [each[opens] for each, (_, opens) in zip(both, words, strict=True)]

    def __call__(self, probabilities: Floats, *, opening: bool) -> _Prediction:
        # Nobody says a comma, so the words share the probability of such marks.
        ending = float(probabilities.take(self._speller.endings).sum())
        marks = float(probabilities.take(self._speller.marks).sum())
        gain = 1 / (1 - min(marks / max(1 - ending, TINY), _MOST_MARKS))
        table = self._opening if opening else self._inside
        return _Prediction(table.logs(probabilities, gain, ending), float(np.log(gain)))


class Continuations:
    """One utterance's hypotheses, after one context. `NextWords.after` makes it.

    A word's probability is summed over its cases, and the text goes on with the usual one.
    """

    def __init__(self, predictor: _Predictor, context: TokenTree, opening: _Prediction) -> None:
        self._predictor, self._context, self._opening = predictor, context, opening
        self._forget()

    def __call__(self, prefixes: Sequence[tuple[str, ...]]) -> tuple[Floats, Floats]:
        """Score beginnings of the sentence, and what may follow each, in at most one pass.

        Args:
            prefixes: Lower-case words, in the vocabulary or not. () is the sentence's start.

        Returns:
            (prefixes,): the natural log probability of each prefix's words.
            (prefixes, words + 1) float32: that of each word of the vocabulary coming next, and last
            that of the sentence ending. For a word of several tokens it is an estimate.
        """
        asked = [tuple(" ".join(prefix).split()) for prefix in prefixes]
        if any(self._nodes.get(words) not in self._predictions for words in asked):
            if len(self._tree) - len(self._context) > _MOST_TOKENS:
                self._forget()
            try:
                self._add(asked)
            except BaseException:
                self._forget()  # or prefixes would be left half scored
                raise
        following = np.empty((len(asked), self._predictor.width), np.float32)
        for row, words in zip(following, asked, strict=True):
            row[:] = self._predictions[self._nodes[words]].logs
        return np.array([self._logs[words] for words in asked]), following

    def _forget(self) -> None:
        self._tree = self._context.copy()
        start = len(self._tree) - 1
        self._nodes: dict[_Words, int] = {(): start}  # of each prefix's last token
        self._logs: dict[_Words, float] = {(): 0.0}
        self._predictions = {start: self._opening}
        self._gain_logs = {start: self._opening.gain_log}

    def _add(self, asked: Sequence[_Words]) -> None:
        beginnings = (words[: k + 1] for words in asked for k in range(len(words)))
        new = [words for words in dict.fromkeys(beginnings) if words not in self._nodes]
        spellings = self._predictor.spell([(words[-1], len(words) == 1) for words in new])
        paths = []
        for words, spelling in zip(new, spellings, strict=True):
            before = self._nodes[words[:-1]]
            paths.append([before, *self._tree.extend(before, spelling.tokens)])
            self._nodes[words] = paths[-1][-1]
        self._predict({self._nodes[words] for words in asked}, {k for path in paths for k in path})
        nodes: list[int] = []
        tokens: list[int] = []
        for path, spelling in zip(paths, spellings, strict=True):
            nodes += path[:-1] + path[:1] * len(spelling.others)
            tokens += spelling.tokens + spelling.others
        logs = iter(self._tree.logs(nodes, tokens).tolist())
        for words, path, spelling in zip(new, paths, spellings, strict=True):
            cases = [sum(next(logs) for _ in spelling.tokens)]
            cases += [next(logs) for _ in spelling.others]
            word_log = np.logaddexp.reduce(cases) + self._gain_logs[path[0]]
            self._logs[words] = self._logs[words[:-1]] + float(word_log)

    def _predict(self, asked: set[int], passed: set[int]) -> None:
        """Predict from nodes that lack it. Only those that are asked for keep every word's log."""
        lacking = asked.difference(self._predictions) | passed.difference(self._gain_logs)
        for run, probabilities in self._tree.predict(sorted(lacking)):
            for node, row in zip(run, probabilities, strict=True):
                prediction = self._predictor(row, opening=False)
                self._gain_logs.setdefault(node, prediction.gain_log)
                if node in asked:
                    self._predictions[node] = prediction


class NextWords:
    """A neural language model over one vocabulary. `NeuralLanguageModel.over` makes it."""

    def __init__(
        self, network: Network, speller: Speller, words: Sequence[str], unigram_logs: Floats
    ) -> None:
        self._network, self._speller = network, speller
        self._predictor = _Predictor(speller, words, unigram_logs)
        self._last: tuple[list[int], TokenTree, _Prediction] | None = None

    def after(self, context: Sequence[str]) -> Continuations:
        """Begin an utterance. The same context as last time costs no pass.

        Args:
            context: The last few sentences that were said, oldest first, without punctuation.
        """
        tokens = self._written(context)
        last = self._last
        if last is None or last[0] != tokens:
            tree = TokenTree(self._network)
            ((_, probabilities),) = tree.predict(tree.extend(NOTHING, tokens)[-1:])
            last = self._last = tokens, tree, self._predictor(probabilities[0], opening=True)
        return Continuations(self._predictor, *last[1:])

    def _written(self, context: Sequence[str]) -> list[int]:
        said: list[int] = []
        for sentence in context[-_MOST_CONTEXT:]:
            if words := sentence.lower().split():
                spellings = self._predictor.spell([(word, not k) for k, word in enumerate(words)])
                said += [token for each in spellings for token in each.tokens]
                said.append(self._speller.endings[0])
        return [self._speller.first, *self._speller.encode(_LEAD_IN), *said[-_MOST_CONTEXT:]]
