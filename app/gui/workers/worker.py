"""A function of this package, running in a process of its own."""

import logging
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from contextlib import suppress
from typing import IO, Any, NamedTuple

log = logging.getLogger(__name__)

_PATIENCE_S = 20.0


class Warned(NamedTuple):
    text: str


class Failed(NamedTuple):
    text: str


class Worker:
    """Runs `serve(link, *arguments)` of that module. No method blocks but `wait`.

    It starts once the process `after` has ended, which may hold a device that it needs.
    """

    def __init__(self, module: str, *arguments: object, after: "Worker | None" = None) -> None:
        self.error = ""
        self._received: deque[Any] = deque(maxlen=1000)
        self._commands: queue.Queue[object] = queue.Queue()
        self._commands.put(arguments)
        self._process: subprocess.Popen[bytes] | None = None
        self._closing = False
        self._thread = threading.Thread(target=self._run, args=(module, after), daemon=True)
        self._thread.start()

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def send(self, command: object) -> None:
        self._commands.put(command)

    def received(self) -> list[Any]:
        return [self._received.popleft() for _ in range(len(self._received))]

    def close(self) -> None:
        """Ask it to end."""
        self._closing = True
        self._commands.put(None)

    def wait(self) -> None:
        """After `close`. One that hangs is killed."""
        self._thread.join(_PATIENCE_S)
        if self.running and self._process:
            self.kill()
            self._thread.join()

    def kill(self) -> None:
        if self._process:
            self._process.kill()

    def _run(self, module: str, after: "Worker | None") -> None:
        if after:
            after.wait()
        if self._closing:
            return
        # -P keeps the working folder's files from being imported.
        command = [sys.executable, "-P", "-m", "emgvoice.app.gui.workers.link", module]
        try:
            # Started from Windows's menu, there is no standard error to hand on.
            errors = None if sys.stderr else subprocess.DEVNULL
            pipe = subprocess.PIPE
            process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors)
        except OSError as error:
            self.error = f"A part of emgvoice could not start ({error}). Close other programs."
            return
        self._process = process
        assert process.stdin is not None
        assert process.stdout is not None
        threading.Thread(target=self._write, args=(process.stdin,), daemon=True).start()
        with process.stdout, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._take(pickle.load(process.stdout))
        self._commands.put(None)
        if process.wait() and not (self.error or self._closing):
            self.error = f"A part of emgvoice stopped unexpectedly (status {process.returncode})."

    def _take(self, message: object) -> None:
        if isinstance(message, Warned):
            log.warning("%s", message.text)
        elif isinstance(message, Failed):
            self.error = message.text
        else:
            self._received.append(message)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:  # the reader reports a process that has gone
            while (command := self._commands.get()) is not None:
                pickle.dump(command, pipe)
                pipe.flush()
