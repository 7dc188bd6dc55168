"""This chooses the day and the plan in view. Each choice shows only where there is one to make."""

from PySide6.QtWidgets import QWidget

from core.model.values.days import day_names, on_day, plan_name
from core.model.values.tree import Plan
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.widgets.fields import Choice, row, tip


def _marked(plan: Plan) -> str:
    name = plan_name(plan.name)
    return tr("{plan} (to publish)", plan=name) if plan.published else name


class ViewBar(QWidget):
    """This bar chooses the day and the plan in view. Choosing here is no edit."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.day = Choice().narrow(6)
        self.plan = Choice().narrow(6)
        for choice, name in ((self.day, tr("Day type")), (self.plan, tr("Plan"))):
            choice.setAccessibleName(name)
            choice.setToolTip(tip(name))
        self.day.currentIndexChanged.connect(lambda: show_day(document, self.day.value))
        self.plan.currentIndexChanged.connect(lambda: document.look_at(self.plan.value))
        self.setLayout(row(self.day, self.plan, margin=1))
        document.changed.connect(self._changed)
        self._changed(Change.PROJECT)

    def _changed(self, change: Change) -> None:
        if change >= Change.STRUCTURE:
            project = self._document.project
            self.day.offer({name: name for name in day_names(project)}, project.day)
            plans = {plan.id: _marked(plan) for plan in project.day_in_view.plans}
            self.plan.offer(plans, project.plan_id)
            self.day.setVisible(project.has_several_days)
            self.plan.setVisible(project.has_several_plans)
            has_choice = project.has_several_days or project.has_several_plans
            self.setMaximumHeight(self.sizeHint().height() if has_choice else 0)


def show_day(document: Document, name: str) -> None:
    """Bring a day into view, on the plan that was last looked at there."""
    document.look_at(on_day(document.project, name).plan_id)
