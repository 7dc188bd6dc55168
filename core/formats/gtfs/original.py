"""This reads a project's source feed as it was published, from which edits are measured."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.arrays import Bools
from core.errors import InputError
from core.formats.gtfs.day_types import DayType
from core.formats.gtfs.feed import Feed
from core.model.editing.like_days import Edits
from core.model.values.days import published_views
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Day, SourceFeed
from core.progress import Progress, part, silent
from core.text import tr


def source_feed(project: Project) -> SourceFeed:
    """Return the feed that the project keeps. It is an error if it has none."""
    if project.source is None:
        raise InputError(tr("This project keeps no GTFS feed to give back. Export one day instead"))
    return project.source


@dataclass(frozen=True)
class Validity:
    """This holds the first and the last date on which edits apply. None is no limit."""

    since: dt.date | None = None
    until: dt.date | None = None

    def __post_init__(self) -> None:
        if self.since and self.until and self.until < self.since:
            raise InputError(
                tr("The edits would end on {until}, before they begin on {since}", **vars(self))
            )

    def __str__(self) -> str:
        if self.until:
            if self.since:
                return tr("from {since} to {until}", since=self.since, until=self.until)
            return tr("until {date}", date=self.until)
        return tr("from {date} on", date=self.since) if self.since else ""


ALWAYS = Validity()


class DayReach(NamedTuple):
    """This names the trains and the dates that one day type's edits reach."""

    trains: int
    dates: list[dt.date]


def line_names(project: Project) -> dict[str, str]:
    """Return the name of each route's line, by the route's id."""
    lines = {
        train.route: train.line
        for table in project.tree.tables()
        for train in table.trains
        if train.route
    }
    return {route: project.network.line(line).name for route, line in lines.items()}


class Original:
    """This is the source feed as it was published, read with the project's routes and lines.

    A project's days are found in it by their dates.
    """

    def __init__(self, project: Project, progress: Progress = silent) -> None:
        feed = Feed(source_feed(project), progress=part(progress, 0, 0.6))
        self.feed = feed
        routes = {route.id for route in project.network.routes}
        self.types = feed.day_types(routes)
        held = [day_type for day in project.tree.days if (day_type := self.type_of(day))]
        built = feed.build(
            held[0].date if held else None,
            routes,
            line_names(project),
            part(progress, 0.6, 1),
            days={day_type.name for day_type in held} or None,
        )
        self.project = built.project
        self.proposed_names = built.proposed_names
        numbers = {stop.id: number for number, stop in enumerate(project.network.stops)}
        self._stop = np.array(
            [numbers.get(stop.id, -1) for stop in self.project.network.stops], np.int32
        )

    def _among(self, dates: Sequence[str]) -> Bools:
        return np.isin(self.feed.calendar.dates, np.array(dates, "datetime64[D]"))

    def type_of(self, day: Day) -> DayType | None:
        """Return the feed's day type that runs on a day's dates, if there is one."""
        if not self.types:
            return None
        own = self._among(day.dates)
        return next((day_type for day_type in self.types if (day_type.runs & own).any()), None)

    def as_published(self, project: Project, day: Day) -> Day | None:
        """Return what the feed runs on one of the project's days, or None if it lacks its dates."""
        published = self.project.tree.days
        if not self.types:  # with no calendar, the feed is the project's first day
            return published[0] if day is project.tree.days[0] else None
        day_type = self.type_of(day)
        return next((own for own in published if day_type and own.name == day_type.name), None)

    def tables(self, project: Project) -> dict[str, Timetable]:
        """Return the feed's trains by the project's day, with stops numbered as in the project."""
        found = {day.name: self.as_published(project, day) for day in project.tree.days}
        return {
            name: replace(day.baseline, stop=self._stop[day.baseline.stop])
            for name, day in found.items()
            if day
        }

    def dates(self, project: Project, day: Day, validity: Validity = ALWAYS) -> Bools:
        """Mark the calendar's dates on which a day's edits apply.

        A feed with no calendar has one date.
        """
        day_type = self.type_of(day)
        if day_type is None:
            return np.ones(1, bool)
        dates = self.feed.calendar.dates
        own = self._among(day.dates)
        days = project.tree.days
        usual_dates = [date for each in days if each.day_type is None for date in each.dates]
        of_types = self._among(usual_dates) & day_type.runs
        if of_types.any() and dates[own][-1] == dates[of_types][-1]:
            listed = self._among([date for each in days for date in each.dates])
            # A very long calendar is not listed to its end.
            own |= (dates > dates[own][-1]) & ~listed
        own &= dates >= np.datetime64(validity.since or dt.date.min)
        own &= dates <= np.datetime64(validity.until or dt.date.max)
        return own & day_type.runs

    def reach(self, project: Project, validity: Validity = ALWAYS) -> dict[str, DayReach]:
        """Return, by day, how many trains its plan to publish changes, and on which dates."""
        tables = self.tables(project)
        found = {}
        for view in published_views(project):
            if view.day in tables:
                dates = self.dates(project, view.day_in_view, validity)
                listed = self.feed.calendar.dates[dates].tolist() if self.types else []
                found[view.day] = DayReach(len(Edits(view, tables[view.day])), listed)
        return found
