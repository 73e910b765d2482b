"""Train: one process at a time, how far it is, and what came of it."""

import time
from functools import partial
from pathlib import Path

from emgvoice.app.gui.state.stored.person import Person
from emgvoice.app.gui.state.stored.sittings import Sittings, StoredSitting
from emgvoice.app.gui.workers.messages import Progress
from emgvoice.app.gui.workers.worker import Worker
from emgvoice.app.profile.models import restore_previous

MODELS = {
    "phrases": "Phrases",
    "sentences": "Sentences",
    "words": "Words and spelling",
    "voice": "Direct voice",
}


class TrainState:
    def __init__(self, person: Person, sittings: Sittings) -> None:
        self._person, self._sittings = person, sittings
        self.chosen: Path | None = None
        self.process: Worker | None = None
        self.progress = Progress(0, "")
        self.results: dict[str, str] = {}
        self.error = self.outcome = ""
        self._began = self._ends_at = 0.0

    @property
    def sitting(self) -> StoredSitting | None:
        return self._sittings.chosen(self.chosen)

    @property
    def running(self) -> bool:
        return self.process is not None

    @property
    def ready(self) -> bool:
        return bool(self.sitting) and not (self.running or self._person.jobs.busy("sittings"))

    @property
    def state(self) -> str:
        if not self.running or self.outcome:
            return self.outcome if self.sitting else "There are no takes yet. Record some first."
        left_s = max(self._ends_at - time.monotonic(), 1)
        left = f"{left_s:.0f} s" if left_s < 90 else f"{left_s / 60:.0f} min"
        doing = (
            f"Training: {MODELS[self.progress.doing].lower()}."
            if self.progress.doing
            else "Starting."
        )
        return f"{doing} About {left} left." if self.progress.share else doing

    def start(self, refit: bool = False) -> None:
        """To `refit` is to bring the models that there are to the sitting, and train no others."""
        if self.ready and (sitting := self.sitting):
            person, setup = self._person, self._person.setup.now
            self.process = Worker(
                "emgvoice.app.gui.workers.training",
                person.folder,
                sitting.folder,
                setup.mains_hz,
                refit,
                setup.way == "voice",
            )
            self.progress, self.results = Progress(0, ""), {}
            self._began, self.error, self.outcome = time.monotonic(), "", ""

    def cancel(self) -> None:
        if self.process:
            self.process.close()
            self.outcome = "Cancelled. What was not finished is as it was before."

    def restore(self, model: str) -> None:
        def restored(_: None) -> None:
            self.results[model] = "The model before is back. Press again to undo that."
            self._person.reload_models()

        work = partial(restore_previous, self._person.folder, model)
        self._person.jobs.run("models", work, restored)

    def tick(self) -> None:
        if not (process := self.process):
            return
        running, now = process.running, time.monotonic()
        for message in process.received():
            if isinstance(message, Progress):
                self.progress = message
                self._ends_at = self._began + (now - self._began) / max(message.share, 1e-3)
            else:
                self.results[message.model] = message.words
        if not running:
            self.process, self.error = None, process.error
            self._person.reload_models()
