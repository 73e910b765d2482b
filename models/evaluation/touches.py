"""Counts the touches that a sentence costs, by mending its draft or by word prediction alone.

Both go from the left. A right word is free, and one of the five choices costs a touch. Typing
costs one to begin, one a letter, and one to choose. Ending a sentence early costs one. With
prediction alone the keyboard is open anyway, so beginning to type is free.
"""

from collections.abc import Callable, Sequence
from functools import partial

from emgvoice.models.decoding.drafts.draft import CHOICES, Draft
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.lm.prediction import Language, Words


def mended(draft: Draft, meant: Words) -> tuple[Draft, int]:
    """Mend a draft until it holds the words meant. Gives it, and the touches that it took."""
    touches = 0
    for k, word in enumerate(meant):
        if k < len(draft.words) and len(parts := tokens(draft.words[k])) > 1:
            draft = draft.remove(k).insert(k, " ".join(parts))  # an entry of several words
        if tokens(" ".join(draft.words[k : k + 1])) != (word,):
            touches += _to_choose(word, partial(draft.choices, k), opening=1)
            draft = draft.fix(k, word)
    if len(draft.words) > len(meant):
        return draft.fix(len(meant), None), touches + 1
    return draft, touches


def by_prediction(language: Language, meant: Words) -> int:
    """The touches that it takes with no EMG, among the same language model's likeliest words."""
    _, logs = language.predictor()([meant[:k] for k in range(len(meant))])
    return sum(
        _to_choose(word, partial(language.likeliest, own, count=CHOICES), opening=0)
        for word, own in zip(meant, logs, strict=True)
    )


def _to_choose(word: str, choices: Callable[[str], Sequence[str]], *, opening: int) -> int:
    for letters in range(len(word)):
        if (word,) in map(tokens, choices(word[:letters])):
            return opening * bool(letters) + letters + 1
    return opening + len(word) + 1
