"""One line's trains as arrays to draw and to hit-test. The screen and the printer share it."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, offsets, ranges
from core.measures.evaluation import Evaluation
from core.measures.gaps import Gap, Gaps
from core.model.axis import line_axis
from core.model.index import Index
from core.model.interchanges import interchanges


class Strokes(NamedTuple):
    x: Floats
    y: Floats
    connect: Bools  # each point to the next


class Frame(NamedTuple):
    """Maps time and distance to pixels."""

    x_scale: float
    x_offset: float
    y_scale: float
    y_offset: float

    def x(self, time: Ints | Floats | float) -> Floats:
        return np.asarray(time) * self.x_scale + self.x_offset

    def y(self, position: Floats | float) -> Floats:
        return np.asarray(position) * self.y_scale + self.y_offset


class Geometry:
    """Trains are numbered as in the timetable. `shown` masks are over `trains`."""

    def __init__(self, index: Index, line: int) -> None:
        self.index, self.line = index, line
        self.axis = axis = line_axis(index, line)
        self.trains = axis.trains
        self.directions = index.train_service[axis.trains] % 2
        self.length = float(axis.positions.max(initial=1))
        self._start = offsets(2 * index.table.counts[axis.trains])
        self._connect = np.ones(len(axis.events), bool)
        self._connect[0::2] = axis.event_positions[0::2] == axis.event_positions[1::2]
        self._connect[self._start[1:] - 1] = False
        self._arrivals: tuple[bytes, Ints, Ints, Ints, Ints] | None = None
        changes = interchanges(transfer for transfer in index.network.transfers if transfer.enabled)
        self.interchange = [index.network.stations[station].id in changes for station in axis.stations]

    def rows(self, shown: Bools) -> Ints:
        """Where the shown trains' events are in the axis's arrays."""
        return ranges(self._start[:-1][shown], self._start[1:][shown])

    def position(self, events: Ints) -> Floats:
        return self.axis.event_positions[np.searchsorted(self.axis.events, events)]

    def among(self, trains: list[int] | Ints) -> Bools:
        return self._marked(trains)[self.trains]

    def _marked(self, trains: list[int] | Ints) -> Bools:
        marked = np.zeros(len(self.index.table), bool)
        marked[trains] = True
        return marked

    def own(self, events: Ints, shown: Bools) -> Ints:
        """Those of the `events` that belong to the shown trains."""
        return events[self._marked(self.trains[shown])[self.index.train_at(events)]]

    def running(self, times: Ints, start: float, end: float) -> Bools:
        events = self.axis.events
        return (times[events[self._start[:-1]]] <= end) & (times[events[self._start[1:] - 1]] >= start)

    def differing(self, times: Ints, others: Ints) -> Bools:
        differs = times[self.axis.events] != others[self.axis.events]
        return np.logical_or.reduceat(differs, self._start[:-1]) if len(differs) else differs

    def strokes(self, times: Ints, shown: Bools) -> Strokes:
        rows = self.rows(shown)
        return Strokes(
            times[self.axis.events[rows]].astype(float), self.axis.event_positions[rows], self._connect[rows]
        )

    def turnarounds(self, gaps: list[Gaps], times: Ints, shown: Bools, depth: float) -> Strokes:
        """A bracket from each train's end to its vehicle's next start, `depth` beyond the terminus."""
        links = next(rule for rule in gaps if rule.kind == Gap.TURNAROUND)
        trains = self.index.train_at(np.stack((links.first, links.second)))
        drawn = np.isin(trains, self.trains).all(axis=0) & np.isin(trains, self.trains[shown]).any(axis=0)
        first, second = links.first[drawn], links.second[drawn]
        ends, starts = self.position(first), self.position(second)
        beyond = ends + depth * np.where(ends >= self.position(first - 1), 1, -1)
        x = np.stack((times[first], times[first], times[second], times[second]), axis=1)
        y = np.stack((ends, beyond, beyond, np.where(starts == ends, starts, beyond)), axis=1)
        return Strokes(x.ravel().astype(float), y.ravel(), np.tile([True, True, True, False], len(first)))

    def marks(self, evaluation: Evaluation, shown: Bools) -> list[Ints]:
        """The shown trains' arrivals at interchanges: those with all, some and none of their connections synced."""
        if self._arrivals is None or self._arrivals[0] != shown.tobytes():  # a drag asks for the same trains each step
            feeders = evaluation.feeders
            rows = feeders.of(np.flatnonzero(self.index.platform_service[feeders.sources] // 2 == self.line))
            rows = rows[self._marked(self.trains[shown])[self.index.train_at(feeders.event[rows])]]
            self._arrivals = (
                shown.tobytes(),
                rows,
                *np.unique(feeders.event[rows], return_inverse=True, return_counts=True),
            )
        _, rows, events, arrival, counts = self._arrivals
        synced = np.bincount(arrival, evaluation.syncs[rows] > 0, len(events))
        return [events[synced == counts], events[(synced > 0) & (synced < counts)], events[synced == 0]]

    def labels(self, frame: Frame, height: float) -> list[tuple[float, str]]:
        """Station names that do not overlap: ends first, then interchanges, then the rest."""
        axis, pixels = self.axis, frame.y(self.axis.positions).tolist()
        last = len(pixels) - 1
        kept: list[int] = []
        for row in sorted(range(len(pixels)), key=lambda row: (row not in (0, last), not self.interchange[row])):
            if all(abs(pixels[row] - pixels[other]) >= height for other in kept):
                kept.append(row)
        return [
            (float(axis.positions[row]), self.index.network.stations[axis.stations[row]].name) for row in sorted(kept)
        ]

    def nearest(self, times: Ints, shown: Bools, frame: Frame, x: float, y: float, within: float) -> int | None:
        """The train whose line passes nearest to a pixel."""
        rows = self.rows(shown)
        points = np.stack((frame.x(times[self.axis.events[rows]]) - x, frame.y(self.axis.event_positions[rows]) - y))
        drawn = np.flatnonzero(self._connect[rows])
        if not len(drawn):
            return None
        start, along = points[:, drawn], points[:, drawn + 1] - points[:, drawn]
        share = np.clip(-(start * along).sum(axis=0) / np.maximum(1e-9, (along * along).sum(axis=0)), 0, 1)
        distance = np.hypot(*(start + share * along))
        best = int(distance.argmin())
        return int(self.index.train_at(self.axis.events[rows[drawn[best]]])) if distance[best] <= within else None

    def crossing(
        self, times: Ints, shown: Bools, frame: Frame, corners: tuple[float, float, float, float]
    ) -> list[int]:
        """The trains whose lines cross a rectangle of pixels: left, top, right, bottom."""
        rows, (left, top, right, bottom) = self.rows(shown), corners
        drawn = rows[self._connect[rows]]
        (x0, x1), (y0, y1) = (
            (frame.x(times[self.axis.events[drawn + n]]) for n in (0, 1)),
            (frame.y(self.axis.event_positions[drawn + n]) for n in (0, 1)),
        )
        overlaps = (x0 <= right) & (x1 >= left) & (np.minimum(y0, y1) <= bottom) & (np.maximum(y0, y1) >= top)
        sides = np.stack([(x1 - x0) * (y - y0) - (y1 - y0) * (x - x0) for x in (left, right) for y in (top, bottom)])
        hit = overlaps & (sides.min(axis=0) <= 0) & (sides.max(axis=0) >= 0)
        trains: list[int] = np.unique(self.index.train_at(self.axis.events[drawn[hit]])).tolist()
        return trains
