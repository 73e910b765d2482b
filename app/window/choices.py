"""The form in which source, profile, way of speaking and speaker are chosen."""

from dataclasses import replace
from pathlib import Path

from PyQt6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QGridLayout,
    QLabel,
    QPushButton,
    QWidget,
)

from emgvoice.app.demo.speaker import PROFILE
from emgvoice.app.live.wiring import Request
from emgvoice.drivers.lsl.discovery import PREFIX

_WAYS = {"voice": "Direct voice", "phrases": "Phrases", "words": "Words and spelling"}


class Choices(QWidget):
    """Each entry's data is the value that a Request takes for it."""

    def __init__(self, preset: Request | None) -> None:
        super().__init__()
        self._preset = preset or Request(None, PROFILE)
        self.source, self.profile, self.speaker = QComboBox(), QComboBox(), QComboBox()
        self.source.addItem("Simulated speaker (demo)", None)
        self.profile.addItem("Simulated speaker's profile (demo)", str(PROFILE))
        self.speaker.addItem("System default", None)
        if self._preset.speaker:
            self.choose(self.speaker, self._preset.speaker, self._preset.speaker)
        if self._preset.out:
            self.choose(self.speaker, f"File: {self._preset.out}", self._preset.out)
        self.model, self.push_to_talk = QComboBox(), QCheckBox("Push to &talk")
        for model, name in _WAYS.items():
            self.model.addItem(name, model)
        self.model.currentIndexChanged.connect(self._suit_model)
        self.model.setCurrentIndex(self.model.findData(self._preset.model or "voice"))
        self._suit_model()
        self.recording, self.folder = QPushButton("&Recording…"), QPushButton("&Folder…")
        self.refresh = QPushButton("Find &devices")
        self.refresh.setToolTip("Look again for LSL streams and speakers")
        self.recording.clicked.connect(self._pick_recording)
        self.folder.clicked.connect(self._pick_profile)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(1, 1)
        rows = (
            ("S&ource", self.source, self.recording),
            ("&Profile", self.profile, self.folder),
            ("&Way", self.model, self.push_to_talk),
            ("Spea&ker", self.speaker, self.refresh),
        )
        for row, (title, box, button) in enumerate(rows):
            label = QLabel(title)
            label.setBuddy(box)
            box.setAccessibleName(title.replace("&", ""))
            box.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )
            for column, widget in enumerate((label, box, button)):
                grid.addWidget(widget, row, column)
        self._listed: tuple[list[str], list[str]] = ([], [])

    def request(self) -> Request:
        output = self.speaker.currentData()
        return replace(
            self._preset,
            source=self.source.currentData(),
            profile=Path(self.profile.currentData()),
            model=self.model.currentData(),
            push_to_talk=self.push_to_talk.isChecked(),
            speaker=output if isinstance(output, str) else None,
            out=output if isinstance(output, Path) else None,
            seconds=self._preset.seconds if self.source.currentData() is None else None,
        )

    def offer(self, streams: list[str], speakers: list[str]) -> None:
        """Show what was found. What is chosen stays chosen, even if it has gone for now."""
        if (streams, speakers) == self._listed:
            return
        lists = zip(
            (self.source, self.speaker),
            (PREFIX, ""),
            self._listed,
            (streams, speakers),
            strict=True,
        )
        for box, prefix, before, now in lists:
            for name in set(before) - set(now):
                if box.findData(prefix + name) != box.currentIndex():
                    box.removeItem(box.findData(prefix + name))
            for name in now:
                if box.findData(prefix + name) < 0:
                    box.addItem(prefix + name, prefix + name)
        self._listed = streams, speakers

    @staticmethod
    def choose(box: QComboBox, text: str, data: str | Path) -> None:
        if box.findData(data) < 0:
            box.addItem(text, data)
        box.setCurrentIndex(box.findData(data))

    def _suit_model(self) -> None:
        recognising = self.model.currentData() != "voice"
        self.push_to_talk.setEnabled(recognising)
        self.push_to_talk.setChecked(recognising and self.push_to_talk.isChecked())

    def _pick_recording(self) -> None:
        path, _ = QFileDialog.getOpenFileName(self, "Choose a recording or manifest")
        if path:
            self.choose(self.source, path, path)

    def _pick_profile(self) -> None:
        if path := QFileDialog.getExistingDirectory(self, "Choose a profile's folder"):
            self.choose(self.profile, path, path)
