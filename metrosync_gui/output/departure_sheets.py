"""This paints departure sheets for stations: a page per platform, with a row per hour."""

from collections import Counter, defaultdict
from collections.abc import Collection
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from core.errors import InputError, column_letters
from core.model.lookups.index import Index
from core.model.values.clock import HOUR
from core.model.values.events import departure_of
from core.model.values.project import Project
from core.papers.table import SEPARATOR
from core.text import tr
from metrosync_gui.output.pages import Page, paint_title, set_font
from metrosync_gui.theme import LIGHT

_HOUR_COLUMN = 44  # pixels
_LARGEST_TYPE = 20
_ALIGN = Qt.AlignmentFlag


def departure_pages(
    project: Project, stations: Collection[str] | None = None, line: str | None = None
) -> list[Page]:
    """Return a page of departures for each platform, by station.

    With no `stations` all are taken, and with no `line` all lines.
    """
    index = Index(project)
    names = [
        (index.platform_name(platform), platform)
        for platform in np.flatnonzero(np.diff(index.departure_start)).tolist()
    ]
    chosen = [
        (project.network.station(name.station).name, platform)
        for name, platform in names
        if (stations is None or name.station in stations) and line in (None, name.line)
    ]
    if not chosen:
        raise InputError(tr("No train leaves from there"))
    return [partial(_paint_sheet, index, station, platform) for station, platform in sorted(chosen)]


def _paint_sheet(index: Index, station: str, platform: int, painter: QPainter) -> None:
    """Paint one platform's departure sheet.

    Times are rounded down, so that nobody misses a train by the sheet. A letter marks another
    destination.
    """
    project = index.project
    table = index.table
    calls = index.departures_at(platform)
    ends = [index.station_name(event) for event in table.ends[index.call_train[calls]].tolist()]
    commonest_first = [end for end, _ in Counter(ends).most_common()]
    marks = dict.fromkeys(commonest_first[:1], "")
    for number, other in enumerate(commonest_first[1:]):
        marks[other] = column_letters(number).lower()
    hours = defaultdict(list)
    for time, end in sorted(zip(table.times[departure_of(calls)].tolist(), ends, strict=True)):
        hours[time // HOUR].append((f"{time // 60 % 60:02d}", marks[end]))
    service = index.service_name(int(index.platform_service[platform]))
    area = paint_title(painter, station + SEPARATOR + service, project.day or project.date)
    bound = {mark: tr("to {station}", station=end) for end, mark in marks.items()}
    key = "     ".join(f"{mark} {text}".strip() for mark, text in bound.items())
    painter.drawText(area, _ALIGN.AlignBottom | Qt.TextFlag.TextWordWrap, key)
    rows = range(min(hours), max(hours) + 1)
    height = min(2.0 * _LARGEST_TYPE, (area.height() - 34) / len(rows))
    width = min(2.6 * _LARGEST_TYPE, (area.width() - _HOUR_COLUMN) / max(map(len, hours.values())))
    size = max(5, int(min(height * 0.6, width / 2)))
    for number, hour in enumerate(rows):
        row = QRectF(area.left(), area.top() + number * height, area.width(), height)
        painter.fillRect(row, QColor(LIGHT.paper if number % 2 else LIGHT.rule))
        set_font(painter, size, bold=True)
        painter.drawText(row.adjusted(6, 0, 0, 0), _ALIGN.AlignVCenter, f"{hour % 24:02d}")
        set_font(painter, size)
        for position, (minute, mark) in enumerate(hours.get(hour, ())):
            box = row.adjusted(_HOUR_COLUMN + position * width, 0, 0, 0)
            painter.drawText(
                box,
                _ALIGN.AlignVCenter,
                minute + mark,
            )
