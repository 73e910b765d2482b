"""One take's EMG in the data of Gaddy and Klein (2020): a NumPy file beside its `info.json`."""

import re
from functools import partial
from pathlib import Path

from emgvoice.drivers.files.binary import npy
from emgvoice.drivers.files.hints import Hints, numbered
from emgvoice.drivers.streams.recording import Recording

_RATE_HZ = 1000.0


def beside(emg: Path, ending: str) -> Path:
    """The same take's file with another ending, such as `info.json`."""
    return emg.with_name(emg.name.removesuffix("emg.npy") + ending)


def is_take(path: Path) -> bool:
    """Whether it is named like `12_emg.npy`, and has its `info.json`."""
    return bool(re.fullmatch(r"\d+_emg\.npy", path.name)) and beside(path, "info.json").is_file()


def matches(path: Path, head: bytes) -> bool:
    """Whether it is a NumPy file that belongs to such a take."""
    return npy.matches(path, head) and is_take(path)


def read(path: Path, hints: Hints) -> Recording:
    """The EMG at 1000 Hz, in µV."""
    return npy.read(path, hints, partial(numbered, unit="uV"), _RATE_HZ)
