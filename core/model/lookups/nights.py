"""This finds the days that can come before and after the one in view, and meet it at night."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from core.arrays import Ints
from core.model.values.clock import DAY, MAX_TIME
from core.model.values.days import plan_to_publish
from core.model.values.project import Project
from core.model.values.timetable import Timetable

_FARTHEST = MAX_TIME // DAY  # days apart at which two timetables can still overlap


class Neighbour(NamedTuple):
    """This holds the trains that run on a date near one of the day in view.

    They are those of the plan to publish, or of the plan in view itself.
    """

    day: str
    table: Timetable
    baseline: Timetable
    offset: int  # seconds that bring its times onto the clock of the day in view
    is_own: bool  # it is the day in view, on another of its dates


@lru_cache(maxsize=256)
def _offsets(dates: tuple[str, ...], others: tuple[str, ...], timezone: str) -> tuple[int, ...]:
    """Return the seconds from the start of one of the `dates` to that of an `other` near it.

    Where dates are not known, any day type may follow any.
    """
    steps = [step for step in range(-_FARTHEST, _FARTHEST + 1) if step]
    if not dates or not others:
        return tuple(step * DAY for step in steps)
    own, theirs = (np.array(each, "datetime64[D]").astype(np.int64) for each in (dates, others))
    own_starts, their_starts = (_starts(each, timezone) for each in (dates, others))
    found: set[int] = set()
    for step in steps:
        _, here, there = np.intersect1d(own + step, theirs, return_indices=True)
        found.update((their_starts[there] - own_starts[here]).tolist())
    return tuple(sorted(found))


@lru_cache(maxsize=64)
def _starts(dates: tuple[str, ...], timezone: str) -> Ints:
    """Return the moment from which each date's times count, plus a constant, in seconds.

    They count from noon less 12 hours, so where the clocks change, a day is 23 hours long or 25.
    """
    try:
        zone: dt.tzinfo = ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        zone = dt.UTC
    noons = (dt.datetime.combine(dt.date.fromisoformat(date), dt.time(12), zone) for date in dates)
    return np.array([round(noon.timestamp()) for noon in noons], np.int64)


def neighbours(project: Project) -> list[Neighbour]:
    """List each day, once for each distance between its dates and those of the day in view."""
    timezone = next((agency.timezone for agency in project.network.agencies), "")
    found = [
        Neighbour(project.day, project.timetable, project.baseline, offset, is_own=True)
        for offset in _offsets(project.dates, project.dates, timezone)
    ]
    for day in project.tree.days:
        if day is project.day_in_view:
            continue
        table = plan_to_publish(project, day).timetable
        offsets = _offsets(project.dates, day.dates, timezone)
        found += [
            Neighbour(day.name, table, day.baseline, offset, is_own=False) for offset in offsets
        ]
    return [neighbour for neighbour in found if len(neighbour.table)]
