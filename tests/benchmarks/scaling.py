"""Time and peak memory of replay, record and export, on a file and on one ten times as long.

PYTHONPATH=tests python -m benchmarks.scaling SECONDS
"""

import secrets
import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

from benchmarks.usage import usage_of
from support.whole_path import EMGVOICE

RATE_HZ, CHANNELS, UNPACED = 2048, 16, "100000"


def run(*arguments):
    used = usage_of([*EMGVOICE, *arguments])
    return used.wall_s, used.peak_mb


def measure(seconds):
    with tempfile.TemporaryDirectory() as folder:
        wav, xdf, edf, out = (Path(folder, name) for name in ("a.wav", "a.xdf", "a.edf", "out"))
        rng = np.random.default_rng(0)
        with soundfile.SoundFile(wav, "w", RATE_HZ, CHANNELS) as file:
            for _ in range(seconds):
                file.write(rng.integers(-999, 999, (RATE_HZ, CHANNELS), np.int16))
        run("record", "--source", wav, xdf, "--speed", UNPACED)
        run("export", wav, edf)
        found = {}
        for path in (xdf, edf, wav):
            name, bdf, copy = (
                secrets.token_hex(4),
                out / f"{path.name}.bdf",
                out / f"{path.name}.xdf",
            )
            commands = {
                "replay": ["replay", path, "--name", name, "--wait", 0, "--speed", UNPACED],
                "record": ["record", "--source", path, copy, "--speed", UNPACED],
                "export": ["export", path, bdf],
            }
            found |= {f"{job} {path.suffix}": run(*command) for job, command in commands.items()}
        return found


if __name__ == "__main__":
    short, long = (measure(int(sys.argv[1]) * times) for times in (1, 10))
    for job, (seconds, mb) in short.items():
        print(f"{job}: {seconds:.1f} → {long[job][0]:.1f} s, {mb:.0f} → {long[job][1]:.0f} MB")
