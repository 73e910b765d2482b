"""The keys that work on every screen, and over every dialog."""

from typing import Any

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QGuiApplication, QKeyEvent

from emgvoice.app.gui.state.app_state import AppState
from emgvoice.app.gui.views.access.scanner import Scanner

_Key = Qt.Key


class Shortcuts(QObject):
    """Handles the switch and F5 to F9 as an event filter, since a QShortcut sees no key go up."""

    def __init__(self, app_state: AppState, scanner: Scanner) -> None:
        super().__init__()
        self._app_state, self._scanner = app_state, scanner
        application: Any = QGuiApplication.instance()
        application.focusWindowChanged.connect(self.watch)

    def watch(self, window: Any) -> None:
        """Start filtering the keys of a window, as each one gets the focus."""
        if window:
            window.installEventFilter(self)

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.ShortcutOverride:
            return False
        if self._scanner.takes(event):
            return True
        if not (profile_state := self._app_state.profile_state):
            return False
        speak, down = profile_state.speak, event.type() == QEvent.Type.KeyPress
        acts = speak.toggle, speak.repeat, speak.toggle_alarm, speak.toggle_mute
        act = dict(enumerate(acts, int(_Key.Key_F5))).get(event.key())
        if event.key() == _Key.Key_F9 and not event.isAutoRepeat():
            speak.hold(down)
        elif act and down and not event.isAutoRepeat():
            act()
        return act is not None or event.key() == _Key.Key_F9
