"""Leads a person through a list of prompts in the terminal, and marks each take."""

import logging
import threading
import time
from collections.abc import Sequence

from emgvoice.app.recording.feeds import Notes
from emgvoice.app.recording.keyboard import Keyboard
from emgvoice.drivers.datasets.sitting import Prompt
from emgvoice.drivers.streams.markers import TAKE_END, take_start

log = logging.getLogger(__name__)

# The last take's samples may be this far behind the key that ended it.
TAIL_S = 0.6


class Prompter:
    """Prints each prompt, and adds a marker to `notes` as Enter starts and ends its take."""

    def __init__(self, prompts: Sequence[Prompt], sitting: str, notes: Notes) -> None:
        self._prompts, self._sitting, self._notes = prompts, sitting, notes

    def run(self, stop: threading.Event) -> None:
        """Prompt until the list or the input ends, or `stop` is set."""
        keyboard = Keyboard()
        log.info("Enter starts a take, and Enter ends it. Type r before that to do it again.")
        done = 0
        while done < len(self._prompts):
            text, mode = self._prompts[done][:2]
            if done == 0 or mode != self._prompts[done - 1].mode:
                log.info("The next takes are %s.", mode)
            print(f"[{done + 1}/{len(self._prompts)}] {text}", flush=True)
            if keyboard.line(stop) is None:
                break
            self._notes.add(time.perf_counter(), take_start(text, mode, self._sitting))
            print("Go.", flush=True)
            if (answer := keyboard.line(stop)) is None:
                break
            if answer.strip().lower() != b"r":
                self._notes.add(time.perf_counter(), TAKE_END)
                done += 1
        stop.wait(TAIL_S)
