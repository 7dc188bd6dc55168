"""Which day and which plan are in view. Each choice shows only where there is one to make."""

from PySide6.QtWidgets import QWidget

from core.model.days import day_names, days_of, plan_name, plans_of
from core.model.project import Plan
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.widgets.fields import Choice, row, tip


def _marked(plan: Plan) -> str:
    return tr("{plan} (to publish)", plan=plan_name(plan.name)) if plan.published else plan_name(plan.name)


class ViewBar(QWidget):
    """Choosing here is no edit."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.day, self.plan = document, Choice().narrow(6), Choice().narrow(6)
        for choice, name in ((self.day, tr("Day type")), (self.plan, tr("Plan"))):
            choice.setAccessibleName(name)
            choice.setToolTip(tip(name))
        self.day.currentIndexChanged.connect(lambda: show_day(document, self.day.value))
        self.plan.currentIndexChanged.connect(lambda: show_plan(document, self.plan.value))
        self.setLayout(row(self.day, self.plan, margin=1))
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change >= Change.STRUCTURE:
            project = self._document.project
            self.day.offer(dict(enumerate(day_names(project))), project.day_place)
            self.plan.offer(dict(enumerate(map(_marked, plans_of(project)))), project.plan_place)
            self.day.setVisible(bool(project.other_days))
            self.plan.setVisible(bool(project.other_plans))
            self.setMaximumHeight(self.sizeHint().height() if project.other_days or project.other_plans else 0)


def show_day(document: Document, place: int) -> None:
    """By its place among the days."""
    day = days_of(document.project)[place]
    document.look_at(day.plans[day.plan_place].id)


def show_plan(document: Document, place: int) -> None:
    """By its place among the day's plans."""
    document.look_at(plans_of(document.project)[place].id)
