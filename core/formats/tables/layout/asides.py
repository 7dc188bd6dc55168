"""This tells the sheets that hold no timetable, such as notes, fares or lists of stops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.cells.values import count_clocks
from core.formats.tables.choices import SheetChoices
from core.formats.tables.layout.area import NUMBER, Kind
from core.formats.tables.layout.call_columns import NEEDED
from core.formats.tables.layout.marking import whole_sheet
from core.formats.tables.words import COLUMNS
from core.model.values.clock import DAY

_LOOKED_AT = 120  # rows; a timetable has begun by then
# On nearly all of a metro, a time is within these seconds of the next beside or below it.
_LONGEST_STEP = 1800
# With so many written as clock times, a sheet is a timetable, however odd, and is asked about.
_MANY_TIMES = 24


def _clock_cells(sheet: Sheet) -> int:
    return sum(count_clocks(cells) for _, cells in sheet.rows)


def _has_runs(sheet: Sheet) -> bool:
    """Tell whether most times follow each other as a train's do, down or across the sheet."""
    area = whole_sheet(sheet, SheetChoices(header_rows=0, header_columns=0), Notes())
    for side in (area, area.turn()):
        lanes = (
            seconds[(kinds == Kind.TIME) & ~np.isnan(seconds)]
            for seconds, kinds in zip(side.seconds, side.kind, strict=True)
        )
        differences = np.concatenate([np.diff(lane) for lane in lanes])
        steps = np.abs(differences) % (DAY // 2)
        is_short = np.minimum(steps, DAY // 2 - steps) <= _LONGEST_STEP
        if len(steps) and is_short.mean() >= 0.5:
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
    """Tell whether a sheet is full of plain numbers, under the labels of one with clock times."""
    labels = {cell for _, cells in sheet.rows for cell in cells if any(map(str.isalpha, cell))}
    timetables = (other for other, count in zip(sheets, clocks, strict=True) if count)
    known = {cell for other in timetables for _, cells in other.rows for cell in cells}
    numbers = len([cell for _, cells in sheet.rows for cell in cells if NUMBER.fullmatch(cell)])
    shares_labels = 2 * len(labels & known) >= len(labels)
    return numbers >= _MANY_TIMES and (shares_labels or numbers > 4 * _MANY_TIMES)
