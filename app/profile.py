"""A person's folder: `profile.json` and the networks that it names.

A network's file is named after its content and written first; `profile.json` is then replaced in
one step. A crash at any moment therefore leaves the old profile or the new one.
"""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import Any

from emgvoice.drivers.files.atomic import write_atomically
from emgvoice.dsp.emg.frontend import FrontEnd
from emgvoice.dsp.errors import EmgvoiceError, file_errors
from emgvoice.models.network import Network
from emgvoice.models.spec import VoiceSpec
from emgvoice.models.voice import VoiceModel

FORMAT = 1
INDEX = "profile.json"
_NETWORK_FILE = re.compile(r"voice-[0-9a-f]{16}\.onnx")
_RESTORE = "Restore it from a backup, or train into a new folder."


def load_voice(folder: Path) -> VoiceModel:
    stored = _read_index(folder)["models"].get("voice")
    if stored is None:
        raise EmgvoiceError(f"The profile {folder} has no voice yet. Run 'emgvoice train'.")
    try:
        spec, name = VoiceSpec.from_json(stored["settings"]), stored["network"]
        width = FrontEnd(spec.front_end).width
        if not _NETWORK_FILE.fullmatch(name):
            raise ValueError(f"'{name}' is not a network's file name")
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        raise EmgvoiceError(f"{folder / INDEX} is damaged ({error}). {_RESTORE}") from error
    with file_errors("read", folder / name):
        graph = (folder / name).read_bytes()
    network = Network(graph, str(folder / name))
    if _network_name(graph) != name or network.width != width:
        raise EmgvoiceError(f"{folder / name} is damaged, or from another profile. {_RESTORE}")
    return VoiceModel(spec, network)


def check_writable(folder: Path) -> None:
    """Fail before minutes of training rather than after them, and leave nothing behind."""
    with file_errors("write", folder):
        if (folder / INDEX).exists():
            _read_index(folder)
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise EmgvoiceError(
            f"The profile {folder} cannot be written: {nearest} is a file, or is read-only. "
            "Choose another folder."
        )


def save_voice(folder: Path, model: VoiceModel) -> None:
    """Make the profile, or replace its voice and keep all else."""
    from filelock import FileLock  # slow to import, and speaking does not need it

    name = _network_name(model.network.graph)
    with file_errors("write", folder):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with FileLock(folder / ".lock"):
            index: dict[str, Any] = {"format": FORMAT, "models": {}}
            if (folder / INDEX).exists():
                index = _read_index(folder)
            index["models"]["voice"] = {"network": name, "settings": model.spec.to_json()}
            write_atomically(folder / name, model.network.graph)
            write_atomically(folder / INDEX, (json.dumps(index, indent=1) + "\n").encode())
            for path in folder.iterdir():
                if _NETWORK_FILE.fullmatch(path.name) and path.name != name:
                    path.unlink()


def _network_name(graph: bytes) -> str:
    return f"voice-{hashlib.sha256(graph).hexdigest()[:16]}.onnx"


def _read_index(folder: Path) -> dict[str, Any]:
    path = folder / INDEX
    with file_errors("read", path):
        if not path.is_file():
            raise EmgvoiceError(
                f"{folder} is not a profile: there is no {INDEX} in it. "
                "Check the path, or make a profile with 'emgvoice train'."
            )
        content = path.read_bytes()
    try:
        index: dict[str, Any] = json.loads(content)
        if index["format"] > FORMAT:
            raise EmgvoiceError(
                f"{folder} is in profile format {index['format']}, and this emgvoice reads up to "
                f"format {FORMAT}. Upgrade emgvoice."
            )
        if not isinstance(index["models"], dict):
            raise TypeError("its models are not a table")
    except (KeyError, TypeError, ValueError) as error:
        raise EmgvoiceError(f"{path} is damaged ({error}). {_RESTORE}") from error
    return index
