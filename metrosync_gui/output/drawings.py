"""This paints the diagram and the map on paper, each with a title and a legend."""

import math
from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.arrays import Floats
from core.measures.live.state import Live
from core.model.lookups.axis import line_axis
from core.model.values.clock import format_minute, format_span
from core.model.values.project import Project
from core.model.values.service_numbers import direction_of
from core.text import tr
from metrosync_gui.diagram.geometry import Frame, Geometry
from metrosync_gui.diagram.layers import mark_colors
from metrosync_gui.diagram.lettering import Lettering
from metrosync_gui.diagram.overlay import path_of
from metrosync_gui.network_map.picture import Emphasis, MapPicture, badness_color
from metrosync_gui.output.pages import Page, paint_title, set_font
from metrosync_gui.theme import LIGHT
from metrosync_gui.widgets.plots import clock_ticks

Key = tuple[str, QColor, str]  # its text, its colour, and "line", "band" or a mark's shape
_ROUND = 900  # seconds that a page's span is rounded to
_SHAPES = ("circle", "diamond", "cross")


def _symbol(painter: QPainter, shape: str, color: QColor, at: QPointF, size: float) -> None:
    thickness = 0.5 if shape in ("line", "cross") else 0.1
    painter.setPen(QPen(color, size * thickness))
    painter.setBrush(color)
    across = QPointF(size, 0)
    down = QPointF(0, size)
    if shape == "circle":
        painter.drawEllipse(at, size, size)
    elif shape == "diamond":
        painter.drawPolygon([at - down * 1.3, at + across, at + down * 1.3, at - across])
    elif shape == "cross":
        falling = QLineF(at - across - down, at + across + down)
        rising = QLineF(at - across + down, at + across - down)
        painter.drawLines([falling, rising])
    elif shape == "line":
        painter.drawLine(at - across * 2, at + across * 2)
    else:
        painter.drawRect(QRectF(at - across * 2 - down, at + across * 2 + down))


def _legend(painter: QPainter, area: QRectF, keys: Sequence[Key]) -> QRectF:
    """Paint the keys in rows at the foot, and return the room above them."""
    rows: list[list[tuple[float, Key]]] = [[]]
    x = area.left()
    for key in keys:
        text, _, _ = key
        width = painter.fontMetrics().horizontalAdvance(text) + 42
        if x + width > area.right():
            rows.append([])
            x = area.left()
        rows[-1].append((x, key))
        x += width
    for number, row in enumerate(reversed(rows)):
        y = area.bottom() - 8 - 17 * number
        for x, (text, color, shape) in row:
            _symbol(painter, shape, color, QPointF(x + 10, y), 4)
            painter.setPen(QColor(LIGHT.ink))
            painter.drawText(QPointF(x + 24, y + 4), text)
    return area.adjusted(0, 0, 0, -17 * len(rows) - 8)


def map_page(project: Project, emphasis: Emphasis) -> Page:
    """Return the network map as a page, with the colours and the key of `emphasis`."""

    def paint(painter: QPainter) -> None:
        keys = [(line.name, QColor(line.color), "line") for line in project.network.lines]
        keys += [
            (text, badness_color(number / 2), "circle") for number, text in enumerate(emphasis.key)
        ]
        area = _legend(painter, paint_title(painter, tr("Network map"), project.name), keys)
        picture = MapPicture(project)
        only_shading = Emphasis(badness=emphasis.badness)
        picture.paint(painter, area, picture.fitted(area), LIGHT, only_shading)

    return paint


def diagram_pages(
    project: Project,
    line: str,
    directions: Sequence[int],
    span: tuple[float, float],
    longest: int,
    marked: bool = False,
) -> list[Page]:
    """Return the pages of a line's diagram, each of `longest` seconds at most.

    Only if they are `marked` do they show the baseline, the periods and the syncs. They hold a
    state of their own, so they can be painted in a worker while the timetable is edited.
    """
    start = max(0, math.floor(span[0] / _ROUND)) * _ROUND
    end = math.ceil(span[1] / _ROUND) * _ROUND
    length = max(_ROUND, min(longest, end - start))
    starts = range(start, max(end, start + 1), length)

    @cache
    def state() -> tuple[Live, Geometry]:
        live = Live(project)
        return live, Geometry(live.index, line_axis(live.index, project.network.line_index[line]))

    def paint(first: int, painter: QPainter) -> None:
        live, geometry = state()
        name = project.network.line(line).name
        if len(directions) == 1:
            name = live.index.service_name(project.network.service(line, directions[0]))
        area = paint_title(painter, name, format_span((first, first + length)))
        _paint_diagram(painter, area, live, geometry, directions, (first, first + length), marked)

    return [partial(paint, first) for first in starts]


def _paint_clock(painter: QPainter, plot: QRectF, frame: Frame, ticks: Sequence[int]) -> None:
    painter.setPen(QColor(LIGHT.ink))
    for time in ticks:
        box = QRectF(float(frame.x(time)) - 30, plot.bottom() + 3, 60, 16)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, format_minute(time))


def _paint_grid(painter: QPainter, plot: QRectF, xs: Floats, ys: Floats) -> None:
    """Rule the plot at these pixels, and frame it."""
    painter.setPen(QPen(QColor(LIGHT.rule), 0.7))
    painter.drawLines([QLineF(plot.left(), y, plot.right(), y) for y in ys.tolist()])
    painter.drawLines([QLineF(x, plot.top(), x, plot.bottom()) for x in xs.tolist()])
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(plot)


def _paint_diagram(
    painter: QPainter,
    area: QRectF,
    live: Live,
    geometry: Geometry,
    directions: Sequence[int],
    span: tuple[int, int],
    marked: bool,
) -> None:
    index = live.index
    times = live.times
    metrics = painter.fontMetrics()
    band = LIGHT.tint(LIGHT.accent, 22)
    marks = list(map(QColor, mark_colors(LIGHT)))
    shown = np.isin(geometry.directions, directions) & geometry.running(times, *span)
    services = index.train_service[geometry.trains]
    colors = {
        own: LIGHT.train(index.network.service_line(own).color, direction_of(own))
        for own in np.unique(services[shown]).tolist()
    }
    keys = [(index.service_name(service), color, "line") for service, color in colors.items()]
    annotated = shown & marked
    if marked:
        keys += [(tr("Baseline"), QColor(LIGHT.faint), "line"), (tr("Period"), band, "band")]
        mark_names = tr("All connections synced"), tr("Some synced"), tr("None synced")
        keys += zip(
            mark_names,
            marks,
            _SHAPES,
            strict=True,
        )
    margin = min(190, 14 + max(map(metrics.horizontalAdvance, geometry.names), default=0))
    plot = _legend(painter, area, keys).adjusted(margin, 0, -16, -18)
    start, end = span
    x_scale = plot.width() / (end - start)
    y_scale = (plot.height() - 20) / geometry.length
    frame = Frame(x_scale, plot.left() - start * x_scale, y_scale, plot.top() + 10)
    ticks = clock_ticks(start, end, plot.width())
    Lettering(painter, geometry, frame, plot, LIGHT).stations(margin)
    _paint_clock(painter, plot, frame, ticks)
    painter.setClipRect(plot)
    if marked:
        for period in index.project.settings.chosen_periods:
            width = (period.end - period.start) * x_scale
            painter.fillRect(
                QRectF(float(frame.x(period.start)), plot.top(), width, plot.height()), band
            )
    _paint_grid(painter, plot, frame.x(np.array(ticks)), frame.y(geometry.axis.positions))
    baseline = index.project.baseline_times
    retimed = annotated & geometry.differing(times, baseline)
    turnarounds = geometry.turnarounds(live, times, shown, 5 / frame.y_scale)
    layers = [
        (geometry.strokes(baseline, retimed), QPen(QColor(LIGHT.faint), 0.6)),
        (turnarounds, QPen(QColor(LIGHT.muted), 0.4)),
    ]
    for service, color in colors.items():
        layers.append((geometry.strokes(times, shown & (services == service)), QPen(color, 0.8)))
    for strokes, pen in layers:
        painter.strokePath(path_of(strokes, frame), pen)
    for events, mark, shape in zip(geometry.marks(live, annotated), marks, _SHAPES, strict=True):
        across = frame.x(times[events]).tolist()
        down = frame.y(geometry.position(events)).tolist()
        for x, y in zip(across, down, strict=True):
            _symbol(painter, shape, mark, QPointF(x, y), 1.8)
    set_font(painter, 7)
    Lettering(painter, geometry, frame, plot, LIGHT).trains(times, shown)
