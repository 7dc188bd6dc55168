"""From sheets to a draft: each sheet's layout is found and read, and the trains are sorted into days and lines."""

import re
from collections import Counter
from collections.abc import Sequence

from core.errors import InputError, column_letters
from core.formats import limits
from core.formats.reading import Notes
from core.formats.tables.blocks import whole_sheet
from core.formats.tables.call_rows import NEEDED, read_call_rows, records_by_content
from core.formats.tables.choices import SheetChoices, TableChoices
from core.formats.tables.draft import Draft, Part
from core.formats.tables.grid import read_grids
from core.formats.tables.grouping import assign_days_and_lines
from core.formats.tables.midnight import settle_clock
from core.formats.tables.sheets import Sheet
from core.formats.tables.words import COLUMNS
from core.model.clock import format_minute
from core.progress import Progress, nth_part, silent
from core.text import tr, trn

_BOARD_COLUMNS = {
    "station": COLUMNS["station"],
    "time": (*COLUMNS["departure"], "hour", "時", "时", "시", "stunde", "hora"),
}


def _refuse_board(sheet: Sheet) -> None:
    """A departure board lists each station's times on their own."""
    board = sheet.records(_BOARD_COLUMNS, ["station"], ["time"])
    if board and len(set(board.column("station"))) <= len(board.rows) / 2:
        cause = tr(
            "{file} names no trains: it lists each station's departures, and nothing says which of them are one train"
        )
        raise InputError(cause.format(file=sheet.name))


def _read_sheet(sheet: Sheet, choices: SheetChoices, draft: Draft, notes: Notes, progress: Progress) -> None:
    may_be_calls, whole = choices.trains in (None, "calls"), Part(sheet, "", choices)
    if may_be_calls and (records := sheet.records(COLUMNS, *NEEDED)):
        read_call_rows(records, whole, draft, notes, progress)
        return
    area = whole_sheet(sheet, choices)
    if may_be_calls and (records := records_by_content(area)):
        columns = {name: column_letters(records.places[name]) for name in ("train", "station")}
        notes.add(
            tr(
                "{file} was read as a row per call, with the train in column {train} and the station in column "
                "{station}",
                file=sheet.name,
                **columns,
            )
        )
        read_call_rows(records, whole, draft, notes, progress)
        return
    if may_be_calls:
        _refuse_board(sheet)
    if choices.trains == "calls" or (
        may_be_calls and sheet.records(COLUMNS, NEEDED[0], NEEDED[2]) and area.timed_columns.sum() <= 2
    ):
        raise InputError(tr("{file}: a row per call needs the columns train, station and departure", file=sheet.name))
    read_grids(area, choices, draft, notes)


def _name_trains(draft: Draft, notes: Notes) -> None:
    unnamed = [train for train in draft.trains if not train.id]
    taken = {(train.day, train.id) for train in draft.trains}
    copies: Counter[tuple[str, str]] = Counter()
    for train in unnamed:
        name = (
            f"{re.sub(r'(?<=.)[(（].*', '', train.calls[0].station).strip()} {format_minute(train.calls[0].departure)}"
        )
        copies[train.day, name] += 1 + ((train.day, name) in taken)
        train.id = name if copies[train.day, name] == 1 else f"{name}-{copies[train.day, name]}"
    if unnamed:
        notes.add(
            trn(
                "{count:,} train has no number, and is named by where and when it starts",
                "{count:,} trains have no number, and are named by where and when they start",
                len(unnamed),
            )
        )


def read_draft(
    sheets: Sequence[Sheet], choices: TableChoices, draft: Draft, notes: Notes, progress: Progress = silent
) -> None:
    """Fill the `draft`. If this fails, the draft still shows what the cells read so far were taken for."""
    for number, sheet in enumerate(sheets):
        own, before = choices.of(sheet.name, sheet.title), len(draft.trains)
        if sheet.hidden and not own.use:
            notes.add(tr("{file} is hidden, and was left out", file=sheet.name))
        elif own.use is not False:
            _read_sheet(sheet, own, draft, notes, nth_part(progress, number, len(sheets)))
            if len(draft.trains) == before:
                notes.add(tr("{file} holds no train", file=sheet.name))
    if not draft.trains:
        cause = tr(
            "{file} holds no timetable. It needs the columns train, station and departure, or a grid of stations by "
            "trains"
        )
        raise InputError("\n".join([cause.format(file=sheets[0].name), *notes.lines()]))
    limits.check_timetable(sheets[0].name, len(draft.trains), sum(len(train.calls) for train in draft.trains))
    _name_trains(draft, notes)
    for train in draft.trains:
        if len(train.calls) < 2:
            raise train.error(train.calls[0], tr("train {train} has only one call", train=train.id))
    assign_days_and_lines(draft.trains, choices.alike, notes)
    settle_clock(draft.trains, notes)
