"""This is the map on screen, where the user pans, zooms, and picks or moves stations."""

from PySide6.QtCore import QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget
from typing_extensions import override

from core.analysis.transfers import InterchangeTally, interchange_tallies
from core.arrays import Floats
from core.model.editing.building import move_stations
from core.model.values.clock import format_duration
from core.model.values.project import Project
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.network_map.picture import (
    Emphasis,
    Lens,
    MapPicture,
    badness_color,
    badness_size,
)
from metrosync_gui.network_map.shading import by_missed, by_time_saved, by_wait, shading_names
from metrosync_gui.preferences import Preferences
from metrosync_gui.preview import Preview
from metrosync_gui.riders import Riders
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.fields import Choice, tip
from metrosync_gui.widgets.tile import PRESS_KEYS

_SETTLE_MS = 250  # after an edit, before the discs follow it
_KEY_STEP = 30  # pixels that an arrow key pans


def _panned(lens: Lens, east: float, north: float) -> Lens:
    """Return the lens with its middle moved by some pixels."""
    return Lens(lens.scale, lens.east + east / lens.scale, lens.north + north / lens.scale)


class MapView(QWidget):
    """This is the map on screen. Its `shading_choice` is to be laid out beside it."""

    station_clicked = Signal(str)
    station_double_clicked = Signal(str)
    point_double_clicked = Signal(float, float)

    def __init__(self, document: Document, riders: Riders, preview: Preview) -> None:
        super().__init__()
        self._document = document
        self._riders = riders
        self._preview = preview
        self.shading_choice = Choice(shading_names(), Preferences().value("shading")).narrow(10)
        self.shading_choice.setAccessibleName(tr("What the map shows"))
        self.shading_choice.currentIndexChanged.connect(self._shading_chosen)
        self._shading: Emphasis | None = None  # None until it is needed
        self._tallies: dict[str, InterchangeTally] = {}
        self._settle = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settle.timeout.connect(self._shade_afresh)
        riders.changed.connect(self._settle.start)
        self.editing = False  # stations can be dragged
        self.picking = False  # any station can be clicked, not only interchanges
        self.marked: tuple[str, ...] = ()
        self._picture: MapPicture | None = None
        self._prepared: MapPicture | None = None  # of the network that an edit is about to bring
        document.preparations.append(self._prepare)
        self._lens: Lens | None = None  # None until the user pans or zooms
        self._press: tuple[QPointF, Lens, int | None] | None = None
        self._moved = False
        self.setMinimumSize(150, 120)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAccessibleName(tr("Network map"))
        document.changed.connect(self._changed)

    @property
    def picture(self) -> MapPicture:
        """Return the picture of the network as it is now."""
        if self._picture is None or self._picture.network is not self._document.project.network:
            self._prepare(self._document.project)
            self._picture = self._prepared
        assert self._picture
        return self._picture

    def _prepare(self, project: Project) -> None:
        if self._prepared is None or self._prepared.network is not project.network:
            self._prepared = MapPicture(project)

    @property
    def lens(self) -> Lens:
        """Return the part of the network that is in view."""
        return self._lens or self.picture.first_lens(QRectF(self.rect()))

    @property
    def pixels(self) -> Floats:
        """Return the pixel of each station."""
        return self.picture.pixels(QRectF(self.rect()), self.lens)

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            self._lens = None
            self.marked = ()
        if change >= Change.STRUCTURE:
            self._press = None
        network = self._document.project.network
        fresh = self._picture is None or self._picture.network is not network
        if change == Change.PROJECT or fresh:
            self._shade_afresh()
        elif change == Change.FOCUS:
            self._keep_station_in_view()
            self.update()
        elif change >= Change.TIMES:
            self._settle.start()

    def _keep_station_in_view(self) -> None:
        station = self.picture.network.station_index.get(self._document.station)
        if station is not None and not QRectF(self.rect()).contains(QPointF(*self.pixels[station])):
            self._lens = Lens(self.lens.scale, *self.picture.map_points[station].tolist())

    def _shading_chosen(self) -> None:
        Preferences().setValue("shading", self.shading_choice.value)
        self._shade_afresh()

    def _shade_afresh(self) -> None:
        if self._document.dragging:
            self._settle.start()
            return
        self._shading = None
        self.update()

    def _shade(self) -> Emphasis:
        live = self._preview.live or self._document.live
        view = self._riders.shown
        network = live.index.network
        self._tallies = interchange_tallies(network, live.transfer_sums, self.picture.interchange)
        match self.shading_choice.value:
            case "missed":
                return by_missed(self._tallies)
            case "waits":
                return by_wait(self._tallies, live.baseline_figures.transfer_wait or 0)
            case "riders" if view:
                return by_time_saved(view.seconds_saved)
        return Emphasis()

    def _describe(self, station: str) -> str:
        name = self.picture.network.station(station).name
        tally = self._tallies.get(self.picture.interchange.get(station, ""))
        if tally is None:
            return name
        text = tr(
            "{station}: {missed:,} of {all:,} connections missed, mean wait {wait}. A click opens "
            "the worst."
        )
        return text.format(
            station=name, missed=tally.missed, all=tally.feeders, wait=format_duration(tally.wait)
        )

    def _step_to_next_worst(self) -> None:
        badness = self.emphasis().badness or by_missed(self._tallies).badness
        order = sorted(badness, key=lambda station: -badness[station])
        if order:
            here = self._document.station
            station = order[(order.index(here) + 1) % len(order) if here in order else 0]
            self._document.focus(station=station)
            self.setAccessibleDescription(self._describe(station))

    def fit(self) -> None:
        """Show the whole network."""
        area = QRectF(self.rect())
        whole = self.picture.fitted(area)
        self._lens = None if whole == self.picture.first_lens(area) else whole
        self.update()

    def set_picking(self, picking: bool) -> None:
        """Begin or end picking, during which any station can be clicked."""
        self.picking = picking
        self.update()

    def mark(self, stations: tuple[str, ...]) -> None:
        """Set the stations that are ringed while picking."""
        self.marked = stations
        self.update()

    def emphasis(self) -> Emphasis:
        """Return what is picked out and marked just now."""
        document = self._document
        self._shading = self._shading or self._shade()
        stations = self.marked if self.picking else (document.station,)
        return self._shading._replace(line=document.line, stations=stations)

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme()
        area = QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(colors.paper))
            painter.setFont(smaller(painter.font()))
            emphasis = self.emphasis()
            self.picture.paint(painter, area, self.lens, colors, emphasis, on_screen=True)
            painter.setPen(QColor(colors.muted))
            if not self.picture.network.stations:
                hint = tr("Double-click to add a station, or choose Network ▸ Add line.")
                centred = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(area.adjusted(10, 0, -10, 0), centred, hint)
            elif emphasis.badness:
                self._paint_key(painter, area, emphasis.key[0], emphasis.key[-1])
            elif self.shading_choice.value == "riders":
                hint = tr("This needs ridership.")
                if self._document.project.trips:
                    hint = tr("Nobody's time differs yet.")
                painter.drawText(area.adjusted(4, 0, 0, -2), Qt.AlignmentFlag.AlignBottom, hint)
            if self.hasFocus():
                painter.setPen(QColor(colors.accent))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(area.adjusted(0.5, 0.5, -0.5, -0.5))

    def _paint_key(self, painter: QPainter, area: QRectF, good: str, bad: str) -> None:
        metrics = painter.fontMetrics()
        width = metrics.horizontalAdvance(good + bad) + 56
        line = QRectF(4, area.bottom() - metrics.height() - 2, width, metrics.height())
        painter.fillRect(line, QColor(theme().paper))
        painter.drawText(line, Qt.AlignmentFlag.AlignLeft, good)
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, bad)
        for step in range(3):
            x = line.left() + metrics.horizontalAdvance(good) + 11 + 15 * step
            radius = 3.2 * badness_size(step / 2)
            painter.setBrush(badness_color(step / 2))
            painter.drawEllipse(QPointF(x, line.center().y()), radius, radius)

    def _map_point(self, point: QPointF) -> tuple[float, float]:
        lens = self.lens
        offset = point - QRectF(self.rect()).center()
        east = lens.east + offset.x() / lens.scale
        north = lens.north - offset.y() / lens.scale
        return float(east), float(north)

    def _station(self, point: QPointF) -> int | None:
        pixels = self.pixels
        spacing = self.picture.spacing(pixels)
        reach = min(9, max(4, spacing / 2.5))
        only_interchanges = spacing < 12 and not (self.picking or self.editing)
        return self.picture.station_at(pixels, point, reach, only_interchanges)

    @override
    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._press = (event.position(), self.lens, self._station(event.position()))
            self._moved = False

    @override
    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        network = self.picture.network
        if self._press is None:
            station = self._station(event.position())
            line = self.picture.line_at(self.pixels, event.position(), 5)
            name = "" if line is None else network.lines[line].name
            name = name if station is None else self._describe(network.stations[station].id)
            self.setToolTip(tip(name) if name else "")
            self.setCursor(
                Qt.CursorShape.PointingHandCursor if name else Qt.CursorShape.ArrowCursor
            )
            return
        start, lens, station = self._press
        offset = event.position() - start
        self._moved |= offset.manhattanLength() > 3
        if self._moved:
            self._lens = lens
            if self.editing and station is not None:
                self.picture.map_points[station] = self._map_point(event.position())
            else:
                self._lens = _panned(lens, -offset.x(), offset.y())
            self.update()

    @override
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            return
        _, _, number = self._press
        self._press = None
        network = self.picture.network
        station = None if number is None else network.stations[number].id
        takes_any = self.picking or self.editing
        if self._moved:
            if self.editing and station is not None:
                edit = move_stations(self._document.project, self.fixed_points(station))
                self._picture = None
                self._prepared = None
                self._document.apply(tr("Move station"), edit)
        elif station is not None and (takes_any or station in self.picture.interchange):
            self.station_clicked.emit(station)
        else:
            line = self.picture.line_at(self.pixels, event.position(), 6)
            self._document.focus(None if line is None else network.lines[line].id, station)

    def fixed_points(self, *also: str) -> dict[str, tuple[float, float]]:
        """Return the points of stations that were laid out automatically, to keep them in an
        edit.
        """
        stations = zip(self.picture.network.stations, self.picture.map_points.tolist(), strict=True)
        return {
            station.id: (east, north)
            for station, (east, north) in stations
            if station.lat is None or station.id in also
        }

    @override
    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._press = None
        station = self._station(event.position())
        if station is not None:
            self.station_double_clicked.emit(self.picture.network.stations[station].id)
        elif self.editing or not any(line.itinerary is None for line in self.picture.network.lines):
            self._lens = self.lens
            self.point_double_clicked.emit(*self._map_point(event.position()))

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        """Zoom the map. A `factor` above 1 goes closer. The pixel `about` stays in its place."""
        lens = self.lens
        east, north = self._map_point(about or QRectF(self.rect()).center())
        furthest = self.picture.fitted(QRectF(self.rect())).scale / 3
        closest = 2000  # pixels a kilometre
        factor = min(max(factor, furthest / lens.scale), closest / lens.scale)
        self._lens = Lens(
            lens.scale * factor,
            east + (lens.east - east) / factor,
            north + (lens.north - north) / factor,
        )
        self.update()

    @override
    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())

    @override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = Qt.Key
        moves = {
            keys.Key_Left: (-1, 0),
            keys.Key_Right: (1, 0),
            keys.Key_Up: (0, 1),
            keys.Key_Down: (0, -1),
        }
        zooms = {keys.Key_Plus: 1.25, keys.Key_Equal: 1.25, keys.Key_Minus: 0.8}
        key = event.key()
        if key in moves:
            east, north = moves[keys(key)]
            self._lens = _panned(self.lens, _KEY_STEP * east, _KEY_STEP * north)
            self.update()
        elif key == keys.Key_N:
            self._step_to_next_worst()
        elif key in PRESS_KEYS and self._document.station:
            self.station_clicked.emit(self._document.station)
        elif key in zooms:
            self.zoom(zooms[keys(key)])
        else:
            super().keyPressEvent(event)
