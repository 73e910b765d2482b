"""What a decoder needs of an acoustic model: its HMM, and how well each state fits each frame.

An encoder turns samples into emissions, one row a frame. A scorer turns emissions into the log
likelihoods of given states. So a decoder can search again without encoding again.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic.front_end import Utterance, UtteranceFrontEnd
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


class Encoder(Protocol):
    """Encodes one utterance. Its emissions are the same however the samples are cut."""

    # Where in the samples the first emission begins. Known once there is one.
    start_s: float

    def push(self, samples_uv: Floats) -> Floats:
        """Take the next (samples, channels), and give the emissions that are now final, if any."""

    def finish(self) -> Floats:
        """End the utterance, and give the emissions that were still to come."""


class AcousticModel(Protocol):
    """Scores EMG against HMM states."""

    topology: Topology
    # From one emission to the next.
    frame_s: float
    # How much later signal an emission waits for. None: it needs the whole utterance.
    look_ahead_s: float | None

    def encoder(self, rate_hz: float) -> Encoder:
        """Begin an utterance whose samples come at that rate."""

    def scorer(self, rows: Ints) -> Scorer:
        """Prepare for these states of the topology. That can be slow, and the result is reused."""


class WholeUtteranceEncoder:
    """The encoder of a model with no bound on its look-ahead: all comes from `finish`."""

    def __init__(
        self, front_end: UtteranceFrontEnd, encode: Callable[[Utterance], Floats], rate_hz: float
    ) -> None:
        self.start_s = 0.0
        self._front_end, self._encode, self._rate_hz = front_end, encode, rate_hz
        self._blocks: list[Floats] = []

    def push(self, samples_uv: Floats) -> Floats:
        self._blocks.append(samples_uv)
        return np.zeros((0, 0))

    def finish(self) -> Floats:
        utterance = self._front_end(np.concatenate(self._blocks), self._rate_hz)
        self.start_s = utterance.start_s
        return self._encode(utterance) if len(utterance.frames) else np.zeros((0, 0))
