"""pyqtgraph plots in the window's theme, with a clock axis."""

import html
import math
from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor

from core.analysis.exhibit import Chart
from core.model.clock import format_minute
from metrosync_gui.theme import Theme, theme

_STEPS = (1, 5, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 43200)


_SMOOTH_POINTS = 200  # beyond this many a curve is drawn thin, since wide pens are slow


def clock_ticks(start: float, end: float, pixels: float) -> range:
    """Round times, far enough apart for their labels."""
    step = next((step for step in _STEPS if step * pixels >= (end - start) * (70 if step < 60 else 55)), _STEPS[-1])
    return range(max(0, math.ceil(start / step) * step), int(end) + 1, step)


class ClockAxis(pg.AxisItem):
    clock = True

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        if not self.clock:
            return list(super().tickValues(low, high, size))[:2]
        ticks = clock_ticks(low, high, size)
        return [(ticks.step, list(ticks))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return (
            [format_minute(int(value)) for value in values]
            if self.clock
            else list(super().tickStrings(values, scale, spacing))
        )


class Plot(pg.PlotWidget):
    def __init__(self, clock: bool = False) -> None:
        bottom = ClockAxis("bottom")
        bottom.clock = clock
        super().__init__(axisItems={"bottom": bottom}, enableMenu=False)
        self.hideButtons()
        self.getViewBox().setMouseEnabled(False, False)
        self.restyle(theme())

    def restyle(self, colors: Theme) -> None:
        self.setBackground(colors.paper)
        for side in ("left", "bottom"):
            axis = self.getAxis(side)
            axis.setPen(colors.faint)
            axis.setTextPen(colors.ink)


class ChartView(Plot):
    stroke = 1.6

    def __init__(self) -> None:
        super().__init__()
        plot = self.getPlotItem()
        # The legend stands in the top margin, where it covers no curve.
        self._legend = plot.legend = pg.LegendItem(colCount=5, verSpacing=-8, horSpacing=8, frame=False)
        self._legend.layout.setContentsMargins(0, 0, 0, 0)
        self._legend.setParentItem(plot)
        self._legend.anchor((1, 0), (1, 0), (-10, 0))
        self.showGrid(x=False, y=True, alpha=0.35)
        self.getAxis("left").setStyle(maxTickLevel=0)
        plot.setContentsMargins(2, 20, 14, 0)

    def show_chart(self, chart: Chart, colors: Theme | None = None, pens: Sequence[str] = ()) -> None:
        """`pens` gives each series a colour in place of its role's."""
        colors = colors or theme()
        self.getPlotItem().clear()
        self.restyle(colors)
        self._legend.setLabelTextColor(colors.ink)
        self.getAxis("bottom").clock = chart.clock
        self.getAxis("bottom").setTicks([list(enumerate(chart.categories))] if chart.categories else None)
        for side, text in (("bottom", chart.x_label), ("left", chart.y_label)):
            # With a prefix, 0.3 would be shown as 300.
            self.getAxis(side).setLabel(html.escape(text), siPrefixEnableRanges=(), color=colors.ink)
        for number, series in enumerate(chart.series):
            x, y, name = np.array(series.x, float), np.array(series.y, float), html.escape(series.name)
            color = QColor(pens[number] if pens else colors.role(series.role))
            if chart.kind == "bars":
                width = 0.8 * (x[1] - x[0] if len(x) > 1 else 1) / len(chart.series)
                middles = x + width * (number - (len(chart.series) - 1) / 2)
                self.addItem(
                    pg.BarGraphItem(x=middles, height=y, width=width, brush=color, pen=pg.mkPen(None), name=name)
                )
                continue
            style = Qt.PenStyle.DashLine if series.role == "baseline" else Qt.PenStyle.SolidLine
            width = self.stroke / 1.6 if series.role == "trial" or len(x) > _SMOOTH_POINTS else self.stroke
            pen = None if chart.kind == "points" else pg.mkPen(color, width=width, style=style)
            marked = chart.kind == "points" or (len(x) <= 40 and not pens)
            symbol = {"baseline": "s", "other": "t"}.get(series.role, "o") if marked else None
            if chart.kind == "steps":
                x, y, symbol = np.repeat(x, 2), np.append(0, np.repeat(y, 2))[:-1], None
            self.plot(
                x, y, name=name, pen=pen, antialias=True, symbol=symbol, symbolSize=5, symbolBrush=color, symbolPen=None
            )
        self.enableAutoRange()
        if not chart.series:
            self.setRange(xRange=(0, 10), yRange=(0, 100))
