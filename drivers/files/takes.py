"""Finds the takes in recordings, manifests and corpus folders."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from emgvoice.drivers.files import manifest, uka
from emgvoice.drivers.files.formats import format_of, read_signal
from emgvoice.drivers.files.listing import Entry
from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.signals import Signal, Take, alike

CORPORA = {"EMG-UKA": uka}
_MANIFEST_SUFFIXES = (".csv", ".tsv", ".txt")


@dataclass(frozen=True)
class Selection:
    """Which takes to read, and the rate and unit of files that don't state theirs.

    `split` is `train`, `test` or `all`, and narrows only corpora that define splits.
    """

    sitting: str | None = None
    mode: str | None = None
    split: str | None = None
    rate_hz: float | None = None
    unit: str | None = None


def read_takes(paths: Sequence[Path], selection: Selection, *, audio: bool = True) -> list[Take]:
    entries = [entry for path in paths for entry in _entries(path, selection)]
    where = ", ".join(map(str, paths))
    if not entries:
        raise EmgvoiceError(f"There are no takes in {where}. Copy the data again.")
    split = None if selection.split == "all" else selection.split
    for field, wanted, passes in (
        ("sitting", selection.sitting, ()),
        ("mode", selection.mode, ()),
        ("split", split, ("",)),
    ):
        if wanted is not None:
            present = sorted({getattr(entry, field) for entry in entries} - {""})
            entries = [entry for entry in entries if getattr(entry, field) in (wanted, *passes)]
            if not entries:
                raise EmgvoiceError(
                    f"No take in {where} has the {field} '{wanted}'. "
                    + (f"Choose from: {', '.join(present)}." if present else f"Drop --{field}.")
                )
    return [entry.read(audio) for entry in entries]


def read_joined(path: Path, selection: Selection) -> Signal:
    """The EMG of the chosen takes, one after the other."""
    signals = [take.emg for take in read_takes([path], selection, audio=False)]
    if not alike(signals):
        raise EmgvoiceError(
            f"The takes in {path} differ in channels, rate or unit, so they cannot be played as "
            "one signal. Choose one sitting with --sitting."
        )
    return Signal(signals[0].layout, np.concatenate([signal.samples for signal in signals]))


def _entries(path: Path, selection: Selection) -> list[Entry]:
    if path.is_dir():
        for corpus in CORPORA.values():
            if corpus.matches(path):
                return list(corpus.entries(path))
        if not (path / "manifest.csv").is_file():
            raise EmgvoiceError(
                f"{path} is not a corpus ({', '.join(CORPORA)}) and holds no manifest.csv. "
                "Name a recording, or list the folder's takes in a manifest."
            )
        path /= "manifest.csv"
    if format_of(path) is None and path.suffix.lower() in _MANIFEST_SUFFIXES:
        return manifest.entries(path, selection.rate_hz, selection.unit)
    return [Entry(lambda _: Take(read_signal(path, selection.rate_hz, selection.unit)))]
