"""The folder layout of the EMG-UKA corpus."""

import re
from functools import partial
from pathlib import Path

from emgvoice.drivers.datasets.listing import Entry, Opened
from emgvoice.drivers.files.binary.wav import read_audio
from emgvoice.drivers.files.formats import open_recording
from emgvoice.drivers.files.hints import Hints
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_
from emgvoice.dsp.signals import MODES, HeardPhone

_TAKE = re.compile(r"emg_(\d+)-(\d+)-(\d+)")
_PHONE = re.compile(r"(\d{1,6})\s+(\d{1,6})\s+(\S+)")


def entries(root: Path, hints: Hints) -> list[Entry]:
    """The takes that the lists in `Subsets` name, with their modes, splits and phones."""
    found = []
    for split in ("train", "test"):
        for mode in MODES:
            subset = root / "Subsets" / f"{split}.{mode}"
            for parts in sorted(_TAKE.findall(_text(subset))) if subset.exists() else []:
                sitting = "-".join(parts[:2])
                opened = partial(_open, root, parts, mode, hints)
                found.append(Entry(opened, mode, sitting, split, partial(_phones, root, parts)))
    return found


def _phones(root: Path, parts: tuple[str, ...]) -> tuple[HeardPhone, ...]:
    """The take's alignment, if every line gives its first and last 10 ms frame and a name."""
    path = root / "Alignments" / Path(*parts[:2]) / f"phones_{'_'.join(parts)}.txt"
    lines = _text(path).strip().splitlines() if path.exists() else []
    rows = [found for line in lines if (found := _PHONE.fullmatch(line.strip()))]
    phones = (HeardPhone(int(row[1]) / 100, (int(row[2]) + 1) / 100, row[3]) for row in rows)
    return tuple(phones) if len(rows) == len(lines) else ()


def _open(root: Path, parts: tuple[str, ...], mode: str, hints: Hints) -> Opened:
    """One take, cut so that its EMG and audio start together."""
    folder, name = Path(*parts[:2]), "_".join(parts)
    emg = open_recording(root / "emg" / folder / f"e07_{name}.adc", hints)
    offsets = root / "offset" / folder / f"offset_{name}.txt"
    numbers = _text(offsets).split()
    if len(numbers) != 4 or not all(number.isdecimal() for number in numbers):
        raise EmgvoiceError(
            N_("{path} should hold two lines of two numbers."),
            values={"path": offsets},
            cure=N_("Copy it again."),
        )
    audio_start, audio_stop, start, stop = map(int, numbers)
    if not start < stop <= emg.length:
        raise EmgvoiceError(
            N_(
                "{name} is cut short: it has {length} samples, and its take lies from {start} to "
                "{stop}."
            ),
            values={"name": emg.layout.name, "length": emg.length, "start": start, "stop": stop},
            cure=N_("Copy it again."),
        )
    audio = None
    if mode != "silent":
        files = (root / "audio" / folder / f"a_{name}{suffix}" for suffix in (".wav", ".flac"))
        if file := next((file for file in files if file.exists()), None):
            audio = partial(read_audio, file, audio_start, audio_stop)
    text = _text(root / "Transcripts" / folder / f"transcript_{name}.txt").strip()
    return Opened(emg.part(start, stop), text, audio)


def _text(path: Path) -> str:
    with file_errors("read", path):
        return path.read_text(encoding="utf-8", errors="replace")
