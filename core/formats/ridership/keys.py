"""This finds from repeated rows which columns tell rows apart, and which describe a station."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from core.formats.ridership.evidence import Column, Table
from core.formats.tables.cells.values import is_counter

_ROWS = 4000  # about so many are looked at
_FEWEST_REPEATS = 4  # from which it is no chance that a column has one value for each station
_MANY_REPEAT = 0.2  # of the rows; fewer are slips, or a band that was counted in two parts
_MOST_PARTS = 31  # values of a column that parts the rows, as a month's days do


class Keys:
    """This judges which columns tell a list's rows apart.

    It looks at all the rows of some stations, so that it sees repeats however far apart they are.
    """

    MOST_BANDS = 300  # a day of five-minute bands; more different times are those of single riders

    def __init__(self, table: Table, stations: Sequence[Column]) -> None:
        self._table = table
        self._stations = stations

    @cached_property
    def _rows(self) -> list[list[str]]:
        rows = [cells for _, cells in self._table.rows if len(cells) > 1]
        for column in self._stations:
            if len(rows) > _ROWS:
                names = list(dict.fromkeys(column.cells))
                enough = max(2, len(names) * _ROWS // len(rows))
                wanted = set(names[:enough])
                rows = [
                    cells
                    for cells in rows
                    if column.number < len(cells) and cells[column.number] in wanted
                ]
        width = len(self._table.columns)
        return [cells + [""] * (width - len(cells)) for cells in rows]

    @property
    def is_large(self) -> bool:
        """Tell whether there are enough rows for a pattern in them to mean something."""
        return len(self._table.rows) > 2 * _FEWEST_REPEATS

    def _distinct(self, columns: Iterable[Column]) -> int:
        numbers = [column.number for column in (*self._stations, *columns)]
        keys = {tuple(cells[number] for number in numbers) for cells in self._rows}
        return len(keys)

    def repeats(self, *columns: Column) -> int:
        """Count the rows that repeat an earlier one's stations, and its cells in these columns."""
        return len(self._rows) - self._distinct(columns)

    def decides(self, column: Column) -> bool:
        """Tell whether the stations recur, and always with the same cell in a column."""
        return self.repeats() >= _FEWEST_REPEATS and self.repeats(column) == self.repeats()

    def is_counter(self, column: Column) -> bool:
        """Tell whether a column only numbers the rows."""
        top = [
            cells[column.number]
            for _, cells in self._table.rows[:_ROWS]
            if len(cells) > max(1, column.number)
        ]
        return len(top) > _FEWEST_REPEATS and is_counter(top)

    def parting(self, labels: Sequence[Column], others: Iterable[Column]) -> list[Column]:
        """List the `others` that tell apart rows of the same stations and `labels`, best first."""
        found: list[Column] = []
        few_valued = [
            column
            for column in others
            if 1 < len(column.values) <= _MOST_PARTS and not self.is_counter(column)
        ]
        while few_valued:
            repeats = self.repeats(*labels, *found)
            if repeats <= _MANY_REPEAT * len(self._rows):
                break
            best = min(
                few_valued,
                key=lambda column: (self.repeats(*labels, *found, column), len(column.values)),
            )
            if self.repeats(*labels, *found, best) == repeats:
                break
            found.append(best)
            few_valued.remove(best)
        return found
