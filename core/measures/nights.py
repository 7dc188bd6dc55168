"""The headway and shared-track rules, against the trains of the days before and after."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, ranges
from core.measures.conflicts import NO_EVENT, Conflict
from core.model.events import DEPARTURE, call_of
from core.model.index import Index
from core.model.nights import Neighbour, neighbours
from core.model.timetable import Timetable
from core.text import tr

_TIME_BITS = 21  # of a sort key, for a time on either day's clock


class Meetings(NamedTuple):
    """Pairs of an event of the day in view and one of a neighbour, at one platform or on one section."""

    neighbour: Neighbour
    event: Ints
    other: Ints  # in the neighbour's timetable
    other_time: Ints  # on the clock of the day in view
    least: Ints  # the rule, widened to admit the baseline
    base_gap: Ints  # the other's time less the event's, in the baseline; 0 where a train was added


class _Places(NamedTuple):
    """Per event, where it happens. A train neither arrives at its origin nor leaves its end: those have -1."""

    platform: Ints
    section: Ints
    service: Ints
    added: Bools


def _places(index: Index, table: Timetable, baseline: Timetable, events: Ints) -> _Places:
    network, calls, side = index.network, call_of(events), events % 2
    numbers, train = np.unique(table.train_of(events), return_inverse=True)
    trains = [table.trains[number] for number in numbers.tolist()]
    service = np.array([network.service(*own.service) for own in trains], np.int64)[train]
    added = np.array([baseline.find(own.id) is None for own in trains], bool)[train]
    beside = np.where(side == DEPARTURE, calls + 1, calls - 1)
    runs = (beside >= table.start[numbers][train]) & (beside < table.start[numbers + 1][train])
    stop = table.stop[calls].astype(np.int64)
    platform = service * len(network.stations) + network.stop_station[stop]
    section = stop * len(network.stops) + table.stop[np.where(runs, beside, calls)]
    return _Places(np.where(runs, 2 * platform + side, -1), np.where(runs, 2 * section + side, -1), service, added)


def _within(places: Ints, low: Ints, high: Ints, other_places: Ints, other_times: Ints) -> tuple[Ints, Ints]:
    """The rows of each side that are at one place, with the other's time between `low` and `high`."""
    keys = (other_places << _TIME_BITS) + other_times
    order = np.argsort(keys, kind="stable")
    first = np.searchsorted(keys[order], (places << _TIME_BITS) + low)
    end = np.where(places < 0, first, np.searchsorted(keys[order], (places << _TIME_BITS) + high, side="right"))
    return np.repeat(np.arange(len(places)), end - first), order[ranges(first, end)]


class Nights:
    """For the plan in view."""

    def __init__(self, index: Index) -> None:
        self._index, self._neighbours = index, neighbours(index.project)
        self._headway, self._shared = index.rule("headway_min"), index.rule("shared_headway")
        self._reach = int(max(self._headway.max(initial=0), self._shared.max(initial=0)))

    def meetings(self, times: Ints, events: Ints, low: Ints, high: Ints, leeway: int = 0) -> Iterator[Meetings]:
        """Those that these `events` can have between `low` and `high`, if the day's other trains move by `leeway`."""
        if not len(events):
            return
        for neighbour, reach, first, last in self._overlapping(times, int(low.min()), int(high.max()), leeway):
            near = np.flatnonzero((high >= first) & (low <= last))
            if len(near):
                theirs = times if neighbour.is_own else neighbour.table.times
                yield self._with(neighbour, theirs, events[near], low[near] - reach, high[near] + reach)

    def _with(self, neighbour: Neighbour, theirs: Ints, events: Ints, low: Ints, high: Ints) -> Meetings:
        index, offset = self._index, neighbour.offset
        others = np.flatnonzero((theirs >= low.min() - offset) & (theirs <= high.max() - offset))
        times = theirs[others].astype(np.int64) + offset
        here = _places(index, index.table, index.project.baseline, events)
        there = _places(index, neighbour.table, neighbour.baseline, others)
        following, followed = _within(here.platform, low, high, there.platform, times)
        sharing, shared = _within(here.section, low, high, there.section, times)
        other_line = here.service[sharing] // 2 != there.service[shared] // 2
        sharing, shared = sharing[other_line], shared[other_line]
        on_shared = np.maximum(self._shared[here.service[sharing]], self._shared[there.service[shared]])
        least = np.concatenate((self._headway[here.service[following]], on_shared))
        own, other = np.concatenate((following, sharing)), np.concatenate((followed, shared))
        in_baseline = ~(here.added[own] | there.added[other])
        gap = np.where(in_baseline, neighbour.table.base[others[other]] + offset - index.table.base[events[own]], 0)
        least = np.where(in_baseline, np.minimum(least, np.abs(gap)), least)
        return Meetings(neighbour, events[own], others[other], times[other], least, gap)

    def concern(self, times: Ints, moved: Ints) -> bool:
        """Whether a train of another day can be near any of the `moved` times."""
        return bool(len(moved)) and any(self._overlapping(times, int(moved.min()), int(moved.max()), 0))

    def _overlapping(self, times: Ints, start: int, end: int, leeway: int) -> Iterator[tuple[Neighbour, int, int, int]]:
        """The neighbours that run near this span, each with how near counts, and the span in which it does."""
        own_span = int(times.min()), int(times.max())
        for neighbour in self._neighbours:
            first, last = own_span if neighbour.is_own else neighbour.table.time_span
            reach = self._reach + (leeway if neighbour.is_own else 0)
            first, last = first + neighbour.offset - reach, last + neighbour.offset + reach
            if first <= end and start <= last:
                yield neighbour, reach, first, last

    def conflicts(self, times: Ints) -> list[Conflict]:
        """Of trains that were moved or added: one for each pair of trains, where it is worst."""
        index, table, baseline = self._index, self._index.table, self._index.project.baseline
        changed = times != table.base
        if table.stop is not baseline.stop:
            known = baseline.index
            changed[table.events([n for n, train in enumerate(table.trains) if train.id not in known])] = True
        events = np.flatnonzero(changed)
        low, high = np.minimum(times[events], table.base[events]), np.maximum(times[events], table.base[events])
        worst: dict[object, Conflict] = {}
        for met in self.meetings(times, events, low, high):
            gap = met.other_time - times[met.event]
            swapped = np.sign(gap) * np.sign(met.base_gap) < 0
            broken = np.flatnonzero(swapped | (np.abs(gap) < met.least))
            for row in broken[np.argsort(np.abs(gap[broken]), kind="stable")].tolist():
                event, later = int(met.event[row]), met.neighbour.offset > 0
                other = met.neighbour.table.trains[met.neighbour.table.train_of(met.other[row])].id
                own = table.trains[index.train_at(event)].id
                rule = "night_short" if abs(gap[row]) < met.least[row] else "night_order"
                conflict = Conflict(
                    rule, event, NO_EVENT, int(abs(gap[row])), int(met.least[row]), absent=_named(other, met.neighbour)
                )
                worst.setdefault((own, other) if later else (other, own), conflict)
        return list(worst.values())


def _named(train: str, neighbour: Neighbour) -> str:
    text = tr("the next day's {train}") if neighbour.offset > 0 else tr("the previous day's {train}")
    name = text.format(train=train)
    return name if neighbour.is_own else f"{name} ({neighbour.day})"
