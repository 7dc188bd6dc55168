"""This holds a GTFS file as columns of codes, so each distinct value is held and parsed once."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, count, islice, zip_longest
from typing import IO, NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.errors import InputError, row_error
from core.formats import limits
from core.text import tr

_BLOCK = 1 << 15  # characters; few enough that their cells stay in the processor's cache
# A column holds codes, and not measures, if its name ends in one of these.
_CODED = (
    "_type",
    "_mode",
    "_date",
    "day",
    "direction_id",
    "is_bidirectional",
)
_CHUNK = 500  # rows; few enough that the garbage collector is not woken


def number_in(cell: str, otherwise: float = np.nan) -> float:
    """Return the number that a cell holds, or `otherwise` if it holds none."""
    try:
        return float(cell)
    except ValueError:
        return otherwise


class Column(NamedTuple):
    """This holds a column as its distinct values, and for each row the position of its value."""

    codes: Ints
    values: list[str]

    def mapped(self, number: Callable[[str], float], dtype: type = np.int32) -> Ints:
        """Return, per row, the `number` that its value stands for."""
        return np.array([number(value) for value in self.values], dtype)[self.codes]

    def numbers(self) -> Floats:
        """Return each row's value as a number, which is NaN where it is none."""
        return np.array([number_in(value) for value in self.values], float)[self.codes]

    def filled(self) -> Bools:
        """Mark the rows that have a value."""
        return np.array([bool(value) for value in self.values], bool)[self.codes]

    def at(self, row: int) -> str:
        """Return the value in a row."""
        return self.values[self.codes[row]]


class FeedTable:
    """This holds the useful columns of one file. A missing file is a table with no rows."""

    def __init__(
        self, file: str, columns: dict[str, Column] | None = None, numbers: Ints | None = None
    ) -> None:
        self.file = file
        self.columns = columns or {}
        # This is each row's number in the file.
        self.numbers: Ints = np.zeros(0, np.int32) if numbers is None else numbers

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, name: str) -> Column:
        """Return a column. One that the file lacks is all blank."""
        return self.columns.get(name) or Column(np.zeros(len(self), np.int8), [""])

    def rows(self, *names: str) -> Iterator[tuple[int, tuple[str, ...]]]:
        """Return each row's number in the file, and its values in these columns."""
        columns = (
            [column.values[code] for code in column.codes.tolist()]
            for column in map(self.__getitem__, names)
        )
        return zip(self.numbers.tolist(), zip(*columns, strict=True), strict=True)


def _too_long(file: str) -> InputError:
    return InputError(
        tr("{file} has a row of more than {limit:,} characters", file=file, limit=limits.MAX_LINE)
    )


def _blocks(text: IO[str], file: str) -> Iterator[str]:
    """Yield the text in blocks of whole lines.

    An endless line is refused before it fills the memory.
    """
    while block := text.read(_BLOCK):
        rest = text.readline(limits.MAX_LINE)
        if len(rest) == limits.MAX_LINE:
            raise _too_long(file)
        yield block + rest


def _batches(
    blocks: Iterator[str], delimiter: str, width: int
) -> Iterator[Sequence[Sequence[str]]]:
    """Yield some rows at a time, by column.

    Plain text is simply split, up to the first block that takes a CSV parser.
    """
    for block in blocks:
        plain = block.replace("\r\n", "\n")
        cells = plain.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)[:-1]
        lines = plain.count("\n")
        even = (
            plain.endswith("\n")
            and len(cells) == lines * (width + 1)
            and cells[width :: width + 1] == ["\n"] * lines
        )
        if even and '"' not in plain and "\r" not in plain:
            yield [cells[column :: width + 1] for column in range(width)]
            continue
        rest = chain.from_iterable(io.StringIO(each, newline="") for each in chain([block], blocks))
        rows = csv.reader(rest, delimiter=delimiter, skipinitialspace=True)
        while chunk := list(islice(rows, _CHUNK)):
            columns = list(islice(zip_longest(*chunk, fillvalue=""), width))
            blank = [""] * len(chunk)  # for the columns that no row of these reaches
            yield columns + [blank] * width


def _tidied(column: str, values: Iterable[str]) -> list[str]:
    """Return cells without spaces around them, and codes without a decimal point.

    A data-frame library writes the code 2 as 2.0 in a column that has blanks.
    """
    ending = ".0" if column.endswith(_CODED) else ""
    return [value.strip().removesuffix(ending) for value in values]


def read_table(
    text: IO[str],
    file: str,
    needed: Sequence[str],
    optional: Sequence[str],
    tick: Callable[[], None],
) -> FeedTable:
    """Read the `needed` and `optional` columns. `tick` is called now and then, and may cancel."""
    done = 0
    first = ""
    while not first.strip():
        first = text.readline(limits.MAX_LINE)
        if not first:
            return FeedTable(file)
        done += 1
        limits.check_rows(file, done, limits.MAX_SHEET_ROWS)
    if len(first) == limits.MAX_LINE:
        raise _too_long(file)
    delimiter = max(",;\t", key=first.count)
    first_row = done + 1
    try:
        titles = next(
            csv.reader([first.lstrip("\ufeff")], delimiter=delimiter, skipinitialspace=True), []
        )
        header = [name.strip().lower() for name in titles]
        names = _names_in(header, needed, optional, file, done)
        coders: dict[str, dict[str, int]] = {name: defaultdict(count().__next__) for name in names}
        parts: dict[str, list[Ints]] = {name: [np.zeros(0, np.int32)] for name in names}
        for batch in _batches(_blocks(text, file), delimiter, max(1, len(header))):
            for name in names:
                cells = batch[header.index(name)]
                codes = map(coders[name].__getitem__, cells)
                parts[name].append(np.fromiter(codes, np.int32, len(cells)))
            done += len(batch[0])
            limits.check_rows(file, done, limits.MAX_ROWS)
            tick()
    except csv.Error as error:
        cause = tr("from here on this is not readable as CSV ({cause})", cause=error)
        raise row_error(file, done + 1, cause) from None
    columns = {
        name: Column(np.concatenate(parts[name]), _tidied(name, coders[name])) for name in names
    }
    return _without_blank_rows(file, columns, first_row, done + 1 - first_row)


def _names_in(
    header: list[str], needed: Sequence[str], optional: Sequence[str], file: str, row: int
) -> list[str]:
    names = [name for name in (*needed, *optional) if name in header]
    missing = [name for name in (needed if names else (*needed, *optional)) if name not in header]
    if missing:
        raise row_error(file, row, tr("the column {name} is missing", name=missing[0]))
    return names


def _without_blank_rows(
    file: str, columns: dict[str, Column], first_row: int, count: int
) -> FeedTable:
    filled = np.zeros(count, bool)
    for column in columns.values():
        filled |= column.filled()
    if not filled.all():
        columns = {
            name: Column(column.codes[filled], column.values) for name, column in columns.items()
        }
    return FeedTable(file, columns, (np.flatnonzero(filled) + first_row).astype(np.int32))
