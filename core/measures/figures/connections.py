"""This follows how every feeder connects, as times change."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, key_call, ranges, run_starts
from core.measures.figures.feeders import WAIT_CAP, Feeders, departure_keys
from core.measures.figures.sums import TransferSums
from core.measures.figures.values import ratio
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.clock import MAX_TIME
from core.model.values.events import DEPARTURE, call_of, departure_of


class Totals(NamedTuple):
    """This holds sums over feeders, with a row per period and a column per direction.

    A last row is outside them all.
    """

    syncs: Floats
    synced_feeders: Floats
    waits: Floats
    passengers_synced: Floats
    passenger_waits: Floats


class Connections:
    """This holds each feeder's syncs and wait, and keeps them current as times change.

    `move` recomputes only the feeders that it touches, by the same code as the whole.
    """

    def __init__(
        self, index: Index, formations: Formations, times: Ints, wanted: Bools | None = None
    ) -> None:
        """`times` are shared with the caller, and `move` writes to them.

        `wanted` is as for `Feeders`.
        """
        self.index = index
        self.settings = index.project.settings
        feeders = Feeders(index, formations, wanted)
        self.feeders = feeders
        self.times = times
        self.departures = departure_keys(index, times)
        # No time has been further from its baseline.
        self._drift = int(np.abs(times - index.table.base).max(initial=0))
        caught = feeders.connect(slice(None), times, self.departures)
        self.syncs, self.waits, self._positions = caught
        period = np.where(feeders.in_period, feeders.period, len(index.periods)).astype(np.int64)
        self._cell = period * len(feeders.transfers) + feeders.transfer
        self.totals = Totals(*self._summed(self._parts(slice(None))))
        one_each = np.ones(len(feeders), np.int64)
        self._feeder_counts, self._passengers = self._summed((one_each, feeders.passengers))

    def _summed(
        self, columns: Iterable[np.ndarray], rows: Ints | slice = slice(None)
    ) -> list[Floats]:
        """Add up each of the `columns`, which have a value per row, by period and direction."""
        shape = len(self.index.periods) + 1, len(self.feeders.transfers)
        cells = self._cell[rows]
        # Long runs share a cell, and are summed far quicker than binned.
        firsts = np.flatnonzero(run_starts(cells))
        sums = (np.add.reduceat(values, firsts) for values in columns)
        binned = (np.bincount(cells[firsts], each, shape[0] * shape[1]) for each in sums)
        return [each.astype(float).reshape(shape) for each in binned]

    def _parts(self, rows: Ints | slice) -> tuple[np.ndarray, ...]:
        """Return what each of these feeders adds to each of the `Totals`."""
        syncs = self.syncs[rows]
        synced = np.minimum(syncs, 1)
        waits = self.waits[rows]
        passengers = self.feeders.passengers[rows]
        return syncs, synced, waits, passengers * synced, passengers * waits

    def move(self, events: Ints, times: Ints) -> None:
        """Give the `events` new `times`."""
        index = self.index
        old = self.times[events]
        self.times[events] = times
        moved_by = np.abs(times - index.table.base[events])
        self._drift = max(self._drift, int(moved_by.max(initial=0)))
        since, until = self.spans(events, np.minimum(old, times), np.maximum(old, times))
        platforms = np.flatnonzero(until >= 0)

        rows = ranges(index.departure_start[platforms], index.departure_start[platforms + 1])
        self.departures[rows] = index.keys(index.departures[rows], self.times, DEPARTURE)
        self._departures_moved(platforms, self.departures[rows])
        if len(self.feeders):
            self._reconnect(self.feeders_near(since, until))

    def spans(self, events: Ints, earliest: Ints, latest: Ints) -> tuple[Ints, Ints]:
        """Return, per platform, the earliest and the latest time that these events take there.

        The latest is -1 at a platform that has none of them.
        """
        platform = self.index.call_platform[call_of(events)]
        since = np.full(self.index.platform_count, MAX_TIME)
        until = np.full(self.index.platform_count, -1)
        np.minimum.at(since, platform, earliest.astype(np.int64))
        np.maximum.at(until, platform, latest.astype(np.int64))
        return since, until

    def _departures_moved(self, platforms: Ints, keys: Ints) -> None:
        """Let a subclass follow a move, given the sorted departures of the platforms it touched."""

    def _reconnect(self, rows: Ints) -> None:
        """Work out afresh how these feeders connect, and bring the totals up to date."""
        before = self._parts(rows)
        caught = self.feeders.connect(rows, self.times, self.departures)
        self.syncs[rows], self.waits[rows], self._positions[rows] = caught
        changes = (now - was for now, was in zip(self._parts(rows), before, strict=True))
        for total, change in zip(self.totals, self._summed(changes, rows), strict=True):
            total += change

    def feeders_near(self, since: Ints, until: Ints) -> Ints:
        """Return the feeders that may be affected by times from `since` to `until`, per
        platform.
        """
        feeders = self.feeders
        reach = max(WAIT_CAP, self.settings.wait_window[1]) + feeders.longest_walks
        source = feeders.sources
        target = feeders.targets
        target_moved = until[target] >= 0
        first = np.minimum(since[source], np.where(target_moved, since[target] - reach, MAX_TIME))
        last = np.maximum(until[source], np.where(target_moved, until[target], -1))
        transfers = np.flatnonzero(last >= 0)
        # Feeders are looked up by their baseline times, from which they may have drifted.
        start = first[transfers] - self._drift
        end = last[transfers] + self._drift + 1
        return ranges(*feeders.between(transfers, start, end))

    def connections(self, rows: Ints) -> Ints:
        """Return the departure event that each of these feeders catches, or -1."""
        positions = self._positions[rows]
        ends = self.index.departure_start[self.feeders.target[rows] + 1]
        return np.where(positions < ends, self.departure_events(positions), -1)

    def departure_events(self, positions: Ints) -> Ints:
        """Return the events at these positions among the sorted departures."""
        return departure_of(key_call(self.departures[positions]))

    def passengers(self, transfers: Bools) -> float:
        """Return the periods' passengers in some transfer directions, served or not.

        All of the directions include those that are out of use.
        """
        feeders = self.feeders
        unserved = feeders.unserved
        if not transfers.all():
            unserved = unserved[:, feeders.numbers[transfers]]
        return float(self._passengers[:-1, transfers].sum() + unserved.sum())

    def efficiency(self, transfers: Bools) -> float | None:
        """Return the transfer efficiency over some transfer directions, from 0 to 1."""
        synced = self.totals.passengers_synced[:-1, transfers].sum()
        return ratio(synced, self.passengers(transfers))

    def transfer_sums(self) -> TransferSums:
        """Return a copy of the sums, for all of the network's transfer directions."""
        unserved = self.feeders.unserved
        sums = np.zeros((len(TransferSums._fields), unserved.shape[1], len(unserved) + 1))
        own = (self._feeder_counts, self._passengers, *self.totals)
        sums[:-1, self.feeders.numbers] = np.transpose(own, (0, 2, 1))
        sums[-1, :, :-1] = unserved.T
        return TransferSums(*sums)
