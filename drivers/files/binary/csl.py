"""One take's EMG in CSL-EMG_Array (Diener et al. 2020): a NumPy file that ends in a marker."""

import re
from pathlib import Path

from emgvoice.drivers.files.binary import npy
from emgvoice.drivers.files.hints import Hints, numbered
from emgvoice.drivers.streams.channels import Channel
from emgvoice.drivers.streams.recording import Recording

LOG_FILE = "recordingLog.json"
RATE_HZ = 2048.0
EMG_FILE = re.compile(r".*_(\d+)_emg\.npy|emg_\d+ch_.*_(\d+)\.adc\.npy")


def matches(path: Path, head: bytes) -> bool:
    """Whether it is named as a take's EMG, with the corpus's log in the folder above its own."""
    logged = EMG_FILE.fullmatch(path.name) and (path.absolute().parent.parent / LOG_FILE).is_file()
    return bool(logged) and npy.matches(path, head)


def read(path: Path, hints: Hints) -> Recording:
    """The EMG at 2048 Hz, in mV, without the marker in the last column."""

    def channels(width: int) -> list[Channel]:
        return [*numbered(width - 1, "mV"), Channel("Marker")]

    return npy.read(path, hints, channels, RATE_HZ)
