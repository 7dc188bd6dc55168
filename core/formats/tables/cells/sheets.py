"""This reads a CSV file or a workbook, as people save them, into rows of text."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from operator import itemgetter
from pathlib import Path
from typing import TypeVar

from core.errors import InputError, column_letters, row_error
from core.formats import limits
from core.formats.encoding import decode, find_encoding
from core.formats.reading import Notes, reading
from core.formats.tables.cells.pages import Page
from core.formats.tables.cells.workbooks import is_workbook, read_workbook
from core.formats.writing import unescape
from core.progress import Progress, silent
from core.text import tr

Value = TypeVar("Value")
HEADER_WITHIN = 50  # rows

_MARKUP = re.compile(
    rb"(?:\xef\xbb\xbf)?\s*(?:<(?:!doctype|html|table|\?xml|meta|head)|mime-version)", re.IGNORECASE
)
_INVISIBLE = " \t\r\n\xa0\u3000\u200b\ufeff\x1a"


def _column_numbers(keys: list[str], names: Mapping[str, str]) -> dict[str, int]:
    """Return where each column is in a header. Its own name holds over any other that it has."""
    column_numbers: dict[str, int] = {}
    for position, key in enumerate(keys):
        if key in names and (names[key] not in column_numbers or key == header_key(names[key])):
            column_numbers[names[key]] = position
    return column_numbers


@dataclass
class Sheet:
    """This is one worksheet, or a whole CSV file."""

    name: str  # for messages
    title: str  # of the worksheet, or the file
    rows: list[tuple[int, list[str]]]  # those that are not empty, each with its number

    hidden: bool = False

    def records(
        self, columns: Mapping[str, Collection[str]], *needed: Collection[str]
    ) -> "Records | None":
        """Return the rows under the first header that has one column out of each `needed` group.

        `columns` gives the other names that each column may go by.
        """
        names = {
            header_key(alias): name
            for name, aliases in columns.items()
            for alias in (name, *aliases)
        }
        for at, (number, cells) in enumerate(self.rows[:HEADER_WITHIN]):
            keys = [header_key(cell) for cell in cells]
            column_numbers = _column_numbers(keys, names)
            if not all(column_numbers.keys() & set(group) for group in needed):
                continue
            for position in column_numbers.values():
                if keys.count(keys[position]) > 1:
                    cause = tr("there are two columns named “{name}”", name=cells[position])
                    raise row_error(self.name, number, cause)
            # The header may be repeated, as on each page of a print.
            below = [(row, own) for row, own in self.rows[at + 1 :] if own != cells]
            return Records(self.name, column_numbers, below)
        return None


@dataclass
class Records:
    """These are the rows under a header. `column_numbers` gives each known column's number."""

    file: str
    column_numbers: dict[str, int]
    rows: list[tuple[int, list[str]]]

    def read(
        self, reader: Callable[[str], Value], row: int, cells: dict[str, str], name: str
    ) -> Value:
        """Return one cell's value. A fault names the cell."""
        try:
            return reader(cells.get(name, ""))
        except InputError as error:
            raise row_error(self.file, row, str(error), self.column_numbers.get(name)) from None

    def column(self, name: str, filled_down: bool = False) -> list[str]:
        """Return a role's cell in every row.

        If it is `filled_down`, a column that is mostly blank is one whose value is written only
        where it changes.
        """
        if name not in self.column_numbers:
            return [""] * len(self.rows)
        cells = self.cells_of(self.column_numbers[name])
        if filled_down and cells and cells[0] and 2 * cells.count("") >= len(cells):
            return carried_on(cells)
        return cells

    def cells_of(self, column: int) -> list[str]:
        """Return the cell in a column of every row."""
        try:  # twice as quick, where no row is short
            return list(map(itemgetter(column), map(itemgetter(1), self.rows)))
        except IndexError:
            return [cells[column] if column < len(cells) else "" for _, cells in self.rows]

    def __iter__(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Yield each row's number, and its cells that are not blank, by their columns' names."""
        for number, cells in self.rows:
            named = {
                name: cells[position]
                for name, position in self.column_numbers.items()
                if position < len(cells) and cells[position]
            }
            yield number, named


def carried_on(cells: Iterable[str]) -> list[str]:
    """Return the cells with each blank filled from the one before."""
    filled: list[str] = []
    for cell in cells:
        filled.append(cell or (filled[-1] if filled else ""))
    return filled


def header_key(text: str) -> str:
    """Return a heading without case, spaces, punctuation or a bracketed unit."""
    return re.sub(r"(?<=.)[(\[].*|[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def find_records(
    sheets: list[Sheet], columns: Mapping[str, Collection[str]], *needed: Collection[str]
) -> list[Records]:
    """Return the records under each header that has these columns."""
    found = [records for sheet in sheets if (records := sheet.records(columns, *needed))]
    if not found:
        wanted = ", ".join(next(iter(group)) for group in needed)
        raise InputError(
            tr(
                "{file}: no header row has the columns {columns}",
                file=sheets[0].name,
                columns=wanted,
            )
        )
    return found


def _workbook_sheets(
    data: bytes, path: Path, progress: Progress, notes: Notes, keep_hidden: bool
) -> list[Sheet]:
    sheets = [_shown(page, path.name, notes) for page in read_workbook(data, path.name, progress)]
    if keep_hidden:
        return sheets
    for sheet in sheets:
        if sheet.hidden and sheet.rows:
            notes.add(tr("{file} is hidden, and was left out", file=sheet.name))
    return [sheet for sheet in sheets if not sheet.hidden]


def _text_sheet(
    data: bytes,
    path: Path,
    encoding: str | None,
    known: Collection[str],
    progress: Progress,
    notes: Notes,
) -> Sheet:
    if _MARKUP.match(data[:200]):
        cause = tr(
            "{file} is a web page or XML under a spreadsheet's name. Open it in a spreadsheet, "
            "and save it as .xlsx"
        )
        raise InputError(cause.format(file=path.name))
    found = encoding or find_encoding(data, path.name, known)
    if not encoding and not found.startswith("utf"):
        notes.add(
            tr("{file} is not UTF-8; it was read as {encoding}", file=path.name, encoding=found)
        )
    text = decode(data, path.name, found)
    return Sheet(path.name, path.stem, _read_text(text, path.name, progress))


def read_sheets(
    path: Path,
    encoding: str | None = None,
    known: Collection[str] = (),
    progress: Progress = silent,
    notes: Notes | None = None,
    keep_hidden: bool = False,
) -> list[Sheet]:
    """Return the sheets that are not empty.

    Hidden rows and columns are left out, and so by default are hidden sheets.
    """
    notes = notes or Notes()
    with reading(path):
        limits.check_size(path.name, path.stat().st_size, limits.MAX_SHEET_BYTES)
        data = path.read_bytes()
        if is_workbook(data) or path.suffix.lower() in (".xlsx", ".xlsm", ".ods"):
            sheets = _workbook_sheets(data, path, progress, notes, keep_hidden)
        else:
            sheets = [_text_sheet(data, path, encoding, known, progress, notes)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise InputError(tr("{file} is empty", file=path.name))
    return sheets


def _fill_merged(page: Page) -> None:
    rows = page.rows
    for top, bottom, left, right in page.merged:
        if top < len(rows) and left < len(rows[top]) and rows[top][left]:
            end = min(right, page.width)
            for cells in rows[top:bottom]:
                cells += [""] * (end - len(cells))
                cells[left:end] = [rows[top][left]] * (end - left)


def _shown(page: Page, file: str, notes: Notes) -> Sheet:
    """Return a page as a spreadsheet shows it: a merged cell's value stands in all it covers."""
    name = f"{file} [{page.title}]"
    rows = page.rows
    _fill_merged(page)
    hidden_rows = [row for row in page.hidden_rows if row < len(rows) and any(rows[row])]
    for row in sorted(hidden_rows):
        notes.row(name, row + 1, tr("the row is hidden, and was left out"))
        rows[row] = []
    for column in sorted(page.hidden_columns):
        filled = [cells for cells in rows if column < len(cells) and cells[column]]
        if filled:
            notes.add(
                tr(
                    "{file}: column {column} is hidden, and was left out",
                    file=name,
                    column=column_letters(column),
                ),
                "hidden",
            )
            for cells in filled:
                cells[column] = ""
    return Sheet(name, page.title, _cleaned(rows, name, len(rows), silent), page.hidden)


def _cleaned(
    rows: Iterable[Iterable[str]], file: str, total: int, progress: Progress
) -> list[tuple[int, list[str]]]:
    seen: dict[str, str] = {}  # each distinct cell is cleaned, and held, once
    kept = []
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            cells = [
                seen[cell] if cell in seen else seen.setdefault(cell, _clean(cell)) for cell in row
            ]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                kept.append((number, cells))
            if number % 5000 == 0:
                limits.check_rows(file, number, limits.MAX_SHEET_ROWS)
                progress(min(1, number / max(1, total)))
    except csv.Error as error:
        raise row_error(
            file, number + 1, tr("this is not readable as CSV ({cause})", cause=error)
        ) from None
    return kept


def _clean(cell: str) -> str:
    cell = cell.strip(_INVISIBLE)
    forced = re.fullmatch(r'="(.*)"', cell)
    if forced:  # how a spreadsheet is told to keep leading zeros
        return forced[1]
    return unescape(cell)


def _read_text(text: str, file: str, progress: Progress) -> list[tuple[int, list[str]]]:
    if "\0" in text:
        raise InputError(tr("{file} is not a text file", file=file))
    lines = text.count("\n")
    limits.check_rows(file, lines, limits.MAX_SHEET_ROWS)
    declared = re.match(r'"?sep=(.)"?(?=[\r\n])', text)
    if declared:
        delimiter = declared[1]
        text = text[declared.end() :]
    else:
        delimiter = max(",;\t|", key=lambda candidate: _regularity(text[:65536], candidate))
    mark = re.escape(delimiter)
    # Some programs pad each row out to the last column. That is taken off.
    text = re.sub(rf"{mark}(?<!{mark}{mark}){mark}{{50,}}+(?=[\r\n]|$)", "", text)
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    return _cleaned(rows, file, lines, progress)


def _regularity(head: str, delimiter: str) -> tuple[int, int]:
    """Return how many rows a delimiter splits, and the cells in those of the commonest width."""
    try:
        rows = csv.reader(io.StringIO(head, newline=""), delimiter=delimiter, skipinitialspace=True)
        widths = Counter(len(row) for row in rows if len(row) > 1)
    except csv.Error:
        return 0, 0
    return widths.total(), max((width * count for width, count in widths.items()), default=0)
