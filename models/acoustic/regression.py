"""What one person's EMG looks like in any state, learnt from sentences and their text alone.

A state's mean is a ridge regression on its articulatory attributes, so states that enrolment
never held are predicted from those it did. Frames are projected onto the few directions that the
regression explains best, in which what is left over has unit variance.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import hmm, states, subspace
from emgvoice.models.acoustic.subspace import log_likelihoods

# The frames that are seen together, by their distance from the present one.
CONTEXT = (-4, -2, -1, 0, 1, 2, 4)
_SILENT_FRAMES = {
    states.RESTING: 6.0,
    states.READYING: 6.0,
    states.PAUSING: 8.0,
    states.RELEASING: 6.0,
    states.RESTED: 6.0,
}


@dataclass(frozen=True)
class ArticulatoryRegression:
    STORED_AS: ClassVar[str] = "articulation"

    # (CONTEXT × features, dimensions)
    projection: Floats
    # (states.WIDTH, dimensions)
    means: Floats
    # (states.WIDTH,): the log of a state's length in frames.
    lengths: Floats
    # (phones, phones): the chance of the second after the first.
    follows: Floats
    # A scalar: what the right phrase typically gains for each frame, in takes held out.
    usual_gain: Floats

    def project(self, frames: Floats) -> Floats:
        return subspace.in_context(frames, CONTEXT) @ self.projection

    def state_means(self, chain: Ints) -> Floats:
        return states.describe(chain) @ self.means

    def state_frames(self, chain: Ints) -> Floats:
        return with_silences(chain, np.exp(states.describe(chain) @ self.lengths))

    def align(self, frames: Floats, chain: Ints) -> Floats:
        """(frames, states): where each frame is. All zero if the text cannot fit."""
        scores = log_likelihoods(self.project(frames), self.state_means(chain))
        likely = hmm.relative(scores, scores.max(axis=1))
        return hmm.forward_backward(
            likely, chain_arcs(chain, self.state_frames(chain), len(frames))
        )


def with_silences(chain: Ints, frames: Floats) -> Floats:
    for part, length in _SILENT_FRAMES.items():
        frames[chain[:, states.PART] == part] = length
    return frames


def chain_arcs(chain: Ints, lengths: Floats, frames: int) -> Floats:
    """The rests at either end are expected to fill what the sentence leaves of its take."""
    spoken = lengths[chain[:, states.PART] != states.PAUSING].sum()
    lengths[[0, -1]] += max(frames - spoken, 0) / 2
    return states.arcs(chain, lengths)
