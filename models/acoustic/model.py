"""What a decoder needs of an acoustic model: its HMM, and how well each state fits each frame.

The model encodes an utterance as emissions, one row a frame. A scorer turns emissions into the log
likelihoods of given states. So a decoder can search again without encoding again.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.lexicon.phones import Phone, Word

# Emissions (frames, dimensions) to log likelihoods (frames, states), weighted to stand beside a
# language model's.
Scorer = Callable[[Floats], Floats]


class Topology(NamedTuple):
    """The HMM's states, as rows of whole numbers whose meaning is the model's own."""

    # The states of a sentence, in order: two of silence, each word's, and two of silence.
    # Between two words lies a pause that may be skipped.
    chain: Callable[[Sequence[Word]], Ints]
    # The states from the middle of one phone to the middle of the next, given whether a word ends.
    junction: Callable[[Phone, Phone, bool], list[tuple[int, ...]]]
    # For the states `distinct[which]`, in chains one after another: (states, 3), the
    # probabilities to stay, step and skip.
    arcs: Callable[[Ints, Ints], Floats]
    # For distinct states, a row for each pause: its number, and those of the silences that it may
    # look like. None if all silences are alike anyway.
    pauses: Callable[[Ints], Ints] | None = None


class AcousticModel(Protocol):
    """Scores EMG against HMM states."""

    topology: Topology
    # From one emission to the next.
    frame_s: float

    def encode(self, utterance: Utterance) -> Floats:
        """The emissions of an utterance that has frames: (frames, dimensions)."""

    def scorer(self, rows: Ints) -> Scorer:
        """Prepare for these states of the topology. That can be slow, and the result is reused."""
