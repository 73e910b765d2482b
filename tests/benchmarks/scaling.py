"""Time and peak memory of replay, record and export, on a file and on one ten times as long.

PYTHONPATH=tests python -m benchmarks.scaling SECONDS
"""

import secrets
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from support.whole_path import EMGVOICE

RATE_HZ, CHANNELS, UNPACED = 2048, 16, "100000"
# Through a small parent, since a child's peak starts from the size of the process that forks it.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def run(*arguments):
    """Seconds and MB."""
    began = time.monotonic()
    peak_kb = subprocess.check_output([sys.executable, "-c", PEAK, *EMGVOICE, *map(str, arguments)])
    return time.monotonic() - began, int(peak_kb) / 1000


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
