"""The form in which a source of EMG is chosen. An amplifier's fields are those of its command."""

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path

from PyQt6.QtWidgets import QComboBox, QFrame, QWidget

from emgvoice.app.gui.state.app_state import ProfileState
from emgvoice.app.gui.state.screens.fit import SOURCES
from emgvoice.app.gui.views.dialogs.files import ask_for_file
from emgvoice.app.gui.views.widgets.controls import (
    Button,
    Check,
    Choice,
    Field,
    column,
    form,
    row,
    title_of,
)
from emgvoice.app.gui.workers.messages import RECORDING, STREAM
from emgvoice.drivers.amplifiers.catalogue import AMPLIFIERS
from emgvoice.drivers.system.options import Option
from emgvoice.dsp.errors import EmgvoiceError


class AmplifierForm(QFrame):
    """Shows the fields of the chosen kind of source. They take effect on Connect."""

    def __init__(self, profile_state: ProfileState) -> None:
        super().__init__()
        self._profile_state, self._jobs = profile_state, profile_state.person.jobs
        self.kind = Choice("Amplifier", self._show_fields)
        self.kind.offer(SOURCES, profile_state.person.setup.now.source)
        self.mains = Choice("Mains", profile_state.fit.choose_mains)
        self.connect_now = Button("Connect", self._connect, "main")
        self.find_devices = Button("Find devices", profile_state.fit.find_devices)
        self.impedance = Button(
            "Measure impedance", lambda: profile_state.source_state.connect(measuring=True)
        )
        self._form = form(self.kind, self.mains)
        self.controls: dict[str, QWidget] = {}
        self._readers: dict[str, Callable[[], str]] = {}
        self._found: list[str] = []
        # The field that a search fills, if this source has one.
        self._searched: QComboBox | None = None
        buttons = row(self.connect_now, self.find_devices, self.impedance, None)
        self.setLayout(column(self._form, buttons))
        self._show_fields(self.kind.value, asked=False)

    def _show_fields(self, kind: str, *, asked: bool = True) -> None:
        setup = self._profile_state.person.setup.now
        texts = setup.options if kind == setup.source else {}
        self.controls, self._readers, self._found, self._searched = {}, {}, [], None
        if kind in AMPLIFIERS:
            for flag, option in AMPLIFIERS[kind].fields.items():
                self._add(flag, option, texts.get(flag, ""))
        elif kind == STREAM:
            self._add_found("name", "Stream", texts.get("name", ""))
        elif kind == RECORDING:
            self._add("name", {"help": "a file, or a folder of takes"}, texts.get("name", ""))
        while self._form.rowCount() > 2:
            self._form.removeRow(2)
        shown = list(self.controls.values())
        for control in shown:
            self._form.addRow(title_of(control), control)
        if isinstance(field := self.controls.get("name"), Field):

            def picked(path: Path) -> None:
                field.setText(str(path))

            shown.append(Button("Choose a file…", lambda: ask_for_file(self, "Recording", picked)))
            self._form.addRow("", shown[-1])
        for first, second in pairwise([self.mains, *shown]):
            self.setTabOrder(first, second)
        if asked and self._searched is not None:
            self._profile_state.fit.find_devices()

    def _add(self, flag: str, option: Option, text: str) -> None:
        name = "File" if flag == "name" else flag[2:].replace("-", " ").capitalize()
        hint = option["help"] % {"default": option.get("default")}
        if option.get("metavar") == "PORT":
            self._add_found(flag, name, text)
        elif option.get("action") == "store_true":
            check = self.controls[flag] = Check(hint)
            check.setAccessibleName(name)
            check.setChecked(bool(text))
            self._readers[flag] = lambda: "yes" * check.isChecked()
        elif "choices" in option:
            choice = self.controls[flag] = Choice(name)
            titles = {} if "default" in option else {"": "not stated"}
            titles |= {str(each): str(each) for each in option["choices"]}
            choice.offer(titles, text or str(option.get("default", "")))
            self._readers[flag] = lambda: choice.value or ""
        else:
            field = self.controls[flag] = Field(name, text, hint)
            self._readers[flag] = field.text
        self.controls[flag].setAccessibleDescription(hint)
        self.controls[flag].setToolTip(hint)

    def _add_found(self, flag: str, name: str, text: str) -> None:
        """Add a field that offers what a search has found, and takes anything typed."""
        box = self._searched = self.controls[flag] = QComboBox()
        box.setAccessibleName(name)
        box.setLineEdit(Field(name))
        box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        box.setEditText(text)
        self._readers[flag] = box.currentText

    def _connect(self) -> None:
        options = {flag: text for flag, read in self._readers.items() if (text := read())}
        try:
            self._profile_state.fit.choose_source(self.kind.value or "", options)
            self._jobs.dismiss()
        except EmgvoiceError as error:
            self._jobs.fail(error)

    def refresh(self) -> None:
        """Show the buttons that apply, and the ports or streams that a search has found."""
        profile_state = self._profile_state
        self.mains.offer({50: "50 Hz", 60: "60 Hz"}, profile_state.person.setup.now.mains_hz)
        box = self._searched
        self.find_devices.setVisible(box is not None)
        self.find_devices.setEnabled(not self._jobs.busy("devices"))
        self.impedance.setVisible(profile_state.source_state.source.kind == "cyton")
        self.impedance.setEnabled(not profile_state.source_state.measuring)
        found = profile_state.fit.streams if self.kind.value == STREAM else profile_state.fit.ports
        if box is not None and found != self._found:
            self._found, typed = found, box.currentText()
            box.clear()
            box.addItems(found)
            if typed:
                box.setEditText(typed)
