"""The commands and their options. Only the standard library is imported, so help is instant."""

import argparse
import math
from pathlib import Path
from typing import Any


def _number(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number of zero or more")
    return value


def _positive(text: str) -> float:
    if _number(text) == 0:
        raise argparse.ArgumentTypeError("must be more than zero")
    return float(text)


def _seed(text: str) -> int:
    return int(_number(text)) % 2**32


def _channels(text: str) -> list[str]:
    chosen = []
    for item in filter(None, (item.strip() for item in text.split(","))):
        first, dash, last = item.partition("-")
        if dash and first.isdecimal() and last.isdecimal() and int(first) <= int(last) < 10_000:
            chosen += [str(number) for number in range(int(first), int(last) + 1)]
        else:
            chosen.append(item)
    return chosen


def _option(help_text: str, metavar: str | None = None, **more: Any) -> dict[str, Any]:
    return {"help": help_text, **({"metavar": metavar} if metavar else {}), **more}


_DATA = "a recording, a manifest or a corpus folder"
_OPTIONS = {
    "data": _option(_DATA, "DATA", nargs="+", type=Path),
    "files": _option("EMG recordings", "FILE", nargs="+", type=Path),
    "path": _option(_DATA, "PATH"),
    "destination": _option("a new file, or a folder", "DEST"),
    "--profile": _option("the person's profile folder", "DIR", type=Path, required=True),
    "--source": _option("lsl:NAME, or a recording", "SOURCE", required=True),
    "--model": _option("the way of speaking", choices=["voice"], default="voice"),
    "--recipe": _option("lstm (the default) or diener", "R"),
    "--mains": _option("filter out mains hum at this many Hz", type=int, choices=[50, 60]),
    "--minutes": _option("time limit of the fitting (default 7)", "M", type=_positive, default=7.0),
    "--seed": _option("seed of the training's random choices", "N", type=_seed, default=0),
    "--rate": _option("sampling rate of files that don't state one", "HZ", type=_positive),
    "--unit": _option("unit of signals that don't state one", choices=["uV", "mV", "V"]),
    "--stream": _option("which stream of an XDF or EDF file; info lists them", "ID"),
    "--channels": _option("labels or numbers from 1, as in 1-4,6", "LIST", type=_channels),
    "--sitting": _option("only this sitting's takes, or the prompts' sitting", "NAME"),
    "--mode": _option(
        "only takes in this mode, or the prompts' mode", choices=["audible", "whispered", "silent"]
    ),
    "--split": _option("which of a corpus's takes", choices=["train", "dev", "test", "all"]),
    "--json": _option("print JSON", action="store_true"),
    "--seconds": _option("stop after this long", "S", type=_positive),
    "--out": _option("write the sound here instead of playing it", "WAV", type=Path),
    "--output-device": _option("the speaker's name; 'emgvoice doctor' lists them", "NAME"),
    "--no-gui": _option("don't open the window", action="store_true"),
    "--name": _option("the stream's name", "NAME", required=True),
    "--loop": _option("start again at the end", action="store_true"),
    "--speed": _option("times faster than recorded", "X", type=_positive, default=1.0),
    "--wait": _option("wait this long for a listener (default 5)", "S", type=_number, default=5.0),
    "--microphone": _option("also record this one, or the default", "NAME", nargs="?", const=""),
    "--prompts": _option(
        "lead through these, one to a line, and mark the takes", "FILE", type=Path
    ),
    "--markers": _option("also record this LSL stream of markers", "NAME", action="append"),
    "--record": _option("also record the EMG into this XDF file or folder", "DEST"),
    "--resample": _option("convert to this rate", "HZ", type=_positive),
}
_FILE = "--rate --unit --stream"
_TAKES = f"{_FILE} --sitting --mode --split"

# Command: the module that holds a function of its name, its summary, its options.
COMMANDS = {
    "demo": ("live", "hear a simulated speaker", "--no-gui --seconds --out --output-device"),
    "info": (
        "describe",
        "describe a recording, a corpus or lsl:NAME",
        f"path --json --channels {_TAKES}",
    ),
    "train": (
        "models",
        "train a voice into a profile",
        f"data --profile --model --recipe --mains --minutes --seed --channels {_TAKES}",
    ),
    "evaluate": (
        "models",
        "score a profile on takes that training did not see",
        f"data --profile --model --json --channels {_TAKES}",
    ),
    "convert": (
        "convert",
        "write what the live voice would have said",
        f"files --profile --channels {_FILE}",
    ),
    "speak": (
        "live",
        "speak live, without the window",
        f"--source --profile --model --output-device --out --record --seconds --channels {_TAKES}",
    ),
    "replay": (
        "replay",
        "play a recording as a fake device on LSL",
        f"path --name --loop --speed --wait --channels {_TAKES}",
    ),
    "record": (
        "store",
        "record EMG, markers and a microphone into an XDF file",
        "--source destination --seconds --microphone --prompts --markers --speed --channels "
        + _TAKES,
    ),
    "export": (
        "store",
        "write a recording or corpus as .edf, .bdf, .csv or a manifest folder",
        f"path destination --resample --channels {_TAKES}",
    ),
    "bench": ("machine", "measure speed and delay beside a baseline", "--json --seconds"),
    "doctor": ("machine", "say what is missing on this machine, and how to get it", ""),
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="emgvoice",
        description="Turns facial EMG into speech as it happens. No command opens the window.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    for name, (_, summary, options) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary}.")
        for option in options.split():
            command.add_argument(option, **_OPTIONS[option])
    commands.choices["convert"].add_argument(
        "--out", **_option("folder for the WAV files", "DIR", type=Path, required=True)
    )
    return parser
