"""These rules bind two trains: by headways, shared track and turnarounds."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, key_call, pack
from core.measures.rules.guarantees import guarantee_rules
from core.measures.rules.rows import UNBOUNDED, Gap, Gaps
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.events import ARRIVAL, DEPARTURE, call_of, event_of
from core.model.values.service_numbers import line_of

DEPARTURE_HEADWAYS = 1  # their position in `gap_rules`


class _Chain(NamedTuple):
    """This holds the pairs of events that follow each other in the current order."""

    first: Ints
    second: Ints
    group: Ints
    neighbours: Bools  # they followed each other in the baseline too
    swapped: Bools


def _chain(times: Ints, calls: Ints, group: Ints, side: int) -> _Chain:
    """Chain the `calls`, given by group and baseline time.

    Ties in time keep the baseline's order.
    """
    events = event_of(calls, side)
    now = times.take(events)
    same_group = group[1:] == group[:-1]
    if ((now[1:] < now[:-1]) & same_group).any():
        order = key_call(np.sort(pack(group, now, np.arange(len(events)))))
        events = events[order]
        step = np.diff(order)[same_group]
    else:
        step = np.ones(np.count_nonzero(same_group), np.int8)
    return _Chain(
        first=events[:-1][same_group],
        second=events[1:][same_group],
        group=group[:-1][same_group],
        neighbours=step == 1,
        swapped=step < 0,
    )


def _widened(index: Index, kind: Gap, chain: _Chain, least: Ints, most: Ints) -> Gaps:
    """Return limits on a chain's gaps, widened for the neighbours that the baseline has."""
    gap = index.table.base.take(chain.second) - index.table.base.take(chain.first)
    if not chain.neighbours.all():
        gap = np.where(chain.neighbours, gap, least)
    low = np.minimum(least, gap)
    high = np.maximum(most, gap)
    return Gaps(kind, chain.first, chain.second, least, most, low, high, chain.swapped)


def _headways(index: Index, times: Ints, calls: Ints, side: int) -> Gaps:
    chain = _chain(times, calls, index.call_platform.take(calls), side)
    start = np.searchsorted(chain.group, index.first_platforms.astype(chain.group.dtype))
    least = np.repeat(index.rule("headway_min"), np.diff(start))
    most = np.repeat(index.rule("headway_max"), np.diff(start))
    return _widened(index, Gap.HEADWAY, chain, least, most)._replace(service_start=start)


def _passing_headways(
    index: Index, times: Ints, running: Bools, served: Bools, side: int
) -> list[Gaps]:
    """Return the headways between all trains at the platforms that some train passes.

    A train that passes a platform still occupies it.
    """
    passed = np.zeros(index.platform_count, bool)
    passed[index.call_platform[running & ~served]] = True
    if not passed.any():
        return []
    calls = np.flatnonzero(running & passed[index.call_platform])
    in_order = key_call(index.keys(calls, index.table.base, side))
    return [_headways(index, times, in_order, side)]


def _shared_stops(index: Index) -> Bools:
    """Mark the stops that lie at the platforms of several lines."""
    stops = len(index.network.stops)
    lowest = np.full(stops, index.platform_count, np.int32)
    highest = np.zeros(stops, np.int32)
    np.minimum.at(lowest, index.table.stop, index.call_platform)
    np.maximum.at(highest, index.table.stop, index.call_platform)
    line = np.append(index.platform_line, -1)  # the last is for a stop that no train uses
    return (line[lowest] != line[highest]) & (line[lowest] >= 0)


def _shared_track(index: Index, times: Ints) -> list[Gaps]:
    """Return the gaps between trains of different services at both ends of shared sections."""
    table = index.table
    stops = len(index.network.stops)
    shared = _shared_stops(index)
    if not shared.any():
        return []
    service = np.repeat(index.train_service, table.counts)
    at_shared = shared[table.stop]
    calls = np.flatnonzero(index.not_last & at_shared & np.roll(at_shared, -1))
    if not len(calls):
        return []
    stop_pairs = table.stop[calls].astype(np.int64) * stops + table.stop[calls + 1]
    _, section = np.unique(stop_pairs, return_inverse=True)
    found = []
    for ends, side in ((calls, DEPARTURE), (calls + 1, ARRIVAL)):
        keys = pack(section, table.base[event_of(ends, side)], np.arange(len(ends)))
        order = key_call(np.sort(keys))
        chain = _chain(times, ends[order], section[order], side)
        differ = service[call_of(chain.first)] != service[call_of(chain.second)]
        chain = _Chain(*(column[differ] for column in chain))
        one = service[call_of(chain.first)]
        other = service[call_of(chain.second)]
        headway = index.rule("shared_headway")
        least = np.maximum(headway[one], headway[other]) * (line_of(one) != line_of(other))
        found.append(_widened(index, Gap.SHARED, chain, least, np.full_like(least, UNBOUNDED)))
    return found


def _vehicles(index: Index, formations: Formations) -> list[Gaps]:
    """Return the gaps between two trains of one vehicle: turnarounds, and then seated runs."""
    table = index.table
    found = []
    for kind, rows in ((Gap.TURNAROUND, ~formations.seated), (Gap.SEATED, formations.seated)):
        before = formations.before[rows]
        first = table.ends[before]
        second = table.origins[formations.after[rows]]
        gap = table.base[second] - table.base[first]
        if kind == Gap.SEATED:
            least = gap
            most = gap + index.rule("dwell_slack")[index.train_service[before]]
        else:
            least = np.maximum(0, formations.turnaround[before])
            most = np.full(len(gap), UNBOUNDED)
        gaps = Gaps.plain(kind, first, second, least, most)
        found.append(gaps._replace(low=np.minimum(least, gap)))
    return found


def gap_rules(index: Index, times: Ints, formations: Formations) -> list[Gaps]:
    """Return every rule between two trains, for trains in the order that `times` gives them."""
    return [
        _headways(index, times, index.arrivals, ARRIVAL),
        _headways(index, times, index.departures, DEPARTURE),
        *_passing_headways(index, times, index.not_first, index.arrives, ARRIVAL),
        *_passing_headways(index, times, index.not_last, index.departs, DEPARTURE),
        *_shared_track(index, times),
        *_vehicles(index, formations),
        *guarantee_rules(index, formations),
    ]
