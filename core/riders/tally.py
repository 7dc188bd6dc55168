"""Keeps the riders' figures and loads up with retimed trains, by assigning only the hours that a
change can reach.

Riders do not affect each other, so a day's sums are those of some hours' entries plus those of the
rest. No journey lasts over `LONGEST_JOURNEY`, which bounds the entries that can meet a train.
"""

import threading
from typing import NamedTuple

import numpy as np

from core.arrays import Floats
from core.measures.figures.values import Figures
from core.model.lookups.index import Index
from core.model.values.clock import HOUR
from core.model.values.days import measured_part
from core.model.values.project import Project
from core.model.values.ridership import LONGEST_JOURNEY
from core.progress import Progress, part, silent
from core.riders.assignment import Assigner, Assignment, with_riders

# A reach is widened to this, so that the next nudge of the same train falls within it.
_ROUND = HOUR // 2


class Tally(NamedTuple):
    """What the riders of some hours, or of the whole day, add up to."""

    sums: np.ndarray  # per period, `assign.SUMS`
    loads: Floats  # per call, the riders aboard as the train leaves it

    @classmethod
    def of(cls, assignment: Assignment) -> "Tally":
        """Return an assignment's sums and loads."""
        return cls(assignment.flows.periods, assignment.loads)

    def plus(self, other: "Tally", sign: int = 1) -> "Tally":
        """Return the sum of the two or, with a `sign` of -1, their difference."""
        sums = self.sums.view(float) + sign * other.sums.view(float)
        return Tally(
            _settled(sums).view(self.sums.dtype), _settled(self.loads + sign * other.loads)
        )

    def added_to(self, figures: Figures) -> Figures:
        """Return these `figures` with the riders' filled in."""
        return with_riders(figures, self.sums)


def _settled(amounts: Floats) -> Floats:
    """What rounding leaves of a difference must not count as riders."""
    return np.where(np.abs(amounts) < 1e-6, 0.0, amounts)


class _Rest(NamedTuple):
    """The riders who enter outside a span of seconds."""

    span: tuple[int, int]
    tally: Tally


def _reach(old: Project, new: Project) -> tuple[int, int] | None:
    """The span of the entries whose journeys may differ, or None if more than times has changed."""
    before = old.timetable
    after = new.timetable
    if before.stop is not after.stop or old.trips is not new.trips:
        return None
    if measured_part(old.with_times(after.times)) != measured_part(new):
        return None
    events = after.events(np.flatnonzero(after.retimed(before.times)))
    times = np.append(before.times[events], after.times[events])
    if not len(times):
        return 0, 0
    return (int(times.min()) - LONGEST_JOURNEY) // _ROUND * _ROUND, (
        int(times.max()) // _ROUND + 1
    ) * _ROUND


def _is_short(span: tuple[int, int], project: Project) -> bool:
    """Whether assigning it twice, with the hops that its last riders may take, is less work than
    the whole day.
    """
    first, last = project.timetable.time_span
    return 2 * (min(last, span[1] + LONGEST_JOURNEY) - max(first, span[0])) < last - first


class RunningTally:
    """The whole day's `Tally` of one timetable after another. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._last: tuple[Project, Tally] | None = None
        self._rest: _Rest | None = None

    def restart(self, project: Project, assignment: Assignment) -> Tally:
        """Go on from a whole day's assignment, and return its tally."""
        tally = Tally.of(assignment)
        with self._lock:
            self._last = project, tally
            self._rest = None
        return tally

    def update(self, project: Project, progress: Progress = silent) -> Tally | None:
        """Return the tally of the plan in view, or None if a whole day's assignment is needed or is
        quicker.
        """
        with self._lock:
            if self._last is None or project.trips is None:
                return None
            old, tally = self._last
            span = _reach(old, project)
            if span == (0, 0):
                return tally
            if span is None or not _is_short(span, project):
                return None
            rest = self._rest
            if rest and not rest.span[0] <= span[0] <= span[1] <= rest.span[1]:
                rest = None
            assigner = Assigner(Index(project), project.trips, entries=rest.span if rest else span)
            if rest is None:
                before = assigner.assign(old.timetable.times, part(progress, 0, 0.5))
                rest = self._rest = _Rest(span, tally.plus(Tally.of(before), -1))
            tally = rest.tally.plus(
                Tally.of(assigner.assign(project.timetable.times, part(progress, 0.5, 1)))
            )
            self._last = project, tally
            return tally
