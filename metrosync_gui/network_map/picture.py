"""This paints the map, for the screen and for paper."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPen

from core.arrays import Floats
from core.model.lookups.coordinates import station_points, tracks
from core.model.lookups.interchanges import interchanges
from core.model.values.network import Line
from core.model.values.project import Project
from metrosync_gui.network_map.layers import Layer, Paint
from metrosync_gui.network_map.naming import Room
from metrosync_gui.theme import Theme

# A section is an express's short cut, and is not drawn, if its line has a way round no longer than
# this.
_DETOUR = 1.6
_GOOD_TO_BAD = ("#2b83ba", "#fee08b", "#d7301f")  # told apart with any colour vision
_SHADES = 101
_MANY_INTERCHANGES = 30  # stations
_CRAMPED = 6  # pixels between stations, below which their discs overlap
_ROOMY = 16  # pixels between stations, from which any of them may be named
_SPARSE = 40  # likewise, from which a name hides little even where it lies over track
_LEAST_DISC = 2.4  # pixels of radius, below which a colour cannot be told
_TRACK = 2.6  # pixels


class Lens(NamedTuple):
    """This holds the pixels to a kilometre, and the point at the middle of the picture."""

    scale: float
    east: float
    north: float


class Emphasis(NamedTuple):
    """This says what the map picks out, and how it marks stations."""

    line: str = ""
    stations: Collection[str] = ()
    # This runs from 0 for good to 1 for bad, by station id. An interchange's lowest id stands for
    # all its stations.
    badness: Mapping[str, float] = {}
    key: tuple[str, ...] = ()  # what the best, the middle and the worst mean


def badness_color(badness: float) -> QColor:
    """Return a colour, from good at 0 to bad at 1."""
    return _shades()[round(min(1, max(0, badness)) * (_SHADES - 1))]


@cache
def _shades() -> list[QColor]:
    channels = np.array([QColor(color).getRgb() for color in _GOOD_TO_BAD]).T
    steps = np.linspace(0, 1, _SHADES)
    mixed = np.column_stack([np.interp(steps, (0, 0.5, 1), channel) for channel in channels])
    return [QColor(*shade) for shade in mixed.round().astype(int).tolist()]


def badness_size(badness: float) -> float:
    """Return the size of a station's disc, against the usual.

    The worse is the larger, so that it can be told without its colour.
    """
    return 0.8 + 1.1 * min(1, max(0, badness))


def _way_round(
    neighbours: Mapping[int, list[tuple[int, float]]], start: int, goal: int, most: float
) -> bool:
    """Tell whether a line leads from one station to another within `most` kilometres."""
    queue = [(0.0, start)]
    seen = set()
    while queue:
        length, station = heapq.heappop(queue)
        if station == goal:
            return True
        if station not in seen:
            seen.add(station)
            for other, step in neighbours[station]:
                if length + step <= most:
                    heapq.heappush(queue, (length + step, other))
    return False


def _lens_on(map_points: Floats, area: QRectF) -> Lens:
    if not len(map_points):
        return Lens(40, 0, 0)
    low = map_points.min(axis=0)
    high = map_points.max(axis=0)
    width, height = np.maximum(high - low, 2.0)
    fits_across = (area.width() - 50) / width
    fits_down = (area.height() - 44) / height
    east, north = (low + high) / 2
    return Lens(max(1e-3, min(fits_across, fits_down)), east, north)


Neighbours = dict[int, list[tuple[int, float]]]  # by station, those next to it and how far they are


def _drawn_sections(
    project: Project, map_points: Floats
) -> tuple[dict[int, Neighbours], dict[tuple[int, int], list[int]]]:
    """Return each line's stations with their neighbours, and the lines on each section."""
    neighbours: dict[int, Neighbours] = defaultdict(lambda: defaultdict(list))
    lines_on = defaultdict(list)
    lengths = {
        (line, one, other): float(np.hypot(*(map_points[one] - map_points[other])))
        for line, one, other in tracks(project)
    }
    for (line, one, other), length in sorted(lengths.items(), key=lambda item: item[1]):
        is_typed_in = project.network.lines[line].itinerary
        if is_typed_in or not _way_round(neighbours[line], one, other, _DETOUR * length):
            neighbours[line][one].append((other, length))
            neighbours[line][other].append((one, length))
            lines_on[one, other].append(line)
    return neighbours, lines_on


def _disc_size(radius: float, interchange: bool, badness: float | None) -> float:
    if badness is None:
        return radius if interchange else radius * 0.55
    return (max(radius, _LEAST_DISC) if interchange else radius) * badness_size(badness)


class MapPicture:
    """This paints the map of one network, for the screen and for paper."""

    def __init__(self, project: Project) -> None:
        network = project.network
        self.network = network
        self.map_points: Floats = station_points(project)
        neighbours, lines_on = _drawn_sections(project, self.map_points)
        # Where several lines run side by side, each takes a lane.
        rows = [
            (line, one, other) for (one, other), lines in lines_on.items() for line in sorted(lines)
        ]
        self._line, self._from, self._to = np.array(rows, int).reshape(-1, 3).T
        lanes: list[float] = []
        for side_by_side in lines_on.values():
            middle = (len(side_by_side) - 1) / 2
            lanes += [lane - middle for lane in range(len(side_by_side))]
        self._lane = np.array(lanes)
        self.interchange = interchanges(
            transfer for transfer in network.transfers if transfer.enabled
        )
        self._lines_at = [
            {network.lines[line].id for line, near in neighbours.items() if near.get(number)}
            for number in range(len(network.stations))
        ]
        self._ends = {
            station
            for near in neighbours.values()
            for station, others in near.items()
            if len(others) == 1
        }
        self._names: list[tuple[str, QRectF]] = []
        self._named_view: tuple[object, ...] = ()
        self._room: Room | None = None  # before any name has taken some
        self._room_view: tuple[object, ...] = ()
        self._layers = {"tracks": Layer(), "stations": Layer()}

    def fitted(self, area: QRectF) -> Lens:
        """Return a lens that shows the whole network."""
        return _lens_on(self.map_points, area)

    def first_lens(self, area: QRectF) -> Lens:
        """Return a lens for the whole network or, where that is cramped, for its interchanges."""
        whole = self.fitted(area)
        numbers = [self.network.station_index[station] for station in self.interchange]
        changing = self.map_points[numbers]
        if len(changing) < _MANY_INTERCHANGES or self.spacing(self.pixels(area, whole)) >= _CRAMPED:
            return whole
        # The odd one that lies far out is left out.
        return _lens_on(np.quantile(changing, (0.04, 0.96), axis=0), area)

    def pixels(self, area: QRectF, lens: Lens) -> Floats:
        """Return the pixel of each station."""
        from_middle = (self.map_points - (lens.east, lens.north)) * (lens.scale, -lens.scale)
        middle = area.center().x(), area.center().y()
        return from_middle + middle

    def _sections(self, pixels: Floats) -> tuple[Floats, Floats]:
        start = pixels[self._from]
        end = pixels[self._to]
        along = end - start
        across = along[:, ::-1] * (1, -1) / np.maximum(1e-9, np.hypot(*along.T))[:, None]
        aside = across * (self._lane * _TRACK)[:, None]
        return start + aside, end + aside

    def station_at(
        self, pixels: Floats, point: QPointF, reach: float, only_interchanges: bool = False
    ) -> int | None:
        """Return the nearest station within `reach` pixels."""
        distance = np.hypot(*(pixels - (point.x(), point.y())).T)
        if only_interchanges:
            is_plain = [station.id not in self.interchange for station in self.network.stations]
            distance[is_plain] = np.inf
        return int(distance.argmin()) if len(distance) and distance.min() <= reach else None

    def line_at(self, pixels: Floats, point: QPointF, reach: float) -> int | None:
        """Return the nearest line within `reach` pixels."""
        start, end = self._sections(pixels)
        along = end - start
        to_point = (point.x(), point.y()) - start
        squared_length = np.maximum(1e-9, (along**2).sum(axis=1))
        share = np.clip((to_point * along).sum(axis=1) / squared_length, 0, 1)
        distance = np.hypot(*(to_point - share[:, None] * along).T)
        if len(distance) and distance.min() <= reach:
            return int(self._line[distance.argmin()])
        return None

    def spacing(self, pixels: Floats) -> float:
        """Return the usual distance between neighbouring stations, in pixels."""
        if not len(self._from):
            return 40
        steps = pixels[self._from] - pixels[self._to]
        return float(np.median(np.hypot(*steps.T)))

    def paint(
        self,
        painter: QPainter,
        area: QRectF,
        lens: Lens,
        colors: Theme,
        emphasis: Emphasis,
        on_screen: bool = False,
    ) -> None:
        """Paint the lines, the stations and their names.

        Only what is `on_screen` may be kept as pixels.
        """

        def layer(name: str, made_from: object, paint: Paint) -> None:
            if on_screen:
                self._layers[name].paint(painter, area, made_from, paint)
            else:
                paint(painter)

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pixels = self.pixels(area, lens)
        sections = np.hstack(self._sections(pixels))
        spacing = self.spacing(pixels)
        radius = min(5.5, max(1.7, spacing / 3.5))
        points = [QPointF(x, y) for x, y in pixels.tolist()]
        width = min(_TRACK, radius)
        index = self.network.station_index

        def paint_tracks(own: QPainter) -> None:
            self._paint_lines(own, sections, colors, width, self.network.lines)

        layer("tracks", (lens, colors), paint_tracks)
        chosen = [line for line in self.network.lines if line.id == emphasis.line]
        self._paint_lines(painter, sections, colors, width + 3.5, chosen, colors.ink)
        self._paint_lines(painter, sections, colors, width + 2, chosen)
        stations = partial(
            self._paint_stations,
            points=points,
            radius=radius,
            spacing=spacing,
            colors=colors,
            badness=emphasis.badness,
        )
        layer("stations", (lens, colors, emphasis.badness), stations)
        painter.setPen(QPen(QColor(colors.accent), 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for station in filter(index.__contains__, emphasis.stations):
            painter.drawEllipse(points[index[station]], 2 * radius + 3, 2 * radius + 3)
        # An edit changes only the discs' colours, and finding room for the names is most of the
        # work.
        view = (
            area,
            lens,
            painter.font().key(),
            emphasis.line,
            tuple(emphasis.stations),
            bool(emphasis.badness),
        )
        if view != self._named_view:
            key_height = painter.fontMetrics().height() + 2 if emphasis.key else 0
            above_key = area.adjusted(0, 0, 0, -key_height)
            room = self._free_room(area, above_key, lens, sections, points, radius)
            metrics = painter.fontMetrics()
            self._names = list(self.names(metrics, room, points, radius, spacing, emphasis))
            self._named_view = view
        for text, box in self._names:
            painter.fillRect(box, colors.tint(colors.paper, 170))
            painter.setPen(QColor(colors.ink))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)

    def _free_room(
        self,
        area: QRectF,
        above_key: QRectF,
        lens: Lens,
        sections: Floats,
        points: list[QPointF],
        radius: float,
    ) -> Room:
        """Return a room in which only the interchanges' discs are taken. It is kept per view."""
        if self._room is None or self._room_view != (above_key, lens):
            corner = QPointF(radius, radius)
            middles = [points[self.network.station_index[each]] for each in self.interchange]
            discs = [QRectF(middle - corner, middle + corner) for middle in middles]
            self._room = Room(above_key, sections, [*filter(area.intersects, discs)])
            self._room_view = above_key, lens
        return self._room.copy()

    def _paint_lines(
        self,
        painter: QPainter,
        sections: Floats,
        colors: Theme,
        width: float,
        lines: Sequence[Line],
        color: str = "",
    ) -> None:
        """Paint some lines. With no `color`, each has its own."""
        for line in lines:
            own = sections[self._line == self.network.line_index[line.id]].tolist()
            own_color = colors.readable(line.color).name() if colors.dark else line.color
            painter.setPen(QPen(QColor(color or own_color), width, c=Qt.PenCapStyle.RoundCap))
            painter.drawLines([QLineF(*ends) for ends in own])

    def lines_at(self, station: str) -> set[str]:
        """Return the ids of the lines that call at a station."""
        return self._lines_at[self.network.station_index[station]]

    def _paint_stations(
        self,
        painter: QPainter,
        points: list[QPointF],
        radius: float,
        spacing: float,
        colors: Theme,
        badness: Mapping[str, float],
    ) -> None:
        """Paint the stations. The worst are painted last, so that they lie on top."""
        stations = self.network.stations
        index = self.network.station_index
        roomy = spacing >= 12
        painter.setPen(QPen(QColor(colors.ink), 1.2))
        walks = (
            (station, group) for station, group in self.interchange.items() if station != group
        )
        painter.drawLines(
            [QLineF(points[index[station]], points[index[group]]) for station, group in walks]
        )
        own = [
            badness.get(each.id, badness.get(self.interchange.get(each.id, "")))
            for each in stations
        ]
        for number in sorted(range(len(stations)), key=lambda number: own[number] or 0):
            bad = own[number]
            changes = stations[number].id in self.interchange
            size = _disc_size(radius, changes, bad)
            if changes or roomy or not self._lines_at[number] or bad is not None:
                rim = QColor(colors.ink if changes else colors.muted)
                painter.setPen(QPen(rim, 1.3 if changes and roomy else 0.6))
                painter.setBrush(QColor(colors.paper) if bad is None else badness_color(bad))
                painter.drawEllipse(points[number], size, size)

    def _by_importance(self, emphasis: Emphasis, spacing: float) -> list[int]:
        """List the stations that may be named, the most important first."""
        stations = self.network.stations
        index = self.network.station_index
        picked = {index[station] for station in emphasis.stations if station in index}
        changing = {index[station] for station in self.interchange}
        on_line = {number for number, lines in enumerate(self._lines_at) if emphasis.line in lines}
        lineless = {number for number, lines in enumerate(self._lines_at) if not lines}
        ranks = [picked, self._ends & on_line, changing & on_line, changing | self._ends, lineless]
        if spacing >= _ROOMY:
            ranks += [on_line, set(range(len(stations)))]
        in_order = chain.from_iterable(map(sorted, ranks))
        return list(dict.fromkeys(in_order))

    def names(
        self,
        metrics: QFontMetrics,
        room: Room,
        points: list[QPointF],
        radius: float,
        spacing: float,
        emphasis: Emphasis,
    ) -> Iterator[tuple[str, QRectF]]:
        """Return the stations' names to draw, the most important first.

        On a dense map only the station in view may have its name over track.
        """
        stations = self.network.stations
        named = set()
        for number in self._by_importance(emphasis, spacing):
            station = stations[number]
            identity = self.interchange.get(station.id, station.id), station.name
            if identity in named or not room.holds(points[number]):
                continue
            text = metrics.elidedText(station.name, Qt.TextElideMode.ElideRight, 150)
            size = QSizeF(metrics.horizontalAdvance(text) + 4, metrics.height() - 2)
            may_be_enlarged = emphasis.badness and station.id in self.interchange
            gap = 1 + radius * (badness_size(1) if may_be_enlarged else 1)
            if station.id in emphasis.stations:
                yield text, room.insist(points[number], size, gap + 4)
                named.add(identity)
            elif box := room.take(points[number], size, gap, over_track=spacing >= _SPARSE):
                yield text, box
                named.add(identity)
