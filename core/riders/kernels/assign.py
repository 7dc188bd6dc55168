"""This kernel assigns all trips, to one destination after another.

A pass back through the hops finds, for each, the best way on: the earliest arrival, then the fewest
rides. Riders enter evenly, so those between two departures all take the same journey, and their
times are exact integrals. A pass forward then carries them along.
"""

from typing import NamedTuple

from numpy import bool_, float64, int16, int32, uint32, uint64

from core.arrays import record
from core.compiled import Array, inline, kernel
from core.model.values.ridership import LONGEST_JOURNEY

BAND = 1800  # seconds in a column of the flows by leg
# A label is its arrival above its count of rides, so that one comparison settles both.
_RIDE_BITS = 6
_NEVER = 1 << 30
# These stand in place of a change: the rider stays aboard, or leaves the network.
_STAYS = -1
_LEAVES = -2

# All that the pass back reads of a hop: the station at which riders can alight, or one beyond the
# last; when; the seconds that it takes; its rows in `changes`; the next hop that can be boarded at
# its node; the hop on which riders stay seated, and the seconds until that leaves; the position of
# the platform that it arrives at, among its service's; and whether the onward hop is the same
# train's.
# Indices are unsigned, which spares numba's test for negative ones.
STEP = record(
    station=uint32,
    arrives=int32,
    seconds=int32,
    first_change=uint32,
    end_change=uint32,
    next_here=uint32,
    onward=uint32,
    to_onward=int32,
    exit=int16,
    same_train=bool_,
)
# From a hop by a way, with the first of that way's legs.
CHANGE = record(way=int32, first_leg=int32)
# The best way on from aboard a hop: its label, its change, the next hop, the time aboard and the
# exit from this train.
ONWARD = record(label=int32, change=int32, hop=uint32, riding=int32, exit=int32)
# The best from the platform just before a hop leaves, and the hop to take.
WAITING = record(label=int32, hop=uint32)
# A hop that can be boarded at some place, and its `row` among the boardings.
BY_HOP = record(hop=uint32, row=uint32)
# A boarding's copy of its hop's ONWARD, and the riders who take it. Reading those place by place
# from among the hops, which are in time order, would miss the processor's cache every time.
OFFER = record(label=int32, riding=int32, exit=int32, riders=float64)
TRIP = record(origin=int32, start=int32, end=int32, rate=float64)  # riders a second
SUMS = record(
    riders=float64, origin_wait=float64, riding=float64, changing=float64, stranded=float64
)


class Graph(NamedTuple):
    """This holds the hops, and the ways between them. The number of hops stands for none."""

    hops: Array  # core.measures.journeys.hops.HOP
    steps: Array  # STEP
    changes: Array  # CHANGE
    caught: Array  # per change, the first hop that can be caught
    place_start: Array  # per place, its rows in `boardings`
    boardings: Array  # the hops that can be boarded there, by time
    boarding_times: Array
    boarding_legs: Array  # the first of the legs from each one's platform
    by_hop: Array  # BY_HOP: the boardings again, in the hops' order


class TripsByDestination(NamedTuple):
    """This holds the trips, sorted by destination and then by origin."""

    start: Array  # per destination
    trips: Array  # TRIP
    # Per place and station, whether it is one of the place's; the last column stands for no
    # station.
    goals: Array
    slot_edges: Array  # the times that cut the day into slots, from 0 to beyond any entry


class AssignWork(NamedTuple):
    """This is the working memory of one thread that assigns riders."""

    onward: Array
    waiting: Array
    flow: Array
    offers: Array  # OFFER
    taken: Array  # per boarding of one place, the best boarding from it on


class Flows(NamedTuple):
    """This holds the riders and the seconds that one thread has added up."""

    slots: Array  # SUMS, by the slot of entry
    places: Array  # SUMS, by origin
    load: Array  # per hop
    alighting: Array  # per hop
    changing: Array  # per change
    # Per hop, the seconds that leaving a second later would save riders who are now stranded.
    last_chance: Array
    # Per leg and band, the riders who start with it. It has no rows if they are not wanted.
    origin_legs: Array
    change_legs: Array  # the same for those who change to it


@inline
def _look_back(graph: Graph, goal: Array, work: AssignWork) -> None:
    """Find the best way on to the `goal` from every hop, the last hop first."""
    steps = graph.steps
    caught = graph.caught
    onward = work.onward
    waiting = work.waiting
    waiting[len(steps)].label = _NEVER
    onward[len(steps)].label = _NEVER
    for done in range(len(steps)):
        number = uint64(len(steps) - 1 - done)
        step = steps[number]
        best = onward[number]
        label = onward[step.onward].label
        change = _STAYS
        for row in range(step.first_change, step.end_change):
            other = int32(waiting[caught[row]].label + 1)
            change = int(row) if other < label else change
            label = min(label, other)
        if goal[step.station]:
            label = int32(step.arrives << _RIDE_BITS)
            change = _LEAVES
        best.label = label
        best.change = change
        best.riding = step.seconds
        best.exit = step.exit
        if change >= 0:
            best.hop = waiting[caught[uint64(change)]].hop
            best.riding += onward[best.hop].riding
        elif change == _STAYS and label < _NEVER:
            best.hop = step.onward
            best.riding = step.to_onward + onward[step.onward].riding
            if step.same_train:
                best.exit = onward[step.onward].exit
        later = waiting[step.next_here]
        here = waiting[number]
        here.label = min(label, later.label)
        here.hop = uint32(number) if label <= later.label else later.hop


@inline
def _make_offers(graph: Graph, work: AssignWork) -> None:
    """Copy each hop's best way on to its boardings."""
    for number in range(len(graph.by_hop)):
        best = work.onward[graph.by_hop[number].hop]
        offer = work.offers[graph.by_hop[number].row]
        offer.label = best.label
        offer.riding = best.riding
        offer.exit = best.exit
        offer.riders = 0.0


@inline
def _add_served(
    sums: Array, rate: float, start: int, end: int, leaves: int, riding: int, changing: int
) -> None:
    riders = rate * (end - start)
    sums.riders += riders
    sums.origin_wait += riders * (leaves - (start + end) / 2)
    sums.riding += riders * riding
    sums.changing += riders * changing


@inline
def _add_stranded(sums: Array, riders: float) -> None:
    sums.riders += riders
    sums.stranded += riders
    sums.origin_wait += riders * LONGEST_JOURNEY


@inline
def _strand(demand: TripsByDestination, flows: Flows, trip: Array, start: int, end: int) -> None:
    """Count the riders of a trip who enter from `start` to `end` as having no journey."""
    _add_stranded(flows.places[trip.origin], trip.rate * (end - start))
    slot = _first_after(demand.slot_edges, start) - 1
    while start < end:
        slot_end = min(end, demand.slot_edges[slot + 1])
        _add_stranded(flows.slots[slot], trip.rate * (slot_end - start))
        start = slot_end
        slot += 1


@inline
def _choose_boardings(graph: Graph, work: AssignWork, place: int) -> None:
    """Find the best boarding from each of a place's on. Among equals, riders take the first."""
    first = graph.place_start[place]
    label = _NEVER
    best = -1
    for row in range(graph.place_start[place + 1] - 1, first - 1, -1):
        own = work.offers[row].label
        if own <= label and own < _NEVER:
            label = own
            best = row
        work.taken[row - first] = best


@inline
def _first_after(times: Array, time: int) -> int:
    """Return the position of the first of the sorted `times` that is after `time`."""
    low = 0
    high = len(times)
    while low < high:
        middle = (low + high) // 2
        if times[middle] <= time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _enter(
    graph: Graph, demand: TripsByDestination, work: AssignWork, flows: Flows, trip: Array
) -> None:
    """Give the riders of one trip their boardings, and add up their times."""
    first_boarding = graph.place_start[trip.origin]
    times = graph.boarding_times[first_boarding : graph.place_start[trip.origin + 1]]
    row = _first_after(times, trip.start)
    since = trip.start
    rate = trip.rate
    slot = _first_after(demand.slot_edges, since) - 1
    while since < trip.end and row < len(times) and work.taken[row] >= 0:
        number = work.taken[row]
        best = work.offers[number]
        leaves = graph.boarding_times[number]
        arrives = best.label >> _RIDE_BITS
        until = min(leaves, trip.end)
        if since < arrives - LONGEST_JOURNEY:
            in_time = min(until, arrives - LONGEST_JOURNEY)
            _strand(demand, flows, trip, since, in_time)
            since = in_time
        changing = arrives - leaves - best.riding
        _add_served(flows.places[trip.origin], rate, since, until, leaves, best.riding, changing)
        start = since
        while start < until:
            while demand.slot_edges[slot + 1] <= start:
                slot += 1
            end = min(until, demand.slot_edges[slot + 1])
            _add_served(flows.slots[slot], rate, start, end, leaves, best.riding, changing)
            start = end
        best.riders += rate * (until - since)
        if len(flows.origin_legs):
            leg = graph.boarding_legs[number] + best.exit
            flows.origin_legs[leg, leaves // BAND] += rate * (until - since)
        since = until
        while row < len(times) and times[row] <= leaves:
            row += 1
        if since < trip.end and (row == len(times) or work.taken[row] < 0):
            saved = max(0, LONGEST_JOURNEY - (arrives - leaves))
            flows.last_chance[graph.boardings[number]] += rate * saved
    if since < trip.end:
        _strand(demand, flows, trip, since, trip.end)


@inline
def _carry(graph: Graph, work: AssignWork, flows: Flows) -> None:
    """Carry the riders who have boarded along their hops, the first hop first."""
    for number in range(len(graph.by_hop)):
        work.flow[graph.by_hop[number].hop] += work.offers[graph.by_hop[number].row].riders
    for number in range(len(graph.hops)):
        riders = work.flow[number]
        if riders:
            best = work.onward[number]
            work.flow[number] = 0.0
            flows.load[number] += riders
            if best.change != _LEAVES:
                work.flow[best.hop] += riders
            if best.change != _STAYS:
                flows.alighting[number] += riders
            if best.change >= 0:
                flows.changing[best.change] += riders
                if len(flows.change_legs):
                    leg = graph.changes[best.change].first_leg + work.onward[best.hop].exit
                    flows.change_legs[leg, graph.hops[number].arrives // BAND] += riders


@kernel
def assign_trips(
    graph: Graph, demand: TripsByDestination, destinations: Array, work: AssignWork, flows: Flows
) -> None:
    """Add the trips to these `destinations` to the `flows`."""
    for number in range(len(destinations)):
        destination = destinations[number]
        origin = -1
        _look_back(graph, demand.goals[destination], work)
        _make_offers(graph, work)
        for row in range(demand.start[destination], demand.start[destination + 1]):
            if demand.trips[row].origin != origin:
                origin = demand.trips[row].origin
                _choose_boardings(graph, work, origin)
            _enter(graph, demand, work, flows, demand.trips[row])
        _carry(graph, work, flows)
