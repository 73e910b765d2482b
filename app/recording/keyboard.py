"""Lines typed in the terminal, for commands that must go on while they wait for one."""

import logging
import os
import queue
import sys
import threading

log = logging.getLogger(__name__)


def at_hand() -> bool:
    """Whether reading would neither suspend a background job nor eat a script's input."""
    try:
        return os.isatty(0) and (sys.platform == "win32" or os.tcgetpgrp(0) == os.getpgrp())
    except OSError:
        return False


class Keyboard:
    """Reads standard input in a thread of its own, so that a wait for a line can be stopped."""

    def __init__(self) -> None:
        self._typed: queue.Queue[bytes | None] = queue.Queue()
        threading.Thread(target=self._listen, name="keyboard", daemon=True).start()

    def line(self, stop: threading.Event) -> bytes | None:
        """Wait for the next line. Returns None at the end of input, or once `stop` is set."""
        while not stop.is_set():
            try:
                return self._typed.get(timeout=0.05)
            except queue.Empty:
                continue
        return None

    def _listen(self) -> None:
        """Read the descriptor itself: a thread waiting in sys.stdin would hold its lock at exit."""
        rest = b""
        try:
            while typed := os.read(0, 1024):
                *lines, rest = (rest + typed).split(b"\n")
                for line in lines:
                    self._typed.put(line)
        except OSError as error:
            log.warning("The keyboard cannot be read (%s). Start from a terminal.", error.strerror)
        self._typed.put(None)
