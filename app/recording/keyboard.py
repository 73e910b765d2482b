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
    def __init__(self) -> None:
        self._typed: queue.Queue[bytes | None] = queue.Queue()
        threading.Thread(target=self._listen, name="keyboard", daemon=True).start()

    def line(self, stop: threading.Event) -> bytes | None:
        """None at the end of input, or when stopped."""
        while not stop.is_set():
            try:
                return self._typed.get(timeout=0.05)
            except queue.Empty:
                continue
        return None

    def _listen(self) -> None:
        """Not through sys.stdin, whose lock a waiting thread would hold when the program ends."""
        rest = b""
        try:
            while typed := os.read(0, 1024):
                *lines, rest = (rest + typed).split(b"\n")
                for line in lines:
                    self._typed.put(line)
        except OSError as error:
            log.warning("The keyboard cannot be read (%s). Start from a terminal.", error.strerror)
        self._typed.put(None)
