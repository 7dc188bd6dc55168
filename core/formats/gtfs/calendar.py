"""This tells which of a feed's services run on which dates."""

import datetime as dt
from collections import Counter
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.errors import row_error
from core.formats.gtfs.table import FeedTable
from core.text import tr

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LOOK_AHEAD = 400  # days from a service's start in which a typical day is sought
# These, as month and day, are typical nowhere, whatever a feed runs.
_HOLIDAYS = {
    (1, 1),
    (5, 1),
    *((12, day) for day in range(24, 32)),
}
_LONGEST = 100 * 366  # days; some feeds run "until 9999"


def _date(table: FeedTable, row: int, text: str) -> dt.date:
    try:
        return dt.date.fromisoformat(text)
    except ValueError:
        raise row_error(
            table.file, row, tr("“{text}” is not a date like 20260916", text=text)
        ) from None


class _Weekly(NamedTuple):
    """This is a row of calendar.txt."""

    service: str
    start: dt.date
    end: dt.date
    days: list[bool]  # from Monday on


class Calendar:
    """This tells which services run on which dates, from calendar.txt and calendar_dates.txt."""

    def __init__(self, weekly: FeedTable, exceptions: FeedTable) -> None:
        self._weekly: list[_Weekly] = []
        for row, cells in weekly.rows("service_id", "start_date", "end_date", *WEEKDAYS):
            service, start, end, *days = cells
            runs = [day == "1" for day in days]
            self._weekly.append(
                _Weekly(service, _date(weekly, row, start), _date(weekly, row, end), runs)
            )
        self._exceptions: dict[dt.date, dict[str, bool]] = {}
        for row, (service, date, kind) in exceptions.rows("service_id", "date", "exception_type"):
            if kind not in ("1", "2"):
                cause = tr("exception_type must be 1 or 2, not “{text}”", text=kind)
                raise row_error(exceptions.file, row, cause)
            self._exceptions.setdefault(_date(exceptions, row, date), {})[service] = kind == "1"
        self.known = {entry.service for entry in self._weekly}.union(*self._exceptions.values())

    @cached_property
    def dates(self) -> np.ndarray:
        """Return every date of the feed's span, as datetime64."""
        first, last = self.span()
        return np.datetime64(first) + np.arange(min(_LONGEST, (last - first).days + 1))

    def runs(self, service: str) -> Bools:
        """Tell whether a service runs on each of the `dates`."""
        dates = self.dates
        found = np.zeros(len(self.dates), bool)
        for name, start, end, days in self._weekly:
            if name == service:
                within = (dates >= np.datetime64(start)) & (dates <= np.datetime64(end))
                found |= within & np.array(days)[weekdays(dates)]
        for date, changes in self._exceptions.items():
            position = (date - dates[0].item()).days
            if service in changes and position < len(dates):
                found[position] = changes[service]
        return found

    def running(self, date: dt.date) -> set[str]:
        """Return the services of a date."""
        services = {
            name
            for name, start, end, days in self._weekly
            if start <= date <= end and days[date.weekday()]
        }
        changes = self._exceptions.get(date, {})
        return {service for service in services | changes.keys() if changes.get(service, True)}

    def span(self) -> tuple[dt.date, dt.date]:
        """Return the first and the last date that the feed names."""
        dates = list(self._exceptions)
        for entry in self._weekly:
            dates += entry.start, entry.end
        return min(dates), max(dates)

    def typical_day(self, trips: Mapping[str, int]) -> dt.date | None:
        """Return the most typical weekday, given each service's count of trips.

        Its count of trips, times the days that have that count, is the greatest. Midweek comes
        first.
        """
        days = {date.toordinal() for date in self._exceptions}
        for service, start, end, _ in self._weekly:
            if service in trips:
                first = start.toordinal()
                last = min(end.toordinal(), first + _LOOK_AHEAD)
                days.update(range(first, last + 1))
        dates = map(dt.date.fromordinal, sorted(days))
        counts = {}
        for date in dates:
            count = sum(trips.get(running, 0) for running in self.running(date))
            if count:
                counts[date] = count
        counts = {date: count for date, count in counts.items() if date.weekday() < 5} or counts
        if not counts:
            return None
        # Days with a sliver of the service, as at the ragged ends of a feed, are never typical.
        busy = np.max(list(counts.values())) / 2
        usual = Counter(count for count in counts.values() if count >= busy)
        best = max(usual, key=lambda count: count * usual[count])
        return min((date for date in counts if counts[date] == best), key=unusualness)


def unusualness(date: dt.date) -> tuple[bool, int, dt.date]:
    """Return a sort key that puts ordinary dates first: no holiday, midweek, and early."""
    return (date.month, date.day) in _HOLIDAYS, abs(date.weekday() - 2), date


def weekdays(dates: np.ndarray) -> Ints:
    """Return each date's day of the week, with 0 for Monday."""
    return (dates.astype(np.int64) + 3) % 7  # 1970 began on a Thursday
