"""This lays out another plan's trains, and those of the days before and after, on the diagram."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.model.lookups.axis import axis_over
from core.model.lookups.index import Index
from core.model.lookups.nights import neighbours
from core.model.values.clock import DAY, HOUR
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from metrosync_gui.diagram.geometry import Geometry, Strokes

# Other days' trains are of interest this long before the day's first train and after its last.
_NIGHT = 2 * HOUR


def _line_ids(drawn: Geometry, project: Project) -> set[str]:
    return {project.network.lines[line].id for line in np.unique(drawn.lines).tolist()}


def beside(drawn: Geometry, project: Project, table: Timetable, lines: set[str]) -> Geometry | None:
    """Return the trains of these lines in another timetable, if it has any."""
    own = table.numbers_on(lines)
    if not own or drawn.axis.track is None:
        return None
    index = Index(project.changed(timetable=table.take(own)))
    return Geometry(index, axis_over(drawn.axis.track, index))


class Reshaping(NamedTuple):
    """This is a proposal that has other trains than the plan, laid on the plan's axis."""

    geometry: Geometry | None  # of its trains; None if it leaves the line none
    new: Bools  # per train of that, whether the plan lacks it or has it otherwise
    gone: Bools  # per drawn train of the plan, whether the proposal lacks it or has it otherwise


def reshaping_of(drawn: Geometry, plan: Project, proposed: Project, line: str) -> Reshaping:
    """Lay out the proposed trains of a line, and of those that are drawn with it."""
    lines = {line} | _line_ids(drawn, plan)
    geometry = beside(drawn, proposed, proposed.timetable, lines)
    if geometry is None:
        return Reshaping(None, np.zeros(0, bool), np.ones(len(drawn.trains), bool))
    table = geometry.index.table
    own, theirs = table.matching(plan.timetable)
    events = table.events(own)
    differs = table.times[events] != plan.timetable.times[plan.timetable.events(theirs)]
    same = ~np.isin(own, table.train_of(events[differs]))
    return Reshaping(geometry, ~geometry.among(own[same]), ~drawn.among(theirs[same]))


def strokes_in_view(other: Geometry, directions: Ints, start: float, end: float) -> Strokes:
    """Return the lines of the trains that run these ways between two times."""
    times = other.index.table.times
    shown = np.isin(other.directions, directions) & other.running(times, start, end)
    return other.strokes(times, shown)


class NightTrains:
    """This draws the trains of the days before and after.

    A day's trains are laid out only once the view reaches them, which by day it seldom does.
    """

    def __init__(self, drawn: Geometry) -> None:
        self._drawn = drawn
        self._laid_out: dict[str, tuple[Timetable, Geometry | None]] = {}

    def strokes(
        self, project: Project, directions: Ints, start: float, end: float
    ) -> Iterator[Strokes]:
        """Return the lines of the neighbouring days' trains, on the clock of the day in view."""
        if not len(project.timetable):
            return
        first, last = project.timetable.time_span
        start = max(start, first - _NIGHT)
        end = min(end, last + _NIGHT)
        found = neighbours(project)
        usual = {(each.day, each.offset) for each in found}
        for day, table, _, offset, _ in found:
            # The clocks change on few of its nights.
            if offset % DAY and (day, round(offset / DAY) * DAY) in usual:
                continue
            opens, closes = table.time_span
            if opens + offset > end or closes + offset < start:
                continue
            if day not in self._laid_out or self._laid_out[day][0] is not table:
                lines = _line_ids(self._drawn, project)
                self._laid_out[day] = table, beside(self._drawn, project, table, lines)
            other = self._laid_out[day][1]
            if other:
                strokes = strokes_in_view(other, directions, start - offset, end - offset)
                yield strokes._replace(x=strokes.x + offset)
