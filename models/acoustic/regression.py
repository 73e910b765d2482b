"""A speaker-dependent HMM whose Gaussian means are regressed on articulatory attributes.

It is learnt from sentences and their text alone. A state's mean is a ridge regression on its
attributes, so states that enrolment never held are predicted from those it did. LDA projects the
frames onto the few directions that the regression explains best, in which the residual has unit
variance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, states, subspace
from emgvoice.models.acoustic.subspace import log_likelihoods
from emgvoice.models.lexicon.phones import Word

# The frames that are stacked, by their offset from the present one.
CONTEXT = (-4, -2, -1, 0, 1, 2, 4)
# Mean durations of the silences in fluent speech.
_SILENT_FRAMES = {
    states.RESTING: 6.0,
    states.READYING: 6.0,
    states.PAUSING: 8.0,
    states.RELEASING: 6.0,
    states.RESTED: 6.0,
}


@dataclass(frozen=True)
class ArticulatoryRegression:
    """The stored parameters: LDA, state means, durations and a phone bigram.

    `training.recognisers.em` fits them. A `chain` is (states, 6), as from `states.chain`.
    """

    STORED_AS: ClassVar[str] = "articulation"

    # (CONTEXT × width, dimensions): the LDA.
    projection: Floats
    # (states.WIDTH, dimensions): from a state's description to its mean.
    means: Floats
    # (states.WIDTH,): from a state's description to the log of its duration in frames.
    lengths: Floats
    # (phones, phones): the probability of the second after the first.
    follows: Floats
    # A scalar: the right phrase's median log likelihood ratio to the phone loop, for each moving
    # frame, in takes held out.
    usual_gain: Floats
    # Scalars, learnt for a person who mouths slowly: the probability of a pause between two words,
    # and its mean duration in frames.
    pause: Floats | float = states.PAUSE
    pause_frames: Floats | float = _SILENT_FRAMES[states.PAUSING]
    # 1 if it was trained on `states.chain_of_single_words`.
    word_by_word: Floats | float = 0.0
    # How many times as long as in fluent speech a sound lasts, for a person who mouths slowly.
    slowness: Floats | float = 1.0

    def chain(self, words: Sequence[Word]) -> Ints:
        """A sentence's HMM, as this person mouths it."""
        return (states.chain_of_single_words if self.word_by_word else states.chain)(words)

    def project(self, frames: Floats) -> Floats:
        """Stack (frames, width) with their context and apply the LDA: (frames, dimensions)."""
        return subspace.in_context(frames, CONTEXT) @ self.projection

    def state_means(self, chain: Ints) -> Floats:
        """Each state's Gaussian mean in the LDA space: (states, dimensions)."""
        return states.describe(chain) @ self.means

    def state_frames(self, chain: Ints) -> Floats:
        """Each state's mean duration in frames of 20 ms: (states,)."""
        frames = np.exp(states.describe(chain) @ self.lengths)
        return with_silences(chain, frames, float(self.pause_frames))

    def arcs(self, distinct: Ints, which: Ints, skip: float = states.SKIP) -> Floats:
        """Transition probabilities (states, 3) of the chains `distinct[which]`."""
        frames = self.state_frames(distinct)[which]
        return states.arcs(distinct[which], frames, skip, float(self.pause))

    def take_arcs(self, chain: Ints, frames: int) -> Floats:
        """As `chain_arcs`, with the person's durations."""
        return chain_arcs(chain, self.state_frames(chain), frames, float(self.pause))

    def align(self, frames: Floats, chain: Ints) -> Floats:
        """Forced alignment: state posteriors (frames, states), all zero if the text cannot fit."""
        scores = log_likelihoods(self.project(frames), self.state_means(chain))
        likely = hmm.relative(scores, scores.max(axis=1))
        return hmm.forward_backward(likely, self.take_arcs(chain, len(frames)))


def with_silences(
    chain: Ints, frames: Floats, pause_frames: float = _SILENT_FRAMES[states.PAUSING]
) -> Floats:
    """Set the silent states' durations in `frames`, which is (states,), in place."""
    for part, length in (_SILENT_FRAMES | {states.PAUSING: pause_frames}).items():
        frames[chain[:, states.PART] == part] = length
    return frames


def chain_arcs(chain: Ints, lengths: Floats, frames: int, pause: float = states.PAUSE) -> Floats:
    """Transition probabilities (states, 3) for aligning a sentence to a take of so many frames.

    The rests at either end are expected to fill what the sentence leaves of its take. They are
    lengthened in `lengths`, in place.
    """
    is_pause = chain[:, states.PART] == states.PAUSING
    spoken = lengths[~is_pause].sum() + (pause - states.PAUSE) * lengths[is_pause].sum()
    lengths[[0, -1]] += max(frames - spoken, 0) / 2
    return states.arcs(chain, lengths, pause=pause)
