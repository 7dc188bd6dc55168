"""This keeps the services of a feed that is being changed, one for each set of dates."""

import datetime as dt

import numpy as np

from core.arrays import Bools
from core.formats.gtfs.calendar import WEEKDAYS, Calendar, weekdays
from core.formats.gtfs.day_types import usual_weekdays
from core.formats.gtfs.files import Files
from core.model.values.network import unused_id


class Services:
    """This gives each set of dates a service in the feed that is being written.

    A set of dates is a mask over the calendar's `dates`.

    A feed with no calendar has one, on which all trips run.
    """

    def __init__(self, calendar: Calendar, files: Files) -> None:
        self._calendar = calendar
        self._files = files
        self._taken = set(calendar.known)
        self._runs: dict[str, Bools] = {}
        self._made: dict[bytes, str] = {}

    def runs(self, service: str) -> Bools:
        """Return the dates of one of the feed's own services."""
        if not self._calendar.known:
            return np.ones(1, bool)
        if service not in self._runs:
            self._runs[service] = self._calendar.runs(service)
        return self._runs[service]

    def rank(self, runs: Bools) -> tuple[int, int]:
        """Return how many of these dates are still to come, and how many there are."""
        coming = runs
        if self._calendar.known:
            coming = runs & (self._calendar.dates >= np.datetime64(dt.date.today()))
        return int(coming.sum()), int(runs.sum())

    def dates(self, runs: Bools) -> list[dt.date]:
        """Return the dates of a service. A feed with no calendar has none."""
        return self._calendar.dates[runs].tolist() if self._calendar.known else []

    def on(self, runs: Bools, like: str) -> str:
        """Return a service for just these dates: `like` itself, or a new one named after it."""
        if np.array_equal(runs, self.runs(like)):
            return like
        if runs.tobytes() not in self._made:
            name = unused_id(like, self._taken)
            self._taken.add(name)
            self._made[runs.tobytes()] = name
            self._write(name, runs)
        return self._made[runs.tobytes()]

    def _write(self, name: str, runs: Bools) -> None:
        dates = self._calendar.dates
        usual = usual_weekdays(dates, runs) if runs.sum() > 1 else []
        first, last = dates[runs][[0, -1]]
        weekly = np.isin(weekdays(dates), usual) & (dates >= first) & (dates <= last)
        if usual:
            days = {day: int(number in usual) for number, day in enumerate(WEEKDAYS)}
            self._files["calendar.txt"].add(
                {"service_id": name, **days, "start_date": _text(first), "end_date": _text(last)}
            )
        for position in np.flatnonzero(weekly != runs).tolist():
            self._files["calendar_dates.txt"].add(
                {
                    "service_id": name,
                    "date": _text(dates[position]),
                    "exception_type": 1 if runs[position] else 2,
                }
            )


def _text(date: np.datetime64) -> str:
    return str(date).replace("-", "")
