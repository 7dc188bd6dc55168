"""This holds a timetable that is offered for one plan.

It is the one way in which such a timetable reaches a project that has moved on.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.measures.live.conflict_texts import conflicts_brought
from core.measures.live.state import Live
from core.model.editing.edits import Retime
from core.model.values.days import measured_part, on_plan_id
from core.model.values.project import Project


class Checked(NamedTuple):
    """This tells what taking a proposal would do to its plan."""

    edit: Retime
    passed_over: int  # trains that keep their times, as they were edited after the search began
    conflicts: list[str]  # that it would bring, under the rules as they are now


@dataclass(frozen=True, eq=False)
class Proposal:
    """This is what a search, an alteration or a resolution would make of a plan.

    Attributes:
        start: The project that it was made from, which says whose plan it is and under which rules.
        proposed: That project with the proposal taken. Its plan may have other trains.
    """

    start: Project
    proposed: Project

    @classmethod
    def of_times(cls, start: Project, times: Ints) -> "Proposal":
        """Return the proposal of other times, given per event, for the same trains."""
        return cls(start, start.with_times(times))

    @property
    def only_retimes(self) -> bool:
        """Tell whether the proposal has its plan's own trains and alterations.

        Only then can it be merged with later edits.
        """
        started = self.start.timetable
        same_trains = (
            self.proposed.timetable.trains is started.trains
            and self.proposed.timetable.stop is started.stop
        )
        return same_trains and self.proposed.alterations == self.start.alterations

    def applied(self, project: Project) -> Project | None:
        """Return the project with the proposal taken, or None if that has to be made afresh."""
        if self.only_retimes:
            return self.merged(project)[0].apply(project)
        if project.tree != self.start.tree:
            return None
        return self.proposed.changed(cursor=project.cursor)

    def is_for(self, project: Project) -> bool:
        """Tell whether the proposal's plan is the one in view."""
        return project.plan_id == self.start.plan_id

    def home(self, project: Project) -> Project | None:
        """Return the project with its plan in view, whatever that is called now.

        Return None if the plan has been deleted.
        """
        return on_plan_id(project, self.start.plan_id)

    def is_current(self, project: Project) -> bool:
        """Tell whether a search would still start from the same trains and the same rules."""
        return self.is_for(project) and measured_part(project) == measured_part(self.start)

    def merged(self, project: Project, lines: Collection[str] | None = None) -> tuple[Retime, int]:
        """Return the edit of the plan, for these `lines` or all, and how many trains it skips.

        It skips those that were locked or edited after the proposal was begun.
        """
        assert self.only_retimes
        started = self.start.timetable
        current = project.timetable
        proposed = self.proposed.timetable.times
        if current is started and lines is None:
            return Retime.to(current, proposed), 0
        moved = np.flatnonzero(started.retimed(proposed))
        if lines is not None:
            moved = moved[[started.trains[train].line in lines for train in moved.tolist()]]
        then, now = started.matching(current)
        unlocked = ~np.array([train.locked for train in current.trains], bool)[now]
        events = started.events(then)
        differs = started.times[events] != current.times[current.events(now)]
        edited = started.train_of(events[differs])
        taken = np.isin(then, moved) & unlocked & ~np.isin(then, edited)
        times = current.times.copy()
        times[current.events(now[taken])] = proposed[started.events(then[taken])]
        return Retime.to(current, times), len(moved) - int(taken.sum())

    def checked(self, project: Project, lines: Collection[str] | None = None) -> Checked:
        """Return the edit that `merged` gives, with the rules that it would break.

        `project` has its plan in view.
        """
        assert self.is_for(project)
        edit, passed_over = self.merged(project, lines)
        # A search keeps the rules that it was given.
        as_searched = lines is None and self.is_current(project)
        conflicts = [] if as_searched else conflicts_brought(Live(project), edit.apply(project))
        return Checked(edit, passed_over, conflicts)
