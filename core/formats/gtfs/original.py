"""A project's source feed as it was published, which is what an export and its edits are measured from."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Bools
from core.errors import InputError
from core.formats.gtfs.feed import Feed
from core.model.days import all_tables, days_of
from core.model.like_days import Edits
from core.model.project import Project, SourceFeed
from core.model.timetable import Timetable
from core.progress import Progress, part, silent
from core.text import tr


def source_feed(project: Project) -> SourceFeed:
    """The feed that the project keeps. It is an error if it has none."""
    if project.source is None:
        raise InputError(tr("This project keeps no GTFS feed to give back. Export one day instead"))
    return project.source


class DayReach(NamedTuple):
    """How far one day type's edits go."""

    trains: int
    dates: list[dt.date]


def _line_names(project: Project) -> dict[str, str]:
    """By route."""
    lines = {train.route: train.line for table in all_tables(project) for train in table.trains if train.route}
    return {route: project.network.line(line).name for route, line in lines.items()}


class Original:
    """The feed, read with the project's routes, lines and day types."""

    def __init__(self, project: Project, progress: Progress = silent) -> None:
        self.feed = feed = Feed(source_feed(project), progress=part(progress, 0, 0.6))
        routes = {route.id for route in project.network.routes}
        self.types = {day.name: day for day in feed.day_types(routes)}
        held = [day for day in days_of(project) if day.name in self.types]
        built = feed.build(
            self.types[held[0].name].date if held else None,
            routes,
            _line_names(project),
            part(progress, 0.6, 1),
            days={day.name for day in held} or None,
        )
        self.project, self.proposed_names = built.project, built.proposed_names
        self.days = {day.name: day for day in days_of(self.project)}
        numbers = {stop.id: number for number, stop in enumerate(project.network.stops)}
        self._stop = np.array([numbers.get(stop.id, -1) for stop in self.project.network.stops], np.int32)

    def tables(self) -> dict[str, Timetable]:
        """Each day's trains, with their stops numbered as the project's are."""
        return {name: replace(day.baseline, stop=self._stop[day.baseline.stop]) for name, day in self.days.items()}

    def dates(self, day: str, since: dt.date | None) -> Bools:
        """Those that a day's edits apply on, over the calendar's dates. A feed with no calendar has one."""
        if not self.types:
            return np.ones(1, bool)
        return self.types[day].runs & (self.feed.calendar.dates >= np.datetime64(since or dt.date.min))

    def day_types_by_date(self) -> dict[dt.date, str]:
        """Each date on which trains run."""
        return {date: name for name, day in self.types.items() for date in self.feed.calendar.dates[day.runs].tolist()}

    def reach(self, project: Project, since: dt.date | None = None) -> dict[str, DayReach]:
        """By day type, the trains that its plan to publish changes, and on which dates."""
        tables, found = self.tables(), {}
        for day in (day for day in days_of(project) if day.name in tables):
            dates = self.feed.calendar.dates[self.dates(day.name, since)].tolist() if self.types else []
            found[day.name] = DayReach(len(Edits(day, day.plans[day.published_place], tables[day.name])), dates)
        return found
