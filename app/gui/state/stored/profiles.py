"""The profiles on this computer. These functions touch the disk, so run them in a job."""

import json
import re
import shutil
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from emgvoice.app.gui.state.stored.autosaved import DEVICE_SETTINGS
from emgvoice.app.gui.state.stored.person import SETUP
from emgvoice.app.profile import backup, store
from emgvoice.app.profile.settings import change_settings
from emgvoice.drivers.files.stored_json import read_object
from emgvoice.drivers.system.atomic import write_atomically
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.dsp.messages import N_

_NAME = re.compile(r"\w([\w '’().-]{0,58}[\w)])?")  # noqa: RUF001


def listed(root: Path, opened: Iterable[str]) -> list[Path]:
    """The profile folders under `root`, and those `opened` from elsewhere, sorted by name."""
    folders = {*(path.parent for path in root.glob(f"*/{store.INDEX}")), *map(Path, opened)}
    return sorted((f for f in folders if f.is_dir()), key=lambda folder: folder.name.casefold())


def create(root: Path, name: str, language: str) -> Path:
    """Make an empty profile and return its folder. Raises EmgvoiceError for a bad or taken name."""
    name = " ".join(name.split())
    if not _NAME.fullmatch(name):
        raise EmgvoiceError(N_("Give a name of up to 60 letters, digits, spaces and hyphens."))
    if name != (free := free_folder(root, name)).name:
        raise EmgvoiceError(
            N_("There is a profile called {name} already."),
            values={"name": name},
            cure=N_("Choose another name."),
        )
    change_settings(free, language=language)
    return free


def free_folder(root: Path, name: str) -> Path:
    """A path under `root` not taken in any letter case: the name, or "name (2)" and so on."""
    taken = {path.name.casefold() for path in root.glob("*")}
    names = (name if k == 1 else f"{name} ({k})" for k in count(1))
    return root / next(each for each in names if each.casefold() not in taken)


def restore(root: Path, file: Path, *, with_devices: bool) -> Path:
    """Unpack a backup as a new profile named after the file, and return its folder.

    No profile is ever overwritten. The safety check is never restored: a stranger's backup could
    name any port or host.
    """
    folder = free_folder(root, file.stem if _NAME.fullmatch(file.stem) else "Restored")
    backup.restore(file, folder)
    dropped = ("safety_checked",) if with_devices else DEVICE_SETTINGS
    for path in folder.glob(SETUP.replace(".", "*.")):
        try:
            setup_fields = {k: v for k, v in read_object(path).items() if k not in dropped}
        except EmgvoiceError:
            setup_fields = {}
        with file_errors("write", path):
            write_atomically(path, json.dumps(setup_fields).encode())
    return folder


def delete(folder: Path) -> None:
    """Erase the folder with all its recordings and models."""
    with file_errors("delete", folder):
        shutil.rmtree(folder)
