"""A word-synchronous stack decoder: each step adds one word to the likeliest beginnings.

A beginning's score counts the whole utterance, since the trellis knows how well anything can follow
it. So those of different durations compete fairly, and a narrow beam is enough.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.decoding.drafts.trellis import Trellis
from emgvoice.models.lm.prediction import Words

# From beginnings to their weighted language scores, (beginnings,), and those of what comes next,
# (beginnings, words + 1) with the sentence's end last.
Predict = Callable[[Sequence[Words]], tuple[Floats, Floats]]

_CANDIDATES = 4  # times the beam: most are merged
_SAME_END_FRAMES = 4.0  # beginnings are merged if their last words are alike and end this close


@dataclass(eq=False)
class Beginning:
    """The first words of a sentence: a node of the word lattice."""

    words: Words
    # As `Trellis` has them, with the log of what they were divided by.
    forward: Floats
    last_phone: int
    acoustic: float
    end_frame: float
    # The ways here, with the best first: each an earlier beginning, a word, and its score.
    links: list[tuple["Beginning", str, float]] = field(default_factory=list)


class Ending(NamedTuple):
    """A whole sentence, and its score."""

    beginning: Beginning
    score: float


class Beam(NamedTuple):
    """How widely to search: at most so many beginnings, within this log score of the best."""

    most: int
    width: float


def search(
    trellis: Trellis, vocabulary: Sequence[str], predict: Predict, root: Beginning, beam: Beam
) -> list[Ending]:
    """The likeliest sentences that go on from `root`, best first."""
    endings: list[Ending] = []
    active, best = [root], -np.inf
    while active and root.forward.any():
        forwards = np.array([each.forward for each in active])
        lasts = np.array([each.last_phone for each in active])
        scores = scores_after(trellis, predict, active)
        endings += map(Ending, active, scores[:, -1].tolist())
        best = max(best, scores[:, -1].max())
        scores[:, -1] = -np.inf
        chosen = _best(scores.ravel(), _CANDIDATES * beam.most, best, beam.width)
        parents, numbers = np.divmod(chosen, scores.shape[1])
        longer, gains, ends = trellis.extended(forwards, lasts, parents, numbers)
        alike: dict[Words, list[Beginning]] = {}
        kept: list[Beginning] = []
        for k, score in enumerate(scores.ravel()[chosen].tolist()):
            parent, word = active[parents[k]], vocabulary[numbers[k]]
            others = alike.setdefault((*parent.words[-1:], word), [])
            same = next((b for b in others if abs(b.end_frame - ends[k]) < _SAME_END_FRAMES), None)
            if same is None and len(kept) < beam.most and longer[k].any():
                last, acoustic = trellis.tree.lasts[numbers[k]], parent.acoustic + gains[k]
                same = Beginning((*parent.words, word), longer[k], last, acoustic, ends[k])
                others.append(same)
                kept.append(same)
            if same:
                same.links.append((parent, word, score))
        active = kept
    endings.sort(key=lambda each: -each.score)
    return [each for each in endings if each.score > best - beam.width]


def scores_after(trellis: Trellis, predict: Predict, beginnings: Sequence[Beginning]) -> Floats:
    """The score of each beginning with each next word: (beginnings, words + 1), the end last."""
    so_far, coming = predict([each.words for each in beginnings])
    scores = trellis.next_words(
        np.array([each.forward for each in beginnings]),
        np.array([each.last_phone for each in beginnings]),
    )
    scores += coming
    scores += (so_far + [each.acoustic for each in beginnings]).astype(np.float32)[:, None]
    return scores


def _best(scores: Floats, count: int, ended: float, width: float) -> Ints:
    """The indices of at most `count` scores, best first, within `width` of it and of `ended`."""
    near = np.flatnonzero(scores > max(scores.max(), ended) - width)
    if len(near) > count:
        near = near[np.argpartition(-scores[near], count)[:count]]
    return np.asarray(near[np.argsort(-scores[near], kind="stable")])
