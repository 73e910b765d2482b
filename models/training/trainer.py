"""Takes to a trained, exported voice."""

from collections.abc import Callable, Sequence

import numpy as np
import torch

from emgvoice.dsp.emg.frontend import FrontEnd, FrontEndSettings
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import Take
from emgvoice.dsp.speech.gate import GateSettings
from emgvoice.models.intake import intake_for
from emgvoice.models.network import Network
from emgvoice.models.spec import VoiceSpec
from emgvoice.models.survey import describe
from emgvoice.models.targets import speech_frames
from emgvoice.models.training import recipes
from emgvoice.models.training.examples import Example, spoken_takes
from emgvoice.models.training.export import export
from emgvoice.models.training.fit import fit
from emgvoice.models.voice import VoiceModel

_HELD_ASIDE_SHARE = 0.06
_TAKES_FOR_SCALES = 120


def train_voice(
    takes: Sequence[Take],
    *,
    recipe_name: str | None,
    chosen: Sequence[str] | None,
    mains_hz: float | None,
    limit_s: float,
    seed: int,
    progress: bool,
    report: Callable[[float], None] | None = None,
) -> VoiceModel:
    name = recipes.DEFAULT if recipe_name in (None, "default") else str(recipe_name)
    if name not in recipes.RECIPES:
        raise EmgvoiceError(
            f"There is no voice recipe '{name}'. Choose from: {', '.join(recipes.RECIPES)}."
        )
    kind = recipes.RECIPES[name]
    takes, sounds = zip(*spoken_takes(takes), strict=True)
    source, settings = describe(takes, chosen, kind.FEATURES, mains_hz)
    targets = speech_frames(sounds, kind.PITCH, progress=progress)
    examples = [
        Example(take.emg.samples, intake_for(take.emg.layout, source, settings, chosen), frames)
        for take, frames in zip(takes, targets, strict=True)
    ]

    rng = np.random.default_rng(seed)
    torch.manual_seed(seed)
    shuffled = [examples[index] for index in rng.permutation(len(examples))]
    aside = max(round(_HELD_ASIDE_SHARE * len(examples)), min(4, len(examples) // 5), 1)
    held_aside = [example.aligned(settings)[::2] for example in shuffled[:aside]]
    training = shuffled[aside:]

    recipe = kind(FrontEnd(settings).width, settings.channels)
    gate = _learn_scales(recipe, training[:_TAKES_FOR_SCALES], settings)
    frames = np.concatenate([example.frames for example in training])
    losses = recipe.losses(training, settings, rng)
    steps = recipe.steps(len(frames))
    mcd_db = fit(recipe, losses, held_aside, steps, limit_s, progress=progress, report=report)
    spec = VoiceSpec(
        recipe=name,
        source=source,
        front_end=settings,
        gate=gate,
        mean_frame=tuple(frames.mean(axis=0).tolist()),
        seen=tuple(take.emg.fingerprint() for take in takes),
        held_aside_mcd_db=mcd_db,
        simulated=any(take.emg.layout.simulated for take in takes),
        lag_hops=kind.LATER_HOPS,
    )
    network = export(recipe, np.concatenate([x for x, _ in held_aside[:4]]))
    return VoiceModel(spec, network, recipe.arrays(targets, sounds))


def _learn_scales(
    recipe: recipes.Recipe, examples: Sequence[Example], settings: FrontEndSettings
) -> GateSettings:
    aligned = zip(*(example.aligned(settings) for example in examples), strict=True)
    features, levels_uv, frames = (np.concatenate(part) for part in aligned)
    recipe.learn_scales(features, frames)
    return GateSettings.learn(levels_uv, frames[:, 0])


def untrained_network(
    rate_hz: float, channels: int, split_hz: float, mean_frame: Floats
) -> tuple[FrontEndSettings, Network]:
    """The default recipe with random weights, which cost as much time as trained ones."""
    kind = recipes.RECIPES[recipes.DEFAULT]
    settings = FrontEndSettings(rate_hz, channels, split_hz, kind.FEATURES)
    width = FrontEnd(settings).width
    torch.manual_seed(0)
    recipe = kind(width, channels)
    recipe.frame_mean.copy_(torch.from_numpy(mean_frame))
    recipe.frame_spread.fill_(0.1)
    return settings, export(recipe, np.zeros((2, width), np.float32))
