"""What a switch can land on, in reading order."""

from collections.abc import Iterator

from PyQt6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QLayout,
    QLineEdit,
    QScrollArea,
    QSplitter,
    QTextEdit,
    QWidget,
)

CONTROLS = (QAbstractButton, QComboBox, QLineEdit, QAbstractItemView, QTextEdit)


def targets(parent: QWidget) -> list[QWidget]:
    """The usable controls under `parent`. A group that holds several stands for them all."""
    found: list[QWidget] = []
    for child in _children(parent):
        if not (child.isVisible() and child.isEnabled()):
            continue
        if isinstance(child, QAbstractItemView):
            found += [child] * bool(rows_in(child))
        elif isinstance(child, CONTROLS):
            found.append(child)
        else:
            inner = targets(child)
            found += [child] if child.property("is_group") and len(inner) > 1 else inner
    return found


def rows_in(view: QAbstractItemView) -> int:
    """How many rows a list or table has, or 0 without a model."""
    model = view.model()
    return model.rowCount(view.rootIndex()) if model else 0


def _children(parent: QWidget) -> Iterator[QWidget]:
    if isinstance(parent, QScrollArea):
        yield from filter(None, [parent.widget()])
    elif isinstance(parent, QSplitter):
        yield from filter(None, map(parent.widget, range(parent.count())))
    elif layout := parent.layout():
        yield from _arranged(layout)


def _arranged(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        if (widget := item.widget()) is not None:  # an empty combo box is false
            yield widget
        elif (inner := item.layout()) is not None:
            yield from _arranged(inner)
