"""Train or refit, and what came of it."""

from functools import partial

from emgvoice.app.gui.i18n import translator
from emgvoice.app.gui.state.app_state import AppState, ProfileState
from emgvoice.app.gui.state.screens.train import MODELS
from emgvoice.app.gui.views.pages.rounds import RoundsCard
from emgvoice.app.gui.views.widgets.controls import (
    Bar,
    Button,
    Choice,
    Label,
    card,
    column,
    form,
    row,
)
from emgvoice.app.gui.views.widgets.page import Page
from emgvoice.app.kinds import VOICE


class TrainPage(Page):
    """Starts a training, shows each model's result, and counts false alarms at rest."""

    def __init__(self, app_state: AppState, profile_state: ProfileState) -> None:
        super().__init__("Train")
        self._tr = translator(app_state.language)
        self._app_state, self._profile_state, train = app_state, profile_state, profile_state.train
        self.sitting = Choice("Sitting", lambda folder: setattr(train, "chosen", folder))
        self.start = Button("Train", lambda: train.start(), "main large")
        self.refit = Button("Refit", lambda: train.start(refit=True), "large")
        self.cancel = Button("Cancel", train.cancel, "large")
        self.next = Button("Next: Speak", lambda: app_state.go("speak"))
        self.bar, self.state, self.error = Bar("Training"), Label(role="quiet"), Label(role="bad")
        buttons = row((self.start, 1), self.refit, self.cancel, None, self.next)
        self.results = {model: Label() for model in MODELS}
        self.restores = {
            m: Button("Restore the one before", partial(train.restore, m)) for m in MODELS
        }
        models = []
        for model, title in MODELS.items():
            self.restores[model].setAccessibleName(f"Restore the {title.lower()} before")
            top = row((Label(title, "heading"), 1), self.restores[model])
            models.append(card("", column(top, self.results[model])))
        self.count = Button("", self._toggle_count)
        self.counted = Label()
        self.missing = Label(role="doubtful")
        self.rounds = RoundsCard(app_state, profile_state, tells_training=False)
        self.hold(
            card(
                "Learn from a sitting",
                form(self.sitting),
                buttons,
                self.bar,
                self.state,
                self.error,
                self.missing,
            ),
            self.rounds.frame,
            *models,
            card("False alarms", self.counted, row(self.count, None)),
            None,
        )
        self._count = ""

    def _toggle_count(self) -> None:
        self._profile_state.speak.rehearsing = not self._profile_state.speak.rehearsing

    def refresh(self) -> None:
        profile_state, train = self._profile_state, self._profile_state.train
        titles = {each.folder: each.title for each in profile_state.sittings.with_takes()}
        self.sitting.offer(titles, train.sitting and train.sitting.folder)
        self.sitting.setEnabled(train.ready)
        self.start.setEnabled(train.ready and not profile_state.record.running)
        self.refit.setEnabled(self.start.isEnabled() and bool(profile_state.person.models))
        self.cancel.setVisible(train.running)
        self.next.setVisible(bool(profile_state.person.models))
        self.bar.setVisible(train.running)
        self.bar.fill(train.progress.share)
        self.state.tell(train.state)
        self.error.tell(self._tr(train.error))
        self.missing.tell(self._tr(train.missing))
        self.rounds.refresh()
        for model in MODELS:
            trained = profile_state.person.models.get(model)
            usual = "Trained." + " (Simulated)" * trained.simulated if trained else "Not trained."
            self.results[model].setText(self._tr(train.results.get(model)) or usual)
            self.restores[model].setVisible(bool(trained and trained.has_previous))
            self.restores[model].setEnabled(not train.running)
        self._refresh_count()

    def _refresh_count(self) -> None:
        speak, now = self._profile_state.speak, self._app_state.sound.now
        self.count.caption("Stop counting" if speak.rehearsing else "Start counting")
        self.count.setEnabled(speak.rehearsing or not (speak.obstacle or speak.model == VOICE))
        if speak.rehearsing and self._app_state.sound.is_current and now.seconds >= 1:
            minutes, seconds = divmod(int(now.seconds), 60)
            self._count = (
                f"{now.spoken} would have been spoken in {minutes}:{seconds:02} minutes: "
                f"{3600 * now.spoken / now.seconds:.0f} an hour."
            )
        self.counted.setText(
            (speak.rehearsing and self._tr(speak.error))
            or self._count
            or "Rest, swallow and look around for a few minutes, without mouthing. Nothing sounds, "
            "and whatever would have been spoken is counted."
        )
