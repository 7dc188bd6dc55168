"""This holds a line's trains as arrays to draw and to hit-test, for the screen and the printer."""

from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, offsets, ranges, run_starts
from core.measures.figures.feeders import Feeders
from core.measures.live.state import Live
from core.measures.rules.rows import Gap
from core.model.lookups.axis import Axis
from core.model.lookups.index import Index
from core.model.values.events import DEPARTURES


class Strokes(NamedTuple):
    """These are points, with whether each is joined to the next."""

    x: Floats
    y: Floats
    connect: Bools  # each point to the next


class Frame(NamedTuple):
    """This maps time and distance to pixels."""

    x_scale: float
    x_offset: float
    y_scale: float
    y_offset: float

    def x(self, time: Ints | Floats | float) -> Floats:
        """Return the pixel of a time."""
        return np.asarray(time) * self.x_scale + self.x_offset

    def y(self, position: Floats | float) -> Floats:
        """Return the pixel of a position along the line."""
        return np.asarray(position) * self.y_scale + self.y_offset


class _Arrivals(NamedTuple):
    """These are the drawn arrivals at interchanges, each with its rows among some `feeders`."""

    feeders: Feeders
    events: Ints
    train: Ints  # among those that are drawn
    start: Ints  # in `rows`, with the total last
    rows: Ints


class Geometry:
    """This holds one line's trains as arrays to draw and to hit-test.

    Trains are numbered as in the timetable. `shown` masks are over `trains`.
    """

    def __init__(self, index: Index, axis: Axis) -> None:
        self.index = index
        self.axis = axis
        self.trains = axis.trains
        self.directions = axis.directions
        self.lines: Ints = index.train_line[axis.trains]
        self.length = float(len(axis.services) or axis.positions.max(initial=1))
        self._start = offsets(index.table.event_counts[axis.trains])
        self._connect = axis.joined
        seen = np.flatnonzero(axis.seen)
        self._first = axis.events[seen[np.searchsorted(seen, self._start[:-1])]]
        self._last = axis.events[seen[np.searchsorted(seen, self._start[1:]) - 1]]
        self._arrivals: _Arrivals | None = None
        changes = index.network.changing_stations
        stations = [index.network.stations[station] for station in axis.stations]
        self.interchange = [station.id in changes for station in stations]
        services = [index.service_name(service) for service in axis.services]
        self.names = services or [station.name for station in stations]

    def seen(self, events: Ints) -> Bools:
        """Tell whether each of these events of the axis's trains is drawn."""
        return self.axis.seen[np.searchsorted(self.axis.events, events)]

    def rows(self, shown: Bools) -> Ints:
        """Return where the shown trains' events are in the axis's arrays."""
        return ranges(self._start[:-1][shown], self._start[1:][shown])

    def position(self, events: Ints) -> Floats:
        """Return the position of each of these events along the axis."""
        return self.axis.event_positions[np.searchsorted(self.axis.events, events)]

    def among(self, trains: list[int] | Ints) -> Bools:
        """Return, per drawn train, whether it is one of these."""
        return self._marked(trains)[self.trains]

    def _marked(self, trains: list[int] | Ints) -> Bools:
        marked = np.zeros(len(self.index.table), bool)
        marked[trains] = True
        return marked

    def own(self, events: Ints, shown: Bools) -> Ints:
        """Return those of the `events` that belong to the shown trains."""
        events = events[self._marked(self.trains[shown])[self.index.train_at(events)]]
        return events[self.seen(events)]

    def running(self, times: Ints, start: float, end: float) -> Bools:
        """Return, per drawn train, whether it is under way between two times."""
        return (times[self._first] <= end) & (times[self._last] >= start)

    def differing(self, times: Ints, others: Ints) -> Bools:
        """Mark the drawn trains that have other times in the one array than in the other."""
        differs = times[self.axis.events] != others[self.axis.events]
        return np.logical_or.reduceat(differs, self._start[:-1]) if len(differs) else differs

    def strokes(self, times: Ints, shown: Bools) -> Strokes:
        """Return the lines of the shown trains, at these times."""
        rows = self.rows(shown)
        rows = rows[self.axis.seen[rows]]
        return Strokes(
            times[self.axis.events[rows]].astype(float),
            self.axis.event_positions[rows],
            self._connect[rows],
        )

    def sections(self, shown: Bools) -> Ints:
        """Return the rows of the shown trains' departures from which a line is drawn."""
        rows = self.rows(shown)[DEPARTURES]
        return rows[self._connect[rows]]

    def section_strokes(self, times: Ints, rows: Ints) -> Strokes:
        """Return some of the `sections`, each with the dwell before it."""
        rows = (rows[:, None] + np.arange(-1, 2)).ravel()
        connect = self._connect[rows] & np.tile([True, True, False], len(rows) // 3)
        return Strokes(
            times[self.axis.events[rows]].astype(float), self.axis.event_positions[rows], connect
        )

    def _here(self, platforms: Ints, shown: Bools) -> Bools:
        """Mark the platforms that are at the axis's stations, and on a line of the shown trains."""
        index = self.index
        stations = np.zeros(len(index.network.stations), bool)
        lines = np.zeros(len(index.network.lines), bool)
        stations[self.axis.stations] = True
        lines[self.lines[shown]] = True
        return stations[index.platform_station[platforms]] & lines[index.platform_line[platforms]]

    def connections(self, live: Live, arriving: Bools, leaving: Bools) -> tuple[Strokes, Strokes]:
        """Return lines from some trains' arrivals to the departures of others that they catch.

        The first strokes are the syncs, and the second the rest.
        """
        evaluation = live.focus_on(self.lines).connections
        feeders = evaluation.feeders
        times = evaluation.times
        rows = feeders.of(np.flatnonzero(self._here(feeders.sources, arriving)))
        rows = rows[self._marked(self.trains[arriving])[self.index.train_at(feeders.event[rows])]]
        leaves = evaluation.connections(rows)
        kept = (leaves >= 0) & self._marked(self.trains[leaving])[self.index.train_at(leaves)]
        ends = np.stack((feeders.event[rows[kept]], leaves[kept]), axis=1)
        rows = rows[kept]
        drawn = self.seen(ends).all(axis=1)
        synced = evaluation.syncs[rows] > 0
        made = ends[drawn & synced].ravel()
        missed = ends[drawn & ~synced].ravel()

        def lines_between(events: Ints) -> Strokes:
            joined = np.tile([True, False], len(events) // 2)
            return Strokes(times[events].astype(float), self.position(events), joined)

        return lines_between(made), lines_between(missed)

    def turnarounds(self, live: Live, times: Ints, shown: Bools, depth: float) -> Strokes:
        """Return a bracket from each train's end to its vehicle's next start.

        It lies `depth` beyond the terminus.
        """
        pairs = live.focus_on(self.lines).pairs(Gap.TURNAROUND)
        trains = self.index.train_at(pairs)
        on_axis = self._marked(self.trains)[trains]
        is_shown = self._marked(self.trains[shown])[trains]
        drawn = on_axis.all(axis=0) & is_shown.any(axis=0)
        first, second = pairs[:, drawn]
        drawn = self.seen(first) & self.seen(second)
        first = first[drawn]
        second = second[drawn]
        ends = self.position(first)
        starts = self.position(second)
        runs_down = ends >= self.position(first - 1)
        beyond = ends + np.where(runs_down, depth, -depth)
        x = np.stack((times[first], times[first], times[second], times[second]), axis=1)
        y = np.stack((ends, beyond, beyond, np.where(starts == ends, starts, beyond)), axis=1)
        connect = np.tile([True, True, True, False], len(first))
        return Strokes(x.ravel().astype(float), y.ravel(), connect)

    def _arrivals_among(self, feeders: Feeders) -> _Arrivals:
        every_train = np.ones(len(self.trains), bool)
        rows = feeders.of(np.flatnonzero(self._here(feeders.sources, every_train)))
        rows = rows[self._marked(self.trains)[self.index.train_at(feeders.event[rows])]]
        rows = rows[self.seen(feeders.event[rows])]
        rows = rows[np.argsort(feeders.event[rows], kind="stable")]
        firsts = np.flatnonzero(run_starts(feeders.event[rows]))
        events = feeders.event[rows[firsts]]
        train = np.searchsorted(self.trains, self.index.train_at(events))
        return _Arrivals(feeders, events, train, np.append(firsts, len(rows)), rows)

    def marks(self, live: Live, shown: Bools) -> list[Ints]:
        """Return the shown trains' arrivals with all, some and none of their connections synced."""
        connections = live.focus_on(self.lines).connections
        feeders = connections.feeders
        if self._arrivals is None or self._arrivals.feeders is not feeders:
            self._arrivals = self._arrivals_among(feeders)
        arrivals = self._arrivals
        wanted = np.flatnonzero(shown[arrivals.train])
        first = arrivals.start[wanted]
        counts = arrivals.start[wanted + 1] - first
        has_sync = connections.syncs[arrivals.rows[ranges(first, first + counts)]] > 0
        synced = np.diff(np.append(0, np.cumsum(has_sync))[offsets(counts)])
        events = arrivals.events[wanted]
        return [
            events[synced == counts],
            events[(synced > 0) & (synced < counts)],
            events[synced == 0],
        ]

    def nearest(
        self, times: Ints, shown: Bools, frame: Frame, x: float, y: float, within: float
    ) -> int | None:
        """Return the train whose line passes nearest to a pixel."""
        rows = self.rows(shown)
        right = frame.x(times[self.axis.events[rows]]) - x
        below = frame.y(self.axis.event_positions[rows]) - y
        points = np.stack((right, below))
        drawn = np.flatnonzero(self._connect[rows])
        if not len(drawn):
            return None
        start = points[:, drawn]
        along = points[:, drawn + 1] - points[:, drawn]
        squared_length = np.maximum(1e-9, (along * along).sum(axis=0))
        share = np.clip(-(start * along).sum(axis=0) / squared_length, 0, 1)
        distance = np.hypot(*(start + share * along))
        best = int(distance.argmin())
        if distance[best] > within:
            return None
        event = self.axis.events[rows[drawn[best]]]
        return int(self.index.train_at(event))

    def crossing(
        self, times: Ints, shown: Bools, frame: Frame, corners: tuple[float, float, float, float]
    ) -> list[int]:
        """Return the trains whose lines cross a rectangle of pixels: left, top, right, bottom."""
        rows = self.rows(shown)
        left, top, right, bottom = corners
        drawn = rows[self._connect[rows]]
        x0 = frame.x(times[self.axis.events[drawn]])
        x1 = frame.x(times[self.axis.events[drawn + 1]])
        y0 = frame.y(self.axis.event_positions[drawn])
        y1 = frame.y(self.axis.event_positions[drawn + 1])
        overlaps = (x0 <= right) & (x1 >= left)
        overlaps &= (np.minimum(y0, y1) <= bottom) & (np.maximum(y0, y1) >= top)
        # Each corner gets a number whose sign says on which side of each section it lies.
        points = product((left, right), (top, bottom))
        sides = np.stack([(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x, y in points])
        hit = overlaps & (sides.min(axis=0) <= 0) & (sides.max(axis=0) >= 0)
        trains: list[int] = np.unique(self.index.train_at(self.axis.events[drawn[hit]])).tolist()
        return trains
