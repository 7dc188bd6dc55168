"""This finds the riders whom alterations leave with no journey, or waiting out a closure.

An hour's wait at a closed station is no fault of the timetable, and would drown what a plan does
for everyone else. So these riders are counted, and are left out of the hours.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.alterations import works
from core.alterations.workbench import Workbench
from core.arrays import Bools, Ints
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.values.alteration import Alteration
from core.model.values.clock import MAX_TIME
from core.model.values.project import Project
from core.model.values.ridership import Ridership
from core.model.values.timetable import Timetable
from core.progress import Progress, nth_part
from core.riders.totals import JourneyTotals

_BARRIERS = {"close": works.close, "skip": works.skip}
_TIME_SPAN = 1 << 20  # above every time of day, so that a pair of places and a time make one number


def _stranded_on(
    project: Project, table: Timetable, trips: Ridership, progress: Progress
) -> np.ndarray:
    """Return the entries that have no journey on these trains, as rows of `STRANDED`."""
    index = Index(project.changed(timetable=table, alterations=()))
    totals = JourneyTotals(index, formations_of(index), trips)
    _, stranded = totals.as_planned(table.times, progress)
    return stranded


def _barred_for_good(project: Project, barriers: Sequence[Alteration], since: int) -> Timetable:
    """Return the baseline's trains, if these closures began at some time and never ended."""
    bench = Workbench(project.as_baseline(), project.baseline)
    for barrier in barriers:
        _BARRIERS[barrier.kind](bench, replace(barrier, start=since, end=None))
    return bench.table


def with_cut_off(
    project: Project, trips: Ridership, stranded: np.ndarray, progress: Progress
) -> np.ndarray:
    """Return the entries `stranded` in the baseline, and those that alterations cut off.

    Both are rows of `STRANDED`. A rider waits for a closure to end who would be stranded if it
    lasted for good, and who would not be if it only began at its end.
    """
    spans: dict[tuple[int, int], list[Alteration]] = {}
    for alteration in project.alterations:
        if alteration.kind in _BARRIERS:
            spans.setdefault(alteration.span, []).append(alteration)
    steps = 1 + len(spans)
    lost = _stranded_on(project, project.standard_service, trips, nth_part(progress, 0, steps))
    differences = [(stranded, stranded[:0]), (lost, stranded[:0])]
    for number, ((start, end), barriers) in enumerate(spans.items(), 1):
        if end < MAX_TIME:  # those of a closure that never ends are among the lost
            step = nth_part(progress, number, steps)
            barred_from_start = _barred_for_good(project, barriers, start)
            barred_from_end = _barred_for_good(project, barriers, end)
            from_start = _stranded_on(project, barred_from_start, trips, nth_part(step, 0, 2))
            from_end = _stranded_on(project, barred_from_end, trips, nth_part(step, 1, 2))
            differences.append((from_start, from_end))
    return _union(differences, len(trips.places))


def _union(differences: Sequence[tuple[np.ndarray, np.ndarray]], places: int) -> np.ndarray:
    """Return the entries that are in the first, and not in the second, of any of these pairs."""

    def keys(spells: np.ndarray, side: str) -> Ints:
        pair = spells["destination"].astype(np.int64) * places + spells["origin"]
        return pair * _TIME_SPAN + spells[side].clip(0, _TIME_SPAN - 1)

    def covered(spells: np.ndarray) -> Bools:
        begun = np.searchsorted(np.sort(keys(spells, "start")), edges, "right")
        ended = np.searchsorted(np.sort(keys(spells, "end")), edges, "right")
        return begun > ended

    every = np.concatenate([spells for pair in differences for spells in pair])
    edges = np.unique(np.append(keys(every, "start"), keys(every, "end")))
    inside = np.any(
        [covered(wanted) & ~covered(unwanted) for wanted, unwanted in differences], axis=0
    )
    turns = np.diff(inside.astype(np.int8), prepend=0)
    pairs, starts = np.divmod(edges[turns > 0], _TIME_SPAN)
    united = np.zeros(len(pairs), every.dtype)
    united["destination"], united["origin"] = np.divmod(pairs, places)
    united["start"] = starts
    united["end"] = edges[turns < 0] % _TIME_SPAN
    return united
