"""This asks how the whole feed is exported, and shows the dates that its edits will reach."""

import datetime as dt
from collections import Counter
from functools import partial
from typing import NamedTuple, cast

from PySide6.QtCore import QDate, QLocale
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from core.errors import InputError
from core.formats.gtfs.original import ALWAYS, DayReach, Original, Validity
from core.formats.like_days import on_like_days, originals
from core.formats.tables.words import kinds_of_date, kinds_of_day
from core.model.editing.dates import day_on
from core.model.values.days import plan_name, plan_to_publish, with_published
from core.model.values.project import Project
from core.progress import Progress
from core.text import tr, trn
from metrosync_gui.latest import LatestTask
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.calendar import DayCalendar, Running
from metrosync_gui.widgets.fields import Choice, check_box, column, date_field, label, row


class Publication(NamedTuple):
    """This says how the whole feed is to be written."""

    # These are the ids of the days' plans to publish. None keeps those that are chosen.
    plans: tuple[str, ...] | None = None
    validity: Validity = ALWAYS
    like_days: bool = False
    blocks: bool = False  # the day in view gives its workings too
    id_list: bool = False


class _Outlook(NamedTuple):
    original: Original
    reach: dict[str, DayReach]
    notes: list[str]


def _outlook(
    project: Project, original: Original | None, choice: Publication, progress: Progress
) -> _Outlook:
    original = original or Original(project, progress)
    notes = list[str]()
    if choice.plans:
        project = with_published(project, choice.plans)
    if choice.like_days:
        project, notes = on_like_days(project, originals(project, original=original))
    return _Outlook(original, original.reach(project, choice.validity), notes)


def _dates_text(day: str, dates: list[dt.date]) -> str:
    """Say on how many dates a day runs.

    A day type is named for its usual weekdays. Its dates on others are counted apart, as they would
    surprise.
    """
    text = trn("on {count:,} date", "on {count:,} dates", len(dates))
    kinds = kinds_of_day(day)
    unusual = [date for date in dates if kinds and not kinds_of_date(str(date)) & kinds]
    if not unusual:
        return text
    others = sorted(Counter(date.weekday() for date in unusual).items())
    names = (f"{count} × {QLocale().dayName(weekday + 1)}" for weekday, count in others)
    return tr("{dates}, among them {others}", dates=text, others=", ".join(names))


class PublicationForm(QWidget):
    """This asks how the whole feed is to be written, and shows the dates that its edits reach.

    The source feed is read once, in a task.
    """

    def __init__(self, project: Project, tasks: Tasks) -> None:
        super().__init__()
        self._project = project
        self._original: Original | None = None
        self._looking = LatestTask(self, tasks, self._show)
        self._closed = False
        self.plans: dict[str, Choice] = {}
        self.limited = QCheckBox(tr("Edits apply only from"))
        self.since = date_field(project.date)
        self.ending = QCheckBox(tr("Edits apply only until"))
        self.until = date_field(project.date)
        self.until.setEnabled(False)
        self.until.setAccessibleName(self.ending.text())
        self.ending.toggled.connect(self.until.setEnabled)
        self.like_days = check_box(
            tr("Apply to other days with these trains"),
            tr("An edit also goes to the other day types that run its train at those times."),
        )
        self.blocks = QCheckBox(tr("Write this day's workings as block_id"))
        self.id_list = check_box(
            tr("List old trip ids against new"), tr("In a CSV file beside the feed.")
        )
        self.calendar = DayCalendar()
        self.summary = label(wrap=True)
        self._date = label(wrap=True)
        self.since.setEnabled(False)
        self.since.setAccessibleName(self.limited.text())
        self.like_days.setEnabled(project.has_several_days)
        self.summary.setMinimumWidth(330)
        choices = column(
            self._plan_choices(),
            row(self.limited, self.since, None),
            row(self.ending, self.until, None),
            self.like_days,
            self.blocks,
            self.id_list,
        )
        self.setLayout(row(column(choices, self.summary, None), column(self.calendar, self._date)))
        self.limited.toggled.connect(self.since.setEnabled)
        for box in (self.limited, self.ending, self.like_days):
            box.toggled.connect(self.look_ahead)
        for field in (self.since, self.until):
            field.dateChanged.connect(self.look_ahead)
        self.calendar.selectionChanged.connect(self._describe_date)

    def _plan_choices(self) -> QFormLayout:
        form = QFormLayout()
        for day in self._project.tree.days:
            names = {plan.id: plan_name(plan.name) for plan in day.plans}
            choice = Choice(names, plan_to_publish(self._project, day).id).narrow(14)
            self.plans[day.name] = choice
            choice.currentIndexChanged.connect(self.look_ahead)
            if len(names) > 1:
                text = tr("Plan to publish for {day}", day=day.name)
                choice.setAccessibleName(text)
                form.addRow(label(text), choice)
        return form

    @property
    def value(self) -> Publication:
        """Return the choices as they stand."""
        since = cast(dt.date, self.since.date().toPython()) if self.limited.isChecked() else None
        until = cast(dt.date, self.until.date().toPython()) if self.ending.isChecked() else None
        return Publication(
            plans=tuple(choice.value for choice in self.plans.values()),
            validity=Validity(since, until),
            like_days=self.like_days.isChecked(),
            blocks=self.blocks.isChecked(),
            id_list=self.id_list.isChecked(),
        )

    def look_ahead(self) -> None:
        """Work out what the choices reach."""
        if self._closed:  # the date's field reports a change as it loses the focus
            return
        self.summary.setText(tr("Finding the dates that the edits reach…"))
        try:
            work = partial(_outlook, self._project, self._original, self.value)
            self._looking.request(work, failed=self._failed)
        except InputError as error:
            self._looking.cancel()
            self._failed(error)

    def stop(self) -> None:
        """Give up what is being worked out, as the dialog closes."""
        self._closed = True
        self._looking.cancel()

    def _failed(self, error: InputError) -> None:
        self.summary.setText(str(error))

    def _reach_sentence(self, day: str, reach: DayReach, outlook: _Outlook) -> str:
        has_calendar = bool(outlook.original.types)
        return trn(
            "{day}, plan “{plan}”: {count:,} train differs, {dates}.",
            "{day}, plan “{plan}”: {count:,} trains differ, {dates}.",
            reach.trains,
            day=day,
            plan=self.plans[day].currentText(),
            dates=_dates_text(day, reach.dates) if has_calendar else tr("on all dates"),
        )

    def _show(self, outlook: _Outlook) -> None:
        first_time = self._original is None
        self._original = outlook.original
        edited = {day: reach for day, reach in outlook.reach.items() if reach.trains}
        lines = [self._reach_sentence(day, reach, outlook) for day, reach in edited.items()]
        unchanged = [
            f"{day}, {_dates_text(day, own.dates)}"
            for day, own in outlook.reach.items()
            if not own.trains
        ]
        if not edited:
            lines = [tr("No train of the plans to publish differs from the source feed.")]
        elif unchanged:
            lines.append(tr("As they were: {days}.", days="; ".join(unchanged)))
        self.summary.setText("\n".join([*lines, *outlook.notes]))
        reached = {date for reach in edited.values() for date in reach.dates}

        def running(date: dt.date) -> Running | None:
            day = day_on(self._project.tree, date)
            return Running(day.name, date in reached) if day else None

        self.calendar.show_days(running)
        if first_time:
            self.calendar.setSelectedDate(QDate.fromString(self._project.date, "yyyy-MM-dd"))
        self._describe_date()

    def _describe_date(self) -> None:
        self._date.setText(self.calendar.describe_selected())
