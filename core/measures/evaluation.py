"""All the figures of a timetable, kept current as its times change."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Bools, Ints, key_call, ranges
from core.measures import headways
from core.measures.feeders import Feeders, connect, departure_keys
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
    """`move` recomputes only the platforms and transfer directions that it touches, by the same code as the whole."""

    def __init__(self, project: Project) -> None:
        self.index = index = Index(project)
        self.settings = project.settings
        self.feeders = feeders = Feeders(index)
        self.references = headways.reference_events(index)
        self.times: Ints = project.timetable.times.copy()
        self.departures = departure_keys(index, self.times)
        self.gap_sums = headways.gap_sums(index, self.departures[:-1])

        self.syncs: Ints = np.zeros(len(feeders), np.int64)  # per feeder
        self.waits: Ints = np.zeros(len(feeders), np.int64)
        self._positions = np.zeros(len(feeders), np.int64)
        self._period_passengers = feeders.passengers * feeders.in_period
        self._feeder_count = int(feeders.in_period.sum())
        self._passenger_count = float(self._period_passengers.sum())
        # Per transfer direction: the day's syncs, then the period's syncs, wait, synced passengers and their wait.
        self.totals = np.zeros((5, len(feeders.transfers)))
        self._reconnect(np.arange(len(feeders.transfers)))

        self.equilibria: list[float | None] = [None] * index.network.service_count
        self.breaches = [0] * index.network.service_count
        self._respace(np.arange(index.network.service_count))

    def move(self, events: Ints, times: Ints) -> None:
        index, feeders = self.index, self.feeders
        self.times[events] = times
        touched = np.zeros(index.platform_count, bool)
        touched[index.call_platform[events >> 1]] = True
        platforms = np.flatnonzero(touched)
        rows = ranges(index.departure_start[platforms], index.departure_start[platforms + 1])
        self.departures[rows] = keys = index.keys(index.departures[rows], self.times, 1)
        self.gap_sums[:, platforms] = headways.gap_sums(index, keys)[:, platforms]
        self._reconnect(np.flatnonzero(touched[feeders.sources] | touched[feeders.targets]))
        self._respace(np.unique(index.platform_service[platforms]))

    def _reconnect(self, transfers: Ints) -> None:
        if not len(transfers):
            return
        feeders = self.feeders
        rows: Ints | slice = slice(None) if len(transfers) == len(feeders.transfers) else feeders.of(transfers)
        ready = self.times[feeders.event[rows]] + feeders.walk[rows]
        found = connect(self.departures, feeders.target[rows], ready, self.settings.wait_window)
        self.syncs[rows] = syncs = found.syncs(self.settings.count)
        self.waits[rows] = found.wait
        self._positions[rows] = found.position
        counts = feeders.start[transfers + 1] - feeders.start[transfers]
        firsts = np.cumsum(counts) - counts
        inside, passengers = feeders.in_period[rows], self._period_passengers[rows]
        parts = (syncs, syncs * inside, found.wait * inside, passengers * (syncs > 0), passengers * found.wait)
        for total, values in zip(self.totals, parts, strict=True):
            total[transfers] = np.add.reduceat(values, firsts)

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
