"""This defines the changes to a project, as values.

Each knows its inverse, and holds no more than what it changes.
"""

from dataclasses import dataclass, field
from typing import Unpack

import numpy as np

from core.arrays import Ints
from core.model.values.project import Parts, Project
from core.model.values.timetable import Timetable


@dataclass(frozen=True, eq=False)
class Retime:
    """This edit gives some events new times, in seconds."""

    events: Ints
    times: Ints

    @classmethod
    def to(cls, timetable: Timetable, times: Ints) -> "Retime":
        """Return the edit that gives a timetable these `times`."""
        events = np.flatnonzero(times != timetable.times).astype(np.int32)
        return cls(events, times[events])

    def apply(self, project: Project) -> Project:
        """Return the project with the edit made."""
        times = project.timetable.times.copy()
        times[self.events] = self.times
        return project.with_times(times)

    def inverse(self, project: Project) -> "Retime":
        """Return the edit that undoes this one, given the project before it."""
        return Retime(self.events, project.timetable.times[self.events])

    def changes(self, project: Project) -> bool:
        """Tell whether the edit would alter this project."""
        return not np.array_equal(project.timetable.times[self.events], self.times)


@dataclass(frozen=True, eq=False)
class Splice:
    """This edit takes some trains out, by their ids, and puts others in."""

    remove: tuple[str, ...] = ()
    add: Timetable = field(default_factory=Timetable)

    def apply(self, project: Project) -> Project:
        """Return the project with the edit made."""
        return project.changed(timetable=project.timetable.spliced(self.remove, self.add))

    def inverse(self, project: Project) -> "Splice":
        """Return the edit that undoes this one, given the project before it."""
        table = project.timetable
        found = map(table.find, self.remove)
        removed = table.take(sorted(number for number in found if number is not None))
        return Splice(tuple(train.id for train in self.add.trains), removed)

    def changes(self, project: Project) -> bool:
        """Tell whether the edit would alter this project."""
        return self.inverse(project).add != self.add


class Replace:
    """This edit gives whole parts of the project new values."""

    def __init__(self, **parts: Unpack[Parts]) -> None:
        self.parts = parts

    @classmethod
    def by(cls, project: Project) -> "Replace":
        """Return the edit that turns any project into this one."""
        return cls(tree=project.tree, cursor=project.cursor.at(project.plan_id))

    def apply(self, project: Project) -> Project:
        """Return the project with the edit made."""
        return project.changed(**self.parts)

    def inverse(self, project: Project) -> "Replace":
        """Return the edit that undoes this one, given the project before it."""
        return Replace.by(project)

    def changes(self, project: Project) -> bool:
        """Tell whether the edit would alter this project."""
        return self.apply(project).tree != project.tree


Edit = Retime | Splice | Replace
