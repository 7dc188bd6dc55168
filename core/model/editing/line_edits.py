"""This carries a change of a line's stations and times to the trains that it concerns.

The old and the new itinerary are compared stretch by stretch. A train changes only where it runs a
changed stretch just as the old itinerary had it, so expresses, branches and short turns stay what
they are. The baseline is never touched: the change becomes the standard of the plan, from which its
rules are measured.
"""

from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.errors import InputError
from core.model.editing.trains import check_added
from core.model.values.events import ARRIVAL, DEPARTURE, arrival_of, departure_of
from core.model.values.network import Itinerary, Network, one_way
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.timetable import DROP_OFF_BITS, PASS, PICKUP_BITS, Timetable
from core.text import tr


class _Call(NamedTuple):
    """This is a train's call while its line is edited. Times are in seconds."""

    station: str
    stop: int
    flags: int
    run: int  # from the call before
    dwell: int
    base: tuple[int, int] | None  # None for a call that the baseline lacks
    drift: tuple[int, int] = (0, 0)  # how much later than its standard times it arrives and leaves


class _Way(NamedTuple):
    """This is an itinerary in the order of one direction. Times are in seconds."""

    stations: list[str]
    runs: list[int]  # to each station; 0 to the first
    dwells: list[int]

    def takes(self, first: int, last: int) -> int:
        """Return the seconds from leaving one station to arriving at another."""
        return sum(self.runs[first + 1 : last + 1]) + sum(self.dwells[first + 1 : last])


def _way(itinerary: Itinerary, direction: int) -> _Way:
    stations, runs, dwells = one_way(itinerary, direction)
    return _Way(stations, [0, *runs], dwells)


class _Rerouting:
    """This works out the new calls of one direction's trains, after a change to its itinerary."""

    def __init__(self, old: _Way, new: _Way, stop_at: dict[str, int]) -> None:
        self._old = old
        self._new = new
        self._stop_at = stop_at
        matcher = SequenceMatcher(None, old.stations, new.stations, autojunk=False)
        # The positions, in the old itinerary and in the new, of the stations that stay.
        self._kept = [
            (was + offset, now + offset)
            for was, now, size in matcher.get_matching_blocks()
            for offset in range(size)
        ]
        self._gone = set(old.stations) - set(new.stations)

    def _made(self, first: int, end: int) -> list[_Call]:
        """Return calls at the new itinerary's stations from position `first` up to `end`."""
        new = self._new
        return [
            _Call(
                station=new.stations[position],
                stop=self._stop_at[new.stations[position]],
                flags=0,
                run=new.runs[position],
                dwell=new.dwells[position],
                base=None,
            )
            for position in range(first, end)
        ]

    def calls(self, calls: list[_Call]) -> list[_Call]:
        """Return a train's calls after the change."""
        if not self._kept:
            runs_whole_line = _stations(calls) == self._old.stations
            return self._made(0, len(self._new.stations)) if runs_whole_line else calls
        calls = self._with_new_middle(calls)
        calls = self._with_new_start(calls)
        calls = self._with_new_end(calls)
        calls = self._without_gone(calls)
        return self._with_dwells(calls)

    def _with_new_middle(self, calls: list[_Call]) -> list[_Call]:
        """Put the new calls and running time between each two stations that stay."""
        calls = list(calls)
        for (was, now), (was_next, now_next) in pairwise(self._kept):
            starts = list(_find(calls, self._old.stations[was : was_next + 1]))
            for first in reversed(starts):
                last = first + was_next - was
                replaced = slice(first + 1, last + 1)
                taken = sum(call.run + call.dwell for call in calls[replaced]) - calls[last].dwell
                own_allowance = taken - self._old.takes(was, was_next)
                run = max(0, self._new.runs[now_next] + own_allowance)
                calls[replaced] = [*self._made(now + 1, now_next), calls[last]._replace(run=run)]
        return calls

    def _with_new_start(self, calls: list[_Call]) -> list[_Call]:
        """Have a train that began at the old itinerary's start begin at the new one's."""
        was, now = self._kept[0]
        start_differs = was > 0 or now > 0
        if not start_differs or _stations(calls[: was + 1]) != self._old.stations[: was + 1]:
            return calls
        first_kept = calls[was]._replace(run=self._new.runs[now])
        return [*self._made(0, now), first_kept, *calls[was + 1 :]]

    def _with_new_end(self, calls: list[_Call]) -> list[_Call]:
        """Have a train that ran to the old itinerary's end run to the new one's."""
        was, now = self._kept[-1]
        tail = self._old.stations[was:]
        end_differs = tail != self._new.stations[now:]
        if not end_differs or _stations(calls[-len(tail) :]) != tail:
            return calls
        last_kept = len(calls) - len(tail)
        return [*calls[: last_kept + 1], *self._made(now + 1, len(self._new.stations))]

    def _without_gone(self, calls: list[_Call]) -> list[_Call]:
        """Drop the calls at stations that are taken off the line.

        Trains pass those in the same time.
        """
        kept = []
        passed = 0
        for call in calls:
            if call.station in self._gone:
                passed += call.run + call.dwell
            else:
                kept.append(call._replace(run=call.run + passed))
                passed = 0
        return kept

    def _with_dwells(self, calls: list[_Call]) -> list[_Call]:
        """Lengthen or shorten each stop on the way by as much as the itinerary's has changed."""
        longer = {
            self._old.stations[was]: self._new.dwells[now] - self._old.dwells[was]
            for was, now in self._kept
        }
        changed = list(calls)
        for position in range(1, len(calls) - 1):
            call = calls[position]
            if call.base and call.flags != PASS:
                dwell = max(0, call.dwell + longer.get(call.station, 0))
                changed[position] = call._replace(dwell=dwell)
        return changed


def _stations(calls: list[_Call]) -> list[str]:
    return [call.station for call in calls]


def _find(calls: list[_Call], stations: list[str]) -> Iterator[int]:
    """Yield each position from which a train calls at just these stations, in order."""
    for position, call in enumerate(calls):
        if call.station != stations[0]:
            continue
        if _stations(calls[position : position + len(stations)]) == stations:
            yield position


def _calls_of(table: Timetable, network: Network, train: int) -> list[_Call]:
    calls = table.calls([train])
    span = table.span(train)
    steps = np.diff(table.times[span], prepend=table.times[span.start]).reshape(-1, 2)
    base = table.base[span].reshape(-1, 2)
    drifts = (table.times[span] - table.standard[span]).reshape(-1, 2)
    columns = (
        table.stop[calls].tolist(),
        table.flags[calls].tolist(),
        steps.tolist(),
        base.tolist(),
        drifts.tolist(),
    )
    return [
        _Call(
            network.stops[stop].station,
            stop,
            flags,
            run,
            dwell,
            (arrives, leaves),
            (arrival_drift, departure_drift),
        )
        for stop, flags, (run, dwell), (arrives, leaves), (arrival_drift, departure_drift) in zip(
            *columns, strict=True
        )
    ]


def _base_and_standard(calls: list[_Call], known: list[int], times: Ints) -> tuple[Ints, Ints]:
    """Return the baseline's and the standard times for a train with new calls.

    `known` has the positions of the calls that the baseline has.
    """
    # A new call is as late against the baseline as those around it, and lies between them there
    # too.
    events = np.add.outer(arrival_of(np.array(known)), (ARRIVAL, DEPARTURE)).ravel()
    planned = np.array([calls[position].base for position in known]).ravel()
    lateness = np.interp(times, times[events], times[events] - planned)
    base = times - np.rint(lateness).astype(np.int64)
    base[events] = planned
    # A new call drifts as the one before it, so that no new section starts outside its slack.
    drifts = np.array([calls[position].drift for position in known]).ravel()
    known_before = np.searchsorted(events, np.arange(len(times)), side="right") - 1
    return base, times - drifts[np.maximum(0, known_before)]


def _train(table: Timetable, train: int, before: list[_Call], calls: list[_Call]) -> Timetable:
    """Return the train with these calls. It keeps its time at the first call that it had."""
    own = table.times[table.span(train)].tolist()
    if calls[0].base != before[0].base:
        calls[0] = calls[0]._replace(dwell=0, flags=calls[0].flags & DROP_OFF_BITS)
    if calls[-1].base != before[-1].base:
        calls[-1] = calls[-1]._replace(dwell=0, flags=calls[-1].flags & PICKUP_BITS)
    times = np.cumsum([(call.run, call.dwell) for call in calls]).astype(np.int64)
    known = [position for position, call in enumerate(calls) if call.base]
    if known:
        position_before = [call.base for call in before].index(calls[known[0]].base)
        times += own[departure_of(position_before)] - times[departure_of(known[0])]
        base, standard = _base_and_standard(calls, known, times)
    else:
        times += own[departure_of(0)] - times[departure_of(0)]
        base = times.copy()
        standard = times.copy()
    check_added(0, np.append(times, base))
    stops = [call.stop for call in calls]
    flags = [call.flags for call in calls]
    base = np.maximum.accumulate(base)
    standard = np.maximum.accumulate(standard)
    return Timetable.of([table.trains[train]], [len(calls)], stops, times, flags, base, standard)


def rerouted(
    table: Timetable,
    network: Network,
    line: str,
    old: Itinerary,
    new: Itinerary,
    stop_at: list[dict[str, int]],
) -> Timetable:
    """Return the timetable after a line's itinerary has changed.

    `stop_at` gives, per direction, the line's stop at each station.
    """
    reroutings = [
        _Rerouting(_way(old, direction), _way(new, direction), stop_at[direction])
        for direction in DIRECTIONS
    ]
    changed = []
    made = []
    for number, train in enumerate(table.trains):
        if train.line != line:
            continue
        before = _calls_of(table, network, number)
        calls = reroutings[train.direction].calls(before)
        if calls == before:
            continue
        if train.locked:
            raise InputError(
                tr(
                    "Train {train} is locked. Unlock it before changing its stations or times",
                    train=train.id,
                )
            )
        changed.append(train.id)
        if len(calls) >= 2:
            made.append(_train(table, number, before, calls))
    return table.spliced(changed, Timetable.joined(made)) if changed else table
