"""Processor time and peak memory at a usual size and at ten times that, on the simulated face.

python -m benchmarks.growth
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.usage import usage_of
from emgvoice.app.recording.protocols import sentences
from emgvoice.app.simulator.demo_speaker import PROFILE
from support.mouthing import BANK, SENTENCES, Face, write_takes
from support.whole_path import EMGVOICE

BACK_UP = """from pathlib import Path
from emgvoice.app.profile import backup
backup.back_up(Path("big"), Path("big.zip"))
backup.restore(Path("big.zip"), Path("restored"))"""
ENROL = "train takes --profile p --model phrases"
rng = np.random.default_rng(0)


def array(samples, channels, command):
    np.save("a.npy", rng.normal(0, 50, (samples, channels)).astype(np.float32))
    return command


def table(times):
    np.savetxt("a.csv", rng.normal(0, 50, (60_000 * times, 8)), "%.2f", ",")
    return "info a.csv"


def takes(count, width=1):
    found = Face().takes((SENTENCES * 10)[:count])
    write_takes(Path("takes"), found)
    for path in Path("takes").glob("*.npy"):
        wide = np.tile(np.load(path), width)
        np.save(path, wide + rng.normal(0, 5, wide.shape))
    return ENROL


def bank(count, command):
    words, pick = " ".join(sentences("en")).split(), random.Random(0)
    Path("bank.txt").write_text("\n".join(" ".join(pick.sample(words, 6)) for _ in range(count)))
    subprocess.run([*EMGVOICE, *takes(12).split()], check=True, capture_output=True)
    np.save("a.npy", Face().mouth(BANK[1]))
    return command


def profile(times):
    Path("big/sittings").mkdir(parents=True)
    Path("big/profile.json").write_text('{"format": 1, "models": {}}')
    for number in range(10 * times):
        Path(f"big/sittings/{number}.xdf").write_bytes(rng.bytes(3_000_000))


CONVERT, CHECK = f"convert a.npy --profile {PROFILE} --out said --rate", "check a.npy --rate 2048"
JOBS = {
    "convert: 1 minute": lambda k: array(60_000 * k, 16, f"{CONVERT} 1000"),
    "convert: 1000 Hz": lambda k: array(60_000 * k, 16, f"{CONVERT} {1000 * k}"),
    "check: 40 channels": lambda k: array(40_960, 40 * k, CHECK),
    "info: CSV of 1 minute": table,
    "enrol: 40 takes": lambda k: takes(40 * k),
    "enrol: 6 channels": lambda k: takes(40, k),
    "recognize: 400 phrases": lambda k: bank(
        400 * k, "recognize a.npy --profile p --phrases bank.txt"
    ),
    "phrases: 400 phrases": lambda k: bank(400 * k, "phrases --profile p --phrases bank.txt"),
    "back up and restore: 30 MB": profile,
}


def measure(prepare, times):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        line = prepare(times)
        command = [*EMGVOICE, *line.split()] if line else [sys.executable, "-c", BACK_UP]
        used = usage_of(command, address_space=4 << 30)
        return used.processor_s, used.peak_mb


if __name__ == "__main__":
    for name, prepare in JOBS.items():
        if name.startswith(tuple(sys.argv[1:]) or ""):
            (seconds, mb), (more_s, more_mb) = measure(prepare, 1), measure(prepare, 10)
            print(
                f"{name}: {seconds:.1f} → {more_s:.1f} s; {mb:.0f} → {more_mb:.0f} MB", flush=True
            )
