"""Choices that are saved at each change, with the last good ones to fall back on."""

import json
import logging
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from emgvoice.app.gui.state.jobs import Jobs
from emgvoice.drivers.files.stored_json import damaged, read_object
from emgvoice.drivers.system.atomic import write_atomically
from emgvoice.dsp.errors import EmgvoiceError, file_errors

log = logging.getLogger(__name__)


def _one_of(*choices: Any) -> Any:
    return field(default=choices[0], metadata={"choices": choices})


@dataclass(frozen=True)
class Preferences:
    """Of this computer's window, whoever uses it."""

    profile: str = ""
    # Profiles that lie outside the usual folder.
    opened: list[str] = field(default_factory=list)
    page: str = _one_of("speak", "fit", "record", "train", "review", "profiles")
    speaking: bool = False
    muted: bool = False
    locked: bool = False
    signals: bool = False
    theme: str = _one_of("system", "light", "dark")
    global_keys: bool = True
    # How long a switch's highlight rests on each control; 0 is off.
    scan_ms: int = _one_of(0, 700, 1000, 1500, 2500, 4000)
    geometry: str = ""


@dataclass(frozen=True)
class Setup:
    """Of one person."""

    source: str = ""
    options: dict[str, str] = field(default_factory=dict)
    mains_hz: int = _one_of(50, 60)
    speaker: str = ""
    microphone: str = ""
    safety_checked: bool = False
    layout: str = "muscles"
    # By site, its channel's number; empty if not used. A site not listed has its usual channel.
    sites: dict[str, str] = field(default_factory=dict)
    way: str = _one_of("phrases", "sentences", "words", "spelling", "voice")
    push_to_talk: bool = False
    mode: str = _one_of("silent", "whispered", "audible")
    hands_free: bool = True


# What belongs to one computer and its devices, and so may be left behind by a restore.
DEVICE_SETTINGS = ("source", "options", "mains_hz", "speaker", "microphone", "safety_checked")
_Values = TypeVar("_Values", Preferences, Setup)


class AutosavedSettings(Generic[_Values]):
    def __init__(self, path: Path, kind: type[_Values], jobs: Jobs, cautious: bool = False) -> None:
        """If `cautious`, the newest choices are passed over: they may have caused a crash."""
        self._path, self._good, self._jobs = path, path.with_suffix(".good.json"), jobs
        self.now: _Values = kind()
        if not path.exists():
            return
        for candidate in (path, self._good)[cautious:]:
            try:
                self.now = _read(candidate, kind)
                break
            except EmgvoiceError:
                continue
        else:
            log.warning("The saved settings could not be used. Starting from the defaults.")
            return
        if candidate != path:
            log.warning("The newest settings could not be used. Starting from the last good ones.")

    def change(self, **changes: Any) -> None:
        if (new := replace(self.now, **changes)) != self.now:
            self.now = new
            self._jobs.run("saving", partial(_write, self._path, new))

    def approve(self) -> None:
        """These have worked."""
        self._jobs.run("saving", partial(_write, self._good, self.now))


def _read(path: Path, kind: type[_Values]) -> _Values:
    stored, defaults = read_object(path), kind()
    known = {each.name: each for each in fields(kind) if each.name in stored}
    for name, each in known.items():
        if isinstance(value := stored[name], float) and value.is_integer():
            value = stored[name] = int(value)
        items = value.values() if isinstance(value, dict) else value if type(value) is list else ()
        if (
            type(value) is not type(getattr(defaults, name))
            or value not in each.metadata.get("choices", [value])
            or not all(isinstance(item, str) for item in items)
        ):
            raise damaged(path, f"its {name} is not valid")
    return replace(defaults, **{name: stored[name] for name in known})


def _write(path: Path, values: Preferences | Setup) -> None:
    with file_errors("write", path):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        write_atomically(path, json.dumps(asdict(values), indent=1).encode())
