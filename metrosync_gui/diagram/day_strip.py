"""This strip shows the day's headways, the periods with edges to drag, and the part in view."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPixmap,
)
from PySide6.QtWidgets import QMenu, QToolTip, QWidget
from typing_extensions import override

from core.analysis.settings import trend_names
from core.measures.figures.transitions import day_headways, found_periods
from core.model.editing.edits import Replace
from core.model.values.clock import HOUR, MAX_TIME, format_minute, format_span
from core.model.values.settings import MAX_PERIODS, Period
from core.model.values.timetable import Timetable
from core.text import tr
from metrosync_gui.diagram.canvas import Canvas
from metrosync_gui.document import Change, Document
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.fields import tip
from metrosync_gui.widgets.plots import clock_ticks

_GRIP = 5  # pixels within which an edge is taken
_ROUND = 300  # seconds that a dragged edge snaps to
_NEW_PERIOD = 5400  # seconds that a period has when it is added
_EMPTY_DAY = 6 * HOUR, 22 * HOUR  # what the strip shows while there are no trains


class DayStrip(QWidget):
    """This strip shows the whole day above the diagram.

    A click or a drag away from the periods' edges moves the diagram's view.
    """

    def __init__(self, document: Document, canvas: Canvas) -> None:
        super().__init__()
        self._document = document
        self._canvas = canvas
        self._found_in: Timetable | None = None
        self._shown: object = None  # what the picture was painted from
        self._edge: tuple[int, str] | None = None  # the period and the end that is being dragged
        self._picture: QPixmap | None = None
        self.setFixedHeight(self.fontMetrics().height() + 14)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName(tr("The day's headways and periods"))
        self.setToolTip(
            tip(
                tr(
                    "The day's usual headway; higher is longer. Drag a period's edge, click to "
                    "look there, or right-click to add a period or set its trend."
                )
            )
        )
        document.changed.connect(self._changed)
        canvas.box.sigXRangeChanged.connect(self._view_moved)
        self._changed(Change.PROJECT)

    def _view_moved(self) -> None:
        self.update()

    def _changed(self, change: Change) -> None:
        if change < Change.FOCUS:
            return
        project = self._document.project
        if project.baseline is not self._found_in:
            self._found_in = project.baseline
            self._times, self._headways = day_headways(self._document.index)
            first, last = project.baseline.time_span if len(project.baseline) else _EMPTY_DAY
            self._span = first // HOUR * HOUR, (last // HOUR + 1) * HOUR
        self.periods = list(project.settings.chosen_periods)
        self._edge = None
        shown = project.baseline, project.settings.chosen_periods, theme()
        if shown != self._shown:
            self._shown = shown
            self._picture = None
            self.update()

    def x_of(self, time: float) -> float:
        """Return the pixel of a time. Times beyond the day are at the strip's ends."""
        return float(np.interp(time, self._span, (1, self.width() - 2)))

    def _time(self, x: float) -> int:
        time = float(np.interp(x, (1, self.width() - 2), self._span))
        return round(time / _ROUND) * _ROUND

    def _paint_day(self, painter: QPainter) -> None:
        colors = theme()
        height = self.height()
        painter.setFont(smaller(self.font()))
        for period in self.periods:
            left, right = map(self.x_of, period.span)
            box = QRectF(left, 0, right - left, height)
            painter.fillRect(box, colors.tint(colors.accent, 45))
            for edge in (box.left(), box.right()):
                painter.fillRect(QRectF(edge - 1, 0, 2, height), QColor(colors.accent))
            painter.setPen(QColor(colors.accent))
            arrow = {"widening": "↗", "narrowing": "↘"}.get(period.trend, "")
            painter.drawText(box, Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignTop, arrow)
        painter.setPen(QColor(colors.muted))
        for time in clock_ticks(*self._span, self.width()):
            text = format_minute(time)
            half = painter.fontMetrics().horizontalAdvance(text) / 2
            if half <= self.x_of(time) <= self.width() - half:
                painter.drawText(QPointF(self.x_of(time) - half, height - 2), text)
        running = ~np.isnan(self._headways)
        if running.any():
            low = self._headways[running].min()
            high = max(self._headways[running].max(), low + 60)
            y = np.interp(np.nan_to_num(self._headways), (low, high), (height - 13, 2))
            x = np.interp(self._times, self._span, (1, self.width() - 2))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            path = pg.arrayToQPath(x, y, running & np.roll(running, -1))
            painter.strokePath(path, QPen(QColor(colors.ink), 1.2))

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme()
        ratio = self.devicePixelRatioF()
        if self._picture is None or self._picture.size() != self.size() * ratio:
            self._picture = QPixmap(self.size() * ratio)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(colors.paper)
            with QPainter(self._picture) as painter:
                self._paint_day(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            start, end = map(self.x_of, self._canvas.times_in_view())
            painter.setPen(
                QPen(QColor(colors.accent), 3) if self.hasFocus() else QPen(QColor(colors.ink))
            )
            painter.drawRect(QRectF(start, 0, max(2, end - start), self.height() - 1))

    def _edge_at(self, x: float) -> tuple[int, str] | None:
        # Where two periods meet, the pointer's side of the edge says which is meant.
        edges = {}
        for number, period in enumerate(self.periods):
            edges[number, "start"] = abs(self.x_of(period.start) + 1 - x)
            edges[number, "end"] = abs(self.x_of(period.end) - 1 - x)
        within_reach = [edge for edge in edges if edges[edge] <= _GRIP]
        return min(within_reach, key=edges.__getitem__, default=None)

    def _move_edge(self, number: int, edge: str, time: int) -> Period:
        """Move a period's "start" or "end" as near to a time as its neighbours allow."""
        periods = self.periods
        period = periods[number]
        if edge == "start":
            preceding = periods[number - 1].end if number else 0
            period = period._replace(start=min(max(time, preceding), period.end - _ROUND))
        else:
            following = periods[number + 1].start if number + 1 < len(periods) else MAX_TIME
            period = period._replace(end=min(max(time, period.start + _ROUND), following))
        periods[number] = period
        return period

    @override
    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._edge = self._edge_at(event.position().x())
            if self._edge is None:
                self.mouseMoveEvent(event)

    @override
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        time = self._time(event.position().x())
        if self._edge:
            period = self._move_edge(*self._edge, time)
            QToolTip.showText(event.globalPosition().toPoint(), format_span(period.span), self)
            self._shown = None
            self._picture = None
            self.update()
        elif event.buttons() & Qt.MouseButton.LeftButton:
            (first, last), positions = self._canvas.viewRange()
            half = (last - first) / 2
            self._canvas.look_at((time - half, time + half), tuple(positions))
        else:
            on_edge = self._edge_at(event.position().x())
            self.setCursor(
                Qt.CursorShape.SplitHCursor if on_edge else Qt.CursorShape.PointingHandCursor
            )

    @override
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        edge = self._edge
        self._edge = None
        if edge:
            self._set(self.periods)

    @override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            super().keyPressEvent(event)
            return
        (first, last), positions = self._canvas.viewRange()
        step = (last - first) / (2 if event.key() == Qt.Key.Key_Right else -2)
        self._canvas.look_at((first + step, last + step), tuple(positions))

    def _set(self, periods: Sequence[Period]) -> None:
        settings = self._document.project.settings.with_periods(periods)
        self._document.apply(tr("Set periods"), Replace(settings=settings))

    def take_transitions(self) -> None:
        """Make a period of each transition that the baseline has."""
        self._set(found_periods(self._document.project))

    def menu_at(self, time: int) -> QMenu:
        """Return the menu for the period at this time, or to add one there."""
        menu = QMenu(self)
        here = next((period for period in self.periods if period.start <= time < period.end), None)
        others = [period for period in self.periods if period is not here]
        if here:
            for trend, name in trend_names().items():
                periods = [*others, here._replace(trend=trend)]
                action = menu.addAction(name, partial(self._set, periods))
                action.setCheckable(True)
                action.setChecked(trend == here.trend)
            menu.addSeparator()
            menu.addAction(tr("Remove this period"), partial(self._set, others))
        elif len(others) < MAX_PERIODS and time < MAX_TIME:
            later_starts = [period.start for period in others if period.start > time]
            added = Period(time, min(time + _NEW_PERIOD, MAX_TIME, *later_starts))
            menu.addAction(tr("Add a period here"), partial(self._set, [*others, added]))
        menu.addAction(tr("Use each change of headway as a period"), self.take_transitions)
        return menu

    @override
    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_keyboard = event.reason() == QContextMenuEvent.Reason.Keyboard
        middle = sum(self._canvas.times_in_view()) / 2
        x = self.x_of(middle) if by_keyboard else event.pos().x()
        menu = self.menu_at(self._time(x))
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(event.globalPos())
