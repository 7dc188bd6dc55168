"""This reads the band and the date of each row of a list of ridership."""

import datetime as dt
import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import pairwise

from core.errors import InputError, Question, row_error
from core.formats.ridership.listing import NO_BAND, named_bands
from core.formats.tables.cells.bands import Band, band_in, bare_hour, closed_band
from core.formats.tables.cells.sheets import Records
from core.formats.tables.cells.values import TimeReader, possible_dates
from core.formats.tables.words import is_total
from core.model.values.clock import HOUR, MAX_TIME
from core.text import tr

# Single riders are pooled over this many seconds. Their very entries would have the search fit
# trains to one day's luck.
POOLED = 900
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SHORTEST_BAND = 300
_LONGEST_HOUR = 10  # characters in an hour with its unit, such as "kl. 17"


def pooled_band(time: int) -> Band:
    """Return the quarter of an hour that a time is in."""
    start = time // POOLED * POOLED
    return start, start + POOLED


class Bands:
    """This reads the time band of each row of a list of ridership.

    Where only starts are given, a band is as long as the least step between them.
    """

    def __init__(
        self, records: Records, periods: Mapping[str, Band], are_named: bool = True
    ) -> None:
        """Measure the bands. If they `are_named`, a column of words names some `periods`."""
        self._records = records
        starts = [
            cell for cell in dict.fromkeys(records.column("start")) if cell and not is_total(cell)
        ]
        self._clock = TimeReader([*starts, *records.column("end"), *records.column("exit_time")])
        # So 15 is 00:15, as 700 is 07:00.
        whole_numbers = filter(str.isdigit, starts)
        self._has_minutes = any(len(cell) > 2 for cell in whole_numbers)
        self._spans: dict[str, Band] = {}
        self.is_pooled = not are_named
        if are_named:
            self._measure(starts, periods)

    def _measure(self, starts: list[str], periods: Mapping[str, Band]) -> None:
        self._spans = {
            cell: band
            for cell in starts
            if not any(possible_dates([cell])) and (band := band_in(cell))
        }
        names = [cell for cell in starts if not re.search(r"\d", cell)]
        if len(names) > len(starts) / 2:
            self._spans |= named_bands(self._records.file, names, periods)
        times = set()
        for cell in set(starts) - self._spans.keys():
            with suppress(InputError):
                times.add(self.time(cell))
        steps = [later - earlier for earlier, later in pairwise(sorted(times))]
        least_step = min(steps, default=POOLED)
        self._length = min(least_step, HOUR) if any(time % HOUR for time in times) else HOUR
        self.is_pooled = "end" not in self._records.column_numbers and self._length < _SHORTEST_BAND

    def time(self, cell: str) -> int:
        """Return a cell's time of day, in seconds."""
        hour = None if self._has_minutes or len(cell) > _LONGEST_HOUR else bare_hour(cell)
        time = self._clock(cell) if hour is None else hour
        if time is None:
            raise InputError(tr("a time is missing"))
        return time

    def of(self, row: int, start_cell: str, end_cell: str) -> Band:
        """Return a row's band. A fault names its cell."""
        records = self._records
        cells = {"start": start_cell, "end": end_cell}
        if "start" not in records.column_numbers:
            return NO_BAND
        if start_cell in self._spans:
            return self._spans[start_cell]
        start = records.read(self.time, row, cells, "start")
        if self.is_pooled:
            return pooled_band(start)
        if "end" in records.column_numbers:
            return records.read(lambda cell: closed_band(start, self.time(cell)), row, cells, "end")
        return start, min(start + self._length, MAX_TIME + 1)


def _fits_weekdays(dates: Mapping[str, dt.date], stated: set[tuple[str, str]]) -> bool:
    for cell, day in stated:
        if cell in dates and _WEEKDAYS[dates[cell].weekday()] != day[:3].lower():
            return False
    return True


def row_dates(records: Records) -> list[dt.date | None]:
    """Return each row's date. A column with the day of the week tells the day from the month."""
    role = "date" if "date" in records.column_numbers else "start"
    column = records.column(role, filled_down=role == "date")
    # A row with a single cell is a title or a remark.
    cells = {cell for cell, (_, row) in zip(column, records.rows, strict=True) if len(row) > 1}
    cells = {cell for cell in cells if cell and not is_total(cell)}
    readings = possible_dates(cells)
    unread = sorted(cells.difference(*readings[:1]))
    if role == "date" and unread:
        row = records.rows[column.index(unread[0])][0]
        cause = tr("“{text}” is not a date", text=unread[0])
        raise row_error(
            records.file,
            row,
            cause,
            records.column_numbers[role],
        )
    if len(readings) > 1 and "day" in records.column_numbers:
        stated = set(zip(column, records.column("day"), strict=True))
        readings = [own for own in readings if _fits_weekdays(own, stated)] or readings
    is_ambiguous = len(readings) > 1
    if is_ambiguous and len(set(readings[0].values())) > 1:
        cause = tr(
            "{file}: in dates such as “{text}” the day cannot be told from the month. Write them "
            "as YYYY-MM-DD"
        )
        raise Question(cause.format(file=records.file, text=min(readings[0])))
    dates = readings[0] if readings else {}
    return list(map(dates.get, column))
