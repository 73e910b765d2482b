"""What a search needs from a recipe: its states, and how well each fits each frame."""

from collections.abc import Sequence
from typing import Any, Protocol

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.lexicon.phones import Phone, Word


class AcousticModel(Protocol):
    def chain(self, words: Sequence[Word]) -> Ints: ...

    def junction(self, a: Phone, b: Phone, between_words: bool) -> list[tuple[int, ...]]: ...

    def arcs(self, distinct: Ints, which: Ints) -> Floats:
        """For the states `distinct[which]`, in chains one after another."""

    def targets(self, rows: Ints) -> Any:
        """All that `scores` needs to know of these states."""

    def points(self, utterance: Utterance) -> Floats: ...

    def scores(self, points: Floats, targets: Any) -> Floats:
        """(frames, states): log likelihoods, weighted to stand beside a language model's."""
