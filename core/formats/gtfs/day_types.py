"""This finds and names a feed's day types, which are the dates that run the same trips."""

import datetime as dt
from collections import Counter
from collections.abc import Collection
from itertools import compress
from typing import NamedTuple

import numpy as np

from core.arrays import Bools
from core.formats.gtfs.calendar import Calendar, unusualness, weekdays
from core.text import first_few

# These are not translated, as scripts choose a day by its name.
_SHORT = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_ODD_DATES = 3  # a type with no more dates than this, and no weekly pattern, is named by them


class DayType(NamedTuple):
    """A day type is a set of dates that run the same trips.

    `runs` marks them among the calendar's dates.
    """

    name: str
    date: dt.date  # one that stands for all
    services: frozenset[str]
    runs: Bools


def usual_weekdays(dates: np.ndarray, runs: Bools) -> list[int]:
    """Return the weekdays on most of which, between its first and its last date, something runs."""
    within = slice(int(np.argmax(runs)), len(runs) - int(np.argmax(runs[::-1])))
    days = weekdays(dates[within])
    running = np.bincount(days, runs[within], 7)
    in_all = np.bincount(days, minlength=7)
    return np.flatnonzero(2 * running > in_all).tolist()


def _name(dates: np.ndarray, runs: Bools) -> str:
    own = dates[runs]
    usual = usual_weekdays(dates, runs)
    if not usual or (len(own) <= _ODD_DATES and len(own) <= len(usual) and len(dates) > 14):
        return first_few(own.tolist(), _ODD_DATES)
    spans: list[list[int]] = []  # of days that follow each other
    for day in usual:
        if spans and spans[-1][-1] == day - 1:
            spans[-1].append(day)
        else:
            spans.append([day])
    names = []
    for first, *later in spans:
        names.append(f"{_SHORT[first]}-{_SHORT[later[-1]]}" if later else _SHORT[first])
    return ", ".join(names)


def day_types(calendar: Calendar, services: Collection[str]) -> list[DayType]:
    """Return the day types on which any of the `services` runs.

    The weekly ones come first, from Monday on, and then the odd dates.
    """
    names = sorted(services)
    dates = calendar.dates
    running = np.array([calendar.runs(service) for service in names])
    running = running.reshape(len(names), len(dates))
    _, firsts, kind = np.unique(
        np.packbits(running, axis=0), axis=1, return_index=True, return_inverse=True
    )
    found = []
    for number, first in enumerate(firsts.tolist()):
        if running[:, first].any():
            runs = kind.ravel() == number
            usual = np.isin(weekdays(dates), usual_weekdays(dates, runs) or range(7))
            date = min(dates[runs & usual][:400].tolist(), key=unusualness)
            own_services = frozenset(compress(names, running[:, first]))
            found.append(DayType(_name(dates, runs), date, own_services, runs))

    def weekday_and_first_date(day: DayType) -> tuple[int, int]:
        weekday = _SHORT.index(day.name[:3]) if day.name[:3] in _SHORT else len(_SHORT)
        return weekday, int(np.argmax(day.runs))

    found.sort(key=weekday_and_first_date)
    repeated = {name for name, count in Counter(day.name for day in found).items() if count > 1}
    return [
        day._replace(name=f"{day.name} ({dates[day.runs][0]}…)") if day.name in repeated else day
        for day in found
    ]
