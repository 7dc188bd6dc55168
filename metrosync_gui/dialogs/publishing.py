"""The choices for an export of the whole feed, and the dates that its edits will reach."""

import datetime as dt
from functools import partial
from typing import NamedTuple, cast

from PySide6.QtCore import QDate
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from core.errors import InputError
from core.formats.gtfs.original import DayReach, Original
from core.formats.like_days import on_like_days, originals
from core.model.days import plan_name, plan_to_publish, with_published
from core.model.project import Project
from core.progress import Progress
from core.text import tr, trn
from metrosync_gui.latest import LatestTask
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.calendar import ReachCalendar
from metrosync_gui.widgets.fields import Choice, check_box, column, date_field, label, row


class Publication(NamedTuple):
    """How the whole feed is to be written."""

    plans: tuple[str, ...] | None = None  # for each day, the id of its plan to publish; None for those chosen
    since: dt.date | None = None
    like_days: bool = False
    blocks: bool = False  # the day in view gives its workings too
    id_list: bool = False


class _Outlook(NamedTuple):
    original: Original
    reach: dict[str, DayReach]
    notes: list[str]


def _outlook(project: Project, original: Original | None, choice: Publication, progress: Progress) -> _Outlook:
    original, notes = original or Original(project, progress), list[str]()
    if choice.plans:
        project = with_published(project, choice.plans)
    if choice.like_days:
        project, notes = on_like_days(project, originals(project, original=original))
    return _Outlook(original, original.reach(project, choice.since), notes)


class PublicationForm(QWidget):
    """The source feed is read once, in a task."""

    def __init__(self, project: Project, tasks: Tasks) -> None:
        super().__init__()
        self._project = project
        self._original: Original | None = None
        self._looking = LatestTask(self, tasks, self._show)
        self._closed = False
        self.plans: dict[str, Choice] = {}
        self.limited, self.since = QCheckBox(tr("Edits apply only from")), date_field(project.date)
        self.like_days = check_box(
            tr("Apply to like days"), tr("An edit also goes to the other day types that run its train at those times.")
        )
        self.blocks = QCheckBox(tr("Write this day's workings as block_id"))
        self.id_list = check_box(tr("List old trip ids against new"), tr("In a CSV file beside the feed."))
        self.calendar, self.summary, self._date = ReachCalendar(), label(wrap=True), label(wrap=True)
        self.since.setEnabled(False)
        self.since.setAccessibleName(self.limited.text())
        self.like_days.setEnabled(project.has_several_days)
        self.summary.setMinimumWidth(330)
        choices = column(
            self._plan_choices(), row(self.limited, self.since, None), self.like_days, self.blocks, self.id_list
        )
        self.setLayout(row(column(choices, self.summary, None), column(self.calendar, self._date)))
        self.limited.toggled.connect(self.since.setEnabled)
        for signal in (self.limited.toggled, self.since.dateChanged, self.like_days.toggled):
            signal.connect(self.look_ahead)
        self.calendar.selectionChanged.connect(self._describe_date)

    def _plan_choices(self) -> QFormLayout:
        form = QFormLayout()
        for day in self._project.tree.days:
            names = {plan.id: plan_name(plan.name) for plan in day.plans}
            choice = self.plans[day.name] = Choice(names, plan_to_publish(self._project, day).id).narrow(14)
            choice.currentIndexChanged.connect(self.look_ahead)
            if len(names) > 1:
                text = tr("Plan to publish for {day}", day=day.name)
                choice.setAccessibleName(text)
                form.addRow(label(text), choice)
        return form

    @property
    def value(self) -> Publication:
        """The choices as they stand."""
        return Publication(
            plans=tuple(choice.value for choice in self.plans.values()),
            since=cast(dt.date, self.since.date().toPython()) if self.limited.isChecked() else None,
            like_days=self.like_days.isChecked(),
            blocks=self.blocks.isChecked(),
            id_list=self.id_list.isChecked(),
        )

    def look_ahead(self) -> None:
        """Work out what the choices reach."""
        if self._closed:  # the date's field reports a change as it loses the focus
            return
        self.summary.setText(tr("Finding the dates that the edits reach…"))
        work = partial(_outlook, self._project, self._original, self.value)
        self._looking.request(work, failed=self._failed)

    def stop(self) -> None:
        """Give up what is being worked out, as the dialog closes."""
        self._closed = True
        self._looking.cancel()

    def _failed(self, error: InputError) -> None:
        self.summary.setText(str(error))

    def _show(self, outlook: _Outlook) -> None:
        first_time, self._original = self._original is None, outlook.original
        edited = {day: reach for day, reach in outlook.reach.items() if reach.trains}
        lines = [
            trn(
                "{day}, plan “{plan}”: {count:,} train differs, {dates}.",
                "{day}, plan “{plan}”: {count:,} trains differ, {dates}.",
                reach.trains,
                day=day,
                plan=self.plans[day].currentText(),
                dates=trn("on {count:,} date", "on {count:,} dates", len(reach.dates))
                if outlook.original.types
                else tr("on all dates"),
            )
            for day, reach in edited.items()
        ]
        if not edited:
            lines = [tr("No train of the plans to publish differs from the source feed.")]
        elif unchanged := [day for day in outlook.reach if day not in edited]:
            lines.append(tr("As they were: {days}.", days=", ".join(unchanged)))
        self.summary.setText("\n".join([*lines, *outlook.notes]))
        self.calendar.show_dates(outlook.original.day_types_by_date(), {d for r in edited.values() for d in r.dates})
        if first_time:
            self.calendar.setSelectedDate(QDate.fromString(self._project.date, "yyyy-MM-dd"))
        self._describe_date()

    def _describe_date(self) -> None:
        self._date.setText(self.calendar.describe_selected())
