"""Speak: what should be sounding, and what to tell the person about it."""

import random
from dataclasses import replace
from functools import partial

from emgvoice.app.gui.i18n import translated
from emgvoice.app.gui.state.source import SourceState
from emgvoice.app.gui.state.speech import SpeechClient
from emgvoice.app.gui.state.stored.autosaved import AutosavedSettings, Preferences
from emgvoice.app.gui.state.stored.person import Person
from emgvoice.app.gui.workers.messages import RECORDING, DesiredSpeechState
from emgvoice.app.live.request import Request
from emgvoice.app.profile.models import load_model
from emgvoice.drivers.audio.devices import is_for_calls
from emgvoice.drivers.lsl.discovery import PREFIX
from emgvoice.models.decoding.spelling import plain_words

# Way of speaking: its name, and the model that it needs.
WAYS = {
    "phrases": ("Phrases", "phrases"),
    "sentences": ("Sentences", "sentences"),
    "words": ("Words", "words"),
    "spelling": ("Spelling", "words"),
    "voice": ("Direct voice", "voice"),
}
DELAYS = {
    "instant": "At once",
    "clear": "Clearer",
    "sentence": "By sentence",
}
LONGEST_TYPED = 1000
# A desktop has other work than speech, and a little delay is better than a click.
_MARGIN_S = 0.03


class SpeakState:
    def __init__(
        self,
        person: Person,
        source_state: SourceState,
        sound: SpeechClient,
        preferences: AutosavedSettings[Preferences],
    ) -> None:
        self._person, self._source_state, self._sound = person, source_state, sound
        self._preferences = preferences
        # Listening without a sound, to count what would have been said.
        self.rehearsing = False
        self.held = False
        # What a demo adds to the request: a file to write, and a time to end.
        self.preset = Request(None, person.folder)
        self.is_demo = False
        # A stream's name, and the channels of it that are in use.
        self._channels: tuple[str, list[str]] = "", []
        self.said = ""

    @property
    def on(self) -> bool:
        return self._preferences.now.speaking

    @property
    def muted(self) -> bool:
        return self._preferences.now.muted

    @property
    def model(self) -> str:
        return WAYS[self._person.setup.now.way][1]

    @property
    def push_to_talk(self) -> bool:
        return self._person.setup.now.push_to_talk and self.waits_for_the_end

    @property
    def waits_for_the_end(self) -> bool:
        return self.model != "voice" or self._person.settings.delay == "sentence"

    @property
    def in_a_call(self) -> bool:
        """Whether speech goes into another program, and not into the room."""
        return is_for_calls(self._speaker)

    @property
    def _speaker(self) -> str | None:
        return self.preset.speaker or self._person.setup.now.speaker or None

    @property
    def obstacle(self) -> str:
        """Why mouthing cannot be heard yet."""
        if self.model not in self._person.models:
            return (
                "This way of speaking is not trained yet. Record first, then train. You can type."
            )
        if not self._source_state.name:
            return "No amplifier is set up. Choose one under Fit. You can type."
        return ""

    @property
    def state(self) -> str:
        now = self._sound.now
        if now.playing:
            return "Speaking"
        if not self.on or self.rehearsing:
            return "Stopped"
        if self.obstacle:
            return "Not working"
        if now.state in ("Stopped", "Connecting…"):
            return "Not working" if self.error else "Connecting…"
        waiting = now.state == "Listening" and self.push_to_talk and not self.held
        return "Ready" if waiting else now.state

    @property
    def error(self) -> str:
        if self.obstacle or not (self.on or self.rehearsing):
            return "" if self.on else self._sound.now.error
        return self._source_state.problem or self._sound.now.error

    @property
    def awaits_replay(self) -> bool:
        return self.is_demo and self.state == "Connecting…"

    def toggle(self) -> None:
        self.switch(not (self.on or self.obstacle))

    def switch(self, on: bool) -> None:
        self.rehearsing = False
        self._preferences.change(speaking=on)
        if not on:
            self._sound.do("hush")

    def toggle_mute(self) -> None:
        """Muting cuts what is sounding. What is typed or tapped afterwards is meant, and sounds."""
        self._preferences.change(muted=not self.muted)
        if self.muted:
            self._sound.do("hush")

    def hold(self, held: bool) -> None:
        if held != self.held and (self.push_to_talk or not held):
            self.held = held
            self._sound.do("hold", held)

    def choose(self, number: int) -> None:
        if number < len(offers := self._sound.now.offers):
            self._sound.do("choose", offers[number])

    def say(self, text: str) -> None:
        if text := " ".join(text.split())[:LONGEST_TYPED]:
            self._sound.do("say", text)

    def repeat(self) -> None:
        self.say(self.said)

    def toggle_alarm(self) -> None:
        self._sound.do("alarm", not self._sound.now.alarm)

    def prompt_simulated(self) -> None:
        """Have the simulated speaker mouth something that it could be understood in."""
        person = self._person

        def ask(texts: list[str]) -> None:
            text, language = random.choice(texts), person.settings.language
            self._source_state.ask(text, language)
            person.jobs.tell(f"{translated(language, 'The simulated speaker mouths:')} {text}")

        def words(spelling: bool) -> list[str]:
            known = list(load_model(person.folder, "words").vocabulary)
            return known if spelling else plain_words(known) or known

        if self.model == "words":
            person.jobs.run("words", partial(words, person.setup.now.way == "spelling"), ask)
        elif person.bank:
            ask(person.bank)

    def tick(self, *, held_back: bool, fitted: bool) -> None:
        """Prompts that are being mouthed, while `held_back`, are not to be spoken.

        A person who was never `fitted` here has models that remember their own channels.
        """
        person, now = self._person, self._sound.now
        if self._sound.is_current:
            self.said = now.said or self.said
            if now.ended and self.on:
                self.switch(False)
        muted = (self.muted and not self.rehearsing) or held_back
        speaker = self._speaker
        request = self._request(speaker, fitted)
        self._sound.wish(
            DesiredSpeechState(request, muted, speaker, person.settings, person.revision)
        )

    def _request(self, speaker: str | None, fitted: bool) -> Request | None:
        person, source_state = self._person, self._source_state
        if not (self.on or self.rehearsing) or self.obstacle:
            return None
        channels = None
        if not self.is_demo:
            if source_state.monitor and source_state.monitor.layout:
                self._channels = source_state.name, list(source_state.channels().values())
            if self._channels[0] != source_state.name:
                return None
            fits = len(self._channels[1]) == person.models[self.model].channels
            if fits and fitted and source_state.source.kind != RECORDING:
                channels = self._channels[1]
        return replace(
            self.preset,
            source=PREFIX + source_state.name,
            speaker=speaker,
            channels=channels,
            model=self.model,
            push_to_talk=self.push_to_talk and not self.rehearsing,
            spelling=person.setup.now.way == "spelling",
            rehearsal=self.rehearsing,
            margin_s=_MARGIN_S,
        )
