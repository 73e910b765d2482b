"""Phrases on the silent sittings: PYTHONPATH=tests python -m benchmarks.phrases UKA"""

import sys
import time
from pathlib import Path

import numpy as np

from benchmarks import uka
from emgvoice.app.profile.bank import load_bank
from emgvoice.models.evaluation.closed_set import MEASURES, evaluate
from emgvoice.models.lexicon.pronunciation import tokens
from emgvoice.models.recognisers.endpointer import Endpointer
from support.recognisers import enrol, opened

FOLDS = 4
# Samples on either side of the words that do not count as rest.
GUARD = 90


def scored(root, training, held, sizes):
    model = enrol(training, "phrases", "en")
    banks = (uka.bank(root, held, training, size) for size in sizes)
    return [evaluate(opened(model, bank), held) for bank in banks]


def accuracies(root, sizes=(100, 400)):
    rows = {}
    for sitting in uka.SITTINGS:
        training, test = (uka.takes(root, sitting, "silent", split) for split in ("train", "test"))
        parts = [("test", training, test)] + [
            (
                "cross-validation",
                [t for k, t in enumerate(training) if k % FOLDS != f],
                training[f::FOLDS],
            )
            for f in range(FOLDS)
        ]
        for name, *takes in parts:
            for size, scores in zip(sizes, scored(root, *takes, sizes), strict=True):
                for where in (sitting, "all"):
                    rows.setdefault((name, size, where), []).append(scores)
    for key, scores in sorted(rows.items()):
        print(*key, {m: round(100 * np.mean([s[m] for s in scores]).item(), 1) for m in MEASURES})


def near_misses(root):
    """The bank has the sentence with one word changed, or it is mouthed only in part."""
    starter, counts = load_bank(Path("no profile"), "en"), {}
    pool = [w for take in uka.takes(root, "002-101", None, "train") for w in tokens(take.text)]
    rng = np.random.default_rng(0)
    changes = {
        "itself": lambda words, k: words,
        "a word swapped": lambda words, k: (*words[:k], rng.choice(pool), *words[k + 1 :]),
        "'not' put in": lambda words, k: (*words[:k], "not", *words[k:]),
        "a word left out": lambda words, k: words[:k] + words[k + 1 :],
    }
    for sitting in uka.SITTINGS:
        model = enrol(uka.takes(root, sitting, "silent", "train"), "phrases", "en")
        test = uka.takes(root, sitting, "silent", "test")
        said = [tokens(take.text) for take in test]
        for name, change in changes.items():
            for _ in range(1 if name == "itself" else 4):
                bank = [change(words, rng.integers(len(words))) for words in said]
                recogniser = opened(model, [*starter, *map(" ".join, bank)])
                for take, words, entry in zip(test, said, bank, strict=True):
                    if name == "itself" or entry != words:
                        counts.setdefault(name, []).append(recogniser.recognise(take.emg))
        recogniser = opened(model, starter)
        for samples, rate_hz in (recogniser.adapted(take.emg) for take in test):
            pieces = (piece for parts in (2, 3, 4, 5) for piece in np.array_split(samples, parts))
            counts.setdefault("a piece", []).extend(
                recogniser.recognise_samples(piece, rate_hz) for piece in pieces
            )
    for name, results in counts.items():
        spoken, offered = (sum(bool(getattr(r, k)) for r in results) for k in ("text", "offers"))
        print(f"{name}: of {len(results)}, {spoken} spoken and {offered} offered")


def false_activations(root):
    """With the starter bank, whose short phrases are the easiest to set off."""
    starter = load_bank(Path("no profile"), "en")
    for sitting, mode in (*((each, "silent") for each in uka.SITTINGS), ("002-101", "audible")):
        training = uka.takes(root, sitting, mode, "train")[:40]
        began = time.perf_counter()
        recogniser = opened(enrol(training, "phrases", "en"), starter)
        print(f"{sitting}: enrolled in {time.perf_counter() - began:.1f} s")
        names = {take.emg.layout.name for take in training}
        others = [
            t for t in uka.takes(root, sitting, None, "all") if t.emg.layout.name not in names
        ]
        files = list(filter(None, map(uka.uncut, others)))
        rests = [
            x[a:b]
            for x, first, last in files
            for a, b in ((0, max(first - GUARD, 0)), (last + GUARD, None))
        ]
        for name, parts in (("rest", rests), ("other sentences", [x for x, *_ in files[:110]])):
            stream = uka.spliced([part for part in parts if len(part)])
            endpointer = Endpointer(recogniser, uka.RATE_HZ)
            blocks = np.array_split(stream, len(stream) // uka.RATE_HZ)
            results = [heard.result for block in blocks for heard in endpointer.push(block)]
            print(
                f"  {len(stream) / uka.RATE_HZ / 60:.1f} min of {name}: {len(results)} judged,",
                f"{sum(bool(v.text) for v in results)} spoken,",
                f"{sum(bool(v.offers) for v in results)} offered",
            )


if __name__ == "__main__":
    accuracies(Path(sys.argv[1]))
    near_misses(Path(sys.argv[1]))
    false_activations(Path(sys.argv[1]))
