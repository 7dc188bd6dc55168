"""This writes a diagram's station names, train numbers and times, on screen and on paper."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QTransform

from core.arrays import Bools, Ints, run_starts
from core.model.values.clock import format_time
from core.model.values.events import call_of
from core.model.values.timetable import Train
from metrosync_gui.diagram.crowding import Boxes, uncrowded
from metrosync_gui.diagram.geometry import Frame, Geometry
from metrosync_gui.theme import Theme

_FEW_TRAINS = 200  # in view, up to which any are numbered
_LONGEST_NUMBER = 14  # letters; feeds' trip ids run to fifty, and differ at the end
_ANGLE_STEP = math.radians(5)  # Qt keeps its letters ready per angle
_NUMBER_PLACES = (0.2, 0.8)  # of the height in view, per direction: near where its trains come in
_AIR = 3  # pixels around a number: side by side, they would hide the trains between them
# The paper behind a number has this opacity, of 255, or other trains would strike it through.
_BACKING = 215
_MOST_TIMES = 500
# A time needs this many of its widths on average, as trains bunch and their numbers need room too.
_TIME_ROOM = 3
_SECONDS_APART = 4  # pixels that a minute must have for times to show their seconds


class _Labels(NamedTuple):
    """These are texts, each with the box that it needs. One without a train is a time."""

    boxes: Boxes
    texts: list[str]
    trains: list[Train | None]


_NO_LABELS = _Labels(Boxes(*np.zeros((5, 0))), [], [])


@lru_cache(maxsize=8)
def _known_widths(font: str, dots_an_inch: float) -> dict[str, float]:
    """Return the widths of texts in a font, as far as they have been measured.

    Each frame asks for hundreds.
    """
    return {}


def train_label(train: Train) -> str:
    """Return the number that dispatchers know a train by."""
    name = train.number or train.id
    return name if len(name) <= _LONGEST_NUMBER else "…" + name[1 - _LONGEST_NUMBER :]


def named_rows(
    geometry: Geometry, frame: Frame, area: QRectF, height: float
) -> list[tuple[int, float]]:
    """Return the rows that get their names, and the pixel of each name.

    Names are pushed apart where they would overlap. If not all fit, ends and interchanges come
    first, and the others fill the gaps.
    """
    pixels = frame.y(geometry.axis.positions).tolist()
    rows = [row for row, y in enumerate(pixels) if area.top() <= y <= area.bottom()]
    all_fit = len(rows) * height <= area.height()
    ends = 0, len(pixels) - 1
    first = [row for row in rows if all_fit or geometry.interchange[row] or row in ends]
    name_at: dict[int, float] = {}
    if len(first) * height <= area.height():
        # The nearest spots that are a name's height apart are the mean of pushing all down and
        # pushing all up.
        steps = height * np.arange(len(first))
        wanted = np.array([pixels[row] for row in first])
        down = np.maximum.accumulate(wanted - steps)
        up = np.minimum.accumulate((wanted - steps)[::-1])[::-1]
        lowest = area.bottom() + height / 2 - height * len(first)
        less_steps = np.clip((down + up) / 2, area.top() + height / 2, lowest)
        name_at = dict(zip(first, (less_steps + steps).tolist(), strict=True))
    for row in (*first, *rows):
        if row in name_at:
            continue
        if all(abs(pixels[row] - other) >= height for other in name_at.values()):
            name_at[row] = pixels[row]
    return sorted(name_at.items())


class Lettering:
    """This paints a diagram's many small texts in one pass, and only those in view."""

    def __init__(
        self, painter: QPainter, geometry: Geometry, frame: Frame, area: QRectF, colors: Theme
    ) -> None:
        self._painter = painter
        self._geometry = geometry
        self._frame = frame
        self._area = area
        self._colors = colors
        self._metrics = QFontMetricsF(painter.font(), painter.device())
        self._height = self._metrics.ascent() + 1
        self._widths = _known_widths(painter.font().key(), self._metrics.fontDpi())

    def _width(self, text: str) -> float:
        if text not in self._widths:
            self._widths[text] = self._metrics.horizontalAdvance(text)
        return self._widths[text]

    def stations(self, width: float) -> None:
        """Write the stations' names to the left of the area.

        Interchanges are in ink, and a name that has been pushed aside points to its row.
        """
        painter = self._painter
        geometry = self._geometry
        right = self._area.left()
        pixels = self._frame.y(geometry.axis.positions).tolist()
        for row, y in named_rows(geometry, self._frame, self._area, self._height):
            name = geometry.names[row]
            if self._width(name) > width - 11:
                name = self._metrics.elidedText(name, Qt.TextElideMode.ElideRight, width - 11)
            color = self._colors.ink if geometry.interchange[row] else self._colors.muted
            painter.setPen(QColor(color))
            painter.drawText(QPointF(right - 9 - self._width(name), y + self._height * 0.35), name)
            painter.drawLine(QLineF(right - 7, y, right - 1, pixels[row]))

    def trains(self, times: Ints, shown: Bools) -> None:
        """Write numbers along the trains and times at the stations, where none covers another."""
        numbers = self._numbers(times, shown) if 0 < shown.sum() <= _FEW_TRAINS else _NO_LABELS
        clock = self._times(times, shown)
        boxes = numbers.boxes.joined(clock.boxes)
        texts = numbers.texts + clock.texts
        trains = numbers.trains + clock.trains
        kept = np.flatnonzero(uncrowded(boxes)).tolist()
        spots = np.stack(boxes, axis=1).tolist()
        painter = self._painter
        base = self._painter.transform()
        network = self._geometry.index.network
        backing = self._colors.tint(self._colors.paper, _BACKING)
        height = self._height
        for number in kept:
            x, y, angle, _, _ = spots[number]
            text = texts[number]
            train = trains[number]
            half = self._width(text) / 2
            cos = math.cos(angle)
            sin = math.sin(angle)
            painter.setTransform(QTransform(cos, sin, -sin, cos, x, y) * base)
            if train:
                painter.fillRect(QRectF(-half, 1 - height / 2, 2 * half, height - 2), backing)
                painter.setPen(self._colors.train(network.line(train.line).color, train.direction))
            else:
                painter.setPen(QColor(self._colors.muted))
            painter.drawText(QPointF(-half, height / 2 - 2), text)
        painter.setTransform(base)

    def _numbers(self, times: Ints, shown: Bools) -> _Labels:
        """Return where each train's number would stand, from left to right, if it is in view."""
        geometry = self._geometry
        area = self._area
        frame = self._frame
        axis = self._geometry.axis
        rows = geometry.sections(shown)
        x = frame.x(times[axis.events[[rows, rows + 1]]])
        y = frame.y(axis.event_positions[[rows, rows + 1]])
        top = np.minimum(*y)
        bottom = np.maximum(*y)
        inside = (x[0] >= area.left() - 1) & (x[1] <= area.right())
        inside &= (bottom > area.top()) & (top < area.bottom())
        inside |= (x[0] < area.center().x()) & (x[1] > area.center().x())
        wanted = area.top() + area.height() * np.take(_NUMBER_PLACES, y[1] < y[0])
        # There the stations' times are kept clear.
        roomy = bool(axis.services) | (bottom - top > 2 * self._height)
        middle = np.where(roomy, (top + bottom) / 2, np.clip(wanted, top, bottom))
        trains = geometry.index.train_at(axis.events[rows])
        best = np.flatnonzero(inside)
        best = best[np.lexsort((np.abs(middle - wanted)[best], trains[best]))]
        best = best[run_starts(trains[best])]

        x = x[:, best]
        y = y[:, best]
        middle = middle[best]
        own = [geometry.index.table.trains[number] for number in trains[best]]
        run = x[1] - x[0]
        rise = y[1] - y[0]
        along = x[0] + run * (middle - y[0]) / np.where(rise == 0, 1, rise)
        angle = _ANGLE_STEP * np.rint(np.arctan2(rise, run) / _ANGLE_STEP)
        cos = np.cos(angle)
        sin = np.sin(angle)
        widths = [self._width(train_label(train)) for train in own]
        half = np.array(widths) / 2
        centre = area.center()
        fits = np.abs(along - centre.x()) + half * np.abs(cos) <= area.width() / 2
        fits &= np.abs(middle - centre.y()) + half * np.abs(sin) <= area.height() / 2
        order = np.flatnonzero(fits)[np.argsort(along[fits])]
        aside = self._height / 2  # a number stands beside its line, not on it
        sides = half + _AIR, np.full(len(half), self._height / 2 + _AIR)
        columns = (along + aside * sin, middle - aside * cos, angle, *sides)
        boxes = Boxes(*(column[order] for column in columns))
        labelled = [own[position] for position in order]
        return _Labels(boxes, list(map(train_label, labelled)), list(labelled))

    def _times(self, times: Ints, shown: Bools) -> _Labels:
        """Return the minute of each departure and of each train's end, once all have room."""
        geometry = self._geometry
        area = self._area
        frame = self._frame
        axis = self._geometry.axis
        rows = geometry.sections(shown)
        ends = rows[~geometry.index.not_last[call_of(axis.events[rows + 1])]]
        sections = np.append(rows, ends)
        rising = axis.event_positions[sections + 1] < axis.event_positions[sections]
        rows = np.append(rows, ends + 1)
        seconds = times[axis.events[rows]]
        y = frame.y(axis.event_positions[rows])
        x = frame.x(seconds)
        in_time = (x >= area.left()) & (x <= area.right())
        in_distance = (y >= area.top()) & (y <= area.bottom())
        inside = np.flatnonzero(in_time & in_distance)
        if not 0 < len(inside) <= _MOST_TIMES:
            return _NO_LABELS
        exact = frame.x_scale * 60 >= _SECONDS_APART and bool((seconds[inside] % 60).any())
        width = self._width("00:00" if exact else "00") + 4
        levels = np.unique(y[inside])
        directions = len(np.unique(rising[inside]))
        cramped = len(levels) > 1 and np.median(np.diff(levels)) < self._height * directions
        if cramped or len(inside) * width * _TIME_ROOM > len(levels) * area.width():
            return _NO_LABELS
        # A time stands to the right of its departure, on the side of the row that the train does
        # not go to.
        inside = inside[np.argsort(x[inside], kind="stable")]
        ones = np.ones(len(inside))
        middles = (
            x[inside] + 2 + width / 2,
            y[inside] + np.where(rising[inside], 1, -1) * (self._height / 2 + 0.5),
        )
        boxes = Boxes(*middles, 0 * ones, ones * width / 2, ones * self._height / 2)
        texts = [format_time(time)[3 : None if exact else 5] for time in seconds[inside].tolist()]
        return _Labels(boxes, texts, [None] * len(texts))
