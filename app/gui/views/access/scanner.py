"""Single-switch scanning: a frame moves from control to control, and the switch takes one.

A switch interface sends Space or Enter. A group or a list is taken first, and then one of its
parts; after one round with no choice, the frame steps back out.
"""

import time

from PyQt6 import sip
from PyQt6.QtCore import QCoreApplication, QEvent, QModelIndex, QObject, QPoint, QRect, Qt, QTimer
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QFrame,
    QLineEdit,
    QScrollArea,
    QTextEdit,
    QWidget,
)

from emgvoice.app.gui.views.access.keyboard import Keyboard
from emgvoice.app.gui.views.access.targets import rows_in, targets
from emgvoice.app.gui.views.widgets.lists import Table

_SWITCH = (Qt.Key.Key_Space, Qt.Key.Key_Return, Qt.Key.Key_Enter)
# A helper who is typing keeps the space bar for this long after each letter.
_TYPING_S = 3.0


class Scanner(QObject):
    """Scans the controls of the window, or of the modal dialog in front of it."""

    def __init__(self, window: QWidget) -> None:
        super().__init__()
        self.language = "en"
        self._window = window
        # From the window or dialog inward: what is being scanned, and the place within it.
        self._path: list[tuple[QWidget, int]] = []
        self._target: QWidget | QModelIndex | None = None
        self._held: QAbstractButton | None = None
        self._frame: QFrame | None = None
        self._typed_at = -_TYPING_S
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.step)

    @property
    def on(self) -> bool:
        """Whether scanning is switched on."""
        return self._timer.isActive()

    def pace(self, step_ms: int) -> None:
        """Set how long the frame rests on each control. 0 switches scanning off."""
        if step_ms == self._timer.interval() * self.on:
            return
        # The system's own file dialogs cannot be scanned.
        QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs, step_ms > 0)
        self._path = []
        if step_ms:
            self._timer.start(step_ms)
        else:
            self._timer.stop()
        self._show()

    def takes(self, event: QKeyEvent) -> bool:
        """Handle a key if it is the switch, and return whether it was."""
        if not self.on:
            return False
        typing = isinstance(QApplication.focusWidget(), QLineEdit)
        if event.key() not in _SWITCH or (typing and time.monotonic() - self._typed_at < _TYPING_S):
            if event.text():
                self._typed_at = time.monotonic()
            return False
        if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
            self.press()
        return True

    @property
    def current(self) -> QWidget | QModelIndex | None:
        """The control, group or row that the frame is on, if any."""
        if not self._path or sip.isdeleted(self._path[-1][0]):
            return None
        return self._target

    def visit(self, group: QWidget) -> None:
        """Go straight to a group that needs an answer."""
        if self.on and self._root() is self._window and not self._held:
            self._path = [(self._window, -1)]
            self._enter(group)

    def step(self) -> None:
        """Move the frame to the next target, or back out after the last of a group."""
        if self._held:
            return
        root = self._root()
        if not self._path or self._path[0][0] is not root or any(_gone(w) for w, _ in self._path):
            self._path = [(root, -1)]
        level, place = self._path.pop()
        parts = _parts(level)
        if place + 1 >= len(parts) and self._path:
            if isinstance(level, QComboBox):
                level.hidePopup()
            self.step()
            return
        self._path.append((level, (place + 1) % max(len(parts), 1)))
        self._target = parts[self._path[-1][1]] if parts else None
        self._show()

    def press(self) -> None:
        """Act on the switch: use the framed control, enter a group, or let go of a held button."""
        self._timer.start()
        if held := self._held:
            self._held = None
            if not sip.isdeleted(held):
                held.setDown(False)
                held.released.emit()
            return
        target, level = self.current, self._path[-1][0] if self._path else None
        if isinstance(target, QModelIndex) and level:
            _choose(level, target)
        elif target is None or isinstance(target, QModelIndex) or _gone(target):
            return
        elif isinstance(target, QAbstractButton) and target.property("is_held"):
            self._held = target
            target.setDown(True)
            target.pressed.emit()
            return
        elif not self._use(target):
            self._enter(target)
            return
        self._path = []
        self._show()

    def _use(self, target: QWidget) -> bool:
        """Operate a control. Returns False for one that has parts to choose among."""
        if isinstance(target, QComboBox) and not target.count() and (field := target.lineEdit()):
            target = field
        if isinstance(target, QAbstractButton):
            target.click()
        elif isinstance(target, QLineEdit):
            Keyboard(target, self.language).open()
        elif isinstance(target, QTextEdit) and (bar := target.verticalScrollBar()):
            bar.setValue(0 if bar.value() == bar.maximum() else bar.value() + bar.pageStep())
        else:
            return False
        return True

    def _enter(self, level: QWidget) -> None:
        if isinstance(level, QComboBox):
            level.showPopup()
        self._path.append((level, -1))
        self._timer.start()
        self.step()

    def _root(self) -> QWidget:
        return QApplication.activeModalWidget() or self._window

    def _show(self) -> None:
        if self._frame and not sip.isdeleted(self._frame):
            self._frame.hide()
            self._frame.deleteLater()
        self._frame, target = None, self.current
        if target is None:
            return
        level = self._path[-1][0]
        _reveal(target if isinstance(target, QWidget) else level)
        if isinstance(target, QWidget):
            owner, place = target, target.rect()
        else:
            view = _view(level)
            view.scrollTo(target)
            owner, row = view.viewport() or view, view.visualRect(target)
            place = QRect(0, row.top(), owner.width(), row.height())
        window = owner.window() or owner
        self._frame = frame = QFrame(window)
        frame.setProperty("role", "scan")
        frame.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        frame.setGeometry(place.translated(owner.mapTo(window, QPoint())).adjusted(-3, -3, 3, 3))
        frame.show()


def _gone(widget: QWidget) -> bool:
    return sip.isdeleted(widget) or not widget.isVisible()


def _view(level: QWidget) -> QAbstractItemView:
    view = level.view() if isinstance(level, QComboBox) else level
    assert isinstance(view, QAbstractItemView)
    return view


def _parts(level: QWidget) -> list[QWidget] | list[QModelIndex]:
    if not isinstance(level, QComboBox | QAbstractItemView):
        return targets(level)
    view = _view(level)
    model, root = view.model(), view.rootIndex()
    return [model.index(row, 0, root) for row in range(rows_in(view))] if model else []


def _choose(level: QWidget, index: QModelIndex) -> None:
    if isinstance(level, QComboBox):
        level.hidePopup()
        level.setCurrentIndex(index.row())
        level.activated.emit(index.row())
        return
    view = _view(level)
    view.setCurrentIndex(index)
    (view.clicked if isinstance(view, Table) else view.activated).emit(index)


def _reveal(widget: QWidget) -> None:
    parent = widget.parentWidget()
    while parent and not isinstance(parent, QScrollArea):
        parent = parent.parentWidget()
    if isinstance(parent, QScrollArea):
        parent.ensureWidgetVisible(widget, 0, 10)
