"""This writes the PDF report of what changed from the baseline. A worker can do so."""

import html
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QRectF, QSizeF, Qt
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QPageLayout,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from core.analysis.comparison import Comparison
from core.analysis.finding import Finding, cell_text
from core.analysis.report import report_sections
from core.analysis.riders import seconds_saved_a_rider
from core.analysis.summary import summary
from core.model.values.days import plan_name
from core.model.values.project import Project
from core.papers.table import SEPARATOR, stamp
from core.progress import Progress, part, silent
from core.text import tr
from metrosync_gui.network_map.shading import by_time_saved
from metrosync_gui.output.charts import paint_chart
from metrosync_gui.output.drawings import map_page
from metrosync_gui.output.pages import PAPER, Page, set_font, set_up_paper, write_through_memory
from metrosync_gui.theme import LIGHT

_PAGE = QSizeF(720, 1010)
_CHART = QRectF(0, 0, _PAGE.width(), 190)
_GAP = 12  # between sections
_STRIPE = "#f3f4f6"
_MANY_COLUMNS = 6  # beyond which names need the room more than numbers do
_STYLE = "h1 {font-size: 22px} h2 {font-size: 15px; margin-bottom: 4px} p {margin: 3px 0}"


class _Block(NamedTuple):
    """This is one part of a report's page, which is painted from the origin down."""

    height: float
    paint: Callable[[QPainter], None]


def _text(markup: str) -> _Block:
    document = QTextDocument()
    font = QFont()
    font.setPixelSize(11)
    document.setDefaultFont(font)
    document.setUseDesignMetrics(True)
    document.setDefaultStyleSheet(_STYLE)
    document.setTextWidth(_PAGE.width())
    document.setHtml(markup)
    context = QAbstractTextDocumentLayout.PaintContext()
    context.palette = QPalette(LIGHT.paper)

    def paint(painter: QPainter) -> None:
        document.documentLayout().draw(painter, context)

    return _Block(document.size().height(), paint)


def _drawing(page: Page) -> _Block:
    scale = _PAGE.width() / PAPER.width()

    def paint(painter: QPainter) -> None:
        painter.scale(scale, scale)
        page(painter)

    return _Block(PAPER.height() * scale, paint)


def _opening(project: Project, finding: Finding) -> _Block:
    about = tr("{plan}, against the baseline", plan=plan_name(project.plan))
    about = "  ·  ".join(filter(None, (about, project.day, project.date)))
    escaped = [[html.escape(str(cell)) for cell in row] for row in finding.rows]
    rows = "".join(
        f'<tr><td width="22%" valign="middle">{name}</td>'
        f'<td width="16%" align="right" style="font-size: 20px"><b>{value}</b></td>'
        f'<td valign="middle">{remark}</td></tr>'
        for name, value, remark in escaped
    )
    table = (
        f'<table width="100%" cellspacing="0" cellpadding="6" bgcolor="{_STRIPE}">{rows}</table>'
    )
    return _text(f"<h1>{html.escape(project.name)}</h1><p>{html.escape(about)}</p>{table}")


def _table(finding: Finding) -> _Block:
    sides = ["left" if isinstance(cell, str) else "right" for cell in finding.rows[0]]
    widths = {"left": "", "right": ' width="9%"' if len(sides) > _MANY_COLUMNS else ""}
    head = "".join(
        f'<th align="{side}"{widths[side]}>{html.escape(name)}</th>'
        for name, side in zip(finding.columns, sides, strict=True)
    )
    rows = [f'<tr bgcolor="{LIGHT.rule}">{head}</tr>']
    for number, row in enumerate(finding.rows):
        cells = (
            f'<td align="{side}">{html.escape(cell_text(cell))}</td>'
            for cell, side in zip(row, sides, strict=True)
        )
        rows.append(f'<tr bgcolor="{_STRIPE if number % 2 else LIGHT.paper}">{"".join(cells)}</tr>')
    return _text(f'<table width="100%" cellspacing="0" cellpadding="2">{"".join(rows)}</table>')


def _section(finding: Finding) -> Iterator[_Block]:
    remarks = " ".join(finding.remarks)
    yield _text(f"<h2>{html.escape(finding.title)}</h2><p>{html.escape(remarks)}</p>")
    if finding.chart:
        yield _Block(_CHART.height(), partial(paint_chart, area=_CHART, chart=finding.chart))
    if finding.rows:
        yield _table(finding)


def _paginated(sections: Sequence[Sequence[_Block]]) -> list[list[tuple[float, _Block]]]:
    """Return each page's blocks, with their tops.

    Only a block that is longer than a page runs on to the next.
    """
    pages: list[list[tuple[float, _Block]]] = [[]]
    top = 0.0
    for blocks in sections:
        height = sum(block.height for block in blocks)
        if top and top + height > _PAGE.height():
            pages.append([])
            top = 0
        for block in blocks:
            pages[-1].append((top, block))
            while top + block.height > _PAGE.height():
                top -= _PAGE.height()
                pages.append([(top, block)])
            top += block.height
        top += _GAP
    return pages


def _print(project: Project, sections: Sequence[Sequence[_Block]], buffer: QBuffer) -> None:
    writer = QPdfWriter(buffer)
    pages = _paginated(sections)
    writer.setTitle(project.name)
    writer.setCreator("MetroSync")
    set_up_paper(writer, QPageLayout.Orientation.Portrait)
    with QPainter(writer) as painter:
        scale = writer.width() / _PAGE.width()
        painter.scale(scale, scale)
        for number, page in enumerate(pages):
            if number:
                writer.newPage()
            for top, block in page:
                painter.save()
                painter.setClipRect(QRectF(0, 0, _PAGE.width(), _PAGE.height()))
                painter.translate(0, top)
                block.paint(painter)
                painter.restore()
            set_font(painter, 10)
            page_number = tr("page {number} of {count}", number=number + 1, count=len(pages))
            footer = stamp(project) + SEPARATOR + page_number
            foot = QRectF(4, _PAGE.height() + 6, _PAGE.width() - 8, 30)
            painter.drawText(foot, Qt.TextFlag.TextWordWrap, footer)


def write_report(project: Project, path: Path, progress: Progress = silent) -> None:
    """Write the report of the plan in view, as a PDF."""
    comparison = Comparison(project)
    opening = summary(comparison, part(progress, 0, 0.3))
    findings = report_sections(comparison, part(progress, 0.3, 0.95))
    shading = by_time_saved(seconds_saved_a_rider(comparison.saving(), project.network))
    sections = [[_opening(project, opening)], [_drawing(map_page(project, shading))]]
    sections += [list(_section(finding)) for finding in findings]
    write_through_memory(path, partial(_print, project, sections))
