"""Starting the window when the user logs in, by one file in the place that the system reads."""

import os
import plistlib
import re
import subprocess
import sys
from pathlib import Path

import platformdirs

from emgvoice.drivers.files.atomic import write_atomically
from emgvoice.dsp.errors import file_errors


def _entry(command: list[str]) -> tuple[Path, bytes]:
    if sys.platform == "win32":
        folder = Path(os.environ["APPDATA"], "Microsoft/Windows/Start Menu/Programs/Startup")
        line = subprocess.list2cmdline(command).replace("%", "%%")
        return folder / "emgvoice.cmd", f'@chcp 65001 >nul\r\n@start "" /min {line}\r\n'.encode()
    if sys.platform == "darwin":
        agent = {"Label": "emgvoice", "ProgramArguments": command, "RunAtLoad": True}
        return Path.home() / "Library/LaunchAgents/emgvoice.plist", plistlib.dumps(agent)
    # A desktop entry unescapes its value once as a string, and again as a command line.
    quoted = (re.sub(r'(["`$\\])', r"\\\1", part).replace("\\", "\\\\") for part in command)
    line = " ".join(f'"{part}"' for part in quoted).replace("%", "%%")
    text = f"[Desktop Entry]\nType=Application\nName=emgvoice\nExec={line}\n"
    return platformdirs.user_config_path() / "autostart/emgvoice.desktop", text.encode()


def starts_at_login() -> bool:
    return _entry([])[0].exists()


def start_at_login(command: list[str] | None) -> None:
    """None ends it."""
    path, content = _entry(command or [])
    with file_errors("write", path):
        if command:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, content)
        else:
            path.unlink(missing_ok=True)
