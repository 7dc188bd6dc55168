"""This reads times and numbers as spreadsheets write them."""

import datetime as dt
import math
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import filterfalse

from core.errors import InputError
from core.model.values.clock import DAY, HOUR, MAX_TIME, parse_time
from core.text import tr

_DECIMAL = re.compile(r"\d*[.,]\d+(?:[eE]-?\d+)?")
_DATED = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})[ T]+(.+?)(?:Z|[+-]\d\d:?\d\d)?")
_DAYS = re.compile(r"(\d)(?: days?,? |\.(?=\d\d?:\d\d))(.+)")
_BLANK = re.compile(
    r"(?:[\W_]|&[gl]t;)*|レ|ﾚ|通[過过]|통과|止|ー|一|n/?a|null|none|nan|pass", re.IGNORECASE
)
_ERROR = re.compile(r"#(?:N/A|NV|[A-Z0-9/_]+[!?])|Err:\d+")
_CALENDAR = re.compile(
    r"(\d{1,4})[-/.年](\d{1,2})[-/.月](\d{1,4})(?:日|[ T]|$)|(\d{4})(\d\d)(\d\d)$"
)
_MONTH_NAMED = re.compile(
    r"(?:(\d\d?)[ -]([A-Za-z]{3,9})|([A-Za-z]{3,9}) (\d\d?),?)[ -](\d{4}|\d\d)(?:,?( \d.*))?$"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FOOTNOTE = re.compile(r"^[(\[*†‡※]+|[)\]*†‡※]+$")
_LETTERED = re.compile(r"[^\W\d]?(\d{1,2}[:：]\d\d(?:[:：]\d\d)?)\s*\(?([^\W\d]{0,3})\)?")
CLOCK = re.compile(r"\d[:：h時时]\d")
UNCALCULATED = "#UNCALCULATED!"  # stands for a formula that was saved without its value
SMALL_HOURS = 4 * HOUR  # an earlier time may belong to the service day before


def is_blank(cell: str) -> bool:
    """Tell whether a cell holds nothing, or a mark for nothing such as a dash, dots or N/A."""
    return bool(_BLANK.fullmatch(cell))


def is_error(cell: str) -> bool:
    """Tell whether a cell holds a spreadsheet's error, such as #N/A or #REF!."""
    return bool(_ERROR.fullmatch(cell))


def count_clocks(cells: Iterable[str]) -> int:
    """Count the cells that have a time of day in them, written with a colon or the like."""
    return sum(1 for cell in cells if CLOCK.search(cell))


def is_counter(cells: Sequence[str]) -> bool:
    """Tell whether some cells only count their rows: 1, 2, 3 and so on, or from 0."""
    numbers = [cell.rstrip(".") for cell in cells]
    counted = [str(number) for number in range(len(numbers) + 1)]
    return len(numbers) > 2 and numbers in (counted[:-1], counted[1:])


def without_letters(cell: str) -> str:
    """Return a time without a footnote's letters, such as 6:03x.

    Anything else stays, and so does a mark for a.m. or p.m.
    """
    found = _LETTERED.fullmatch(cell)
    if not found or found[1] == cell:
        return cell
    with suppress(InputError):
        parse_time(cell)
        return cell
    # In 6:03AR and 6:03PR the first letter still gives the half of the day.
    time, letters = found.group(1, 2)
    return time + letters[0] if len(letters) > 1 and letters[0] in "AP" else time


def check_value(cell: str) -> None:
    """Refuse a cell that holds an error where a value should be."""
    if cell == UNCALCULATED:
        raise InputError(
            tr(
                "this formula was saved without its value; open the file in a spreadsheet and "
                "save it again"
            )
        )
    if is_error(cell):
        raise InputError(tr("the cell shows the error {text}", text=cell))


def _year_first(cell: str) -> str:
    """Write a date such as 16 Aug 2025, 16-Aug-25 or August 16, 2025 in numbers.

    A time after it, or anything else, stays.
    """
    found = _MONTH_NAMED.match(cell)
    if not found:
        return cell
    day_before, month_after, month_before, day_after, year, rest = found.groups()
    month = (month_after or month_before)[:3].lower()
    if month not in _MONTHS:
        return cell
    if len(year) == 2:
        year = f"20{year}"
    return f"{year}-{_MONTHS.index(month) + 1}-{day_before or day_after}{rest or ''}"


def _date_of(numbers: Sequence[int], day_first: bool) -> dt.date:
    """Return the date that three numbers make. It is a ValueError if there is none."""
    first, second, third = numbers
    if first > 31:
        return dt.date(first, second, third)
    year = third + 2000 if third < 100 else third
    day, month = (first, second) if day_first else (second, first)
    return dt.date(year, month, day)


def _days_spanned(reading: dict[str, dt.date]) -> int:
    dates = sorted(reading.values())
    return (dates[-1] - dates[0]).days if dates else 0


def possible_dates(cells: Iterable[str]) -> list[dict[str, dt.date]]:
    """Return each way to read all the cells that start with a date.

    There is one, or there are two where day and month cannot be told apart.
    """
    matches = {cell: _CALENDAR.match(_year_first(cell)) for cell in set(cells)}
    found = {
        cell: [int(part) for part in match.groups() if part]
        for cell, match in matches.items()
        if match
    }
    readings = []
    for day_first in (True, False):
        with suppress(ValueError):
            reading = {cell: _date_of(numbers, day_first) for cell, numbers in found.items()}
            if reading not in readings:
                readings.append(reading)
    return readings


class TimeReader:
    """This reads the cells of one file as times, in seconds.

    It sees them all first, since 1.25 is 01:25 in one file and 30:00 in another.
    """

    def __init__(self, cells: Iterable[str], by_date: bool = False) -> None:
        """Look at the cells.

        `by_date` puts the small hours of a date on the day before it, where the file has that day
        too.
        """
        distinct = set(cells)
        decimals = {cell for cell in distinct if _DECIMAL.fullmatch(cell)}
        values = (float(cell.replace(",", ".")) for cell in decimals)
        hours = any(5 <= value < 100 for value in values)
        self._fractions = bool(decimals) and not hours
        digits_only = [cell for cell in distinct if cell.isascii() and cell.isdigit()]
        self._unpunctuated = max(map(len, digits_only), default=0)
        dated = [cell for cell in distinct if by_date and _DATED.fullmatch(_year_first(cell))]
        readings = possible_dates(dated)
        dates = min(readings, key=_days_spanned, default={})
        self._dates = {cell: date for cell, date in dates.items() if date.year > 1904}
        self._days = set(self._dates.values())
        self._read: dict[str, int | None] = {}

    def service_date(self, cell: str) -> dt.date | None:
        """Return the service day that a cell's date and time belong to, if it has a date."""
        date = self._dates.get(cell)
        if date is None:
            return None
        days_later = (self(cell) or 0) // DAY
        return date - dt.timedelta(days=days_later)

    def __call__(self, cell: str) -> int | None:
        """Return a cell's time in seconds, or None for a blank."""
        if cell not in self._read:
            self._read[cell] = None if is_blank(cell) else self._parse(cell)
        return self._read[cell]

    def _with_lost_zeros(self, clock: str) -> str:
        # A number loses its last zero: 9.1 is ten past nine.
        if _DECIMAL.fullmatch(clock) and not self._fractions:
            return re.sub(r"\.(\d)$", r".\g<1>0", clock.replace(",", "."))
        # It loses its first zeros too: 12 is 00:12.
        if clock.isascii() and clock.isdigit() and self._unpunctuated > 2:
            return clock.zfill(4 if self._unpunctuated <= 4 else 6)
        return clock

    def _days_and_clock(self, cell: str) -> tuple[int, str]:
        """Return the whole days by which a time lies after the day's start, and the rest of it."""
        dated = _DATED.fullmatch(_year_first(cell))
        if dated:
            parts = [int(part) for part in dated.group(1, 2, 3)]
            clock = dated[4]
            # Excel shows 24:30 as half past midnight on 1 January 1900, and 9:05 on 0 January.
            if 1900 in parts:
                parts.remove(1900)
                return parts[0] * parts[1], clock
            at_night = cell in self._dates and parse_time(clock) < SMALL_HOURS
            return int(at_night and self._dates[cell] - dt.timedelta(days=1) in self._days), clock
        counted = _DAYS.fullmatch(cell)
        if counted:
            return int(counted[1]), counted[2]
        if re.match(r"\+\d+:", cell):  # it is after midnight, whether or not the hours count on
            return int(parse_time(cell[1:]) < DAY // 2), cell[1:]
        later = re.fullmatch(r"(.+?)\s*\(?\+1\)?", cell)
        if later:
            return 1, later[1]
        return 0, self._with_lost_zeros(cell if "+1" in cell else _FOOTNOTE.sub("", cell))

    def _parse(self, cell: str) -> int:
        check_value(cell)
        if self._fractions and (_DECIMAL.fullmatch(cell) or cell in ("0", "1")):
            value = float(cell.replace(",", "."))
            if not math.isfinite(value):
                return parse_time(cell)
            # Beyond 4 it is a date and a time.
            return round((value if value < 4 else value % 1) * DAY)
        days, clock = self._days_and_clock(cell)
        seconds = days * DAY + parse_time(clock)
        if seconds > MAX_TIME:
            raise InputError(tr("“{text}” is later than 99:59:59", text=cell))
        return seconds


class NumberReader:
    """This reads the cells of one column as numbers.

    It sees them all first, to tell a decimal comma from a thousands mark.
    """

    def __init__(self, cells: Iterable[str]) -> None:
        self._decimal_mark = ""
        for cell in map(self._plain, filterfalse(str.isdecimal, set(cells))):
            both = re.fullmatch(r"\d+([.,])[\d.,]*(?!\1)([.,])\d+", cell)
            if both:
                self._decimal_mark = both[2]
                continue
            one = re.fullmatch(r"-?(\d*)([.,])(\d+)", cell)
            if one and not self._may_be_grouped(cell):
                self._decimal_mark = one[2]

    @staticmethod
    def _plain(cell: str) -> str:
        return re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", cell)).replace("−", "-")

    @staticmethod
    def _may_be_grouped(plain: str) -> bool:
        return bool(re.fullmatch(r"-?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*", plain))

    def __call__(self, cell: str) -> float:
        """Return a cell's number. It is an InputError if it is none."""
        if cell.isdecimal() and len(cell) <= sys.float_info.dig:
            return float(cell)
        check_value(cell)
        plain = self._plain(cell)
        if self._may_be_grouped(plain) and not (self._decimal_mark and self._decimal_mark in plain):
            # A lone point may well be a decimal point; three decimals behind a comma are not how
            # counts are written.
            if not self._decimal_mark and plain.count(".") == 1:
                raise InputError(
                    tr(
                        "“{text}” may be a decimal or thousands; write it without a thousands mark",
                        text=cell,
                    )
                )
            plain = re.sub("[.,]", "", plain)
        elif "." in plain and "," in plain:
            plain = plain.replace("," if self._decimal_mark == "." else ".", "")
        try:
            value = float(plain.replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(tr("“{text}” is not a number", text=cell[:40]))
        return value
