"""This turns the objective into the kernels' rows.

They are the feeders, the queues of departures that they join, and the riders' terms.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, key_call, key_time, offsets, pack, ranges, records
from core.measures.figures.chances import Chances
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.feeders import WAIT_CAP
from core.measures.figures.headways import headway_ends
from core.measures.rules.regularity import Regularity
from core.model.values.events import call_of, departure_of
from core.riders.costs import FeederRows, RiderCosts
from core.search import tuning
from core.search.kernels import data
from core.search.kernels.data import FAR, FENCES, NONE, REAL, Limits, Score


class Floor(NamedTuple):
    """This is a least transfer efficiency, for the network or the feeders of one line."""

    line: str | None
    least: float
    transfers: Bools
    rows: Ints  # of `Score.feeders`
    shares: Floats  # per row, of all the passengers that the floor covers


class _WantedFloor(NamedTuple):
    """This is a floor as the rules set it, before its feeders have rows."""

    line: str | None
    least: float
    transfers: Bools
    feeders: Bools


def _fences_before(group: Ints) -> Ints:
    """Return how many fences stand before the values of each numbered `group`."""
    return 2 * group + 1


def _fenced(values: Ints, start: Ints, low: int, high: int) -> tuple[Ints, Ints]:
    """Return the groups of `values`, each between `low` and `high`, and where each value went."""
    groups = np.arange(len(start) - 1)
    positions = np.arange(len(values)) + _fences_before(np.repeat(groups, np.diff(start)))
    fenced = np.full(len(values) + 2 * len(groups), high, np.int32)
    fenced[start[:-1] + 2 * groups] = low
    fenced[positions] = values
    return fenced, positions


def feeder_weights(start: Evaluation, objective: str) -> Floats:
    """Return what each feeder counts for in an objective that is made of feeders."""
    feeders = start.feeders
    station = start.index.network.station
    weights = np.array(
        [each.weight * station(each.source.station).weight for each in feeders.transfers], float
    )
    return weights[feeders.transfer] * (1 if objective == "syncs" else feeders.passengers)


def reference_headways(start: Evaluation) -> tuple[np.ndarray, Ints]:
    """Return the rows of `Score.headways`, and where those of each service and period start."""
    ends = [
        headway_ends(start.index, start.times, events)
        for periods in start.references
        for events in periods
    ]
    counts = np.array([len(earlier) for earlier, _ in ends], np.int64)
    none = np.zeros(0, np.int64)
    earlier = np.concatenate([none, *(events for events, _ in ends)])
    later = np.concatenate([none, *(events for _, events in ends)])
    reference = np.repeat(np.arange(len(ends)), counts)
    rows = records(data.HEADWAY, len(earlier), earlier=earlier, later=later, reference=reference)
    return rows, offsets(counts)


def _feeder_kind(objective: str, count: str) -> int:
    """Return how the kernels are to value a feeder."""
    if objective == "syncs" and count == "pairs":
        return data.PAIRS
    return data.FIRST if objective in ("syncs", "passengers") else data.WAIT


class Objective:
    """This holds what a search maximises, as rows for its kernels.

    Attributes:
        score: What the kernels read.
        rows: The feeders of `score` that are no fences.
        floors: The efficiency floors.
        coupled: Two rows of events, of which one's value depends on the other's time.
    """

    def __init__(
        self,
        start: Evaluation,
        regularity: Regularity,
        limits: Limits,
        headways: np.ndarray,
        name: str,
        times: Ints,
        chances: Chances | None,
        riders: RiderCosts | None,
    ) -> None:
        """`headways` are from `reference_headways`.

        `times` order the queues, and have the two fence events last.
        """
        self._start = start
        self._limits = limits
        self._times = times
        self._free: Bools = (limits.events["earliest"] < limits.events["latest"])[REAL]
        self._fences = len(times) - 2, len(times) - 1
        self._events = records(data.EVENT_TERMS, len(times) - len(FENCES), before=NONE, after=NONE)
        self._events["after"][regularity.first] = regularity.second
        self._events["before"][regularity.second] = regularity.first
        journeys = riders if name == "journey" else None
        self._queue(journeys.queues if journeys else [])

        least, most = start.settings.wait_window
        feeders = self._all_feeders(name, journeys)
        own = slice(len(start.feeders))  # the feeders of the figures come first
        on_foot = feeders.walk.copy()
        on_foot[own] -= least
        if chances:
            holds, no_spare, blur = chances.table(on_foot)
        else:
            holds = np.ones(1)
            no_spare, blur = np.zeros((2, len(on_foot)), np.int64)
        widest_blur = int(blur.max(initial=0))
        width = most - least
        if journeys:  # their waits count from 0, and the window's width serves the floors alone
            least = 0
        self.horizon = int(max(least + width, feeders.cap.max(initial=WAIT_CAP))) + widest_blur

        wanted_floors = self._wanted_floors()
        counts = (feeders.weight > 0) & self._can_change(feeders)
        for floor in wanted_floors:
            counts[own] |= floor.feeders
        kept = np.flatnonzero(counts)
        table, watches, rows, fed = self._feeders(feeders.take(kept), no_spare[kept], blur[kept])
        self.rows: Ints = np.sort(rows).astype(np.int32)
        row_of = np.zeros(len(feeders.event), np.int32)
        row_of[kept] = rows
        self.floors = [self._floor(floor, row_of[own]) for floor in wanted_floors]

        self._own_headways(headways)
        pairs = self._pairs(riders)
        self.coupled: Ints = np.concatenate((fed, riders.pairs), axis=1) if riders else fed
        self._mark_keys(journeys is not None)
        self.score = Score(
            kind=_feeder_kind(name, start.settings.count),
            least=least,
            width=width,
            blur=widest_blur,
            events=self._events,
            departures=self._departures,
            feeders=table,
            watches=watches,
            headways=headways,
            pairs=pairs,
            holds=holds,
        )

    def _all_feeders(self, name: str, journeys: RiderCosts | None) -> FeederRows:
        """Return the feeders of the figures, and then any of the riders' `journeys`."""
        start = self._start
        own = start.feeders
        weights = np.zeros(len(own)) if journeys else feeder_weights(start, name)
        least_wait, _ = start.settings.wait_window
        caps = np.full(len(own), WAIT_CAP)
        feeders = FeederRows(own.event, own.walk + least_wait, own.target, weights, caps)
        if not journeys:
            return feeders
        queues = journeys.feeders.queue + start.index.platform_count
        extra = journeys.feeders._replace(queue=queues)
        return FeederRows._make(map(np.concatenate, zip(feeders, extra, strict=True)))

    def _floor(self, wanted: _WantedFloor, row_of_feeder: Ints) -> Floor:
        passengers = self._start.feeders.passengers[wanted.feeders]
        shares = passengers / self._start.passengers(wanted.transfers)
        return Floor(
            wanted.line, wanted.least, wanted.transfers, row_of_feeder[wanted.feeders], shares
        )

    def _queue(self, more: list[Ints]) -> None:
        """Sort the departures into queues: first those of the platforms, and then `more`."""
        index = self._start.index
        events = np.concatenate([departure_of(index.departures), *more])
        lengths = np.append(np.diff(index.departure_start), [len(own) for own in more])
        self._queue_start = offsets(lengths.astype(int))
        queue = np.repeat(np.arange(len(self._queue_start) - 1), np.diff(self._queue_start))
        # Trains level in time keep the baseline's order, as the rules between them do.
        keys = pack(queue, self._times[events], np.arange(len(events)))
        self._keys = np.sort(keys, kind="stable")
        self._queued = events[key_call(self._keys)]
        self._departures, self._positions = _fenced(self._queued, self._queue_start, *self._fences)

    def _can_change(self, feeders: FeederRows) -> Bools:
        """Mark the feeders that can move, or that a departure which can move may come near."""
        free = np.flatnonzero(self._free[self._queued])
        queue = np.searchsorted(self._queue_start, free, side="right") - 1
        limits = self._limits.events[self._queued[free]]
        first = np.full(len(self._queue_start), FAR, np.int32)
        last = np.full(len(self._queue_start), -FAR, np.int32)
        np.minimum.at(first, queue, limits["earliest"])
        np.maximum.at(last, queue, limits["latest"])
        ready = self._times[feeders.event] + feeders.walk
        near = ready >= first[feeders.queue] - self.horizon
        near &= ready <= last[feeders.queue] + self.horizon
        return near | self._free[feeders.event]

    def _feeders(
        self, feeders: FeederRows, no_spare: Ints, blur: Ints
    ) -> tuple[np.ndarray, np.ndarray, Ints, Ints]:
        """Sort the feeders into groups, and find what each event has to watch.

        Return the rows of feeders and of watches, each feeder's row, and pairs of a feeder and a
        train of its queue. A group shares its platform, queue and walk, so that its feeders stay in
        order.
        """
        platform = self._start.index.call_platform[call_of(feeders.event)]
        arrives = self._times[feeders.event]
        order = np.lexsort((arrives, feeders.walk, feeders.queue, platform))
        event, walk, queue, weight, cap = feeders.take(order)
        firsts = np.flatnonzero(np.diff([platform[order], queue, walk], prepend=-1).any(axis=0))
        start = np.append(firsts, len(event))
        ready = arrives[order] + walk
        fenced, rows = _fenced(event, start, *self._fences)
        table = records(data.FEEDER, len(fenced), event=fenced)
        for name, values in (("cap", cap), ("no_spare", no_spare[order]), ("blur", blur[order])):
            table[name] = np.repeat(values[firsts], np.diff(start) + 2)
        table["walk"][rows] = walk
        table["weight"][rows] = weight
        table["position"][rows] = np.searchsorted(self._keys, pack(queue, ready)) + _fences_before(
            queue
        )

        first = self._queue_start[queue[firsts]]
        end = self._queue_start[queue[firsts] + 1]
        joined = ranges(first, end)
        group = np.repeat(np.arange(len(firsts)), end - first)
        coupled = np.stack((event[firsts][group], self._queued[joined]))
        free = self._free[self._queued[joined]]
        joined = joined[free]
        group = group[free]
        by_group = pack(np.repeat(np.arange(len(firsts)), np.diff(start)), ready)
        leaves = key_time(self._keys[joined])
        near = np.searchsorted(by_group, pack(group, leaves)) + _fences_before(group)
        moving = self._free[event]
        owners = np.concatenate((event[moving], self._queued[joined]))
        by_owner = self._own("watch", owners)
        feeder = np.concatenate((rows[moving], near))[by_owner]
        position = np.concatenate((np.full(moving.sum(), NONE), self._positions[joined]))[by_owner]
        row_of = np.empty_like(rows)
        row_of[order] = rows
        watches = records(data.WATCH, len(owners), feeder=feeder, position=position)
        return table, watches, row_of, coupled

    def _own(self, what: str, owners: Ints) -> Ints:
        """Give each event its range of some rows, and return the order for those rows."""
        order = np.argsort(owners, kind="stable")
        events, firsts, counts = np.unique(owners[order], return_index=True, return_counts=True)
        self._events[f"first_{what}"][events] = firsts
        self._events[f"end_{what}"][events] = firsts + counts
        return order

    def _own_headways(self, headways: np.ndarray) -> None:
        """Give each departure at a reference station the headways that it begins or ends."""
        rows = np.arange(len(headways))
        first = self._events["first_headway"]
        end = self._events["end_headway"]
        first[headways["earlier"]] = rows
        end[headways["later"]] = rows + 1
        first[headways["later"]] = rows
        end[headways["earlier"]] = rows + 1

    def _pairs(self, riders: RiderCosts | None) -> np.ndarray:
        if riders is None:
            return records(data.PAIR, 0)
        self._events["slope"] = riders.slopes
        order = self._own("pair", riders.pairs.ravel())
        other = riders.pairs[::-1].ravel()[order]
        weight = np.tile(riders.pair_weights, 2)[order]
        return records(data.PAIR, len(order), other=other, weight=weight)

    def _mark_keys(self, journeys: bool) -> None:
        """Mark the key events.

        Under `journey` there are keys all along a run, as it matters where a train is held.
        """
        events = self._events
        trains = self._limits.trains
        along = np.arange(len(events)) % tuning.JOURNEY_KEY_SPACING == 1
        events["key"] = (along & journeys) | (events["end_watch"] > 0) | (events["end_headway"] > 0)
        events["key"][trains["first"]] = True
        events["key"][trains["end"] - 1] = True

    def _wanted_floors(self) -> list[_WantedFloor]:
        """List the floors that the rules set, and that cover some feeder."""
        feeders = self._start.feeders
        settings = self._start.settings
        wanted: dict[str | None, float | None] = {None: settings.rules.efficiency_floor}
        wanted |= {
            line: changed.get("efficiency_floor") for line, changed in settings.line_rules.items()
        }
        floors = []
        for line, least in wanted.items():
            if least:
                transfers = np.array(
                    [line in (None, transfer.source.line) for transfer in feeders.transfers], bool
                )
                covered = transfers[feeders.transfer] & feeders.in_period & (feeders.passengers > 0)
                if covered.any():
                    floors.append(_WantedFloor(line, least, transfers, covered))
        return floors
