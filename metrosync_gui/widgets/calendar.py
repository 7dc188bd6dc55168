"""A month at a time, with the dates that edits reach."""

import datetime as dt
from collections.abc import Collection, Mapping

from PySide6.QtCore import QDate, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget
from typing_extensions import override

from core.text import tr
from metrosync_gui.theme import theme


class ReachCalendar(QCalendarWidget):
    """A date that is reached has a tick. One on which the feed runs nothing is faint."""

    def __init__(self) -> None:
        super().__init__()
        self.reached: frozenset[dt.date] = frozenset()
        self._served: Mapping[dt.date, str] = {}
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        self.setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        self.setGridVisible(True)
        self.setAccessibleName(tr("Dates that the edits reach"))
        for day in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            self.setWeekdayTextFormat(day, QTextCharFormat())

    def show_dates(self, served: Mapping[dt.date, str], reached: Collection[dt.date]) -> None:
        """`served` has the day type of each of the feed's dates."""
        self._served, self.reached = served, frozenset(reached)
        if served:
            first, last = min(served), max(served)
            self.setDateRange(QDate(first.year, first.month, first.day), QDate(last.year, last.month, last.day))
        self.updateCells()

    def describe_selected(self) -> str:
        """The day type of the chosen date, and whether it is reached."""
        date = dt.date(*self.selectedDate().getDate())
        if date not in self._served:
            return ""
        text = (
            tr("{date} is {day}, and is edited.")
            if date in self.reached
            else tr("{date} is {day}, and stays as it is.")
        )
        return text.format(date=date, day=self._served[date])

    @override
    def paintCell(self, painter: QPainter, rect: QRect, date: QDate) -> None:
        colors, day = theme(), dt.date(*date.getDate())
        painter.save()
        painter.fillRect(rect, QColor(colors.paper))
        if date.month() == self.monthShown():
            if day in self.reached:
                painter.fillRect(rect, colors.tint(colors.good, 60))
            painter.setPen(QColor(colors.ink if day in self._served else colors.faint))
            painter.drawText(
                rect, Qt.AlignmentFlag.AlignCenter, f"{day.day} ✓" if day in self.reached else str(day.day)
            )
            if date == self.selectedDate():
                painter.drawRect(rect.adjusted(1, 1, -2, -2))
        painter.restore()
