"""The map as a picture, for the screen and for paper."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from core.arrays import Floats
from core.model.interchanges import interchanges
from core.model.places import station_places, tracks
from core.model.project import Project
from metrosync_gui.theme import Theme

_DETOUR = 1.6  # a section is an express's short cut, and is not drawn, if its line has a way round no longer than this
_TRACK = 2.6  # pixels


class Lens(NamedTuple):
    """Pixels a kilometre, and the place at the middle of the picture."""

    scale: float
    east: float
    north: float


class Emphasis(NamedTuple):
    """What the map picks out, and the colours that it gives stations."""

    line: str = ""
    stations: Collection[str] = ()
    colors: Mapping[str, QColor] = {}  # by station id; an interchange's lowest id stands for all its stations
    key: tuple[str, ...] = ()  # what the lowest, the middle and the highest colour mean


def _way_round(links: Mapping[int, list[tuple[int, float]]], start: int, goal: int, most: float) -> bool:
    queue, seen = [(0.0, start)], set()
    while queue:
        length, station = heapq.heappop(queue)
        if station == goal:
            return True
        if station not in seen:
            seen.add(station)
            for other, step in links[station]:
                if length + step <= most:
                    heapq.heappush(queue, (length + step, other))
    return False


class MapPicture:
    def __init__(self, project: Project) -> None:
        self.network = network = project.network
        self.places: Floats = station_places(project)
        times = tracks(project)
        links: dict[int, dict[int, list[tuple[int, float]]]] = defaultdict(lambda: defaultdict(list))
        lines_on = defaultdict(list)
        lengths = {key: float(np.hypot(*(self.places[key[1]] - self.places[key[2]]))) for key in times}
        for line, a, b in sorted(times, key=lengths.__getitem__):
            length = lengths[line, a, b]
            if network.lines[line].plan or not _way_round(links[line], a, b, _DETOUR * length):
                links[line][a].append((b, length))
                links[line][b].append((a, length))
                lines_on[a, b].append(line)
        # Rows of line, both stations, and the lane that the line takes where several run side by side.
        rows = [
            (line, a, b, lane - (len(lines) - 1) / 2)
            for (a, b), lines in lines_on.items()
            for lane, line in enumerate(sorted(lines))
        ]
        self._line, self._from, self._to = np.array([row[:3] for row in rows], int).reshape(-1, 3).T
        self._lane = np.array([row[3] for row in rows])
        self.interchange = interchanges(transfer for transfer in network.transfers if transfer.enabled)
        self._lines_at = [
            {network.lines[line].id for line, near in links.items() if near.get(n)}
            for n in range(len(network.stations))
        ]
        self._ends = {station for near in links.values() for station, others in near.items() if len(others) == 1}

    def fitted(self, area: QRectF) -> Lens:
        if not len(self.places):
            return Lens(40, 0, 0)
        low, high = self.places.min(axis=0), self.places.max(axis=0)
        width, height = np.maximum(high - low, 2.0)
        return Lens(max(1e-3, min((area.width() - 50) / width, (area.height() - 44) / height)), *((low + high) / 2))

    def pixels(self, area: QRectF, lens: Lens) -> Floats:
        return (self.places - lens[1:]) * (lens.scale, -lens.scale) + (area.center().x(), area.center().y())

    def _sections(self, pixels: Floats) -> tuple[Floats, Floats]:
        start, end = pixels[self._from], pixels[self._to]
        along = end - start
        aside = (
            along[:, ::-1] * (1, -1) / np.maximum(1e-9, np.hypot(*along.T))[:, None] * (self._lane * _TRACK)[:, None]
        )
        return start + aside, end + aside

    def station_at(self, pixels: Floats, point: QPointF, reach: float, only_interchanges: bool = False) -> int | None:
        distance = np.hypot(*(pixels - (point.x(), point.y())).T)
        if only_interchanges:
            distance[[station.id not in self.interchange for station in self.network.stations]] = np.inf
        return int(distance.argmin()) if len(distance) and distance.min() <= reach else None

    def line_at(self, pixels: Floats, point: QPointF, reach: float) -> int | None:
        start, end = self._sections(pixels)
        along, to_point = end - start, (point.x(), point.y()) - start
        share = np.clip((to_point * along).sum(axis=1) / np.maximum(1e-9, (along**2).sum(axis=1)), 0, 1)
        distance = np.hypot(*(to_point - share[:, None] * along).T)
        return int(self._line[distance.argmin()]) if len(distance) and distance.min() <= reach else None

    def spacing(self, pixels: Floats) -> float:
        """The usual distance between neighbouring stations, in pixels."""
        return float(np.median(np.hypot(*(pixels[self._from] - pixels[self._to]).T))) if len(self._from) else 40

    def paint(self, painter: QPainter, area: QRectF, lens: Lens, colors: Theme, emphasis: Emphasis) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pixels = self.pixels(area, lens)
        sections, spacing = np.hstack(self._sections(pixels)), self.spacing(pixels)
        radius = min(5.5, max(1.7, spacing / 3.5))
        for number, line in sorted(enumerate(self.network.lines), key=lambda item: item[1].id == emphasis.line):
            own = [QLineF(*ends) for ends in sections[self._line == number].tolist()]
            width = min(_TRACK, radius)
            own_color = colors.readable(line.color).name() if colors.dark else line.color
            strokes = [(own_color, width)]
            if line.id == emphasis.line:
                strokes = [(colors.ink, width + 3.5), (own_color, width + 2)]
            for color, size in strokes:
                painter.setPen(QPen(QColor(color), size, c=Qt.PenCapStyle.RoundCap))
                painter.drawLines(own)
        points = [QPointF(x, y) for x, y in pixels.tolist()]
        index = self.network.station_index
        painter.setPen(QPen(QColor(colors.ink), 1.2))
        painter.drawLines(
            [
                QLineF(points[index[station]], points[index[group]])
                for station, group in self.interchange.items()
                if station != group
            ]
        )
        for number, (station, point) in enumerate(zip(self.network.stations, points, strict=True)):
            group = self.interchange.get(station.id)
            if station.id in emphasis.stations:
                painter.setPen(QPen(QColor(colors.accent), 2.5))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawEllipse(point, radius + 4, radius + 4)
            fill = emphasis.colors.get(station.id, emphasis.colors.get(group or ""))
            if group or spacing >= 12 or not self._lines_at[number] or fill is not None:
                size = radius + 0.8 if fill is not None else radius if group else radius * 0.55
                painter.setPen(
                    QPen(QColor(colors.ink if group else colors.muted), 1.3 if group and spacing >= 12 else 0.8)
                )
                painter.setBrush(QColor(colors.paper) if fill is None else fill)
                painter.drawEllipse(point, size, size)
        self._paint_labels(painter, area, points, radius, spacing, colors, emphasis)

    def _paint_labels(
        self,
        painter: QPainter,
        area: QRectF,
        points: list[QPointF],
        radius: float,
        spacing: float,
        colors: Theme,
        emphasis: Emphasis,
    ) -> None:
        """The most important names first, each on a side where it covers no other name and no interchange."""
        stations, metrics = self.network.stations, painter.fontMetrics()

        def rank(number: int) -> tuple[bool, ...]:
            station, on_line = stations[number], emphasis.line in self._lines_at[number]
            end, changes = number in self._ends, station.id in self.interchange
            return station.id in emphasis.stations, end and on_line, changes or end, on_line, changes

        visible = [number for number, point in enumerate(points) if area.contains(point)]
        taken = [
            QRectF(points[n].x() - radius, points[n].y() - radius, 2 * radius, 2 * radius)
            for n in visible
            if stations[n].id in self.interchange
        ]
        named = set()
        for number in sorted(visible, key=rank, reverse=True):
            station, point = stations[number], points[number]
            identity = self.interchange.get(station.id, station.id), station.name
            if identity in named or (spacing < 16 and not any(rank(number)[:3]) and self._lines_at[number]):
                continue
            text = metrics.elidedText(station.name, Qt.TextElideMode.ElideRight, 150)
            width, height, gap = metrics.horizontalAdvance(text) + 4, metrics.height() - 2, radius + 1
            corners = (
                (gap, -height - 1),
                (gap, 1),
                (-width - gap, -height - 1),
                (-width - gap, 1),
                (-width / 2, -height - gap),
                (-width / 2, gap),
            )
            for x, y in corners:
                box = QRectF(point.x() + x, point.y() + y, width, height)
                box.moveLeft(min(max(box.left(), area.left() + 1), area.right() - width - 1))
                if area.contains(box) and not any(map(box.intersects, taken)):
                    taken.append(box.adjusted(-3, -2, 3, 2))
                    named.add(identity)
                    painter.fillRect(box, colors.tint(colors.paper, 170))
                    painter.setPen(QColor(colors.ink))
                    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
                    break
