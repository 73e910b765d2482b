"""A new day: PYTHONPATH=tests python -m benchmarks.refit UKA FOLDER [SITTING…]

FOLDER keeps the profiles, so that a second run trains nothing anew.
"""

import shutil
import sys
import time
from pathlib import Path

import numpy as np

from benchmarks import uka
from emgvoice.app.profile.models import load_recogniser, load_voice, save_recogniser, save_voice
from emgvoice.app.profile.settings import Settings
from emgvoice.app.training.workflow import Start, TrainingOptions, train, voice_config
from emgvoice.dsp.metrics import distortion_db
from emgvoice.models.evaluation.closed_set import evaluate
from emgvoice.models.training.voice.targets.analysis import speech_frames
from emgvoice.models.training.voice.trainer import train_voice
from support.recognisers import enrol, opened

SITTINGS = "008-001", "008-002", "008-004", "008-005", "008-006"


def takes(root, sitting, split):
    return uka.takes(root, sitting, "audible", split, with_audio=True)


def trained(folder, training):
    if not folder.exists():
        save_voice(folder, train_voice(training, voice_config(Settings(), TrainingOptions())))
        save_recogniser(folder, enrol(training, "phrases", "en"))
    return folder


def mcd_db(voice, test):
    wanted = speech_frames([take.audio for take in test], "world", progress=False)
    said = (voice.convert(take.emg)[1] for take in test)
    pairs = zip(said, wanted, strict=True)
    return np.concatenate([distortion_db(a[: len(b)], b[: len(a)]) for a, b in pairs]).mean()


def scores(root, folder, test):
    recogniser = opened(load_recogniser(folder, "phrases"), uka.bank(root, test, [], 400))
    found = evaluate(recogniser, test)
    return (
        f"MCD {mcd_db(load_voice(folder), test):.2f} dB; best guess right {found['accuracy']:.0%}, "
        f"spoken rightly {found['spoken_right']:.0%}"
    )


def compare(root, folder, new):
    earlier = [sitting for sitting in SITTINGS if sitting != new]
    training, test = takes(root, new, "train"), takes(root, new, "test")
    before = trained(
        folder / f"without {new}", [t for s in earlier for t in takes(root, s, "train")]
    )
    after = folder / "refitted"
    shutil.rmtree(after, ignore_errors=True)
    shutil.copytree(before, after)
    began = time.perf_counter()
    refitting = dict.fromkeys(("voice", "phrases"), training[:20])
    train(after, refitting, TrainingOptions(Start.PRESENT_MODEL))
    print(f"{new}: refitted in {time.perf_counter() - began:.0f} s")
    alone = trained(folder / f"only {new}", training)
    for name, profile in (("before", before), ("refitted", after), ("from scratch", alone)):
        print(f"  {name}: {scores(root, profile, test)}")
    old = [take for sitting in earlier for take in takes(root, sitting, "test")]
    for name, profile in (("before", before), ("refitted", after)):
        print(f"  earlier sittings, {name}: {scores(root, profile, old)}")


if __name__ == "__main__":
    for each in sys.argv[3:] or SITTINGS:
        compare(Path(sys.argv[1]), Path(sys.argv[2]), each)
