"""The acoustic model that each recipe for sentences is run by."""

from emgvoice.models.acoustic.articulatory import ArticulatoryModel
from emgvoice.models.acoustic.model import AcousticModel
from emgvoice.models.acoustic.wand.acoustic_model import WandModel
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser


def acoustic_model_for(model: StoredRecogniser) -> AcousticModel:
    return WandModel(model) if model.spec.recipe == "wand" else ArticulatoryModel(model)
