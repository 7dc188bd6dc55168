"""Tells the sheets of a workbook that hold no timetable: notes, fares, lists of stops or opening
hours.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.choices import SheetChoices
from core.formats.tables.layout.area import CLOCK, NUMBER, Kind
from core.formats.tables.layout.call_columns import NEEDED
from core.formats.tables.layout.marking import whole_sheet
from core.formats.tables.words import COLUMNS
from core.model.values.clock import DAY

_LOOKED_AT = 120  # rows; a timetable has begun by then
# Seconds from one time to the next beside or below it, on nearly all of a metro.
_LONGEST_STEP = 1800
# With so many written as clock times, a sheet is a timetable, however odd, and is asked about.
_MANY_TIMES = 24


def _clock_cells(sheet: Sheet) -> int:
    return sum(bool(CLOCK.search(cell)) for _, cells in sheet.rows for cell in cells)


def _has_runs(sheet: Sheet) -> bool:
    """Whether most times follow each other as a train's do, down the columns or along the rows."""
    area = whole_sheet(sheet, SheetChoices(header_rows=0, header_columns=0), Notes())
    for side in (area, area.turn()):
        lanes = (
            seconds[(kinds == Kind.TIME) & ~np.isnan(seconds)]
            for seconds, kinds in zip(side.seconds, side.kind, strict=True)
        )
        steps = np.abs(np.concatenate([np.diff(lane) for lane in lanes])) % (DAY // 2)
        if len(steps) and np.mean(np.minimum(steps, DAY // 2 - steps) <= _LONGEST_STEP) >= 0.5:
            return True
    return False


def asides(sheets: Sequence[Sheet]) -> set[str]:
    """Return the names of the sheets that hold no timetable, as long as another one does."""
    if len(sheets) < 2:
        return set()
    tops = [replace(sheet, rows=sheet.rows[:_LOOKED_AT]) for sheet in sheets]
    clocks = [_clock_cells(top) for top in tops]
    found = set()
    for top, count in zip(tops, clocks, strict=True):
        is_headed = count >= _MANY_TIMES or top.records(COLUMNS, *NEEDED)
        # Where one sheet writes its times with colons, the plain numbers of another are prices or
        # coordinates.
        is_other_numbers = (
            not count and max(clocks) >= _MANY_TIMES and not _looks_alike(top, tops, clocks)
        )
        if not is_headed and (is_other_numbers or not _has_runs(top)):
            found.add(top.name)
    return found if len(found) < len(sheets) else set()


def _looks_alike(sheet: Sheet, sheets: Sequence[Sheet], clocks: Sequence[int]) -> bool:
    """Whether a sheet of plain numbers is full of them, and has many of the labels of one with
    clock times.
    """
    labels = {cell for _, cells in sheet.rows for cell in cells if any(map(str.isalpha, cell))}
    timetables = (other for other, count in zip(sheets, clocks, strict=True) if count)
    known = {cell for other in timetables for _, cells in other.rows for cell in cells}
    numbers = sum(bool(NUMBER.fullmatch(cell)) for _, cells in sheet.rows for cell in cells)
    return numbers >= _MANY_TIMES and (
        2 * len(labels & known) >= len(labels) or numbers > 4 * _MANY_TIMES
    )
