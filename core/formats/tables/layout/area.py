"""This holds a sheet's cells as arrays, each with its kind."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.errors import column_letters
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.choices import SheetChoices
from core.model.values.clock import HOUR

NUMBER = re.compile(r"\d*[.,]\d+(?:[eE]-?\d+)?|\d{1,6}")
FAR_APART = 3 * HOUR  # no train runs this long between two stations, and few take as long in all


class Kind(IntEnum):
    """This is what a cell looks like."""

    BLANK = 0
    TEXT = 1
    TIME = 2


@dataclass(frozen=True)
class Area:
    """These are some of a sheet's cells, perhaps turned so that rows are the sheet's columns."""

    sheet: Sheet
    text: np.ndarray
    kind: Ints
    seconds: Floats  # NaN where there is no readable time
    rows: Ints  # the sheet's numbers for the rows and columns here
    columns: Ints
    turned: bool = False

    def cut(self, rows: slice | Ints) -> "Area":
        """Return an area of some of the rows."""
        return replace(
            self,
            text=self.text[rows],
            kind=self.kind[rows],
            seconds=self.seconds[rows],
            rows=self.rows[rows],
        )

    def turn(self) -> "Area":
        """Return the area with rows and columns swapped."""
        return Area(
            self.sheet,
            self.text.T,
            self.kind.T,
            self.seconds.T,
            self.columns,
            self.rows,
            not self.turned,
        )

    def position(self, row: int, column: int) -> tuple[int, int]:
        """Return a cell's row and column on the sheet."""
        here = int(self.rows[row]), int(self.columns[column])
        return here[::-1] if self.turned else here

    def pointed(self, choices: SheetChoices, row: int) -> str:
        """Return what the user has said that one of these rows holds, or empty."""
        number = int(self.rows[row])
        if self.turned:
            return choices.columns.get(column_letters(number), "")
        return choices.rows.get(number, "")

    def unmark(self, rows: Bools | Ints) -> None:
        """Record that these rows hold no times, whatever they look like."""
        self.kind[rows] = np.minimum(self.kind[rows], Kind.TEXT)
        self.seconds[rows] = np.nan

    def words(self, row: int) -> list[str]:
        """Return a row's different texts."""
        return [cell for cell in dict.fromkeys(self.text[row].tolist()) if cell]

    @cached_property
    def timed_rows(self) -> Bools:
        """Return the rows with more times than text in the columns that have times.

        A stray word among times is a fault.
        """
        times = self.kind == Kind.TIME
        among = times.sum(axis=0) * 3 > (self.kind[times.any(axis=1)] == Kind.TEXT).sum(axis=0)
        texts = (self.kind[:, among] == Kind.TEXT).sum(axis=1)
        return times.any(axis=1) & (times.sum(axis=1) * 3 > texts)

    @cached_property
    def timed_columns(self) -> Bools:
        """Return the columns with more times than text within the timed rows."""
        kinds = self.kind[self.timed_rows]
        return (kinds == Kind.TIME).sum(axis=0) * 3 > (kinds == Kind.TEXT).sum(axis=0)
