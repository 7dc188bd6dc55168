"""This writes CSV that a spreadsheet opens as it was meant."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import TextIO

from core.formats.atomic import replacing

Row = Sequence[object]
LINE_END = csv.excel.lineterminator
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel takes the file for the system's code page
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


@lru_cache(maxsize=65536)
def escape(text: str) -> str:
    """Return a text that is safe to put into a spreadsheet.

    An apostrophe keeps a spreadsheet from taking text for a formula. `unescape` undoes it exactly.
    """
    return "'" + text if _FORMULA.match(text) else text


def unescape(text: str) -> str:
    """Take off the apostrophe that kept a text from being a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def escaped(row: Row) -> list[object]:
    """Return a row with its texts made safe for a spreadsheet."""
    return [escape(cell) if isinstance(cell, str) else cell for cell in row]


def csv_cells(*cells: object) -> str:
    """Return some cells as a part of a line of CSV, with their texts made safe for a spreadsheet.

    A large file is written several times as quickly from such parts, where its rows share them.
    """
    line = io.StringIO()
    # With one more cell, a lone empty one is not quoted as it would be in a row of its own.
    csv.writer(line).writerow([*escaped(cells), ""])
    return line.getvalue().removesuffix("," + LINE_END)


@contextmanager
def csv_file(path: Path) -> Iterator[TextIO]:
    """Open a CSV file to be written whole or not at all, as UTF-8 with a byte-order mark."""
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        file.write(_BYTE_ORDER_MARK)
        yield file


def write_csv(path: Path, rows: Iterable[Row]) -> None:
    """Write any rows as CSV, with their texts made safe for a spreadsheet."""
    with csv_file(path) as file:
        csv.writer(file).writerows(map(escaped, rows))
