"""The PDF report: what changed from the baseline, in a few pages."""

import html
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QRectF, QSizeF, QUrl
from PySide6.QtGui import (
    QAbstractTextDocumentLayout,
    QFont,
    QImage,
    QPageLayout,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from core.analysis import day_ends, service, transfers, walks
from core.analysis.exhibit import Comparison, Exhibit
from core.analysis.figures import figure_table, period_table
from core.analysis.riders import overfull, seconds_saved_a_rider, station_winners
from core.analysis.settings import settings_table
from core.analysis.summary import summary
from core.analysis.vehicles import vehicles
from core.measures.wording import new_conflicts
from core.model.days import plan_name
from core.model.project import Project
from core.progress import Progress, part, silent
from core.text import tr
from metrosync_gui.network_map.view import by_time_saved
from metrosync_gui.output.charts import chart_image
from metrosync_gui.output.drawings import map_page
from metrosync_gui.output.pages import PAPER, page_image, set_font, set_up_paper, write_through_memory
from metrosync_gui.theme import LIGHT
from metrosync_gui.widgets.tables import cell_text

_PAGE = QSizeF(720, 1010)
_CHART = (700, 210)
_ROWS = 10
_DRAWS = 50


def _top(exhibit: Exhibit, count: int = _ROWS) -> Exhibit:
    more = [tr("The first {count} of {all:,} rows are shown.", count=count, all=len(exhibit.rows))] * (
        0 < count < len(exhibit.rows)
    )
    return replace(exhibit, rows=exhibit.rows[:count], remarks=exhibit.remarks + more)


class Contents(NamedTuple):
    """What the report says. This takes time, and can be gathered in a task."""

    opening: Exhibit
    map: QImage
    exhibits: list[Exhibit]


def gather(project: Project, progress: Progress = silent) -> Contents:
    """All that the report shows. This is the slow part."""
    from core.analysis.robustness import under_delays  # loads numba

    comparison, conflicts = Comparison(project), new_conflicts(project)
    verdict = (
        tr("Conflicts that the baseline did not have: {count:,}.", count=len(conflicts))
        if conflicts
        else tr("The changes break no rule.")
    )
    headways = service.headways(comparison)
    changed_most = sorted(headways.rows, key=lambda row: -abs((row[2] or 0) - (row[3] or 0)))  # type: ignore[operator]
    opening, (before, after) = summary(comparison, part(progress, 0, 0.3)), comparison.figures()
    saved = seconds_saved_a_rider(comparison.saving(), project.network)
    in_use = [each.fleet.in_use(each.times) for each in (comparison.before, comparison.after)]
    exhibits = [
        figure_table(before, after),
        *[period_table(before, after)] * (len(after.periods) > 1),
        _top(station_winners(comparison)),
        walks.if_walks_differ(comparison),
        walks.worth_measuring(comparison),
        *[_top(overfull(comparison))] * any(line.capacity for line in project.network.lines),
        _top(vehicles(project.network, *in_use), 0),  # type: ignore[arg-type]
        _top(Exhibit(tr("Conflicts"), (tr("Conflict"),), [(text,) for text in conflicts], remarks=[verdict])),
        _top(transfers.wait_distribution(comparison), 0),
        _top(transfers.syncs_by_time(comparison), 0),
        _top(replace(headways, rows=changed_most)),
        transfers.syncs_by_kind(comparison),
        _top(transfers.winners_and_losers(comparison)),
        _top(service.largest_changes(comparison)),
        _top(day_ends.last_trains(comparison), 0),
        under_delays(project, draws=_DRAWS, progress=part(progress, 0.3, 1)),
        settings_table(comparison),
    ]
    return Contents(opening, page_image(map_page(project, by_time_saved(saved))), exhibits)


def _opening(exhibit: Exhibit) -> str:
    rows = "".join(
        f'<tr><td width="22%" valign="middle">{name}</td>'
        f'<td width="16%" align="right" style="font-size: 20px"><b>{value}</b></td>'
        f'<td valign="middle">{remark}</td></tr>'
        for name, value, remark in (map(html.escape, map(str, row)) for row in exhibit.rows)
    )
    size = f'width="{_CHART[0]}" height="{round(_CHART[0] * PAPER.height() / PAPER.width())}"'
    table = f'<table width="100%" cellspacing="0" cellpadding="6" bgcolor="#f3f4f6">{rows}</table>'
    return f'{table}<p><img src="map" {size}></p>'


def _html(exhibit: Exhibit, image: str, new_page: bool) -> str:
    parts = [f'<h2 style="page-break-before: {"always" if new_page else "auto"}">{html.escape(exhibit.title)}</h2>']
    parts += [f"<p>{html.escape(' '.join(exhibit.remarks))}</p>"] * bool(exhibit.remarks)
    parts += ['<p><img src="{}" width="{}" height="{}"></p>'.format(image, *_CHART)] * bool(exhibit.chart)
    if exhibit.rows:
        sides = ["left" if isinstance(cell, str) else "right" for cell in exhibit.rows[0]]
        widths = {"left": "", "right": ' width="9%"' * (len(sides) > 6)}  # names need the room more than numbers do
        head = "".join(
            f'<th align="{side}"{widths[side]}>{html.escape(name)}</th>'
            for name, side in zip(exhibit.columns, sides, strict=True)
        )
        body = "".join(
            f'<tr bgcolor="{"#f3f4f6" if number % 2 else LIGHT.paper}">'
            + "".join(
                f'<td align="{side}">{html.escape(cell_text(cell))}</td>' for cell, side in zip(row, sides, strict=True)
            )
            + "</tr>"
            for number, row in enumerate(exhibit.rows)
        )
        parts.append(
            f'<table width="100%" cellspacing="0" cellpadding="2">'
            f'<thead><tr bgcolor="{LIGHT.rule}">{head}</tr></thead>{body}</table>'
        )
    return "".join(parts)


def _document(project: Project, contents: Contents) -> QTextDocument:
    document, font, exhibits = QTextDocument(), QFont(), contents.exhibits
    font.setPixelSize(11)
    document.setDefaultFont(font)
    document.setUseDesignMetrics(True)
    document.setDefaultStyleSheet(
        "h1 {font-size: 22px} h2 {font-size: 15px; margin-bottom: 4px} table {margin: 6px 0 14px} p {margin: 3px 0}"
    )
    document.setPageSize(_PAGE)
    about = tr("{plan}, against the baseline", plan=plan_name(project.plan))
    about = "  ·  ".join(filter(None, (about, project.day, project.date)))
    text = f"<h1>{html.escape(project.name)}</h1><p>{html.escape(about)}</p>{_opening(contents.opening)}"
    document.setHtml(text)
    images = {
        f"chart{number}": chart_image(exhibit.chart, *_CHART)
        for number, exhibit in enumerate(exhibits)
        if exhibit.chart
    }
    for number, exhibit in enumerate(exhibits):
        pages = document.pageCount()
        document.setHtml(text + _html(exhibit, f"chart{number}", False))
        text += _html(
            exhibit, f"chart{number}", document.pageCount() > pages
        )  # a section is not split if it can be helped
        document.setHtml(text)
    for name, image in (images | {"map": contents.map}).items():
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), image)
    return document


def print_report(project: Project, contents: Contents, path: Path) -> None:
    """Lay the `contents` out as a PDF."""
    document = _document(project, contents)

    def write(buffer: QBuffer) -> None:
        writer = QPdfWriter(buffer)
        writer.setTitle(project.name)
        writer.setCreator("MetroSync")
        set_up_paper(writer, QPageLayout.Orientation.Portrait)
        context = QAbstractTextDocumentLayout.PaintContext()
        context.palette = QPalette(LIGHT.paper)
        with QPainter(writer) as painter:
            painter.scale(scale := writer.width() / _PAGE.width(), scale)
            for page in range(document.pageCount()):
                if page:
                    writer.newPage()
                painter.save()
                painter.translate(0, -page * _PAGE.height())
                context.clip = QRectF(0, page * _PAGE.height(), _PAGE.width(), _PAGE.height())
                painter.setClipRect(context.clip)
                document.documentLayout().draw(painter, context)
                painter.restore()
                set_font(painter, 10)
                painter.drawText(
                    4,
                    int(_PAGE.height()) + 22,
                    tr("MetroSync  ·  page {page} of {count}", page=page + 1, count=document.pageCount()),
                )

    write_through_memory(path, write)


def write_report(project: Project, path: Path) -> None:
    """Both steps at once."""
    print_report(project, gather(project), path)
