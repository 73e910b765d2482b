"""Whether a function key is down, whichever program has the focus.

Only the keys asked for are looked at, and none is taken from other programs. pynput would do this
too, but on Linux it needs a compiler and sees all typing.
"""

import ctypes
import ctypes.util
import os
import sys
from collections.abc import Callable

from emgvoice.dsp.errors import EmgvoiceError
from emgvoice.dsp.messages import N_

KEYS = ("F8", "F9")
_MAC_CODES = {"F8": 100, "F9": 101}


def key_watcher() -> Callable[[], set[str]]:
    """Gives a function that says which of KEYS are down. Call it from one thread."""
    if sys.platform == "win32":
        state = ctypes.windll.user32.GetAsyncKeyState
        return lambda: {key for key in KEYS if state(0x6F + int(key[1:])) & 0x8000}
    if sys.platform == "darwin":
        state = ctypes.CDLL(ctypes.util.find_library("ApplicationServices")).CGEventSourceKeyState
        state.restype = ctypes.c_bool
        return lambda: {key for key in KEYS if state(0, _MAC_CODES[key])}
    return _x11_watcher()


def _x11_watcher() -> Callable[[], set[str]]:
    if os.environ.get("WAYLAND_DISPLAY"):
        raise EmgvoiceError(
            N_("Wayland shows keys only to the window in front."), cure=N_("Log in with X11.")
        )
    try:
        x11 = ctypes.CDLL("libX11.so.6")
    except OSError as error:
        raise EmgvoiceError(N_("libX11 is missing."), cure=N_("Install it.")) from error
    x11.XOpenDisplay.restype, x11.XKeysymToKeycode.restype = ctypes.c_void_p, ctypes.c_ubyte
    if not (display := ctypes.c_void_p(x11.XOpenDisplay(None))):
        raise EmgvoiceError(N_("No X11 display answers."), cure=N_("Check DISPLAY."))
    codes = {k: x11.XKeysymToKeycode(display, x11.XStringToKeysym(k.encode())) for k in KEYS}
    bits = (ctypes.c_ubyte * 32)()

    def down() -> set[str]:
        x11.XQueryKeymap(display, bits)
        return {key for key, code in codes.items() if bits[code // 8] >> code % 8 & 1}

    return down
