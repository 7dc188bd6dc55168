"""This lays tables out on pages. A text that is too long for its cell is wrapped, never cut."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from core.papers.table import Cell, PaperTable
from metrosync_gui.output.pages import TITLED_AREA, Page, page_font, paint_title
from metrosync_gui.theme import LIGHT

_TYPE = 10  # pixels
_OPENING_TYPE = 13
_ROOMY_ROW = 19  # pixels, where the table leaves room
_TIGHT_ROW = 12.5  # the least that stays legible, to keep a long line on one page
_PADDING = 3
_KEY_HEIGHT = 16
_CHANGED = QColor("#ffe9a8")  # pale enough to read through when it is printed in grey
_STRIPE = QColor("#f3f4f6")
_WRAPPED = Qt.TextFlag.TextWordWrap
_BROKEN = Qt.TextFlag.TextWrapAnywhere
_BREAK = re.compile(r"\s|(?<=-)(?=\D)")  # where Qt may start a new line
_TALL = 10_000  # pixels; more than any text needs


class _Row(NamedTuple):
    cells: Sequence[Cell]
    widths: Sequence[float]  # in pixels
    height: float
    paragraph: bool = False


class _Type:
    """This holds the fonts, and the widths of the texts that were measured with them."""

    def __init__(self) -> None:
        self.fonts = {bold: page_font(_TYPE, bold) for bold in (False, True)}
        self.paragraph = page_font(_OPENING_TYPE)
        self._metrics = {bold: QFontMetricsF(font) for bold, font in self.fonts.items()}
        self._widths: dict[tuple[str, bool], float] = {}

    def width(self, text: str, bold: bool) -> float:
        if (text, bold) not in self._widths:
            self._widths[text, bold] = self._metrics[bold].horizontalAdvance(text)
        return self._widths[text, bold]

    def wrapping(self, cell: Cell, width: float) -> Qt.TextFlag | None:
        """Return how a cell's text is wrapped, or None if it fits on one line.

        A word that is too long, such as an id, is broken.
        """
        bold = _is_bold(cell)
        if self.width(cell.text, bold) <= width - _PADDING:
            return None
        room = width - 2 * _PADDING
        fits = all(self.width(word, bold) <= room for word in _BREAK.split(cell.text))
        return _WRAPPED if fits else _BROKEN

    def row(self, cells: Sequence[Cell], widths: Sequence[float]) -> _Row:
        """Return a row of cells.

        Its height is that of its wrapped cells, or 0 if none is wrapped.
        """
        heights = [
            _height(self.fonts[_is_bold(cell)], cell.text, width, flag)
            for cell, width in zip(cells, widths, strict=True)
            if (flag := self.wrapping(cell, width))
        ]
        return _Row(cells, widths, max(heights, default=0))


def _is_bold(cell: Cell) -> bool:
    return cell.strong or cell.changed


def _height(font: QFont, text: str, width: float, wrapping: Qt.TextFlag) -> float:
    box = QRectF(0, 0, width - 2 * _PADDING, _TALL)
    return QFontMetricsF(font).boundingRect(box, wrapping, text).height() + _PADDING


def _paginated(table: PaperTable, fonts: _Type) -> list[list[_Row]]:
    width = TITLED_AREA.width()
    room = TITLED_AREA.height() - _KEY_HEIGHT
    widths = [share * width for share in table.widths]
    opening = []
    for text in table.opening:
        height = _height(fonts.paragraph, text, width, _WRAPPED) + _PADDING
        opening.append(_Row([Cell(text)], [width], height, paragraph=True))
    rows = [fonts.row(cells, widths) for cells in (*table.head, *table.body)]
    wrapped = sum(max(row.height, _ROOMY_ROW) for row in (*opening, *rows) if row.height)
    one_liners = max(1, sum(not row.height for row in rows))
    even = (room - wrapped) / one_liners - 0.01  # a hair under, against rounding
    usual = min(even, _ROOMY_ROW) if even >= _TIGHT_ROW else (_TIGHT_ROW + _ROOMY_ROW) / 2
    rows = [row._replace(height=max(row.height, usual)) for row in rows]
    head = rows[: len(table.head)]
    pages: list[list[_Row]] = [[]]
    used = 0.0
    for row in (*opening, *rows):
        if used + row.height > room:
            pages.append([] if row.paragraph or row in head else list(head))
            used = sum(each.height for each in pages[-1])
        pages[-1].append(row)
        used += row.height
    return pages


def _paint_row(painter: QPainter, row: _Row, top: float, fonts: _Type) -> None:
    left = TITLED_AREA.left()
    for cell, width in zip(row.cells, row.widths, strict=True):
        box = QRectF(left, top, width, row.height)
        left += width
        if cell.changed:
            painter.fillRect(box, _CHANGED)
        if not cell.text:
            continue
        painter.setFont(fonts.paragraph if row.paragraph else fonts.fonts[_is_bold(cell)])
        wrapping = _WRAPPED if row.paragraph else fonts.wrapping(cell, width)
        if wrapping:
            flags = wrapping | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
            painter.drawText(box.adjusted(_PADDING, 0, -_PADDING, 0), flags, cell.text)
        else:  # several times quicker than a text in a box
            start = QPointF(box.left() + _PADDING, box.center().y() + _TYPE / 3)
            painter.drawText(start, cell.text)


def _paint(table: PaperTable, rows: list[_Row], fonts: _Type, painter: QPainter) -> None:
    area = paint_title(painter, table.title, "")
    painter.drawText(area, Qt.AlignmentFlag.AlignBottom, table.key)
    top = area.top()
    rules = []
    for number, row in enumerate(rows):
        width = sum(row.widths)
        if number % 2 and not row.paragraph:
            painter.fillRect(QRectF(area.left(), top, width, row.height), _STRIPE)
        _paint_row(painter, row, top, fonts)
        top += row.height
        if table.head and row.cells is table.head[-1]:
            rules.append(QLineF(area.left(), top, area.left() + width, top))
    painter.setPen(QPen(QColor(LIGHT.ink), 0.8))
    painter.drawLines(rules)


def table_pages(tables: Iterable[PaperTable]) -> list[Page]:
    """Return the pages of these tables. Each table starts a new one."""
    fonts = _Type()
    return [
        partial(_paint, table, rows, fonts) for table in tables for rows in _paginated(table, fonts)
    ]
