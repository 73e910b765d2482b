"""The system of Wand, Janke and Schultz (2014) as an acoustic model."""

from emgvoice.dsp.emg import td
from emgvoice.dsp.kernel import Floats, Ints
from emgvoice.models.acoustic.front_end import Utterance
from emgvoice.models.acoustic.wand import states as thirds
from emgvoice.models.acoustic.wand.mapping import SpectralMapping
from emgvoice.models.acoustic.wand.model import BundledFeatures, LdaTransform
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


class WandModel:
    chain, junction = staticmethod(thirds.chain), staticmethod(thirds.junction)

    def __init__(self, model: StoredRecogniser) -> None:
        self._mapping, self._discriminant = model.part(SpectralMapping), model.part(LdaTransform)
        bundles = model.part(BundledFeatures)
        self.targets, self.scores = bundles.targets, bundles.scores

    def arcs(self, distinct: Ints, which: Ints) -> Floats:
        return thirds.arcs(distinct[which])

    def points(self, utterance: Utterance) -> Floats:
        x = td.at_rate(utterance.samples_uv, utterance.rate_hz)
        return self._discriminant(td.features(self._mapping(x)))
