"""The timetable as an .xlsx workbook, and that workbook read back.

Its sheets hold the times and the walks, which may be edited. The baseline, the settings and the rest that the figures
depend on are in a hidden sheet, as a project file in Base64.
"""

import base64
import io
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from core.errors import InputError, column_letters
from core.formats.atomic import replacing
from core.formats.project.archive import project_bytes, project_from_bytes
from core.formats.reading import Notes
from core.formats.tables.cells import NumberReader
from core.formats.tables.draft import Draft, folded
from core.formats.tables.pages import PASS_FORMAT
from core.formats.tables.sheets import Sheet
from core.formats.writing import Row, escape
from core.measures.evaluation import Figures
from core.measures.headline import figures_in
from core.model.checks import check_number
from core.model.clock import DAY
from core.model.days import with_each_table
from core.model.index import Index
from core.model.project import Project
from core.model.settings import MAX_SECONDS
from core.model.sheet import service_sheet
from core.model.timetable import PASS
from core.progress import Progress, silent
from core.riders.figures import evaluate
from core.text import tr

_PROJECT = "MetroSync"  # the hidden sheet. Its first row names the sheets of figures and of walks.
_CHUNK = 30_000  # characters; a cell holds 32,767
_TITLE = 31  # characters at most
_WALK_COLUMNS = (
    "station",
    "from_line",
    "from_direction",
    "to_station",
    "to_line",
    "to_direction",
    "walk",
    "in_use",
    "number",
)


class _Book:
    def __init__(self) -> None:
        import openpyxl  # slow to import, and seldom needed
        from openpyxl.styles import Font, PatternFill

        self.book, self._titles = openpyxl.Workbook(write_only=True), {_PROJECT.casefold()}
        self._bold, self._marked = Font(bold=True), PatternFill("solid", fgColor="FFE9A8")
        self._styles: dict[tuple[bool, bool], Any] = {}

    def sheet(self, wanted: str, frozen: str, widths: Sequence[int], rest: int = 0) -> Any:
        plain, number = re.sub(r"[\\/*?:\[\]\x00-\x1f']", " ", wanted).strip() or "-", 1
        title = plain[:_TITLE]
        while title.casefold() in self._titles:
            number += 1
            title = f"{plain[: _TITLE - 5]} {number}"
        self._titles.add(title.casefold())
        sheet = self.book.create_sheet(title)
        sheet.freeze_panes, sheet.sheet_format.defaultColWidth = frozen, rest or None
        for column, width in enumerate(widths):
            sheet.column_dimensions[column_letters(column)].width = width
        return sheet

    def cell(self, sheet: Any, value: object, bold: bool = False) -> Any:
        """Text is stored as text, so that none of it can become a formula."""
        from openpyxl.cell import WriteOnlyCell

        text = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", value) if isinstance(value, str) else None
        cell = WriteOnlyCell(sheet, value if text is None else escape(text) if text.startswith("'") else text)
        if text is not None:
            cell.data_type, cell.quotePrefix = "s", text != escape(text)
        if bold:
            cell.font = self._bold
        return cell

    def time(self, sheet: Any, seconds: int, passes: bool, changed: bool) -> Any:
        from openpyxl.cell import Cell

        if (passes, changed) not in self._styles:
            model = self.cell(sheet, 0, changed)
            model.number_format = PASS_FORMAT if passes else "[h]:mm:ss"
            model.fill = self._marked if changed else copy(model.fill)
            self._styles[passes, changed] = model._style
        return Cell(sheet, 1, 1, seconds / DAY, self._styles[passes, changed])

    def table(self, title: str, rows: Iterable[Row], widths: Sequence[int]) -> str:
        sheet = self.sheet(title, "A2", widths)
        for number, row in enumerate(rows):
            sheet.append([self.cell(sheet, value, number == 0) for value in row])
        return str(sheet.title)


def _write_service(book: _Book, index: Index, service: int) -> None:
    table, network, grid = index.table, index.network, service_sheet(index, service, index.table.times)
    trains = [table.trains[train] for train in grid.trains.tolist()]
    head: list[Row] = [("line", network.lines[service // 2].name), ("direction", service % 2)]
    head += [("station", "station_id", "event", *(train.id for train in trains))]
    head += [("block", "", "", *(train.block for train in trains))] * any(train.block for train in trains)
    sheet = book.sheet(index.service_name(service), f"D{len(head) + 1}", (28, 12, 7), 11)
    for row in head:
        sheet.append([book.cell(sheet, value or None if value != 0 else 0, bold=True) for value in row])
    added = [train.id not in index.project.baseline.index for train in trains]
    for station, calls in zip(map(network.stations.__getitem__, grid.stations), grid.calls, strict=True):
        for side, event in enumerate(("arr", "dep")):
            events = 2 * calls + side
            changed = (table.times[events] != table.base[events]) | added
            columns = (
                calls.tolist(),
                table.times[events].tolist(),
                (table.flags[calls] == PASS).tolist(),
                changed.tolist(),
            )
            times = [book.time(sheet, *cell) if call >= 0 else None for call, *cell in zip(*columns, strict=True)]
            sheet.append([*(book.cell(sheet, label) for label in (station.name, station.id, event)), *times])


def _walk_rows(project: Project) -> Iterator[Row]:
    yield _WALK_COLUMNS
    network = project.network
    for number, transfer in enumerate(network.transfers, 1):
        ends = [
            (network.station(end.station).name, network.line(end.line).name, end.direction)
            for end in (transfer.source, transfer.target)
        ]
        yield *ends[0], *ends[1], project.walk(transfer), int(transfer.enabled), number


def figure_rows(before: Figures, after: Figures) -> Iterator[Row]:
    """As numbers, for a spreadsheet to work with."""
    yield tr("Figure"), tr("Baseline"), tr("Current"), tr("Change"), tr("Unit")
    for figure in figures_in(after):
        if (now := figure.value(after)) is not None:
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
    """A sheet per line and direction of the plan in view, then the figures and the walks."""
    project = replace(project, source=None, other_days=(), day_place=0, other_plans=(), plan_place=0)
    if lines is not None:
        project = with_each_table(
            project, lambda table: table.take([n for n, t in enumerate(table.trains) if t.line in lines])
        )
    if not len(project.timetable):
        raise InputError(tr("There is no train to export"))
    book, index = _Book(), Index(project)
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
        hidden = book.book.create_sheet(_PROJECT)
        hidden.sheet_state = "hidden"
        hidden.append([book.cell(hidden, title) for title in titles])
        text = base64.urlsafe_b64encode(project_bytes(project, path)).decode()
        for first in range(0, len(text), _CHUNK):
            hidden.append([book.cell(hidden, "~" + text[first : first + _CHUNK])])
    finally:
        book.book.save(content := io.BytesIO())  # which also removes the sheets' temporary files
    with replacing(path) as draft:
        draft.write_bytes(content.getvalue())


def _project_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    return next(
        (s for s in sheets if s.title == _PROJECT and len(s.rows) > 1 and s.rows[1][1][0].startswith("~")), None
    )


def timetable_sheets(sheets: Sequence[Sheet]) -> list[Sheet]:
    """All but those that an exported workbook has beside its times."""
    own = _project_sheet(sheets)
    return [sheet for sheet in sheets if not own or (sheet is not own and sheet.title not in own.rows[0][1])]


def exported_project(sheets: Sequence[Sheet], draft: Draft, notes: Notes) -> Project | None:
    """The project that a workbook was exported from, with the times and the walks that it has now.

    None if it is no such workbook, or if it has been given other trains or stations than that project has.
    """
    if (own := _project_sheet(sheets)) is None:
        return None
    try:
        project = project_from_bytes(
            base64.urlsafe_b64decode("".join(cells[0][1:] for _, cells in own.rows[1:])), own.name
        )
    except ValueError:
        project = Project()
    table, stops = project.timetable, project.network.stops
    times, listed = table.times.copy(), set()
    for train in draft.trains:
        number = table.index.get(train.id)
        calls = [(call.station_id, folded(call.station)) for call in train.calls]
        stations = (
            []
            if number is None
            else [project.network.station(stops[stop].station) for stop in table.stop[table.calls([number])].tolist()]
        )
        if number is None or number in listed or calls != [(station.id, folded(station.name)) for station in stations]:
            notes.add(
                tr(
                    "Train {train} is not as it was exported, so the workbook was read as a new timetable, without "
                    "its baseline, walks and rules",
                    train=train.id,
                )
            )
            return None
        times[table.span(number)] = [time for call in train.calls for time in (call.arrival, call.departure)]
        listed.add(number)
    project = replace(project, timetable=table.with_times(times).take(sorted(listed)))
    walks = next((sheet for sheet in sheets if sheet.title == own.rows[0][1][-1]), None)
    return _with_walks(project, walks) if walks else project


def _with_walks(project: Project, sheet: Sheet) -> Project:
    transfers = list(project.network.transfers)
    records = sheet.records(dict.fromkeys(_WALK_COLUMNS, ()), ["walk"], ["in_use"], ["number"])

    def whole(most: int, least: int = 0) -> Callable[[str], int]:
        def read(cell: str) -> int:
            check_number(tr("The value"), value := round(NumberReader([cell])(cell)), least, most)
            return value

        return read

    for row, cells in records or ():
        assert records
        place = records.read(whole(len(transfers), 1), row, cells, "number") - 1
        walk = records.read(whole(MAX_SECONDS), row, cells, "walk")
        in_use = records.read(whole(1), row, cells, "in_use")
        changed = {"walk": walk, "guessed": False} if walk != project.walk(transfers[place]) else {}
        transfers[place] = replace(transfers[place], enabled=bool(in_use), **changed)  # type: ignore[arg-type]
    return replace(project, network=replace(project.network, transfers=tuple(transfers)))
