"""NumPy arrays: (samples, channels), with no rate or unit."""

from pathlib import Path
from tokenize import TokenError

import numpy as np

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Layout, Signal, numbered_labels


def matches(path: Path, head: bytes) -> bool:
    return head.startswith(b"\x93NUMPY")


def read(path: Path) -> Signal:
    try:
        # Mapping checks the header against the file's size before any memory is taken.
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, SyntaxError, TokenError) as error:
        raise EmgvoiceError(
            f"{path} is cut short, damaged or not an array of numbers ({error}). "
            "Copy or save it again."
        ) from error
    if array.dtype.kind not in "iuf" or array.ndim not in (1, 2):
        raise EmgvoiceError(
            f"{path} holds {array.dtype} values of shape {array.shape}. "
            "Save real numbers as (samples, channels)."
        )
    if array.ndim == 1:
        array = array[:, None]
    if 0 < len(array) < array.shape[1]:
        raise EmgvoiceError(
            f"{path} has {len(array)} samples of {array.shape[1]} channels. If it is "
            "(channels, samples), save it transposed; otherwise it is too short to use."
        )
    layout = Layout(str(path), numbered_labels(array.shape[1]), None, None)
    return Signal(layout, np.array(array, dtype=np.float64))
