"""This finds the feeders and how each connects: its syncs, its wait and its passengers."""

from typing import NamedTuple

import numpy as np

from core.arrays import CALL_BITS, Bools, Floats, Ints, key_call, key_time, offsets, pack, ranges
from core.measures.figures.terms import Terms, matching, terms_between
from core.measures.paces import paced
from core.measures.vehicles.fleet import Formations
from core.memo import remembered
from core.model.lookups.index import Index
from core.model.values.clock import MAX_TIME
from core.model.values.events import DEPARTURE, arrival_of, call_of
from core.model.values.network import Transfer
from core.model.values.settings import Settings
from core.model.values.tree import Demand

WAIT_CAP = 1200  # seconds; a longer wait counts as this, as one with no train left does


class _Bands(NamedTuple):
    """This holds a project's demand as arrays."""

    transfer: Ints  # among the network's; one beyond the last for a direction that it lacks
    start: Ints
    end: Ints
    passengers: Floats


@remembered(2)  # demand outlives most edits, and a whole day's has tens of thousands of bands
def _bands(demand: tuple[Demand, ...], transfers: tuple[Transfer, ...]) -> _Bands:
    numbers = {
        (transfer.source, transfer.target): number for number, transfer in enumerate(transfers)
    }
    rows = [
        (numbers.get((band.source, band.target), len(transfers)), band.start, band.end)
        for band in demand
    ]
    transfer, start, end = np.array(rows, np.int64).T
    return _Bands(transfer, start, end, np.array([band.passengers for band in demand], float))


class Caught(NamedTuple):
    """This holds the syncs and the wait of some feeders, and the departure that each catches."""

    syncs: Ints
    wait: Ints  # capped
    position: Ints  # of the first departure that can be caught, among the sorted departures


class Feeders:
    """This holds every pair of an arrival and a transfer direction from its platform.

    The rows are in the order of direction, and then of baseline time.
    """

    def __init__(self, index: Index, formations: Formations, wanted: Bools | None = None) -> None:
        """`wanted` marks some of the network's transfer directions. By default all are taken."""
        project = index.project
        self._index = index
        source, target = index.transfer_platforms()
        # A last 0 serves for the platforms that no train calls at.
        arrivals = np.append(np.diff(index.arrival_start), 0)
        departures = np.append(np.diff(index.departure_start), 0)
        enabled = np.array([transfer.enabled for transfer in project.network.transfers], bool)
        if wanted is not None:
            enabled &= wanted
        used = np.flatnonzero(enabled & (arrivals[source] > 0) & (departures[target] > 0))
        self.numbers: Ints = used  # of the `transfers`, among the network's
        self.transfers: list[Transfer] = [
            project.network.transfers[number] for number in used.tolist()
        ]
        self.sources: Ints = source[used]
        self.targets: Ints = target[used]
        self.walks: Ints = np.array(
            [project.walk(transfer) for transfer in self.transfers], np.int64
        )
        special = [
            max((terms.walk or 0 for terms in transfer.specials), default=0)
            for transfer in self.transfers
        ]
        self.longest_walks: Ints = np.maximum(self.walks, np.array(special, np.int64))
        counts = arrivals[self.sources]
        self.start = offsets(counts)
        self.transfer: Ints = np.repeat(np.arange(len(counts)), counts)
        rows = ranges(index.arrival_start[self.sources], index.arrival_start[self.sources + 1])
        self.event: Ints = arrival_of(index.arrivals.take(rows))
        self.walk: Ints = np.repeat(self.walks, counts)
        timed = np.array([transfer.timed for transfer in self.transfers], bool)
        self.timed: Bools = np.repeat(timed, counts)
        # Per feeder whose terms differ from one departure to the next: those terms, by departing
        # call in rising order.
        self.uneven: dict[int, tuple[Ints, Terms]] = {}
        self._seat(formations)
        self._apply_specials()
        self.target: Ints = self.targets.take(self.transfer)
        self.period: Ints = index.period_at(self.event)
        self.in_period: Bools = self.period >= 0
        self._keys = pack(self.transfer, index.table.base.take(self.event))
        # Per period and direction of the network, passengers who have no feeder. A last column is
        # for those it lacks.
        self.unserved: Floats = np.zeros((len(index.periods), len(enabled) + 1))
        self.passengers = self._spread_demand() if project.demand else np.ones(len(self))

    def __len__(self) -> int:
        return len(self.event)

    def of(self, transfers: Ints) -> Ints:
        """Return the rows of these transfer directions' feeders."""
        return ranges(self.start[transfers], self.start[transfers + 1])

    def between(self, transfers: Ints, start: Ints, end: Ints) -> tuple[Ints, Ints]:
        """Return, per direction, the first and the end row of its feeders in [start, end).

        The times are those of the baseline.
        """
        bounds = np.clip((start, end), 0, MAX_TIME + 1)
        first = np.searchsorted(self._keys, pack(transfers, bounds[0]))
        last = np.searchsorted(self._keys, pack(transfers, bounds[1]))
        return first, last

    def _seat(self, formations: Formations) -> None:
        """Take away the walk of riders whose own vehicle runs on as the connection."""
        index = self._index
        service = index.train_service
        seated = formations.seated & (service[formations.before] != service[formations.after])
        if seated.any():
            arrives = index.table.ends[formations.before[seated]]
            next_platform = index.call_platform[index.table.start[formations.after[seated]]]
            runs_on = pack(next_platform, 0, arrives)
            own = pack(self.targets[self.transfer], 0, self.event)
            self.walk[np.isin(own, runs_on)] = 0

    def _apply_specials(self) -> None:
        """Give feeders their special terms, and drop those from which nobody may change."""
        index = self._index
        kept = np.ones(len(self), bool)
        uneven = {}
        for number, transfer in enumerate(self.transfers):
            if not transfer.specials:
                continue
            rows = self.of(np.array([number]))
            target = self.targets[number]
            leaving = np.sort(index.departures_at(target))
            sources = [special.source for special in transfer.specials]
            touched = rows[matching(index, call_of(self.event[rows]), sources).any(axis=0)]
            terms = terms_between(index, transfer, call_of(self.event[touched]), leaving)
            for row, walk, enabled, timed in zip(touched.tolist(), *terms, strict=True):
                kept[row] = enabled.any()
                self.timed[row] = timed.any()
                self.walk[row] = np.bincount(walk[enabled]).argmax() if kept[row] else 0
                same_for_all = enabled.all() and np.ptp(walk) == 0 and timed.all() == timed.any()
                if kept[row] and not same_for_all:
                    uneven[row] = leaving, Terms(walk, enabled, timed)
        rank = np.cumsum(kept) - 1
        self.uneven = {int(rank[row]): terms for row, terms in uneven.items()}
        if not kept.all():
            self.transfer = self.transfer[kept]
            self.event = self.event[kept]
            self.walk = self.walk[kept]
            self.timed = self.timed[kept]
            self.start = offsets(np.bincount(self.transfer, minlength=len(self.transfers)))

    def _spread_demand(self) -> Floats:
        """Return each feeder's even share of its bands, and note the bands that have none."""
        network = self._index.network
        bands = _bands(self._index.project.demand, network.transfers)
        used = np.full(len(network.transfers) + 1, len(self.transfers))
        used[self.numbers] = np.arange(len(self.transfers))
        first, last = self.between(used[bands.transfer], bands.start, bands.end)
        for unserved, (start, end, _) in zip(self.unserved, self._index.periods, strict=True):
            inside = np.clip(bands.end, start, end) - np.clip(bands.start, start, end)
            without_feeder = bands.passengers * (first == last) * inside / (bands.end - bands.start)
            unserved += np.bincount(bands.transfer, without_feeder, len(unserved))
        each = bands.passengers / np.maximum(1, last - first)
        shares = np.repeat(each, last - first)
        return np.bincount(ranges(first, last), shares, len(self)).astype(float)

    def first_departures(self, departures: Ints, since: Ints) -> Ints:
        """Return, per feeder, where its target's first train `since` a time is among the keys."""
        return np.searchsorted(departures, pack(self.target, since))

    def connect(
        self, rows: Ints | slice, times: Ints, departures: Ints, pace: float = 1.0
    ) -> Caught:
        """Return how the feeders in the sorted `rows` fare, given the sorted departure keys."""
        ready = times.take(self.event[rows]) + paced(self.walk[rows], pace)
        found = _connect(departures, self.target[rows], ready, self._index.project.settings)
        if self.uneven:
            numbers = np.arange(len(self))[rows]
            for rank in np.flatnonzero(np.isin(numbers, list(self.uneven))).tolist():
                own = self._connect_one(int(numbers[rank]), times, departures, pace)
                for column, value in zip(found, own, strict=True):
                    column[rank] = value
        return found

    def _connect_one(
        self, row: int, times: Ints, departures: Ints, pace: float
    ) -> tuple[int, int, int]:
        """Return the columns of `Caught` for a feeder whose terms differ between departures."""
        settings = self._index.project.settings
        calls, terms = self.uneven[row]
        least, most = settings.wait_window
        this_and_next = self.target[row] + np.arange(2)
        first, end = np.searchsorted(departures, pack(this_and_next, 0)).tolist()
        keys = departures[first:end]
        own = np.searchsorted(calls, key_call(keys))
        wait = key_time(keys) - times[self.event[row]] - paced(terms.walk[own], pace)
        caught = np.flatnonzero(terms.enabled[own] & (wait >= least))
        if not len(caught):
            return 0, WAIT_CAP, end
        pairs = int(np.count_nonzero(wait[caught] <= most))
        syncs = pairs if settings.count == "pairs" else min(1, pairs)
        return syncs, min(WAIT_CAP, wait[caught[0]]), first + caught[0]


def departure_keys(index: Index, times: Ints, calls: Ints | None = None) -> Ints:
    """Return the departures as sorted keys, closed by one that no search passes."""
    keys = index.keys(index.departures if calls is None else calls, times, DEPARTURE)
    return np.append(keys, np.iinfo(np.int64).max)


def _connect(departures: Ints, target: Ints, ready: Ints, settings: Settings) -> Caught:
    least, most = settings.wait_window
    keys = pack(target, ready)
    position = np.searchsorted(departures, keys + (least << CALL_BITS))
    # Another platform's key lies far beyond any window, so having no departure needs no case of its
    # own.
    wait = (departures.take(position) - keys) >> CALL_BITS
    if settings.count == "pairs":
        syncs = np.searchsorted(departures, keys + ((most + 1) << CALL_BITS)) - position
    else:
        syncs = (wait <= most).astype(np.int64)
    return Caught(syncs, np.minimum(wait, WAIT_CAP), position)
