"""This turns an assignment into costs that the search can work out move by move.

Riders who start with a leg cost rate × h² / 2 for each gap h among all the trains that serve that
leg, whatever their line. Riders who change cost their wait for the first train that serves their
next leg. Riders aboard cost each second of running and dwell. Riders keep their legs in this
picture, so a fresh assignment has the last word.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, offsets, ranges, run_starts
from core.model.lookups.index import Index
from core.model.values.events import (
    ARRIVALS,
    DEPARTURES,
    arrival_of,
    departure_of,
)
from core.model.values.ridership import LONGEST_JOURNEY
from core.riders.assignment import Assigner, Assignment
from core.riders.kernels.assign import BAND

# A train serves a leg if it takes no more than this many seconds longer over it than the train that
# riders took. That leaves out the long way round a loop, and locals beside a much faster express.
_AS_GOOD = 180
# What being stranded costs over a usual half-hour journey.
_MISSING_THE_LAST = LONGEST_JOURNEY - 1800
# How much of a feeder's weight follows from the gap before it, and not from the riders it has now.
# Those flock to good connections, and would make the search hold on to what it has.
_SMOOTHING = 0.3


class FeederRows(NamedTuple):
    """This holds the arrivals whose riders wait for a train of some queue."""

    event: Ints
    walk: Ints
    queue: Ints
    weight: Floats
    cap: Ints  # the most that a wait counts for

    def take(self, rows: Ints) -> "FeederRows":
        """Return some of the rows."""
        return FeederRows._make(column[rows] for column in self)


class RiderCosts(NamedTuple):
    """This holds an assignment as costs for the search, in the riders' seconds."""

    slopes: Floats  # per event, the cost of its being a second later
    pairs: Ints  # two rows of departures that follow each other on some leg
    pair_weights: Floats  # times the gap squared
    queues: list[Ints]  # the departures that serve some leg
    feeders: FeederRows

    def total(self, times: Ints) -> float:
        """Return the riders' seconds at the origin and aboard, but for a constant."""
        gaps = (times[self.pairs[1]] - times[self.pairs[0]]).astype(float)
        aboard = np.einsum("i,i", self.slopes, times[: len(self.slopes)])
        at_origin = (self.pair_weights * gaps**2).sum()
        return float(aboard + at_origin)


class _Calling(NamedTuple):
    """This is where the trains of one stopping pattern call at a station."""

    service: int
    calls: Ints  # one of each train
    takes: dict[int, int]  # the seconds from here to each later station


def _callings(index: Index) -> dict[int, list[_Calling]]:
    """Return, per station, the stopping patterns that leave it."""
    table = index.table
    callings = defaultdict(list)
    for service in range(index.network.service_count):
        for stations, trains in index.patterns(service).items():
            middling = table.base[table.span(trains[len(trains) // 2])]
            leaves = middling[DEPARTURES].tolist()
            arrives = middling[ARRIVALS].tolist()
            first_calls = table.start[trains]
            for position, station in enumerate(stations[:-1]):
                # Backwards, so that a station which comes twice has its first arrival.
                onward = reversed(range(position + 1, len(stations)))
                takes = {stations[later]: arrives[later] - leaves[position] for later in onward}
                callings[station].append(_Calling(service, first_calls + position, takes))
    return callings


class Legs:
    """This finds the departures that serve each leg of a journey, within a span of the day.

    Legs with the same ones share a queue.
    """

    def __init__(self, index: Index, times: Ints, span: tuple[int, int]) -> None:
        self._index = index
        self._times = times
        self.span = span
        self._callings = _callings(index)
        self.queues: list[Ints] = []
        self._by_callings: dict[tuple[int, tuple[int, ...]], int] = {}
        self._by_leg: dict[tuple[int, int, frozenset[int] | None], int] = {}

    def queue(
        self, platform: int, exit_platform: int, services: frozenset[int] | None = None
    ) -> int:
        """Return the queue for a leg, among the trains of some `services` or of all."""
        leg = (platform, exit_platform, services)
        if leg not in self._by_leg:
            station = int(self._index.platform_station[platform])
            self._by_leg[leg] = self._queue_of(station, self._serving(*leg))
        return self._by_leg[leg]

    def _serving(
        self, platform: int, exit_platform: int, services: frozenset[int] | None
    ) -> tuple[int, ...]:
        """Return which of the callings at a leg's station are as good as its own service's."""
        station, end = self._index.platform_station[[platform, exit_platform]].tolist()
        own_service = self._index.platform_service[platform]
        reaching = {
            number: calling
            for number, calling in enumerate(self._callings[station])
            if end in calling.takes
        }
        own = max(each.takes[end] for each in reaching.values() if each.service == own_service)
        return tuple(
            number
            for number, calling in reaching.items()
            if calling.takes[end] <= own + _AS_GOOD
            and (services is None or calling.service in services)
        )

    def _queue_of(self, station: int, callings: tuple[int, ...]) -> int:
        """Return the queue of these callings' departures within the span, making it if need be."""
        if (station, callings) not in self._by_callings:
            calls = np.concatenate([self._callings[station][number].calls for number in callings])
            events = departure_of(calls[self._index.departs[calls]])
            times = self._times[events]
            self._by_callings[station, callings] = len(self.queues)
            self.queues.append(events[(times >= self.span[0]) & (times < self.span[1])])
        return self._by_callings[station, callings]


def _gaps_before(times: Ints, group: Ints) -> Floats:
    """Return the gap before each time, within each group of sorted times.

    The first is taken to be like the second.
    """
    gaps = np.diff(times, prepend=0).astype(float)
    firsts = np.flatnonzero(run_starts(group))
    seconds = np.minimum(firsts + 1, len(gaps) - 1)
    has_second = (group[seconds] == group[firsts]) & (seconds > firsts)
    gaps[firsts] = np.where(has_second, gaps[seconds], BAND)
    return np.maximum(gaps, 1)


def _per_second(flows: Floats, group: Ints, times: Ints, gaps: Floats) -> Floats:
    """Return each event's riders a second: its band's flow over the gaps that end in the band."""
    cell = group * flows.shape[1] + times // BAND
    return flows.ravel()[cell] / np.maximum(1, np.bincount(cell, gaps, flows.size))[cell]


def _used_legs(flows: Floats, leg_start: Ints, legs: Legs) -> tuple[Ints, Ints, Floats]:
    """Return the owner, the exit and the flows of each leg that has riders within the span."""
    used = np.flatnonzero(flows[:, legs.span[0] // BAND : legs.span[1] // BAND].any(axis=1))
    owner = np.searchsorted(leg_start, used, side="right") - 1
    return owner, used - leg_start[owner], flows[used]


def _summed(flows: Floats, group: Ints) -> Floats:
    totals = np.zeros((group.max(initial=-1) + 1, flows.shape[1]))
    np.add.at(totals, group, flows)
    return totals


def _aboard(found: Assignment) -> Floats:
    """Return, per event, the riders' seconds aboard that its being a second later would add."""
    hops = found.graph.hops
    flows = found.flows
    slopes = np.zeros(len(found.times))
    staying = flows.load - flows.alighting
    onward = hops["onward"] >= 0
    boarding = flows.load - np.bincount(hops["onward"][onward], staying[onward], len(hops))
    slopes[arrival_of(hops["call"] + 1)] = flows.alighting
    slopes[departure_of(hops["call"])] = -boarding
    return slopes


def _at_origins(
    assigner: Assigner, found: Assignment, legs: Legs, slopes: Floats
) -> tuple[Ints, Floats]:
    """Return the pairs of departures between which riders enter, and their weights.

    Those who wait for the day's first train are added to the `slopes`.
    """
    platform, exit_position, flows = _used_legs(
        found.flows.origin_legs, assigner.origin_leg_start, legs
    )
    exit_platform = assigner.first_platform[platform] + exit_position
    ends = zip(platform.tolist(), exit_platform.tolist(), strict=True)
    queue = np.array([legs.queue(*leg) for leg in ends], np.int64)
    queues, group = np.unique(queue, return_inverse=True)
    flows = _summed(flows, group)
    members = [legs.queues[queue] for queue in queues.tolist()]
    events = np.concatenate([queues[:0], *members])
    group = np.repeat(np.arange(len(members)), list(map(len, members)))
    events = events[np.lexsort((found.times[events], group))]
    gaps = _gaps_before(found.times[events], group)
    rate = _per_second(flows, group, found.times[events], gaps)
    follows = ~run_starts(group)
    np.add.at(slopes, events[~follows], (rate * gaps)[~follows])
    later = np.flatnonzero(follows & (rate > 0))
    pairs, pair = np.unique(events[later - 1] * len(slopes) + events[later], return_inverse=True)
    weights = np.bincount(pair, rate[later] / 2).astype(float)
    return np.stack(np.divmod(pairs, len(slopes))), weights


def _as_far_to_walk(assigner: Assigner, way: int) -> frozenset[int]:
    """Return the services that a rider reaches in just the time that this way takes."""
    rows = assigner.ways.rows
    node = rows["source"][way]
    from_node = slice(assigner.ways.start[node], assigner.ways.start[node + 1])
    platforms = assigner.way_platform[from_node][rows["walk"][from_node] == rows["walk"][way]]
    return frozenset(assigner.index.platform_service[platforms].tolist())


def _change_queues(assigner: Assigner, found: Assignment, legs: Legs) -> tuple[Ints, Ints, Floats]:
    """Return each pair of a way and the queue that riders join by it, and their flows by band."""
    way, exit_position, flows = _used_legs(found.flows.change_legs, assigner.change_leg_start, legs)
    services = {number: _as_far_to_walk(assigner, number) for number in np.unique(way).tolist()}
    platform = assigner.way_platform[way]
    exit_platform = assigner.first_platform[platform] + exit_position
    ends = zip(platform.tolist(), exit_platform.tolist(), way.tolist(), strict=True)
    queue = np.array(
        [legs.queue(start, end, services[number]) for start, end, number in ends], np.int64
    )
    (way, queue), group = np.unique(np.stack((way, queue)), axis=1, return_inverse=True)
    return way, queue, _summed(flows, group.ravel())


def _changing(assigner: Assigner, found: Assignment, legs: Legs) -> FeederRows:
    """Return the arrivals from which riders change, each weighted by its riders."""
    ways = assigner.ways.rows
    graph = found.graph
    way, queue, flows = _change_queues(assigner, found, legs)
    hop = found.change_hops
    arrives = graph.hops["arrives"][hop]
    in_span = (arrives >= legs.span[0]) & (arrives < legs.span[1])
    changes = np.flatnonzero(in_span & np.isin(graph.changes["way"], way))
    changes = changes[np.lexsort((arrives[changes], graph.changes["way"][changes]))]
    start = offsets(np.bincount(graph.changes["way"][changes], minlength=len(ways)))
    changes = changes[ranges(start[way], start[way + 1])]
    group = np.repeat(np.arange(len(way)), np.diff(start)[way])
    times = arrives[changes]
    connects = graph.caught[changes] < len(graph.hops)
    gaps = _gaps_before(times, group) * connects
    cell = group * flows.shape[1] + times // BAND
    now = found.flows.changing[changes]
    now = now * flows.ravel()[cell] / np.maximum(1e-12, np.bincount(cell, now, flows.size)[cell])
    # Within a line only a few trains, such as those that turn short, have riders who change.
    smoothing = _SMOOTHING * (ways["transfer"][way][group] >= 0)
    weight = smoothing * _per_second(flows, group, times, gaps) * gaps + (1 - smoothing) * now
    kept = weight > 0
    event = arrival_of(graph.hops["call"][hop[changes]] + 1)
    walk = ways["walk"][way][group]
    return FeederRows(
        event[kept],
        walk[kept],
        queue[group][kept],
        weight[kept],
        np.full(kept.sum(), _MISSING_THE_LAST),
    )


def rider_costs(assigner: Assigner, found: Assignment, legs: Legs) -> RiderCosts:
    """Return what each time costs the riders, from an assignment that has its flows by leg."""
    slopes = _aboard(found)
    pairs, weights = _at_origins(assigner, found, legs, slopes)
    feeders = _changing(assigner, found, legs)
    used, queue = np.unique(feeders.queue, return_inverse=True)
    queues = [legs.queues[number] for number in used]
    return RiderCosts(slopes, pairs, weights, queues, feeders._replace(queue=queue))


def padding_costs(index: Index) -> RiderCosts:
    """Return costs for where there are no riders: one aboard each train from end to end."""
    slopes = np.zeros(len(index.table.times))
    none = np.zeros(0, np.int64)
    slopes[index.table.ends] = 1
    slopes[index.table.origins] = -1
    no_feeders = FeederRows(event=none, walk=none, queue=none, weight=np.zeros(0), cap=none)
    return RiderCosts(
        slopes=slopes,
        pairs=np.zeros((2, 0), np.int64),
        pair_weights=np.zeros(0),
        queues=[],
        feeders=no_feeders,
    )
