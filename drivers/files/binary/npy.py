"""NumPy arrays: (samples, channels), with no rate or unit."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tokenize import TokenError

import numpy as np

from emgvoice.drivers.files.hints import Hints, check_channels, numbered
from emgvoice.drivers.streams.channels import Channel
from emgvoice.drivers.streams.recording import Recording
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_


def matches(path: Path, head: bytes) -> bool:
    """Whether the first bytes are NumPy's signature."""
    return head.startswith(b"\x93NUMPY")


def read(
    path: Path,
    hints: Hints,
    channels: Callable[[int], Sequence[Channel]] = numbered,
    rate_hz: float | None = None,
) -> Recording:
    """Open an array. A corpus may give its rate, and the channels for a given width."""
    length, width = mapped(path).shape

    def rows(start: int, stop: int) -> Floats:
        return np.array(mapped(path)[start:stop], dtype=np.float64)

    return hints.recording(path, channels(width), rate_hz, length, rows)


def mapped(path: Path) -> Floats:
    """The array as (samples, channels), mapped from the disk.

    Mapping checks the header against the file's size before any memory is taken.
    """
    try:
        with file_errors("read", path):
            array: Floats = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TokenError, TypeError, OverflowError) as error:
        raise EmgvoiceError(
            N_("{path} is cut short, damaged or not an array of numbers ({reason})."),
            values={"path": path, "reason": error},
            cure=N_("Copy or save it again."),
        ) from error
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
        raise EmgvoiceError(
            N_("{path} holds {dtype} values of shape {shape}."),
            values={"path": path, "dtype": array.dtype, "shape": array.shape},
            cure=N_("Save real numbers as (samples, channels)."),
        )
    if array.ndim == 1:
        array = array[:, None]
    if not len(array) or len(array) >= array.shape[1]:
        check_channels(path, array.shape[1])
    else:
        raise EmgvoiceError(
            N_("{path} has {samples} samples of {channels} channels."),
            values={"path": path, "samples": len(array), "channels": array.shape[1]},
            cure=N_(
                "If it is (channels, samples), save it transposed; otherwise it is too short to "
                "use."
            ),
        )
    return array
