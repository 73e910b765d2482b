"""The root of the window's state: who is at the desk, and the choices that outlast them."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from emgvoice.app.gui.state.jobs import Jobs
from emgvoice.app.gui.state.keys import GlobalKeys
from emgvoice.app.gui.state.screens.fit import FitState
from emgvoice.app.gui.state.screens.record import RecordState
from emgvoice.app.gui.state.screens.review import ReviewState
from emgvoice.app.gui.state.screens.speak import SpeakState
from emgvoice.app.gui.state.screens.train import TrainState
from emgvoice.app.gui.state.source import SourceState
from emgvoice.app.gui.state.speech import SpeechClient
from emgvoice.app.gui.state.stored import profiles
from emgvoice.app.gui.state.stored.autosaved import AutosavedSettings, Preferences
from emgvoice.app.gui.state.stored.person import Person
from emgvoice.app.gui.state.stored.sittings import Sittings
from emgvoice.app.gui.workers.messages import SIMULATED, DesiredSpeechState, Hush
from emgvoice.app.outputs import BACKUP, OutputGuard
from emgvoice.app.profile import backup
from emgvoice.dsp.messages import N_, Message

# Settings that have worked for this long are the ones to fall back on.
GOOD_AFTER_S = 20.0


class ProfileState:
    """One person's screens."""

    def __init__(
        self, app_state: "AppState", person: Person, before: "ProfileState | None"
    ) -> None:
        self.person, self.sittings = person, Sittings(person)
        source_state = SourceState(person, before.source_state.process if before else None)
        self.source_state: SourceState = source_state
        self.speak = SpeakState(person, source_state, app_state.sound, app_state.preferences)
        self.fit = FitState(person, source_state, self.sittings)
        self.record = RecordState(person, source_state, self.sittings)
        self.train = TrainState(person, self.sittings)
        self.review = ReviewState(person, self.sittings, app_state.sound)

    @property
    def simulated(self) -> bool:
        model = self.person.models.get(self.speak.model)
        return self.source_state.simulated or bool(self.speak.on and model and model.simulated)

    def tick(self) -> None:
        # A replay starts with its first listener, who should be the one that speaks it.
        self.source_state.tick(watching=not self.speak.awaits_replay)
        fitted = bool(self.sittings.all or self.person.setup.now.sites)
        self.speak.tick(held_back=self.record.running or self.fit.exercising, fitted=fitted)
        for screen in (self.fit, self.record, self.train):
            screen.tick()

    def close(self) -> None:
        self.record.pause()
        self.train.cancel()
        self.source_state.close()

    def wait(self) -> None:
        """After `close`."""
        self.record.wait()
        if self.train.process:
            self.train.process.wait()
        if self.source_state.process:
            self.source_state.process.wait()


class AppState:
    def __init__(self, home: Path, *, cautious: bool = False) -> None:
        self.jobs, self.root = Jobs(), home / "profiles"
        self.preferences = AutosavedSettings(home / "window.json", Preferences, self.jobs, cautious)
        self.sound, self.keys = SpeechClient(), GlobalKeys()
        self.profile_state: ProfileState | None = None
        self.profiles: list[Path] = []
        self._left: list[ProfileState] = []
        self._approve_at = time.monotonic() + GOOD_AFTER_S
        self._list()
        if self.preferences.now.profile:
            self.open(Path(self.preferences.now.profile))

    @property
    def language(self) -> str:
        return self.profile_state.person.settings.language if self.profile_state else "en"

    @property
    def page(self) -> str:
        """Empty while the last person's profile is being opened."""
        if not self.profile_state:
            return "" if self.preferences.now.profile and self.jobs.busy("opening") else "profiles"
        return "speak" if self.preferences.now.locked else self.preferences.now.page

    def go(self, page: str) -> None:
        """Leaving a screen ends what needs it to be in view."""
        if self.profile_state and page != self.page and not self.preferences.now.locked:
            self.profile_state.record.pause()
            self.profile_state.speak.rehearsing = False
            if self.profile_state.fit.exercising:
                self.profile_state.fit.toggle_exercise()
            self.preferences.change(page=page)

    def tick(self) -> None:
        self.jobs.tick()
        self.sound.tick()
        if self.profile_state:
            self.profile_state.tick()
        if time.monotonic() > self._approve_at:
            self._approve_at = float("inf")
            self._approve()

    def close(self) -> None:
        """The only method that waits."""
        monitor = self.profile_state.source_state.monitor if self.profile_state else None
        self._approve()
        self._leave()
        self.sound.process.close()
        for left in self._left:
            left.wait()
        self.sound.process.wait()
        if monitor:
            monitor.wait()
        self.jobs.close()

    def open(self, folder: Path, **setup: Any) -> None:
        self._open(lambda: folder, "speak", **setup)

    def create(self, name: str, language: str) -> None:
        self._open(partial(profiles.create, self.root, name, language), "fit")

    def try_simulated(self) -> None:
        def create() -> Path:
            name = profiles.free_folder(self.root, "Simulated speaker").name
            return profiles.create(self.root, name, "en")

        self._open(create, "fit", source=SIMULATED)

    def restore(self, file: Path, *, with_devices: bool) -> None:
        self._open(partial(profiles.restore, self.root, file, with_devices=with_devices), "speak")

    def back_up(self, folder: Path, file: Path) -> None:
        done = Message(N_("{name} is backed up in {file}."), {"name": folder.name, "file": file})

        def work() -> None:
            backup.back_up(folder, OutputGuard(BACKUP).clear(file))

        self.jobs.run("backup", work, lambda _: self.jobs.tell(done))

    def delete(self, folder: Path) -> None:
        """One that lies outside the usual folder is only taken off the list."""
        profile_state = (
            self.profile_state
            if self.profile_state and self.profile_state.person.folder == folder
            else None
        )
        if profile_state:
            self._leave()
            self.preferences.change(profile="", speaking=False)
        self.preferences.change(opened=[f for f in self.preferences.now.opened if f != str(folder)])

        def work() -> None:
            if profile_state:
                profile_state.wait()
            if folder.parent == self.root:
                profiles.delete(folder)

        self.jobs.run("delete", work, lambda _: self._list())

    def _open(self, find: Callable[[], Path], page: str, **setup: Any) -> None:
        def profile_state(person: Person) -> None:
            folder, before = str(person.folder), self.preferences.now
            if before.profile != folder:
                self.preferences.change(profile=folder, speaking=False, page=page)
            if person.folder.parent != self.root and folder not in before.opened:
                self.preferences.change(opened=[*before.opened, folder])
                # It may be a stranger's, and name any port or host as its amplifier.
                person.setup.change(safety_checked=False)
            person.setup.change(**setup)
            self._leave()
            self.profile_state = ProfileState(self, person, self._left[-1] if self._left else None)
            self._list()

        self.jobs.run("opening", lambda: Person(find().absolute(), self.jobs), profile_state)

    def _leave(self) -> None:
        if self.profile_state:
            self.profile_state.close()
            self._left, self.profile_state = [*self._left[-3:], self.profile_state], None
            self.sound.send(Hush(forget=True))
            self.sound.desire(DesiredSpeechState(revision=-1))

    def _list(self) -> None:
        work = partial(profiles.listed, self.root, self.preferences.now.opened)
        self.jobs.run("profiles", work, partial(setattr, self, "profiles"))

    def _approve(self) -> None:
        self.preferences.approve()
        if self.profile_state:
            self.profile_state.person.setup.approve()
