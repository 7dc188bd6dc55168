"""This paints pages alike to PDF, SVG, PNG or a printer."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QImage,
    QImageWriter,
    QPagedPaintDevice,
    QPageLayout,
    QPageSize,
    QPainter,
    QPdfWriter,
)
from PySide6.QtSvg import QSvgGenerator

from core.errors import InputError
from core.formats.atomic import replacing
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.papers.table import stamp
from core.progress import Progress, silent
from core.text import tr
from metrosync_gui.theme import LIGHT

Page = Callable[[QPainter], None]
"""A page is a function that paints within `PAPER`."""

PAPER = QRectF(0, 0, 1120, 770)
TITLED_AREA = PAPER.adjusted(10, 54, -10, -24)  # between a page's title and its foot
_FOOT_TYPE = 10  # pixels
_PAGE_NUMBER_WIDTH = 130
_PNG_SCALE = 2


def picture_kinds(first: str) -> dict[str, str]:
    """Return the kinds of picture file for a file chooser, with this ending `first`."""
    return {suffix: suffix[1:].upper() for suffix in (first, ".pdf", ".svg", ".png")}


def page_font(pixels: int, bold: bool = False) -> QFont:
    """Return a font sized in the page's pixels, as points would grow with a printer's
    resolution.
    """
    font = QFont()
    font.setPixelSize(pixels)
    font.setBold(bold)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    return font


def set_font(painter: QPainter, pixels: int, bold: bool = False) -> None:
    """Have the painter write with a `page_font`."""
    painter.setFont(page_font(pixels, bold))


def _paint_stamped(page: Page, text: str, number: str, painter: QPainter) -> None:
    painter.save()
    page(painter)
    painter.restore()
    set_font(painter, _FOOT_TYPE)
    painter.setPen(QColor(LIGHT.ink))
    foot = QRectF(TITLED_AREA.bottomLeft(), QPointF(TITLED_AREA.right(), PAPER.bottom()))
    painter.drawText(foot, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom, number)
    wrapped = Qt.AlignmentFlag.AlignBottom | Qt.TextFlag.TextWordWrap
    painter.drawText(foot.adjusted(0, 0, -_PAGE_NUMBER_WIDTH, 0), wrapped, text)


def stamped(project: Project, pages: Sequence[Page]) -> list[Page]:
    """Return the pages with a foot that names the plan, its dates, the day of printing and the
    page.
    """
    text = stamp(project)
    with_feet: list[Page] = []
    for number, page in enumerate(pages, 1):
        page_number = tr("page {number} of {count}", number=number, count=len(pages))
        with_feet.append(partial(_paint_stamped, page, text, page_number))
    return with_feet


def paint_title(painter: QPainter, title: str, subtitle: str) -> QRectF:
    """Paint a page's title, and return the room that is left below it."""
    painter.setPen(QColor(LIGHT.ink))
    set_font(painter, 18, bold=True)
    painter.drawText(PAPER.adjusted(10, 6, -10, 0), Qt.AlignmentFlag.AlignLeft, title)
    set_font(painter, 12)
    painter.drawText(PAPER.adjusted(10, 32, -10, 0), Qt.AlignmentFlag.AlignLeft, subtitle)
    set_font(painter, 11)
    return QRectF(TITLED_AREA)


def _paint(painter: QPainter, page: Page, width: float, height: float) -> None:
    scale = min(width / PAPER.width(), height / PAPER.height())
    painter.save()
    painter.scale(scale, scale)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillRect(PAPER, QColor(LIGHT.paper))
    page(painter)
    painter.restore()


def set_up_paper(
    device: QPagedPaintDevice,
    orientation: QPageLayout.Orientation = QPageLayout.Orientation.Landscape,
) -> None:
    """Set the paper to A4, with margins."""
    size = QPageSize(QPageSize.PageSizeId.A4)
    margins = QMarginsF(10, 10, 10, 10)
    device.setPageLayout(QPageLayout(size, orientation, margins, QPageLayout.Unit.Millimeter))


def print_pages(
    device: QPagedPaintDevice, pages: Sequence[Page], progress: Progress = silent
) -> None:
    """Paint pages to a printer or a PDF."""
    painter = QPainter()
    if not painter.begin(device):
        raise InputError(tr("The printer, or the file to print to, cannot be used"))
    try:
        for number, page in enumerate(pages):
            progress(number / len(pages))
            if number:
                device.newPage()
            _paint(painter, page, device.width(), device.height())
    finally:
        painter.end()


def write_through_memory(path: Path, write: Callable[[QBuffer], object]) -> None:
    """Write the file that `write` fills a buffer with.

    Qt's writers do not report a full disk, so they write to memory and Python writes the file.
    """
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    write(buffer)
    with replacing(path) as temporary:
        temporary.write_bytes(buffer.data().data())


def _pdf(pages: Sequence[Page], progress: Progress, buffer: QBuffer) -> None:
    writer = QPdfWriter(buffer)
    writer.setCreator("MetroSync")
    set_up_paper(writer)
    print_pages(writer, pages, progress)


def _svg(page: Page, buffer: QBuffer) -> None:
    svg = QSvgGenerator()
    svg.setOutputDevice(buffer)
    svg.setSize(PAPER.size().toSize())
    svg.setViewBox(PAPER)
    svg.setResolution(96)
    with QPainter(svg) as painter:
        _paint(painter, page, PAPER.width(), PAPER.height())


def page_image(page: Page) -> QImage:
    """Return a page as an image that is sharp enough to print."""
    image = QImage(PAPER.size().toSize() * _PNG_SCALE, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        _paint(painter, page, image.width(), image.height())
    return image


def _png(page: Page, buffer: QBuffer) -> None:
    QImageWriter(buffer, b"png").write(page_image(page))


def write_pages(path: Path, pages: Sequence[Page], progress: Progress = silent) -> list[Path]:
    """Write pages as PDF, SVG or PNG, and return the files' paths.

    SVG and PNG take a file a page. The later ones are numbered, and never replace a file.
    """
    if path.suffix.lower() == ".pdf":
        write_through_memory(path, partial(_pdf, pages, progress))
        return [path]
    paths: list[Path] = []
    for number, page in enumerate(pages):
        progress(number / len(pages))
        taken = {other.stem for other in path.parent.glob(f"*{path.suffix}")}
        paths.append(path.with_stem(unused_id(path.stem, taken)) if number else path)
        write = _svg if path.suffix.lower() == ".svg" else _png
        write_through_memory(paths[-1], partial(write, page))
    return paths
