"""This is the calendar of a project's days, on which dates are made days of their own."""

import datetime as dt
from typing import cast

from PySide6.QtCore import QDate, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QLineEdit, QWidget
from typing_extensions import override

from core.errors import InputError
from core.formats.dates import day_of_date, own_days
from core.model.editing.dates import parse_dates
from core.model.values.days import published_views, with_choices_made
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Document
from metrosync_gui.widgets.calendar import DayCalendar, Running
from metrosync_gui.widgets.fields import label


class DatesDialog(Form):
    """This calendar picks dates to become days of their own.

    The dates can be clicked or typed. OK is one undo step.
    """

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, tr("Days of their own"), ok=tr("Give them a day"))
        self._document = document
        project = document.project
        edited = {view.day for view in published_views(project) if not view.is_baseline}

        def running(date: dt.date) -> Running | None:
            day = day_of_date(project, date)
            return Running(day.name, day.name in edited) if day else None

        self.calendar = DayCalendar()
        self.calendar.show_days(running)
        today = dt.date.today()
        first_shown = str(today) if running(today) else project.date
        self.calendar.setSelectedDate(QDate.fromString(first_shown, Qt.DateFormat.ISODate))
        self._anchor: dt.date | None = None  # the date that was clicked last
        self._about = label(self.calendar.describe_selected())
        self.dates = QLineEdit(placeholderText="2024-06-12, 2024-06-19..2024-06-21")
        self.name = QLineEdit(placeholderText=tr("optional, such as Cup final"))
        self.explain(
            tr(
                "Click the dates of an event or of works; with Shift, all up to that one. They "
                "get a timetable of their own, which starts as their day type's. A tick marks the "
                "dates that have edits."
            )
        )
        self.add("", self.calendar)
        self.add("", self._about)
        self.add(tr("Dates"), self.dates)
        self.add(tr("Name"), self.name)
        self.calendar.clicked.connect(self._pick)
        self.calendar.selectionChanged.connect(
            lambda: self._about.setText(self.calendar.describe_selected())
        )
        self.dates.textEdited.connect(self._typed)

    def _pick(self, clicked: QDate) -> None:
        date = cast(dt.date, clicked.toPython())
        picked = self.calendar.picked
        if self._anchor and QGuiApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier:
            first, last = sorted((self._anchor, date))
            picked |= {first + dt.timedelta(days) for days in range((last - first).days + 1)}
        else:
            picked ^= {date}
        self._anchor = date
        self.calendar.picked = {each for each in picked if self.calendar.running(each)}
        self.dates.setText(", ".join(map(str, sorted(self.calendar.picked))))
        self.calendar.updateCells()

    def _typed(self, text: str) -> None:
        try:
            self.calendar.picked = set(parse_dates(text))
        except InputError:  # it is still being typed
            self.calendar.picked = set()
        self.calendar.updateCells()

    @override
    def apply(self) -> None:
        dates = parse_dates(self.dates.text()) if self.dates.text().strip() else []
        project, _ = own_days(with_choices_made(self._document.project), dates, self.name.text())
        self._document.change_to(self.windowTitle(), project)
        self._document.look_at(project.plan_id)
