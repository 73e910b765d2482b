"""Record: which protocol is chosen, and the recording of it that is under way."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from emgvoice.app.gui.state.screens.prompted_recording import Fault, PromptedRecording
from emgvoice.app.gui.state.source import SourceState
from emgvoice.app.gui.state.stored.enrolment import Enrolment
from emgvoice.app.gui.state.stored.person import Person
from emgvoice.app.gui.state.stored.sittings import Sittings, StoredSitting
from emgvoice.app.kinds import Entries, usual_kind
from emgvoice.app.recording import protocols
from emgvoice.app.recording.coverage import Coverage, coverage
from emgvoice.app.recording.protocols import Protocol
from emgvoice.app.recording.setup import Plan
from emgvoice.app.simulator.demo_speaker import voice_stream
from emgvoice.drivers.datasets.sitting import Prompt
from emgvoice.drivers.lsl.discovery import PREFIX
from emgvoice.dsp.messages import N_, Message


class RecordState:
    """Offers the protocols, and starts, pauses and resumes a `PromptedRecording`.

    `round_done` is told the sitting's folder when a round has had its last take.
    """

    def __init__(
        self,
        person: Person,
        source_state: SourceState,
        sittings: Sittings,
        enrolment: Enrolment,
        round_done: Callable[[Path], None],
    ) -> None:
        self._enrolment, self._round_done = enrolment, round_done
        self._person, self._source_state, self._sittings = person, source_state, sittings
        self._known: dict[str, tuple[Protocol, Coverage]] = {}
        self.chosen = ""
        self.recording: PromptedRecording | None = None
        # What the last recording ended with, and whether that was a fault.
        self.outcome: str | Message = ""
        self.faulty = False
        # Faults that the person has been told of, and has gone on with.
        self._accepted: set[Fault] = set()
        self._last_done: int | None = None
        self._language = ""

    @property
    def protocols(self) -> dict[str, Protocol]:
        """Those that can be chosen in the person's language, by their path."""
        wanted = ("", self._person.settings.language)
        return {name: own for name, (own, _) in self._known.items() if own.language in wanted}

    @property
    def coverage(self) -> Coverage | None:
        """How much of the language's sounds the chosen protocol holds, once it has been read."""
        return self._known[self.chosen][1] if self.chosen in self._known else None

    def load(self, path: Path) -> None:
        """Read a protocol of the user's own in the background, and choose it."""
        self._read([path], str(path))

    def _read(self, paths: list[Path], chosen: str) -> None:
        language = self._person.settings.language

        def read() -> dict[str, tuple[Protocol, Coverage]]:
            found, reference = {}, protocols.sentences(language)
            for path in paths:
                own = protocols.read_protocol(path)
                if own.language in ("", language) or len(paths) == 1:
                    texts = {text for part in own.parts for text in part.texts}
                    own = Protocol(own.title, own.parts, own.about, own.language * (len(paths) > 1))
                    found[str(path)] = own, coverage(texts, reference, language)
            return found

        def known(found: dict[str, tuple[Protocol, Coverage]]) -> None:
            self._known, self.chosen = self._known | found, chosen

        self._person.jobs.run("protocols", read, known)

    @property
    def running(self) -> bool:
        """Whether a recording is under way, or is still closing its file."""
        return self.recording is not None

    @property
    def ready(self) -> bool:
        """Whether recording can start: the person's own source flows, and nothing is pending."""
        jobs = self._person.jobs
        usable = (
            self._source_state.flowing
            and bool(self._source_state.used())
            and not self._source_state.replaying
        )
        pending = any(map(jobs.busy, ("sittings", "protocols", "enrolment")))
        return usable and not (self.running or pending)

    @property
    def unfinished(self) -> StoredSitting | None:
        """The newest sitting, if its last protocol has prompts left."""
        newest = self._sittings.newest
        return newest if newest and newest.left else None

    @property
    def unfinished_round(self) -> bool:
        """Whether what was left unfinished is a round."""
        return bool((stored := self.unfinished) and stored.is_round)

    @property
    def can_redo(self) -> bool:
        """Whether there is a finished take to record again."""
        return (self.recording.last_done if self.recording else self._last_done) is not None

    def start(self) -> None:
        """Record the chosen protocol from its first prompt."""
        if self.ready and self.chosen in self.protocols:
            protocol = self.protocols[self.chosen]
            self._accepted.clear()
            self._begin(protocol.title, protocol.prompts(self._person.setup.now.mode))

    def start_round(self) -> None:
        """Record the next sentences that the person has no take of, or go on with a round."""
        if self.unfinished_round:
            self.resume()
        elif self.ready:
            self._begin_round()

    def resume(self, again: tuple[int, ...] = ()) -> None:
        """Record the prompts numbered `again`, and then those left in the newest sitting.

        On another day, or with other electrodes, they go into a new sitting. A round is then filled
        up, since a few takes are too little to learn a sitting from.
        """
        if not (self.ready and (old := self._sittings.newest)):
            return
        numbers = list(dict.fromkeys([*again, *old.left]))
        if (present := self._sittings.present(self._source_state.channels())).folder == old.folder:
            self._record(old, numbers)
        elif old.is_round and not again:
            self._begin_round(present)
        elif numbers:
            self._begin(old.sitting.protocol, [old.sitting.prompts[k] for k in numbers], present)

    def finish_take(self) -> None:
        """End the take in progress, and go on to the next prompt."""
        if self.recording:
            self.recording.finish_take()

    def again(self) -> None:
        """Abandon the take in progress, and show its prompt anew."""
        if self.recording:
            self.recording.again()

    def redo(self) -> None:
        """Record the last finished take again, resuming if recording is paused."""
        if self.recording:
            self.recording.redo()
        elif self._last_done is not None and self.ready:
            self._accepted.clear()
            self.resume((self._last_done,))

    def pause(self) -> None:
        """End the recording. `resume` goes on from the first prompt without a take."""
        if self.recording:
            self.recording.end("Paused. Nothing is being stored.")

    def wait(self) -> None:
        """Block until the recording's file is complete, after `pause`."""
        if self.recording:
            self.recording.wait()

    def _begin_round(self, into: StoredSitting | None = None) -> None:
        if protocol := self._enrolment.next_round:
            self._accepted.clear()
            self._begin(protocol.title, protocol.prompts(self._person.setup.now.mode), into)

    def _begin(self, title: str, prompts: list[Prompt], into: StoredSitting | None = None) -> None:
        into = into or self._sittings.present(self._source_state.channels())
        first = len(into.sitting.prompts)
        into = self._sittings.put(
            into, prompts=[*into.sitting.prompts, *prompts], protocol=title, protocol_from=first
        )
        self._last_done = None
        self._record(into, into.left)

    def _record(self, into: StoredSitting, numbers: list[int]) -> None:
        source_state, setup = self._source_state, self._person.setup
        aloud = any(into.sitting.prompts[number].mode != "silent" for number in numbers)
        is_simulated_aloud = aloud and source_state.answers
        plan = Plan(
            PREFIX + source_state.name,
            str(into.folder),
            microphone=setup.now.microphone if aloud else None,
            sound_stream=voice_stream(source_state.name) if is_simulated_aloud else None,
        )
        ask = partial(source_state.ask, language=self._person.settings.language)
        self.outcome, self.faulty = "", False
        self.recording = PromptedRecording(
            plan, into, numbers, source_state, setup, ask, self._accepted
        )

    def look(self) -> None:
        """Call this while the screen shows: it reads the protocols of the person's language."""
        language = self._person.settings.language
        if language != self._language:
            self._language = language
            first = ["enrolment", "refit", "words", "spelling", "sentences"]
            names = dict.fromkeys([*(f"{name}-{language}" for name in first), *protocols.shipped()])
            usual = "refit" if usual_kind(Entries.BANK) in self._person.models else "enrolment"
            paths = [protocols.shipped()[name] for name in names]
            self._read(paths, str(protocols.shipped()[f"{usual}-{language}"]))

    def tick(self) -> None:
        """Advance the recording, and read the sitting's takes again once it has closed."""
        if recording := self.recording:
            recording.tick()
            if recording.closed:
                self.recording = None
                self.outcome = recording.outcome
                self.faulty = recording.faulty
                if recording.last_done is not None:
                    self._last_done = recording.last_done
                self._sittings.reread(recording.folder)
                done, total = recording.progress
                if done == total and self._sittings.all[recording.folder].is_round:
                    if not self.faulty:
                        self.outcome = N_("The round is done.")
                    self._round_done(recording.folder)
