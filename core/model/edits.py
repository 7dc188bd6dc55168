"""Changes to a project, as values. Each knows its inverse, and holds no more than what it changes."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from core.arrays import Ints
from core.model.project import Project
from core.model.timetable import Timetable


@dataclass(frozen=True, eq=False)
class Retime:
    """New times for some events."""

    events: Ints
    times: Ints

    @classmethod
    def to(cls, timetable: Timetable, times: Ints) -> "Retime":
        """The edit that gives a timetable these `times`."""
        events = np.flatnonzero(times != timetable.times).astype(np.int32)
        return cls(events, times[events])

    def apply(self, project: Project) -> Project:
        """The project with the edit made."""
        times = project.timetable.times.copy()
        times[self.events] = self.times
        return project.with_times(times)

    def inverse(self, project: Project) -> "Retime":
        """What undoes it, given the project before it."""
        return Retime(self.events, project.timetable.times[self.events])

    def changes(self, project: Project) -> bool:
        """Whether it would alter this project."""
        return not np.array_equal(project.timetable.times[self.events], self.times)


@dataclass(frozen=True, eq=False)
class Splice:
    """Trains taken out, by id, and trains put in."""

    remove: tuple[str, ...] = ()
    add: Timetable = field(default_factory=Timetable)

    def apply(self, project: Project) -> Project:
        """The project with the edit made."""
        return replace(project, timetable=project.timetable.spliced(self.remove, self.add))

    def inverse(self, project: Project) -> "Splice":
        """What undoes it, given the project before it."""
        table = project.timetable
        removed = table.take(sorted(place for train in self.remove if (place := table.find(train)) is not None))
        return Splice(tuple(train.id for train in self.add.trains), removed)

    def changes(self, project: Project) -> bool:
        """Whether it would alter this project."""
        return self.inverse(project).add != self.add


class Replace:
    """New values for whole fields of the project."""

    def __init__(self, **fields: Any) -> None:
        self.fields = fields

    @classmethod
    def between(cls, old: Project, new: Project) -> "Replace":
        """The edit that makes `new` of `old`."""
        return cls(**{name: value for name, value in vars(new).items() if value is not getattr(old, name)})

    def apply(self, project: Project) -> Project:
        """The project with the edit made."""
        return replace(project, **self.fields)

    def inverse(self, project: Project) -> "Replace":
        """What undoes it, given the project before it."""
        return Replace(**{name: getattr(project, name) for name in self.fields})

    def changes(self, project: Project) -> bool:
        """Whether it would alter this project."""
        return self.inverse(project).fields != self.fields


Edit = Retime | Splice | Replace
