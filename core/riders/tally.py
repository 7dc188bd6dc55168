"""This keeps the riders' figures and loads up with retimed trains.

Only the hours that a change can reach are assigned again. Riders do not affect each other, so a
day's sums are those of some hours' entries plus those of the rest.

The sums are kept by the slot of entry, so one assignment of those hours renews them. The loads are
not, so the same riders must also be assigned at the old times, to be taken out.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.model.lookups.index import Index
from core.model.values.days import measured_part
from core.model.values.project import Project
from core.model.values.ridership import LONGEST_JOURNEY
from core.progress import Progress, part, silent
from core.riders.assignment import SLOT, Assigner, Assignment, SlotSums
from core.riders.even import trips_or_even
from core.riders.reach import NO_ENTRIES, entries_reached

_ROUNDING_ERROR = 1e-6  # riders; a difference of sums that is below this is none


class Tally(NamedTuple):
    """This holds what a whole day's riders add up to."""

    sums: SlotSums
    loads: Floats  # per call, the riders aboard as the train leaves it

    @classmethod
    def of(cls, assignment: Assignment) -> "Tally":
        """Return an assignment's sums and loads."""
        return cls(assignment.sums, assignment.loads)


class _Rest(NamedTuple):
    """This holds the loads of the riders who enter outside a span of seconds."""

    span: tuple[int, int]
    loads: Floats


class _Reassigned(NamedTuple):
    """This holds the riders who enter within a span of seconds, on a retimed plan."""

    project: Project
    span: tuple[int, int]
    assigner: Assigner
    tally: Tally


def _reach(old: Project, new: Project) -> tuple[int, int] | None:
    """Return the span of entries whose journeys may differ, in whole slots.

    It is None if more than times has changed.
    """
    before = old.timetable
    after = new.timetable
    if before.stop is not after.stop or old.trips is not new.trips:
        return None
    if measured_part(old.with_times(after.times)) != measured_part(new):
        return None
    start, end = entries_reached(after, before.times)
    return start // SLOT * SLOT, math.ceil(end / SLOT) * SLOT


def _is_short(span: tuple[int, int], project: Project) -> bool:
    """Tell whether assigning a span of entries twice is less work than the whole day once."""
    first, last = project.timetable.time_span
    last_hop = min(last, span[1] + LONGEST_JOURNEY)
    first_hop = max(first, span[0])
    return 2 * (last_hop - first_hop) < last - first


class RunningTally:
    """This keeps the whole day's `Tally` for one timetable after another. Threads may share it."""

    def __init__(self, project: Project, assignment: Assignment) -> None:
        """Start from the whole day's `assignment` of the plan in view."""
        self._lock = threading.RLock()
        self._project = project
        self._tally = Tally.of(assignment)
        self._rest: _Rest | None = None
        self._reassigned: _Reassigned | None = None

    def sums(self, project: Project, progress: Progress = silent) -> SlotSums | None:
        """Return the sums of the plan in view, which are ready sooner than its loads.

        They are None if a whole day's assignment is needed, or is quicker.
        """
        with self._lock:
            span = _reach(self._project, project)
            if span == NO_ENTRIES:
                return self._tally.sums
            if span is None or not _is_short(span, project):
                return None
            found = self._reassign(project, span, progress)
            return self._tally.sums.replaced(found.span, found.tally.sums)

    def _reassign(self, project: Project, span: tuple[int, int], progress: Progress) -> _Reassigned:
        if self._reassigned and self._reassigned.project is project:
            return self._reassigned
        rest = self._rest
        if rest and rest.span[0] <= span[0] and span[1] <= rest.span[1]:
            span = rest.span  # whose old riders have been taken out already
        assigner = Assigner(Index(project), trips_or_even(project), entries=span)
        assignment = assigner.assign(project.timetable.times, progress)
        self._reassigned = _Reassigned(project, span, assigner, Tally.of(assignment))
        return self._reassigned

    def update(self, project: Project, progress: Progress = silent) -> Tally | None:
        """Return the sums and loads of the plan in view, and go on from that plan.

        They are None if a whole day's assignment is needed, or is quicker.
        """
        with self._lock:
            sums = self.sums(project, part(progress, 0, 0.5))
            if sums is None:
                return None
            found = self._reassigned
            if found is None or found.project is not project:  # no time has changed
                return self._tally
            if self._rest is None or self._rest.span != found.span:
                old_times = self._project.timetable.times
                before = found.assigner.assign(old_times, part(progress, 0.5, 1))
                self._rest = _Rest(found.span, self._tally.loads - before.loads)
            loads = self._rest.loads + found.tally.loads
            loads[np.abs(loads) < _ROUNDING_ERROR] = 0
            self._project = project
            self._tally = Tally(sums, loads)
            self._reassigned = None
            return self._tally
