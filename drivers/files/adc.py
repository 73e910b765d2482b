"""The EMG files of the EMG-UKA corpus (Wand, Janke and Schultz 2014). They have no header."""

from pathlib import Path

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Layout, Signal, numbered_labels

_COLUMNS = 7  # six channels, then the marker
_RATE_HZ = 600.0
_UV_PER_COUNT = 0.033


def matches(path: Path, head: bytes) -> bool:
    return path.suffix.lower() == ".adc"


def read(path: Path) -> Signal:
    content = path.read_bytes()
    if len(content) % (2 * _COLUMNS):
        raise EmgvoiceError(
            f"{path} is cut short or not from EMG-UKA: its {len(content)} bytes are not whole "
            f"rows of {_COLUMNS} 16-bit values. Copy it again."
        )
    counts = np.frombuffer(content, "<i2").reshape(-1, _COLUMNS)[:, :-1]
    layout = Layout(str(path), numbered_labels(_COLUMNS - 1), _RATE_HZ, "uV")
    return Signal(layout, counts * _UV_PER_COUNT)
