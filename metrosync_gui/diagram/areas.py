"""This draws alterations as shaded areas, and reads the rectangle that marks out a new one."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from core.alterations.wording import kind_names
from core.model.lookups.axis import Axis
from core.model.lookups.stretch import Stretch
from core.model.values.alteration import KINDS_IN_FORCE, Alteration
from core.model.values.clock import MAX_TIME
from core.model.values.network import Station
from core.model.values.project import Project
from metrosync_gui.diagram.geometry import Frame
from metrosync_gui.theme import Theme

_LEAST_PIXELS = 8  # of an area's height and width, so that one station or one train shows
_TINT = 22  # of 255
_HATCHING = 110
_FINE_PIXELS = 4  # to a minute, from which a marked time is rounded to minutes and not to five


class Area(NamedTuple):
    """This is a part of an alteration, between two positions along the line."""

    alteration: Alteration
    top: float
    bottom: float


class Marked(NamedTuple):
    """This is a rectangle that was dragged, from the station where the drag began."""

    from_station: str
    to_station: str
    start: int
    end: int


def _extents(project: Project, alteration: Alteration, axis: Axis) -> list[tuple[float, float]]:
    positions = axis.positions.tolist()
    if alteration.kind == "headway":
        return [(min(positions), max(positions))]
    stations = set(Stretch(project, alteration).stations)
    inside = np.array([station in stations for station in axis.stations], np.int8)
    edges = np.diff(inside, prepend=0, append=0)
    firsts = np.flatnonzero(edges > 0)
    lasts = np.flatnonzero(edges < 0) - 1
    runs = zip(firsts.tolist(), lasts.tolist(), strict=True)
    # A junction has a row on each branch, and only the one that the stretch goes on from counts.
    return [
        (positions[first], positions[last])
        for first, last in runs
        if last > first or len(stations) == 1
    ]


def areas_of(project: Project, line: str, axis: Axis) -> list[Area]:
    """Return the areas of a line's alterations. An interchange's diagram has none."""
    if axis.track is None or not axis.stations:
        return []
    own = (alteration for alteration in project.alterations if alteration.line == line)
    return [
        Area(alteration, *extent)
        for alteration in own
        for extent in _extents(project, alteration, axis)
    ]


def paint_areas(
    painter: QPainter, areas: Iterable[Area], frame: Frame, view: QRectF, colors: Theme
) -> None:
    """Shade each area and name it. Works are hatched, as on a paper graph."""
    names = kind_names()
    painter.save()
    for alteration, top, bottom in areas:
        left, right = frame.x(np.array(alteration.span)).tolist()
        box = QRectF(left, float(frame.y(top)), right - left, (bottom - top) * frame.y_scale)
        wider = max(0, _LEAST_PIXELS - box.width()) / 2
        higher = max(0, _LEAST_PIXELS - box.height()) / 2
        box = box.adjusted(-wider, -higher, wider, higher) & view.adjusted(-2, -2, 2, 2)
        if box.isEmpty():
            continue
        is_works = alteration.kind in KINDS_IN_FORCE
        color = colors.fair if is_works else colors.good
        if alteration.kind == "close":
            color = colors.bad
        painter.fillRect(box, colors.tint(color, _TINT))
        painter.setPen(QPen(QColor(color), 1, Qt.PenStyle.DashLine))
        hatching = QBrush(colors.tint(color, _HATCHING), Qt.BrushStyle.BDiagPattern)
        painter.setBrush(hatching if is_works else Qt.BrushStyle.NoBrush)
        painter.drawRect(box)
        tag = QRectF(painter.fontMetrics().boundingRect(names[alteration.kind]))
        tag.adjust(0, 0, 8, 0)
        inset = min(2, (box.height() - tag.height()) / 2)  # on a thin area, the tag is centred
        tag.moveTo(max(box.left(), view.left()) + 2, max(box.top(), view.top()) + inset)
        painter.fillRect(tag, colors.tint(colors.paper, 225))
        painter.drawText(tag, Qt.AlignmentFlag.AlignCenter, names[alteration.kind])
    painter.restore()


def marked_by(project: Project, axis: Axis, frame: Frame, drag: QRectF) -> Marked:
    """Return the stations and round times nearest to a rectangle of pixels.

    The rectangle's top is where the drag began.
    """
    rows = frame.y(axis.positions)

    def nearest_station(y: float) -> Station:
        row = np.abs(rows - y).argmin()
        return project.network.stations[axis.stations[row]]

    one = nearest_station(drag.top())
    other = nearest_station(drag.bottom())
    step = 60 if 60 * frame.x_scale >= _FINE_PIXELS else 300
    times = ((x - frame.x_offset) / frame.x_scale for x in (drag.left(), drag.right()))
    rounded = [round(time / step) * step for time in times]
    latest = MAX_TIME // step * step - step
    start, end = sorted(np.clip(rounded, 0, latest).tolist())
    return Marked(one.id, other.id, start, max(end, start + step))
