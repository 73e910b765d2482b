"""Review: the takes that are stored."""

from functools import partial

from PyQt6.QtGui import QColor

from emgvoice.app.gui.state.app_state import AppState, ProfileState
from emgvoice.app.gui.state.screens.review import TakeCheck
from emgvoice.app.gui.views.widgets.controls import Button, Choice, Label, column, form, group, row
from emgvoice.app.gui.views.widgets.lists import Cell, Table
from emgvoice.app.gui.views.widgets.page import Page
from emgvoice.app.gui.views.widgets.plots import Spectrogram, Traces
from emgvoice.app.gui.views.widgets.theme import colours, status_colour
from emgvoice.drivers.datasets.sitting import Recorded


class ReviewPage(Page):
    """Lists a sitting's takes with their checks, and draws and plays the chosen one."""

    def __init__(self, app_state: AppState, profile_state: ProfileState) -> None:
        super().__init__("Review")
        self._profile_state, review = profile_state, profile_state.review
        self.sitting = Choice("Sitting", lambda folder: setattr(review, "chosen", folder))
        self.replay = Button("Replay as a device", self._replay)
        self.takes = Table("Takes", ("Take", "Mode", "Check"), (0, 90, 120))
        self.text, self.check = Label(role="heading"), Label(role="quiet")
        self.traces = Traces("Muscle signals", 160)
        self.spectrogram = Spectrogram("Spectrogram", 130)
        self.kind = Label(role="quiet")
        self.original = Button("Hear original", partial(review.hear, converted=False))
        self.converted = Button("Hear converted", partial(review.hear, converted=True))
        self.exclude = Button("", review.toggle_excluded)
        buttons = row(self.original, self.converted, self.exclude, None)
        parts = self.text, self.check, buttons, (self.traces, 3), self.kind, (self.spectrogram, 2)
        listing = column(row((form(self.sitting), 1), self.replay), self.takes)
        self.content = group(self.beside((listing, 1), (group(column(*parts), "card"), 1)))
        self.content.setProperty("is_group", False)
        self.empty = Label(
            "Nothing is recorded yet. Takes appear here after Record.", "quiet large"
        )
        self.hold((self.empty, 1), (self.content, 1))

    def _replay(self) -> None:
        if stored := self._profile_state.review.sitting:
            self._profile_state.source_state.replay(stored.folder)

    def refresh(self) -> None:
        profile_state, review = self._profile_state, self._profile_state.review
        stored = review.sitting
        self.empty.setVisible(not stored)
        self.content.setVisible(bool(stored))
        if not stored:
            return
        self.sitting.offer(
            {s.folder: s.title for s in profile_state.sittings.with_takes()}, stored.folder
        )
        self.replay.setEnabled(not profile_state.record.running)
        excluded, checks = set(stored.sitting.excluded), review.checks()
        rows = [_row(take, checks[k], take.name in excluded) for k, take in stored.takes.items()]
        self.takes.put(rows, choosing=True)
        review.number = list(stored.takes)[self.takes.row]
        review.look()
        take, shown = stored.takes[review.number], review.shown
        self.text.setText(take.prompt.text)
        simulated = " Simulated signal." * bool(shown and shown.simulated)
        check = checks[take.number]
        self.check.setText(f"{check.words}.{simulated}" if check else simulated)
        self.original.setEnabled(bool(shown and shown.has_sound))
        self.converted.setEnabled(bool(review.converter))
        self.exclude.caption("Include" if take.name in excluded else "Exclude")
        if shown:
            self.kind.setText(f"Spectrogram of the {'sound' if shown.has_sound else 'muscles'}")
            self.traces.draw(shown.traces, range(len(shown.labels)), shown.labels)
            self.spectrogram.draw(shown.spectra_db, shown.seconds, shown.top_hz)
        else:
            self.traces.draw(None, (), ())
            self.spectrogram.draw(None)


def _row(take: Recorded, check: TakeCheck | None, excluded: bool) -> list[Cell]:
    if excluded:
        return [
            (text, status_colour(None)) for text in (take.prompt.text, take.prompt.mode, "Excluded")
        ]
    cell = "…", status_colour(None)
    if check:
        cell = check.words, QColor(colours().good if check.is_good else colours().bad)
    return [take.prompt.text, take.prompt.mode, cell]
