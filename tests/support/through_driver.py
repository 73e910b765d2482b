"""A recording through a driver to the voice: emulate → stream → LSL → speak, a process each.

PYTHONPATH=tests python -m support.through_driver DRIVER RECORDING PROFILE [choice of takes]
"""

import json
import secrets
import shlex
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import soundfile
from scipy import signal

from emgvoice.app.cli.commands.shared import selection
from emgvoice.app.cli.parser import build_parser
from emgvoice.app.profile.models import load_voice
from emgvoice.drivers.datasets.takes import open_joined
from support.signals import likeness
from support.whole_path import EMGVOICE, PIPES, running

EMULATED = {
    "quattrocento": "quattrocento --port 0",
    "cyton": "cyton",
    "daisy": "cyton --daisy",
    "serial": "serial --bits 12 --volts 3.3 --gain 1000",
    "brainflow": "cyton",
}


def start_emulator(stack, *arguments):
    """Gives the process, and the arguments of the `stream` command that it prints."""
    emulator = stack.enter_context(running([*EMGVOICE, "emulate", *arguments], **PIPES))
    return emulator, shlex.split(emulator.stdout.readline())[1:]


def start_driver(stack, arguments, name):
    driver = stack.enter_context(running([*EMGVOICE, *arguments, "--name", name], **PIPES))
    assert any("Streaming" in line for line in driver.stderr), "the driver did not start"
    return driver


def last_words(process):
    process.terminate()
    return process.communicate()[1].splitlines()[-1]


def in_step(heard, expected):
    """`speak` joins a loop that is already playing."""
    twice = np.tile(expected, 2)
    levels = (np.abs(sound) - np.abs(sound).mean() for sound in (twice, heard))
    start = signal.correlate(*levels, "valid").argmax()
    return twice[start : start + len(heard)]


def measure(kind, recording, profile, *options):
    name = f"through {secrets.token_hex(4)}"
    replay = ["replay", str(recording), "--name", f"{name} raw", "--loop", *options]
    emg = open_joined(Path(recording), selection(build_parser().parse_args(replay))).signal()
    expected, _ = load_voice(Path(profile)).convert(emg)
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        if kind == "lsl":
            sender = stack.enter_context(running([*EMGVOICE, *replay], **PIPES))
            sender.stderr.readline()
            stream = ["stream", "lsl", "--source", f"{name} raw"]
        else:
            device, *more = EMULATED[kind].split()
            sender, stream = start_emulator(stack, device, recording, *more, *options)
        if kind == "brainflow":
            stream = ["stream", "brainflow", "--board", *stream[1:]]
        driver = start_driver(stack, stream, name)
        speak = ["speak", "--source", f"lsl:{name}", "--profile", profile, "--seconds", emg.seconds]
        speak += ["--channels", f"1-{emg.layout.channels}", "--out", Path(folder, "heard.wav")]
        spoken = subprocess.run([*EMGVOICE, *map(str, speak)], check=True, **PIPES)
        said = [*spoken.stderr.splitlines(), last_words(driver)]
        sender.terminate()
        sender.wait()
        heard = soundfile.read(Path(folder, "heard.wav"))[0]
    return {
        "seconds": emg.seconds,
        "likeness": likeness(heard, in_step(heard, expected)),
        "likeness_backwards": likeness(heard, in_step(heard, expected[::-1])),
        "said": said,
    }


if __name__ == "__main__":
    print(json.dumps(measure(*sys.argv[1:]), indent=1))
