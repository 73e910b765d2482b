"""Checks and converts what callers of the API give."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from emgvoice.app.kinds import model_names
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.signals import MICROVOLTS_PER, Layout, Signal, numbered_labels

PathLike = str | os.PathLike[str]
Channels = Sequence[str | int] | None


def as_signal(emg: ArrayLike, rate_hz: float, unit: str | None) -> Signal:
    """Anything shaped (samples, channels), as a signal."""
    try:
        samples: Floats = np.asarray(emg, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise EmgvoiceError(
            "The EMG is not an array of numbers.", cure="Give (samples, channels)."
        ) from error
    if samples.ndim != 2:
        raise EmgvoiceError(
            "The EMG has the shape {shape}.",
            values={"shape": samples.shape},
            cure="Give (samples, channels).",
        )
    labels = numbered_labels(samples.shape[1])
    return Signal(Layout("The EMG", labels, rate_hz, unit), samples)


def paths(data: PathLike | Iterable[PathLike]) -> list[Path]:
    """One path or several, as a list."""
    return [Path(data)] if isinstance(data, str | os.PathLike) else [Path(item) for item in data]


def named(channels: Channels) -> list[str] | None:
    """Channels by number or label, all as text."""
    return None if channels is None else [str(channel) for channel in channels]


def checked_model(model: str) -> str:
    """The same name, if it is that of a model."""
    if model not in model_names():
        raise EmgvoiceError(
            "'{model}' is not a model.",
            values={"model": model, "names": ", ".join(model_names())},
            cure="Use one of: {names}.",
        )
    return model


def optional_path(path: PathLike | None) -> Path | None:
    """None stays None."""
    return None if path is None else Path(path)


def checked_unit(unit: str | None) -> str | None:
    """The same unit, if it is known or None."""
    if unit is not None and unit not in MICROVOLTS_PER:
        raise EmgvoiceError(
            "'{unit}' is not a unit.",
            values={"unit": unit, "names": ", ".join(MICROVOLTS_PER)},
            cure="Use {names}.",
        )
    return unit
