"""A keyboard on the screen, for typing with a switch."""

from functools import partial

from PyQt6.QtWidgets import QLineEdit

from emgvoice.app.gui.i18n import translator
from emgvoice.app.gui.views.dialogs.base import Dialog
from emgvoice.app.gui.views.widgets.controls import Button, Label, group, row

# The commonest letters are the fewest steps away.
_ROWS = {
    "en": ("etanrlcw", "oishumfg", "dypbvkxj", "qz.,?'-/", "0123456789"),
    "es": ("easrdtpg", "onilumvh", "cbyqfzjñ", "áéíóúxkw.,?", "0123456789"),
}


class Keyboard(Dialog):
    """A dialog of letter buttons that type into `field`. Done acts as Enter does there."""

    def __init__(self, field: QLineEdit, language: str) -> None:
        tr = translator(language)
        super().__init__(field, tr("Keyboard"))
        self._field, self._text = field, Label(role="large")
        self.accepted.connect(field.returnPressed.emit)
        field.end(False)
        commands = group(
            row(
                Button(tr("Space"), partial(self._type, " ")),
                Button(tr("Delete"), self._delete),
                Button(tr("Done"), self.accept, "main"),
                Button(tr("Close"), self.reject),
            )
        )
        letters = [
            group(row(*(Button(c, partial(self._type, c)) for c in keys)))
            for keys in _ROWS[language]
        ]
        self.hold((620, 360), self._text, commands, *letters, foot=())

    def _type(self, letter: str) -> None:
        self._field.insert(letter)
        self.refresh()

    def _delete(self) -> None:
        self._field.backspace()
        self.refresh()

    def refresh(self) -> None:
        """Show the end of what has been typed."""
        self._text.setText(f"{self._field.text()[-60:]}|")
