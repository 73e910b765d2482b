"""The system of Wand, Janke and Schultz (2014) as an acoustic model."""

from functools import partial

from emgvoice.dsp.emg import td
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.model import Scorer, Topology
from emgvoice.models.acoustic.wand import states as thirds
from emgvoice.models.acoustic.wand.mapping import SpectralMapping
from emgvoice.models.acoustic.wand.model import BundledFeatures, LdaTransform
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class WandModel:
    """An `AcousticModel` with three states a phone, which reads TD features from the samples."""

    frame_s = 0.01
    topology = Topology(
        thirds.chain, thirds.junction, lambda distinct, which: thirds.arcs(distinct[which])
    )

    def __init__(self, model: StoredRecogniser) -> None:
        self._bundles = model.part(BundledFeatures)
        self._mapping, self._lda = model.part(SpectralMapping), model.part(LdaTransform)

    def scorer(self, rows: Ints) -> Scorer:
        return partial(self._bundles.scores, targets=self._bundles.targets(rows))

    def encode(self, utterance: Utterance) -> Floats:
        x = td.at_rate(utterance.framed_samples_uv, utterance.rate_hz)
        return self._lda(td.features(self._mapping(x)))
