"""This reads the cells in which a train's times stand.

A blemish gets a note, and a true fault is kept with its train.
"""

import re
from collections.abc import Iterable

from core.errors import InputError
from core.formats.reading import Notes
from core.formats.tables.cells.values import TimeReader, is_blank, is_error, without_letters
from core.formats.tables.draft import DraftTrain
from core.text import tr


def without_pass(cell: str) -> str:
    """Return a time without its mark for passing."""
    return cell.removesuffix("pass").strip() or cell


class CallTimes:
    """This reads the time cells of one sheet.

    It sees all the `times` first, as a `TimeReader` does.
    """

    def __init__(self, times: Iterable[str], notes: Notes) -> None:
        distinct = {without_letters(without_pass(cell)) for cell in set(times)}
        self.clock = TimeReader(distinct, by_date=True)
        self._notes = notes
        with_colon = [cell for cell in distinct if ":" in cell]
        self._punctuated = 2 * len(with_colon) > len(distinct)
        self._plain: dict[str, int | None] = {}  # the cells that needed no note

    def read(self, cell: str, train: DraftTrain, row: int, column: int) -> int | None:
        """Return a cell's time in seconds, or None if it gives none."""
        if cell in self._plain:
            return self._plain[cell]
        written = without_pass(cell)
        time = without_letters(written)
        note = ""
        if time != written:
            note = tr("the letters in “{text}” were taken for a footnote")
        elif cell == "0" and self._punctuated:
            time = ""
            note = tr("“{text}” was taken for no call")
        elif not (is_blank(cell) or is_error(cell) or re.search(r"\d", cell)):
            time = ""
            note = tr("“{text}” is no time, and was passed over")
        try:
            seconds = self.clock(time)
        except InputError as error:
            cause = tr("train {train}: {cause}", train=train.id, cause=error)
            train.add_fault(row, column, cause if train.id else str(error))
            return None
        if note:
            self._notes.row(train.file, row, note, column, text=cell[:40])
        else:
            self._plain[cell] = seconds
        return seconds
