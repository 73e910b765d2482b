"""The EMG files of the EMG-UKA corpus (Wand, Janke and Schultz 2014). They have no header."""

from pathlib import Path

import numpy as np

from emgvoice.drivers.files.hints import Hints, numbered
from emgvoice.drivers.streams.channels import Channel
from emgvoice.drivers.streams.recording import Recording
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_

_CHANNELS = (*numbered(6, "uV"), Channel("Marker"))
_ROW = np.dtype(("<i2", len(_CHANNELS)))
_RATE_HZ = 600.0
_UV_PER_COUNT = 0.033


def matches(path: Path, head: bytes) -> bool:
    """By the suffix `.adc`, since the content has no signature."""
    return path.suffix.lower() == ".adc"


def read(path: Path, hints: Hints) -> Recording:
    """Six EMG channels at 600 Hz, in µV. The seventh, a marker, is left out."""
    if path.with_name(f"{path.name}.npy").exists():
        raise EmgvoiceError(
            N_("{path} is the clipped copy that the CSL recorder makes."),
            values={"path": path, "name": path.name},
            cure=N_("Give {name}.npy instead."),
        )
    size = path.stat().st_size
    if size % _ROW.itemsize:
        raise EmgvoiceError(
            N_(
                "{path} is cut short or not from EMG-UKA: its {size} bytes are not whole rows of "
                "{count} 16-bit values."
            ),
            values={"path": path, "size": size, "count": len(_CHANNELS)},
            cure=N_("Copy it again."),
        )

    def rows(start: int, stop: int) -> Floats:
        counts = np.fromfile(path, _ROW, stop - start, offset=start * _ROW.itemsize)
        return np.asarray(counts.astype(float) * _UV_PER_COUNT)

    return hints.recording(path, _CHANNELS, _RATE_HZ, size // _ROW.itemsize, rows)
