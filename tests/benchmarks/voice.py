"""The direct voice's tables, each from one run: python -m benchmarks.voice UKA PROFILES [TABLE…]"""

import sys
import time
from pathlib import Path

from benchmarks import uka
from emgvoice.app import api
from emgvoice.models.voice.delays import DELAYS

LONG = {"sitting": "002-101"}
# So long that the default recipe ends by its own schedule, on one core.
UNHURRIED = 60


def scored(root, profile, takes, training, delays=("instant",), listeners=("none",)):
    began = time.monotonic()
    api.train(root, profile, voice="espeak", **takes, **training)
    print(f"{profile.name}: trained in {time.monotonic() - began:.0f} s", flush=True)
    for delay in delays:
        for listener in listeners:
            scores = api.evaluate(root, profile, delay=delay, listener=listener, **takes)
            print(profile.name, delay, listener, scores, flush=True)


def recipes(root, folder):
    listeners = "whisper-base", "wav2vec2"
    scored(root, folder / "guided", LONG, {"minutes": UNHURRIED}, DELAYS, listeners)
    scored(root, folder / "lstm", LONG, {"recipe": "lstm", "minutes": UNHURRIED})
    scored(root, folder / "diener", LONG, {"recipe": "diener"})


def papers(root, folder):
    for recipe in ("lam", "lam-unsmoothed", "emg-net"):
        for channels in (None, [1, 2]):
            training = {"recipe": recipe, "channels": channels, "minutes": 5}
            scored(root, folder / f"{recipe} on {len(channels or range(6))}", LONG, training)
    training = {"recipe": "lstm", "channels": [1, 2], "minutes": UNHURRIED}
    scored(root, folder / "lstm on 2", LONG, training)


def text_alone(root, folder):
    for sitting in uka.SITTINGS:
        takes = {"sitting": sitting, "mode": "silent"}
        scored(root, folder / sitting, takes, {}, DELAYS, ["whisper-base"])


TABLES = {table.__name__: table for table in (recipes, papers, text_alone)}

if __name__ == "__main__":
    for name in sys.argv[3:] or TABLES:
        TABLES[name](Path(sys.argv[1]), Path(sys.argv[2]))
