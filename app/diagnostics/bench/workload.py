"""What the benchmarks run on: a simulated 40-channel signal and an untrained default voice."""

from dataclasses import replace

import numpy as np

from emgvoice.dsp.emg.ctd import SPLIT_HZ
from emgvoice.dsp.emg.drift import Levels
from emgvoice.dsp.signals import Layout, Signal, numbered_labels
from emgvoice.dsp.speech.frames import LOG_F0, VOICING, WIDTH
from emgvoice.dsp.speech.gate import GateSettings
from emgvoice.models.inputs.spec import InputSpec
from emgvoice.models.training.voice.trainer import untrained_network
from emgvoice.models.voice.model import VoiceModel
from emgvoice.models.voice.spec import VoiceSpec

RATE_HZ = 2048.0
CHANNELS = 40


def simulated_signal(seconds: float = 4.0) -> Signal:
    """Noise that swells and fades as syllables do, which keeps the normaliser working."""
    rng = np.random.default_rng(0)
    time_s = np.arange(round(seconds * RATE_HZ))[:, None] / RATE_HZ
    swell = np.exp(1.5 * np.sin(2 * np.pi * (4 * time_s + rng.random(CHANNELS))))
    layout = Layout("simulated signal", numbered_labels(CHANNELS), RATE_HZ, "uV", simulated=True)
    return Signal(layout, 50 * swell * rng.standard_normal(swell.shape))


def untrained_voice() -> VoiceModel:
    """A voice of the default size with random weights, always voiced and never gated."""
    mean_frame = np.zeros(WIDTH)
    mean_frame[[0, 1, LOG_F0, VOICING]] = -4, 1, np.log(120), 1
    front_end, network = untrained_network(RATE_HZ, CHANNELS, SPLIT_HZ, mean_frame)
    source = InputSpec(CHANNELS, None, "uV", 1.0, RATE_HZ / 2)
    gate = GateSettings((50.0,) * CHANNELS, 0.0, -100.0)
    spec = VoiceSpec("untrained", source, front_end, gate, tuple(mean_frame), (), np.nan, True)
    levels = Levels(*((uv,) * CHANNELS for uv in (5.0, 50.0, 300.0)))
    return VoiceModel(replace(spec, levels=levels, mixed=True), network)
