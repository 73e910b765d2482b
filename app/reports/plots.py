"""A study's plots, as SVG."""

import io

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from emgvoice.models.studies.findings import Chart, Matrix

_MOST_NAMED = 8  # a chart with more curves gets no legend


def svg(plot: Chart | Matrix) -> bytes:
    """Draw a chart, or a matrix of percentages. The same plot always gives the same bytes."""
    with rc_context({"text.parse_math": False, "svg.hashsalt": "emgvoice", "font.size": 9}):
        side = max(4.5, 2 + 0.4 * len(plot.names)) if isinstance(plot, Matrix) else 0
        figure = Figure((side + 1, side) if side else (5.5, 3.4), layout="constrained")
        axes = figure.subplots()
        axes.set_title(plot.title)
        if isinstance(plot, Matrix):
            _matrix(axes, plot)
        else:
            _chart(axes, plot)
        file = io.BytesIO()
        figure.savefig(file, format="svg", metadata={"Date": None})
    return file.getvalue()


def _chart(axes: Axes, chart: Chart) -> None:
    for name, x, y, band in chart.curves:
        if chart.bars:
            axes.bar(x, y, label=name)
        else:
            axes.plot(x, y, marker="o" if len(x) < 20 else "", label=name)
        if band is not None:
            axes.fill_between(np.asarray(x), band[0], band[1], alpha=0.25)
        if isinstance(x[0], str) and sum(len(str(each)) for each in x) > 45:
            axes.tick_params("x", labelrotation=90, labelsize=7)
    axes.set(xlabel=chart.x_label, ylabel=chart.y_label, axisbelow=True)
    axes.grid(axis="y", alpha=0.3)
    if 1 < len(chart.curves) <= _MOST_NAMED:
        axes.legend()


def _matrix(axes: Axes, matrix: Matrix) -> None:
    axes.imshow(matrix.values, cmap="Blues", vmin=0, vmax=100)
    axes.set_xticks(range(len(matrix.names)), matrix.names, rotation=45, ha="right")
    axes.set_yticks(range(len(matrix.names)), matrix.names)
    axes.set(xlabel=matrix.column_label, ylabel=matrix.row_label)
    for (row, column), value in np.ndenumerate(matrix.values):
        if np.isfinite(value):
            colour = "white" if value > 55 else "black"
            axes.text(column, row, f"{value:.0f}", ha="center", va="center", color=colour)
