"""Ways to train a voice, one a file."""

from emgvoice.models.training.voice.recipes.base import Recipe
from emgvoice.models.training.voice.recipes.diener import Diener
from emgvoice.models.training.voice.recipes.emg_net import EmgNet
from emgvoice.models.training.voice.recipes.guided import Guided
from emgvoice.models.training.voice.recipes.lam import Lam, LamUnsmoothed
from emgvoice.models.training.voice.recipes.lstm import Lstm

RECIPES: dict[str, type[Recipe]] = {
    "guided": Guided,
    "lstm": Lstm,
    "diener": Diener,
    "lam": Lam,
    "lam-unsmoothed": LamUnsmoothed,
    "emg-net": EmgNet,
}
DEFAULT = "guided"

__all__ = ["DEFAULT", "RECIPES", "Recipe"]
