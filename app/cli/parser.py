"""The commands, and which options each takes. Nothing heavy is imported, so help is instant."""

import argparse
from pathlib import Path
from typing import Any

from emgvoice.app.cli.options import OPTIONS
from emgvoice.drivers.amplifiers.catalogue import AMPLIFIERS, STREAM_OPTIONS
from emgvoice.drivers.emulators.catalogue import EMULATE_OPTIONS, EMULATORS
from emgvoice.drivers.system.options import Option, option

_FILE = "--rate --unit --stream"
_TAKES = f"{_FILE} --sitting --mode --split"

# Command: the module that holds a function of its name, its summary, its options.
COMMANDS = {
    "demo": (
        "live",
        "hear a simulated speaker",
        "--model --no-gui --seconds --out --output-device",
    ),
    "info": (
        "signals.describe",
        "describe a recording, a corpus or lsl:NAME",
        f"path --json --channels {_TAKES}",
    ),
    "check": (
        "signals.check",
        "say what state each electrode is in",
        f"source --json --seconds --channels {_TAKES}",
    ),
    "train": (
        "models",
        "train a voice, phrases, words or sentences into a profile",
        f"data --profile --model --recipe --language --phrases --vocabulary --mains --minutes "
        f"--seed --voice --pitch --channels {_TAKES}",
    ),
    "adapt": (
        "models",
        "refit a profile's models to a new sitting",
        f"data --profile --model --channels {_TAKES}",
    ),
    "evaluate": (
        "models",
        "score a profile on takes that training did not see",
        "data --profile --model --phrases --vocabulary --delay --listener --json --channels "
        + _TAKES,
    ),
    "convert": (
        "convert",
        "write what the live voice would have said",
        f"files --profile --delay --channels {_FILE}",
    ),
    "recognize": (
        "recognize",
        "print what was mouthed in each file",
        f"--profile --model --always --channels {_FILE}",
    ),
    "speak": (
        "live",
        "speak live, without the window",
        f"--source --profile --model --phrases --vocabulary --push-to-talk --output-device --out "
        f"--delay --record --seconds --channels {_TAKES}",
    ),
    "phrases": ("profile", "list or change the phrase bank", "--profile --add --remove --phrases"),
    "vocabulary": (
        "vocabulary",
        "list or change the words and language of sentences; 'default' for a file undoes it",
        "--profile --add --remove --vocabulary --text --language-model --rescore",
    ),
    "settings": (
        "profile",
        "show or change a profile's language, clear voice, caution and delay",
        "--profile --language --voice --speech-rate --pitch --confidence --learn --delay --json",
    ),
    "voices": ("synthetic_voice", "list or download clear voices", "--download --language"),
    "say": ("synthetic_voice", "say typed text in the clear voice", "text --output-device --out"),
    "replay": (
        "signals.replay",
        "play a recording as a fake device on LSL",
        f"path --name --loop --speed --wait --channels {_TAKES}",
    ),
    "record": (
        "signals.store",
        "record EMG, markers and a microphone into an XDF file",
        "--source destination --seconds --microphone --prompts --markers --speed --channels "
        + _TAKES,
    ),
    "export": (
        "signals.store",
        "write a recording or corpus as .edf, .bdf, .csv or a manifest folder",
        f"path destination --resample --channels {_TAKES}",
    ),
    "stream": ("signals.devices", "put an amplifier on LSL", "--channels --seconds"),
    "emulate": (
        "signals.devices",
        "be an amplifier that plays a recording",
        f"--seconds --resample --channels {_TAKES}",
    ),
    "study": (
        "study",
        "run an experiment or analysis, into a CSV table and an HTML page",
        f"study data --language --jobs --channels --mode --split {_FILE}",
    ),
    "launcher": ("window", "put emgvoice in the desktop's menu", ""),
    "bench": ("machine", "measure speed and delay beside a baseline", "--json --seconds"),
    "doctor": ("machine", "say what is missing on this machine, and how to get it", ""),
}


# These take a device first, and the options that all of their devices share.
_WITH_DEVICE = {
    "stream": (AMPLIFIERS, STREAM_OPTIONS),
    "emulate": (EMULATORS, EMULATE_OPTIONS),
}


def _add(parent: Any, name: str, summary: str, options: dict[str, Option]) -> Any:
    parser = parent.add_parser(name, help=summary, description=f"{summary}.")
    for flag, settings in options.items():
        parser.add_argument(flag, **settings)
    return parser


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="emgvoice",
        description="Turns facial EMG into speech as it happens. No command opens the window.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, (_, summary, flags) in COMMANDS.items():
        options = {flag: OPTIONS[flag] for flag in flags.split()}
        if name not in _WITH_DEVICE:
            _add(commands, name, summary, options)
            continue
        kinds, common = _WITH_DEVICE[name]
        command = _add(commands, name, summary, {})
        choice = command.add_subparsers(dest="device", metavar="DEVICE", required=True)
        for device, kind in kinds.items():
            _add(choice, device, kind.summary, kind.options | common | options)
    commands.choices["convert"].add_argument(
        "--out", **option("folder for the WAV files", "DIR", type=Path, required=True)
    )
    study = commands.choices["study"]
    study.add_argument("--out", **option("folder for the results", "DIR", type=Path, required=True))
    study.add_argument(
        "--sitting", **option("only this one; may be repeated", "NAME", action="append")
    )
    commands.choices["launcher"].add_argument(
        "--remove", **option("take it out again", action="store_true")
    )
    commands.choices["say"].add_argument("--profile", **option("whose voice", "DIR", type=Path))
    recognize = commands.choices["recognize"]
    recognize.add_argument(
        "files", **option("one utterance each", "FILE", nargs="+")
    )  # to print as given
    lists = recognize.add_mutually_exclusive_group()
    for flag in ("--phrases", "--vocabulary"):
        lists.add_argument(flag, **OPTIONS[flag])
    return parser
