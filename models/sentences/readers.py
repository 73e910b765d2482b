"""What a search needs from a recipe: its states, and how well each fits each frame."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from emgvoice.dsp.emg import td
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.language.phones import Phone, Word
from emgvoice.models.network import open_session
from emgvoice.models.phrases import states
from emgvoice.models.phrases.articulation import Articulation
from emgvoice.models.recognition.model import Model
from emgvoice.models.recognition.subspace import log_likelihoods
from emgvoice.models.sentences.wand import states as thirds
from emgvoice.models.sentences.wand.mapping import Mapping
from emgvoice.models.sentences.wand.model import Bundles, Discriminant


class Utterance(NamedTuple):
    """The same stretch as scaled frames, and raw."""

    frames: Floats
    samples_uv: Floats
    rate_hz: float


class Reader(Protocol):
    def chain(self, words: Sequence[Word]) -> Ints: ...

    def junction(self, a: Phone, b: Phone, between_words: bool) -> list[tuple[int, ...]]: ...

    def arcs(self, distinct: Ints, which: Ints) -> Floats:
        """For the states `distinct[which]`, in chains one after another."""

    def targets(self, rows: Ints) -> Any:
        """All that `scores` needs to know of these states."""

    def points(self, utterance: Utterance) -> Floats: ...

    def scores(self, points: Floats, targets: Any) -> Floats:
        """(frames, states): log likelihoods, weighted to stand beside a language model's."""


class ArticulationReader:
    """The phrases' model and, where there is one, a network that places frames and states too."""

    chain, junction = staticmethod(states.chain), staticmethod(states.junction)

    def __init__(self, model: Model) -> None:
        self._articulation = model.part(Articulation)
        self._networks = {
            name: open_session(graph, f"The sentences' network for {name}")
            for name, graph in model.networks.items()
        }

    def arcs(self, distinct: Ints, which: Ints) -> Floats:
        return states.arcs(distinct[which], self._articulation.state_frames(distinct)[which])

    def targets(self, rows: Ints) -> Floats:
        return self._beside(self._articulation.state_means(rows), "states", states.describe(rows))

    def points(self, utterance: Utterance) -> Floats:
        frames = utterance.frames
        return self._beside(self._articulation.project(frames), "frames", frames)

    def scores(self, points: Floats, targets: Floats) -> Floats:
        return log_likelihoods(points, targets)

    def _beside(self, linear: Floats, network: str, given: Floats) -> Floats:
        """Squared distances add up, so places side by side are two models' scores summed."""
        if not self._networks:
            return linear.astype(np.float32)
        placed, share = self._networks[network].run(None, {"rows": given.astype(np.float32)})
        return np.hstack([np.sqrt(share) * linear, placed], dtype=np.float32)


class WandReader:
    chain, junction = staticmethod(thirds.chain), staticmethod(thirds.junction)

    def __init__(self, model: Model) -> None:
        self._mapping, self._discriminant = model.part(Mapping), model.part(Discriminant)
        bundles = model.part(Bundles)
        self.targets, self.scores = bundles.targets, bundles.scores

    def arcs(self, distinct: Ints, which: Ints) -> Floats:
        return thirds.arcs(distinct[which])

    def points(self, utterance: Utterance) -> Floats:
        x = td.at_rate(utterance.samples_uv, utterance.rate_hz)
        return self._discriminant(td.features(self._mapping(x)))


def reader_for(model: Model) -> Reader:
    return WandReader(model) if model.spec.recipe == "wand" else ArticulationReader(model)
