"""Writes CSV that a spreadsheet opens as it was meant."""

import csv
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from core.formats.atomic import replacing

Row = Sequence[object]
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")


@lru_cache(maxsize=65536)
def escape(text: str) -> str:
    """Return a text that is safe to put into a spreadsheet.

    An apostrophe keeps a spreadsheet from taking text for a formula.

    `unescape` undoes it exactly.
    """
    return "'" + text if _FORMULA.match(text) else text


def unescape(text: str) -> str:
    """Take off the apostrophe that kept a text from being a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def escaped(row: Row) -> list[object]:
    """Return a row with its texts made safe for a spreadsheet."""
    return [escape(cell) if isinstance(cell, str) else cell for cell in row]


def write_escaped_csv(path: Path, rows: Iterable[Row]) -> None:
    """Write rows as CSV, whole or not at all, as UTF-8 with a byte-order mark.

    The rows have been `escaped`.
    """
    with (
        replacing(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", newline="") as file,
    ):
        csv.writer(file).writerows(rows)


def write_csv(path: Path, rows: Iterable[Row]) -> None:
    """Write any rows as CSV, with their texts made safe for a spreadsheet."""
    write_escaped_csv(path, map(escaped, rows))
