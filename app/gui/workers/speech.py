"""All that sounds: the engine, typed text, takes under review, and the alarm."""

import logging
import sys
import threading
import time
from contextlib import closing
from functools import partial

import numpy as np

from emgvoice.app.gui.workers.link import Link
from emgvoice.app.gui.workers.messages import DesiredSpeechState, Sound, SpeechReport, Take
from emgvoice.app.gui.workers.take_sound import converted, original
from emgvoice.app.inference.synthetic_voice import SyntheticVoice
from emgvoice.app.live.controller import Controller
from emgvoice.app.live.engines.base import Engine
from emgvoice.app.live.engines.conversation import Event
from emgvoice.app.live.engines.text import TextEngine
from emgvoice.app.live.speakers import Speakers
from emgvoice.app.profile.settings import Settings
from emgvoice.drivers.audio import devices
from emgvoice.drivers.system import sleep
from emgvoice.drivers.system.background import TaskQueue
from emgvoice.dsp.errors import EmgvoiceError

log = logging.getLogger(__name__)

_REPORT_S = 0.04
_RETRY_S = 1.0
_SLEPT_S = 10.0


def serve(link: Link) -> None:
    # Synthesis and reporting may keep the interpreter from the audio callback for this long.
    sys.setswitchinterval(0.0005)
    with closing(SpeechService()) as service:
        watch = sleep.SleepWatch(_SLEPT_S)
        while not link.closed.is_set():
            command = link.command(_REPORT_S)
            if watch.has_slept():  # typed text that was waiting its turn is stale
                service.hush()
            if isinstance(command, DesiredSpeechState):
                service.wish(command)
            elif command:
                getattr(service, command.method)(*command.arguments)
            service.follow_wish()
            link.send(service.speech())
            if sound := service.sound():
                link.send(sound)


class SpeechService:
    def __init__(self) -> None:
        self._outputs = Speakers()
        self._controller = Controller(self._outputs, self._prepare)
        self._voice_line, self._alarm_line, self._lister = TaskQueue(), TaskQueue(), TaskQueue()
        self._wish, self._wishes = DesiredSpeechState(), 0
        # Whether the engine was started for this wish, and when it may start again after a failure.
        self._serving = False
        self._retry_at = 0.0
        self._voice: tuple[Settings, SyntheticVoice] | None = None
        self._said, self._missed, self._spoken = "", False, 0
        self._speakers: tuple[str, ...] = ()
        self._microphones: tuple[str, ...] = ()

    def wish(self, wish: DesiredSpeechState) -> None:
        before, self._wish, self._wishes = self._wish, wish, self._wishes + 1
        self._controller.set_muted(wish.muted)
        if (wish.request, wish.revision) != (before.request, before.revision):
            self._controller.stop()
            self._serving, self._retry_at, self._controller.error = False, 0.0, ""
        if self._voice is None or wish.settings != before.settings:
            self._lister.add(lambda _: self._synthetic_voice())

    def follow_wish(self) -> None:
        """An engine that has failed is started again: the person may be unable to."""
        controller, request = self._controller, self._wish.request
        if controller.running:
            self._retry_at = time.monotonic() + _RETRY_S * self._serving
        elif request and time.monotonic() >= self._retry_at and not self._ended:
            self._serving = True
            controller.start(request)

    @property
    def _ended(self) -> bool:
        return self._serving and not (self._controller.running or self._controller.error)

    def speech(self) -> SpeechReport:
        controller, engine = self._controller, self._controller.engine
        current = engine if self._serving else None
        talk = current.conversation if isinstance(current, TextEngine) else None
        return SpeechReport(
            wishes=self._wishes,
            state=controller.state if self._serving else "Stopped",
            error=controller.error,
            ended=self._ended,
            said=self._said,
            spelt=talk.spelt if talk else "",
            offers=talk.offers if talk else (),
            missed=self._missed and talk is not None,
            spoken=self._spoken if current else 0,
            advice=current.status.advice if current else "",
            seconds=current.status.seconds if current else 0.0,
            playing=self._voice_line.busy,
            alarm=self._alarm_line.busy,
            delay_ms=current.delay_ms(hops=50) if current else None,
            underruns=current.output.underruns if current else 0,
            dropped_samples=current.status.dropped_samples if current else 0,
            speakers=self._speakers,
            microphones=self._microphones,
        )

    def sound(self) -> Sound | None:
        if not (engine := self._controller.engine) or not (recent := engine.status.recent):
            return None
        return Sound(np.concatenate([recent.popleft() for _ in range(len(recent))]))

    def close(self) -> None:
        for part in (self._voice_line, self._alarm_line, self._lister, self._controller):
            part.close()
        self._outputs.hush()
        self._outputs.close()

    def _prepare(self, engine: Engine) -> None:
        self._missed, self._spoken = False, 0
        if isinstance(engine, TextEngine):
            engine.conversation.report = self._note

    def _note(self, event: Event) -> None:
        self._missed = event.kind == "missed"
        if event.kind == "said":
            self._spoken += 1
            if not (self._wish.request and self._wish.request.rehearsal):
                self._said = event.texts[0]

    def _synthetic_voice(self) -> SyntheticVoice:
        settings, voice = self._wish.settings, self._voice
        if voice is None or voice[0] != settings:
            self._voice = voice = settings, SyntheticVoice(settings)
        return voice[1]

    # What follows is called by name, through `Do`.

    def say(self, text: str) -> None:
        self._said, self._missed = text, False
        self.preview(text)

    def preview(self, text: str) -> None:
        def work(stop: threading.Event) -> None:
            self._outputs.say(text, self._synthetic_voice()(text), self._wish.speaker, stop)

        self._voice_line.add(work)

    def hear(self, take: Take, way: str, channels: list[str] | None) -> None:
        """`way` is a model's name, or empty for what the microphone heard."""

        def work(stop: threading.Event) -> None:
            sound = (
                converted(take, way, channels, self._synthetic_voice()) if way else original(take)
            )
            self._outputs.play(sound, self._wish.speaker, stop)

        self.hush()
        self._voice_line.add(work)

    def hush(self) -> None:
        self._voice_line.hush()
        self._outputs.hush()

    def alarm(self, on: bool) -> None:
        self._alarm_line.hush()
        if on:
            self._alarm_line.add(partial(self._outputs.ring, self._wish.speaker))

    def choose(self, text: str) -> None:
        if isinstance(engine := self._controller.engine, TextEngine):
            engine.choose(text)

    def hold(self, held: bool) -> None:
        if isinstance(engine := self._controller.engine, TextEngine):
            engine.hold(held)

    def find_devices(self) -> None:
        self._lister.add(lambda _: self._list())

    def forget(self) -> None:
        """Another person has come."""
        self.hush()
        self._said, self._voice = "", None

    def _list(self) -> None:
        try:
            self._speakers = tuple(device.name for device in devices.present())
            self._microphones = tuple(device.name for device in devices.present(listening=True))
        except EmgvoiceError as error:
            log.warning("%s", error)
