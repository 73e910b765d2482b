"""What a refit needs, as plain arrays: the weights, and earlier takes to rehearse."""

from collections.abc import Mapping, Sequence
from itertools import count, takewhile

import numpy as np
from torch import nn

from emgvoice.dsp.kernel import Floats
from emgvoice.models.inputs.adapter import InputAdapter
from emgvoice.models.training.networks.weights import weights_of
from emgvoice.models.training.voice.examples import Example

_MOST_SAMPLES = 6_000_000  # over all channels: 24 MB as float32


def packed(module: nn.Module, examples: Sequence[Example]) -> dict[str, Floats]:
    """The module's weights, and as many of the examples as there is room for, from the first."""
    stored, room = weights_of(module), _MOST_SAMPLES
    for k, example in enumerate(examples):
        samples = example.adapter(example.samples).astype(np.float32)
        room -= samples.size
        if k and room < 0:
            break
        stored[f"emg/{k}"], stored[f"rate/{k}"] = samples, np.asarray(example.adapter.rate_hz)
        stored[f"frames/{k}"] = example.frames.astype(np.float32)
        if example.states is not None:
            stored[f"states/{k}"] = example.states.astype(np.float16)
    return stored


def examples_in(stored: Mapping[str, Floats]) -> list[Example]:
    """Rebuild the examples that `packed` stored. Their samples are already in µV."""
    examples = []
    for k in takewhile(lambda k: f"emg/{k}" in stored, count()):
        samples, states = stored[f"emg/{k}"], stored.get(f"states/{k}")
        adapter = InputAdapter(np.arange(samples.shape[1]), 1.0, float(stored[f"rate/{k}"]))
        rows = None if states is None else states.astype(np.int64)
        examples.append(Example(samples, adapter, stored[f"frames/{k}"].astype(float), rows))
    return examples
