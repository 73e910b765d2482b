"""A whole profile as one ZIP file, and back."""

import re
import shutil
import zipfile
import zlib
from pathlib import Path

from emgvoice.app.profile import store
from emgvoice.drivers.files.atomic import staged
from emgvoice.dsp.errors import EmgvoiceError, file_errors

MOST_FILES = 100_000
# Up to three plain names deep. Nothing that could lead out of the folder, on any system.
_NAME = re.compile(r"(\w[\w .()-]*/){0,2}\w[\w .()-]*")


def back_up(folder: Path, destination: Path) -> None:
    """Replaces `destination` only once the new backup is whole."""
    if folder.resolve() in destination.resolve().parents:
        raise EmgvoiceError("A backup inside the profile would be lost with it. Save it elsewhere.")
    partial = destination.with_name(f".{destination.name}.unfinished")
    with file_errors("write", destination):
        try:
            partial.touch(0o600)
            with (
                store.changing(folder),
                zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
            ):
                for path in sorted(folder.rglob("*")):
                    name = path.relative_to(folder).as_posix()
                    if path.is_file() and _NAME.fullmatch(name):
                        archive.write(path, name)
            partial.replace(destination)
        finally:
            partial.unlink(missing_ok=True)


def restore(backup: Path, folder: Path) -> None:
    """Into a new folder, which appears only once it is whole."""
    try:
        with (
            file_errors("read", backup),
            zipfile.ZipFile(backup) as archive,
            file_errors("write", folder),
            staged(folder.parent, [folder.name]) as stage,
        ):
            files = [each for each in archive.infolist() if not each.is_dir()]
            if len(files) > MOST_FILES or not all(_NAME.fullmatch(f.filename) for f in files):
                raise zipfile.BadZipFile("it holds files that no profile has")
            if store.INDEX not in archive.namelist():
                raise zipfile.BadZipFile(f"it holds no {store.INDEX}")
            if sum(each.file_size for each in files) > shutil.disk_usage(stage).free:
                raise EmgvoiceError(f"The disk has no room for what {backup} holds. Make room.")
            (stage / folder.name).mkdir(mode=0o700)
            archive.extractall(stage / folder.name, files)
            store.read_index(stage / folder.name)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise EmgvoiceError(
            f"{backup} is damaged, or is not a backup of a profile ({error}). Choose another file."
        ) from error
