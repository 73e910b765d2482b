"""Train: one process at a time, how far it is, and what came of it."""

import importlib.util
import time
from dataclasses import asdict
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Never

from emgvoice.app.gui.state.stored.enrolment import Enrolment, RoundFigure
from emgvoice.app.gui.state.stored.person import Person
from emgvoice.app.gui.state.stored.sittings import Sittings, StoredSitting
from emgvoice.app.gui.state.ways import WAYS
from emgvoice.app.gui.workers.messages import Progress, Trained, TrainingJob
from emgvoice.app.gui.workers.worker import Worker
from emgvoice.app.kinds import KINDS, VOICE, Entries, usual_kind
from emgvoice.app.profile.models import restore_previous
from emgvoice.app.training import verdict
from emgvoice.app.training.outcome import ClosedSetTrial, Outcome, SentenceTrial, VoiceTrial
from emgvoice.dsp.messages import N_, Message

# Each model's title, by its name.
MODELS = {name: WAYS[name].title for name in (*KINDS, VOICE)}
_SENTENCES = usual_kind(Entries.VOCABULARY)
_WITHOUT_TORCH = Message(
    N_("Without PyTorch, sentences train with a weaker recipe, and the direct voice not at all."),
    cure=N_("In emgvoice's source folder, run: pip install '.[train]'"),
)


class TrainState:
    """Runs the training worker on a sitting, and words each model's result in `results`."""

    def __init__(self, person: Person, sittings: Sittings, enrolment: Enrolment) -> None:
        self._person, self._sittings, self._enrolment = person, sittings, enrolment
        # What to install, if training is the weaker for the lack of it.
        self.missing = None if importlib.util.find_spec("torch") else _WITHOUT_TORCH
        # The sittings that wait to be learnt from after a round, each with whether its figure
        # is to be kept; and the sitting whose figure the running training gives.
        self._waiting: dict[Path, bool] = {}
        self._scored: StoredSitting | None = None
        self.chosen: Path | None = None
        self.process: Worker[Never, Progress | Trained] | None = None
        self.progress = Progress()
        self.results: dict[str, Message] = {}
        self.error: Message | None = None
        self.outcome = ""
        self._began = self._ends_at = 0.0

    @property
    def sitting(self) -> StoredSitting | None:
        """The one chosen, or else the newest that has takes."""
        return self._sittings.chosen(self.chosen)

    @property
    def running(self) -> bool:
        """Whether a training process has been started and has not yet ended."""
        return self.process is not None

    @property
    def ready(self) -> bool:
        """Whether training can start: there are takes, and nothing is running or being read."""
        return bool(self.sitting) and not (self.running or self._person.jobs.busy("sittings"))

    @property
    def is_figure_due(self) -> bool:
        """Whether a training that will tell how well sentences do is running, or waits its turn."""
        return bool(self._waiting or self._scored)

    @property
    def lacks_figure(self) -> bool:
        """Whether the newest sitting has enough sentences for a figure, and none of them all."""
        newest = self._sittings.chosen(None)
        if not newest or (recorded := newest.sentence_takes) < KINDS[_SENTENCES].least_takes:
            return False
        return not any(each.is_of(newest.folder.name, recorded) for each in self._enrolment.figures)

    @property
    def state(self) -> str:
        """A line on the model in training and the time left, or on why nothing is running."""
        if not self.running or self.outcome:
            return self.outcome if self.sitting else "There are no takes yet. Record some first."
        left_s = max(self._ends_at - time.monotonic(), 1)
        left = f"{left_s:.0f} s" if left_s < 90 else f"{left_s / 60:.0f} min"
        model = self.progress.model
        doing = f"Training: {MODELS[model].lower()}." if model else "Starting."
        return f"{doing} About {left} left." if self.progress.share else doing

    def start(self, refit: bool = False) -> None:
        """Train on the sitting. A `refit` adapts the models that there are, and makes no others."""
        if self.ready and (sitting := self.sitting):
            self._start(sitting, refit=refit)

    def after_round(self, folder: Path) -> None:
        """Train phrases and sentences on that sitting, as soon as no other training runs.

        If the round was begun in earlier sittings, those are learnt from first.
        """
        earlier = [each for each in self._sittings.all.values() if each.folder < folder]
        if self._sittings.all[folder].sitting.protocol_from:
            earlier = []
        broken_off = takewhile(lambda each: each.is_round and each.left, reversed(earlier))
        for stored in reversed(list(broken_off)):
            if len(stored.left) < stored.sitting.protocol_length:
                self._waiting.setdefault(stored.folder, False)
        self._waiting[folder] = True
        self.chosen = None

    def _start(
        self,
        sitting: StoredSitting,
        *,
        refit: bool = False,
        after_round: bool = False,
        scored: bool = True,
    ) -> None:
        folder, setup = self._person.folder, self._person.setup.now
        job = TrainingJob(
            folder, sitting.folder, setup.mains_hz, refit, setup.way == VOICE, after_round
        )
        self.process = Worker(job)
        self.progress, self.results = Progress(), {}
        self._began, self.error, self.outcome = time.monotonic(), None, ""
        enough = sitting.sentence_takes >= KINDS[_SENTENCES].least_takes and not refit
        gives_sentences = enough or (sitting.sentence_takes and _SENTENCES in self._person.models)
        self._scored = sitting if scored and gives_sentences else None

    def cancel(self) -> None:
        """End the training. Models that it has saved already stay."""
        self._waiting.clear()
        if self.process:
            self.process.close()
            self.outcome = "Cancelled. What was not finished is as it was before."

    def restore(self, model: str) -> None:
        """Swap a model with its previous version, in the background."""

        def restored(_: None) -> None:
            self.results[model] = Message(N_("The model before is back. Press again to undo that."))
            self._person.reload_models()

        work = partial(restore_previous, self._person.folder, model)
        self._person.jobs.run("models", work, restored)

    def tick(self) -> None:
        """Take in the worker's progress and results, and reload the models once it has ended."""
        if self._waiting and self.ready:
            folder = next(iter(self._waiting))
            self._start(
                self._sittings.all[folder], after_round=True, scored=self._waiting.pop(folder)
            )
        if not (process := self.process):
            return
        running, now = process.running, time.monotonic()
        for message in process.received():
            if isinstance(message, Progress):
                self.progress = message
                self._ends_at = self._began + (now - self._began) / max(message.share, 1e-3)
            else:
                self.results[message.model] = _in_words(message.outcome)
                if message.model == _SENTENCES:
                    self._keep_figure(message.outcome)
        if not running:
            self.process, self.error, self._scored = None, process.error, None
            self._person.reload_models()

    def _keep_figure(self, outcome: Outcome | Message) -> None:
        stored, self._scored = self._scored, None
        if stored and isinstance(outcome, Outcome) and isinstance(outcome.trial, SentenceTrial):
            trial, language = outcome.trial, self._person.settings.language
            found_on = stored.folder.name, stored.sentence_takes, language
            scores = int(trial.takes), int(trial.entries), float(trial.wer)
            self._enrolment.add(RoundFigure(*found_on, *scores, outcome.simulated))


def _in_words(outcome: Outcome | Message) -> Message:
    if isinstance(outcome, Message):
        return Message(N_("Not refitted. {reason}"), {"reason": outcome})
    words = _trial_in_words(outcome)
    for finding in outcome.findings:
        words = Message(N_("{result}\n{finding}"), {"result": words, "finding": finding})
    if outcome.simulated:
        return Message(N_("{result} This is a simulated speaker."), {"result": words})
    return words


def _trial_in_words(outcome: Outcome) -> Message:
    match trial := outcome.trial:
        case ClosedSetTrial():
            return verdict.in_words(trial)
        case SentenceTrial():
            text = N_(
                "A quicker model, tried on {takes} takes held aside with a vocabulary of "
                "{entries}, got {right:.0%} of the words right. Fewer words and more takes do "
                "better; phrases are surer."
            )
            return Message(text, asdict(trial) | {"right": max(1 - trial.wer, 0)})
        case VoiceTrial():
            text = N_(
                "On {takes} takes held aside, it is {mcd_db:.1f} dB from the intended sound, where "
                "a constant drone is {mean_frame_mcd_db:.1f} dB. Lower is better. Expect the "
                "rhythm of speech and few whole words; a later delay is clearer, and phrases are "
                "clearest."
            )
            return Message(text, asdict(trial))
    if outcome.held_aside_mcd_db is not None:
        return Message(N_("Refitted to {takes} takes."), {"takes": outcome.new_takes})
    return verdict.TOO_FEW
