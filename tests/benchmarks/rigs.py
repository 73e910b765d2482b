"""The tasks of the other rigs, each beside LDA: PYTHONPATH=tests python -m benchmarks.rigs RIGS"""

import csv
import logging
import sys
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import signal
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from emgvoice.drivers.datasets.takes import Selection, read_takes
from emgvoice.models.evaluation.closed_set import evaluate
from support.recognisers import best_adapted, enrol, heard_live, opened

SHOWN = "accuracy", "spoken_right", "spoken_wrong", "offered_right", "outside_spoken"


def takes(task, name):
    return read_takes([task / f"{name}.csv"], Selection())


def baseline(training, test):
    """The accuracy of LDA on each channel's log power in three bands and four slices."""

    def described(take):
        x, rate_hz = take.emg.samples, take.emg.layout.rate_hz
        x = x[len(x) // 20 : len(x) - len(x) // 20]
        bands = (1, 15), (15, 45), (65, 0.495 * rate_hz)
        filters = (signal.butter(4, band, "bandpass", fs=rate_hz, output="sos") for band in bands)
        squares = [signal.sosfiltfilt(sos, x - x.mean(axis=0), axis=0) ** 2 for sos in filters]
        powers = [part.mean(axis=0) for each in squares for part in np.array_split(each, 4)]
        return np.log(np.ravel(powers) + 1e-9)

    lda = make_pipeline(StandardScaler(), LinearDiscriminantAnalysis("lsqr", shrinkage=0.3))
    lda.fit(list(map(described, training)), [take.text for take in training])
    known = [take for take in test if take.text in lda.classes_]
    return lda.score(list(map(described, known)), [take.text for take in known])


def words(task):
    training, test = takes(task, "train"), takes(task, "test")
    scores = evaluate(opened(enrol(training, "words", "en")), test)
    return scores | {"LDA": baseline(training, test)}


def newday(task):
    training, refit, test = (takes(task, name) for name in ("train", "refit", "test"))
    model = enrol(training, "words", "en")
    more = {"LDA": baseline(training + refit, test)}
    more["before"] = evaluate(opened(model), test)["accuracy"]
    return evaluate(opened(best_adapted(model, refit, "en")), test) | more


def phrases(task):
    model, test = enrol(takes(task, "train"), "phrases", "en"), takes(task, "test")
    inside, outside = (
        evaluate(opened(model, (task / name).read_text().splitlines()), test)
        for name in ("bank.txt", "outside.txt")
    )
    return inside | {"outside_spoken": outside["outside_spoken"]}


def live(task):
    """A word counts as right once, if what was spoken has its middle in or next to the event."""
    model, samples = enrol(takes(task, "train"), "words", "en"), np.load(task / "live.npy")
    with (task / "events.csv").open(encoding="utf-8") as file:
        events = [(float(r["start_s"]), float(r["end_s"]), r["text"]) for r in csv.DictReader(file)]
    rate_hz, recogniser = model.spec.rate_hz, opened(model)
    middles = np.array([(start + end) / 2 for start, end, _ in events])
    said = [each for each in heard_live(opened(model), samples, rate_hz) if each.result.text]
    nearest = [
        np.abs(middles - each.began_s - len(each.samples_uv) / rate_hz / 2).argmin()
        for each in said
    ]
    right = {k for k, each in zip(nearest, said, strict=True) if each.result.text == events[k][2]}
    files = [
        recogniser.recognise_samples(samples[int(a * rate_hz) : int(b * rate_hz)], rate_hz).text
        == text
        for a, b, text in events
    ]
    return {
        "takes_in_list": len(events),
        "spoken_right": len(right) / len(events),
        "spoken_wrong": (len(said) - len(right)) / len(events),
        "from files": np.mean(files),
    }


def scored(function, task):
    logging.disable()
    return function(task)


def show(name, rows):
    """Each share, pooled over the rows' takes."""
    shares = {}
    for key in (*SHOWN, "LDA", "before", "from files"):
        if some := [row for row in rows if row.get(key) is not None]:
            share = np.average([r[key] for r in some], weights=[r["takes_in_list"] for r in some])
            shares[key] = f"{100 * share:.1f}"
    count = sum(row["takes_in_list"] for row in rows)
    print(f"{name:24}{count:4}", *(f"{key} {share}" for key, share in shares.items()), sep="  ")


def main(folder, *kinds):
    for function in (words, newday, live, phrases):
        if function.__name__ in kinds or not kinds:
            tasks = sorted(Path(folder).glob(f"{function.__name__}-*"))
            rows = Parallel(-1)(delayed(scored)(function, task) for task in tasks)
            for task, row in zip(tasks, rows, strict=True):
                show(task.name, [row])
            show(f"all {function.__name__}", rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
