"""What every screen shares: it scrolls when it must, and its columns stack when it is narrow."""

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QBoxLayout, QFrame, QScrollArea, QWidget

from emgvoice.app.gui.views.widgets.controls import Item, column, row

_WIDE = 900  # pixels; on a narrower page, columns stack


class Page(QScrollArea):
    """The base of the screens: a scroll area that a subclass fills and refreshes."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._beside: list[QBoxLayout] = []

    def beside(self, *items: Item) -> QBoxLayout:
        """Lay the items out side by side on a wide page, and stacked on a narrow one."""
        self._beside.append(row(*items))
        self._beside[-1].setDirection(QBoxLayout.Direction.TopToBottom)
        return self._beside[-1]

    def hold(self, *items: Item) -> None:
        """Make the items the page's content, from top to bottom."""
        content, layout = QWidget(), column(*items)
        layout.setContentsMargins(10, 2, 10, 10)
        content.setLayout(layout)
        self.setWidget(content)

    def reveal(self, widget: QWidget) -> None:
        """Scroll the widget into view, once the layout has settled."""
        timer = QTimer(widget)
        timer.setSingleShot(True)
        timer.timeout.connect(lambda: self.ensureWidgetVisible(widget, 0, 20))
        timer.start(50)

    def refresh(self) -> None:
        """Show the state as it is now. Called many times a second."""

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        ways = QBoxLayout.Direction
        for box in self._beside:
            box.setDirection(ways.LeftToRight if self.width() >= _WIDE else ways.TopToBottom)
        super().resizeEvent(event)
