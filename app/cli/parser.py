"""The commands and their options. Nothing heavy is imported, so help is instant."""

import argparse
from pathlib import Path
from typing import Any

from emgvoice.app.cli import device_options as devices
from emgvoice.app.cli.values import Option, channels, number, option, positive, seed, whole
from emgvoice.models.delays import DELAYS

STUDIES = ("modes", "phones", "channels", "sittings", "blocks")
_DATA = "a recording, a manifest or a corpus folder"
_OPTIONS = {
    "data": option(_DATA, "DATA", nargs="+", type=Path),
    "files": option("EMG recordings", "FILE", nargs="+", type=Path),
    "path": option(_DATA, "PATH"),
    "source": option("lsl:NAME, or a recording", "SOURCE"),
    "destination": option("a new file, or a folder", "DEST"),
    "--profile": option("the person's profile folder", "DIR", type=Path, required=True),
    "--source": option("lsl:NAME, or a recording", "SOURCE", required=True),
    "--model": option("the way of speaking", choices=["voice", "phrases", "words", "sentences"]),
    "--phrases": option("a phrase on each line, in place of the profile's bank", "F", type=Path),
    "--vocabulary": option("a word on each line, in place of the profile's", "F", type=Path),
    "--delay": option(
        "the direct voice waits not at all, 300 ms, or for the end; later is clearer",
        choices=DELAYS,
    ),
    "--listener": option(
        "whisper-base, wav2vec2, none or a folder", "NAME", default="whisper-base"
    ),
    "--always": option("print the best guess even when unsure", action="store_true"),
    "--push-to-talk": option("listen only from one Enter to the next", action="store_true"),
    "--language": option("English or Spanish", choices=["en", "es"]),
    "--voice": option("auto, espeak, or a Piper voice's name or file", "NAME"),
    "--speech-rate": option("from 0.5 to 2 times the usual pace", "X", type=float),
    "--pitch": option("from -6 to 6 semitones", "N", type=float),
    "--confidence": option("speak only when this sure (default 0.8)", "P", type=float),
    "--learn": option("keep confirmed utterances to learn from", choices=["yes", "no"]),
    "--add": option("add this entry", "TEXT", action="append"),
    "--remove": option("remove this entry", "TEXT", action="append"),
    "--text": option("the person's own sentences, to expect their like", "F"),
    "--language-model": option("an ARPA file, in place of the language's own", "F"),
    "--rescore": option("none, gpt2, distilgpt2 or a folder: downloads if need be", "NAME"),
    "study": option("%(choices)s", "NAME", choices=STUDIES),
    "--jobs": option("how many processes (default: one for each core)", "N", type=whole(1, 1024)),
    "--download": option("get this voice, or the language's", "NAME", nargs="?", const=""),
    "text": option("what to say", "TEXT", nargs="+"),
    "--recipe": option(
        "the first is the default. Voice: guided, lstm (quick), diener, lam, lam-unsmoothed, "
        "emg-net. Words: templates, cnn, rnn, gmm-hmm, ensemble. Sentences: network, "
        "articulation, wand",
        "R",
    ),
    "--mains": option("filter out mains hum at this many Hz", type=int, choices=[50, 60]),
    "--minutes": option("time limit of the fitting (default 20; 7 for lstm)", "M", type=positive),
    "--seed": option("seed of the training's random choices", "N", type=seed, default=0),
    "--rate": option("sampling rate of files that don't state one", "HZ", type=positive),
    "--unit": option("unit of signals that don't state one", choices=["uV", "mV", "V"]),
    "--stream": option("which stream of an XDF or EDF file; info lists them", "ID"),
    "--channels": option("labels or numbers from 1, as in 1-4,6", "LIST", type=channels),
    "--sitting": option("only this sitting's takes, or the prompts' sitting", "NAME"),
    "--mode": option(
        "only takes in this mode, or the prompts' mode", choices=["audible", "whispered", "silent"]
    ),
    "--split": option("which of a corpus's takes", choices=["train", "dev", "test", "all"]),
    "--json": option("print JSON", action="store_true"),
    "--seconds": option("stop after this long", "S", type=positive),
    "--out": option("write the sound here instead of playing it", "WAV", type=Path),
    "--output-device": option("the speaker's name; 'emgvoice doctor' lists them", "NAME"),
    "--no-gui": option("don't open the window", action="store_true"),
    "--name": option("the stream's name", "NAME", required=True),
    "--loop": option("start again at the end", action="store_true"),
    "--speed": option("times faster than recorded", "X", type=positive, default=1.0),
    "--wait": option("wait this long for a listener (default 5)", "S", type=number, default=5.0),
    "--microphone": option("also record this one, or the default", "NAME", nargs="?", const=""),
    "--prompts": option(
        "lead through a file of prompts, or a protocol such as enrolment-en",
        "FILE",
        type=Path,
    ),
    "--markers": option("also record this LSL stream of markers", "NAME", action="append"),
    "--record": option("also record the EMG into this XDF file or folder", "DEST"),
    "--resample": option("convert to this rate", "HZ", type=positive),
}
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
    "voices": ("clear_voice", "list or download clear voices", "--download --language"),
    "say": ("clear_voice", "say typed text in the clear voice", "text --output-device --out"),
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
    "stream": (devices.AMPLIFIERS, devices.STREAM_OPTIONS),
    "emulate": (devices.EMULATORS, devices.EMULATE_OPTIONS),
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
        options = {flag: _OPTIONS[flag] for flag in flags.split()}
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
        lists.add_argument(flag, **_OPTIONS[flag])
    return parser
