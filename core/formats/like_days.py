"""This applies edits to like days, checks the rules there, and says what came of it."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from core.formats.gtfs.original import Original
from core.measures.live.conflict_texts import new_conflicts
from core.model.editing.like_days import Carried, Edits
from core.model.values.days import plan_to_publish, published_views, viewing, with_plan
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.progress import Progress, silent
from core.text import tr, trn


class LikeDay(NamedTuple):
    """This is what another day would take of the plan in view."""

    day: str
    carried: Carried
    conflicts: int  # the new ones that it then has

    def sentence(self) -> str:
        """Tell the user in a sentence what the day would take of the plan in view."""
        _, trains, kept = self.carried
        parts = [
            trn(
                "{day}: {count:,} train takes the edit",
                "{day}: {count:,} trains take the edits",
                trains,
                day=self.day,
            )
        ]
        if kept:
            parts.append(tr("locked or already edited there: {count:,}", count=kept))
        if self.conflicts:
            parts.append(tr("new conflicts: {count:,}", count=self.conflicts))
        else:
            parts.append(tr("rules kept"))
        return "; ".join(parts)


def originals(
    project: Project, progress: Progress = silent, original: Original | None = None
) -> dict[str, Timetable]:
    """Return, by day type, the timetable that edits are measured from.

    That is the source feed, if any, so that they outlive a new baseline.
    """
    baselines = {day.name: day.baseline for day in project.tree.days}
    if not project.source:
        return baselines
    original = original or Original(project, progress)
    return baselines | original.tables(project)


def with_carried(project: Project, taken: Iterable[Carried]) -> Project:
    """Return the project with these plans in place of those that they were made from."""
    for carried in taken:
        project = with_plan(project, carried.plan)
    return project


def like_days(
    project: Project, tables: Mapping[str, Timetable], overwrite: bool = False
) -> list[LikeDay]:
    """List the days that have a train which the plan in view has edited.

    `tables` are the `originals`.
    """
    edits = Edits(project, tables[project.day])
    others = [view for view in published_views(project) if view.day != project.day]
    if not len(edits) and project.links == project.baseline_links:
        others = [view for view in others if view.borrowed]  # an edit may have been withdrawn
    carried = {}
    for view in others:
        each = edits.onto(view, tables[view.day], overwrite)
        if each.plan is not view.plan_in_view or each.kept:
            carried[view.day] = each
    after = with_carried(project, carried.values())
    found = []
    for day, each in carried.items():
        conflicts = new_conflicts(viewing(after, each.plan))
        found.append(LikeDay(day, each, len(conflicts)))
    return found


def on_like_days(project: Project, tables: Mapping[str, Timetable]) -> tuple[Project, list[str]]:
    """Give each day's edits to the days like it, those of the day in view first.

    Return that project, and notes.
    """
    notes = []
    for day in sorted(project.tree.days, key=lambda day: day is not project.day_in_view):
        found = like_days(viewing(project, plan_to_publish(project, day)), tables)
        project = with_carried(project, (each.carried for each in found))
        notes += [each.sentence() for each in found]
    return project, notes or [tr("No other day type runs the edited trains at the same times")]
