"""This paints the selection, its connections, conflicts and the drag over the still layers."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from core.arrays import Bools, Floats, Ints
from core.measures.figures.feeders import WAIT_CAP
from core.measures.live.connections_of import connections_of
from core.measures.live.state import Live
from core.measures.rules.rows import NO_EVENT
from core.model.lookups.index import Index
from core.model.values.clock import format_time
from core.model.values.events import (
    ARRIVAL,
    ARRIVALS,
    DEPARTURE,
    DEPARTURES,
    arrival_of,
    call_of,
    departure_of,
    event_side,
)
from core.text import tr
from metrosync_gui.diagram.geometry import Frame, Geometry, Strokes
from metrosync_gui.diagram.layers import paint_marks
from metrosync_gui.diagram.strip import Strip
from metrosync_gui.theme import Theme, smaller

HANDLE = 4  # pixels from a handle's middle to its edge
_BOLD_TRAINS = 3  # beyond this many, selected trains are drawn thin, since wide pens are slow
_MOST_MARKS = 600
_HEADING = 11  # letters
_OFF_POINTER = 18  # pixels between the pointer and a card, which clears the pointer's own shape
_CENTER = Qt.AlignmentFlag.AlignCenter


def path_of(strokes: Strokes, frame: Frame) -> QPainterPath:
    """Return strokes as a path in pixels."""
    return pg.arrayToQPath(
        frame.x(strokes.x), frame.y(strokes.y), strokes.connect, finiteCheck=False
    )


def handles(
    geometry: Geometry, times: Ints, frame: Frame, train: int
) -> tuple[Ints, Floats, Floats]:
    """Return a train's events and their pixels.

    An arrival and its departure are set apart where they would overlap.
    """
    events = geometry.index.table.events([train])
    x = frame.x(times[events])
    spread = np.maximum(0, HANDLE - (x[DEPARTURES] - x[ARRIVALS]) / 2)
    spread[[0, -1]] = 0
    x += np.stack((-spread, spread), axis=1).ravel()
    drawn = 1 + np.flatnonzero(geometry.seen(events)[1:-1])
    return events[drawn], x[drawn], frame.y(geometry.position(events))[drawn]


def _short_name(index: Index, service: int) -> str:
    """Return a service's name cut short, unless its two directions would then read alike."""
    heading = index.headings[service]
    opposite = index.headings[service ^ 1]
    if len(heading) > _HEADING and heading[: _HEADING - 1] != opposite[: _HEADING - 1]:
        heading = heading[: _HEADING - 1].rstrip() + "…"
    return f"{index.network.service_line(service).name[:10]} {heading}"


def connection_texts(
    live: Live, train: int, call: int | None = None
) -> dict[int, list[tuple[str, bool]]]:
    """Return the labels of a train's events, each with whether it is of a sync.

    An arrival has its connections' waits, and a departure its feeders'.

    A sync's wait is its time to spare, and has its chance of holding beside it. Only a connection
    that has no train left is marked ✗. With a `call`, only that is listed.
    """
    least_wait = live.index.project.settings.wait_window[0]
    texts: dict[int, list[tuple[str, bool]]] = {}
    for connection in connections_of(live, train, call):
        wait = connection.wait
        shown = f"{wait // 60}:{wait % 60:02d}" if wait < WAIT_CAP else f"{WAIT_CAP // 60}+"
        if connection.synced:
            shown += f"✓{live.chances.of(connection.walk, wait - least_wait):.0%}"
        elif connection.other_event < 0:
            shown = "✗"
        name = _short_name(live.index, connection.service)
        texts.setdefault(connection.event, []).append((f"{name} {shown}", connection.synced))
    return texts


class Overlay:
    """This paints the selection, the conflicts and the drag over the still layers, once."""

    def __init__(
        self,
        painter: QPainter,
        geometry: Geometry,
        live: Live,
        frame: Frame,
        area: QRectF,
        colors: Theme,
    ) -> None:
        self._painter = painter
        self._geometry = geometry
        self._live = live
        self._frame = frame
        self._area = area
        self._colors = colors
        painter.setClipRect(area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setFont(smaller(painter.font()))

    def _points(self, events: Ints) -> list[tuple[float, float]]:
        x = self._frame.x(self._live.times[events])
        y = self._frame.y(self._geometry.position(events))
        seen = (x >= self._area.left()) & (x <= self._area.right())
        return list(zip(x[seen].tolist(), y[seen].tolist(), strict=True))[:_MOST_MARKS]

    def veil(self) -> None:
        """Fade the still layers, so that the selection stands out."""
        self._painter.fillRect(self._area, self._colors.tint(self._colors.paper, 110))

    def workings(self, chosen: Bools, shown: Bools) -> None:
        """Paint the other trains of the selected trains' vehicles."""
        geometry = self._geometry
        times = self._live.times
        if chosen.sum() <= _BOLD_TRAINS:
            working = self._live.focus_on(geometry.lines).workings()[geometry.trains]
            others = np.isin(working, working[chosen]) & shown & ~chosen
            pen = QPen(self._colors.tint(self._colors.accent, 110), 3)
            self._painter.strokePath(path_of(geometry.strokes(times, others), self._frame), pen)

    def connections(self, chosen: Bools, shown: Bools, live: Live) -> None:
        """Paint an interchange's syncs or, with trains selected, all connections of theirs."""
        geometry = self._geometry
        colors = self._colors
        pairs = [(chosen, shown), (shown & ~chosen, chosen)] if chosen.any() else [(shown, shown)]
        for arriving, leaving in pairs:
            made, missed = geometry.connections(live, arriving, leaving)
            drawn = [(made, colors.good, Qt.PenStyle.SolidLine)]
            if chosen.any():
                drawn.append((missed, colors.bad, Qt.PenStyle.DashLine))
            for strokes, color, style in drawn:
                if len(strokes.x) <= 2 * _MOST_MARKS:
                    pen = QPen(colors.tint(color, 255 if chosen.any() else 120), 1, style)
                    self._painter.strokePath(path_of(strokes, self._frame), pen)

    def selection(self, chosen: Bools) -> None:
        """Paint the chosen trains, with their sync marks."""
        painter = self._painter
        colors = self._colors
        geometry = self._geometry
        path = path_of(geometry.strokes(self._live.times, chosen), self._frame)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        bold = chosen.sum() <= _BOLD_TRAINS
        painter.setPen(QPen(QColor(colors.accent), 2.5 if bold else 1))
        for nudge in (0,) if bold else (-0.4, 0.4):
            painter.drawPath(path.translated(nudge, 0))
        groups = (
            np.reshape(self._points(events), (-1, 2)).T
            for events in geometry.marks(self._live, chosen)
        )
        paint_marks(painter, ((x, y) for x, y in groups), 2 * HANDLE, colors)

    def train(self, train: int, active: int | None, pointer: QPointF) -> None:
        """Paint the one selected train's handles, and its connections at one interchange.

        That is the one of the `active` handle, or else the one nearest to the `pointer`. The labels
        of all of them would bury the trains around it.
        """
        painter = self._painter
        colors = self._colors
        index = self._live.index
        events, xs, ys = handles(self._geometry, self._live.times, self._frame, train)
        changing = index.network.changing_stations
        stations = index.call_station[call_of(events)].tolist()
        is_interchange = [index.network.stations[station].id in changing for station in stations]
        rows = np.flatnonzero(is_interchange)
        if len(rows):
            wanted_y = pointer.y()
            if active is not None:
                wanted_y = float(self._frame.y(self._geometry.position(np.array(active))))
            row = rows[np.abs(ys[rows] - wanted_y).argmin()]
            beside = xs[np.abs(ys - ys[row]) < 4 * HANDLE]
            self._connections_at(train, call_of(int(events[row])), beside, ys[row])
        if index.locked[train]:
            return
        painter.setPen(QPen(QColor(colors.accent), 1))
        sizes = np.where(events == active, HANDLE + 1.5, HANDLE - 1)
        boxes = np.stack((xs - sizes, ys - sizes, 2 * sizes, 2 * sizes), axis=1)
        for side, color in ((ARRIVAL, colors.paper), (DEPARTURE, colors.accent)):
            painter.setBrush(QColor(color))
            own = boxes[event_side(events) == side].tolist()
            painter.drawRects([QRectF(*box) for box in own])

    def _connections_at(self, train: int, call: int, handles_x: Floats, y: float) -> None:
        """Label a train's feeders left of its handles at a call, and its connections right.

        At the diagram's edge, both columns of labels move in together.
        """
        texts = connection_texts(self._live, train, call)
        feeders = texts.get(departure_of(call), [])
        connections = texts.get(arrival_of(call), [])
        feeders_right = handles_x.min() - 3 * HANDLE
        connections_left = handles_x.max() + 3 * HANDLE
        beyond_left = self._area.left() - (feeders_right - self._widest(feeders))
        beyond_right = connections_left + self._widest(connections) - self._area.right()
        if feeders and beyond_left > 0:
            feeders_right += beyond_left
            connections_left = max(connections_left, feeders_right + HANDLE)
        elif connections and beyond_right > 0:
            connections_left -= beyond_right
            feeders_right = min(feeders_right, connections_left - HANDLE)
        self._label_column(feeders, feeders_right, y, ends_there=True)
        self._label_column(connections, connections_left, y, ends_there=False)

    def _label_width(self, text: str) -> int:
        return self._painter.fontMetrics().horizontalAdvance(text) + 6

    def _widest(self, labels: list[tuple[str, bool]]) -> int:
        return max((self._label_width(text) for text, _ in labels), default=0)

    def _label_column(
        self, labels: list[tuple[str, bool]], x: float, y: float, ends_there: bool
    ) -> None:
        """Paint labels one below the other, around `y`. They start at `x`, or end there."""
        painter = self._painter
        colors = self._colors
        height = painter.fontMetrics().height() - 2
        top = max(y - len(labels) * height / 2, self._area.top())
        top = min(top, self._area.bottom() - len(labels) * height)
        for number, (text, synced) in enumerate(labels):
            width = self._label_width(text)
            box = QRectF(x - width if ends_there else x, top + number * height, width, height)
            painter.fillRect(box, colors.tint(colors.paper, 240))
            unsynced = colors.bad if "✗" in text else colors.ink
            painter.setPen(QColor(colors.good if synced else unsynced))
            painter.drawText(box, _CENTER | Qt.TextFlag.TextDontClip, text)

    def conflicts(self, shown: Bools) -> None:
        """Paint a warning sign at each conflict."""
        painter = self._painter
        colors = self._colors
        events = np.array([conflict.event for conflict in self._live.conflicts], np.int64)
        events = events[events != NO_EVENT]
        painter.setPen(QPen(QColor(colors.paper), 1))
        painter.setBrush(QColor(colors.bad))
        for x, y in self._points(self._geometry.own(events, shown)):
            corners = [QPointF(x, y - 9), QPointF(x + 9, y + 7), QPointF(x - 9, y + 7)]
            painter.drawPolygon(QPolygonF(corners))
            painter.drawText(QRectF(x - 9, y - 6, 18, 14), _CENTER, "!")

    def band(self, rectangle: QRectF) -> None:
        """Paint the rubber band."""
        self._painter.setPen(QPen(QColor(self._colors.accent), 1))
        self._painter.setBrush(self._colors.tint(self._colors.accent, 40))
        self._painter.drawRect(rectangle)

    def _card(self, box: QRectF) -> None:
        self._painter.setPen(QPen(QColor(self._colors.faint), 1))
        self._painter.setBrush(self._colors.tint(self._colors.paper, 242))
        self._painter.drawRoundedRect(box, 4, 4)
        self._painter.setPen(QColor(self._colors.ink))

    def label(self, text: str, pointer: QPointF) -> None:
        """Paint a card beside the pointer."""
        metrics = self._painter.fontMetrics()
        box = QRectF(metrics.boundingRect(0, 0, 520, 400, Qt.TextFlag.TextWordWrap, text))
        box.adjust(0, 0, 14, 8)
        left = pointer.x() + _OFF_POINTER
        if left + box.width() >= self._area.right():
            left = pointer.x() - _OFF_POINTER - box.width()
        top = pointer.y() - 14 - box.height()
        box.moveTo(max(self._area.left(), left), max(self._area.top() + 2, top))
        self._card(box)
        self._painter.drawText(box.adjusted(7, 4, -5, 0), Qt.TextFlag.TextWordWrap, text)

    def strip(self, strip: Strip, shift: int, pointer: QPointF) -> None:
        """Paint the drag strip in the lower corner that is further from the pointer."""
        area = self._area
        size = strip.size
        left = area.left() + 6
        if pointer.x() <= area.center().x():
            left = area.right() - 6 - size.width()
        top = area.bottom() - 6 - size.height()
        box = QRectF(QPointF(round(left), round(top)), size)
        self._card(box)
        strip.paint(self._painter, box.topLeft(), shift)


def train_summary(live: Live, train: int) -> str:
    """Return a train's line, its name and its two ends."""
    index = live.index
    origin, end = (
        f"{index.station_name(event)} {format_time(int(live.times[event]))}"
        for event in (index.table.origins[train], index.table.ends[train])
    )
    own = index.table.trains[train]
    name = tr("{train} (locked)", train=own.id) if own.locked else own.id
    return f"{index.network.line(own.line).name}  {name}: {origin} → {end}"
