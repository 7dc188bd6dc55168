"""This splits dates from their day type into days of their own, and gives them back."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from core.errors import InputError
from core.model.values.days import day_names, viewing_day, with_days
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.model.values.tree import Day, ProjectTree, new_plan_id
from core.text import first_few, tr

# A day type lists no more dates than this, as some feeds run "until 9999". Later ones go by their
# weekday.
LISTED_DATES = 1000
_MOST_DATES = 1000  # in one request; more are a slip in the year
_NAMED_DATES = 3
_LAST_WEEKS = 20  # of a long list's last dates, from which its weekdays are read


def parse_dates(text: str) -> list[dt.date]:
    """Read a list such as "2024-06-12,2024-06-19..2024-06-21". A range includes its ends."""
    dates = []
    for entry in text.split(","):
        first, _, last = entry.partition("..")
        try:
            start = dt.date.fromisoformat(first.strip())
            end = dt.date.fromisoformat(last.strip()) if ".." in entry else start
        except ValueError:
            cause = tr(
                "“{text}” is not a date like 2024-06-12, or a range like 2024-06-19..2024-06-21",
                text=entry,
            )
            raise InputError(cause) from None
        if not 0 <= (end - start).days < _MOST_DATES:
            raise InputError(
                tr("The range “{text}” must go forwards, by 1,000 days at most", text=entry)
            )
        dates += [start + dt.timedelta(days) for days in range((end - start).days + 1)]
    return dates


def day_on(tree: ProjectTree, date: dt.date) -> Day | None:
    """Return the day that runs on a date, as far as the days' dates say."""
    text = str(date)
    listed = next((day for day in tree.days if text in day.dates), None)
    if listed:
        return listed
    for day in tree.days:
        split_off = sum(len(other.dates) for other in tree.days if other.day_type == day.name)
        is_cut_short = len(day.dates) + split_off >= LISTED_DATES
        goes_on = is_cut_short and day.dates and text > day.dates[-1]
        weekdays = {dt.date.fromisoformat(own).weekday() for own in day.dates[-_LAST_WEEKS:]}
        if goes_on and date.weekday() in weekdays:
            return day
    return None


def with_own_days(
    project: Project,
    dates: Iterable[dt.date],
    undated: Callable[[dt.date], Day | None],
    name: str = "",
) -> tuple[Project, list[str]]:
    """Split dates from their days.

    Return the project with the first in view, and the names of all their days.

    `undated` gives the day type of a date where the source has no calendar. A day that has just the
    dates that are asked of it is used as it is.
    """
    groups: dict[str, list[str]] = {}
    for date in sorted(set(dates)):
        day = day_on(project.tree, date) or undated(date)
        if day is None:
            raise InputError(tr("The timetable runs no train on {date}", date=date))
        groups.setdefault(day.name, []).append(str(date))
    if not groups:
        raise InputError(tr("Choose at least one date"))
    days = {_type_name(day): day for day in project.tree.days}
    names = []
    for source, own in groups.items():
        day = days[source or tr("Other days")]
        if set(own) != set(day.dates):
            wanted = name or first_few(own, _NAMED_DATES)
            if name and len(groups) > 1:
                wanted = f"{name} ({source})"
            days[_type_name(day)] = _without(day, own)
            day = _split(project, day, own, _free_name(wanted, days))
            days[day.name] = day
        names.append(day.name)
    plan_ids = [project.cursor.plan_in(days[each]).id for each in names]
    split = with_days(project, days.values())
    return split.changed(cursor=split.cursor.at(plan_ids[0])), names


def _type_name(day: Day) -> str:
    """Return a day type's name. One that had none needs one, once there are others beside it."""
    return day.name or tr("Other days")


def _free_name(wanted: str, taken: Iterable[str]) -> str:
    """Return `wanted`, numbered if it has to be to differ from all `taken` in more than case."""
    folded = {name.casefold() for name in taken}
    return wanted + unused_id(wanted.casefold(), folded).removeprefix(wanted.casefold())


def _without(day: Day, dates: Sequence[str]) -> Day:
    """Return a day that no longer runs on these dates."""
    left = tuple(date for date in day.dates if date not in dates)
    date = day.date
    if left and day.date in dates:
        date = next((own for own in left if own > day.date), left[-1])
    return replace(day, name=_type_name(day), dates=left, date=date)


def _split(project: Project, day: Day, dates: Sequence[str], name: str) -> Day:
    """Return a day of its own for some of a day's dates.

    The plan that was last looked at comes first, and so comes into view.
    """
    in_order = sorted(day.plans, key=lambda plan: plan is not project.cursor.plan_in(day))
    plans = tuple(replace(plan, id=new_plan_id()) for plan in in_order)
    day_type = day.day_type or _type_name(day)
    return replace(
        day, name=name, date=dates[0], dates=tuple(dates), day_type=day_type, plans=plans
    )


def give_back(project: Project) -> Project:
    """Return the project without the day in view, whose dates go back to their day type."""
    own = project.day_in_view
    day_type = next((day for day in project.tree.days if day.name == own.day_type), None)
    if day_type is None:
        raise InputError(tr("{day} is a day type, and no day of its own", day=own.name))
    whole = day_type
    if day_type.dates:
        whole = replace(day_type, dates=tuple(sorted(day_type.dates + own.dates)))
    days = (whole if day is day_type else day for day in project.tree.days if day is not own)
    return with_days(viewing_day(project, day_type), days)


def rename_day(project: Project, name: str) -> Project:
    """Return the project with a new name for the day of its own that is in view."""
    name = name.strip()
    if not name:
        raise InputError(tr("It needs a name"))
    taken = {other.casefold() for other in day_names(project) if other != project.day}
    if name.casefold() in taken:
        raise InputError(tr("There is already a day named {name}", name=name))
    return project.changed(day=name)
