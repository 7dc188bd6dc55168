"""The figures of a timetable, kept current as its times change. The riders' figures are in `core.riders`."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, key_call, ranges, run_starts
from core.measures import headways
from core.measures.feeders import WAIT_CAP, Feeders, departure_keys
from core.measures.vehicles import Fleet, Links, vehicle_links
from core.model.clock import MAX_TIME
from core.model.events import DEPARTURE, call_of, departure_of
from core.model.index import Index
from core.model.project import Project


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The figures of all planning periods together. Times are seconds, and an undefined figure is None.

    Attributes:
        trains: The day's trains.
        lines: The day's lines.
        transfer_directions: Those in use.
        movable: The trains that the optimiser may move.
        feeders: Pairs of an arrival and a transfer direction.
        syncs: Connections within the wait window.
        syncs_day: The same over the whole day.
        transfer_wait: A feeder's mean wait.
        platform_wait: The mean wait of someone who walks in at random.
        equilibrium: The equilibrium coefficient; 0 is perfectly even.
        transfer_efficiency: The share of changing passengers who get a sync, from 0 to 1.
        trend_breach: The seconds by which headways go against the trend.
        passengers_synced: The passengers on feeders with a sync.
        passenger_wait: The transfer wait, weighted by demand.
        passengers_unserved: The demand in bands that have no feeder.
        vehicles: The vehicles that the day needs, on the lines whose turnarounds are followed.
        riders: The riders who enter. This and the next five need trips.
        journey_time: Their mean time from entry to arrival, which is the sum of the next three.
        origin_wait: The part of it before the first train leaves.
        riding_time: The part aboard.
        changing_time: The part spent walking and waiting between trains.
        stranded: The riders with no arrival within three hours.
        period: Of the entries in `periods`, the start and the end.
        trend: Of those entries, the trend.
        periods: The same figures for each period on its own.
    """

    trains: int
    lines: int
    transfer_directions: int
    movable: int
    feeders: int
    syncs: int
    syncs_day: int
    transfer_wait: float | None
    platform_wait: float | None
    equilibrium: float | None
    transfer_efficiency: float | None
    trend_breach: int
    passengers_synced: float
    passenger_wait: float | None
    passengers_unserved: float = 0.0
    vehicles: int | None = None
    riders: float | None = None
    journey_time: float | None = None
    origin_wait: float | None = None
    riding_time: float | None = None
    changing_time: float | None = None
    stranded: float | None = None
    period: tuple[int, int] | None = None
    trend: str | None = None
    periods: tuple["Figures", ...] = ()


def ratio(top: float, bottom: float) -> float | None:
    """None where there is nothing to divide by."""
    return float(top / bottom) if bottom else None


class Totals(NamedTuple):
    """Sums over feeders, with a row per period and a column per transfer direction. A last row is outside them all."""

    syncs: Floats
    waits: Floats
    passengers_synced: Floats
    passenger_waits: Floats


class Evaluation:
    """`move` recomputes only the platforms and feeders that it touches, by the same code as the whole."""

    def __init__(self, project: Project, index: Index | None = None, links: Links | None = None) -> None:
        self.index = index = index or Index(project)
        self.settings = project.settings
        self.links = links or vehicle_links(index)
        self.fleet = Fleet(index, self.links)
        self.feeders = feeders = Feeders(index, self.links)
        self.references = headways.reference_events(index)
        self.times: Ints = project.timetable.times.copy()
        self.departures = departure_keys(index, self.times)
        self.gap_sums = headways.gap_sums(index, self.departures[:-1])
        # No time has been further from its baseline.
        self._drift = int(np.abs(self.times - project.timetable.base).max(initial=0))
        self.syncs, self.waits, self._positions = feeders.connect(slice(None), self.times, self.departures)

        periods, directions = len(index.periods), len(feeders.transfers)
        self._cell = (
            np.where(feeders.in_period, feeders.period, periods).astype(np.int64) * directions + feeders.transfer
        )
        self.totals = Totals(*map(self._summed, self._parts(slice(None))))
        self._feeder_counts = self._summed(None)[:-1].sum(axis=1)
        self._passengers = self._summed(feeders.passengers)[:-1]
        table = index.table
        leaves, ends = table.base[table.origins], table.base[table.ends]
        self._movable = [
            int((index.movable & (leaves < end) & (ends >= start)).sum()) for start, end, _ in index.periods
        ]
        self._lines = _lines_of_day(index)

        # A row per service and a column per period. An undefined coefficient is NaN.
        self.equilibria: Floats = np.full((index.network.service_count, periods), np.nan)
        self.breaches: Ints = np.zeros(self.equilibria.shape, np.int64)
        self._respace(np.arange(index.network.service_count))

    def _summed(self, values: np.ndarray | None, rows: Ints | slice = slice(None)) -> Floats:
        shape = len(self.index.periods) + 1, len(self.feeders.transfers)
        cells = self._cell[rows]
        firsts = np.flatnonzero(run_starts(cells))  # long runs share a cell, and are summed far quicker than binned
        sums = np.diff(firsts, append=len(cells)) if values is None else np.add.reduceat(values, firsts)
        return np.bincount(cells[firsts], sums, shape[0] * shape[1]).astype(float).reshape(shape)

    def move(self, events: Ints, times: Ints) -> None:
        """Give the `events` new `times`."""
        index, old = self.index, self.times[events]
        self.times[events] = times
        self._drift = max(self._drift, int(np.abs(times - index.table.base[events]).max(initial=0)))
        platform = index.call_platform[call_of(events)]
        since, until = np.full((2, index.platform_count), [[MAX_TIME], [-1]])
        np.minimum.at(since, platform, np.minimum(old, times).astype(np.int64))
        np.maximum.at(until, platform, np.maximum(old, times).astype(np.int64))
        platforms = np.flatnonzero(until >= 0)

        rows = ranges(index.departure_start[platforms], index.departure_start[platforms + 1])
        self.departures[rows] = keys = index.keys(index.departures[rows], self.times, DEPARTURE)
        for sums, new in zip(self.gap_sums, headways.gap_sums(index, keys, platforms), strict=True):
            sums[platforms] = new
        self._respace(np.unique(index.platform_service[platforms]))

        rows = self._feeders_near(since, until)
        before = self._parts(rows)
        self.syncs[rows], self.waits[rows], self._positions[rows] = self.feeders.connect(
            rows, self.times, self.departures
        )
        for total, now, was in zip(self.totals, self._parts(rows), before, strict=True):
            total += self._summed(now - was, rows)

    def _feeders_near(self, since: Ints, until: Ints) -> Ints:
        """The feeders that can be affected if each platform's times change between `since` and `until`."""
        feeders = self.feeders
        reach = max(WAIT_CAP, self.settings.wait_window[1]) + feeders.longest_walks
        source, target, nothing = feeders.sources, feeders.targets, until < 0
        first = np.minimum(since[source], np.where(nothing[target], MAX_TIME, since[target] - reach))
        last = np.maximum(until[source], np.where(nothing[target], -1, until[target]))
        transfers = np.flatnonzero(last >= 0)
        return ranges(*feeders.between(transfers, first[transfers] - self._drift, last[transfers] + self._drift + 1))

    def _parts(self, rows: Ints | slice) -> tuple[np.ndarray, ...]:
        """What each feeder adds to each of the `Totals`."""
        syncs, waits, passengers = self.syncs[rows], self.waits[rows], self.feeders.passengers[rows]
        return syncs, waits, passengers * (syncs > 0), passengers * waits

    def _respace(self, services: Ints) -> None:
        for service in services.tolist():
            for period in range(len(self.index.periods)):
                gaps = self.headways(service, period)
                coefficient = headways.equilibrium(gaps)
                self.equilibria[service, period] = np.nan if coefficient is None else coefficient
                self.breaches[service, period] = headways.trend_breach(gaps, self.trend(service, period))

    def trend(self, service: int, period: int) -> str:
        """The trend that a service is to follow in a period."""
        return self.settings.trend_of(self.index.network.lines[service // 2].id, self.index.periods[period])

    def headways(self, service: int, period: int) -> Ints:
        """A service's headways at its reference station."""
        return headways.headways(self.index, self.times, self.references[service][period])

    def connections(self, rows: Ints) -> Ints:
        """The departure event that each of these feeders catches, or -1."""
        positions, ends = self._positions[rows], self.index.departure_start[self.feeders.target[rows] + 1]
        return np.where(positions < ends, self.departure_events(positions), -1)

    def departure_events(self, positions: Ints) -> Ints:
        """The events at these positions among the sorted departures."""
        return departure_of(key_call(self.departures[positions]))

    def passengers(self, transfers: Bools) -> float:
        """The periods' passengers in some transfer directions, served or not. All of them include those out of use."""
        unserved = self.feeders.unserved[:, np.append(transfers, transfers.all())]
        return float(self._passengers[:, transfers].sum() + unserved.sum())

    def efficiency(self, transfers: Bools) -> float | None:
        """The transfer efficiency over some transfer directions."""
        return ratio(self.totals.passengers_synced[:-1, transfers].sum(), self.passengers(transfers))

    def figures(self) -> Figures:
        """All but the riders' figures."""
        index, count = self.index, len(self.index.periods)
        of_day = {
            "trains": len(index.table),
            "lines": self._lines,
            "transfer_directions": int(np.count_nonzero(np.diff(self.feeders.start))),
            "syncs_day": int(self.totals.syncs.sum()),
            "vehicles": int(self.fleet.needed(self.times).sum()) if self.fleet.followed.any() else None,
        }
        each = [self._of_periods(slice(number, number + 1)) for number in range(count)]
        periods = tuple(
            Figures(**of_day, **own, movable=movable, period=(start, end), trend=trend)  # type: ignore[arg-type]
            for own, movable, (start, end, trend) in zip(each, self._movable, index.periods, strict=True)
        )
        together = each[0] if count == 1 else self._of_periods(slice(0, count))
        return Figures(**of_day, **together, movable=int(index.movable.sum()), periods=periods)  # type: ignore[arg-type]

    def _of_periods(self, periods: slice) -> dict[str, Any]:
        syncs, waits, synced, passenger_waits = (float(total[periods].sum()) for total in self.totals)
        feeders, unserved = int(self._feeder_counts[periods].sum()), float(self.feeders.unserved[periods].sum())
        passengers, coefficients = self._passengers[periods].sum() + unserved, self.equilibria[:, periods]
        defined = coefficients[~np.isnan(coefficients)]
        return {
            "feeders": feeders,
            "syncs": int(syncs),
            "transfer_wait": ratio(waits, feeders),
            "platform_wait": ratio(
                self.gap_sums.squares[:, periods].sum(), 2 * self.gap_sums.lengths[:, periods].sum()
            ),
            "equilibrium": ratio(defined.sum(), len(defined)),
            "transfer_efficiency": ratio(synced, passengers),
            "trend_breach": int(self.breaches[:, periods].sum()),
            "passengers_synced": synced,
            "passenger_wait": ratio(passenger_waits + WAIT_CAP * unserved, passengers),
            "passengers_unserved": unserved,
        }


def _lines_of_day(index: Index) -> int:
    """All lines but those that run on other days only."""
    project = index.project
    idle = set(project.network.line_index) - {project.network.lines[s // 2].id for s in np.unique(index.train_service)}
    if idle and project.has_several_days:
        idle &= {train.line for day in project.tree.days for train in day.baseline.trains}
        return len(project.network.lines) - len(idle - {train.line for train in project.baseline.trains})
    return len(project.network.lines)
