"""A person's folder: `profile.json` and the files that it names.

A model's file is named after its content and written first; `profile.json` is then replaced in
one step. A crash at any moment therefore leaves the old profile or the new one.
"""

import hashlib
import io
import json
import os
import threading
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from emgvoice.app.profile.folder import INDEX as INDEX
from emgvoice.app.profile.folder import MODEL_FILE, check_closed, locked
from emgvoice.drivers.files.text.encoding import read_bytes
from emgvoice.drivers.system.atomic import write_atomically
from emgvoice.dsp import limits
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_, Message

# Format 2 adds confirmed takes, and parts of models that format 1 would pass over. It changes
# nothing that format 1 has, so a profile is migrated by its number alone, when it is next changed.
FORMAT = 2
# The index that each open `changing` block is working on, by thread and folder.
_UNSAVED: dict[tuple[int, Path], dict[str, Any]] = {}
_RESTORE = N_("Restore it from a backup, or train into a new folder.")


@contextmanager
def damage_in(path: Path) -> Iterator[None]:
    """Report the errors that malformed stored values cause inside the block as damage to `path`."""
    try:
        yield
    except (
        LookupError,
        TypeError,
        AttributeError,
        ValueError,
        OverflowError,
        RecursionError,
    ) as error:
        raise EmgvoiceError(
            N_("{path} is damaged ({error})."), values={"path": path, "error": error}, cure=_RESTORE
        ) from error


def read_file(folder: Path, name: Any) -> bytes:
    """The bytes of a model file. `name` comes from the index, so it is checked first."""
    with damage_in(folder / INDEX):
        if not MODEL_FILE.fullmatch(name):
            raise ValueError(f"'{name}' is not a model's file name")
    if (path := Path(folder, name)).exists() and not path.is_file():
        raise EmgvoiceError(N_("{path} is not a file."), values={"path": path}, cure=_RESTORE)
    return read_bytes(path, limits.MODEL)


def check_content(folder: Path, name: str, content: bytes, fits: bool = True) -> None:
    """Raise EmgvoiceError unless `fits` holds and the digest in the name matches the bytes."""
    if not fits or _digest(content) not in name:
        raise EmgvoiceError(
            N_("{path} is damaged, or from another profile."),
            values={"path": folder / name},
            cure=_RESTORE,
        )


def write_file(folder: Path, kind: str, suffix: str, content: bytes) -> str:
    """Store a model file, within `changing`. Returns its name, to be put in the index."""
    name = f"{kind}-{_digest(content)}{suffix}"
    subject = Message(N_("The new {kind}"), {"kind": kind})
    limits.check(subject, len(content), limits.MODEL, N_("bytes"), N_("Train on fewer channels."))
    write_atomically(folder / name, content)
    return name


def read_arrays(folder: Path, name: Any, kind: str) -> dict[str, Any]:
    """Load an .npz file that the index names, checking its digest, its kind and its size."""
    content = read_file(folder, name)
    check_content(folder, name, content, name.startswith(kind))
    with damage_in(folder / name):
        try:
            with np.load(io.BytesIO(content), allow_pickle=False) as archive:
                unpacked = sum(each.file_size for each in archive.zip.infolist())
                limits.check(folder / name, unpacked, limits.MODEL, N_("bytes unpacked"), _RESTORE)
                return dict(archive)
        except (BadZipFile, EOFError, MemoryError, RuntimeError, zlib.error) as error:
            raise ValueError(error) from error


def write_arrays(folder: Path, kind: str, arrays: Mapping[str, Any]) -> str:
    """Store an .npz file, within `changing`. Returns its name, to be put in the index."""
    file = io.BytesIO()
    np.savez(file, **arrays)
    return write_file(folder, kind, ".npz", file.getvalue())


def save_lines(folder: Path, name: str, lines: Sequence[str] | None) -> None:
    """Write a list that the person may also edit by hand. None removes the file."""
    with changing(folder):
        if lines is None:
            (folder / name).unlink(missing_ok=True)
        else:
            write_atomically(folder / name, "".join(f"{line}\n" for line in lines).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def check_writable(folder: Path) -> None:
    """Fail now, and not after minutes of training, if saving would fail. Writes nothing."""
    with file_errors("write", folder):
        if (folder / INDEX).exists():
            read_index(folder)
        check_closed(folder)
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise EmgvoiceError(
            N_("The profile {folder} cannot be written: {nearest} is a file, or is read-only."),
            values={"folder": folder, "nearest": nearest},
            cure=N_("Choose another folder."),
        )


@contextmanager
def changing(folder: Path) -> Iterator[dict[str, Any]]:
    """Yield the index under the lock, and save it afterwards. Makes the profile if there is none.

    Changes that are nested in this one are saved with it, in one step. Model files that the index
    no longer names are deleted.
    """
    key = threading.get_ident(), folder
    if key in _UNSAVED:
        yield _UNSAVED[key]
        return
    with locked(folder), file_errors("write", folder):
        index: dict[str, Any] = {"format": FORMAT, "models": {}}
        if (folder / INDEX).exists():
            index = read_index(folder) | {"format": FORMAT}
        _UNSAVED[key] = index
        try:
            yield index
        finally:
            del _UNSAVED[key]
        content = json.dumps(index, indent=1) + "\n"
        write_atomically(folder / INDEX, content.encode())
        for path in folder.iterdir():
            if MODEL_FILE.fullmatch(path.name) and path.name not in content:
                with suppress(PermissionError):  # on Windows, while it is being read
                    path.unlink()


def read_index(folder: Path, origin: Path | None = None) -> dict[str, Any]:
    """Parse and check `profile.json`. Messages name the backup `origin`, if it came from one."""
    path = folder / INDEX
    with file_errors("read", path):
        if not path.is_file():
            raise EmgvoiceError(
                N_("{folder} is not a profile: there is no {index} in it."),
                values={"folder": folder, "index": INDEX},
                cure=N_("Check the path."),
                terminal_cure="Check the path, or make a profile with 'emgvoice train'.",
            )
    content = read_bytes(path, limits.TEXT)
    with damage_in(origin or path):
        index: dict[str, Any] = json.loads(content)
        if index["format"] > FORMAT:
            raise EmgvoiceError(
                N_(
                    "{path} is in profile format {found}, "
                    "and this emgvoice reads up to format {newest}."
                ),
                values={"path": origin or folder, "found": index["format"], "newest": FORMAT},
                cure=N_("Upgrade emgvoice."),
            )
        if not all(isinstance(t, dict) for t in (index["models"], index.get("previous", {}))):
            raise TypeError("its models are not a table")
    return index
