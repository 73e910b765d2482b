"""Manifests: CSV files that list takes."""

import re
from functools import partial
from pathlib import Path

from emgvoice.drivers.files.formats import read_signal
from emgvoice.drivers.files.listing import Entry
from emgvoice.drivers.files.table import read_table
from emgvoice.drivers.files.wav import read_audio
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import MODES, Take, parse_unit


def entries(path: Path, rate_hz: float | None, unit: str | None) -> list[Entry]:
    """A row's own rate and unit come before those given here."""
    found = []
    for line, row in read_table(path, ("emg", "text")):
        mode = row.get("mode", "").casefold() or ("audible" if row.get("audio") else "silent")
        if mode not in MODES:
            raise EmgvoiceError(
                f"{path}, line {line}: '{mode}' is not a mode. Use {', '.join(MODES)}."
            )
        read = partial(_read, path, line, row, mode, rate_hz, unit)
        found.append(Entry(read, mode, row.get("sitting", "")))
    if not found:
        raise EmgvoiceError(f"{path} lists no takes. Add a row for each under the header.")
    return found


def _read(
    path: Path,
    line: int,
    row: dict[str, str],
    mode: str,
    rate_hz: float | None,
    unit: str | None,
    with_audio: bool,
) -> Take:
    try:
        if not row.get("emg"):
            raise EmgvoiceError("The emg cell is empty. Name a file, or remove the row.")
        rate_hz = _rate(row["rate"]) if row.get("rate") else rate_hz
        unit = _unit(row["unit"]) if row.get("unit") else unit
        emg = read_signal(_beside(path, row["emg"]), rate_hz, unit)
        audio = read_audio(_beside(path, row["audio"])) if with_audio and row.get("audio") else None
    except EmgvoiceError as error:
        raise EmgvoiceError(f"{path}, line {line}: {error}") from error
    return Take(emg, row.get("text", ""), audio, mode, row.get("sitting", ""))


def _beside(manifest: Path, cell: str) -> Path:
    if "\0" in cell:
        raise EmgvoiceError("A file name holds a zero byte. Save the manifest as 'CSV UTF-8'.")
    return manifest.parent / cell.replace("\\", "/")


def _rate(cell: str) -> float:
    # Three decimals after one or two digits could as well be a thousands separator.
    plain = re.fullmatch(r"(\d+(?:[.,]\d+)?(?:e\+?\d\d?)?)\s*(?:Hz)?", cell, re.IGNORECASE)
    if plain and not re.fullmatch(r"\d\d?[.,]\d{3}", plain[1]):
        rate_hz = float(plain[1].replace(",", "."))
        if rate_hz > 0:
            return rate_hz
    raise EmgvoiceError(f"'{cell}' is not a clear rate. Write it in Hz, such as 2048.")


def _unit(cell: str) -> str | None:
    unit = parse_unit(cell)
    if unit is None and cell.casefold() != "counts":
        raise EmgvoiceError(f"'{cell}' is not a unit. Use uV, mV, V or counts.")
    return unit
