"""The diagram's picture and its view: what is drawn, and which part of the day is in sight."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPixmap

from core.arrays import Bools, Ints
from core.model.clock import MAX_TIME
from core.text import tr
from metrosync_gui.diagram.drag import Drag
from metrosync_gui.diagram.geometry import Frame, Geometry
from metrosync_gui.diagram.layers import Layers
from metrosync_gui.diagram.overlay import Overlay
from metrosync_gui.diagram.strip import Strip
from metrosync_gui.document import Change, Document
from metrosync_gui.theme import theme
from metrosync_gui.widgets.plots import Plot

_MARGIN = 0.05  # of the line's length, above and below it
_FIRST_VIEW = 2 * 3600  # seconds in view when a whole day is opened
_LEAST_SPAN = 120


class Canvas(Plot):
    def __init__(self, document: Document) -> None:
        super().__init__(clock=True)
        self.document = document
        self.drawn: Geometry | None = None
        self.directions: tuple[int, ...] = (0, 1)
        self.proposal: Ints | None = None  # the optimiser's times, drawn beside the current ones
        self.drag: Drag | None = None
        self.band: QRectF | None = None
        self.active_event: int | None = None  # the handle that the arrow keys move
        self.pointer = QPointF()
        self._backdrop: QPixmap | None = None  # the still layers, so that a drag step need not paint them
        self._bare = False  # the backdrop is being taken
        self._strip: Strip | None = None
        self._period = document.project.settings.period
        self.layers = Layers(self)
        self.box = self.getViewBox()
        self.box.invertY(True)
        self.box.disableAutoRange()
        self.showGrid(x=True, alpha=0.3)
        self.getAxis("left").setStyle(tickLength=3, hideOverlappingLabels=False, textFillLimits=[(0, 2.0)])
        self.box.sigRangeChanged.connect(self.redraw)
        self.box.sigResized.connect(self.redraw)
        document.changed.connect(self._changed)
        document.revealed.connect(self._reveal)
        self._changed(Change.PROJECT)

    @property
    def area(self) -> QRectF:
        return QRectF(self.box.sceneBoundingRect())

    @property
    def frame(self) -> Frame:
        area, ((start, end), (top, bottom)) = self.area, self.viewRange()
        x_scale, y_scale = max(1, area.width()) / (end - start), max(1, area.height()) / (bottom - top)
        return Frame(x_scale, area.left() - start * x_scale, y_scale, area.top() - top * y_scale)

    def pixel(self, event: int) -> QPointF:
        assert self.drawn
        return QPointF(
            float(self.frame.x(self.document.live.times[event])),
            float(self.frame.y(self.drawn.position(np.array(event)))),
        )

    def shown(self, in_view: bool = False) -> Bools:
        assert self.drawn
        shown = np.array([way in self.directions for way in (0, 1)])[self.drawn.directions]
        return shown & self.drawn.running(self.document.live.times, *self.viewRange()[0]) if in_view else shown

    def _changed(self, change: Change) -> None:
        if change == Change.SELECTION:
            self.active_event = None
        if change <= Change.DRAG:
            self.viewport().update()
            return
        self.drag = None
        if change >= Change.FOCUS:
            self._lay_out(change)
        self.redraw()

    def _lay_out(self, change: Change) -> None:
        document, old = self.document, self.drawn
        network, period = document.project.network, document.project.settings.period
        line = network.line_index.get(document.line)
        if change >= Change.STRUCTURE:
            self.proposal = self.active_event = None
        if line is None:
            self.drawn = None
            self.layers.restyle(theme(), "#000000")
            return
        if old is None or old.index is not document.index or old.line != line:
            self.drawn, self.active_event = Geometry(document.index, line), None
        assert self.drawn
        self.layers.restyle(theme(), network.lines[line].color)
        names = [network.stations[station].name for station in self.drawn.axis.stations]
        self.getAxis("left").setWidth(min(170, 14 + max(map(self.fontMetrics().horizontalAdvance, names), default=30)))
        if (
            change == Change.PROJECT
            or old is None
            or period != self._period
            or (len(self.drawn.trains) and not len(old.trains))
        ):
            self.fit_period()
        elif old.line != line or old.length != self.drawn.length:
            self.look_at(self.viewRange()[0], None)
        self._period = period

    def look_at(self, times: tuple[float, float], positions: tuple[float, float] | None) -> None:
        """With no `positions`, the whole line. The view never leaves the line, nor the day by much."""
        length = self.drawn.length if self.drawn else 1
        ranges = []
        for (start, end), low, high, least in (
            (times, -1800, MAX_TIME, _LEAST_SPAN),
            (positions or (-length, 2 * length), -_MARGIN * length, (1 + _MARGIN) * length, length / 30),
        ):
            span = min(max(end - start, least), high - low)
            first = min(max((start + end - span) / 2, low), high - span)
            ranges.append((first, first + span))
        self.box.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def day(self) -> tuple[int, int]:
        times = self.document.live.times[self.drawn.axis.events] if self.drawn else np.zeros(0, int)
        return (int(times.min()), int(times.max())) if len(times) else (6 * 3600, 8 * 3600)

    def _fit(self, start: float, end: float) -> None:
        margin = max(120, (end - start) / 25)
        self.look_at((start - margin, end + margin), None)

    def fit_day(self) -> None:
        self._fit(*self.day())

    def fit_period(self) -> None:
        start, end = self.day()
        if end - start > _FIRST_VIEW:
            start = min(max(start, 8 * 3600), end - _FIRST_VIEW)
        self._fit(*(self.document.project.settings.period or (start, min(end, start + _FIRST_VIEW))))

    def zoom(self, factor: float, about: QPointF | None = None, time: bool = True, distance: bool = True) -> None:
        middle = self.box.mapSceneToView(about or self.area.center())
        (start, end), (top, bottom) = self.viewRange()
        x, y = max(factor, _LEAST_SPAN / (end - start)) if time else 1, factor if distance else 1
        self.look_at(
            (middle.x() + (start - middle.x()) * x, middle.x() + (end - middle.x()) * x),
            (middle.y() + (top - middle.y()) * y, middle.y() + (bottom - middle.y()) * y),
        )

    def _reveal(self, event: int) -> None:
        if self.drawn and not self.area.adjusted(30, 0, -30, 0).contains(self.pixel(event)):
            (start, end), time = self.viewRange()[0], int(self.document.live.times[event])
            self.look_at((time - (end - start) / 2, time + (end - start) / 2), None)

    def show_proposal(self, times: Ints | None) -> None:
        self.proposal = times
        if self.drag is None:
            self.redraw()

    def redraw(self) -> None:
        self._backdrop = None
        if (geometry := self.drawn) is None:
            self.layers.clear()
        elif geometry.index is self.document.index:
            lifted = geometry.among(self.document.index.train_at(self.drag.events) if self.drag else [])
            self.layers.draw(geometry, self.document.live, self.frame, self.shown(), lifted, self.proposal)
        self.viewport().update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.drag and self._backdrop:
            with QPainter(self.viewport()) as painter:
                painter.drawPixmap(0, 0, self._backdrop)
        else:
            super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            self._paint_overlay(painter)

    def begin_drag(self, drag: Drag) -> None:
        self.drag = drag
        self._strip = Strip(drag.profile, self, min(400, self.area.width() / 2 - 10))
        self.redraw()
        self._bare = True
        self._backdrop = self.viewport().grab()
        self._bare = False

    def _paint_overlay(self, painter: QPainter) -> None:
        geometry, live = self.drawn, self.document.live
        if geometry is None or not len(geometry.trains):
            painter.setPen(QColor(theme().muted))
            hint = (
                tr("This line has no trains yet. Choose Network ▸ Generate service.")
                if geometry
                else tr("There is no line yet. Choose Network ▸ Add line, or File ▸ Open.")
            )
            painter.drawText(self.area, Qt.AlignmentFlag.AlignCenter, hint)
            return
        overlay = Overlay(painter, geometry, live, self.frame, self.area, theme())
        selected, shown = self.document.selected, self.shown(in_view=True)
        chosen = geometry.among(selected) & shown
        if chosen.any() and not (self.drag and self._backdrop):
            overlay.veil()
        if self._bare:
            return
        if chosen.any():
            overlay.selection(chosen)
            if len(selected) == 1:
                overlay.train(selected[0], self.active_event)
        overlay.conflicts(shown)
        if self.band:
            overlay.band(self.band)
        if self.drag and self._strip:
            overlay.strip(self._strip, self.drag.shift, self.pointer)
            overlay.label(self.drag.label(), self.pointer)
