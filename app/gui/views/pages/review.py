"""Review: the takes that are stored."""

from functools import partial

from emgvoice.app.gui.state.app_state import Desk, Seat
from emgvoice.app.gui.views.widgets.controls import Button, Choice, Label, column, form, group, row
from emgvoice.app.gui.views.widgets.lists import Cell, Table
from emgvoice.app.gui.views.widgets.page import Page
from emgvoice.app.gui.views.widgets.plots import Spectrogram, Traces
from emgvoice.app.gui.views.widgets.theme import status_colour
from emgvoice.drivers.datasets.sitting import Recorded


class ReviewPage(Page):
    def __init__(self, desk: Desk, seat: Seat) -> None:
        super().__init__("Review")
        self._seat, review = seat, seat.review
        self.sitting = Choice("Sitting", lambda folder: setattr(review, "chosen", folder))
        self.replay = Button("Replay as a device", self._replay)
        self.takes = Table("Takes", ("Take", "Mode", "Check"), (0, 90, 120))
        self.text, self.check = Label(role="heading"), Label(role="quiet")
        self.traces, self.spectrogram = (
            Traces("Muscle signals", 160),
            Spectrogram("Spectrogram", 130),
        )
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
        if shelved := self._seat.review.sitting:
            self._seat.feed.replay(shelved.folder)

    def refresh(self) -> None:
        seat, review = self._seat, self._seat.review
        shelved = review.sitting
        self.empty.setVisible(not shelved)
        self.content.setVisible(bool(shelved))
        if not shelved:
            return
        self.sitting.offer({s.folder: s.title for s in seat.sittings.with_takes()}, shelved.folder)
        self.replay.setEnabled(not seat.record.running)
        excluded, checks = set(shelved.sitting.excluded), review.checks()
        rows = [_row(take, checks[k], take.name in excluded) for k, take in shelved.takes.items()]
        self.takes.put(rows, choosing=True)
        review.number = list(shelved.takes)[self.takes.row]
        review.look()
        take, shown = shelved.takes[review.number], review.shown
        self.text.setText(take.prompt.text)
        simulated = " Simulated signal." * bool(shown and shown.simulated)
        self.check.setText(f"{checks[take.number].rstrip('…')}.{simulated}".lstrip("."))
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


def _row(take: Recorded, check: str, excluded: bool) -> list[Cell]:
    if excluded:
        return [
            (text, status_colour("")) for text in (take.prompt.text, take.prompt.mode, "Excluded")
        ]
    status = {"Good": "ok", "…": ""}.get(check, "faulty")
    return [take.prompt.text, take.prompt.mode, (check, status_colour(status))]
