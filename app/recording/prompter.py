"""Leads a person through a list of prompts in the terminal, and marks each take."""

import logging
import os
import queue
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from emgvoice.app.recording.feeds import Notes
from emgvoice.drivers.files.text.encoding import read_text
from emgvoice.drivers.markers import TAKE_END, take_start
from emgvoice.dsp.errors import EmgvoiceError

log = logging.getLogger(__name__)

# The last take's samples may be this far behind the key that ended it.
_TAIL_S = 0.6


def read_prompts(path: Path) -> list[str]:
    prompts = [line.strip() for line in read_text(path).splitlines() if line.strip()]
    if not prompts:
        raise EmgvoiceError(f"{path} holds no prompts. Write one on each line.")
    return prompts


class Prompter:
    def __init__(self, prompts: Sequence[str], mode: str, sitting: str, notes: Notes) -> None:
        self._prompts, self._labels, self._notes = prompts, (mode, sitting), notes
        self._typed: queue.Queue[bytes | None] = queue.Queue()

    def run(self, stop: threading.Event) -> None:
        """Returns after the last prompt, at the end of input, or when stopped."""
        threading.Thread(target=self._listen, name="keyboard", daemon=True).start()
        log.info("Enter starts a take, and Enter ends it. Type r before that to do it again.")
        done = 0
        while done < len(self._prompts):
            print(f"[{done + 1}/{len(self._prompts)}] {self._prompts[done]}", flush=True)
            if self._line(stop) is None:
                break
            self._notes.add(time.perf_counter(), take_start(self._prompts[done], *self._labels))
            print("Go.", flush=True)
            if (answer := self._line(stop)) is None:
                break
            if answer.strip().lower() != b"r":
                self._notes.add(time.perf_counter(), TAKE_END)
                done += 1
        stop.wait(_TAIL_S)

    def _line(self, stop: threading.Event) -> bytes | None:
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
