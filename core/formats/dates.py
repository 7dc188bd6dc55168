"""This makes dates into days of their own, also where day types have names and no dates."""

import datetime as dt
from collections.abc import Iterable
from functools import partial

from core.formats.tables.words import kinds_of_date, kinds_of_day
from core.model.editing.dates import day_on, parse_dates, with_own_days
from core.model.values.project import Project
from core.model.values.tree import Day


def undated_day(project: Project, date: dt.date) -> Day | None:
    """Return the day type with no calendar that a date runs.

    That is the one whose name says so, or else the one in view.
    """
    types = [day for day in project.tree.days if not day.dates]
    fitting = [day for day in types if kinds_of_date(str(date)) & kinds_of_day(day.name)]
    candidates = fitting or [day for day in types if not kinds_of_day(day.name)]
    in_view = project.day_in_view.day_type or project.day
    first = candidates[0] if candidates else None
    return next((day for day in candidates if day.name == in_view), first)


def day_of_date(project: Project, date: dt.date) -> Day | None:
    """Return the day that runs on a date, or None if no train does."""
    return day_on(project.tree, date) or undated_day(project, date)


def own_days(
    project: Project, dates: Iterable[dt.date], name: str = ""
) -> tuple[Project, list[str]]:
    """Split dates from their days.

    Return the project with the first in view, and the names of all their days.
    """
    return with_own_days(project, dates, partial(undated_day, project), name.strip())


def on_dates(
    project: Project, dates: str | dt.date | Iterable[dt.date | str], name: str = ""
) -> Project:
    """Return the project with some dates as a day of their own, which is in view.

    The day starts from their day type's. Dates of several day types give a day each, and that of
    the first date comes into view.

    Args:
        project: The project.
        dates: One or more, or a text such as "2024-06-12,2024-06-19..2024-06-21".
        name: The day's name. By default it is made of its dates.
    """
    listed = [dates] if isinstance(dates, str | dt.date) else dates
    parsed = [date for each in listed for date in parse_dates(str(each))]
    project, _ = own_days(project, parsed, name)
    return project
