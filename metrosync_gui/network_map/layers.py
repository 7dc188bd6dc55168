"""This keeps parts of the map as pictures, as choosing another line changes none of them."""

from collections.abc import Callable

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPixmap

Paint = Callable[[QPainter], object]


class Layer:
    """This keeps one part of the map as a picture, with the values that it was painted from."""

    def __init__(self) -> None:
        self._made_from: object = None
        self._picture = QPixmap()

    def paint(self, painter: QPainter, area: QRectF, made_from: object, paint: Paint) -> None:
        """Paint the part. `paint` is called only if the area or what it is `made_from` has
        changed.
        """
        ratio = painter.device().devicePixelRatioF()
        if (area, ratio, made_from) != self._made_from:
            self._made_from = area, ratio, made_from
            self._picture = QPixmap((area.size() * ratio).toSize())
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(Qt.GlobalColor.transparent)
            with QPainter(self._picture) as own:
                own.setRenderHints(painter.renderHints())
                own.translate(-area.topLeft())
                paint(own)
        painter.drawPixmap(area.topLeft(), self._picture)
