"""This judges by its cells what each column of a list of ridership holds, and finds the header."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property
from itertools import filterfalse, pairwise

from core.errors import column_letters
from core.formats.ridership.headings import WORD, gate_in, hints
from core.formats.tables.cells.bands import band_in, bands_across, bare_hour
from core.formats.tables.cells.sheets import HEADER_WITHIN, Sheet, carried_on
from core.formats.tables.cells.values import is_blank, is_error, possible_dates
from core.formats.tables.words import day_in, is_total

Rows = list[tuple[int, list[str]]]
IsStation = Callable[[str], bool]

_NUMBER = re.compile(r"[-−]?[\d\s.,'’]*\d(?:[eE][-+]?\d+)?")
_SAMPLE = 1000  # rows, spread over the file
_MOSTLY = 0.8  # of a column's cells; the others are faults of their own rows
_LAST_HOUR = 29
_MOST_GATE_WORDS = 3  # in a cell


class Holds(Enum):
    """This is what a cell, or most cells of a column, hold."""

    STATION = auto()  # one of the network's, by a name or by a code that is not just a number
    NUMBER = auto()
    TIME = auto()  # or a band of them
    DATE = auto()
    MONTH = auto()
    DAY = auto()
    GATE = auto()  # a word for entries or exits
    TEXT = auto()


_EARLY_CLOCK = re.compile(r"0\d[0-5]\d")  # as 0730, which is no count


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, in any country's way of writing one."""
    return bool(_NUMBER.fullmatch(cell))


def _holds(cell: str, is_station: IsStation) -> Holds:
    if is_number(cell) and len(cell) < 8 and cell.count(".") < 2:
        return Holds.TIME if _EARLY_CLOCK.fullmatch(cell) else Holds.NUMBER
    if is_station(cell):
        return Holds.STATION
    if re.search(r"\d", cell):
        is_date = any(possible_dates([cell]))
        if re.fullmatch(r"(?:19|20)\d\d[-/][01]\d", cell):
            return Holds.MONTH
        has_clock = re.search(r"\d[:：h]\d\d|^\d+ ?[ap]\.?m\b", cell, re.IGNORECASE)
        if has_clock or (not is_date and (band_in(cell) or bare_hour(cell) is not None)):
            return Holds.TIME
        if is_date:
            return Holds.DATE
        return Holds.NUMBER if is_number(cell) else Holds.TEXT
    if 2 * len(day_in(cell)) > len(cell):
        return Holds.DAY
    is_short = len(cell.split()) <= _MOST_GATE_WORDS
    return Holds.GATE if is_short and gate_in(cell, WORD) else Holds.TEXT


def _is_empty(cell: str) -> bool:
    return is_blank(cell) or is_error(cell) or is_total(cell)


@dataclass(eq=False)
class Column:
    """This is one column of a list, with a sample of its cells."""

    number: int
    heading: str
    cells: list[str]  # those that hold something
    kinds: Counter[Holds]

    @property
    def name(self) -> str:
        """Return what the user knows it by."""
        letters = column_letters(self.number)
        return f"{letters} “{self.heading}”" if self.heading else letters

    @property
    def hints(self) -> Counter[str]:
        """Return how strongly its heading hints at each role."""
        return hints(self.heading)

    @cached_property
    def holds(self) -> Holds:
        """Return what most of its cells hold.

        Names count as stations, however few of them the network has.
        """
        kinds = self.kinds.copy()
        # Times may be written as 0700 and 1300.
        if kinds[Holds.TIME] and all(re.fullmatch(r"\d{4}", cell) for cell in self.cells):
            are_times = all(int(cell[2:]) < 60 for cell in self.cells)
            return Holds.TIME if are_times else Holds.NUMBER
        if kinds[Holds.STATION]:
            kinds[Holds.STATION] += kinds.pop(Holds.TEXT, 0)
        kind, count = kinds.most_common(1)[0] if kinds else (Holds.TEXT, 0)
        is_most = count >= _MOSTLY * len(self.cells)
        is_all_but_one = count == len(self.cells) - 1
        return kind if is_most or is_all_but_one else Holds.TEXT

    @property
    def station_share(self) -> float:
        """Return the share of its cells that name a station of the network."""
        return self.kinds[Holds.STATION] / max(1, len(self.cells))

    @cached_property
    def values(self) -> set[str]:
        """Return the column's different cells."""
        return set(self.cells)

    @property
    def could_be_hours(self) -> bool:
        """Tell whether its cells are whole numbers that a day's hours can be."""
        if self.holds != Holds.NUMBER:
            return False
        return all(cell.isdecimal() and int(cell) <= _LAST_HOUR for cell in self.values)


class Table:
    """This parts a sheet's list into its titles, its headings, its rows and its columns."""

    def __init__(self, sheet: Sheet, is_station: IsStation) -> None:
        self.sheet = sheet
        self.is_station = cache(is_station)
        self._kind = cache(lambda cell: _holds(cell, self.is_station))
        # A rule of dashes under the header is no row.
        top = [row for row in sheet.rows[:HEADER_WITHIN] if any(map(str.isalnum, "".join(row[1])))]
        rows = top + sheet.rows[HEADER_WITHIN:]
        first = self._first_row(rows)
        above = [cells for _, cells in rows[:first]]
        heads = self._header_rows(above)
        self.titles = [" ".join(filter(None, cells)) for cells in above[: len(above) - len(heads)]]
        self.rows: Rows = [row for row in rows[first:] if row[1] not in heads]
        self.columns = self._columns(self.rows, _headings(heads))

    def _columns(self, rows: Rows, headings: Sequence[str]) -> list[Column]:
        # An odd stride meets both gates.
        stride = (len(rows) // _SAMPLE) | 1
        sample = [cells for _, cells in rows[::stride]]
        width = max(len(headings), *map(len, sample), 0)
        columns = []
        for number in range(width):
            own_cells = [cells[number] for cells in sample if number < len(cells)]
            counts = Counter(own_cells)
            empty = set(filter(_is_empty, filterfalse(str.isdecimal, counts)))
            kinds: Counter[Holds] = Counter()
            for cell in counts.keys() - empty:
                kinds[self._kind(cell)] += counts[cell]
            filled = [cell for cell in own_cells if cell not in empty]
            heading = headings[number] if number < len(headings) else ""
            columns.append(Column(number, heading, filled, kinds))
        return columns

    def _first_row(self, rows: Rows) -> int:
        """Return the position of the first row whose cells hold what those of the later rows do."""
        later = rows[min(len(rows) // 2, HEADER_WITHIN) :][: 2 * HEADER_WITHIN]
        widest = max((sum(map(bool, cells)) for _, cells in later), default=0)

        def is_full_and_has_figures(cells: list[str]) -> bool:
            filled = [cell for cell in cells if cell]
            return 2 * len(filled) > widest and bool(re.search(r"\d", "".join(filled)))

        with_figures = [(row, cells) for row, cells in later if is_full_and_has_figures(cells)]
        typed = [
            column
            for column in self._columns(with_figures, ())
            if column.cells and column.holds != Holds.TEXT
        ]
        for position, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
            if self._is_like(cells, typed):
                return position
        return 0

    def _is_like(self, cells: list[str], typed: list[Column]) -> bool:
        """Tell whether a row's cells hold what the `typed` columns do, so that it is no header."""
        filled = [(column, cells[column.number]) for column in typed if column.number < len(cells)]
        filled = [(column, cell) for column, cell in filled if not _is_empty(cell)]
        figures = (Holds.NUMBER, Holds.TIME)
        agreeing = []
        for column, cell in filled:
            kind = self._kind(cell)
            if kind == column.holds or (kind in figures and column.holds == Holds.TIME):
                agreeing.append(column)
        if self._reads_as_hours(cells, typed):
            of_numbers = {column.number for column in typed if column.holds == Holds.NUMBER}
            return of_numbers.isdisjoint(bands_across(cells))
        unknown_names = sum(
            column.holds == Holds.STATION and column not in agreeing for column, _ in filled
        )
        disagreeing = len(filled) - len(agreeing) - unknown_names
        enough = min(2, len(typed) - unknown_names)
        return len(agreeing) >= enough and len(agreeing) > disagreeing

    def _reads_as_hours(self, cells: list[str], typed: list[Column]) -> bool:
        """Tell whether a row may head the columns with evenly spaced hours."""
        labels = [cell for cell in cells if cell and not is_number(cell)]
        if any(self._kind(cell) == Holds.STATION for cell in labels):
            return False
        strengths = [strength for cell in labels for strength in hints(cell).values()]
        is_headed = max(strengths, default=0) > WORD or not cells[0]
        knows_stations = any(column.station_share > _MOSTLY for column in typed)
        bands = bands_across(cells)
        fewest = 2 if is_headed else 3
        if len(bands) < fewest or not (is_headed or knows_stations):
            return False
        starts = [start for start, _ in sorted(set(bands.values()))]
        return len({later - earlier for earlier, later in pairwise(starts)}) == 1

    def _header_rows(self, above: list[list[str]]) -> list[list[str]]:
        """Return the last row above the list, and the one above it if that heads column groups."""
        if not above or sum(map(bool, above[-1])) < 2:
            return []
        upper = [cell for cell in above[-2][1:] if cell] if len(above) > 1 else []
        headings = [cell for cell in above[-1] if cell]
        repeats = len(set(headings)) < len(headings) or len(bands_across(above[-1])) > 1
        has_meaning = any(
            self._kind(cell) not in (Holds.TEXT, Holds.DATE, Holds.MONTH) for cell in upper
        )
        return above[-2:] if upper and repeats and has_meaning else above[-1:]

    def heads_a_station(self, column: Column) -> str:
        """Return the station that a column's heading names, with or without a word for a gate."""
        words = column.heading.split()
        names = (
            column.heading,
            *(
                " ".join(part)
                for part, rest in ((words[:-1], words[-1:]), (words[1:], words[:1]))
                if gate_in(" ".join(rest))
            ),
        )
        return next((name for name in names if name and self.is_station(name)), "")


def _headings(rows: list[list[str]]) -> list[str]:
    """Return each column's heading, from one row or two.

    A cell of the upper row also heads the columns to its right, as far as the next one.
    """
    if len(rows) < 2:
        return rows[0] if rows else []
    upper = carried_on((*rows[0], *[""] * len(rows[1])))
    return [
        " ".join(dict.fromkeys(filter(None, both))) for both in zip(upper, rows[1], strict=False)
    ]
