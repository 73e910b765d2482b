"""A voice's network from torch to ONNX, checked frame by frame before anything is saved."""

import torch

from emgvoice.dsp.kernel import Floats
from emgvoice.models.training.networks.export import check_export, graph_of
from emgvoice.models.training.voice.streaming import Streaming, predict
from emgvoice.models.voice.network import INPUTS, OUTPUTS, Network, NetworkRun


def export(recipe: Streaming, features: Floats) -> Network:
    """Export the network for one step at a time, and check it.

    Run step by step over (hops, width) `features`, it must agree with torch's single pass.
    """
    example = torch.zeros(1, recipe.HOPS, features.shape[1]), recipe.start()
    network = Network(graph_of(recipe, example, INPUTS, OUTPUTS), "The exported network")
    check_export(NetworkRun(network)(features), predict(recipe, features))
    return network
