"""A network's weights as plain arrays, which a profile can hold and a refit go on from."""

from collections.abc import Mapping

import torch
from torch import nn

from emgvoice.dsp.kernel import Floats


def weights_of(module: nn.Module) -> dict[str, Floats]:
    """Copy the module's state dict into arrays, each named `weights.` and its attribute path."""
    return {f"weights.{name}": each.numpy().copy() for name, each in module.state_dict().items()}


def restore(module: nn.Module, stored: Mapping[str, Floats]) -> None:
    """Load `weights_of` in place. Raises KeyError or ValueError for another module's weights."""
    for name, each in module.state_dict().items():
        each.copy_(torch.tensor(stored[f"weights.{name}"].reshape(each.shape)))
