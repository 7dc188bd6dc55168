"""This paints a chart on paper.

It is painted without widgets, which pyqtgraph would need, so that a worker can do it.
"""

import math
from collections.abc import Iterable

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.analysis.finding import Chart, Finding, Series
from core.model.values.clock import format_minute
from metrosync_gui.diagram.geometry import Frame
from metrosync_gui.output.pages import Page, paint_title, set_font
from metrosync_gui.theme import LIGHT
from metrosync_gui.widgets.plots import bar_positions, clock_ticks, stepped

_MARGINS = (62, 22, -14, -36)  # around the plot, for the axes' words and the legend
_CENTER = Qt.AlignmentFlag.AlignCenter


def _round_ticks(low: float, high: float, most: int) -> list[tuple[float, str]]:
    rough = (high - low) / most
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.ceil(low / step)
    last = math.floor(high / step)
    values = (step * number for number in range(first, last + 1))
    return [(value, f"{value:,.10g}".replace("-", "−")) for value in values]


def _extent(values: Iterable[float], margin: float) -> tuple[float, float]:
    known = [value for value in values if math.isfinite(value)] or [0.0]
    room = margin * (max(known) - min(known)) or 1
    return min(known) - room, max(known) + room


def _paint_series(painter: QPainter, chart: Chart, number: int, frame: Frame) -> None:
    series = chart.series[number]
    x = np.array(series.x, float)
    y = np.array(series.y, float)
    color = QColor(LIGHT.role(series.role))
    if chart.kind == "bars":
        middles, width = bar_positions(chart, number)
        lefts = frame.x(middles - width / 2).tolist()
        heights = (y * frame.y_scale).tolist()
        for left, height in zip(lefts, heights, strict=True):
            bar = QRectF(left, frame.y_offset, width * frame.x_scale, height)
            painter.fillRect(bar.normalized(), color)
        return
    if chart.kind == "steps":
        x, y = stepped(x, y)
    points = list(map(QPointF, frame.x(x).tolist(), frame.y(y).tolist()))
    painter.setPen(_pen(chart, series))
    if chart.kind == "points":
        painter.drawPoints(points)
    else:
        painter.drawPolyline(points)


def _pen(chart: Chart, series: Series) -> QPen:
    dashed = series.role == "baseline" and chart.kind in ("lines", "steps")
    width = {"bars": 8, "points": 3}.get(chart.kind, 1.3)
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(LIGHT.role(series.role)), width, style)


def _paint_axes(painter: QPainter, chart: Chart, plot: QRectF) -> Frame:
    xs = [x for each in chart.series for x in each.x]
    ys = [y for each in chart.series for y in each.y]
    if chart.kind == "bars":
        _, bar_width = bar_positions(chart, 0)
        reach = bar_width * len(chart.series) / 2
        xs = [x + side for x in xs for side in (-reach, reach)]
        ys = [0, *ys]
    left, right = _extent(xs, 0.02)
    low, high = _extent(ys, 0.05)
    across = plot.width() / (right - left)
    down = plot.height() / (high - low)
    frame = Frame(across, plot.left() - left * across, -down, plot.bottom() + low * down)
    for value, text in _round_ticks(low, high, 5):
        y = float(frame.y(value))
        painter.setPen(QPen(QColor(LIGHT.rule), 0.7))
        painter.drawLine(QLineF(plot.left(), y, plot.right(), y))
        painter.setPen(QColor(LIGHT.ink))
        painter.drawText(QRectF(plot.left() - 64, y - 8, 60, 16), Qt.AlignmentFlag.AlignRight, text)
    ticks = _round_ticks(left, right, 8)
    if chart.categories:
        ticks = list(enumerate(chart.categories))
    elif chart.clock:
        ticks = [(time, format_minute(time)) for time in clock_ticks(left, right, plot.width())]
    for value, text in ticks:
        box = QRectF(float(frame.x(value)) - 60, plot.bottom() + 2, 120, 16)
        painter.drawText(box, _CENTER, text)
    foot = QRectF(plot.left(), plot.bottom() + 18, plot.width(), 16)
    painter.drawText(foot, _CENTER, chart.x_label)
    painter.drawText(QPointF(plot.left() - 40, plot.top() - 8), chart.y_label)
    return frame


def paint_chart(painter: QPainter, area: QRectF, chart: Chart) -> None:
    """Paint a chart, with its axes and its legend."""
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    set_font(painter, 10)
    plot = area.adjusted(*_MARGINS)
    frame = _paint_axes(painter, chart, plot)
    right = plot.right()
    for number in range(len(chart.series)):
        _paint_series(painter, chart, number, frame)
    for series in reversed(chart.series):
        right -= painter.fontMetrics().horizontalAdvance(series.name)
        painter.setPen(QColor(LIGHT.ink))
        painter.drawText(QPointF(right, plot.top() - 8), series.name)
        painter.setPen(_pen(chart, series))
        painter.drawLine(QLineF(right - 26, plot.top() - 12, right - 8, plot.top() - 12))
        right -= 42
    painter.restore()


def chart_page(finding: Finding) -> Page:
    """Return a finding's chart, as a page."""

    def paint(painter: QPainter) -> None:
        area = paint_title(painter, finding.title, " ".join(finding.remarks))
        if finding.chart:
            paint_chart(painter, area, finding.chart)

    return paint
