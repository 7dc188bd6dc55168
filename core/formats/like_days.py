"""Applies edits to like days, checks the rules there, and says what came of it."""

from collections.abc import Mapping
from typing import NamedTuple

from core.formats.gtfs.original import Original
from core.measures.wording import new_conflicts
from core.model.days import days_of, published_views, with_days
from core.model.like_days import Carried, Edits
from core.model.project import Project
from core.model.timetable import Timetable
from core.progress import Progress, silent
from core.text import tr, trn


class LikeDay(NamedTuple):
    """What another day type would take of the plan in view."""

    place: int
    carried: Carried
    conflicts: int  # the new ones that it then has

    def sentence(self) -> str:
        """For the user."""
        day, trains, kept = self.carried
        parts = [
            trn("{day}: {count:,} train takes the edit", "{day}: {count:,} trains take the edits", trains, day=day.name)
        ]
        if kept:
            parts.append(tr("locked or already edited there: {count:,}", count=kept))
        parts.append(tr("new conflicts: {count:,}", count=self.conflicts) if self.conflicts else tr("rules kept"))
        return "; ".join(parts)


def originals(project: Project, progress: Progress = silent, original: Original | None = None) -> dict[str, Timetable]:
    """By day type, what edits are measured from. That is the source feed, if any, so that they outlive a
    new baseline.
    """
    baselines = {day.name: day.baseline for day in days_of(project)}
    return baselines | (original or Original(project, progress)).tables() if project.source else baselines


def with_carried(project: Project, taken: Mapping[int, Carried]) -> Project:
    """The project with these days in their places."""
    days = [taken[place].day if place in taken else day for place, day in enumerate(days_of(project))]
    return with_days(project, days, project.day_place)


def like_days(project: Project, tables: Mapping[str, Timetable], overwrite: bool = False) -> list[LikeDay]:
    """The day types that have a train which the plan in view has edited. `tables` are the `originals`."""
    days = days_of(project)
    own = days[project.day_place]
    edits = Edits(own, own.plans[own.plan_place], tables[own.name])
    if not len(edits) and project.links == project.baseline_links:
        return []
    carried = {place: edits.onto(day, tables[day.name], overwrite) for place, day in enumerate(days) if day is not own}
    carried = {place: each for place, each in carried.items() if each.day is not days[place] or each.kept}
    views = published_views(with_carried(project, carried))
    return [LikeDay(place, each, len(new_conflicts(views[place]))) for place, each in carried.items()]


def on_like_days(project: Project, tables: Mapping[str, Timetable]) -> tuple[Project, list[str]]:
    """The project with each day's edits on the days like it, those of the day in view first; and notes on that."""
    home, notes = project.day_place, []
    sources = sorted(published_views(project), key=lambda view: view.day_place != home)
    for source in sources:
        days = list(days_of(project))
        days[source.day_place] = days_of(source)[source.day_place]  # as it was, so that no edit is passed on twice
        found = like_days(with_days(project, days, source.day_place), tables)
        project = with_carried(project, {each.place: each.carried for each in found})
        notes += [each.sentence() for each in found]
    return project, notes or [tr("No other day type runs the edited trains at the same times")]
