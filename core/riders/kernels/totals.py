"""These kernels add up the riders' journey times, for a block of destinations at once.

This finds the same arrivals as `assign`, but not the trains taken or their loads. That makes every
destination's work the same few sums and minima, which the processor does side by side, so it is
quick enough to simulate many days.
"""

from typing import NamedTuple

from numpy import bool_, float64, int32, uint32

from core.arrays import record
from core.compiled import Array, inline, kernel
from core.model.values.ridership import LONGEST_JOURNEY
from core.riders.kernels.lanes import add_scaled, any_above, lower_down_to, set_least

NEVER = 1 << 24

# From one call to the next: the nodes and stations at both ends, its train, and the train on which
# riders stay seated. A row whose `mark` is not `NO_MARK` is no hop, but stands for that mark.
# A station beyond the last stands for no boarding or no alighting, and a train beyond the last for
# none.
HOP = record(
    source=uint32,
    target=uint32,
    boards_at=uint32,
    alights_at=uint32,
    train=uint32,
    onward=uint32,
    mark=int32,
    last=bool_,
)
NO_MARK = -1
# Riders who enter at one place between two marks in time. Their seconds go to the sum numbered
# `account`.
ENTRIES = record(lane=uint32, start=uint32, end=uint32, account=uint32, rate=float64)
# Entries that have no journey.
STRANDED = record(destination=int32, origin=int32, start=int32, end=int32)


class Rides(NamedTuple):
    """This holds the stations and the ways between them, which no retiming changes."""

    stations: int  # their number, which stands for no station
    way_start: Array  # per node
    way_targets: Array
    place_start: Array  # per station, its rows in `places`
    places: Array
    mark_places: Array  # a mark is a place and a time at which some band of entries begins or ends


class Running(NamedTuple):
    """This holds one day's hops and marks, in the order of their times.

    The position after the last stands for no hop. The rows are copied into this order, as reading
    them from the timetable's own would miss the processor's cache every time.
    """

    hops: Array  # HOP
    leaves: Array
    arrives: Array
    next_here: Array  # per position, that of the next hop that can be boarded at its node
    # Per position, where its rows in `caught` end, and the next position's begin.
    first_change: Array
    caught: Array  # per change, the position of the first hop that can be caught


class TotalsWork(NamedTuple):
    """This is the working memory of one thread that adds up journey times.

    All but `counted_from` and `last_stranded` have a column per destination.
    """

    # Per position, the earliest arrival from the platform just before the hop leaves.
    waiting: Array
    aboard: Array  # per train, the same from aboard it
    best: Array  # per place, the same from its gates
    counted_from: Array  # per place, the entry time back to which `seconds` has got
    seconds: Array  # per place, the journey times of one rider a second, from then on
    at_marks: Array  # `seconds` as it was at each mark
    last_stranded: Array  # per place and destination, its latest row among the stranded


@kernel
def connect_hops(rides: Rides, day: Running, walks: Array, newest: Array) -> None:
    """Fill in which hop follows which on this `day`.

    `walks` has the seconds of each way. `newest` is working memory, with a cell per node.
    """
    none = len(day.hops)
    count = 0
    for node in range(len(newest)):
        newest[node] = none
    day.first_change[none] = 0
    for position in range(none - 1, -1, -1):
        hop = day.hops[position]
        if hop.alights_at < rides.stations:
            for way in range(rides.way_start[hop.target], rides.way_start[hop.target + 1]):
                ready = day.arrives[position] + walks[way]
                first = newest[rides.way_targets[way]]
                while first != none and day.leaves[first] < ready:
                    first = day.next_here[first]
                day.caught[count] = first
                count += 1
        day.next_here[position] = newest[hop.source]
        if hop.boards_at < rides.stations:
            newest[hop.source] = position
        day.first_change[position] = count


@inline
def _fill(row: Array, value: int) -> None:
    for lane in range(len(row)):
        row[lane] = value


@inline
def _list_stranded(
    work: TotalsWork, place: int, time: int, first: int, stranded: Array, count: int
) -> int:
    for lane in range(work.best.shape[1]):
        end = min(work.counted_from[place], work.best[place, lane] - LONGEST_JOURNEY)
        row = work.last_stranded[place, lane]
        if end <= time:
            continue
        if row < 0 or stranded[row].start != end:
            row = min(count, len(stranded) - 1)
            work.last_stranded[place, lane] = row
            stranded[row].destination = first + lane
            stranded[row].origin = place
            stranded[row].end = end
            count += 1
        stranded[row].start = time
    return count


@inline
def _count_back_to(
    work: TotalsWork, place: int, time: int, first: int, stranded: Array, count: int
) -> int:
    """Add the riders who enter between `time` and the place's next boarding or mark.

    Return the new `count` of rows among the `stranded`.
    """
    best = work.best[place]
    seconds = work.seconds[place]
    start = float(time)
    end = float(work.counted_from[place])
    if any_above(best, time + LONGEST_JOURNEY):
        for lane in range(len(best)):
            arrives = float(best[lane])
            served_from = min(max(arrives - LONGEST_JOURNEY, start), end)
            mean_journey = arrives - 0.5 * (served_from + end)
            seconds[lane] += LONGEST_JOURNEY * (served_from - start)
            seconds[lane] += mean_journey * (end - served_from)
        if len(stranded):
            count = _list_stranded(work, place, time, first, stranded, count)
    else:
        add_scaled(seconds, best, 0.5 * (start + end), end - start)
    work.counted_from[place] = time
    return count


@inline
def _ride(day: Running, work: TotalsWork, hop: Array, position: int, goals: Array) -> None:
    """Find the earliest arrivals from aboard a hop, and from its platform just before it leaves."""
    aboard = work.aboard[hop.train]
    if hop.last:
        set_least(aboard, aboard, work.aboard[hop.onward])
    for change in range(day.first_change[position + 1], day.first_change[position]):
        set_least(aboard, aboard, work.waiting[day.caught[change]])
    lower_down_to(aboard, goals[hop.alights_at], day.arrives[position])
    set_least(work.waiting[position], aboard, work.waiting[day.next_here[position]])


@kernel
def add_journeys(
    rides: Rides,
    day: Running,
    work: TotalsWork,
    goals: Array,
    entries: Array,
    sums: Array,
    first: int,
    stranded: Array,
) -> int:
    """Add the seconds of one block's `entries` to the `sums`.

    `goals` is 0 where a station is one of a destination's, and NEVER elsewhere. If `stranded` has
    rows, the entries with no journey are listed there, with the block's destinations numbered from
    `first`. Returns how many there are, which may be more than it can hold.
    """
    count = 0
    _fill(work.waiting[len(day.hops)], NEVER)
    for train in range(len(work.aboard)):
        _fill(work.aboard[train], NEVER)
    for place in range(len(work.best)):
        work.counted_from[place] = NEVER // 32  # after any time of the day
        _fill(work.best[place], NEVER)
        _fill(work.seconds[place], 0)
        _fill(work.last_stranded[place], -1)
    for position in range(len(day.hops) - 1, -1, -1):
        hop = day.hops[position]
        time = day.leaves[position]
        if hop.mark != NO_MARK:
            place = rides.mark_places[hop.mark]
            count = _count_back_to(work, place, time, first, stranded, count)
            for lane in range(work.best.shape[1]):
                work.at_marks[hop.mark, lane] = work.seconds[place, lane]
            continue
        _ride(day, work, hop, position, goals)
        for row in range(rides.place_start[hop.boards_at], rides.place_start[hop.boards_at + 1]):
            count = _count_back_to(work, rides.places[row], time, first, stranded, count)
            best = work.best[rides.places[row]]
            set_least(best, best, work.aboard[hop.train])
    for row in range(len(entries)):
        band = entries[row]
        seconds = work.at_marks[band.start, band.lane] - work.at_marks[band.end, band.lane]
        sums[band.account] += band.rate * seconds
    return count
