"""A voice's network from torch to ONNX, checked frame by frame before anything is saved."""

import numpy as np
import torch

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.models.training.networks.export import TOLERANCE, graph_of
from emgvoice.models.training.voice.streaming import Streaming, predict
from emgvoice.models.voice.network import INPUTS, OUTPUTS, Network, NetworkRun


def export(recipe: Streaming, features: Floats) -> Network:
    """The network for one step. Run over `features`, it must agree with torch's single pass."""
    example = torch.zeros(1, recipe.HOPS, features.shape[1]), recipe.start()
    network = Network(graph_of(recipe, example, INPUTS, OUTPUTS), "The exported network")
    worst = np.abs(NetworkRun(network)(features) - predict(recipe, features)).max(axis=1)
    wrong = np.flatnonzero(~(worst <= TOLERANCE))
    if len(wrong):
        raise EmgvoiceError(
            f"The exported network differs from the trained one by {worst[wrong[0]]:.3g} at frame "
            f"{wrong[0]}, so it was not saved. Install the tested versions of torch and onnx: "
            "pip install '.[train]'"
        )
    return network
