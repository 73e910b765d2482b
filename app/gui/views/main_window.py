"""The window: tabs, messages, and whichever screen is chosen."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PyQt6.QtCore import QByteArray, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QGuiApplication, QKeySequence, QShortcut, QShowEvent
from PyQt6.QtWidgets import QApplication, QStackedWidget, QWidget

from emgvoice.app.gui.i18n import for_window, translated
from emgvoice.app.gui.state.app_state import Desk
from emgvoice.app.gui.views.access.scanner import Scanner
from emgvoice.app.gui.views.access.shortcuts import Shortcuts
from emgvoice.app.gui.views.pages.fit import FitPage
from emgvoice.app.gui.views.pages.profiles import ProfilesPage
from emgvoice.app.gui.views.pages.record import RecordPage
from emgvoice.app.gui.views.pages.review import ReviewPage
from emgvoice.app.gui.views.pages.speak import SpeakPage
from emgvoice.app.gui.views.pages.train import TrainPage
from emgvoice.app.gui.views.widgets import theme
from emgvoice.app.gui.views.widgets.controls import Button, Label, column, group, row
from emgvoice.app.gui.views.widgets.page import Page

REFRESH_MS = 33
PAGES: dict[str, Callable[[Desk, Any], Page]] = {
    "speak": SpeakPage,
    "fit": FitPage,
    "record": RecordPage,
    "train": TrainPage,
    "review": ReviewPage,
    "profiles": ProfilesPage,
}
_BREATH_MS = 3
_SIZE = 1180, 800


class MainWindow(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk, self.scanner = desk, Scanner(self)
        self._shortcuts = Shortcuts(desk, self.scanner)
        self.tabs = {name: Button("", partial(desk.go, name), "tab") for name in PAGES}
        for number, (name, tab) in enumerate(self.tabs.items(), 1):
            tab.setCheckable(True)
            QShortcut(QKeySequence(f"Ctrl+{number}"), self).activated.connect(
                partial(desk.go, name)
            )
        self.who = Label(role="quiet")
        self.who.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._bar = group(row(*self.tabs.values(), (self.who, 1)))
        self._bar.setContentsMargins(10, 6, 10, 0)
        self.source, self.message = Label(), Label()
        self.end_replay = Button("", lambda: desk.seat.feed.connect() if desk.seat else None)
        self.dismiss = Button("", desk.jobs.dismiss)
        self._source = group(row((self.source, 1), self.end_replay), "doubtful")
        self._message = group(row((self.message, 1), self.dismiss), "bad")
        for banner in (self._source, self._message):
            if layout := banner.layout():
                layout.setContentsMargins(10, 2, 4, 2)
        banners = column(self._source, self._message)
        banners.setContentsMargins(10, 0, 10, 6)
        self._stack, self._blank = QStackedWidget(), QWidget()
        self._stack.addWidget(self._blank)
        self._pages: dict[str, Page] = {}
        self._built_for: tuple[object, ...] = ()
        self._colours: theme.Colours | None = None
        self._offers: tuple[str, ...] = ()
        # Messages come and go below, so that the big buttons never move under a finger.
        self.setLayout(column(self._bar, (self._stack, 1), banners))
        self._place()
        self._timer = QTimer(self)
        self._timer.setTimerType(Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self.refresh)
        self._timer.start(REFRESH_MS)
        self.refresh()

    @property
    def page(self) -> Any:
        return self._stack.currentWidget()

    def _place(self) -> None:
        stored: QByteArray = QByteArray.fromBase64(self.desk.preferences.now.geometry.encode())
        if not self.restoreGeometry(stored) and (screen := self.screen()):
            room = screen.availableSize()
            self.resize(min(_SIZE[0], room.width()), min(_SIZE[1], room.height() - 30))

    def refresh(self) -> None:
        desk = self.desk
        if not self._timer.isActive():
            return
        desk.tick()
        preferences, seat = desk.preferences.now, desk.seat
        if seat and preferences.global_keys:
            desk.keys.tick(seat.speak, elsewhere=QApplication.activeWindow() is None)
        self.scanner.pace(preferences.scan_ms)
        self.scanner.language = desk.language
        self._refresh_frame()
        if self._prepare(desk.page):
            QTimer.singleShot(_BREATH_MS, self.refresh)
            return
        self._stack.setCurrentWidget(self._pages[desk.page])
        self.page.refresh()
        if desk.sound.now.offers != self._offers and isinstance(self.page, SpeakPage):
            self._offers = desk.sound.now.offers
            if self._offers:
                self.page.reveal(self.page.offers[-1])
                self.scanner.visit(self.page.transcript)

    @property
    def settled(self) -> bool:
        """Whether the screen that shows is the one that should."""
        is_new = self._built_for[:2] == (self.desk.seat, self.desk.language)
        return is_new and self._pages.get(self.desk.page) is self.page

    def _prepare(self, name: str) -> bool:
        """Takes one step toward showing that screen, if one is needed: together they would stall.

        A screen is built when it is first wanted, and again for another person or look.
        """
        desk, colours = self.desk, theme.wanted(self.desk.preferences.now.theme)
        if (desk.seat, desk.language, colours) != self._built_for:
            self._built_for = desk.seat, desk.language, colours
            self._stack.setCurrentWidget(self._blank)
            for page in self._pages.values():
                self._stack.removeWidget(page)
                page.deleteLater()
            self._pages = {}
        elif colours != self._colours:
            self._colours = colours
            self.setStyleSheet(theme.apply(colours))
        elif name not in self._pages:
            self._pages[name] = PAGES[name](desk, desk.seat) if name else Page("Opening")
        elif self._stack.indexOf(self._pages[name]) < 0:
            self._stack.addWidget(self._pages[name])
            self._pages[name].ensurePolished()
            self._pages[name].resize(self._stack.size())
            self._pages[name].refresh()
        else:
            return False
        return True

    def _refresh_frame(self) -> None:
        desk, seat, tr = self.desk, self.desk.seat, partial(translated, self.desk.language)
        self.setWindowTitle(f"{seat.person.name} – emgvoice" if seat else "emgvoice")
        self._bar.setVisible(bool(seat) and not desk.preferences.now.locked)
        for name, tab in self.tabs.items():
            tab.caption(tr(name.capitalize()))
            tab.setChecked(name == desk.page)
        self.who.setText(seat.person.name[:24] if seat and self.width() > 760 else "")
        replaying = bool(seat and seat.feed.replaying)
        labels = ["Simulated speaker: this signal is not from a person."] * bool(
            seat and seat.simulated
        )
        labels += ["A recording is playing in place of the amplifier."] * replaying
        self.source.setText(tr(" ".join(labels)))
        self._source.setVisible(bool(labels))
        self.end_replay.caption(tr("End the replay"))
        self.end_replay.setVisible(replaying)
        message = desk.jobs.error or desk.jobs.notice
        self.message.setText(tr(for_window(message)))
        self.dismiss.caption(tr("Close"))
        self._message.setVisible(bool(message))
        if (role := "bad" if desk.jobs.error else "card") != self._message.property("role"):
            self._message.setProperty("role", role)
            self._message.setStyleSheet("/**/" * (role == "bad"))  # has Qt read the role again

    def showEvent(self, event: QShowEvent | None) -> None:
        self._shortcuts.watch(self.windowHandle())
        super().showEvent(event)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """While locked, only the system or the program itself may close it."""
        application: Any = QGuiApplication.instance()
        logging_out = application.isSavingSession()
        if event and event.spontaneous() and self.desk.preferences.now.locked and not logging_out:
            event.ignore()
            return
        if self._timer.isActive():
            self._timer.stop()
            self.scanner.pace(0)
            self.desk.preferences.change(geometry=self.saveGeometry().toBase64().data().decode())
            self.hide()
            self.desk.close()
        super().closeEvent(event)
