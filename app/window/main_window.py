"""The window: a thin view that polls the controller."""

import sys
import threading

# On Windows, onnxruntime's libraries fail to load once Qt's are in, so it must come first.
import onnxruntime  # noqa: F401
from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QKeySequence, QShortcut
from PyQt6.QtWidgets import QApplication, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from emgvoice.app.live.controller import Controller
from emgvoice.app.live.engine import Engine
from emgvoice.app.live.scope import Scope
from emgvoice.app.live.text_engine import TextEngine
from emgvoice.app.live.wiring import Request
from emgvoice.app.window.choices import Choices
from emgvoice.app.window.plots import Plots
from emgvoice.app.window.transcript import Transcript, label
from emgvoice.dsp.errors import EmgvoiceError

_REDRAW_MS = 40
_BANNER = "padding: 8px; border-radius: 4px; color: #1a1a1a; background: {};"


class MainWindow(QWidget):
    def __init__(self, controller: Controller, preset: Request | None = None) -> None:
        super().__init__()
        self.controller = controller
        self._scope: Scope | None = None
        self.setWindowTitle("emgvoice")
        self.resize(960, 700)
        self.choices, self.plots = Choices(preset), Plots()
        self.transcript = Transcript()
        self.start, self.mute = QPushButton("&Start"), QPushButton("&Mute")
        self.mute.setCheckable(True)
        self.state, self.figures = label("font-size: 18pt; font-weight: bold;"), label()
        self.figures.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.error = label(_BANNER.format("#ffc9c4"), wraps=True)
        self.notice = label(wraps=True)
        self.simulated = label(
            _BANNER.format("#ffe9a8"),
            "Simulated: this signal or profile is made from synthetic speech, not from a person.",
            wraps=True,
        )
        self._arrange()
        self.start.clicked.connect(self.toggle)
        self.mute.toggled.connect(controller.set_muted)
        self.choices.refresh.clicked.connect(controller.refresh)
        QShortcut(QKeySequence("M"), self).activated.connect(self.mute.toggle)
        QShortcut(QKeySequence("Esc"), self).activated.connect(controller.stop)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self.redraw)
        self._timer.start(_REDRAW_MS)
        self.start.setFocus()
        self.redraw()

    def _arrange(self) -> None:
        controls = QHBoxLayout()
        for button in (self.start, self.mute):
            button.setMinimumSize(150, 56)
            button.setStyleSheet("font-size: 16pt;")
            controls.addWidget(button)
        controls.addSpacing(16)
        controls.addWidget(self.state, 1)
        controls.addWidget(self.figures)
        column = QVBoxLayout(self)
        for widget in (self.choices, self.simulated, self.error):
            column.addWidget(widget)
        column.addWidget(self.plots, 1)
        column.addWidget(self.transcript)
        column.addWidget(self.notice)
        column.addLayout(controls)

    def toggle(self) -> None:
        if self.controller.running:
            self.controller.stop()
        else:
            self.controller.start(self.choices.request())
        self.redraw()

    def redraw(self) -> None:
        controller, engine = self.controller, self.controller.engine
        self.start.setText("&Stop" if controller.running else "&Start")
        self.mute.setText("Un&mute" if controller.muted else "&Mute")
        self.state.setText(controller.state)
        self.figures.setText(_figures(engine) if engine else "")
        self.choices.setEnabled(not controller.running)
        self.choices.refresh.setEnabled(not controller.listing)
        self.choices.offer(controller.streams, controller.speakers)
        self.transcript.follow(engine if isinstance(engine, TextEngine) else None)
        for line, text in ((self.error, controller.error), (self.notice, controller.notice)):
            line.setText(text)
            line.setVisible(bool(text))
        if engine and (self._scope is None or self._scope.engine is not engine):
            self._scope = Scope(engine)
        # The label stays for as long as the simulated signal stays on screen.
        self.simulated.setVisible(self._scope is not None and self._scope.engine.simulated)
        if self._scope and self._scope.update():
            self.plots.draw(self._scope)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self._timer.stop()
        self.controller.close()
        super().closeEvent(event)


def _figures(engine: Engine) -> str:
    status = engine.status
    delay_ms = None if status.signal_lost else engine.delay_ms(hops=50)
    delay = "–" if delay_ms is None else f"{delay_ms:.0f} ms"
    rate = f"{status.measured_rate_hz:.1f} Hz" if status.measured_rate_hz else "–"
    return (
        f"Delay {delay}    Rate {rate}\n"
        f"Underruns {engine.output.underruns}    Dropped samples {status.dropped_samples}"
    )


def run(stop: threading.Event, request: Request | None, close_at_end: bool) -> None:
    # Drawing may keep the interpreter from the engine and the audio callback for this long.
    sys.setswitchinterval(0.0005)
    application = QApplication(["emgvoice"])
    controller = Controller()
    window = MainWindow(controller, request)
    window.show()
    controller.refresh()
    if request:
        window.toggle()

    def close_if_due() -> None:
        if stop.is_set() or (close_at_end and not controller.running):
            window.close()

    watch = QTimer(window)
    watch.timeout.connect(close_if_due)
    watch.start(100)
    application.exec()
    if request and controller.error:
        raise EmgvoiceError(controller.error)
