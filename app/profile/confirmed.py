"""The takes that a person has confirmed in use, raw. All of a profile's models share them.

`confirmed/takes.jsonl` only grows, by a line for each take. The take's samples are written first,
into a file of their own, so a crash loses at most the take that was being added.
"""

import hashlib
import io
import json
import logging
import os
from collections.abc import Collection
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from emgvoice.app.profile import store
from emgvoice.app.profile.folder import locked
from emgvoice.drivers.files.text.encoding import read_bytes
from emgvoice.drivers.system.atomic import write_atomically
from emgvoice.dsp import limits
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import Layout, Signal
from emgvoice.models.inputs.spec import InputSpec
from emgvoice.models.runtime.stored_recogniser import RecogniserSpec

log = logging.getLogger(__name__)

FOLDER = "confirmed"
_LIST = "takes.jsonl"
# After so long without a take, the electrodes are taken to have been put on again.
_NEW_SITTING_AFTER = timedelta(hours=4)


@dataclass(frozen=True)
class ConfirmedTake:
    """A line of the list. The samples are (samples, channels) of float32 in µV, unfiltered."""

    # From 1, in the order in which they came.
    number: int
    when: datetime
    text: str
    language: str
    sitting: str
    # The signal that the model which heard it was trained on.
    source: InputSpec
    channels: int
    rate_hz: float
    seconds: float
    simulated: bool
    fingerprint: str

    @property
    def key(self) -> str:
        """What models know it by, and the name of its samples' file."""
        return hashlib.sha256(f"{self.fingerprint} {self.text}".encode()).hexdigest()[:16]

    def summary(self) -> dict[str, Any]:
        """What a person or a program is shown of it."""
        names = "number", "text", "language", "sitting", "seconds", "simulated"
        return {name: getattr(self, name) for name in names} | {
            "when": self.when.isoformat("T", "seconds")
        }

    def suits(self, spec: RecogniserSpec) -> bool:
        """Whether it is of the signal that such a model reads."""
        own, other = self.source, spec.source
        return (
            (self.channels, own.chosen, bool(own.unit))
            == (spec.channels, other.chosen, bool(other.unit))
            and self.rate_hz >= 2 * other.band_hz
            and self.simulated <= spec.simulated
        )


def add(
    folder: Path,
    spec: RecogniserSpec,
    said: tuple[str, str],
    samples_uv: Floats,
    rate_hz: float,
    *,
    simulated: bool = False,
) -> None:
    """Store an utterance that a model heard, with its text and language.

    The same samples again change nothing, or with another text replace the first take.
    """
    path, now = folder / FOLDER / _LIST, datetime.now(UTC)
    with locked(folder), file_errors("write", path):
        if store.read_index(folder)["format"] < store.FORMAT:
            with store.changing(folder):
                pass
        before = listed(folder)
        number = before[-1].number + 1 if before else 1
        sitting = f"in use {now:%Y-%m-%d}, from take {number}"
        if before and before[-1].when > max(now - _NEW_SITTING_AFTER, fitted_at(folder, spec.kind)):
            sitting = before[-1].sitting
        fingerprint = Signal(Layout("", (), rate_hz, "uV"), samples_uv).fingerprint()
        take = ConfirmedTake(
            number=number,
            when=now,
            text=said[0],
            language=said[1],
            sitting=sitting,
            source=spec.source,
            channels=samples_uv.shape[1],
            rate_hz=float(rate_hz),
            seconds=float(len(samples_uv) / rate_hz),
            simulated=simulated,
            fingerprint=fingerprint,
        )
        same = [each for each in before if each.fingerprint == fingerprint]
        if any(each.text == take.text for each in same):
            return
        path.parent.mkdir(mode=0o700, exist_ok=True)
        np.save(samples := io.BytesIO(), samples_uv.astype("<f4"))
        write_atomically(_samples_path(folder, take), samples.getvalue())
        try:
            _append(path, _line(take))
        except OSError:
            _samples_path(folder, take).unlink()
            raise
        if same:
            delete(folder, [each.number for each in same])


def note_fitting(folder: Path, kind: str) -> None:
    """Record that a model has just been trained or refitted. Earlier takes are of other days."""
    if (folder / FOLDER).exists():
        with store.changing(folder) as index, store.damage_in(folder / store.INDEX):
            index.setdefault("fitted", {})[kind] = datetime.now(UTC).isoformat()


def fitted_at(folder: Path, kind: str) -> datetime:
    """The time of the last `note_fitting`, or one before any take."""
    index = store.read_index(folder)
    with store.damage_in(folder / store.INDEX):
        return datetime.fromisoformat(index.get("fitted", {}).get(kind, "2000-01-02")).astimezone()


def size(folder: Path) -> int:
    """The length of the list in bytes, which falls only when takes are deleted."""
    path = folder / FOLDER / _LIST
    return path.stat().st_size if path.exists() else 0


def listed(folder: Path) -> list[ConfirmedTake]:
    """All the takes, oldest first. A damaged line is left out, with a warning."""
    if not (path := folder / FOLDER / _LIST).exists():
        return []
    takes, decoder = [], msgspec.json.Decoder(ConfirmedTake)
    # What follows the last line's end was cut off by a crash, or is being written.
    for number, line in enumerate(read_bytes(path, limits.MODEL).split(b"\n")[:-1], 1):
        try:
            take = decoder.decode(line)
            takes += [take] if take.when.tzinfo and min(take.rate_hz, take.seconds) > 0 else []
        except (msgspec.MsgspecError, ValueError):
            log.warning("Leaving out line %d of %s, which is damaged.", number, path)
    return takes


def samples_for(folder: Path, take: ConfirmedTake, spec: RecogniserSpec) -> Floats:
    """A take's samples, in the µV of a model that it suits. Raises EmgvoiceError if damaged."""
    path = _samples_path(folder, take)
    content = read_bytes(path, limits.MODEL)
    try:
        samples = np.load(io.BytesIO(content), allow_pickle=False).astype(float)
        if samples.shape[1:] != (take.channels,):
            raise ValueError("it has another shape")
    except (ValueError, EOFError, AttributeError, MemoryError) as error:
        raise EmgvoiceError(
            N_("{path} is damaged ({error})."),
            values={"path": path, "error": error, "number": take.number},
            terminal_cure="Delete it with 'emgvoice takes --delete {number}'.",
        ) from error
    # Counts of no known unit are given a scale by each model.
    scale = 1.0 if spec.source.unit else spec.source.uv_per_unit / take.source.uv_per_unit
    return np.asarray(scale * samples)


def delete(folder: Path, numbers: Collection[int]) -> None:
    """Remove these takes' text and samples, and whatever a crash has left."""
    path = folder / FOLDER / _LIST
    with locked(folder), file_errors("delete", path):
        takes = listed(folder)
        if missing := set(numbers) - {take.number for take in takes}:
            raise EmgvoiceError(
                N_("The profile {folder} keeps no take {number}, so nothing was deleted."),
                values={"folder": folder, "number": min(missing)},
                terminal_cure="'emgvoice takes' lists them.",
            )
        if not path.parent.exists():
            return
        gone = set(numbers)
        kept = [take for take in takes if take.number not in gone]
        write_atomically(path, b"".join(map(_line, kept)))
        wanted = {path, *(_samples_path(folder, take) for take in kept)}
        for file in set(path.parent.iterdir()) - wanted:
            if file.suffix == ".npy" or file.name.startswith("."):
                file.unlink()


def _samples_path(folder: Path, take: ConfirmedTake) -> Path:
    return folder / FOLDER / f"{take.key}.npy"


def _line(take: ConfirmedTake) -> bytes:
    return json.dumps(asdict(take), default=datetime.isoformat).encode() + b"\n"


def _append(path: Path, line: bytes) -> None:
    """Add a line after the last whole one."""
    path.touch(0o600)
    with path.open("r+b", buffering=0) as file:
        file.seek(file.truncate(file.read().rfind(b"\n") + 1))
        while line:
            line = line[file.write(line) :]
        os.fsync(file.fileno())
