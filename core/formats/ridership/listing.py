"""Trips as a file lists them, before their stations are found in a network."""

import datetime as dt
import re
from collections.abc import Mapping
from contextlib import suppress
from types import MappingProxyType
from typing import NamedTuple

from core.errors import InputError, Question
from core.formats.tables.cells.values import NumberReader, is_blank, possible_dates
from core.model.clock import DAY, MAX_TIME, ending_after, parse_time
from core.text import tr

Band = tuple[int, int]
NO_BAND: Band = (0, 0)
ANYWHERE = "\0"  # the other end of a station's entries or exits, which its counts do not give
_MOST_PASSENGERS = 1e9
_HOURS = re.compile(r"(\d{1,2})\s*(?:h|hrs?|[时時点시]台?)?", re.IGNORECASE)
_SPAN = re.compile(r"(.+?)\s*(?:[-–—~～〜]|\bto\b|至)\s*(.+)")
_IN_HEADING = r"(\d{1,2}:\d\d|\d{4}|\d{1,2})(?::00)?\s*[h时時点시]?"
_SPAN_IN_HEADING = re.compile(rf"{_IN_HEADING}\s*(?:[-–—~～〜_]|to|至)\s*{_IN_HEADING}")
_START_IN_HEADING = re.compile(rf"[^\d]{{0,12}}{_IN_HEADING}[^\d]{{0,12}}")


class TripChoices(NamedTuple):
    """What the user has said of a table of trips."""

    origins: str | None = None  # whether those of a matrix are its "rows" or its "columns"
    columns: Mapping[int, str] = MappingProxyType({})  # by a column's number, a name in `COLUMNS` or "ignore"
    periods: Mapping[str, Band] = MappingProxyType({})  # the hours of periods that the table only names


class PeriodsQuestion(Question):
    """A table names periods whose hours the user has to give."""

    def __init__(self, file: str, names: list[str]) -> None:
        cause = tr("{file} does not say which hours these periods are: {names}. Give their hours (--trips-periods)")
        super().__init__(cause.format(file=file, names=", ".join(names)))
        self.names = names


def named_bands(file: str, names: list[str], periods: Mapping[str, Band]) -> dict[str, Band]:
    """The hours that the user has given for each of these periods."""
    given = {name.strip().casefold(): band for name, band in periods.items()}
    if any(name.casefold() not in given for name in names):
        raise PeriodsQuestion(file, names)
    return {name: given[name.casefold()] for name in names}


class Group(NamedTuple):
    """Rows that may be alternatives to each other: those of another date, day type or sheet."""

    sheet: str
    day: str = ""
    date: dt.date | None = None


class Listed(NamedTuple):
    """One row of a list, or one cell of a matrix."""

    origin: str
    destination: str
    band: Band
    passengers: float


Listing = dict[Group, list[Listed]]


def passenger_count(numbers: NumberReader, cell: str) -> float:
    """A blank is none."""
    count = 0.0 if is_blank(cell) else numbers(cell)
    if not 0 <= count <= _MOST_PASSENGERS:
        raise InputError(tr("passengers must be from 0 to a billion"))
    return count


def hour_or_time(cell: str) -> int:
    """A whole number of up to two digits is an hour."""
    hours = _HOURS.fullmatch(cell)
    return 3600 * int(hours[1]) if hours else parse_time(cell)


def closed_band(start: int, end: int) -> Band:
    """An end such as 08:59 or 08:14:59 is the band's last minute or second, and one past midnight is the next day's."""
    if end % 60 == 59:
        end += 1
    elif end % 300 == 240 and start % 300 == 0:
        end += 60
    end = ending_after(start, end)
    if not start < end <= MAX_TIME + 1:
        raise InputError(tr("the band must end after it starts"))
    return start, end


def band_in(cell: str) -> Band | None:
    """Such as 08:00-09:00, 0800-0815 or 8-9."""
    with suppress(InputError):
        span = _SPAN.fullmatch(cell.strip())
        if span:
            return closed_band(hour_or_time(span[1]), hour_or_time(span[2]))
    return None


def band_heading(cell: str) -> Band | None:
    """The band that heads a column, with or without other words: 07:00-08:00, 04시-05시 승차인원, 7h or 07:00."""
    if any(possible_dates([cell])):
        return None
    span = _SPAN_IN_HEADING.search(cell)
    if span:
        return band_in(f"{span[1]}-{span[2]}")
    with suppress(InputError):
        lone = _START_IN_HEADING.fullmatch(cell)
        if lone and (start := hour_or_time(lone[1])) < DAY + DAY // 4:
            return start, start + 3600
    return None


def parse_band(text: str) -> Band:
    """As the user types one."""
    band = band_in(text)
    if band is None:
        raise InputError(tr("“{text}” is not a span of hours; write it like 07:00-10:00", text=text))
    return band
