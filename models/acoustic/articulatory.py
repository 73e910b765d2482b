"""The default acoustic model: the articulatory regression, with a network beside it or not."""

import numpy as np

from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic import states
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.regression import ArticulatoryRegression
from emgvoice.models.acoustic.subspace import log_likelihoods
from emgvoice.models.runtime.sessions import open_session
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class ArticulatoryModel:
    """The phrases' model and, where there is one, a network that places frames and states too."""

    chain, junction = staticmethod(states.chain), staticmethod(states.junction)

    def __init__(self, model: StoredRecogniser) -> None:
        self._regression = model.part(ArticulatoryRegression)
        self._networks = {
            name: open_session(graph, f"The sentences' network for {name}")
            for name, graph in model.networks.items()
        }

    def arcs(self, distinct: Ints, which: Ints) -> Floats:
        return states.arcs(distinct[which], self._regression.state_frames(distinct)[which])

    def targets(self, rows: Ints) -> Floats:
        return self._beside(self._regression.state_means(rows), "states", states.describe(rows))

    def points(self, utterance: Utterance) -> Floats:
        frames = utterance.frames
        return self._beside(self._regression.project(frames), "frames", frames)

    def scores(self, points: Floats, targets: Floats) -> Floats:
        return log_likelihoods(points, targets)

    def _beside(self, linear: Floats, network: str, given: Floats) -> Floats:
        """Squared distances add up, so places side by side are two models' scores summed."""
        if not self._networks:
            return linear.astype(np.float32)
        placed, share = self._networks[network].run(None, {"rows": given.astype(np.float32)})
        return np.hstack([np.sqrt(share) * linear, placed], dtype=np.float32)
