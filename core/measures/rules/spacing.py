"""The rules between two trains: headways, shared track and turnarounds, as bounds on the gap
between two events.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, key_call, pack
from core.measures.rules.guarantees import guarantee_rules
from core.measures.rules.rows import UNBOUNDED, Gap, Gaps
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.events import call_of, event_of
from core.model.values.service_numbers import line_of

DEPARTURE_HEADWAYS = 1  # their position in `gap_rules`


class _Chain(NamedTuple):
    """Pairs of events that follow each other in the current order."""

    first: Ints
    second: Ints
    group: Ints
    neighbours: Bools  # they followed each other in the baseline too
    swapped: Bools


def _chain(times: Ints, calls: Ints, group: Ints, side: int) -> _Chain:
    """Link the `calls`, given by group and baseline time.

    Ties in time keep the baseline's order.
    """
    events = event_of(calls, side)
    now = times.take(events)
    linked = group[1:] == group[:-1]
    if ((now[1:] < now[:-1]) & linked).any():
        order = key_call(np.sort(pack(group, now, np.arange(len(events)))))
        events = events[order]
        step = np.diff(order)[linked]
    else:
        step = np.ones(np.count_nonzero(linked), np.int8)
    return _Chain(events[:-1][linked], events[1:][linked], group[:-1][linked], step == 1, step < 0)


def _widened(index: Index, kind: Gap, chain: _Chain, least: Ints, most: Ints) -> Gaps:
    gap = index.table.base.take(chain.second) - index.table.base.take(chain.first)
    if not chain.neighbours.all():
        gap = np.where(chain.neighbours, gap, least)
    return Gaps(
        kind,
        chain.first,
        chain.second,
        least,
        most,
        np.minimum(least, gap),
        np.maximum(most, gap),
        chain.swapped,
    )


def _headways(index: Index, times: Ints, calls: Ints, side: int) -> Gaps:
    chain = _chain(times, calls, index.call_platform.take(calls), side)
    platforms = np.searchsorted(index.platform_service, np.arange(index.network.service_count + 1))
    start = np.searchsorted(chain.group, platforms.astype(chain.group.dtype))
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
    return [_headways(index, times, key_call(index.keys(calls, index.table.base, side)), side)]


def _shared_track(index: Index, times: Ints) -> list[Gaps]:
    table = index.table
    stops = len(index.network.stops)
    # A stop is shared if it lies at the platforms of several lines.
    platforms = np.zeros((2, stops), np.int32)
    platforms[0] = index.platform_count
    np.minimum.at(platforms[0], table.stop, index.call_platform)
    np.maximum.at(platforms[1], table.stop, index.call_platform)
    line = np.append(index.platform_line, -1)[platforms]
    shared = (line[0] != line[1]) & (line[0] >= 0)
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
    for ends, side in ((calls, 1), (calls + 1, 0)):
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
    table = index.table
    found = []
    for kind, rows in ((Gap.TURNAROUND, ~formations.seated), (Gap.SEATED, formations.seated)):
        before = formations.before[rows]
        first, second = table.ends[before], table.origins[formations.after[rows]]
        gap = table.base[second] - table.base[first]
        if kind == Gap.SEATED:
            least = gap
            most = gap + index.rule("dwell_slack")[index.train_service[before]]
        else:
            least = np.maximum(0, formations.turnaround[before])
            most = np.full(len(gap), UNBOUNDED)
        found.append(
            Gaps(
                kind,
                first,
                second,
                least,
                most,
                np.minimum(least, gap),
                most,
                np.zeros(len(gap), bool),
            )
        )
    return found


def gap_rules(index: Index, times: Ints, formations: Formations) -> list[Gaps]:
    """Return every rule between two trains, for trains in the order that `times` gives them."""
    return [
        _headways(index, times, index.arrivals, 0),
        _headways(index, times, index.departures, 1),
        *_passing_headways(index, times, index.not_first, index.arrives, 0),
        *_passing_headways(index, times, index.not_last, index.departs, 1),
        *_shared_track(index, times),
        *_vehicles(index, formations),
        *guarantee_rules(index, formations),
    ]
