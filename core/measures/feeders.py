"""Feeders, and how each connects: the sync count, the transfer wait and the passengers behind them."""

from typing import NamedTuple

import numpy as np

from core.arrays import CALL_BITS, Floats, Ints, offsets, pack, ranges
from core.model.clock import MAX_TIME
from core.model.index import Index
from core.model.network import Transfer
from core.model.settings import Settings

WAIT_CAP = 1200


class Feeders:
    """Every pair of an arrival and a transfer direction from its platform, by direction and baseline time."""

    def __init__(self, index: Index) -> None:
        project = index.project
        self.transfers: list[Transfer] = []  # those in use: enabled, with arrivals and departures
        sources, targets = [], []
        arrivals, departures = np.diff(index.arrival_start), np.diff(index.departure_start)
        for transfer in project.network.transfers:
            source, target = index.platform(transfer.source), index.platform(transfer.target)
            if transfer.enabled and min(source, target) >= 0 and arrivals[source] and departures[target]:
                self.transfers.append(transfer)
                sources.append(source)
                targets.append(target)
        self.sources: Ints = np.array(sources, np.int64)
        self.targets: Ints = np.array(targets, np.int64)
        self.walks: Ints = np.array([project.walk(transfer) for transfer in self.transfers], np.int64)

        counts = arrivals[self.sources]
        self.start = offsets(counts)
        self.transfer: Ints = np.repeat(np.arange(len(counts)), counts)
        rows = ranges(index.arrival_start[self.sources], index.arrival_start[self.sources + 1])
        self.event: Ints = 2 * index.arrivals[rows]
        self.target: Ints = np.repeat(self.targets, counts)
        self.walk: Ints = np.repeat(self.walks, counts)
        self.in_period = index.in_period[self.event]
        self._keys = pack(self.transfer, index.table.base[self.event])
        self.passengers = self._spread_demand(index)

    def __len__(self) -> int:
        return len(self.event)

    def of(self, transfers: Ints) -> Ints:
        return ranges(self.start[transfers], self.start[transfers + 1])

    def between(self, transfers: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """Per transfer direction, the first and the end row of its feeders with a baseline time in [start, end)."""
        first, last = (np.searchsorted(self._keys, pack(transfers, np.clip(t, 0, MAX_TIME + 1))) for t in (start, end))
        return first, last

    def _spread_demand(self, index: Index) -> Floats:
        demand = index.project.demand
        if not demand:
            return np.ones(len(self))
        numbers = {(t.source, t.target): number for number, t in enumerate(self.transfers)}
        bands = [(numbers[b.source, b.target], b) for b in demand if (b.source, b.target) in numbers]
        spans = np.array([(number, band.start, band.end) for number, band in bands], np.int64).reshape(-1, 3)
        first, last = self.between(*spans.T)
        each = np.array([band.passengers for _, band in bands]) / np.maximum(1, last - first)
        return np.bincount(ranges(first, last), np.repeat(each, last - first), len(self)).astype(float)


class Connections(NamedTuple):
    syncs: Ints
    wait: Ints  # capped
    position: Ints  # of the first departure that can be caught, among the sorted departures


def departure_keys(index: Index, times: Ints, calls: Ints | None = None) -> Ints:
    """The departures as sorted keys, closed by one that no search passes."""
    keys = index.keys(index.departures if calls is None else calls, times, 1)
    return np.append(keys, np.iinfo(np.int64).max)


def connect(departures: Ints, target: Ints, ready: Ints, settings: Settings) -> Connections:
    """How passengers who are ready on the `target` platforms fare, given the sorted departure keys."""
    least, most = settings.wait_window
    keys = pack(target, ready)
    position = np.searchsorted(departures, keys + (least << CALL_BITS))
    # Another platform's key lies far beyond any window, so having no departure needs no case of its own.
    wait = (departures[position] - keys) >> CALL_BITS
    if settings.count == "pairs":
        syncs = np.searchsorted(departures, keys + (most + 1 << CALL_BITS)) - position
    else:
        syncs = (wait <= most).astype(np.int64)
    return Connections(syncs, np.minimum(wait, WAIT_CAP), position)
