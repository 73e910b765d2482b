"""The acoustic model that each recipe for sentences is run by."""

from collections.abc import Callable

from emgvoice.models.acoustic.articulatory import ArticulatoryModel
from emgvoice.models.acoustic.model import AcousticModel
from emgvoice.models.acoustic.wand.acoustic_model import WandModel
from emgvoice.models.runtime.stored_recogniser import StoredRecogniser

# By the recipe that a stored model names. Its training is in `training.recognisers.sentences`.
ACOUSTIC_MODELS: dict[str, Callable[[StoredRecogniser], AcousticModel]] = {
    "network": ArticulatoryModel,
    "articulation": ArticulatoryModel,
    "wand": WandModel,
}
