"""Traces, spectrograms and spectra."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QRectF, QSize, Qt
from PyQt6.QtGui import QColor

from emgvoice.app.gui.views.widgets.theme import colours
from emgvoice.dsp.kernel import Floats
from emgvoice.dsp.spectrogram import FLOOR_DB

_MOST_LABELS = 16  # with more channels, only some are labelled
_LONGEST_LABEL = 7  # characters
_LEAST_RANGE_UV = 50.0  # a trace is scaled to its own peak, or to this if that is smaller


class _Plot(pg.GraphicsView):  # type: ignore[misc]
    """The plots' base. Not a PlotWidget, whose hidden menus take longer to build than a screen."""

    def __init__(self, name: str, height: int, units: tuple[str, str] | None = None) -> None:
        """`units` label the left and bottom axes. Without them, there is no bottom axis."""
        super().__init__(background=colours().card)
        self.setAccessibleName(name)
        self.setMinimumSize(120, height)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        grid = pg.GraphicsLayout()
        grid.setContentsMargins(0, 6, 12, 2)
        grid.setSpacing(0)
        self.setCentralItem(grid)
        self._box = grid.addViewBox(0, 1, enableMenu=False, enableMouse=False)
        self._left = self._axis("left", units[0] if units else "")
        self._left.setWidth(64)
        grid.addItem(self._left, 0, 0)
        if units:
            grid.addItem(self._axis("bottom", units[1]), 1, 1)
        self._drawn: object = None

    def _axis(self, side: str, unit: str) -> pg.AxisItem:
        axis = pg.AxisItem(side, pen=colours().line, textPen=colours().quiet, linkView=self._box)
        axis.enableAutoSIPrefix(False)
        if unit:
            axis.setLabel(unit, color=colours().quiet)
        return axis

    def sizeHint(self) -> QSize:
        return QSize(self.minimumSize())

    def _is_new(self, values: object) -> bool:
        """Arrays are replaced, never changed, so the same one needs no drawing."""
        new, self._drawn = values is not self._drawn, values
        return new


class _Image(_Plot):
    def __init__(
        self, name: str, height: int, table: Floats, units: tuple[str, str] | None = None
    ) -> None:
        super().__init__(name, height, units)
        self.image = pg.ImageItem(axisOrder="row-major")
        self.image.setLookupTable(table)
        self._box.addItem(self.image)
        self._place = QRectF()

    def _paint(self, values: Floats, levels: tuple[float, float], place: QRectF) -> None:
        reshaped = self.image.image is None or self.image.image.shape != values.shape
        self.image.setImage(values, levels=levels)
        if reshaped or place != self._place:
            self._place = place
            self.image.setRect(place)
            self._box.setRange(place, padding=0)


class Traces(_Image):
    """One waveform a channel, drawn as an image: zigzag lines take Qt many times longer."""

    def __init__(self, name: str, height: int = 120) -> None:
        inks = [QColor(colour).getRgb()[:3] for colour in (colours().card, colours().accent)]
        super().__init__(name, height, np.array(inks, np.uint8))
        self._left.setTicks([[]])
        self._box.invertY(True)
        self._labels: Sequence[str] = ()

    def draw(self, outline: Floats | None, columns: Sequence[int], labels: Sequence[str]) -> None:
        """Show those `columns` of (time, low and high, channels), each scaled to its own peak."""
        if outline is None or not columns or max(columns) >= outline.shape[2]:
            outline, labels = None, ()
        if not self._is_new(outline) and labels == self._labels:
            return
        if labels != self._labels:
            self._labels, count = labels, len(labels)
            ticks = [((k + 0.5) / count, text[:_LONGEST_LABEL]) for k, text in enumerate(labels)]
            self._left.setTicks([ticks[:: -(-count // _MOST_LABELS) or 1]])
        if outline is None:
            self.image.clear()
            return
        values = outline[:, :, columns]
        peaks = np.fmax(np.fmax.reduce(np.abs(values), axis=(0, 1)), _LEAST_RANGE_UV)
        # No more rows than the screen has, or thin lines would vanish in the scaling.
        half = max(int(self._box.height()) // len(columns) // 2, 1)
        low, high = np.rint(values / peaks * (half - 0.6)).transpose(1, 2, 0)
        heights = np.arange(half, -half, -1, dtype=np.float32)[:, None]
        inked = (heights >= low[:, None]) & (heights <= high[:, None])  # never where it is NaN
        self._paint(inked.reshape(-1, len(values)).view(np.uint8), (0, 1), QRectF(0, 0, 1, 1))


class Spectrogram(_Image):
    """Power as a shade, over time in seconds and frequency in Hz."""

    def __init__(self, name: str, height: int = 125) -> None:
        shades = pg.ColorMap([0, 0.6, 1], [colours().card, colours().accent, colours().text])
        super().__init__(name, height, shades.getLookupTable(nPts=256), ("Hz", "s"))
        self._left.setStyle(maxTextLevel=0)

    def draw(self, spectra_db: Floats | None, seconds: float = 1, top_hz: float = 1) -> None:
        """Show (frames, bins) in dB, spanning `seconds` and 0 to `top_hz`. None clears the plot."""
        if not self._is_new(spectra_db):
            return
        if spectra_db is None or not len(spectra_db):
            self.image.clear()
        else:
            self._paint(spectra_db.T, (FLOOR_DB + 5, -15), QRectF(0, 0, seconds, top_hz))


class Spectrum(_Plot):
    """One channel's power density in dB, up to 500 Hz."""

    def __init__(self, name: str) -> None:
        super().__init__(name, 110, ("dB", "Hz"))
        self.curve = pg.PlotCurveItem(pen=colours().accent)
        self._box.addItem(self.curve)
        self._box.setRange(xRange=(0, 500), yRange=(-35, 35), padding=0)

    def draw(self, hz: Floats, density: Floats | None, column: int) -> None:
        """Show that column of `density`, which is (bins, channels) at `hz`. None clears it."""
        if not self._is_new(density):
            return
        if density is None:
            self.curve.clear()
            return
        smooth = np.convolve(density[:, column], np.ones(3) / 3, "same")
        power_db = 10 * np.log10(smooth + 1e-6)
        top = max(10 * np.ceil(power_db[1:].max() / 10), 30)
        self.curve.setData(hz, power_db)
        self._box.setRange(xRange=(0, min(hz[-1], 500)), yRange=(top - 65, top + 5), padding=0)
