"""This shows a line's whole day in small, to tell at a glance whether a file was read rightly."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget
from typing_extensions import override

from core.model.lookups.axis import line_axis
from core.model.lookups.index import Index
from core.model.values.clock import format_minute
from core.model.values.service_numbers import DIRECTIONS
from metrosync_gui.diagram.geometry import Frame, Geometry
from metrosync_gui.diagram.lettering import Lettering
from metrosync_gui.diagram.overlay import path_of
from metrosync_gui.theme import smaller, theme
from metrosync_gui.widgets.plots import clock_ticks

_NAMES = 100  # pixels


class Thumbnail(QWidget):
    """This shows a line's whole day in small. It cannot be edited or zoomed."""

    def __init__(self) -> None:
        super().__init__()
        self._geometry: Geometry | None = None
        self.setMinimumSize(300, 180)

    def show_line(self, index: Index | None, line: int) -> None:
        """Draw a line's trains or, with no `index`, nothing."""
        self._geometry = Geometry(index, line_axis(index, line)) if index else None
        self.update()

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        colors = theme()
        geometry = self._geometry
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(colors.paper))
            if geometry is None or not len(geometry.trains):
                return
            painter.setFont(smaller(self.font()))
            times = geometry.index.table.times
            area = QRectF(self.rect()).adjusted(_NAMES, 0, -16, -16)
            start = int(times[geometry.axis.events].min())
            end = int(times[geometry.axis.events].max()) + 60
            scale = area.width() / (end - start)
            y_scale = (area.height() - 16) / geometry.length
            frame = Frame(scale, area.left() - start * scale, y_scale, 8)
            Lettering(painter, geometry, frame, area, colors).stations(_NAMES)
            for time in clock_ticks(start, end, area.width()):
                box = QRectF(float(frame.x(time)) - 30, area.bottom(), 60, 16)
                painter.drawText(
                    box,
                    Qt.AlignmentFlag.AlignCenter,
                    format_minute(time),
                )
            for way in DIRECTIONS:
                color = colors.train(geometry.index.network.lines[geometry.lines[0]].color, way)
                strokes = geometry.strokes(times, geometry.directions == way)
                painter.strokePath(
                    path_of(strokes, frame),
                    QPen(color, 0),
                )
