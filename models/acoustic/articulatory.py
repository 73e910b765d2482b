"""The default acoustic model: the articulatory regression, with a network beside it or not."""

from functools import partial

import numpy as np

from emgvoice.dsp.emg.utterance import HOP_S
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import states
from emgvoice.models.acoustic.front_end import Utterance, UtteranceFrontEnd
from emgvoice.models.acoustic.model import Encoder, Scorer, Topology, WholeUtteranceEncoder
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.acoustic.subspace import log_likelihoods
from emgvoice.models.runtime.sessions import open_session
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class ArticulatoryModel:
    """An `AcousticModel` that embeds frames and states in one space, and scores their distance.

    The regression gives the first dimensions. The recipe `network` adds more.
    """

    frame_s = HOP_S
    look_ahead_s: float | None = None

    def __init__(self, model: StoredRecogniser, front_end: UtteranceFrontEnd) -> None:
        self.topology = Topology(states.chain, states.junction, self._arcs)
        self._front_end, self._regression = front_end, model.part(ArticulatoryRegression)
        self._networks = {
            name: open_session(graph, f"The sentences' network for {name}")
            for name, graph in model.networks.items()
        }

    def encoder(self, rate_hz: float) -> Encoder:
        return WholeUtteranceEncoder(self._front_end, self.encode, rate_hz)

    def encode(self, utterance: Utterance) -> Floats:
        """The emissions of all its frames: (frames, dimensions)."""
        frames = utterance.frames
        return self._beside(self._regression.project(frames), "frames", frames)

    def scorer(self, rows: Ints) -> Scorer:
        means = self._beside(self._regression.state_means(rows), "states", states.describe(rows))
        return partial(log_likelihoods, means=means)

    def _arcs(self, distinct: Ints, which: Ints) -> Floats:
        return states.arcs(distinct[which], self._regression.state_frames(distinct)[which])

    def _beside(self, linear: Floats, network: str, given: Floats) -> Floats:
        """Append a network's embedding of `given`, if there is one, to the regression's.

        Squared distances add up, so embeddings side by side are two models' scores summed.
        """
        if not self._networks:
            return linear.astype(np.float32)
        embedded, share = self._networks[network].run(None, {"rows": given.astype(np.float32)})
        return np.hstack([np.sqrt(share) * linear, embedded], dtype=np.float32)
