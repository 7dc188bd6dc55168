"""These rules keep the headways to the trains of the days before and after."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.measures.rules.rows import (
    NO_EVENT,
    UNBOUNDED,
    Conflict,
    Gap,
    Gaps,
    Windows,
    worst_of_each,
)
from core.model.lookups.index import Index
from core.model.lookups.nights import Neighbour, neighbours
from core.model.values.events import DEPARTURE, call_of, event_side
from core.model.values.service_numbers import line_of
from core.model.values.timetable import Timetable
from core.text import tr

_TIME_BITS = 21  # of a sort key, for a time on either day's clock

# Seconds beyond the largest shift for which the rows hold. A drag's strip looks this far.
NIGHT_LEEWAY = 1800


class _Meetings(NamedTuple):
    """This pairs events of the day in view with the neighbouring date's next to them.

    The two are at one platform, or on one section.
    """

    event: Ints
    other: Ints  # in the neighbour's timetable
    other_time: Ints  # on the clock of the day in view
    is_before: Bools  # the event comes before the other
    least: Ints  # the rule, widened to admit the event's baseline time


class _Tracks(NamedTuple):
    """This gives each event the platform, the section and the service at which it happens.

    A train neither arrives at its origin nor leaves its end: those have -1.
    """

    platform: Ints
    section: Ints
    service: Ints
    added: Bools


def _tracks(index: Index, table: Timetable, baseline: Timetable, events: Ints) -> _Tracks:
    network = index.network
    calls = call_of(events)
    side = event_side(events)
    numbers, train = np.unique(table.train_of(events), return_inverse=True)
    trains = [table.trains[number] for number in numbers.tolist()]
    service = np.array([network.service(*own.service) for own in trains], np.int64)[train]
    added = np.array([baseline.find(own.id) is None for own in trains], bool)[train]
    beside = np.where(side == DEPARTURE, calls + 1, calls - 1)
    runs = (beside >= table.start[numbers][train]) & (beside < table.start[numbers + 1][train])
    stop = table.stop[calls].astype(np.int64)
    platform = service * len(network.stations) + network.stop_station[stop]
    section = stop * len(network.stops) + table.stop[np.where(runs, beside, calls)]
    # Arrivals are kept apart from arrivals, and departures from departures.
    platform_side = np.where(runs, 2 * platform + side, -1)
    section_side = np.where(runs, 2 * section + side, -1)
    return _Tracks(platform_side, section_side, service, added)


def _next_to(tracks: Ints, times: Ints, other_tracks: Ints, other_times: Ints) -> tuple[Ints, Ints]:
    """Pair each row with its two neighbours among the other side's rows on the same track.

    They are the other's last before its time, and the other's first from then on.
    """
    keys = (other_tracks << _TIME_BITS) + other_times
    order = np.argsort(keys, kind="stable")
    following = np.searchsorted(keys[order], (tracks << _TIME_BITS) + times)
    own = np.tile(np.arange(len(tracks)), 2)
    position = np.concatenate((following - 1, following))
    exists = (position >= 0) & (position < len(order))
    own = own[exists]
    other = order[position[exists]]
    meet = (tracks[own] >= 0) & (tracks[own] == other_tracks[other])
    return own[meet], other[meet]


def night_rules(index: Index, times: Ints) -> tuple[list[Gaps], list[Windows]]:
    """Keep trains clear of other dates': the day's own by gaps, and other days' by windows.

    The rows hold until an event has moved from its `times` by more than its largest shift and
    `NIGHT_LEEWAY`.
    """
    gaps: list[Gaps] = []
    windows: list[Windows] = []
    if not len(times):
        return gaps, windows
    headway = max(index.rule("headway_min").max(), index.rule("shared_headway").max())
    drift = np.abs(times - index.table.base).max()
    both_shifts = 2 * index.rule("shift").max()
    reach = int(headway + both_shifts + drift) + NIGHT_LEEWAY
    for neighbour in neighbours(index.project):
        if neighbour.is_own and neighbour.offset < 0:
            continue  # the same pairs of trains meet when the neighbour is the later date
        met = _meetings(index, neighbour, reach)
        if met and neighbour.is_own:
            gaps.append(_as_gaps(index, neighbour, met))
        elif met:
            windows.append(_as_windows(index, neighbour, met))
    return gaps, windows


def _meetings(index: Index, neighbour: Neighbour, reach: int) -> _Meetings | None:
    """Find the day's events that come within `reach` seconds of a neighbouring date's.

    Trains keep the order that the baseline times of the day in view give them.
    """
    base = index.table.base
    theirs = base if neighbour.is_own else neighbour.table.times
    first, last = index.table.base_span if neighbour.is_own else neighbour.table.time_span
    opens, closes = index.table.base_span
    start = max(opens, first + neighbour.offset) - reach
    end = min(closes, last + neighbour.offset) + reach
    if first + neighbour.offset - reach > closes or last + neighbour.offset + reach < opens:
        return None
    events = np.flatnonzero((base >= start) & (base <= end))
    their_start = start - neighbour.offset
    their_end = end - neighbour.offset
    others = np.flatnonzero((theirs >= their_start) & (theirs <= their_end))
    own_times = base[events].astype(np.int64)
    other_times = theirs[others].astype(np.int64) + neighbour.offset
    here = _tracks(index, index.table, index.project.baseline, events)
    there = _tracks(index, neighbour.table, neighbour.baseline, others)
    following, followed = _next_to(here.platform, own_times, there.platform, other_times)
    sharing, shared = _next_to(here.section, own_times, there.section, other_times)
    other_line = line_of(here.service[sharing]) != line_of(there.service[shared])
    sharing = sharing[other_line]
    shared = shared[other_line]
    shared_headway = index.rule("shared_headway")
    on_shared = np.maximum(
        shared_headway[here.service[sharing]], shared_headway[there.service[shared]]
    )
    least = np.concatenate((index.rule("headway_min")[here.service[following]], on_shared))
    own = np.concatenate((following, sharing))
    other = np.concatenate((followed, shared))
    gap = other_times[other] - own_times[own]
    # What another day's plan has moved or added is a conflict on that day, and not on this one.
    admitted = ~(here.added[own] | (there.added[other] & neighbour.is_own))
    least = np.where(admitted, np.minimum(least, np.abs(gap)), least)
    # Two trains at one time are in the order of their dates.
    is_before = np.where(gap == 0, neighbour.offset > 0, gap > 0)
    near = np.abs(gap) <= reach
    met = _Meetings(
        events[own][near],
        others[other][near],
        other_times[other][near],
        is_before[near],
        least[near],
    )
    return met if near.any() else None


def _as_windows(index: Index, neighbour: Neighbour, met: _Meetings) -> Windows:
    def explain(rows: Ints, times: Ints) -> list[Conflict]:
        gaps = np.abs(met.other_time[rows] - times[met.event[rows]])
        return _conflicts(index, neighbour, met.event[rows], met.other[rows], gaps, met.least[rows])

    earliest = np.where(met.is_before, -UNBOUNDED, met.other_time + met.least)
    latest = np.where(met.is_before, met.other_time - met.least, UNBOUNDED)
    return Windows(met.event, earliest, latest, explain)


def _as_gaps(index: Index, neighbour: Neighbour, met: _Meetings) -> Gaps:
    def explain(rows: Ints, times: Ints) -> list[Conflict]:
        gaps = np.abs(times[met.other[rows]] + neighbour.offset - times[met.event[rows]])
        return _conflicts(index, neighbour, met.event[rows], met.other[rows], gaps, met.least[rows])

    first = np.where(met.is_before, met.event, met.other)
    second = np.where(met.is_before, met.other, met.event)
    low = met.least + np.where(met.is_before, -neighbour.offset, neighbour.offset)
    return Gaps.plain(Gap.NIGHT, first, second, low)._replace(explain=explain)


def _conflicts(
    index: Index, neighbour: Neighbour, events: Ints, others: Ints, gaps: Ints, least: Ints
) -> list[Conflict]:
    """Return one conflict for each pair of trains, where they are closest."""
    other_trains = neighbour.table.train_of(others)
    found = []
    pair = index.train_at(events) * len(neighbour.table) + other_trains
    for row, _ in worst_of_each(pair, -gaps):
        rule = "night_short" if gaps[row] < least[row] else "night_order"
        other = _named(neighbour.table.trains[other_trains[row]].id, neighbour)
        event = int(events[row])
        found.append(Conflict(rule, event, NO_EVENT, int(gaps[row]), int(least[row]), absent=other))
    return found


def _named(train: str, neighbour: Neighbour) -> str:
    if neighbour.offset > 0:
        name = tr("the next day's {train}", train=train)
    else:
        name = tr("the previous day's {train}", train=train)
    return name if neighbour.is_own else f"{name} ({neighbour.day})"
