"""Phrases through a day: PYTHONPATH=tests python -m benchmarks.drift UKA"""

import logging
import sys
from pathlib import Path

import numpy as np

from benchmarks import uka
from emgvoice.models.inputs.drift import UsualLevels
from emgvoice.models.inputs.normaliser import FeatureNormaliser
from support.recognisers import enrol, opened

TRAINING, BLOCKS, EACH = 40, 5, 20
# By the end of the last block: each channel's gain, and white noise as a multiple of its rest.
DRIFTS = {
    "none": (np.ones(6), 0),
    "simulated gain": (np.array([0.4, 0.5, 0.3, 0.6, 0.45, 0.35]), 0),
    "simulated noise": (np.ones(6), 2.5),
    "simulated gain and noise": (np.array([0.5, 0.7, 0.4, 0.8, 0.6, 0.5]), 1.5),
}


def show(name, model, bank, blocks):
    """For each block of (samples, text): % spoken rightly / wrongly / best guess right."""
    for how, own in (("followed", model), ("not followed", model.without(UsualLevels))):
        recogniser, cells = opened(own, bank), []
        for block in blocks:
            heard = [(recogniser.hear(x, uka.RATE_HZ), text) for x, text in block]
            rows = [(r.text == t, r.text not in ("", t), r.guess == t) for r, t in heard]
            cells.append("/".join(f"{100 * share:.0f}" for share in np.mean(rows, axis=0)))
        print(f"{name:26}{how:14}", *(f"{cell:>11}" for cell in cells), flush=True)


def samples(model, take):
    x = model.spec.adapter(take.emg.layout)(take.emg.samples)
    return x - x.mean(axis=0)


def one_sitting(root):
    takes = uka.takes(root, "002-101", None, "train")
    training, test = takes[:TRAINING], takes[-BLOCKS * EACH :]
    model, rng = enrol(training, "phrases", "en"), np.random.default_rng(0)
    rest = np.sqrt(model.part(FeatureNormaliser).floor[:, :3].sum(axis=1))
    for name, (gains, noise) in DRIFTS.items():
        day = []
        for share, take in zip(np.linspace(0, 1, len(test)), test, strict=True):
            x = samples(model, take) * gains**share
            day.append((x + share * noise * rest * rng.standard_normal(x.shape), take.text))
        blocks = [day[k : k + EACH] for k in range(0, len(day), EACH)]
        show(name, model, uka.bank(root, test, training, len(test)), blocks)


def sittings(root):
    """Speaker 008's, of other days, with no refit between them."""
    first, *later = (f"008-00{k}" for k in (1, 2, 4, 5, 6))
    training = uka.takes(root, first, "audible", "train")
    model = enrol(training, "phrases", "en")
    tests = [uka.takes(root, name, "audible", "train") for name in later]
    blocks = [[(samples(model, take), take.text) for take in test[:EACH]] for test in tests]
    bank = uka.bank(root, [take for test in tests for take in test[:EACH]], training, 100)
    show(", ".join(name[-3:] for name in later), model, bank, blocks)


if __name__ == "__main__":
    logging.disable()
    one_sitting(Path(sys.argv[1]))
    sittings(Path(sys.argv[1]))
