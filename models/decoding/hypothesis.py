"""Recognised words with their times, whether the utterance has ended or not."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from emgvoice.dsp.kernel import Floats
from emgvoice.models.acoustic import hmm
from emgvoice.models.acoustic.model import AcousticModel
from emgvoice.models.lexicon.phones import Word

_SILENT_STATES = 2  # at either end of every topology's chain


class TimedWord(NamedTuple):
    """A recognised word with its start, end and posterior.

    Times count from the utterance's first sample, and are those of the face, not of a sound.
    """

    text: str
    start_s: float
    end_s: float
    # Calibrated only in a finished utterance, and not for sentences of format 1.
    posterior: float


@dataclass(frozen=True)
class Hypothesis:
    """The likeliest words so far. The first `committed` of them will not change."""

    words: tuple[TimedWord, ...] = ()
    committed: int = 0

    @property
    def text(self) -> str:
        """All the words, committed or not, joined by spaces."""
        return " ".join(word.text for word in self.words)


def word_support(
    words: Sequence[Hashable], sentences: Iterable[tuple[Sequence[Hashable], float]]
) -> Floats:
    """For each word, the summed weights of the sentences that have it in its place: (words,)."""
    support, matcher = np.zeros(len(words)), SequenceMatcher(None, words, words)
    for sentence, weight in sentences:
        matcher.set_seq1(sentence)
        for _, start, count in matcher.get_matching_blocks():
            support[start : start + count] += weight
    return support


def word_times(
    model: AcousticModel, emissions: Floats, words: Sequence[Word], start_s: float
) -> list[tuple[float, float]]:
    """Each word's start and end in seconds, by forced alignment.

    `emissions` is (frames, dimensions), and begins at `start_s`. States that cannot all fit into
    the frames share them evenly.
    """
    chain = model.topology.chain
    distinct, which = hmm.distinct(chain(words))
    scores = model.scorer(distinct)(emissions).astype(float)
    likely = np.ascontiguousarray(hmm.relative(scores, scores.max(axis=1))[:, which])
    frames = hmm.forward_backward(likely, model.topology.arcs(distinct, which)).sum(axis=0)
    if not frames.any():
        frames += len(emissions) / len(frames)
    edges_s = start_s + model.frame_s * np.append(0, frames.cumsum())
    times = []
    for count, word in enumerate(words, 1):
        stop = len(chain(words[:count])) - _SILENT_STATES
        start = stop - (len(chain([word])) - 2 * _SILENT_STATES)
        times.append((float(edges_s[start]), float(edges_s[stop])))
    return times
