"""A chart as an image or a page, always on white."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from core.analysis.exhibit import Chart, Exhibit
from metrosync_gui.output.pages import Page, paint_title
from metrosync_gui.theme import LIGHT
from metrosync_gui.widgets.plots import ChartView

_SHARPNESS = 3


def chart_image(chart: Chart, width: int, height: int) -> QImage:
    """Of this size in pixels."""
    view = ChartView()
    view.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
    view.resize(width, height)
    view.stroke *= _SHARPNESS  # pyqtgraph's pens are measured in the image's own pixels
    view.show_chart(chart, LIGHT)
    view.show()
    for _ in range(3):  # the axes find their sizes while they are painted
        view.grab()
        view.getPlotItem().layout.activate()
    image = QImage(width * _SHARPNESS, height * _SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(_SHARPNESS)
    image.fill(LIGHT.paper)
    with QPainter(image) as painter:
        view.scene().render(painter, QRectF(0, 0, width, height), QRectF(0, 0, width, height))
    view.hide()
    view.deleteLater()
    return image


def chart_page(exhibit: Exhibit) -> Page:
    """An exhibit's chart, as a page."""

    def paint(painter: QPainter) -> None:
        area = paint_title(painter, exhibit.title, " ".join(exhibit.remarks))
        if exhibit.chart:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(area, chart_image(exhibit.chart, int(area.width() * 0.8), int(area.height() * 0.8)))

    return paint
