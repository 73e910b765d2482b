"""What was said in large text, the offers when unsure, and the push-to-talk button."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QLabel, QPushButton, QSizePolicy, QVBoxLayout, QWidget

from emgvoice.app.live.text_engine import TextEngine
from emgvoice.models.recognition.verdict import OFFERED


def label(style: str = "", text: str = "", *, wraps: bool = False) -> QLabel:
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)  # names and phrases are not markup
    made.setStyleSheet(style)
    made.setWordWrap(wraps)
    return made


class Transcript(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._engine: TextEngine | None = None
        self._offered: tuple[str, ...] = ()
        self.said = label("font-size: 24pt;", wraps=True)
        self.spelt = label("font-size: 16pt;", wraps=True)
        self.offers = [QPushButton() for _ in range(OFFERED)]
        self.talk = QPushButton("Hold to talk")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.said)
        column.addWidget(self.spelt)
        for button in (*self.offers, self.talk):
            button.setStyleSheet("font-size: 16pt; padding: 8px;")
            button.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            column.addWidget(button)
        for number, button in enumerate(self.offers):
            choose = partial(self._choose, number)
            button.clicked.connect(choose)
            QShortcut(QKeySequence(str(number + 1)), self).activated.connect(choose)
        self.talk.setToolTip("Or hold the space bar while this button has the focus")
        self.talk.pressed.connect(partial(self._hold, True))
        self.talk.released.connect(partial(self._hold, False))

    def follow(self, engine: TextEngine | None) -> None:
        began, self._engine = engine is not self._engine, engine
        self.setVisible(engine is not None)
        if engine is None:
            return
        conversation = engine.conversation
        self._offered = conversation.offers
        self.said.setText(conversation.said or "Mouth something.")
        self.spelt.setText(f"Spelling: {conversation.spelt}")
        self.spelt.setVisible(bool(conversation.spelt))
        for number, button in enumerate(self.offers):
            button.setVisible(number < len(self._offered))
            if number < len(self._offered):
                button.setText(f"{number + 1}   {self._offered[number].replace('&', '&&')}")
        self.talk.setVisible(engine.push_to_talk)
        if began and engine.push_to_talk:
            self.talk.setFocus()

    def _choose(self, number: int, *_: object) -> None:
        if self._engine and number < len(self._offered):
            self._engine.choose(self._offered[number])

    def _hold(self, held: bool) -> None:
        if self._engine:
            self._engine.hold(held)
