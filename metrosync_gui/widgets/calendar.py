"""This shows a month at a time, with the day that each date runs and whether it has edits."""

import datetime as dt
from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import QDate, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget
from typing_extensions import override

from core.text import tr
from metrosync_gui.theme import smaller, theme

# A cell of these pixels holds a date, and a short name below it.
_CELL_WIDTH = 58
_CELL_HEIGHT = 36


class Running(NamedTuple):
    """This is what runs on a date."""

    day: str
    is_edited: bool


class DayCalendar(QCalendarWidget):
    """This calendar shows which day each date runs.

    A date that has edits has a tick, and one with no trains is faint.

    `picked` dates are framed.
    """

    def __init__(self) -> None:
        super().__init__()
        self.running: Callable[[dt.date], Running | None] = lambda _date: None
        self.picked: set[dt.date] = set()
        self.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        self.setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        self.setGridVisible(True)
        self.setAccessibleName(tr("Calendar"))
        self.setMinimumSize(7 * _CELL_WIDTH, 8 * _CELL_HEIGHT)
        for day in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            self.setWeekdayTextFormat(day, QTextCharFormat())

    def show_days(self, running: Callable[[dt.date], Running | None]) -> None:
        """Paint each date by what `running` says of it."""
        self.running = running
        self.updateCells()

    def describe_selected(self) -> str:
        """Say which day the selected date runs, and whether that is edited."""
        date = dt.date(*self.selectedDate().getDate())
        running = self.running(date)
        if running is None:
            return tr("No train runs on {date}.", date=date)
        text = tr("{date} is {day}, and stays as it is.")
        if running.is_edited:
            text = tr("{date} is {day}, and is edited.")
        return text.format(date=date, day=running.day or tr("the only day"))

    @override
    def paintCell(self, painter: QPainter, rect: QRect, date: QDate) -> None:
        colors = theme()
        day = dt.date(*date.getDate())
        running = self.running(day)
        painter.save()
        painter.fillRect(rect, QColor(colors.paper))
        if date.month() == self.monthShown():
            is_edited = running is not None and running.is_edited
            if day in self.picked:
                painter.fillRect(rect, colors.tint(colors.accent, 70))
                painter.setPen(QPen(QColor(colors.accent), 2))
                painter.drawRect(rect.adjusted(1, 1, -1, -1))
            elif is_edited:
                painter.fillRect(rect, colors.tint(colors.good, 60))
            painter.setPen(QColor(colors.ink if running else colors.faint))
            upper = rect.adjusted(0, 1, 0, -rect.height() // 2)
            number = f"{day.day} ✓" if is_edited else str(day.day)
            painter.drawText(upper, Qt.AlignmentFlag.AlignCenter, number)
            if date == self.selectedDate():
                painter.drawRect(rect.adjusted(2, 2, -3, -3))
            painter.setFont(smaller(painter.font()))
            painter.setPen(QColor(colors.muted))
            name = running.day if running else ""
            name = painter.fontMetrics().elidedText(
                name, Qt.TextElideMode.ElideRight, rect.width() - 4
            )
            lower = rect.adjusted(0, rect.height() // 2 - 2, 0, 0)
            painter.drawText(lower, Qt.AlignmentFlag.AlignCenter, name)
        painter.restore()
