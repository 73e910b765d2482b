"""The default acoustic model: the articulatory regression, with a network beside it or not."""

from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np

from emgvoice.dsp.emg.utterance import HOP_S
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import states
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.model import Scorer, Topology
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.acoustic.subspace import log_likelihoods
from emgvoice.models.runtime.sessions import open_session
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


@dataclass(frozen=True)
class Diphones:
    """Stored with a model whose network knows each half of a phone by its nearer neighbour only."""

    STORED_AS: ClassVar[str] = "diphones"

    # The probability of skipping half a phone, as fast speech does.
    skip: float


_FORMAT_1 = Diphones(states.SKIP)


class ArticulatoryModel:
    """An `AcousticModel` that embeds frames and states in one space, and scores their distance.

    The regression gives the first dimensions. The recipe `network` adds more.
    """

    frame_s = HOP_S

    def __init__(self, model: StoredRecogniser) -> None:
        self.topology = Topology(states.chain, states.junction, self._arcs, states.pauses)
        self._regression = model.part(ArticulatoryRegression)
        self._diphones = model.numbers(_FORMAT_1) if model.has(Diphones) else None
        self._networks = {
            name: open_session(graph, f"The sentences' network for {name}")
            for name, graph in model.networks.items()
        }

    def encode(self, utterance: Utterance) -> Floats:
        frames = utterance.frames
        return self._beside(self._regression.project(frames), "frames", frames)

    def scorer(self, rows: Ints) -> Scorer:
        described = states.describe(states.as_diphones(rows) if self._diphones else rows)
        means = self._beside(self._regression.state_means(rows), "states", described)
        return partial(log_likelihoods, means=means)

    def _arcs(self, distinct: Ints, which: Ints) -> Floats:
        return self._regression.arcs(distinct, which, (self._diphones or _FORMAT_1).skip)

    def _beside(self, linear: Floats, network: str, given: Floats) -> Floats:
        """Append a network's embedding of `given`, if there is one, to the regression's.

        Squared distances add up, so embeddings side by side are two models' scores summed.
        """
        if not self._networks:
            return linear.astype(np.float32)
        embedded, share = self._networks[network].run(None, {"rows": given.astype(np.float32)})
        return np.hstack([np.sqrt(share) * linear, embedded], dtype=np.float32)
