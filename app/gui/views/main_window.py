"""The window: tabs, messages, and whichever screen is chosen."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PyQt6.QtCore import QByteArray, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QGuiApplication, QKeySequence, QShortcut, QShowEvent
from PyQt6.QtWidgets import QApplication, QStackedWidget, QWidget

from emgvoice.app.gui.i18n import translator
from emgvoice.app.gui.state.app_state import AppState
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
from emgvoice.dsp.messages import N_

REFRESH_MS = 33


class Screen(NamedTuple):
    """A tab's title, and what builds its page from the `AppState` and the `ProfileState`."""

    title: str
    page: Callable[[AppState, Any], Page]


# In the order of the tabs. The key is what `AppState.go` takes.
PAGES = {
    "speak": Screen(N_("Speak"), SpeakPage),
    "fit": Screen(N_("Fit"), FitPage),
    "record": Screen(N_("Record"), RecordPage),
    "train": Screen(N_("Train"), TrainPage),
    "review": Screen(N_("Review"), ReviewPage),
    "profiles": Screen(N_("Profiles"), ProfilesPage),
}
_BUILD_STEP_MS = 3  # between the steps of building a screen, so that Qt can handle events
_SIZE = 1180, 800  # in pixels, until the user has chosen another


class MainWindow(QWidget):
    """Shows an `AppState`, ticks it every `REFRESH_MS`, and closes it on closing."""

    def __init__(self, app_state: AppState) -> None:
        super().__init__()
        self.app_state, self.scanner = app_state, Scanner(self)
        self._shortcuts = Shortcuts(app_state, self.scanner)
        self.tabs = {name: Button("", partial(app_state.go, name), "tab") for name in PAGES}
        for number, (name, tab) in enumerate(self.tabs.items(), 1):
            tab.setCheckable(True)
            shortcut = QShortcut(QKeySequence(f"Ctrl+{number}"), self)
            shortcut.activated.connect(partial(app_state.go, name))
        self.who = Label(role="quiet")
        self.who.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._bar = group(row(*self.tabs.values(), (self.who, 1)))
        self._bar.setContentsMargins(10, 6, 10, 0)
        self.source, self.message = Label(), Label()
        self.end_replay = Button("", self._end_replay)
        self.dismiss = Button("", app_state.jobs.dismiss)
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
        """The screen in view, or a blank widget while one is being built."""
        return self._stack.currentWidget()

    def _end_replay(self) -> None:
        if profile_state := self.app_state.profile_state:
            profile_state.source_state.connect()

    def _place(self) -> None:
        stored: QByteArray = QByteArray.fromBase64(self.app_state.preferences.now.geometry.encode())
        if not self.restoreGeometry(stored) and (screen := self.screen()):
            room = screen.availableSize()
            self.resize(min(_SIZE[0], room.width()), min(_SIZE[1], room.height() - 30))

    def refresh(self) -> None:
        """Tick the state, and bring the tabs, the banners and the screen up to date."""
        app_state = self.app_state
        if not self._timer.isActive():
            return
        app_state.tick()
        preferences, profile_state = app_state.preferences.now, app_state.profile_state
        if profile_state and preferences.global_keys:
            app_state.keys.tick(profile_state.speak, elsewhere=QApplication.activeWindow() is None)
        self.scanner.pace(preferences.scan_ms)
        self.scanner.language = app_state.language
        if app_state.page and app_state.page not in PAGES:  # stored by another version
            app_state.go("speak")
        self._refresh_frame()
        if self._prepare(app_state.page):
            QTimer.singleShot(_BUILD_STEP_MS, self.refresh)
            return
        self._stack.setCurrentWidget(self._pages[app_state.page])
        self.page.refresh()
        if app_state.sound.now.offers != self._offers and isinstance(self.page, SpeakPage):
            self._offers = app_state.sound.now.offers
            if self._offers:
                self.page.reveal(self.page.offers[-1])
                self.scanner.visit(self.page.transcript)

    @property
    def settled(self) -> bool:
        """Whether the screen that shows is the one that should."""
        is_new = self._built_for[:2] == (self.app_state.profile_state, self.app_state.language)
        return is_new and self._pages.get(self.app_state.page) is self.page

    def _prepare(self, name: str) -> bool:
        """Take one step toward showing that screen, and return whether one was needed.

        All the steps together would stall the window. A screen is built when it is first wanted,
        and again for another person, language or theme.
        """
        app_state, colours = self.app_state, theme.wanted(self.app_state.preferences.now.theme)
        if (app_state.profile_state, app_state.language, colours) != self._built_for:
            self._built_for = app_state.profile_state, app_state.language, colours
            self._stack.setCurrentWidget(self._blank)
            for page in self._pages.values():
                self._stack.removeWidget(page)
                page.deleteLater()
            self._pages = {}
        elif colours != self._colours:
            self._colours = colours
            self.setStyleSheet(theme.apply(colours))
        elif name not in self._pages:
            self._pages[name] = (
                PAGES[name].page(app_state, app_state.profile_state) if name else Page("Opening")
            )
        elif self._stack.indexOf(self._pages[name]) < 0:
            self._stack.addWidget(self._pages[name])
            self._pages[name].ensurePolished()
            self._pages[name].resize(self._stack.size())
            self._pages[name].refresh()
        else:
            return False
        return True

    def _refresh_frame(self) -> None:
        app_state, profile_state = self.app_state, self.app_state.profile_state
        tr = translator(app_state.language)
        person = profile_state.person if profile_state else None
        self.setWindowTitle(f"{person.name} – emgvoice" if person else "emgvoice")
        self._bar.setVisible(bool(profile_state) and not app_state.preferences.now.locked)
        for name, tab in self.tabs.items():
            tab.caption(tr(PAGES[name].title))
            tab.setChecked(name == app_state.page)
        self.who.setText(person.name[:24] if person and self.width() > 760 else "")
        replaying = bool(profile_state and profile_state.source_state.replaying)
        simulated = bool(profile_state and profile_state.simulated)
        labels = [tr("Simulated speaker: this signal is not from a person.")] * simulated
        labels += [tr("A recording is playing in place of the amplifier.")] * replaying
        self.source.setText(" ".join(labels))
        self._source.setVisible(bool(labels))
        self.end_replay.caption(tr("End the replay"))
        self.end_replay.setVisible(replaying)
        message = app_state.jobs.error or app_state.jobs.notice
        self.message.setText(tr(message))
        self.dismiss.caption(tr("Close"))
        self._message.setVisible(bool(message))
        if (role := "bad" if app_state.jobs.error else "card") != self._message.property("role"):
            self._message.setProperty("role", role)
            self._message.setStyleSheet("/**/" * (role == "bad"))  # has Qt read the role again

    def showEvent(self, event: QShowEvent | None) -> None:
        self._shortcuts.watch(self.windowHandle())
        super().showEvent(event)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        """While locked, only the system or the program itself may close it."""
        application: Any = QGuiApplication.instance()
        logging_out = application.isSavingSession()
        preferences = self.app_state.preferences
        if event and event.spontaneous() and preferences.now.locked and not logging_out:
            event.ignore()
            return
        if self._timer.isActive():
            self._timer.stop()
            self.scanner.pace(0)
            preferences.change(geometry=self.saveGeometry().toBase64().data().decode())
            self.hide()
            self.app_state.close()
        super().closeEvent(event)
