"""These are pyqtgraph plots in the window's theme, with a clock axis."""

import html
import math
from collections.abc import Sequence
from itertools import cycle

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from typing_extensions import override

from core.analysis.finding import Chart, Series
from core.arrays import Floats
from core.model.values.clock import format_minute
from metrosync_gui.theme import Theme, theme

_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200)


_STYLES = (
    Qt.PenStyle.SolidLine,
    Qt.PenStyle.DashLine,
    Qt.PenStyle.DotLine,
    Qt.PenStyle.DashDotLine,
)
_MARKED_POINTS = 40  # up to this many, each has a mark
_SMOOTH_POINTS = 200  # beyond this many a curve is drawn thin, since wide pens are slow


def clock_ticks(start: float, end: float, pixels: float) -> range:
    """Return round times, far enough apart for their labels."""
    for step in _STEPS:
        label_width = 70 if step < 60 else 55  # pixels, with seconds and without
        if step * pixels >= (end - start) * label_width:
            break
    return range(max(0, math.ceil(start / step) * step), int(end) + 1, step)


def bar_positions(chart: Chart, number: int) -> tuple[Floats, float]:
    """Return the middles and the width of the bars of one series.

    Those of several stand side by side.
    """
    x = np.array(chart.series[number].x, float)
    count = len(chart.series)
    spacing = x[1] - x[0] if len(x) > 1 else 1
    width = 0.8 * spacing / count
    return x + width * (number - (count - 1) / 2), width


def stepped(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Return the corners of a curve that starts at 0, and holds each value until the next."""
    return np.repeat(x, 2), np.append(0, np.repeat(y, 2))[:-1]


class ClockAxis(pg.AxisItem):
    """This axis shows times of day while `clock` is set, and else numbers."""

    clock = True

    @override
    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if not self.clock:
            return list(super().tickValues(low, high, size))[:2]
        ticks = clock_ticks(low, high, size)
        return [(ticks.step, list(ticks))]

    @override
    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        if self.clock:
            return [format_minute(int(value)) for value in values]
        return list(super().tickStrings(values, scale, spacing))


class Plot(pg.PlotWidget):
    """This is a plot in the window's theme, which the mouse does not pan or zoom."""

    def __init__(self, clock: bool = False) -> None:
        bottom = ClockAxis("bottom")
        bottom.clock = clock
        super().__init__(axisItems={"bottom": bottom}, enableMenu=False)
        self.hideButtons()
        self.viewport().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.getViewBox().setMouseEnabled(False, False)
        self.restyle(theme())

    def restyle(self, colors: Theme) -> None:
        """Take a theme's colours."""
        self.setBackground(colors.paper)
        for side in ("left", "bottom"):
            axis = self.getAxis(side)
            axis.setPen(colors.faint)
            axis.setTextPen(colors.ink)


class ChartView(Plot):
    """This plot shows a `Chart`."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        plot = self.getPlotItem()
        # The legend stands in the top margin, where it covers no curve.
        self._legend = pg.LegendItem(colCount=5, verSpacing=-8, horSpacing=8, frame=False)
        plot.legend = self._legend
        self._legend.layout.setContentsMargins(0, 0, 0, 0)
        self._legend.setParentItem(plot)
        self._legend.anchor((1, 0), (1, 0), (-10, 0))
        self.showGrid(x=False, y=True, alpha=0.35)
        self.getAxis("left").setStyle(maxTickLevel=0)
        plot.setContentsMargins(2, 20, 14, 0)

    def show_chart(self, chart: Chart, pens: Sequence[str] = ()) -> None:
        """Draw a chart.

        `pens` gives each series a colour in place of its role's, and they then differ in their
        dashes too.
        """
        colors = theme()
        self.getPlotItem().clear()
        self.restyle(colors)
        self._legend.setLabelTextColor(colors.ink)
        self.getAxis("bottom").clock = chart.clock
        ticks = [list(enumerate(chart.categories))] if chart.categories else None
        self.getAxis("bottom").setTicks(ticks)
        for side, text in (("bottom", chart.x_label), ("left", chart.y_label)):
            # With a prefix, 0.3 would be shown as 300.
            self.getAxis(side).setLabel(
                html.escape(text), siPrefixEnableRanges=(), color=colors.ink
            )
        styles = cycle(_STYLES)
        for number, series in enumerate(chart.series):
            color = QColor(pens[number] if pens else colors.role(series.role))
            if chart.kind == "bars":
                self._add_bars(chart, number, color)
            elif pens:
                style = Qt.PenStyle.SolidLine if series.role == "trial" else next(styles)
                self._add_curve(chart, series, color, style, marks=False)
            else:
                is_baseline = series.role == "baseline"
                style = Qt.PenStyle.DashLine if is_baseline else Qt.PenStyle.SolidLine
                self._add_curve(chart, series, color, style, marks=True)
        self.enableAutoRange()
        if not chart.series:
            self.setRange(xRange=(0, 10), yRange=(0, 100))

    def _add_bars(self, chart: Chart, number: int, color: QColor) -> None:
        series = chart.series[number]
        middles, width = bar_positions(chart, number)
        bars = pg.BarGraphItem(
            x=middles,
            height=np.array(series.y, float),
            width=width,
            brush=color,
            pen=pg.mkPen(None),
            name=html.escape(series.name),
        )
        self.addItem(bars)

    def _add_curve(
        self, chart: Chart, series: Series, color: QColor, style: Qt.PenStyle, marks: bool
    ) -> None:
        x = np.array(series.x, float)
        y = np.array(series.y, float)
        width = 1 if series.role == "trial" or len(x) > _SMOOTH_POINTS else 1.6
        pen = None if chart.kind == "points" else pg.mkPen(color, width=width, style=style)
        has_few_points = chart.kind == "lines" and len(x) <= _MARKED_POINTS
        marked = chart.kind == "points" or (marks and has_few_points)
        symbol = {"baseline": "s", "other": "t"}.get(series.role, "o") if marked else None
        if chart.kind == "steps":
            x, y = stepped(x, y)
        name = html.escape(series.name)
        self.plot(
            x,
            y,
            name=name,
            pen=pen,
            antialias=True,
            symbol=symbol,
            symbolSize=5,
            symbolBrush=color,
            symbolPen=None,
        )
