"""The window's colours, in light and dark. A widget picks its look by its `role` property."""

from pathlib import Path
from typing import NamedTuple

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QGuiApplication, QPalette
from PyQt6.QtWidgets import QApplication

from emgvoice import assets
from emgvoice.dsp.electrodes.quality import ElectrodeStatus


class Colours(NamedTuple):
    """One theme's palette, as "#rrggbb" for each purpose."""

    ground: str
    card: str
    control: str
    line: str
    text: str
    quiet: str
    accent: str
    on_accent: str
    good: str
    doubtful: str
    bad: str
    doubtful_ground: str
    bad_ground: str


LIGHT = Colours(
    *["#f3f4f6", "#ffffff", "#e6e9ee", "#aab2bd", "#14181f", "#525c69", "#14599f", "#ffffff"],
    *["#176a37", "#7d5200", "#b3261e", "#fff0c2", "#ffe0dc"],
)
DARK = Colours(
    *["#15181d", "#1f242b", "#313843", "#566070", "#eef1f5", "#aab4c1", "#8cc0f5", "#0b1a2b"],
    *["#7dd69b", "#f2c75c", "#ff9c94", "#403310", "#4d1f1b"],
)
_SHEET = """
QPushButton {{ background: {control}; border: 2px solid transparent; border-radius: 7px;
  padding: 6px 12px; }}
QPushButton:hover {{ border-color: {line}; }}
QPushButton:pressed, QPushButton:checked, QPushButton[role~="main"] {{ background: {accent};
  color: {on_accent}; }}
QPushButton[role~="tab"] {{ background: transparent; padding: 4px 9px; }}
QPushButton[role~="tab"]:checked {{ background: {accent}; }}
QPushButton[role~="alarm"] {{ color: {bad}; background: {bad_ground}; }}
QPushButton[role~="alarm"]:checked {{ color: {on_accent}; background: {bad}; }}
QPushButton:disabled {{ background: transparent; color: {line}; border-color: {control}; }}
QPushButton:focus, QLineEdit:focus, QAbstractItemView:focus {{ border: 2px solid {text}; }}
QLineEdit, QAbstractItemView, QTextEdit {{ background: {card}; border: 2px solid {control};
  border-radius: 7px; padding: 4px; }}
QHeaderView, QComboBox QAbstractItemView {{ border: none; border-radius: 0; padding: 0; }}
QComboBox {{ background: {card}; border: 2px solid {control}; border-radius: 7px;
  padding: 4px 8px; combobox-popup: 0; }}
QComboBox:focus {{ border-color: {text}; }}
QComboBox::drop-down {{ border: none; width: 26px; }}
QComboBox::down-arrow {{ image: url("{icons}/down.svg"); width: 14px; height: 14px; }}
QCheckBox {{ padding: 4px 0; }}
QCheckBox::indicator {{ width: 16px; height: 16px; border: 2px solid {quiet}; border-radius: 4px;
  background: {card}; }}
QCheckBox::indicator:checked {{ image: url("{icons}/tick.svg"); }}
QCheckBox::indicator:focus {{ border-color: {text}; border-width: 3px; width: 14px; height: 14px; }}
QCheckBox::indicator:disabled {{ border-color: {control}; }}
QProgressBar {{ border: none; border-radius: 5px; background: {control}; max-height: 10px; }}
QProgressBar::chunk {{ border-radius: 5px; background: {accent}; }}
QFrame[role~="card"] {{ background: {card}; border-radius: 10px; }}
QFrame[role~="scan"] {{ border: 4px solid {doubtful}; border-radius: 9px; }}
[role~="doubtful"] {{ background: {doubtful_ground}; border-radius: 7px; }}
[role~="bad"] {{ background: {bad_ground}; border-radius: 7px; }}
QLabel[role~="doubtful"], QLabel[role~="bad"] {{ padding: 6px 10px; }}
QLabel[role~="quiet"] {{ color: {quiet}; }}
[role~="heading"] {{ font-size: 14pt; font-weight: 600; }}
[role~="large"] {{ font-size: 16pt; }}
[role~="huge"] {{ font-size: 26pt; }}
"""
_applied = [LIGHT]


def colours() -> Colours:
    """The palette that was applied last."""
    return _applied[0]


def status_colour(status: ElectrodeStatus | None) -> QColor:
    """The theme's good, doubtful or bad colour for an electrode; the quiet one for None."""
    c = colours()
    known = {
        ElectrodeStatus.OK: c.good,
        ElectrodeStatus.MAINS: c.doubtful,
        ElectrodeStatus.NOISY: c.doubtful,
        None: c.quiet,
    }
    return QColor(known.get(status, c.bad))


def wanted(theme: str) -> Colours:
    """The palette for the preference "light", "dark" or "system"."""
    hints = QGuiApplication.styleHints()
    is_dark = hints is not None and hints.colorScheme() == Qt.ColorScheme.Dark
    return DARK if theme == "dark" or (theme == "system" and is_dark) else LIGHT


def apply(c: Colours) -> str:
    """Make these the application's colours, and return the style sheet for the window."""
    _applied[0], role = c, QPalette.ColorRole
    palette = QPalette(QColor(c.control), QColor(c.ground))
    for colour, roles in (
        (c.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (c.card, (role.Base, role.ToolTipBase)),
        (c.quiet, (role.PlaceholderText,)),
        (c.accent, (role.Highlight,)),
        (c.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(c.line))
    QApplication.setPalette(palette)
    return _SHEET.format(icons=(Path(assets.__file__).parent / "icons").as_posix(), **c._asdict())
