"""One GTFS file as columns of codes, so that each distinct value is held and parsed once."""

import csv
import io
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, count, islice
from operator import itemgetter
from typing import IO, NamedTuple

import numpy as np

from core.arrays import Ints
from core.errors import InputError, row_error
from core.formats import limits
from core.text import tr

_CHUNK = 500  # rows; few enough that the garbage collector is not woken


class Column(NamedTuple):
    codes: Ints
    values: list[str]

    def mapped(self, number: Callable[[str], float], dtype: type = np.int32) -> Ints:
        return np.array([number(value) for value in self.values], dtype)[self.codes]

    def at(self, row: int) -> str:
        return self.values[self.codes[row]]


class Table:
    def __init__(self, file: str, columns: dict[str, Column] | None = None, numbers: Ints | None = None) -> None:
        self.file = file
        self.columns = columns or {}
        self.numbers: Ints = np.zeros(0, np.int32) if numbers is None else numbers  # of each row in the file

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, name: str) -> Column:
        """A column that the file lacks is all blank."""
        return self.columns.get(name) or Column(np.zeros(len(self), np.int8), [""])

    def rows(self, *names: str) -> Iterator[tuple[int, tuple[str, ...]]]:
        columns = ([column.values[code] for code in column.codes.tolist()] for column in map(self.__getitem__, names))
        return zip(self.numbers.tolist(), zip(*columns, strict=True), strict=True)


def _lines(text: IO[str], file: str) -> Iterator[io.StringIO]:
    """The text in blocks of whole lines, so that an endless line is refused before it fills the memory."""
    while block := text.read(limits.MAX_LINE):
        rest = text.readline(limits.MAX_LINE)
        if len(rest) == limits.MAX_LINE:
            raise InputError(tr("{file} has a row of more than {limit:,} characters", file=file, limit=limits.MAX_LINE))
        yield io.StringIO(block + rest, newline="")


def read_table(
    text: IO[str], file: str, needed: Sequence[str], optional: Sequence[str], tick: Callable[[], None]
) -> Table:
    lines = chain.from_iterable(_lines(text, file))
    done, first = 0, ""
    for first in lines:
        done += 1
        limits.check_rows(file, done, limits.MAX_SHEET_ROWS)
        if first.strip():
            break
    if not first.strip():
        return Table(file)
    rows = csv.reader(
        chain([first.lstrip("\ufeff")], lines), delimiter=max(",;\t", key=first.count), skipinitialspace=True
    )
    try:
        header = [name.strip().lower() for name in next(rows)]
        if missing := [name for name in needed if name not in header]:
            raise row_error(file, done, tr("the column {name} is missing", name=missing[0]))
        names = [name for name in (*needed, *optional) if name in header]
        coders: dict[str, dict[str, int]] = {name: defaultdict(count().__next__) for name in names}
        parts: dict[str, list[Ints]] = {name: [np.zeros(0, np.int32)] for name in names}
        first_row = done + 1
        while chunk := list(islice(rows, _CHUNK)):
            if min(map(len, chunk)) < len(header):
                chunk = [row + [""] * (len(header) - len(row)) for row in chunk]
            for name in names:
                codes = map(coders[name].__getitem__, map(itemgetter(header.index(name)), chunk))
                parts[name].append(np.fromiter(codes, np.int32, len(chunk)))
            done += len(chunk)
            limits.check_rows(file, done, limits.MAX_ROWS)
            tick()
    except csv.Error as error:
        raise row_error(file, rows.line_num, tr("this is not readable as CSV ({cause})", cause=error)) from None
    columns = {name: Column(np.concatenate(parts[name]), [value.strip() for value in coders[name]]) for name in names}
    filled = np.zeros(done + 1 - first_row, bool)
    for column in columns.values():
        filled |= column.mapped(bool, bool).astype(bool)
    if not filled.all():
        columns = {name: Column(column.codes[filled], column.values) for name, column in columns.items()}
    return Table(file, columns, (np.flatnonzero(filled) + first_row).astype(np.int32))
