"""Finds the takes in recordings, manifests and corpus folders."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from emgvoice.drivers.datasets import csl, gaddy, manifest, sitting, uka
from emgvoice.drivers.datasets.listing import Entry, Opened, cut
from emgvoice.drivers.files.formats import open_recording
from emgvoice.drivers.files.hints import Hints
from emgvoice.drivers.streams.markers import TAKE_END, take_start, takes_in
from emgvoice.drivers.streams.recording import Marker, Recording, joined
from emgvoice.dsp import limits
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import Take, alike

CORPORA = {"a sitting": sitting, "EMG-UKA": uka, "CSL-EMG_Array": csl, "Gaddy and Klein": gaddy}
# By the field of `Selection` that no take matches.
_NO_MATCH = {
    "sitting": N_("No take in {paths} has the sitting '{wanted}'."),
    "mode": N_("No take in {paths} has the mode '{wanted}'."),
    "split": N_("No take in {paths} has the split '{wanted}'."),
}


@dataclass(frozen=True)
class Selection:
    """Which takes to read. `split` narrows only corpora that define splits, and may be `all`."""

    sitting: str | None = None
    mode: str | None = None
    split: str | None = None
    hints: Hints = field(default_factory=Hints)


class Found(NamedTuple):
    """Listed takes. `whole` is the one recording that holds them, if none was left out."""

    entries: list[Entry]
    whole: Recording | None = None

    def joined(self) -> Recording:
        """The whole recording, or else the takes one after the other, between their markers."""
        if self.whole:
            return self.whole
        parts = [_marked(entry) for entry in self.entries]
        if not alike(part.layout for part in parts):
            raise EmgvoiceError(
                N_(
                    "The takes, from {name} on, differ in channels, rate or unit, so they cannot "
                    "be joined into one signal."
                ),
                values={"name": parts[0].layout.name},
                cure=N_("Choose takes from one sitting."),
                terminal_cure="Choose one sitting with --sitting.",
            )
        return joined(parts)


def find_takes(paths: Sequence[Path], selection: Selection) -> Found:
    """List the selected takes of files and folders. Raises EmgvoiceError if there are none."""
    found = [_found(path, selection.hints) for path in paths]
    entries = every = [entry for each in found for entry in each.entries]
    where = ", ".join(map(str, paths))
    if not entries:
        raise EmgvoiceError(
            N_("There are no takes in {paths}."),
            values={"paths": where},
            cure=N_("Copy the data again."),
        )
    split = None if selection.split == "all" else selection.split
    for key, wanted, passes in (
        ("sitting", selection.sitting, ()),
        ("mode", selection.mode, ()),
        ("split", split, ("",)),
    ):
        if wanted is not None:
            present = sorted({getattr(entry, key) for entry in entries} - {""})
            entries = [entry for entry in entries if getattr(entry, key) in (wanted, *passes)]
            if not entries:
                raise EmgvoiceError(
                    _NO_MATCH[key],
                    values={"paths": where, "wanted": wanted, "present": ", ".join(present)},
                    cure=N_("Choose from: {present}.") if present else "",
                    terminal_cure="" if present else f"Drop --{key}.",
                )
    return found[0] if len(found) == 1 and len(entries) == len(every) else Found(entries)


def read_takes(
    paths: Sequence[Path], selection: Selection, *, with_audio: bool = True
) -> list[Take]:
    """Load the selected takes into memory.

    All are opened before any is read, so that too much data is refused at once.
    """
    entries, opened, values = find_takes(paths, selection).entries, [], 0
    for entry in entries:
        opened.append(take := entry.open())
        take.emg.check_fits()
        values += take.emg.length * take.emg.layout.channels
        limits.check(
            paths[0],
            values,
            limits.TAKES_VALUES,
            N_("values or more"),
            cure=N_("Choose fewer takes."),
            terminal_cure="Choose fewer takes, as with --sitting.",
        )
    return [entry.read(with_audio, take) for entry, take in zip(entries, opened, strict=True)]


def open_joined(path: Path, selection: Selection) -> Recording:
    """A recording, or the selected takes of a manifest or folder, as one recording."""
    return find_takes([path], selection).joined()


def _marked(entry: Entry) -> Recording:
    emg, text, _ = entry.open()
    start = Marker(0, take_start(text, entry.mode, entry.sitting))
    return emg.with_markers([start, Marker(emg.length - 1, TAKE_END)])


def _found(path: Path, hints: Hints) -> Found:
    if path.is_dir():
        with file_errors("read", path):
            return Found(_in_folder(path, hints))
    if manifest.matches(path):
        return Found(manifest.entries(path, hints))
    whole = open_recording(path, hints)
    spans = list(takes_in(whole))
    if not spans:
        audio = whole.sound and partial(whole.sound, 0, whole.length)
        only = Entry(partial(Opened, whole, "", audio), "audible" if audio else "silent")
        return Found([only], whole)
    return Found([Entry(partial(cut, whole, s), s.mode, s.sitting) for s in spans], whole)


def _in_folder(folder: Path, hints: Hints) -> list[Entry]:
    files = sorted(folder.iterdir())
    if listing := [path for path in files if path.name.casefold() == "manifest.csv"]:
        return manifest.entries(listing[0], hints)
    for corpus in CORPORA.values():
        if entries := corpus.entries(folder, hints):
            return list(entries)
    # Only these say by themselves which of their signals is EMG and which is sound.
    if recordings := [path for path in files if path.suffix.casefold() == ".xdf"]:
        return [entry for path in recordings for entry in _found(path, hints).entries]
    raise EmgvoiceError(
        N_(
            "{folder} is not a corpus ({corpora}), and holds no manifest.csv and no XDF recordings."
        ),
        values={"folder": folder, "corpora": ", ".join(CORPORA)},
        cure=N_("Name a recording, or list the folder's takes in a manifest."),
    )
