"""This shows the line's workings as a bar chart, over the time that the diagram shows."""

from collections.abc import Callable, Iterator, Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QMoveEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget
from typing_extensions import override

from core.measures.vehicles.workings import named_workings
from core.model.values.clock import format_minute
from core.text import tr
from metrosync_gui.diagram.lettering import train_label
from metrosync_gui.document import Document
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.plots import clock_ticks

_NAMES = 96  # pixels


class WorkingChart(QWidget):
    """This chart shows a line's workings, with a row per vehicle and a bar per train.

    A click selects the train; with Ctrl it adds it to the selection.
    """

    def __init__(self, document: Document, span: Callable[[], Sequence[float]]) -> None:
        super().__init__()
        self._document = document
        self._span = span
        self._workings: dict[str, list[int]] = {}
        self._rows: list[tuple[str, list[int]]] = []
        self.row_height = self.fontMetrics().height() + 1
        self.setAccessibleName(tr("Workings"))
        self.setMinimumWidth(2 * _NAMES)

    def load(self) -> None:
        """Read the workings again, after the trains, their times or the line have changed."""
        live = self._document.live
        line = self._document.project.network.line_index.get(self._document.line)
        self._workings = {} if line is None else named_workings(live.fleet, live.times, line)
        self.follow_view()

    def follow_view(self) -> None:
        """List the workings that are out within the span."""
        start, end = self._span()
        table = self._document.table
        times = self._document.live.times
        self._rows = []
        for name, trains in self._workings.items():
            out_from = times[table.span(trains[0]).start]
            out_until = times[table.span(trains[-1]).stop - 1]
            if out_from <= end and out_until >= start:
                self._rows.append((name, trains))
        self.setMinimumHeight(self.row_height * (len(self._rows) + 1))
        self.update()

    def _x(self, time: float) -> float:
        start, end = self._span()
        return _NAMES + (time - start) * (self.width() - _NAMES) / (end - start)

    def bars(self, rows: range | None = None) -> Iterator[tuple[int, QRectF]]:
        """Return each train, and where it is drawn."""
        table = self._document.table
        times = self._document.live.times
        origins = table.origins
        ends = table.ends
        for row in range(len(self._rows)) if rows is None else rows:
            _, trains = self._rows[row]
            top = (row + 1) * self.row_height + 1
            for train in trains:
                left = self._x(int(times[origins[train]]))
                right = self._x(int(times[ends[train]]))
                if right >= _NAMES and left <= self.width():
                    yield train, QRectF(left, top, max(1, right - left), self.row_height - 3)

    def selected_top(self) -> int | None:
        """Return the top pixel of the first row that has a selected train."""
        selected = set(self._document.selected)
        for row, (_, trains) in enumerate(self._rows):
            if selected & set(trains):
                return (row + 1) * self.row_height
        return None

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        first_row = event.rect().top() // self.row_height - 1
        last_row = event.rect().bottom() // self.row_height
        rows = range(max(0, first_row), min(len(self._rows), last_row + 1))
        start, end = self._span()
        ticks = clock_ticks(start, end, self.width() - _NAMES)
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(theme().paper))
            painter.setFont(smaller(self.font()))
            self._paint_names(painter, rows)
            painter.setClipRect(QRectF(_NAMES, 0, self.width(), self.height()))
            for time in ticks:
                painter.fillRect(QRectF(self._x(time), 0, 1, self.height()), QColor(theme().rule))
            self._paint_bars(painter, rows)
            painter.setClipping(False)
            self._paint_clock(painter, ticks)

    def _paint_names(self, painter: QPainter, rows: range) -> None:
        """Paint the vehicles' names, and tint the rows that have a selected train."""
        colors = theme()
        height = self.row_height
        selected = set(self._document.selected)
        left = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft
        painter.setPen(QColor(colors.ink))
        for row in rows:
            name, trains = self._rows[row]
            top = (row + 1) * height
            if selected & set(trains):
                painter.fillRect(
                    QRectF(0, top, self.width(), height), colors.tint(colors.accent, 45)
                )
            name = painter.fontMetrics().elidedText(name, Qt.TextElideMode.ElideLeft, _NAMES - 6)
            painter.drawText(QRectF(3, top, _NAMES, height), left, name)

    def _paint_bars(self, painter: QPainter, rows: range) -> None:
        colors = theme()
        document = self._document
        selected = set(document.selected)
        centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
        painter.setPen(QColor(colors.paper))
        for number, box in self.bars(rows):
            train = document.table.trains[number]
            color = colors.train(document.project.network.line(train.line).color, train.direction)
            painter.fillRect(box, QColor(colors.accent) if number in selected else color)
            seen = box.intersected(QRectF(_NAMES, 0, self.width() - _NAMES, self.height()))
            text = train_label(train)
            if painter.fontMetrics().horizontalAdvance(text) < seen.width():
                painter.drawText(seen, centred, text)

    def _paint_clock(self, painter: QPainter, ticks: range) -> None:
        """Paint the times, which stay at the top of what is in sight."""
        top = -self.y()
        painter.fillRect(QRectF(0, top, self.width(), self.row_height), QColor(theme().rule))
        painter.setPen(QColor(theme().ink))
        for time in ticks:
            painter.drawText(
                QPointF(self._x(time) + 2, top + self.row_height - 4), format_minute(time)
            )

    @override
    def moveEvent(self, event: QMoveEvent) -> None:
        self.update()

    @override
    def mousePressEvent(self, event: QMouseEvent) -> None:
        hit = {
            train
            for train, box in self.bars()
            if box.adjusted(-2, -1, 2, 2).contains(event.position())
        }
        adding = event.modifiers() & Qt.KeyboardModifier.ControlModifier
        self._document.select(set(sorted(hit)[:1]) ^ set(self._document.selected if adding else ()))
