"""A dialog that fits a small screen, and shows its state as the pages do."""

from collections.abc import Callable

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QDialog, QWidget

from emgvoice.app.gui.views.widgets.controls import Button, Item, Label, column, row
from emgvoice.app.gui.views.widgets.page import Page

_REFRESH_MS = 100


class Dialog(QDialog):
    """The base of the dialogs: a scrolling page above a row of buttons, refreshed on a timer."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAccessibleName(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.page = Page(title)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.refresh)

    def hold(self, size: tuple[int, int], *items: Item, foot: tuple[Item, ...]) -> None:
        """Lay the items out and start refreshing. The `foot` stays in view while they scroll."""
        self.page.hold(*items)
        buttons = row(*foot)
        buttons.setContentsMargins(10, 0, 10, 10)
        layout = column((self.page, 1), buttons)
        layout.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout)
        if screen := self.screen():
            room = screen.availableSize()
            self.resize(min(size[0], room.width() - 20), min(size[1], room.height() - 40))
        self.refresh()
        self._timer.start(_REFRESH_MS)

    def refresh(self) -> None:
        """Show the state as it is now."""


def confirm(parent: QWidget, question: str, answer: str, act: Callable[[], object]) -> None:
    """Ask before something drastic, and call `act` if the button titled `answer` is pressed."""
    dialog = Dialog(parent, answer)
    foot = None, Button("Cancel", dialog.reject), Button(answer, dialog.accept, "alarm")
    dialog.hold((460, 170), Label(question), foot=foot)
    dialog.accepted.connect(act)
    dialog.open()
