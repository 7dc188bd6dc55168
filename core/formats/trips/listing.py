"""Trips as a file lists them, before their stations are found in a network."""

import datetime as dt
import re
from contextlib import suppress
from typing import NamedTuple

from core.errors import InputError
from core.formats.tables.cells import NumberReader, is_blank
from core.model.clock import DAY, MAX_TIME, parse_time
from core.text import tr

Band = tuple[int, int]
NO_BAND: Band = (0, 0)
_MOST_PASSENGERS = 1e9
_HOURS = re.compile(r"(\d{1,2})\s*(?:h|hrs?|[时時点시]台?)?", re.IGNORECASE)
_SPAN = re.compile(r"(.+?)\s*(?:[-–—~～〜]|\bto\b|至)\s*(.+)")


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
    end += 1 if end % 60 == 59 else 60 * (end % 300 == 240 and start % 300 == 0)
    end += DAY * (start - end > DAY // 2)
    if not start < end <= MAX_TIME + 1:
        raise InputError(tr("the band must end after it starts"))
    return start, end


def band_in(cell: str) -> Band | None:
    """Such as 08:00-09:00, 0800-0815 or 8-9."""
    with suppress(InputError):
        if span := _SPAN.fullmatch(cell.strip()):
            return closed_band(hour_or_time(span[1]), hour_or_time(span[2]))
    return None
