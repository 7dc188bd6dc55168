"""The map on screen: pan, zoom, pick, and move stations."""

import math
from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QLinearGradient, QMouseEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from core.analysis.transfers import interchange_quality
from core.arrays import Floats
from core.model.building import place_stations
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.network_map.picture import Emphasis, Lens, MapPicture
from metrosync_gui.riders import Riders
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.fields import tip

_QUALITY = ("#d7301f", "#fee08b", "#2b83ba")  # none to all synced; told apart with any colour vision


def quality_color(share: float) -> QColor:
    """From bad at 0 to good at 1."""
    channels = np.array([QColor(color).getRgb() for color in _QUALITY]).T
    return QColor(*(round(float(np.interp(share, (0, 0.5, 1), channel))) for channel in channels))


def by_time_saved(seconds: Mapping[str, float]) -> Emphasis:
    """Stations coloured by what each of their riders saves."""
    scale = max(1, math.ceil(np.quantile(np.abs([0, *seconds.values()]), 0.9)))  # a few extremes would pale the rest
    colors = {station: quality_color(0.5 + saved / scale / 2) for station, saved in seconds.items()}
    return Emphasis(
        colors=colors, key=(tr("{seconds} s lost", seconds=scale), "0", tr("{seconds} s saved", seconds=scale))
    )


class MapView(QWidget):
    station_clicked = Signal(str)
    station_double_clicked = Signal(str)
    place_double_clicked = Signal(float, float)

    def __init__(self, document: Document, riders: Riders) -> None:
        super().__init__()
        self._document, self._riders = document, riders
        self.by_riders = False
        riders.changed.connect(self._riders_changed)
        self.editing = False  # stations can be dragged
        self.picking = False  # any station can be clicked, not only interchanges
        self.by_quality = False
        self.marked: tuple[str, ...] = ()
        self._picture: MapPicture | None = None
        self._lens: Lens | None = None  # None: the whole network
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
        if self._picture is None or self._picture.network is not self._document.project.network:
            self._picture = MapPicture(self._document.project)
        return self._picture

    @property
    def lens(self) -> Lens:
        return self._lens or self.picture.fitted(QRectF(self.rect()))

    @property
    def pixels(self) -> Floats:
        return self.picture.pixels(QRectF(self.rect()), self.lens)

    def _changed(self, change: Change) -> None:
        if change == Change.PROJECT:
            self._lens, self.marked = None, ()
        if change >= Change.STRUCTURE:
            self._press = None
        network = self._document.project.network
        fresh = self._picture is None or self._picture.network is not network
        if change in (Change.FOCUS, Change.PROJECT) or fresh or (self.by_quality and change >= Change.TIMES):
            self.update()

    def _riders_changed(self) -> None:
        if self.by_riders and not self._riders.stale:
            self.update()

    def fit(self) -> None:
        self._lens = None
        self.update()

    def set_picking(self, picking: bool) -> None:
        self.picking = picking
        self.update()

    def mark(self, stations: tuple[str, ...]) -> None:
        self.marked = stations
        self.update()

    def emphasis(self) -> Emphasis:
        document = self._document
        shown = Emphasis()
        if self.by_riders and self._riders.view:
            shown = by_time_saved(self._riders.view.seconds_saved)
        elif self.by_quality:
            shares = interchange_quality(document.live.evaluation, self.picture.interchange)
            key = tuple(tr("{share:.0%} synced", share=share) for share in (0, 0.5, 1))
            shown = Emphasis(colors={place: quality_color(share) for place, share in shares.items()}, key=key)
        return shown._replace(line=document.line, stations=self.marked if self.picking else (document.station,))

    def paintEvent(self, event: QPaintEvent) -> None:
        colors, area = theme(), QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(area, QColor(colors.paper))
            painter.setFont(smaller(painter.font()))
            self.picture.paint(painter, area, self.lens, colors, emphasis := self.emphasis())
            painter.setPen(QColor(colors.muted))
            if not self.picture.network.stations:
                hint = tr("Double-click to add a station, or choose Network ▸ Add line.")
                painter.drawText(
                    area.adjusted(10, 0, -10, 0), Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, hint
                )
            elif emphasis.key:
                self._paint_key(painter, area, emphasis.key[0], emphasis.key[-1])

    def _paint_key(self, painter: QPainter, area: QRectF, low: str, high: str) -> None:
        metrics = painter.fontMetrics()
        line = QRectF(
            4, area.bottom() - metrics.height() - 2, metrics.horizontalAdvance(low + high) + 68, metrics.height()
        )
        painter.fillRect(line, QColor(theme().paper))
        bar = QRectF(line.left() + metrics.horizontalAdvance(low) + 4, line.center().y() - 3, 60, 6)
        gradient = QLinearGradient(bar.topLeft(), bar.topRight())
        gradient.setStops([(number / 2, QColor(color)) for number, color in enumerate(_QUALITY)])
        painter.fillRect(bar, gradient)
        painter.drawText(line, Qt.AlignmentFlag.AlignLeft, low)
        painter.drawText(line, Qt.AlignmentFlag.AlignRight, high)

    def _place(self, point: QPointF) -> tuple[float, float]:
        lens, offset = self.lens, point - QRectF(self.rect()).center()
        return float(lens.east + offset.x() / lens.scale), float(lens.north - offset.y() / lens.scale)

    def _station(self, point: QPointF) -> int | None:
        pixels = self.pixels
        spacing = self.picture.spacing(pixels)
        return self.picture.station_at(
            pixels, point, min(9, max(4, spacing / 2.5)), spacing < 12 and not (self.picking or self.editing)
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() != Qt.MouseButton.RightButton:
            self._press, self._moved = (event.position(), self.lens, self._station(event.position())), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        network = self.picture.network
        if self._press is None:
            station, line = self._station(event.position()), self.picture.line_at(self.pixels, event.position(), 5)
            name = "" if line is None else network.lines[line].name
            name = name if station is None else network.stations[station].name
            self.setToolTip(tip(name) if name else "")
            self.setCursor(Qt.CursorShape.PointingHandCursor if name else Qt.CursorShape.ArrowCursor)
            return
        start, lens, station = self._press
        offset = event.position() - start
        self._moved |= offset.manhattanLength() > 3
        if self._moved:
            self._lens = lens
            if self.editing and station is not None:
                self.picture.places[station] = self._place(event.position())
            else:
                self._lens = Lens(lens.scale, lens.east - offset.x() / lens.scale, lens.north + offset.y() / lens.scale)
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._press is None:
            return
        (_, _, station), self._press, network = self._press, None, self.picture.network
        if self._moved:
            if self.editing and station is not None:
                places = self.fixed_places(network.stations[station].id)
                self._picture = None
                self._document.apply(tr("Move station"), place_stations(self._document.project, places))
        elif station is not None and (
            self.picking or self.editing or network.stations[station].id in self.picture.interchange
        ):
            self.station_clicked.emit(network.stations[station].id)
        else:
            line = self.picture.line_at(self.pixels, event.position(), 6)
            self._document.focus(
                None if line is None else network.lines[line].id,
                None if station is None else network.stations[station].id,
            )

    def fixed_places(self, *also: str) -> dict[str, tuple[float, float]]:
        """The places of stations that were laid out automatically, so that an edit does not shuffle them."""
        stations = zip(self.picture.network.stations, self.picture.places.tolist(), strict=True)
        return {
            station.id: (east, north)
            for station, (east, north) in stations
            if station.lat is None or station.id in also
        }

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._press = None
        if (station := self._station(event.position())) is not None:
            self.station_double_clicked.emit(self.picture.network.stations[station].id)
        elif self.editing or not any(line.plan is None for line in self.picture.network.lines):
            self._lens = self.lens
            self.place_double_clicked.emit(*self._place(event.position()))

    def zoom(self, factor: float, about: QPointF | None = None) -> None:
        lens, (east, north) = self.lens, self._place(about or QRectF(self.rect()).center())
        factor = min(max(factor, self.picture.fitted(QRectF(self.rect())).scale / 3 / lens.scale), 2000 / lens.scale)
        self._lens = Lens(
            lens.scale * factor, east + (lens.east - east) / factor, north + (lens.north - north) / factor
        )
        self.update()

    def wheelEvent(self, event: QWheelEvent) -> None:
        self.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = Qt.Key
        moves = {keys.Key_Left: (-1, 0), keys.Key_Right: (1, 0), keys.Key_Up: (0, 1), keys.Key_Down: (0, -1)}
        zooms = {keys.Key_Plus: 1.25, keys.Key_Equal: 1.25, keys.Key_Minus: 0.8}
        if (key := event.key()) in moves:
            (east, north), lens = moves[keys(key)], self.lens
            self._lens = Lens(lens.scale, lens.east + 30 * east / lens.scale, lens.north + 30 * north / lens.scale)
            self.update()
        elif key in zooms:
            self.zoom(zooms[keys(key)])
        else:
            super().keyPressEvent(event)
