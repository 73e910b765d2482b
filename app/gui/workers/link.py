"""The far end of a Remote. It ends when its pipe closes, so it never outlives the window."""

import importlib
import logging
import os
import pickle
import queue
import signal
import sys
import threading
from contextlib import suppress
from typing import IO, Any

from emgvoice.app.gui.workers.worker import Failed, Warned
from emgvoice.dsp.errors import explain

log = logging.getLogger("emgvoice")


class Link(logging.Handler):
    """Warnings are passed on to the window."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        super().__init__(logging.WARNING)
        self.closed = threading.Event()
        self._commands: queue.Queue[Any] = queue.Queue()
        self._outgoing, self._sending = outgoing, threading.Lock()
        threading.Thread(target=self._read, args=(incoming,), daemon=True).start()

    def command(self, timeout_s: float) -> Any:
        """None if none has come by then."""
        try:
            return self._commands.get(timeout=timeout_s)
        except queue.Empty:
            return None

    def send(self, message: object) -> None:
        with self._sending, suppress(OSError):  # the window has gone, and `closed` will tell
            pickle.dump(message, self._outgoing)
            self._outgoing.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send(Warned(record.getMessage()))

    def _read(self, incoming: IO[bytes]) -> None:
        try:
            with suppress(EOFError, pickle.UnpicklingError):
                while True:
                    self._commands.put(pickle.load(incoming))
        finally:
            self.closed.set()


def _serve(name: str) -> int:
    # Whatever a library prints must not get among the messages.
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    for each in ("SIGINT", "SIGHUP", "SIGBREAK"):  # the command answers these, by closing the pipe
        signal.signal(getattr(signal, each, signal.SIGINT), signal.SIG_IGN)
    module = importlib.import_module(name)
    arguments, link = pickle.load(incoming), Link(incoming, outgoing)
    signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=link.closed.set).start())
    log.addHandler(link)
    try:
        module.serve(link, *arguments)
    except Exception as error:
        if os.environ.get("EMGVOICE_DEBUG"):
            sys.excepthook(type(error), error, error.__traceback__)
        link.send(Failed(explain(error)))
        return 1
    return 0


if __name__ == "__main__":
    status = 1
    with suppress(EOFError):
        status = _serve(sys.argv[1])
    # A normal exit would wait for the lock of the pipe that a thread is still reading.
    os._exit(status)
