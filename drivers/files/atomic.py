"""Writing files so that a crash leaves the old state or the new one, whole."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from emgvoice.dsp.errors import EmgvoiceError


def write_atomically(path: Path, content: bytes) -> None:
    """The new file is readable by its owner alone."""
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


def refuse_existing(path: Path) -> None:
    if os.path.lexists(path):
        raise EmgvoiceError(f"{path} exists already. Choose another name, or remove it first.")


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
