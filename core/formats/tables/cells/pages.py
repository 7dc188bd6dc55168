"""This holds a worksheet of any kind of workbook, with each value as the text that is shown."""

import datetime as dt
import re
from dataclasses import dataclass, field
from functools import lru_cache

from core.formats import limits
from core.model.values.clock import DAY, HOUR, format_time

PASS_FORMAT = '[h]:mm:ss" pass"'
_EXACT = 1e-9


@dataclass
class Page:
    """This is one worksheet, as any kind of workbook gives it. Rows and columns count from 0."""

    title: str
    hidden: bool
    rows: list[list[str]] = field(default_factory=list)
    # Each is its top, bottom, left and right. The bottom and the right lie beyond it.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    width: int = 0
    _cells: int = 0

    def add(self, cells: list[str], file: str) -> None:
        """Append a row, within the limits on input."""
        while cells and not cells[-1]:
            cells.pop()
        self.rows.append(cells)
        self.width = max(self.width, len(cells))
        self._cells += len(cells)
        limits.check_rows(file, len(self.rows), limits.MAX_SHEET_ROWS)
        limits.check_cells(file, self._cells)


@lru_cache(maxsize=256)
def _digits(number_format: str) -> tuple[int, int, str] | None:
    """Return a format's least digits before and after the point, and its mark for minutes.

    There is a mark in a format such as 00:00. Any other than these kinds of format gives None.
    """
    plain = re.sub(r'\[[^\]]*\]|_.|\*.|[\\"\s]', "", number_format.partition(";")[0])
    marked = re.fullmatch(r"([#0]+)([:h時])00", plain)
    if marked:
        return marked[1].count("0") + 2, 0, ":"
    padded = re.fullmatch(r"([#,]*0*)(?:\.(0*)#*)?", plain)
    return (padded[1].count("0"), len(padded[2] or ""), "") if padded else None


def _number_text(value: float, number_format: str) -> str:
    """Write a number as its format shows it, but with all of its digits.

    Zeros that the format adds are kept, as they tell 9.10 from 9.01.
    """
    before, after, mark = _digits(number_format) or (0, 0, "")
    if abs(round(value, after) - value) > _EXACT:
        text = f"{value:.15g}"
    else:
        text = f"{value:0{before + after + bool(after)}.{after}f}"
        if mark:
            text = f"{text[:-2] or 0}{mark}{text[-2:]}"
    # Three decimals get a fourth, or they could be taken for thousands.
    return f"{text}0" if re.fullmatch(r"-?[1-9]\d*\.\d{3}", text) else text


def shown(value: object, number_format: str = "General") -> str:
    """Return a cell's value as text. Times are HH:MM:SS, and dates YYYY-MM-DD."""
    if isinstance(value, dt.timedelta):
        time = format_time(round(value.total_seconds()))
        return f"{time} pass" if "pass" in number_format else time
    if isinstance(value, dt.time | dt.datetime):
        seconds = value.hour * HOUR + value.minute * 60 + value.second
        seconds += round(value.microsecond / 1e6)
        if isinstance(value, dt.time) or value.year < 1900:
            return format_time(seconds)
        if value.year in (1900, 1904):  # Excel's two day zeros
            return format_time(seconds + (value.day - (value.year == 1904)) * DAY)
        timed = seconds or re.search("[hH]", re.sub(r'"[^"]*"|\[[^\]]*\]', "", number_format))
        return f"{value:%Y-%m-%d} {format_time(seconds)}" if timed else f"{value:%Y-%m-%d}"
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e15:
        return _number_text(value, number_format)
    return "" if value is None else str(value)
