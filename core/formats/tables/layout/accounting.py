"""This accounts for every cell: it is corrected as the user says, and then used or reported."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from core.errors import cell_name, column_number
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.cells.values import CLOCK, is_error
from core.formats.tables.choices import SheetChoices
from core.formats.tables.draft import Draft, DraftTrain, Faults, Role
from core.model.values.clock import DAY, HOUR
from core.text import first_few, tr

_NUMBER = re.compile(r"[-+]?[\d.,]*\d(?:[eE][-+]?\d+)?")
_LONGEST_VALUE = 24  # characters; a longer text with a time in it is a remark
_RANGES_TOLD = 30
_NEAR_MIDNIGHT = HOUR


def corrected(sheet: Sheet, choices: SheetChoices) -> Sheet:
    """Return the sheet with the user's corrections, and without what they have said to ignore."""
    ignored = {
        column_number(name) for name, meaning in choices.columns.items() if meaning == "ignore"
    }
    if not (choices.cells or ignored or "ignore" in choices.rows.values()):
        return sheet
    rows = {number: list(cells) for number, cells in sheet.rows}
    for name, text in choices.cells.items():
        letters = name.rstrip("0123456789")
        cells = rows.setdefault(int(name.removeprefix(letters)), [])
        column = column_number(letters)
        cells += [""] * (column + 1 - len(cells))
        cells[column] = text.strip()
    kept = []
    for number, cells in sorted(rows.items()):
        blanked = ["" if column in ignored else cell for column, cell in enumerate(cells)]
        if any(blanked) and choices.rows.get(number) != "ignore":
            kept.append((number, blanked))
    return replace(sheet, rows=kept)


@lru_cache(maxsize=4096)
def holds_value(cell: str) -> bool:
    """Tell whether a cell holds a time, a number, an error, or a formula with no value."""
    is_time = len(cell) <= _LONGEST_VALUE and CLOCK.search(cell)
    return bool(is_time or is_error(cell) or _NUMBER.fullmatch(cell))


def _unbroken(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """Return the first and the last of each run of numbers that follow each other."""
    runs: list[tuple[int, int]] = []
    for number in sorted(numbers):
        if runs and runs[-1][1] == number - 1:
            runs[-1] = runs[-1][0], number
        else:
            runs.append((number, number))
    return runs


def _ranges(cells: list[tuple[int, int]]) -> list[str]:
    """Name cells, given by row and column, as ranges such as B2:D9.

    Cells that follow each other down a column are joined first, and then such runs side by side.
    """
    rows_of = defaultdict(list)
    for row, column in cells:
        rows_of[column].append(row)
    columns_of = defaultdict(list)
    for column, rows in rows_of.items():
        for run in _unbroken(rows):
            columns_of[run].append(column)
    found = []
    for (top, bottom), columns in sorted(columns_of.items()):
        for left, right in _unbroken(columns):
            first = cell_name(top, left)
            last = cell_name(bottom, right)
            found.append(first if first == last else f"{first}:{last}")
    return found


def report_unused(sheet: Sheet, draft: Draft, notes: Notes) -> None:
    """Note each cell that holds a value and was not taken for anything."""
    numbers = np.array([number for number, _ in sheet.rows])
    used = np.zeros((len(numbers), max(len(cells) for _, cells in sheet.rows)), bool)
    for region in draft.regions[sheet.name]:
        if region.role != Role.TITLE:
            rows = np.flatnonzero(np.isin(numbers, list(region.rows)))
            columns = [column for column in region.columns if column < used.shape[1]]
            used[rows[:, None], columns] = True
    unused = []
    for position, column in np.argwhere(~used).tolist():
        number, cells = sheet.rows[position]
        if column < len(cells) and cells[column] and holds_value(cells[column]):
            unused.append((number, column))
    draft.unused[sheet.name] = unused
    ranges = _ranges(unused)
    if ranges:
        told = first_few(ranges, _RANGES_TOLD)
        notes.add(
            tr(
                "{file}: these cells hold numbers or times that were not used: {cells}",
                file=sheet.name,
                cells=told,
            ),
            "unused",
        )


def drop_zero_times(train: DraftTrain, notes: Notes) -> None:
    """Take out the times that stand for no call.

    A spreadsheet shows the 0 that stands for no call as 00:00. It is midnight only in a train that
    runs near it.
    """
    times = [time for call in train.calls for time in (call.arrival, call.departure)]
    from_midnight = (min(time % DAY, -time % DAY) for time in times if time)
    if all(times) or min(from_midnight, default=DAY) <= _NEAR_MIDNIGHT:
        return
    for call in train.calls:
        if not any(times):
            cause = tr("train {train} has no time but 00:00", train=train.id)
            train.add_fault(call.row, call.column, cause)
        elif not (call.arrival and call.departure):
            cause = tr("“{text}” was taken for no call")
            notes.row(
                train.file,
                call.row,
                cause,
                call.column,
                text="00:00",
            )
            call.arrival = call.departure = call.arrival or call.departure
    train.calls = [call for call in train.calls if call.arrival]


def without_faulty(trains: list[DraftTrain], skip: bool, notes: Notes) -> list[DraftTrain]:
    """Return the sound trains. Raises all the faults, unless their trains are to be left out."""
    faults = []
    for train in (train for train in trains if train.faults):
        cells = {cell_name(fault.row, fault.column) for fault in train.faults}
        if skip or cells.intersection(train.part.choices.leave_out):
            notes.add(tr("{fault}; the train was left out", fault=train.faults[0]))
        else:
            faults += train.faults
    if faults:
        raise Faults(faults)
    return [train for train in trains if not train.faults]
