"""This is the diagram's picture and its view: what is drawn, and what part of the day is in
sight.
"""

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
_LEAST_SPAN = 120  # seconds
_EARLIEST = -1800  # seconds; a little of the day before may be seen
_CLOSEST_ZOOM = 30  # times the whole line's view
_RIBBON = 120  # of 255: the opacity of a proposed shift
_WIDEST_NAMES = 190  # pixels

# The trains' labels wait this long after a step of a pan or a zoom, or they would jump about.
_SETTLE_MS = 120


def _confined(
    wanted: tuple[float, float], low: float, high: float, least: float
) -> tuple[float, float]:
    """Return the span nearest to the wanted one that is within bounds, and not too short."""
    start, end = wanted
    span = min(max(end - start, least), high - low)
    first = min(max((start + end - span) / 2, low), high - span)
    return first, first + span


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
        # A proposal of other times for the same trains is drawn in the plan's place.
        self.proposal: Live | None = None
        self.reshaping: Reshaping | None = None  # in place of that, a proposal of other trains
        self._proposed: Live | None = None  # the one of either kind
        self.areas: list[Area] = []
        # This gives each call's fullness, while trains are drawn by their loads.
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
        # This holds the still layers, so that a drag step need not paint them.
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
        for side in ("left", "bottom"):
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

    def times_in_view(self) -> tuple[float, float]:
        """Return the seconds at the left edge and at the right edge."""
        (start, end), _ = self.viewRange()
        return start, end

    def pixel(self, event: int) -> QPointF:
        """Return the pixel of an event of the plan."""
        assert self.drawn
        x = self.frame.x(self.document.live.times[event])
        y = self.frame.y(self.drawn.position(np.array(event)))
        return QPointF(float(x), float(y))

    def shown(self, in_view: bool = False) -> Bools:
        """Mark the drawn trains whose direction is shown and, with `in_view`, that run in sight."""
        assert self.drawn
        shown = np.array([way in self.directions for way in DIRECTIONS])[self.drawn.directions]
        if in_view:
            start, end = self.times_in_view()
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
            # The proposal goes, until it has been laid over the plan as that is now.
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
        """Return the axis to draw after a change, or None while the drawn one still holds."""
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
        planned = project.settings.planned
        period = planned[0].span if len(planned) == 1 else self._period
        drawn = self.drawn
        if drawn:
            widths = map(QFontMetrics(smaller(self.font())).horizontalAdvance, drawn.names)
            self.getAxis("left").setWidth(min(_WIDEST_NAMES, 14 + max(widths, default=30)))
            got_trains = old is not None and len(drawn.trains) and not len(old.trains)
            if change == Change.PROJECT or old is None or period != self._period or got_trains:
                self.fit_period()
            elif document.line != self._line or old.length != drawn.length:
                self.look_at(self.times_in_view(), None)
        self._period = period
        self._line = document.line
        self.laid_out.emit()

    def _lay_out_others(self, change: Change) -> None:
        project = self.document.project
        plans = () if change == Change.PROJECT else project.day_in_view.plans
        others = (plan for plan in plans if plan.id != project.plan_id)
        other = next((plan for plan in others if plan.name == self.overlaid), None)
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

        With no `positions`, the whole line is shown. The view never leaves the line, nor the day by
        much.
        """
        length = self.drawn.length if self.drawn else 1
        positions = positions or (-length, 2 * length)
        top = -MARGIN * length
        bottom = (1 + MARGIN) * length
        x_range = _confined(times, _EARLIEST, MAX_TIME, _LEAST_SPAN)
        y_range = _confined(positions, top, bottom, length / _CLOSEST_ZOOM)
        self.box.setRange(xRange=x_range, yRange=y_range, padding=0)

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
        settings = self.document.project.settings
        if settings.whole_day:
            start, end = self.day()
            if end - start > _FIRST_VIEW:
                start = min(max(start, 8 * HOUR), end - _FIRST_VIEW)
            self._fit(start, min(end, start + _FIRST_VIEW))
            return
        middle = sum(self.times_in_view()) / 2
        nearest = min(settings.planned, key=lambda period: abs(sum(period.span) / 2 - middle))
        self._fit(*nearest.span)

    def fit_names(self) -> None:
        """Zoom the distance until every station has its name."""
        row_height = QFontMetrics(smaller(self.font())).ascent() + 2
        rows = max(2, int(self.area.height() / row_height))
        if self.drawn and len(positions := self.drawn.axis.positions) > rows:
            _, (top, _) = self.viewRange()
            densest = float((positions[rows - 1 :] - positions[: 1 - rows]).min())
            self.look_at(self.times_in_view(), (top, top + densest))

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
        train = self.document.index.train_at(event)
        if self.interchange and self.drawn and not self.drawn.among([train]).any():
            self.interchange = ""
            self._changed(Change.FOCUS)
        if self.drawn and not self.area.adjusted(30, 0, -30, 0).contains(self.pixel(event)):
            start, end = self.times_in_view()
            time = int(self.document.live.times[event])
            self.look_at((time - (end - start) / 2, time + (end - start) / 2), None)

    def bring_into_view(self, start: int, end: int) -> None:
        """Scroll to a span of time, unless some of it is in sight."""
        first, last = self.times_in_view()
        if end <= first or start >= last:
            lead = (last - first) / 5
            self.look_at((start - lead, start - lead + last - first), None)

    def show_whole_line(self) -> None:
        """Show the line from end to end, at the same times."""
        self.look_at(self.times_in_view(), None)

    @property
    def times(self) -> Ints:
        """Return the times at which the still trains are drawn."""
        if self.proposal and not self._bare and not self.drag:
            return self.proposal.times
        return self.document.live.times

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
        directions = np.array(self.directions)
        strokes = self._nights.strokes(self.document.project, directions, *self.times_in_view())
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
        if station is None or self.interchange:
            return
        positions = geometry.axis.positions[np.array(geometry.axis.stations) == station]
        for y in self.frame.y(positions).tolist():
            band = QRectF(self.area.left(), y - 5, self.area.width(), 10)
            painter.fillRect(band, theme().tint(theme().accent, 45))

    def _letter(self, painter: QPainter, geometry: Geometry, shown: Bools) -> None:
        painter.setFont(smaller(self.font()))
        lettering = Lettering(painter, geometry, self.frame, self.area, theme())
        lettering.stations(self.area.left())
        painter.setClipRect(self.area)
        self._mark_station(painter, geometry)
        paint_areas(painter, self.areas, self.frame, self.area, theme())
        if self.times is not self.document.live.times:
            line = self.document.project.network.line(self.document.line)
            ribbon = theme().tint(theme().proposed_on(line.color), _RIBBON)
            both_times = self.document.live.times, self.times
            paint_shifts(painter, geometry, self.frame, both_times, shown, ribbon)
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
            is_editing = chosen.any() or self.drag
            overlay.connections(chosen, shown, live if is_editing else self.proposal or live)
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
