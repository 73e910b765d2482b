"""Manifests: CSV files that list takes."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from unicodedata import normalize

from emgvoice.drivers.datasets.listing import Entry, Opened
from emgvoice.drivers.files.binary.wav import read_audio
from emgvoice.drivers.files.formats import open_recording
from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.files.text.encoding import is_plain, keyword, likely_encoding
from emgvoice.drivers.files.text.table import read_table
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import MODES, parse_unit

LABEL_SEPARATOR = "|"
_SPLITS = ("train", "dev", "test")
_FILE_NAME = re.compile(r"\w\.(npy|wav|flac|adc|xdf|edf|bdf|csv|txt)\b", re.IGNORECASE)


def matches(path: Path) -> bool:
    """Whether the file is a manifest, even with a wrong header, so that the error is about that."""
    with file_errors("read", path), path.open("rb") as file:
        head = file.read(1 << 14)
    encoding = likely_encoding(head)
    lines = head.decode(encoding, "replace").casefold().splitlines() if encoding else []
    rows = [{cell.strip('" ') for cell in re.split("[,;\t]", line)} for line in lines[:40]]
    if any({"emg", "text"} <= row for row in rows):
        return True
    late = [line for line in lines[len(lines) // 2 :] if line.strip(",;\t ")]
    return sum(bool(_FILE_NAME.search(line)) for line in late) > len(late) / 2


def entries(path: Path, hints: Hints) -> list[Entry]:
    """The takes that the manifest lists. A row's own rate and unit come before the hints."""
    found = []
    for line, row in read_table(path, ("emg", "text")):
        mode = keyword(row.get("mode", "")) or ("audible" if row.get("audio") else "silent")
        if mode not in MODES:
            raise EmgvoiceError(
                N_("{path}, line {line}: '{mode}' is not a mode."),
                values={"path": path, "line": line, "mode": mode, "modes": ", ".join(MODES)},
                cure=N_("Use {modes}."),
            )
        split = keyword(row.get("split", ""))
        opened, sitting = partial(_open, path, line, row, hints), row.get("sitting", "")
        found.append(Entry(opened, mode, sitting, split if split in _SPLITS else ""))
    if not found:
        raise EmgvoiceError(
            N_("{path} lists no takes."),
            values={"path": path},
            cure=N_("Add a row for each under the header."),
        )
    return found


def listed_files(path: Path) -> list[Path]:
    """The EMG and audio files that a manifest names, whether they exist or not."""
    rows = (row for _, row in read_table(path, ("emg", "text")))
    return [_beside(path, row[key]) for row in rows for key in ("emg", "audio") if row.get(key)]


@contextmanager
def _in_row(path: Path, line: int) -> Iterator[None]:
    try:
        yield
    except EmgvoiceError as error:
        raise EmgvoiceError(
            N_("{path}, line {line}: {problem}"),
            values={"path": path, "line": line, "problem": error},
        ) from error


def _open(path: Path, line: int, row: dict[str, str], hints: Hints) -> Opened:
    def audio() -> Floats:
        with _in_row(path, line):
            return read_audio(_beside(path, row["audio"]))

    with _in_row(path, line):
        if not is_plain(text := " ".join(row.get("text", "").split())):
            raise EmgvoiceError(N_("The text holds control characters."), cure=N_("Type it again."))
        if not row.get("emg"):
            raise EmgvoiceError(
                N_("The emg cell is empty."), cure=N_("Name a file, or remove the row.")
            )
        rate_hz = _rate(row["rate"]) if row.get("rate") else hints.rate_hz
        unit = _unit(row["unit"]) if row.get("unit") else hints.unit
        emg = open_recording(_beside(path, row["emg"]), Hints(rate_hz, unit, hints.stream))
        labels = row["labels"].split(LABEL_SEPARATOR) if row.get("labels") else emg.layout.labels
        if len(labels) != emg.layout.channels:
            raise EmgvoiceError(
                N_("There are {labels} labels for {channels} channels."),
                values={
                    "labels": len(labels),
                    "channels": emg.layout.channels,
                    "separator": LABEL_SEPARATOR,
                },
                cure=N_("Give one for each, with {separator} between them."),
            )
    simulated = emg.layout.simulated or row.get("simulated", "").casefold() in ("yes", "true", "1")
    emg = replace(emg, layout=replace(emg.layout, labels=tuple(labels), simulated=simulated))
    return Opened(emg, text, audio if row.get("audio") else None)


def _beside(manifest: Path, cell: str) -> Path:
    if "\0" in cell:
        raise EmgvoiceError(
            N_("A file name holds a zero byte."), cure=N_("Save the manifest as 'CSV UTF-8'.")
        )
    path = manifest.parent / cell.replace("\\", "/")
    with suppress(OSError):
        return _as_spelt(path)
    return path


def _as_spelt(path: Path) -> Path:
    """Windows and macOS ignore letter case, so a manifest made there may not match it."""
    if path.exists() or path.parent == path:
        return path
    folder, name = _as_spelt(path.parent), normalize("NFC", path.name).casefold()
    same = [file for file in folder.iterdir() if normalize("NFC", file.name).casefold() == name]
    return same[0] if len(same) == 1 else folder / path.name


def _rate(cell: str) -> float:
    # Three decimals after one or two digits could as well be a thousands separator.
    plain = re.fullmatch(r"(\d+(?:[.,]\d+)?(?:e\+?\d\d?)?)\s*(?:Hz)?", cell, re.IGNORECASE)
    if plain and not re.fullmatch(r"\d\d?[.,]\d{3}", plain[1]):
        rate_hz = float(plain[1].replace(",", "."))
        if rate_hz > 0:
            return rate_hz
    raise EmgvoiceError(
        N_("'{cell}' is not a clear rate."),
        values={"cell": cell},
        cure=N_("Write it in Hz, such as 2048."),
    )


def _unit(cell: str) -> str | None:
    unit = parse_unit(cell)
    if unit is None and cell.casefold() != "counts":
        raise EmgvoiceError(
            N_("'{cell}' is not a unit."),
            values={"cell": cell},
            cure=N_("Use uV, mV, V or counts."),
        )
    return unit
