"""Leads a person through a list of prompts in the terminal, and marks each take."""

import logging
import threading
import time
from collections.abc import Sequence
from pathlib import Path

from emgvoice import assets
from emgvoice.app.keyboard import Keyboard
from emgvoice.app.recording.feeds import Notes
from emgvoice.drivers.files.text.encoding import read_text
from emgvoice.drivers.markers import TAKE_END, take_start
from emgvoice.dsp.errors import EmgvoiceError

log = logging.getLogger(__name__)

# The last take's samples may be this far behind the key that ended it.
_TAIL_S = 0.6
_SHIPPED = Path(assets.__file__).parent / "prompts"


def read_prompts(path: Path) -> list[str]:
    """A file, or the name of a list that comes with emgvoice."""
    if not path.exists():
        shipped = {file.stem: file for file in sorted(_SHIPPED.glob("*.txt"))}
        if str(path) not in shipped:
            raise EmgvoiceError(
                f"There is no file {path}. Check the path, or name one of: {', '.join(shipped)}."
            )
        path = shipped[str(path)]
    prompts = [line.strip() for line in read_text(path).splitlines() if line.strip()]
    if not prompts:
        raise EmgvoiceError(f"{path} holds no prompts. Write one on each line.")
    return prompts


class Prompter:
    def __init__(self, prompts: Sequence[str], mode: str, sitting: str, notes: Notes) -> None:
        self._prompts, self._labels, self._notes = prompts, (mode, sitting), notes

    def run(self, stop: threading.Event) -> None:
        """Returns after the last prompt, at the end of input, or when stopped."""
        keyboard = Keyboard()
        log.info("Enter starts a take, and Enter ends it. Type r before that to do it again.")
        done = 0
        while done < len(self._prompts):
            print(f"[{done + 1}/{len(self._prompts)}] {self._prompts[done]}", flush=True)
            if keyboard.line(stop) is None:
                break
            self._notes.add(time.perf_counter(), take_start(self._prompts[done], *self._labels))
            print("Go.", flush=True)
            if (answer := keyboard.line(stop)) is None:
                break
            if answer.strip().lower() != b"r":
                self._notes.add(time.perf_counter(), TAKE_END)
                done += 1
        stop.wait(_TAIL_S)
