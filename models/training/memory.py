"""What a refit needs, as plain arrays: the weights, and earlier takes to rehearse."""

from collections.abc import Mapping, Sequence
from itertools import count, takewhile

import numpy as np
import torch
from torch import nn

from emgvoice.dsp.kernel import Floats
from emgvoice.models.intake import Intake
from emgvoice.models.training.examples import Example

_MOST_SAMPLES = 6_000_000


def weights_of(module: nn.Module) -> dict[str, Floats]:
    return {f"weights.{name}": each.numpy().copy() for name, each in module.state_dict().items()}


def restore(module: nn.Module, stored: Mapping[str, Floats]) -> None:
    """Raises KeyError or ValueError for weights that are not this module's."""
    for name, each in module.state_dict().items():
        each.copy_(torch.tensor(stored[f"weights.{name}"].reshape(each.shape)))


def packed(module: nn.Module, examples: Sequence[Example]) -> dict[str, Floats]:
    """As many of the examples as there is room for, from the first."""
    stored, room = weights_of(module), _MOST_SAMPLES
    for k, example in enumerate(examples):
        samples = example.intake(example.samples).astype(np.float32)
        room -= samples.size
        if k and room < 0:
            break
        stored[f"emg/{k}"], stored[f"rate/{k}"] = samples, np.asarray(example.intake.rate_hz)
        stored[f"frames/{k}"] = example.frames.astype(np.float32)
        if example.states is not None:
            stored[f"states/{k}"] = example.states.astype(np.float16)
    return stored


def examples_in(stored: Mapping[str, Floats]) -> list[Example]:
    examples = []
    for k in takewhile(lambda k: f"emg/{k}" in stored, count()):
        samples, states = stored[f"emg/{k}"], stored.get(f"states/{k}")
        intake = Intake(np.arange(samples.shape[1]), 1.0, float(stored[f"rate/{k}"]))
        rows = None if states is None else states.astype(np.int64)
        examples.append(Example(samples, intake, stored[f"frames/{k}"].astype(float), rows))
    return examples
