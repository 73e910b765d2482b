"""A person's folder: `profile.json` and the files that it names.

A model's file is named after its content and written first; `profile.json` is then replaced in
one step. A crash at any moment therefore leaves the old profile or the new one.
"""

import hashlib
import io
import json
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from emgvoice.drivers.files.atomic import write_atomically
from emgvoice.dsp.errors import EmgvoiceError, file_errors

FORMAT = 1
INDEX = "profile.json"
_MODEL_FILE = re.compile(r"(voice|phrases|words|sentences|language)-[0-9a-f]{16}\.(onnx|npz)")
_RESTORE = "Restore it from a backup, or train into a new folder."


@contextmanager
def damage_in(path: Path) -> Iterator[None]:
    """Wrap the use of stored values, which may be anything."""
    try:
        yield
    except (LookupError, TypeError, AttributeError, ValueError) as error:
        raise EmgvoiceError(f"{path} is damaged ({error}). {_RESTORE}") from error


def read_file(folder: Path, name: Any) -> bytes:
    """A file that the index names."""
    with damage_in(folder / INDEX):
        if not _MODEL_FILE.fullmatch(name):
            raise ValueError(f"'{name}' is not a model's file name")
    with file_errors("read", folder / name):
        return Path(folder, name).read_bytes()


def check_content(folder: Path, name: str, content: bytes, fits: bool = True) -> None:
    if not fits or _digest(content) not in name:
        raise EmgvoiceError(f"{folder / name} is damaged, or from another profile. {_RESTORE}")


def write_file(folder: Path, kind: str, suffix: str, content: bytes) -> str:
    """Within `changing`. Gives the name, for the index."""
    name = f"{kind}-{_digest(content)}{suffix}"
    write_atomically(folder / name, content)
    return name


def read_arrays(folder: Path, name: Any, kind: str) -> dict[str, Any]:
    content = read_file(folder, name)
    check_content(folder, name, content, name.startswith(kind))
    with damage_in(folder / name):
        try:
            with np.load(io.BytesIO(content), allow_pickle=False) as archive:
                return dict(archive)
        except (BadZipFile, EOFError) as error:
            raise ValueError(error) from error


def write_arrays(folder: Path, kind: str, arrays: Mapping[str, Any]) -> str:
    file = io.BytesIO()
    np.savez(file, **arrays)
    return write_file(folder, kind, ".npz", file.getvalue())


def save_lines(folder: Path, name: str, lines: Sequence[str] | None) -> None:
    """A list that the person may also edit by hand. None removes it."""
    with changing(folder):
        if lines is None:
            (folder / name).unlink(missing_ok=True)
        else:
            write_atomically(folder / name, "".join(f"{line}\n" for line in lines).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def check_writable(folder: Path) -> None:
    """Fail before minutes of training rather than after them, and leave nothing behind."""
    with file_errors("write", folder):
        if (folder / INDEX).exists():
            read_index(folder)
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise EmgvoiceError(
            f"The profile {folder} cannot be written: {nearest} is a file, or is read-only. "
            "Choose another folder."
        )


@contextmanager
def changing(folder: Path) -> Iterator[dict[str, Any]]:
    """The index, to be changed by one process at a time. Makes the profile if there is none."""
    from filelock import FileLock  # slow to import, and speaking does not need it

    with file_errors("write", folder):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(folder / ".lock"):
            index: dict[str, Any] = {"format": FORMAT, "models": {}}
            if (folder / INDEX).exists():
                index = read_index(folder)
            yield index
            content = json.dumps(index, indent=1) + "\n"
            write_atomically(folder / INDEX, content.encode())
            for path in folder.iterdir():
                if _MODEL_FILE.fullmatch(path.name) and path.name not in content:
                    path.unlink()


def read_index(folder: Path) -> dict[str, Any]:
    path = folder / INDEX
    with file_errors("read", path):
        if not path.is_file():
            raise EmgvoiceError(
                f"{folder} is not a profile: there is no {INDEX} in it. "
                "Check the path, or make a profile with 'emgvoice train'."
            )
        content = path.read_bytes()
    with damage_in(path):
        index: dict[str, Any] = json.loads(content)
        if index["format"] > FORMAT:
            raise EmgvoiceError(
                f"{folder} is in profile format {index['format']}, and this emgvoice reads up to "
                f"format {FORMAT}. Upgrade emgvoice."
            )
        if not all(isinstance(t, dict) for t in (index["models"], index.get("previous", {}))):
            raise TypeError("its models are not a table")
    return index
