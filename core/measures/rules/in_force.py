"""These rules keep closures, skipped stations, slow running and single track in force.

Which side of a span a train has to stay on follows from its present times, so these rules are made
afresh after a move.
"""

from contextlib import suppress

import numpy as np

from core.arrays import Bools, Ints
from core.errors import InputError
from core.measures.rules.rows import (
    UNBOUNDED,
    Conflict,
    Gap,
    Gaps,
    Windows,
    window_conflicts,
)
from core.model.lookups.index import Index
from core.model.lookups.stretch import Passages, Stretch
from core.model.values.alteration import KINDS_IN_FORCE, Alteration
from core.model.values.events import DEPARTURE, arrival_of, departure_of, event_side
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.timetable import PASS


def in_force_rules(index: Index, times: Ints) -> tuple[list[Gaps], list[Windows]]:
    """Return the rows that the plan's alterations add to its rules."""
    rows: list[Gaps | Windows] = []
    for alteration in index.project.alterations:
        if alteration.kind in KINDS_IN_FORCE:
            # A line edit may have taken the stretch off its line. Then no train is on it.
            with suppress(InputError):
                stretch = Stretch(index.project, alteration)
                rows += _RULES[alteration.kind](index, times, alteration, stretch)
    gaps = [each for each in rows if isinstance(each, Gaps) and len(each.first)]
    windows = [each for each in rows if isinstance(each, Windows) and len(each.event)]
    return gaps, windows


def _outside(
    index: Index, times: Ints, rule: str, span: tuple[int, int], begins: Ints, ends: Ints
) -> Windows:
    """Keep what lasts from the events `begins` to `ends` wholly on the nearer side of the span."""
    start, end = span
    before = (times[ends] - start <= end - times[begins]) & (start > 0)
    events = np.where(before, ends, begins)

    def explain(rows: Ints, now: Ints) -> list[Conflict]:
        limits = np.where(before[rows], start, end)
        own = now[events[rows]]
        return window_conflicts(rule, events[rows], own, limits, index.train_at(events[rows]))

    # To arrive in the span's first second is not to run in it. To leave then is.
    last_moment = np.where(event_side(ends) == DEPARTURE, start - 1, start)
    earliest = np.where(before, -UNBOUNDED, end)
    latest = np.where(before, last_moment, UNBOUNDED)
    return Windows(events, earliest, latest, explain, rule)


def overlapping(passages: Passages, times: Ints, span: tuple[int, int]) -> Bools:
    """Mark the passages during which it is some time in the span."""
    return (times[passages.enter] < span[1]) & (times[passages.leave] > span[0])


def _closed(
    index: Index, times: Ints, alteration: Alteration, stretch: Stretch
) -> list[Gaps | Windows]:
    passages = stretch.passages(index.table)
    return [_outside(index, times, "closed", alteration.span, passages.enter, passages.leave)]


def _skipped(
    index: Index, times: Ints, alteration: Alteration, stretch: Stretch
) -> list[Gaps | Windows]:
    calls = stretch.calls(index.table)
    calls = calls[index.table.flags[calls] != PASS]
    return [
        _outside(index, times, "skipped", alteration.span, arrival_of(calls), departure_of(calls))
    ]


def _slow(
    index: Index, times: Ints, alteration: Alteration, stretch: Stretch
) -> list[Gaps | Windows]:
    """Return the rules that keep a speed restriction in force.

    A train that was slowed may not make the time up. Any other has to stay out of the span, or be
    as slow.
    """
    table = index.table
    passages = stretch.passages(table)
    start, end = alteration.span
    by_standard = table.standard[passages.leave] - table.standard[passages.enter]
    by_baseline = table.base[passages.leave] - table.base[passages.enter]
    takes = np.minimum(by_standard, by_baseline)
    made = index.project.reworking.made.index
    slowed = np.array([table.trains[train].id in made for train in passages.train.tolist()], bool)
    slowed &= (table.base[passages.enter] >= start) & (table.base[passages.enter] < end)
    # A train that was added since is slow enough if it was copied from one that was slowed.
    sections = passages.leave - passages.enter
    quickest = {
        size: takes[slowed & (sections == size)].min()
        for size in np.unique(sections[slowed]).tolist()
    }
    least = np.array([quickest.get(size, UNBOUNDED) for size in sections.tolist()], np.int64)
    least = np.where(slowed, takes, np.minimum(least, takes + alteration.seconds))
    bound = slowed | ((times[passages.enter] >= start) & (times[passages.enter] < end))
    free = passages.enter[~bound]
    return [
        Gaps.plain(Gap.SLOW, passages.enter[bound], passages.leave[bound], least[bound]),
        _outside(index, times, "slow_span", alteration.span, free, free),
    ]


def _single(
    index: Index, times: Ints, alteration: Alteration, stretch: Stretch
) -> list[Gaps | Windows]:
    """Return the rules that keep single-track working in force.

    Each train in the span has to be out before the next opposing one enters.
    """
    passages = stretch.passages(index.table)
    inside = overlapping(passages, times, alteration.span)
    order = np.flatnonzero(inside)[np.argsort(times[passages.enter[inside]], kind="stable")]
    pairs = []
    for way in DIRECTIONS:
        own = np.flatnonzero(passages.way[order] == way)
        opposing = np.flatnonzero(passages.way[order] != way)
        following = np.searchsorted(opposing, own)
        has_next = following < len(opposing)
        pairs.append(np.stack((order[own[has_next]], order[opposing[following[has_next]]])))
    first, second = np.concatenate(pairs, axis=1)
    clearance = np.full(len(first), alteration.seconds)
    enter = passages.enter
    leave = passages.leave
    return [
        Gaps.plain(Gap.SINGLE, leave[first], enter[second], clearance),
        _outside(index, times, "single_span", alteration.span, enter[~inside], leave[~inside]),
    ]


_RULES = {"close": _closed, "skip": _skipped, "slow": _slow, "single": _single}
