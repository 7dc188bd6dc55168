"""This reads one sheet.

Its possible layouts compete, a clear winner is taken, and otherwise the user is asked.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from msgspec import structs

from core.errors import InputError, Question, column_letters
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Records, Sheet
from core.formats.tables.choices import SheetChoices
from core.formats.tables.contest import front_runners
from core.formats.tables.draft import Draft, SheetPart
from core.formats.tables.layout.area import Area
from core.formats.tables.layout.call_columns import (
    TIME_COLUMNS,
    TRAIN_COLUMNS,
    records_by_content,
    records_by_header,
    with_day_column,
    with_pointed,
)
from core.formats.tables.layout.call_rows import read_call_rows
from core.formats.tables.layout.grid import read_grids
from core.formats.tables.layout.likeness import likeness, oddity
from core.formats.tables.layout.marking import whole_sheet
from core.formats.tables.vocabulary import section
from core.formats.tables.words import COLUMNS
from core.progress import Progress
from core.text import tr

_RAILWAY = 0.55  # the `likeness` that a reading needs if the labels did not lead to it
_CLEAR_LEAD = 0.2
_PACKED = re.compile(r"(?:\d\d?:\d\d\D.*?){2}\d\d?:\d\d")  # three times in one cell
_BOARD_COLUMNS = {
    "station": COLUMNS["station"],
    "time": (*COLUMNS["departure"], *section("columns")["hour"]),
}

Reader = Callable[[Draft, Notes], None]


@dataclass(eq=False)
class _Reading:
    """This is what one layout makes of the sheet."""

    draft: Draft = field(default_factory=Draft)
    notes: Notes = field(default_factory=Notes)
    error: InputError | None = None

    @classmethod
    def by(cls, read: Reader) -> "_Reading":
        reading = cls()
        try:
            read(reading.draft, reading.notes)
        except InputError as error:
            reading.error = error
        return reading

    @property
    def sound(self) -> bool:
        return self.error is None and not oddity(self.draft.trains)


def _refuse_board(sheet: Sheet) -> None:
    """Refuse a departure board, which lists each station's times on their own."""
    board = sheet.records(_BOARD_COLUMNS, ["station"], ["time"])
    first_rows = [cells for _, cells in sheet.rows[:200]]
    packed_rows = [cells for cells in first_rows if any(map(_PACKED.search, cells))]
    packed = 2 * len(packed_rows) > len(first_rows)
    if packed and sheet.records(COLUMNS, ["train"]):
        cause = tr(
            "{file} packs all of a train's times into one cell. Give each time a cell of its own, "
            "in a row per train"
        )
        raise InputError(cause.format(file=sheet.name))
    stations = board.column("station") if board else []
    if packed or (board and 2 * len(set(stations)) <= len(board.rows)):
        cause = tr(
            "{file} names no trains: it is a departure board, and nothing says which of its times "
            "are one train"
        )
        raise InputError(cause.format(file=sheet.name))


def _as_calls(
    records: Records,
    part: SheetPart,
    by_content: bool,
    progress: Progress,
    draft: Draft,
    notes: Notes,
) -> None:
    if by_content:
        columns = {
            name: column_letters(records.column_numbers[name]) for name in ("train", "station")
        }
        kind = tr(
            "{file} was read as a row per call, with the train in column {train} and the station "
            "in column {station}"
        )
        notes.add(kind.format(file=records.file, **columns))
    read_call_rows(with_day_column(records, notes), part, draft, notes, progress)


def _layouts(area: Area, part: SheetPart, progress: Progress) -> Iterator[Reader]:
    """Yield a reader for each layout that the labels lead to, the likeliest first."""
    choices = part.choices
    sheet = part.sheet
    if choices.trains in (None, "calls"):
        found = False
        for records in records_by_content(area):
            found = True
            yield partial(_as_calls, with_pointed(records, choices), part, True, progress)
        if found:
            return
        _refuse_board(sheet)
        is_headed_as_calls = sheet.records(COLUMNS, TRAIN_COLUMNS, TIME_COLUMNS)
        if choices.trains or (is_headed_as_calls and area.timed_columns.sum() <= 2):
            raise Question(
                tr(
                    "{file}: a row per call needs the columns train, station and departure",
                    file=sheet.name,
                )
            )
    yield partial(read_grids, area, choices)


def _by_content(part: SheetPart, notes: Notes, progress: Progress) -> _Reading:
    area = whole_sheet(part.sheet, part.choices, notes)
    choices = part.choices
    tried = []
    for read in _layouts(area, part, progress):
        tried.append(_Reading.by(read))
        if tried[-1].sound:
            return tried[-1]
    if not (choices.trains or choices.rows or choices.columns):
        ways = (structs.replace(choices, trains=way) for way in ("columns", "rows"))
        others = [_Reading.by(partial(read_grids, area, own)) for own in ways]
        scores = {reading: likeness(reading.draft.trains) for reading in others}
        best, *rivals = front_runners(scores, _CLEAR_LEAD)
        if best.sound and scores[best] >= _RAILWAY and not rivals:
            return best
    return tried[0]


def read_sheet(
    sheet: Sheet, choices: SheetChoices, draft: Draft, notes: Notes, progress: Progress
) -> None:
    """Add the sheet's trains to the draft.

    If this fails, the draft still shows what the cells were taken for.
    """
    part = SheetPart(sheet, "", choices)
    records = records_by_header(sheet, choices) if choices.trains in (None, "calls") else None
    headed = bool(records and records.rows and not any(map(_PACKED.search, records.rows[0][1])))
    if records and headed:
        reading = _Reading.by(partial(_as_calls, records, part, False, progress))
    else:
        reading = _by_content(part, notes, progress)
    draft.trains += reading.draft.trains
    draft.regions.update(reading.draft.regions)
    draft.coordinates = reading.draft.coordinates | draft.coordinates
    draft.colors = reading.draft.colors | draft.colors
    notes.extend(reading.notes)
    if reading.error:
        raise reading.error
    odd = "" if choices.trains else oddity(reading.draft.trains, headed)
    if odd:
        cause = tr(
            "{file} does not read like a railway: {oddity}. Say what its rows and columns are, or "
            "confirm its layout (--trains-in)"
        )
        raise Question(cause.format(file=sheet.name, oddity=odd))
