"""Installs the last commit as a user would, with no compiler on the path, and tries it. On Linux.

python -m benchmarks.installing
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soundfile

from support.mouthing import BANK, SENTENCES, Face, write_takes

ROOT = Path(__file__).parents[2]


def tried(source, folder):
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    programs = folder / "venv/bin"
    (programs / "git").symlink_to(shutil.which("git"))
    environment = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "DISPLAY")}
    environment |= {"PATH": str(programs), "CC": "none", "CXX": "none"}
    environment |= {"XDG_DATA_HOME": str(folder), "EMGVOICE_CACHE": str(folder)}

    def run(*words):
        return subprocess.check_output(
            list(map(str, words)), cwd=folder, env=environment, text=True
        )

    def seconds(*words):
        began = time.perf_counter()
        run(*words)
        return time.perf_counter() - began

    run("pip", "install", "-q", "--no-compile", "--only-binary", ":all:", source)
    record = next(folder.glob("venv/lib/*/site-packages/emgvoice-*/RECORD"))
    found = {"installed": sorted({line.split("/")[0] for line in record.read_text().splitlines()})}
    run("emgvoice", "demo", "--seconds", 4, "--out", "demo.wav")
    found["demo_rms"] = round(soundfile.read(folder / "demo.wav")[0].std(), 3)
    write_takes(folder / "takes", Face().takes([*SENTENCES]))
    write_takes(folder / "new", Face(seed=1).takes(BANK[:1]))
    run("emgvoice", "train", "takes", "--profile", "me", "--model", "phrases")
    found["recognised"] = run("emgvoice", "recognize", "new/0.npy", "--profile", "me").strip()
    run("emgvoice", "say", "Hello", "--out", "hello.wav")
    environment["QT_QPA_PLATFORM"] = "offscreen"
    run("emgvoice", "demo", "--seconds", 2, "--out", "window.wav")
    run("emgvoice", "launcher")
    for name, words in {"help_s": ("emgvoice", "--help"), "python_s": ("python", "-c", "")}.items():
        found[name] = round(min(seconds(*words) for _ in range(5)), 3)
    assert set(found["installed"]) == {"..", "emgvoice", record.parent.name}, found
    assert found["demo_rms"] > 0.01, found
    assert found["recognised"].endswith(BANK[0]), found
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        scratch, url = Path(temporary), f"git+{ROOT.as_uri()}"
        pip = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", scratch, url]
        subprocess.run(pip, check=True)
        for kind, source in {"wheel": next(scratch.glob("*.whl")), "git": url}.items():
            print(kind, json.dumps(tried(source, scratch / kind)), flush=True)
