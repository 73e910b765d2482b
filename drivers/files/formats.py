"""Recognises a recording's format and reads it."""

import logging
from dataclasses import replace
from pathlib import Path

from emgvoice.drivers.files import adc, npy, wav
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.signals import Signal

log = logging.getLogger(__name__)

FORMATS = {"NumPy": npy, "WAV": wav, "EMG-UKA .adc": adc}


def format_of(path: Path) -> str | None:
    with file_errors("read", path), path.open("rb") as file:
        head = file.read(64)
    if not head:
        raise EmgvoiceError(f"{path} is empty. Copy or record it again.")
    return next((name for name, module in FORMATS.items() if module.matches(path, head)), None)


def read_signal(path: Path, rate_hz: float | None = None, unit: str | None = None) -> Signal:
    """Read one recording. `rate_hz` and `unit` serve a file that doesn't state its own."""
    name = format_of(path)
    if name is None:
        raise EmgvoiceError(
            f"{path} is damaged, or in no format that emgvoice reads. "
            f"Save it as one of these: {', '.join(FORMATS)}."
        )
    with file_errors("read", path):
        signal: Signal = FORMATS[name].read(path)
    if not signal.samples.size:
        raise EmgvoiceError(f"{path} holds no samples. Copy or record it again.")
    layout = signal.layout
    for stated, given in ((layout.rate_hz, rate_hz), (layout.unit, unit)):
        if stated and given and stated != given:
            log.warning("Using the %s that a file states, not the %s given.", stated, given)
    layout = replace(layout, rate_hz=layout.rate_hz or rate_hz, unit=layout.unit or unit)
    return Signal(layout, signal.samples)
