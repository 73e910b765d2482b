"""The acoustic model that each recipe for sentences is run by."""

from emgvoice.models.acoustic.articulatory import ArticulationReader
from emgvoice.models.acoustic.model import Reader
from emgvoice.models.acoustic.wand.acoustic_model import WandReader
from emgvoice.models.runtime.stored_recogniser import Model


def reader_for(model: Model) -> Reader:
    return WandReader(model) if model.spec.recipe == "wand" else ArticulationReader(model)
