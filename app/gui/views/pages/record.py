"""Record: prompts, one after the other."""

from PyQt6.QtCore import Qt

from emgvoice.app.gui.i18n import translator
from emgvoice.app.gui.state.app_state import AppState, ProfileState
from emgvoice.app.gui.views.dialogs.files import ask_for_file
from emgvoice.app.gui.views.pages.rounds import RoundsCard
from emgvoice.app.gui.views.widgets.controls import (
    Bar,
    Button,
    Check,
    Choice,
    Label,
    card,
    column,
    form,
    group,
    row,
    with_device,
)
from emgvoice.app.gui.views.widgets.page import Page
from emgvoice.app.gui.views.widgets.plots import Traces
from emgvoice.app.recording.protocols import duration_s
from emgvoice.dsp.messages import N_

_MODES = {"silent": N_("Mouth silently"), "whispered": N_("Whisper"), "audible": N_("Speak aloud")}


class RecordPage(Page):
    """The choice of protocol and mode, and then each prompt above the live traces."""

    def __init__(self, app_state: AppState, profile_state: ProfileState) -> None:
        super().__init__("Record")
        self._app_state = app_state
        self._profile_state = profile_state
        record = profile_state.record
        setup = profile_state.person.setup
        self.protocol = Choice("Prompts", lambda name: setattr(record, "chosen", name))
        self.mode = Choice("Mode", lambda mode: setup.change(mode=mode))
        self.microphone = Choice("Microphone", lambda name: setup.change(microphone=name))
        self._form = form(self.protocol, self.mode, self.microphone)
        self.about = Label(role="quiet")
        self.own = Button("Load your own…", lambda: ask_for_file(self, "Prompts", record.load))
        self.start = Button("Start recording", record.start, "main")
        self.choices = card(
            "What to record", self._form, self.about, row(self.start, self.own, None)
        )

        self.state, self.prompt = Label(role="heading"), Label(role="huge")
        self.prompt.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.bar = Bar("Prompts done")
        self.outcome = Label(role="quiet")
        self.fault = Label(role="bad")
        self.hands_free = Check("Hands-free", lambda on: setup.change(hands_free=on))
        self.done = Button("Next", record.finish_take, "main")
        self.again = Button("Again", record.again)
        self.pause = Button("Pause", record.pause)
        self.resume = Button("Go on", record.resume, "main")
        self.redo = Button("Redo last", record.redo)
        self.next = Button("Next: Train", lambda: app_state.go("train"))
        buttons = row(self.done, self.resume, self.again, self.redo, self.pause, None, self.next)
        top = row((self.state, 1), self.hands_free)
        stage = column(top, self.bar, (self.prompt, 1), self.outcome, self.fault, buttons)
        self.traces = Traces("Muscle signals")
        self.rounds = RoundsCard(app_state, profile_state, tells_training=True)
        offers = self.beside((self.choices, 1), (self.rounds.frame, 1))
        self.hold(offers, (group(stage, "card"), 3), (self.traces, 1))
        self._described: object = None

    def refresh(self) -> None:
        profile_state = self._profile_state
        record = self._profile_state.record
        source_state = self._profile_state.source_state
        record.look()
        tr = translator(self._app_state.language)
        recording, unfinished = record.recording, record.unfinished
        began = bool(recording) and self.choices.isVisible()
        ended = not recording and self.choices.isHidden()
        self.choices.setVisible(not recording)
        self.rounds.frame.setVisible(not recording)
        if not recording:
            self._refresh_choices()
            self.rounds.refresh()
        self.hands_free.setChecked(profile_state.person.setup.now.hands_free)
        source = recording or record
        self.outcome.tell("" if source.faulty else tr(source.outcome))
        self.fault.tell(tr(source.outcome) if source.faulty else "")
        for button in (self.done, self.again, self.pause):
            button.setVisible(bool(recording))
            button.setEnabled(bool(recording and not recording.ending))
        self.resume.setVisible(bool(unfinished and not recording))
        self.resume.setEnabled(record.ready)
        self.redo.setVisible(record.can_redo or bool(recording))
        self.redo.setEnabled(record.can_redo and (record.ready or self.pause.isEnabled()))
        self.next.setVisible(not recording and bool(profile_state.sittings.with_takes()))
        if recording:
            prompt, (done, total) = recording.prompt, recording.progress
            steps = [f"● Recording {min(done + 1, total)} of {total}"]
            steps += [prompt.block, tr(_MODES.get(prompt.mode, ""))] if prompt else []
            self.state.setText("  ·  ".join(filter(None, steps)))
            self.prompt.setText(
                prompt.text if prompt else "" if recording.outcome else tr("Relax your face…")
            )
        else:
            total = unfinished.sitting.protocol_length if unfinished else 1
            done = total - len(unfinished.left) if unfinished else 0
            left = (
                f": {done} of {total} done in {unfinished.sitting.protocol}" if unfinished else ""
            )
            self.state.setText(f"Not recording{left}")
            self.prompt.setText("")
            if not (source_state.flowing or record.outcome):
                self.outcome.tell("No signal. Connect an amplifier under Fit.")
        self.bar.fill(done / total)
        self.traces.draw(source_state.traces, *source_state.shown())
        if began:
            self.done.setFocus()
            self.reveal(self.prompt)
        elif ended and profile_state.train.is_figure_due:
            self.reveal(self.rounds.frame)

    def _refresh_choices(self) -> None:
        record, setup = self._profile_state.record, self._profile_state.person.setup.now
        protocols, covered = record.protocols, record.coverage
        self.protocol.offer({name: own.title for name, own in protocols.items()}, record.chosen)
        self.mode.offer(_MODES, setup.mode)
        present = self._app_state.sound.now.microphones
        titles = with_device(present, setup.microphone, "System default", "not connected")
        self.microphone.offer(titles, setup.microphone)
        self.start.setEnabled(record.ready and record.chosen in protocols)
        own = protocols.get(record.chosen)
        if own and covered and self._described != (own, setup.mode):
            self._described, prompts = (own, setup.mode), own.prompts(setup.mode)
            self._form.setRowVisible(self.microphone, any(p.mode != "silent" for p in prompts))
            seconds = duration_s(prompt.text for prompt in prompts)
            self.about.setText(
                f"{own.about} {len(prompts)} prompts, about {seconds / 60 + 0.5:.0f} min. They "
                f"hold {covered.sounds:.0%} of the language's sounds, and {covered.pairs:.0%} of "
                "its steps from one sound to the next.".strip()
            )
