"""These are the commands of the Plans menu."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from PySide6.QtWidgets import QMenu

from core.model.editing.dates import give_back, rename_day
from core.model.values.days import (
    day_names,
    delete_plan,
    fresh_plan_name,
    keep_plan,
    plan_name,
    publish,
    rename_plan,
)
from core.model.values.project import Project
from core.text import tr
from metrosync_gui.bars.views import show_day
from metrosync_gui.dialogs.choosing import ask_name
from metrosync_gui.dialogs.dates import DatesDialog
from metrosync_gui.dialogs.like_days import LikeDaysDialog
from metrosync_gui.workspace import Workspace


class PlanActions:
    """These are the commands of the Plans menu. All but looking at a plan are undo steps."""

    def __init__(self, window: Workspace) -> None:
        self._window = window
        self._document = window.document

    def _ask_name(self, title: str, name: str, change: Callable[[Project, str], Project]) -> None:
        """Ask for a name, starting from this one, and make a change with it as one undo step."""
        document = self._document

        def apply(chosen: str) -> None:
            document.change_to(title, change(document.project, chosen))

        ask_name(self._window, title, name, apply)

    def keep(self) -> None:
        """Keep a copy of the plan in view under a name. Work goes on in the plan in view."""
        self._ask_name(tr("Keep as a plan"), fresh_plan_name(self._document.project), keep_plan)

    def rename(self) -> None:
        """Rename the plan in view."""
        self._ask_name(tr("Rename plan"), self._document.project.plan, rename_plan)

    def delete(self) -> None:
        """Delete the plan in view."""
        self._document.change_to(tr("Delete plan"), delete_plan(self._document.project))

    def publish(self) -> None:
        """Make the plan in view the one that its day gives to the whole feed."""
        self._document.change_to(tr("Publish this plan"), publish(self._document.project))

    def apply_to_like_days(self) -> None:
        """Carry the plan's edits to the other days that run its trains.

        A result that is pending is asked about first.
        """
        if self._window.settle_for_export():
            LikeDaysDialog(self._window, self._document, self._window.tasks).open()

    def choose_dates(self) -> None:
        """Show the calendar, on which dates become days of their own."""
        DatesDialog(self._window, self._document).open()

    def rename_day(self) -> None:
        """Ask for another name for the day of its own that is in view."""
        self._ask_name(tr("Rename day"), self._document.project.day, rename_day)

    def give_back(self) -> None:
        """Have the dates of the day in view run their day type's timetable again."""
        self._document.change_to(tr("Give the dates back"), give_back(self._document.project))

    def compare(self) -> None:
        """Show the plans side by side, in the Analysis tab."""
        self._window.show_topic(self._window.analysis.plans)

    def list_plans(self, menu: QMenu) -> None:
        """Fill a menu that goes to each of the day's plans."""
        project = self._document.project
        names = {plan.id: plan_name(plan.name) for plan in project.day_in_view.plans}
        _offer(menu, names, project.plan_id, self._document.look_at)

    def list_days(self, menu: QMenu) -> None:
        """Fill a menu that goes to each day type."""
        project = self._document.project
        names = {name: name for name in day_names(project)}
        _offer(menu, names, project.day, partial(show_day, self._document))

    def list_overlays(self, menu: QMenu) -> None:
        """Fill a menu that lays each other plan over the diagram."""
        editor = self._window.diagram.editor
        project = self._document.project
        others = [plan for plan in project.day_in_view.plans if plan.id != project.plan_id]
        names = {None: tr("None")} | {plan.name: plan_name(plan.name) for plan in others}
        _offer(menu, names, editor.overlaid, editor.lay_over)


def _offer(
    menu: QMenu, names: Mapping[Any, str], current: object, choose: Callable[[Any], object]
) -> None:
    menu.clear()
    for value, name in names.items():
        action = menu.addAction(name.replace("&", "&&"), partial(choose, value))
        action.setCheckable(True)
        action.setChecked(value == current)
