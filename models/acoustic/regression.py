"""A speaker-dependent HMM whose Gaussian means are regressed on articulatory attributes.

It is learnt from sentences and their text alone. A state's mean is a ridge regression on its
attributes, so states that enrolment never held are predicted from those it did. LDA projects the
frames onto the few directions that the regression explains best, in which the residual has unit
variance.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, states, subspace
from emgvoice.models.acoustic.subspace import log_likelihoods

# The frames that are stacked, by their offset from the present one.
CONTEXT = (-4, -2, -1, 0, 1, 2, 4)
# Mean durations of the silences, which are fixed and not learnt.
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

    def project(self, frames: Floats) -> Floats:
        """Stack (frames, width) with their context and apply the LDA: (frames, dimensions)."""
        return subspace.in_context(frames, CONTEXT) @ self.projection

    def state_means(self, chain: Ints) -> Floats:
        """Each state's Gaussian mean in the LDA space: (states, dimensions)."""
        return states.describe(chain) @ self.means

    def state_frames(self, chain: Ints) -> Floats:
        """Each state's mean duration in frames of 20 ms: (states,)."""
        return with_silences(chain, np.exp(states.describe(chain) @ self.lengths))

    def align(self, frames: Floats, chain: Ints) -> Floats:
        """Forced alignment: state posteriors (frames, states), all zero if the text cannot fit."""
        scores = log_likelihoods(self.project(frames), self.state_means(chain))
        likely = hmm.relative(scores, scores.max(axis=1))
        return hmm.forward_backward(
            likely, chain_arcs(chain, self.state_frames(chain), len(frames))
        )


def with_silences(chain: Ints, frames: Floats) -> Floats:
    """Set the silent states' fixed durations in `frames`, which is (states,), in place."""
    for part, length in _SILENT_FRAMES.items():
        frames[chain[:, states.PART] == part] = length
    return frames


def chain_arcs(chain: Ints, lengths: Floats, frames: int) -> Floats:
    """Transition probabilities (states, 3) for aligning a sentence to a take of so many frames.

    The rests at either end are expected to fill what the sentence leaves of its take. They are
    lengthened in `lengths`, in place.
    """
    spoken = lengths[chain[:, states.PART] != states.PAUSING].sum()
    lengths[[0, -1]] += max(frames - spoken, 0) / 2
    return states.arcs(chain, lengths)
