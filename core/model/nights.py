"""Days meet at night: which day types can come before and after the one in view."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from core.model.clock import DAY, MAX_TIME
from core.model.days import plan_to_publish
from core.model.project import Project
from core.model.timetable import Timetable

_FARTHEST = MAX_TIME // DAY  # days apart at which two timetables can still overlap


class Neighbour(NamedTuple):
    """The trains of a date near one of the day in view: of the plan to publish, or of the plan in view itself."""

    day: str
    table: Timetable
    baseline: Timetable
    offset: int  # seconds that bring its times onto the clock of the day in view
    is_own: bool  # it is the day in view, on another of its dates


@lru_cache(maxsize=256)
def _days_apart(dates: tuple[str, ...], others: tuple[str, ...]) -> tuple[int, ...]:
    """Where dates are not known, any day type may follow any."""
    steps = tuple(step for step in range(-_FARTHEST, _FARTHEST + 1) if step)
    if not dates or not others:
        return steps
    own, theirs = np.array(dates, "datetime64[D]"), np.array(others, "datetime64[D]")
    return tuple(step for step in steps if np.isin(own + step, theirs).any())


def neighbours(project: Project) -> list[Neighbour]:
    """Each day type, once for each distance at which one of its dates lies from one of the day in view."""
    found = [
        Neighbour(project.day, project.timetable, project.baseline, step * DAY, is_own=True)
        for step in _days_apart(project.dates, project.dates)
    ]
    for day in project.tree.days:
        if day is project.day_in_view:
            continue
        table = plan_to_publish(project, day).timetable
        steps = _days_apart(project.dates, day.dates)
        found += [Neighbour(day.name, table, day.baseline, step * DAY, is_own=False) for step in steps]
    return [neighbour for neighbour in found if len(neighbour.table)]
