"""This writes the timetable as an .xlsx workbook.

Its sheets hold the times and the walks, which may be edited. The baseline, the settings and the
rest that the figures depend on are in a hidden sheet, as a project file in Base64: the standard
kind, as spreadsheets alter a text with `_x…_` in it.
"""

import base64
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import Any

import numpy as np

from core.arrays import Ints
from core.errors import InputError, column_letters
from core.formats.atomic import replacing
from core.formats.project.archive import project_bytes
from core.formats.tables.cells.pages import PASS_FORMAT
from core.formats.workbook.layout import CHUNK_MARK, PROJECT_SHEET, WALK_COLUMNS, cell_text
from core.formats.workbook.time_cells import time_cells, with_time_cells
from core.formats.writing import Row, escape
from core.measures.figures.headline import figures_in
from core.measures.figures.values import Figures
from core.model.lookups.index import Index
from core.model.lookups.service_grid import service_grid
from core.model.values.days import alone, with_each_table
from core.model.values.events import event_of
from core.model.values.project import Project
from core.model.values.service_numbers import direction_of
from core.model.values.timetable import PASS, Train
from core.progress import Progress, silent
from core.riders.figures import evaluate
from core.text import tr

_CHUNK = 30_000  # characters; a cell holds 32,767
_LABEL_COLUMNS = 3  # the station, its id and the event
_TITLE = 31  # UTF-16 units at most
# With the labels, these fill the 256 columns that are left of a sheet when it is saved as .xls.
_TRAINS_ON_A_SHEET = 253
_ESCAPE = re.compile(r"_(?=[xX][0-9a-fA-F]{1,4}_)")  # spreadsheets would decode these
_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]'\U00010000-\U0010ffff]")


class _Book:
    """This is a workbook that is being written, with safe titles and cells."""

    def __init__(self) -> None:
        import openpyxl  # slow to import, and seldom needed
        from openpyxl.styles import Font, PatternFill

        self.book = openpyxl.Workbook(write_only=True)
        self._titles = {PROJECT_SHEET.casefold(), "history"}
        self._bold = Font(bold=True)
        self._marked = PatternFill("solid", fgColor="FFE9A8")
        # Each is a sheet, and the XML of the times in each of its rows.
        self.times: list[tuple[Any, list[str]]] = []

    def sheet(self, wanted: str, frozen: str, widths: Sequence[int], rest: int = 0) -> Any:
        plain = _ESCAPE.sub(" ", cell_text(wanted))
        plain = _NOT_IN_A_TITLE.sub(" ", plain).strip() or "-"
        number = 1
        title = plain[:_TITLE].strip()
        while title.casefold() in self._titles:
            number += 1
            title = f"{plain[: _TITLE - 5]} {number}"
        self._titles.add(title.casefold())
        sheet = self.book.create_sheet(title)
        sheet.freeze_panes = frozen
        sheet.sheet_format.defaultColWidth = rest or None
        for column, width in enumerate(widths):
            sheet.column_dimensions[column_letters(column)].width = width
        return sheet

    def cell(self, sheet: Any, value: object, bold: bool = False) -> Any:
        """Return a cell for a value.

        Text is stored as text, so that none of it can become a formula.
        """
        from openpyxl.cell import WriteOnlyCell

        text = _ESCAPE.sub("_x005F_", cell_text(value)) if isinstance(value, str) else None
        if text is not None:
            value = escape(text) if text.startswith("'") else text
        cell = WriteOnlyCell(sheet, value)
        if text is not None:
            cell.data_type = "s"
            cell.quotePrefix = text != escape(text)
        if bold:
            cell.font = self._bold
        return cell

    def time_style(self, sheet: Any, passes: bool, changed: bool) -> int:
        model = self.cell(sheet, 0, changed)
        model.number_format = PASS_FORMAT if passes else "[h]:mm:ss"
        model.fill = self._marked if changed else copy(model.fill)
        return int(model.style_id)

    def table(self, title: str, rows: Iterable[Row], widths: Sequence[int]) -> str:
        sheet = self.sheet(title, "A2", widths)
        for number, row in enumerate(rows):
            sheet.append([self.cell(sheet, value, number == 0) for value in row])
        return str(sheet.title)


def _write_service(book: _Book, index: Index, service: int) -> None:
    grid = service_grid(index, service, index.table.times)
    for first in range(0, len(grid.trains), _TRAINS_ON_A_SHEET):
        columns = slice(first, first + _TRAINS_ON_A_SHEET)
        trains = grid.trains[columns]
        _write_sheet(book, index, service, trains, grid.stations, grid.calls[:, columns])


def _head(line: str, direction: int, trains: list[Train]) -> list[Row]:
    head: list[Row] = [("line", line), ("direction", direction)]
    head.append(("station", "station_id", "event", *(train.id for train in trains)))
    if any(train.block for train in trains):
        head.append(("block", "", "", *(train.block for train in trains)))
    return head


def _write_sheet(
    book: _Book, index: Index, service: int, numbers: Ints, stations: Iterable[int], grid: Ints
) -> None:
    table = index.table
    network = index.network
    trains = [table.trains[train] for train in numbers.tolist()]
    head = _head(network.service_line(service).name, direction_of(service), trains)
    sheet = book.sheet(index.service_name(service), f"D{len(head) + 1}", (28, 12, 7), 11)
    for row in head:
        values = (None if value == "" else value for value in row)
        sheet.append([book.cell(sheet, value, bold=True) for value in values])
    added = [train.id not in index.project.baseline.index for train in trains]
    styles = np.array(
        [
            [book.time_style(sheet, passes, changed) for changed in (False, True)]
            for passes in (False, True)
        ]
    )
    letters = [column_letters(_LABEL_COLUMNS + column) for column in range(len(trains))]
    rows = [""] * len(head)
    book.times.append((sheet, rows))
    for station, calls in zip(map(network.stations.__getitem__, stations), grid, strict=True):
        for side, event in enumerate(("arr", "dep")):
            events = event_of(calls, side)
            changed = (table.times[events] != index.project.baseline_times[events]) | added
            style = styles[(table.flags[calls] == PASS).astype(int), changed.astype(int)]
            cells = np.column_stack((np.arange(len(calls)), table.times[events], style))[calls >= 0]
            rows.append(time_cells(len(rows) + 1, cells.tolist(), letters))
            sheet.append([book.cell(sheet, label) for label in (station.name, station.id, event)])


def _walk_rows(project: Project) -> Iterator[Row]:
    yield WALK_COLUMNS
    network = project.network
    for number, transfer in enumerate(network.transfers, 1):
        source, target = [
            (network.station(end.station).name, network.line(end.line).name, end.direction)
            for end in (transfer.source, transfer.target)
        ]
        yield *source, *target, project.walk(transfer), int(transfer.enabled), number


def figure_rows(before: Figures, after: Figures) -> Iterator[Row]:
    """Yield the figures before and after as numbers, for a spreadsheet to work with."""
    yield tr("Figure"), tr("Baseline"), tr("Current"), tr("Change"), tr("Unit")
    for figure in figures_in(after):
        now = figure.value(after)
        if now is not None:
            old = figure.value(before)
            yield (
                figure.name,
                old and round(old, figure.digits),
                round(now, figure.digits),
                figure.change(before, after),
                figure.unit.strip(),
            )


def export_workbook(
    project: Project, path: Path, lines: Collection[str] | None = None, progress: Progress = silent
) -> None:
    """Write the plan in view with a sheet per line and direction, then figures and walks."""
    project = alone(project).changed(source=None)
    if lines is not None:
        project = with_each_table(project, lambda table: table.of_lines(lines))
    if not len(project.timetable):
        raise InputError(tr("There is no train to export"))
    # The sheets go through temporary files, so a full disk can fail any step.
    with replacing(path) as temporary:
        temporary.write_bytes(_workbook(project, path, progress))


def _workbook(project: Project, path: Path, progress: Progress) -> bytes:
    book = _Book()
    index = Index(project)
    figures = figure_rows(evaluate(project.as_baseline()), evaluate(project))
    services = np.unique(index.train_service).tolist()
    try:
        for number, service in enumerate(services):
            progress(number / len(services))
            _write_service(book, index, service)
        titles = (
            book.table(tr("Figures"), figures, (28, 14, 14, 14, 10)),
            book.table(tr("Walks"), _walk_rows(project), (24, 16, 14) * 2),
        )
        hidden = book.book.create_sheet(PROJECT_SHEET)
        hidden.sheet_state = "hidden"
        hidden.append([book.cell(hidden, title) for title in titles])
        text = base64.b64encode(project_bytes(project, path)).decode()
        for first in range(0, len(text), _CHUNK):
            hidden.append([CHUNK_MARK + text[first : first + _CHUNK]])
    finally:
        content = io.BytesIO()
        book.book.save(content)  # which also removes the sheets' temporary files
    by_path = {sheet.path.lstrip("/"): rows for sheet, rows in book.times}
    return with_time_cells(content.getvalue(), by_path)
