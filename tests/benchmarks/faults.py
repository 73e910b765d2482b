"""Simulated faults in real takes: PYTHONPATH=tests python -m benchmarks.faults UKA PROFILE"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks import uka
from benchmarks.refit import mcd_db
from emgvoice.app.profile.models import load_voice
from emgvoice.dsp.metrics import distortion_db
from emgvoice.dsp.signals import Signal
from emgvoice.models.training.voice.targets.analysis import speech_frames
from emgvoice.models.voice.model import VoiceStream

SITTING = "002-101"
GAINS = np.array([2, 0.5, 1.5, 0.7, 1, 2])
ROUNDS = 4


def failed(take, channel, noise_uv):
    samples = take.emg.samples.copy()
    samples[:, channel] = np.random.default_rng(0).normal(0, noise_uv, len(samples))
    return replace(take, emg=Signal(take.emg.layout, samples))


def drifted_mcd_db(voice, test, gains):
    """In the last of several rounds through the takes, without a reset."""
    stream, errors = VoiceStream(voice, voice.adapter(test[0].emg.layout)), []
    wanted = speech_frames([take.audio for take in test], "world", progress=False)
    for take, real in list(zip(test, wanted, strict=True)) * ROUNDS:
        x = take.emg.samples[: len(real) * uka.RATE_HZ // 100]
        x = x[: len(x) - len(x) % (uka.RATE_HZ // 100)]
        said = stream((x - x.mean(axis=0)) * gains)[1]
        errors.append(distortion_db(said, real[: len(said)]))
    return np.concatenate(errors[-len(test) :]).mean()


if __name__ == "__main__":
    test = uka.takes(Path(sys.argv[1]), SITTING, "audible", "test", with_audio=True)
    voice = load_voice(Path(sys.argv[2]))
    whole = mcd_db(voice, test)
    for name, model in (
        ("", voice),
        (", unaided", replace(voice, spec=replace(voice.spec, levels=None))),
    ):
        for fault, noise_uv in (("dead", 0), ("wild", 3000)):
            worse = [
                mcd_db(model, [failed(t, c, noise_uv) for t in test]) - whole for c in range(6)
            ]
            print(f"{fault}{name}: {np.mean(worse):+.2f} dB; by channel {np.round(worse, 2)}")
        steady, drifted = (drifted_mcd_db(model, test, gains) for gains in (1, GAINS))
        print(f"drift{name}: {steady:.2f} dB steady, {drifted:.2f} dB drifted")
