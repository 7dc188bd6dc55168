"""This tells which of a sheet's cells are times."""

import re
from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.errors import InputError
from core.formats import limits
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.cells.values import CLOCK, TimeReader, is_blank, is_error, without_letters
from core.formats.tables.choices import SheetChoices
from core.formats.tables.layout.area import NUMBER, Area, Kind
from core.formats.tables.layout.call_times import without_pass
from core.formats.tables.layout.margins import unmark_numbers, unmark_strays
from core.formats.tables.words import kind_of_heading
from core.model.values.clock import DAY, HOUR, format_time
from core.text import tr

_DAY_FRACTION = re.compile(r"[01][.,](\d+)")
_LONG_FRACTION = 5  # decimals, which no distance or footnote has


def _is_clock_with_few_letters(cell: str) -> bool:
    """Tell a time, perhaps with a mark such as "p.m.", from a remark that has a time in it."""
    return bool(CLOCK.search(cell)) and len(re.findall(r"[^\W\d]", cell)) <= 4


def _kind(cell: str, is_time: bool) -> Kind:
    if is_time or is_error(cell):
        return Kind.TIME
    return Kind.BLANK if is_blank(cell) or cell == "0" else Kind.TEXT


def _kinds(cells: list[str], counts: Ints) -> tuple[list[Kind], TimeReader]:
    """Return the kind of each cell, and a reader for those that are times.

    Plain numbers are times only on a sheet that has hardly any written with a colon.
    """
    plain = [without_letters(without_pass(cell)) for cell in cells]
    clocks = np.array([_is_clock_with_few_letters(cell) for cell in plain])
    numbers = np.array([bool(NUMBER.fullmatch(cell)) for cell in plain])
    timed = clocks | numbers if 10 * counts[clocks].sum() < counts[numbers].sum() else clocks
    kinds = [_kind(cell, is_time) for cell, is_time in zip(cells, timed, strict=True)]
    return kinds, TimeReader(cell for cell, time in zip(plain, timed, strict=True) if time)


def _seconds(clock: TimeReader, cell: str) -> float:
    try:
        return float(clock(without_letters(without_pass(cell))) or 0)
    except InputError:
        return np.nan


def _marked(sheet: Sheet, notes: Notes) -> Area:
    """Return a sheet's cells, marked by what each holds, wherever it stands."""
    width = max(len(cells) for _, cells in sheet.rows)
    limits.check_cells(sheet.name, width * len(sheet.rows))
    codes = np.zeros((len(sheet.rows), width), np.int32)
    numbers = {"": 0}
    for coded, (_, cells) in zip(codes, sheet.rows, strict=True):
        coded[: len(cells)] = [numbers.setdefault(cell, len(numbers)) for cell in cells]
    kinds, clock = _kinds(list(numbers), np.bincount(codes.ravel(), minlength=len(numbers)))
    seconds = [
        _seconds(clock, cell) if kind == Kind.TIME else np.nan
        for cell, kind in zip(numbers, kinds, strict=True)
    ]
    rows = np.array([number for number, _ in sheet.rows])
    area = Area(
        sheet,
        text=np.array(list(numbers), object)[codes],
        kind=np.array(kinds, np.int8)[codes],
        seconds=np.array(seconds)[codes],
        rows=rows,
        columns=np.arange(width),
    )
    texts = [cell for cell, kind in zip(numbers, kinds, strict=True) if kind == Kind.TEXT]
    if any(map(_DAY_FRACTION.fullmatch, texts)):
        _restore_formats(area, notes)
    if numbers.keys() & {"d", "D"}:
        _spell_out_sides(area.text)
        _spell_out_sides(area.text.T)
    return area


def _unmark_headings(area: Area) -> None:
    """Unmark numbers that head the times, such as 905 beside "station", and look like times."""
    for row, (_, cells) in enumerate(area.sheet.rows):
        filled = filter(None, cells)
        label = next(filled, "")
        beside = next(filled, "")
        if kind_of_heading(label) in ("", "arrival", "departure"):
            continue
        if kind_of_heading(beside) == "station_id" or not any(map(CLOCK.match, cells)):
            area.unmark(np.array([row]))


def whole_sheet(sheet: Sheet, choices: SheetChoices, notes: Notes) -> Area:
    """Return a whole sheet as an area, with each cell's kind."""
    area = _marked(sheet, notes)
    area.unmark(area.rows <= (choices.header_rows or 0))
    area.turn().unmark(area.columns < (choices.header_columns or 0))
    _unmark_headings(area)
    for side in (area, area.turn()):
        labels = [
            row
            for row in range(len(side.rows))
            if side.pointed(choices, row) in ("station", "train", "day")
        ]
        side.unmark(np.array(labels, int))
        unmark_strays(side)
    if choices.header_columns is None:
        unmark_numbers(area.turn())
    if choices.header_rows is None:
        unmark_numbers(area)
    return replace(area)  # a copy has nothing cached from before the unmarking


def _spell_out_sides(text: np.ndarray) -> None:
    """Write out A and D where they mark arrivals and departures.

    They do in a row that has little else, and never two arrivals running.
    """
    for cells in text:
        marks = np.flatnonzero(np.isin(cells, ["a", "d", "A", "D"]))
        letters = "".join(cells[marks]).lower()
        if len(marks) >= max(3, 0.8 * np.count_nonzero(cells)) and "aa" not in letters:
            cells[marks] = ["arr" if letter == "a" else "dep" for letter in letters]


def _restore_formats(area: Area, notes: Notes) -> None:
    """Read again the times that have lost their format, and show as fractions of a day.

    A short one counts only beside a time near it.
    """
    for _ in range(2):  # the second time for short ones beside those that were restored
        for row, column in np.argwhere(area.kind == Kind.TEXT).tolist():
            found = _DAY_FRACTION.fullmatch(area.text[row, column])
            if not found:
                continue
            exact = float(found[0].replace(",", ".")) * DAY
            around = area.seconds[max(0, row - 1) : row + 2, max(0, column - 1) : column + 2]
            is_whole_second = abs(exact - round(exact)) < 0.5
            is_long = len(found[1]) >= _LONG_FRACTION
            is_near_a_time = (np.abs(around - exact) < HOUR / 2).any()
            if is_whole_second and (is_long or is_near_a_time):
                area.text[row, column] = format_time(round(exact))
                area.kind[row, column] = Kind.TIME
                area.seconds[row, column] = round(exact)
                kind = tr("the cell has lost its time format, and was read as {time}")
                notes.row(
                    area.sheet.name, int(area.rows[row]), kind, column, time=area.text[row, column]
                )
