"""How the desktop starts this installation's window."""

import sys
from pathlib import Path

from emgvoice import assets
from emgvoice.drivers.desktop import entries

ICON = Path(assets.__file__).parent / "icons" / "emgvoice.png"


def add(*, at_login: bool = False) -> Path:
    """Write the menu entry, or the one that starts the window at login. Returns its path."""
    python = Path(sys.executable)
    if (without_console := python.with_name("pythonw.exe")).exists():
        python = without_console
    return entries.add([str(python), "-P", "-m", "emgvoice.app"], ICON, at_login=at_login)
