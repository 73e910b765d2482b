"""Writing files so that a crash leaves the old state or the new one, whole."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_

_PATIENT_TRIES = 40  # of a rename on Windows, over 2 s


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Yield an open file that takes the place of `path` in one step, if the block ends well.

    The new file is readable by its owner alone.
    """
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name[:60]}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        _rename(Path(name), path)
    finally:
        Path(name).unlink(missing_ok=True)


def write_atomically(path: Path, content: bytes) -> None:
    """`replacing`, for content that is at hand."""
    with replacing(path) as file:
        file.write(content)


def _rename(new: Path, path: Path) -> None:
    """Windows refuses while another program, such as a virus scanner, has either one open."""
    for _ in range(_PATIENT_TRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            new.replace(path)
            return
        time.sleep(0.05)
    new.replace(path)
    sync_folder(path.parent)


def refuse_existing(path: Path) -> None:
    """Raise EmgvoiceError if the name is taken, even by a broken link."""
    if os.path.lexists(path):
        raise EmgvoiceError(
            N_("{path} exists already."),
            values={"path": path},
            cure=N_("Choose another name, or remove it first."),
        )


def claim(new: Path, path: Path) -> None:
    """Renames a file, unless that name is taken, even by a program that wants it this instant."""
    try:
        path.hardlink_to(new)
    except OSError:  # taken, or a file system without hard links
        refuse_existing(path)
        new.rename(path)
    new.unlink(missing_ok=True)
    sync_folder(path.parent)


@contextmanager
def staged(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """A place to make files of these names, from which they move into `folder` if all is well."""
    for name in names:
        refuse_existing(folder / name)
    made = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".unfinished-", dir=folder) as stage:
            yield Path(stage)
            for name in names:
                if Path(stage, name).exists():
                    refuse_existing(folder / name)
                    Path(stage, name).rename(folder / name)
    except BaseException:
        with suppress(OSError):
            for each in made:
                each.rmdir()
        raise


def sync_folder(folder: Path) -> None:
    """Make a new file's name survive a power cut, where the system has a way to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
