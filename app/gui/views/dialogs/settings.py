"""The settings: the synthetic voice, the speaker, and how the window is used."""

from functools import partial
from typing import Any

from PyQt6.QtWidgets import QWidget

from emgvoice.app.gui.i18n import translator
from emgvoice.app.gui.state import launcher
from emgvoice.app.gui.state.app_state import AppState, ProfileState
from emgvoice.app.gui.views.dialogs.base import Dialog
from emgvoice.app.gui.views.widgets.controls import (
    Button,
    Check,
    Choice,
    Label,
    card,
    form,
    row,
    with_device,
)
from emgvoice.app.gui.workers.messages import FindDevices, Say
from emgvoice.drivers.audio import pulse
from emgvoice.drivers.desktop import entries
from emgvoice.drivers.downloads import voices
from emgvoice.dsp.messages import N_
from emgvoice.models.lexicon.pronunciation import LANGUAGES

_RATES = {rate: f"{rate:.0%}" for rate in (0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5)}
_PITCHES = {float(step): f"{step:+}" if step else "0" for step in range(-6, 7)}
_CAUTION = {0.6: N_("Speak sooner"), 0.8: N_("Balanced"), 0.95: N_("Speak only when very sure")}
_THEMES = {"system": N_("As the system"), "light": N_("Light"), "dark": N_("Dark")}
_SCANS = {0: N_("Off"), 700: "0.7 s", 1000: "1 s", 1500: "1.5 s", 2500: "2.5 s", 4000: "4 s"}
_KEYS = N_("F5 start or stop, F6 repeat, F7 alarm, F8 mute, F9 push to talk, F1 to F3 choose.")


class SettingsDialog(Dialog):
    """Saves each choice as it is made. It closes when the language changes."""

    def __init__(self, parent: QWidget, app_state: AppState, profile_state: ProfileState) -> None:
        tr = self._tr = translator(app_state.language)
        super().__init__(parent, tr("Settings"))
        self._app_state = app_state
        self._person = profile_state.person
        self._language = app_state.language
        person, preferences = profile_state.person, app_state.preferences

        def setting(name: str, title: str) -> Choice:
            return Choice(title, lambda value: person.change_settings(**{name: value}))

        self.speaker = Choice(tr("Speaker"), lambda name: person.setup.change(speaker=name))
        self.voice, self.rate = setting("voice", tr("Voice")), setting("speech_rate", tr("Pace"))
        self.pitch = setting("pitch", tr("Pitch"))
        self.language = setting("language", tr("Language"))
        self.caution = setting("confidence", tr("Caution"))
        self.learn = Check(
            tr("Learn from the choices I make"), lambda on: person.change_settings(learn=on)
        )
        self.preview = Button(
            tr("Try the voice"),
            lambda: app_state.sound.send(Say(tr("This is how I sound."), is_preview=True)),
        )
        self.download = Button("", self._download)
        self.call_hint = Label(role="quiet")
        self.theme = Choice(tr("Colours"), lambda theme: preferences.change(theme=theme))
        self.scan = Choice(tr("Single switch"), lambda ms: preferences.change(scan_ms=ms))
        self.global_keys = Check(
            tr("F8 and F9 also work in other programs"),
            lambda on: preferences.change(global_keys=on),
        )
        self.keys_hint = Label(role="quiet")
        self.at_login = Check(tr("Start at login"), self._start_at_login)
        self.at_login.setChecked(entries.place(at_login=True).exists())
        self._installed = list(voices.installed())
        app_state.sound.send(FindDevices())
        self.hold(
            (640, 740),
            card(
                tr("Sound"),
                form(self.speaker, self.voice, self.rate, self.pitch),
                self.call_hint,
                row(self.preview, self.download, None),
            ),
            card(tr("Understanding"), form(self.language, self.caution), self.learn),
            card(
                tr("Window"),
                form(self.theme, self.scan),
                self.global_keys,
                self.keys_hint,
                self.at_login,
            ),
            foot=(None, Button(tr("Close"), self.accept)),
        )

    def _download(self) -> None:
        name, person = voices.default_name(self._person.settings.language), self._person

        def chosen(_: object) -> None:
            self._installed.append(name)
            person.change_settings(voice=name)

        self._app_state.jobs.run("download", partial(voices.download, name), chosen, slow=True)

    def _start_at_login(self, on: bool) -> None:
        work = partial(launcher.add if on else entries.remove, at_login=True)
        self._app_state.jobs.run("saving", work)

    def refresh(self) -> None:
        tr, app_state, settings = self._tr, self._app_state, self._person.settings
        if app_state.language != self._language:
            self.accept()
            return

        def offer(choice: Choice, titles: dict[Any, str], value: object) -> None:
            """Fill a choice with translated titles. A value set from the command line shows too."""
            known = {key: tr(title) for key, title in titles.items()}
            choice.offer(known if value in known else known | {value: str(value)}, value)

        speaker, own = self._person.setup.now.speaker, settings.language
        present = app_state.sound.now.speakers
        speakers = with_device(present, speaker, N_("System default"), tr("not connected"))
        offer(self.speaker, speakers, speaker)
        self.call_hint.tell(
            tr("In the call, choose the microphone named emgvoice.") * (speaker == pulse.NAME)
        )
        natural = {name: name for name in self._installed if name.startswith(own)}
        offer(
            self.voice,
            {"auto": N_("The best at hand"), "espeak": N_("Robotic")} | natural,
            settings.voice,
        )
        offer(self.rate, _RATES, settings.speech_rate)
        offer(self.pitch, _PITCHES, settings.pitch)
        offer(self.language, LANGUAGES, own)
        offer(self.caution, _CAUTION, settings.confidence)
        offer(self.theme, _THEMES, app_state.preferences.now.theme)
        offer(self.scan, _SCANS, app_state.preferences.now.scan_ms)
        self.learn.setChecked(settings.learn)
        self.global_keys.setChecked(app_state.preferences.now.global_keys)
        self.keys_hint.setText(f"{tr(_KEYS)} {tr(app_state.keys.obstacle)}")
        busy = app_state.jobs.busy("download")
        self.download.caption(tr("Downloading…") if busy else tr("Download a natural voice"))
        self.download.setEnabled(not busy)
        self.download.setVisible(not natural)
