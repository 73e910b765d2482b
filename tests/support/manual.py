"""Runs the manual's examples as written, with emulators and a null sink. On Linux.

python -m support.manual

A command that has no end of its own is stopped as Ctrl-C would. Those on the real corpus, and
`dev.py`, are left to their own runs.
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from subprocess import PIPE

import numpy as np

from support.mouthing import SENTENCES, Face, write_takes
from support.whole_path import EMGVOICE, null_sink, running

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_LIVE_S, _STARTING_S = 12, 5
_AT_HAND = {
    "/dev/ttyUSB0": "ttyUSB0",
    "stream quattrocento": "stream quattrocento --host 127.0.0.1",
}


def examples(page):
    """Each block's commands."""
    for block in re.findall(r"```sh\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        yield [line.split("  #")[0].strip() for line in block.splitlines()]


def _furnish(folder):
    """What a reader is taken to have. It has 8 channels at 250 Hz, as a Cyton does."""
    takes = write_takes(folder / "takes", Face().takes(SENTENCES[:20]))
    for path in takes.parent.glob("*.npy"):
        np.save(path, np.tile(np.load(path), 2)[:, :8])
    shutil.copyfile(takes.with_name("0.npy"), folder / "take.npy")
    shutil.copytree(ROOT / "assets/demo", folder / "assets/demo")
    for line in (
        "export takes slow --resample 250",
        "record --source slow me.xdf --speed 999",
        "train slow --profile profiles/me --model phrases",
    ):
        subprocess.run([*EMGVOICE, *line.split()], cwd=folder, check=True, capture_output=True)
    for name in ("words.txt", "letters.txt"):
        (folder / name).write_text("water\nplease\n")
    shutil.copyfile(folder / "me.xdf", folder / "take.xdf")


def _run(lines, folder, environment):
    if "lsl:cyton" in str(lines) and "stream cyton" not in str(lines):
        lines = ["emgvoice stream cyton --port /dev/ttyUSB0 &", *lines]  # as in the README
    with ExitStack() as stack:
        options = {"cwd": folder, "env": environment, "stdout": subprocess.DEVNULL, "text": True}
        for emulator in (["cyton", "--port", "ttyUSB0"], ["quattrocento"]):
            if any(f"stream {emulator[0]}" in line for line in lines):
                stack.enter_context(
                    running([*EMGVOICE, "emulate", *emulator], stderr=subprocess.DEVNULL, **options)
                )
                time.sleep(_STARTING_S)
        for line in lines:
            for written, at_hand in _AT_HAND.items():
                line = line.replace(written, at_hand)
            words = shlex.split(line.removesuffix("&"))
            if "record" in words:
                (folder / next(word for word in words if word.endswith(".xdf"))).unlink(True)
            command = stack.enter_context(
                running(["env", *words], stdin=PIPE, stderr=PIPE, **options)
            )
            if line.endswith("&"):
                time.sleep(_STARTING_S)
                assert command.poll() is None, command.stderr.read()
                continue
            for _ in range(10 * ("--prompts" in words)):  # five takes
                time.sleep(2.5)
                print(file=command.stdin, flush=True)
            command.stdin.close()
            with suppress(subprocess.TimeoutExpired):
                command.wait(
                    _LIVE_S if {"speak", "stream"} & {*words} or words[-1] == "emgvoice" else None
                )
            command.send_signal(signal.SIGINT)
            assert command.wait() == 0, f"{line}: {command.stderr.read()}"
            print("ran", line, flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, null_sink(Path(temporary)) as environment:
        environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
        environment["QT_QPA_PLATFORM"] = "offscreen"
        _furnish(furnished := Path(temporary, "furnished"))
        pages = [page for page in PAGES if page.stem != "tutorial"]  # which has a test of its own
        for page in (page for page in pages if page.stem in (sys.argv[1:] or [page.stem])):
            for lines in examples(page):
                if not re.search(r"\$UKA|dev\.py|pip ", " ".join(lines)):
                    folder = shutil.copytree(
                        furnished, tempfile.mkdtemp(dir=temporary), dirs_exist_ok=True
                    )
                    _run(lines, Path(folder), environment)
