"""The diagram's picture and its view: what is drawn, and which part of the day is in sight."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QPixmap
from typing_extensions import override

from core.arrays import Bools, Floats, Ints
from core.measures.live.state import Live
from core.model.lookups.axis import Axis, interchange_axis, line_axis
from core.model.lookups.interchanges import interchanges
from core.model.values.clock import HOUR, MAX_TIME
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.timetable import Timetable
from core.text import tr
from metrosync_gui.diagram.areas import Area, areas_of, paint_areas
from metrosync_gui.diagram.drag import Drag
from metrosync_gui.diagram.geometry import Frame, Geometry, Strokes
from metrosync_gui.diagram.layers import Extras, Layers, paint_marks
from metrosync_gui.diagram.lettering import Lettering
from metrosync_gui.diagram.others import NightTrains, Reshaping, beside, reshaping_of
from metrosync_gui.diagram.overlay import Overlay
from metrosync_gui.diagram.shifts import paint_shifts
from metrosync_gui.diagram.strip import Strip
from metrosync_gui.document import Change, Document
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.plots import Plot

MARGIN = 0.05  # of the line's length, above and below it
_FIRST_VIEW = 2 * HOUR  # seconds in view when a whole day is opened
_LEAST_SPAN = 120
_RIBBON = 120  # of 255: the opacity of a proposed shift
_WIDEST_NAMES = 190  # pixels

# After the last step of a pan or a zoom; the trains' labels would jump about until then.
_SETTLE_MS = 120


class Canvas(Plot):
    """This draws the time-distance diagram.

    It shows the document's line or, with an `interchange`, the lines that meet there.
    """

    laid_out = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(clock=True)
        self.document = document
        self.drawn: Geometry | None = None
        self.directions: tuple[int, ...] = DIRECTIONS
        # Of other times for the same trains, which is drawn in the plan's place.
        self.proposal: Live | None = None
        self.reshaping: Reshaping | None = None  # in place of that, a proposal of other trains
        self._proposed: Live | None = None  # the one of either kind
        self.areas: list[Area] = []
        # Per call, while trains are drawn by their loads.
        self.fullness: Callable[[], Floats | None] = lambda: None
        self.interchange = ""  # a station's id
        self.overlaid: str | None = None  # the name of a plan that is laid over the one in view
        self.lettered = True  # with train numbers and times
        self.drag: Drag | None = None
        self._ready: Drag | None = None  # the drag that the backdrop and the strip were made for
        self._line = ""
        self._extras = Extras()
        self._nights: NightTrains | None = None
        self.nights_in_view = False
        self.band: QRectF | None = None
        self.active_event: int | None = None  # the handle that the arrow keys move
        self.pointer = QPointF()
        # The still layers, so that a drag step need not paint them.
        self._backdrop: QPixmap | None = None
        self._bare = False  # the backdrop is being taken
        self._strip: Strip | None = None
        self._period = document.project.settings.planned[0].span
        self.layers = Layers(self)
        self.box = self.getViewBox()
        self.box.invertY(True)
        self.box.disableAutoRange()
        self.showGrid(x=True, alpha=0.3)
        self.getAxis("left").setTicks([[]])  # the names are `Lettering`'s
        # Neither has a label, and a prefix for one would be sought at each step.
        for side in (
            "left",
            "bottom",
        ):
            self.getAxis(side).enableAutoSIPrefix(False)
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self.viewport().update)
        # The view may change several times before there is anything to draw.
        self._laying_out = False
        self.box.sigRangeChanged.connect(self.redraw)
        self.box.sigResized.connect(self.redraw)
        document.changed.connect(self._changed)
        document.revealed.connect(self._reveal)
        self._changed(Change.PROJECT)

    @property
    def area(self) -> QRectF:
        """Return the pixels in which trains are drawn."""
        return QRectF(self.box.sceneBoundingRect())

    @property
    def frame(self) -> Frame:
        """Return the mapping from times and distances to pixels, for the view as it is."""
        area = self.area
        (start, end), (top, bottom) = self.viewRange()
        x_scale = max(1, area.width()) / (end - start)
        y_scale = max(1, area.height()) / (bottom - top)
        return Frame(x_scale, area.left() - start * x_scale, y_scale, area.top() - top * y_scale)

    def pixel(self, event: int) -> QPointF:
        """Return the pixel of an event of the plan."""
        assert self.drawn
        return QPointF(
            float(self.frame.x(self.document.live.times[event])),
            float(self.frame.y(self.drawn.position(np.array(event)))),
        )

    def shown(self, in_view: bool = False) -> Bools:
        """Return, per drawn train, whether its direction is shown and, with `in_view`, whether it
        runs in sight.
        """
        assert self.drawn
        shown = np.array([way in self.directions for way in DIRECTIONS])[self.drawn.directions]
        if in_view:
            start, end = self.viewRange()[0]
            shown &= self.drawn.running(self.document.live.times, start, end)
        return shown

    def _changed(self, change: Change) -> None:
        if change == Change.SELECTION:
            self.active_event = None
            self.let_go()
        if change <= Change.DRAG:
            self.viewport().update()
            return
        self.drag = None
        if change != Change.FOCUS:
            # Until it has been laid over the plan as that is now.
            self.proposal = None
            self.reshaping = None
            self._proposed = None
        if change >= Change.FOCUS:
            self._laying_out = True
            self._lay_out(change)
            self._laying_out = False
        self.redraw()

    def show_interchange(self, station: str) -> None:
        """Show the lines that meet at a station or, with none, go back to the line."""
        self.interchange = station
        if station:
            self.document.focus(station=station)
        self.document.select([])
        self._changed(Change.FOCUS)

    def lay_over(self, plan: str | None) -> None:
        """Draw another plan's trains too, or none."""
        self.overlaid = plan
        self._changed(Change.FOCUS)

    def _axis(self, change: Change) -> Axis | None:
        """Return the axis to draw after a change, or None while the one that is drawn still
        holds.
        """
        document = self.document
        network = self.document.project.network
        old = self.drawn
        group = interchanges(network.transfers) if self.interchange else {}
        # It follows the station in view, until another line or project is chosen.
        if self.interchange:
            followed = document.station if document.station in group else self.interchange
            stays = followed in group and document.line == self._line and change != Change.PROJECT
            self.interchange = followed if stays else ""
        if self.interchange:
            stations = [
                network.station_index[station]
                for station in group
                if group[station] == group[self.interchange]
            ]
            return interchange_axis(document.index, stations)
        if old and old.index is document.index and document.line == self._line and old.axis.track:
            return None
        return line_axis(document.index, network.line_index[document.line])

    def _beside(self, table: Timetable) -> Geometry | None:
        return self.drawn and beside(self.drawn, self.document.project, table, {self.document.line})

    def _lay_out(self, change: Change) -> None:
        document = self.document
        old = self.drawn
        project = self.document.project
        self.layers.restyle(theme())
        if change >= Change.STRUCTURE:
            self.active_event = None
        if not document.line:
            self.drawn = None
            self.interchange = ""
        elif axis := self._axis(change):
            self.drawn = Geometry(document.index, axis)
            self.active_event = None
        self._lay_out_others(change)
        period = (
            project.settings.planned[0].span if len(project.settings.planned) == 1 else self._period
        )
        drawn = self.drawn
        if drawn:
            widths = map(QFontMetrics(smaller(self.font())).horizontalAdvance, drawn.names)
            self.getAxis("left").setWidth(min(_WIDEST_NAMES, 14 + max(widths, default=30)))
            if (
                change == Change.PROJECT
                or old is None
                or period != self._period
                or (len(drawn.trains) and not len(old.trains))
            ):
                self.fit_period()
            elif document.line != self._line or old.length != drawn.length:
                self.look_at(self.viewRange()[0], None)
        self._period = period
        self._line = document.line
        self.laid_out.emit()

    def _lay_out_others(self, change: Change) -> None:
        project = self.document.project
        plans = () if change == Change.PROJECT else project.day_in_view.plans
        other = next(
            (plan for plan in plans if plan.name == self.overlaid and plan.id != project.plan_id),
            None,
        )
        self.overlaid = other.name if other else None
        overlaid = self._beside(other.timetable) if other else None
        self._extras = Extras(overlaid=overlaid, switched_off=self._beside(project.switched_off))
        self._nights = NightTrains(self.drawn) if self.drawn else None
        self._lay_out_proposal()

    def _lay_out_proposal(self) -> None:
        document = self.document
        proposed = self._proposed.index.project if self._proposed else document.project
        retimes = proposed.timetable.stop is document.table.stop
        self.proposal = self._proposed if retimes else None
        self.reshaping = None
        self.areas = areas_of(proposed, document.line, self.drawn.axis) if self.drawn else []
        if self.drawn and self.drawn.axis.track and not retimes:
            self.reshaping = reshaping_of(self.drawn, document.project, proposed, document.line)

    def look_at(self, times: tuple[float, float], positions: tuple[float, float] | None) -> None:
        """Bring a span of seconds and of positions into view.

        With no `positions`, the whole line is shown.

        The view never leaves the line, nor the day by much.
        """
        length = self.drawn.length if self.drawn else 1
        ranges = []
        for (start, end), low, high, least in (
            (times, -1800, MAX_TIME, _LEAST_SPAN),
            (
                positions or (-length, 2 * length),
                -MARGIN * length,
                (1 + MARGIN) * length,
                length / 30,
            ),
        ):
            span = min(max(end - start, least), high - low)
            first = min(max((start + end - span) / 2, low), high - span)
            ranges.append((first, first + span))
        self.box.setRange(xRange=ranges[0], yRange=ranges[1], padding=0)

    def day(self) -> tuple[int, int]:
        """Return the first and the last time of the drawn trains."""
        times = np.zeros(0, int)
        if self.drawn:
            times = self.document.live.times[self.drawn.axis.events[self.drawn.axis.seen]]
        return (int(times.min()), int(times.max())) if len(times) else (6 * HOUR, 8 * HOUR)

    def _fit(self, start: float, end: float) -> None:
        margin = max(120, (end - start) / 25)
        self.look_at((start - margin, end + margin), None)

    def fit_day(self) -> None:
        """Show all of the drawn trains."""
        self._fit(*self.day())

    def fit_period(self) -> None:
        """Show the nearest period or, with none, two hours of the morning."""
        start, end = self.day()
        if end - start > _FIRST_VIEW:
            start = min(max(start, 8 * HOUR), end - _FIRST_VIEW)
        settings = self.document.project.settings
        middle = sum(self.viewRange()[0]) / 2
        nearest = min(settings.planned, key=lambda period: abs(sum(period.span) / 2 - middle))
        self._fit(*((start, min(end, start + _FIRST_VIEW)) if settings.whole_day else nearest.span))

    def fit_names(self) -> None:
        """Zoom the distance until every station has its name."""
        row_height = QFontMetrics(smaller(self.font())).ascent() + 2
        rows = max(2, int(self.area.height() / row_height))
        if self.drawn and len(positions := self.drawn.axis.positions) > rows:
            top = self.viewRange()[1][0]
            densest = float((positions[rows - 1 :] - positions[: 1 - rows]).min())
            self.look_at(self.viewRange()[0], (top, top + densest))

    def zoom(
        self, factor: float, about: QPointF | None = None, time: bool = True, distance: bool = True
    ) -> None:
        """Zoom the view. A `factor` below 1 goes closer. The pixel `about` stays in its place."""
        middle = self.box.mapSceneToView(about or self.area.center())
        (start, end), (top, bottom) = self.viewRange()
        x = max(factor, _LEAST_SPAN / (end - start)) if time else 1
        y = factor if distance else 1
        time_at = middle.x()
        position_at = middle.y()
        times = time_at + (start - time_at) * x, time_at + (end - time_at) * x
        positions = position_at + (top - position_at) * y, position_at + (bottom - position_at) * y
        self.look_at(times, positions)

    def _reveal(self, event: int) -> None:
        if (
            self.interchange
            and self.drawn
            and not self.drawn.among([self.document.index.train_at(event)]).any()
        ):
            self.interchange = ""
            self._changed(Change.FOCUS)
        if self.drawn and not self.area.adjusted(30, 0, -30, 0).contains(self.pixel(event)):
            start, end = self.viewRange()[0]
            time = int(self.document.live.times[event])
            self.look_at((time - (end - start) / 2, time + (end - start) / 2), None)

    def bring_into_view(self, start: int, end: int) -> None:
        """Scroll to a span of time, unless some of it is in sight."""
        first, last = self.viewRange()[0]
        if end <= first or start >= last:
            lead = (last - first) / 5
            self.look_at((start - lead, start - lead + last - first), None)

    def show_whole_line(self) -> None:
        """Show the line from end to end, at the same times."""
        self.look_at(self.viewRange()[0], None)

    @property
    def times(self) -> Ints:
        """Return the times at which the still trains are drawn."""
        return (
            self.document.live if self._bare or self.drag else self.proposal or self.document.live
        ).times

    def show_proposal(self, proposal: Live | None) -> None:
        """Draw a proposal in the plan's place or, with none, the plan again."""
        if proposal is not self._proposed:
            self._proposed = proposal
            self._lay_out_proposal()
            if self.drag is None:
                self.redraw()

    def redraw(self) -> None:
        """Make the still layers afresh."""
        self._backdrop = None
        self._ready = None
        if not self._laying_out:
            self._draw_layers(self.drag)
            self.viewport().update()

    def keep_moving(self) -> None:
        """Note a step of a pan or a zoom.

        The trains get their labels back once such steps have paused.
        """
        self._settling.start()

    def night_strokes(self) -> list[Strokes]:
        """Return the trains in view that belong to the days before and after."""
        if self._nights is None:
            return []
        strokes = self._nights.strokes(
            self.document.project, np.array(self.directions), *self.viewRange()[0]
        )
        return [each for each in strokes if len(each.x)]

    def _draw_layers(self, lifted: Drag | None) -> None:
        geometry = self.drawn
        if geometry is None:
            self.layers.clear()
        elif geometry.index is self.document.index:
            trains = geometry.among(self.document.index.train_at(lifted.events) if lifted else [])
            nights = self.night_strokes()
            self.nights_in_view = bool(nights)
            proposal = None if lifted else self.proposal
            extras = self._extras._replace(
                proposal=proposal,
                reshaping=None if lifted else self.reshaping,
                fullness=self.fullness(),
                nights=nights,
                directions=self.directions,
            )
            self.layers.draw(geometry, self.document.live, self.frame, self.shown(), trains, extras)

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        if self._backdrop:
            with QPainter(self.viewport()) as painter:
                painter.drawPixmap(0, 0, self._backdrop)
        else:
            super().paintEvent(event)
        with QPainter(self.viewport()) as painter:
            self._paint_overlay(painter)

    def prepare_drag(self, drag: Drag) -> None:
        """Paint what stays still during a drag.

        Doing so as the button goes down makes the first step quick.
        """
        self._strip = Strip(drag.profile, self, min(400, self.area.width() / 2 - 10))
        self._draw_layers(drag)
        self._backdrop = None
        self._bare = True
        self._backdrop = self.viewport().grab()
        self._bare = False
        self._ready = drag

    def let_go(self) -> None:
        """Put back what was lifted for a drag that never began."""
        if self._ready and not self.drag:
            self.redraw()

    def begin_drag(self, drag: Drag) -> None:
        """Begin to show a drag. Until the next edit, only what moves is painted."""
        if drag is not self._ready:
            self.prepare_drag(drag)
        self.drag = drag

    def _mark_station(self, painter: QPainter, geometry: Geometry) -> None:
        """Paint a band along the row of the station in view."""
        station = geometry.index.network.station_index.get(self.document.station)
        if station is not None and not self.interchange:
            for y in self.frame.y(
                geometry.axis.positions[np.array(geometry.axis.stations) == station]
            ).tolist():
                painter.fillRect(
                    QRectF(self.area.left(), y - 5, self.area.width(), 10),
                    theme().tint(theme().accent, 45),
                )

    def _letter(self, painter: QPainter, geometry: Geometry, shown: Bools) -> None:
        painter.setFont(smaller(self.font()))
        lettering = Lettering(painter, geometry, self.frame, self.area, theme())
        lettering.stations(self.area.left())
        painter.setClipRect(self.area)
        self._mark_station(painter, geometry)
        paint_areas(painter, self.areas, self.frame, self.area, theme())
        if self.times is not self.document.live.times:
            ribbon = theme().tint(
                theme().proposed_on(self.document.project.network.line(self.document.line).color),
                _RIBBON,
            )
            paint_shifts(
                painter, geometry, self.frame, (self.document.live.times, self.times), shown, ribbon
            )
        if self.lettered and not self._settling.isActive() and not self.reshaping:
            lettering.trains(self.times, shown)
        paint_marks(painter, self.layers.marks, self.layers.mark_size, theme())
        painter.setFont(self.font())

    def _paint_hint(self, painter: QPainter) -> None:
        painter.setPen(QColor(theme().muted))
        hint = tr("There is no line yet. Choose Network ▸ Add line, or File ▸ Open.")
        if self.drawn:
            hint = tr("This line has no trains yet. Choose Service ▸ Generate service.")
        painter.drawText(self.area, Qt.AlignmentFlag.AlignCenter, hint)

    def _paint_overlay(self, painter: QPainter) -> None:
        geometry = self.drawn
        live = self.document.live
        if geometry and geometry.index is not live.index:
            return
        in_backdrop = bool(self._backdrop)  # all that stays still has been painted already
        if geometry and not in_backdrop:
            lifted = geometry.among(self.document.selected if self._bare else [])
            self._letter(painter, geometry, self.shown(in_view=True) & ~lifted)
        if geometry is None or not len(geometry.trains):
            if not self.reshaping:
                self._paint_hint(painter)
            return
        overlay = Overlay(painter, geometry, live, self.frame, self.area, theme())
        shown = self.shown(in_view=True)
        chosen = geometry.among(self.document.selected) & shown
        if chosen.any() and not in_backdrop:
            overlay.veil()
            overlay.workings(chosen, shown)
        if not self._bare:
            self._paint_moving(overlay, chosen, shown)

    def _paint_moving(self, overlay: Overlay, chosen: Bools, shown: Bools) -> None:
        """Paint what a drag step can change."""
        live = self.document.live
        selected = self.document.selected
        if self.interchange:
            overlay.connections(
                chosen, shown, live if chosen.any() or self.drag else self.proposal or live
            )
        if chosen.any():
            overlay.selection(chosen)
            if len(selected) == 1:
                overlay.train(selected[0], self.active_event, self.pointer)
        if not self.reshaping:
            overlay.conflicts(shown)
        if self.band:
            overlay.band(self.band)
        if self.drag and self._strip:
            overlay.strip(self._strip, self.drag.shift, self.pointer)
            overlay.label(self.drag.label(), self.pointer)
