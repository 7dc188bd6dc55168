"""All the figures of a timetable, kept current as its times change."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Ints, key_call, ranges
from core.measures import headways
from core.measures.feeders import WAIT_CAP, Feeders, connect, departure_keys
from core.model.clock import MAX_TIME
from core.model.index import Index
from core.model.project import Project


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The period's figures. One that is undefined is None."""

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
    passenger_wait: float | None  # the transfer wait, weighted by demand


def ratio(top: float, bottom: float) -> float | None:
    return float(top / bottom) if bottom else None


class Evaluation:
    """`move` recomputes only the platforms and feeders that it touches, by the same code as the whole."""

    def __init__(self, project: Project, index: Index | None = None) -> None:
        self.index = index = index or Index(project)
        self.settings = project.settings
        self.feeders = feeders = Feeders(index)
        self.references = headways.reference_events(index)
        self.times: Ints = project.timetable.times.copy()
        self.departures = departure_keys(index, self.times)
        self.gap_sums = headways.gap_sums(index, self.departures[:-1])

        # No time has been further from its baseline.
        self._drift = int(np.abs(self.times - project.timetable.base).max(initial=0))
        self._period_passengers = feeders.passengers * feeders.in_period
        self._feeder_count = int(feeders.in_period.sum())
        self._passenger_count = float(self._period_passengers.sum())
        self.syncs, self.waits, self._positions = self._connect(slice(None))  # per feeder
        # Per transfer direction: the day's syncs, then the period's syncs, wait, synced passengers and their wait.
        self.totals = np.zeros((5, len(feeders.transfers)))
        if len(feeders):
            self.totals[:] = [np.add.reduceat(part, feeders.start[:-1]) for part in self._parts(slice(None))]

        self.equilibria: list[float | None] = [None] * index.network.service_count
        self.breaches = [0] * index.network.service_count
        self._respace(np.arange(index.network.service_count))

    def move(self, events: Ints, times: Ints) -> None:
        index, old = self.index, self.times[events]
        self.times[events] = times
        self._drift = max(self._drift, int(np.abs(times - index.table.base[events]).max(initial=0)))
        platform = index.call_platform[events >> 1]
        since, until = np.full((2, index.platform_count), [[MAX_TIME], [-1]])
        np.minimum.at(since, platform, np.minimum(old, times).astype(np.int64))
        np.maximum.at(until, platform, np.maximum(old, times).astype(np.int64))

        platforms = np.flatnonzero(until >= 0)
        rows = ranges(index.departure_start[platforms], index.departure_start[platforms + 1])
        self.departures[rows] = keys = index.keys(index.departures[rows], self.times, 1)
        self.gap_sums[:, platforms] = headways.gap_sums(index, keys, platforms)
        self._respace(np.unique(index.platform_service[platforms]))

        rows = self._feeders_near(since, until)
        before = self._parts(rows)
        self.syncs[rows], self.waits[rows], self._positions[rows] = self._connect(rows)
        transfer = self.feeders.transfer[rows]
        for total, now, was in zip(self.totals, self._parts(rows), before, strict=True):
            total += np.bincount(transfer, now - was, len(total))

    def _feeders_near(self, since: Ints, until: Ints) -> Ints:
        """The feeders that can be affected if each platform's times change between `since` and `until`."""
        feeders, reach = self.feeders, max(WAIT_CAP, self.settings.wait_window[1])
        source, target, nothing = feeders.sources, feeders.targets, until < 0
        first = np.minimum(since[source], np.where(nothing[target], MAX_TIME, since[target] - feeders.walks - reach))
        last = np.maximum(until[source], np.where(nothing[target], -1, until[target]))
        transfers = np.flatnonzero(last >= 0)
        return ranges(*feeders.between(transfers, first[transfers] - self._drift, last[transfers] + self._drift + 1))

    def _connect(self, rows: Ints | slice) -> tuple[Ints, Ints, Ints]:
        feeders = self.feeders
        ready = self.times[feeders.event[rows]] + feeders.walk[rows]
        return connect(self.departures, feeders.target[rows], ready, self.settings)

    def _parts(self, rows: Ints | slice) -> tuple[np.ndarray, ...]:
        """What each feeder adds to the rows of `totals`."""
        syncs, waits = self.syncs[rows], self.waits[rows]
        inside, passengers = self.feeders.in_period[rows], self._period_passengers[rows]
        return syncs, syncs * inside, waits * inside, passengers * (syncs > 0), passengers * waits

    def _respace(self, services: Ints) -> None:
        for service in services.tolist():
            gaps = self.headways(service)
            self.equilibria[service] = headways.equilibrium(gaps)
            self.breaches[service] = headways.trend_breach(gaps, self.index.rules[service // 2].trend)

    def headways(self, service: int) -> Ints:
        return headways.headways(self.times[self.references[service]])

    def connections(self, rows: Ints) -> Ints:
        """The departure event that each of these feeders catches, or -1."""
        positions, ends = self._positions[rows], self.index.departure_start[self.feeders.target[rows] + 1]
        return np.where(positions < ends, self.departure_events(positions), -1)

    def departure_events(self, positions: Ints) -> Ints:
        return 2 * key_call(self.departures[positions]) + 1

    def efficiency(self, transfers: Bools) -> float | None:
        """The transfer efficiency over some transfer directions."""
        return ratio(self.totals[3, transfers].sum(), self._period_passengers[transfers[self.feeders.transfer]].sum())

    def figures(self) -> Figures:
        syncs_day, syncs, wait, synced, passenger_wait = self.totals.sum(axis=1).tolist()
        _, squares, gaps = self.gap_sums.sum(axis=1).tolist()
        defined = [value for value in self.equilibria if value is not None]
        return Figures(
            trains=len(self.index.table),
            lines=len(self.index.network.lines),
            transfer_directions=len(self.feeders.transfers),
            movable=int(self.index.movable.sum()),
            feeders=self._feeder_count,
            syncs=int(syncs),
            syncs_day=int(syncs_day),
            transfer_wait=ratio(wait, self._feeder_count),
            platform_wait=ratio(squares, 2 * gaps),
            equilibrium=ratio(sum(defined), len(defined)),
            transfer_efficiency=ratio(synced, self._passenger_count),
            trend_breach=sum(self.breaches),
            passengers_synced=synced,
            passenger_wait=ratio(passenger_wait, self._passenger_count),
        )


def evaluate(project: Project) -> Figures:
    """The figures of the project's current timetable."""
    return Evaluation(project).figures()
