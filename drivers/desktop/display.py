"""Whether Qt can open a window here, found out without importing it."""

import ctypes
import importlib.util
import os
import subprocess
import sys
from pathlib import Path

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_, Message

_PROBE = "from PyQt6.QtWidgets import QApplication; QApplication([])"
_DEBIAN_PACKAGES = (
    "libegl1 libgl1 libfontconfig1 libdbus-1-3 libglib2.0-0 libxkbcommon-x11-0 libxcb-cursor0 "
    "libxcb-icccm4 libxcb-keysyms1 libxcb-shape0"
)


def check_display() -> None:
    """Raise EmgvoiceError if no window can open.

    Qt aborts if it can't start, so on Linux it is tried in another process first.
    """
    if sys.platform != "linux":
        return
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise EmgvoiceError(
            N_("There is no display for the window."),
            terminal_cure="Run this on a desktop, or use 'emgvoice speak'.",
        )
    if subprocess.run([sys.executable, "-c", _PROBE], capture_output=True).returncode:
        raise EmgvoiceError(_why_qt_fails())


def _why_qt_fails() -> Message:
    package = importlib.util.find_spec("PyQt6")
    if package is None or package.origin is None:
        return Message(N_("PyQt6 is missing."), cure=N_("Run 'pip install PyQt6'."))
    plugin = Path(package.origin).parent / "Qt6/plugins/platforms/libqxcb.so"
    try:
        ctypes.CDLL(str(plugin))
    except OSError as error:
        return Message(
            N_("The window needs a system library ({reason})."),
            {"reason": error, "packages": _DEBIAN_PACKAGES},
            cure=N_("On Debian or Ubuntu, run 'sudo apt-get install {packages}'."),
        )
    return Message(
        N_("The display does not answer."), cure=N_("Check DISPLAY and QT_QPA_PLATFORM.")
    )
