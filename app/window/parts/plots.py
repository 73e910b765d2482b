"""The scrolling EMG and the spectrogram of the voice."""

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from emgvoice.app.live.scope import COLUMNS, FLOOR_DB, SECONDS, Scope
from emgvoice.dsp.speech.frames import RATE_HZ

_BACKGROUND, _TEXT, _TRACE = (16, 20, 26), (200, 206, 214), (110, 200, 235)
_MOST_LABELS = 16


class Plots(QWidget):
    """Both are drawn as images: a zigzag line for each channel takes Qt many times longer."""

    def __init__(self) -> None:
        super().__init__()
        self._view = pg.GraphicsLayoutWidget()
        self._view.setBackground(_BACKGROUND)
        self._view.setAccessibleName("EMG and spectrogram")
        self._emg_plot, self.emg = self._add_plot(0, "Muscle signals", 1)
        self._spectrum_plot, self.spectrogram = self._add_plot(1, "Voice, kHz", RATE_HZ / 2000)
        self._emg_plot.getAxis("left").setTicks([[]])
        self._emg_plot.invertY(True)
        self._emg_plot.hideAxis("bottom")
        self._spectrum_plot.setLabel("bottom", "Seconds")
        self._view.ci.layout.setRowStretchFactor(0, 3)
        self._view.ci.layout.setRowStretchFactor(1, 2)
        self.emg.setLookupTable(np.array([_BACKGROUND, _TRACE], np.uint8))
        self.spectrogram.setLookupTable(pg.colormap.get("inferno").getLookupTable(nPts=256))
        self._labels: list[str] = []
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._view)

    def _add_plot(self, row: int, title: str, top: float) -> tuple[pg.PlotItem, pg.ImageItem]:
        plot, image = (
            self._view.addPlot(row, 0, enableMenu=False),
            pg.ImageItem(axisOrder="row-major"),
        )
        plot.setTitle(title, color=_TEXT)
        plot.addItem(image)
        plot.setRange(xRange=(-SECONDS, 0), yRange=(0, top), padding=0)
        plot.setMouseEnabled(False, False)
        plot.hideButtons()
        plot.getAxis("left").setWidth(64)
        for side in ("left", "bottom"):
            plot.getAxis(side).setTextPen(_TEXT)
        return plot, image

    def draw(self, scope: Scope) -> None:
        channels = len(scope.labels)
        if scope.labels != self._labels:
            self._labels = scope.labels
            ticks = [((row + 0.5) / channels, label) for row, label in enumerate(scope.labels)]
            self._emg_plot.getAxis("left").setTicks([ticks[:: -(-channels // _MOST_LABELS)]])
        # No more rows than the screen has, or thin lines would vanish in the scaling.
        half = max(int(self._emg_plot.getViewBox().height()) // channels // 2, 1)
        low, high = np.rint(scope.bands() * (half - 0.6)).astype(np.int16).transpose(1, 2, 0)
        heights = np.arange(half, -half, -1, dtype=np.int16)[:, None]
        inked = (heights >= low[:, None]) & (heights <= high[:, None])
        self.emg.setImage(inked.reshape(-1, COLUMNS).view(np.uint8), levels=(0, 1))
        self.emg.setRect(QRectF(-SECONDS, 0, SECONDS, 1))
        self.spectrogram.setImage(scope.spectra_db.T, levels=(FLOOR_DB, -15))
        self.spectrogram.setRect(QRectF(-SECONDS, 0, SECONDS, RATE_HZ / 2000))
