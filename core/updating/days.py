"""This finds the day of the old timetable that each day of the new one takes its plans from."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.formats.tables.words import kinds_of_day
from core.model.values.ridership import Ridership
from core.model.values.tree import Day
from core.text import tr
from core.updating.counterparts import Counterparts
from core.updating.ledger import Kind, Ledger

_WEEKDAYS_OF = {"weekday": range(5), "saturday": [5], "sunday": [6]}


def _weekdays(day: Day) -> Counter[int]:
    if day.dates:
        return Counter(dt.date.fromisoformat(date).weekday() for date in day.dates)
    return Counter(weekday for kind in kinds_of_day(day.name) for weekday in _WEEKDAYS_OF[kind])


def _likeness(one: Counter[int], other: Counter[int]) -> float:
    """Return the share of their dates that two days have on the same weekdays."""
    likeness = 0.0
    for weekday in one.keys() & other.keys():
        likeness += min(one[weekday] / one.total(), other[weekday] / other.total())
    return likeness


def forerunner(day: Day, old_types: Sequence[Day]) -> Day | None:
    """Return the old day type that ran on a new day's dates, or weekdays, or under its name."""
    weekdays = _weekdays(day)

    def claim(old: Day) -> tuple[int, float, bool]:
        shared_dates = len(set(old.dates) & set(day.dates))
        like_weekdays = round(_likeness(_weekdays(old), weekdays), 1)
        return shared_dates, like_weekdays, old.name == day.name

    best = max(old_types, key=lambda old: (claim(old), len(old.dates)))
    cannot_tell = len(old_types) == 1 and not (weekdays and _weekdays(best))
    return best if any(claim(best)) or cannot_tell else None


def _mapped_trips(trips: Ridership, pairs: Counterparts, scope: str, ledger: Ledger) -> Ridership:
    """Return the trips with their stations' new ids, less those whose stations are gone."""
    places = [
        tuple(pairs.stations[station] for station in place if station in pairs.stations)
        for place in trips.places
    ]
    is_there = np.array([bool(place) for place in places], bool)
    kept = is_there[trips.origin] & is_there[trips.destination]
    lost = float(trips.passengers[~kept].sum())
    ledger.add(Kind.CARRIED, scope, tr("Ridership"), f"{trips.passengers[kept].sum():,.0f}")
    if lost:
        ledger.add(
            Kind.DROPPED,
            scope,
            tr("Ridership"),
            tr("{count:,.0f} riders, whose stations are gone", count=lost),
        )
    number = np.cumsum(is_there) - 1
    return replace(
        trips,
        places=tuple(filter(None, places)),
        origin=number[trips.origin[kept]],
        destination=number[trips.destination[kept]],
        start=trips.start[kept],
        end=trips.end[kept],
        passengers=trips.passengers[kept],
        left_out=trips.left_out + lost,
    )


def with_riders_and_periods(new: Day, old: Day, pairs: Counterparts, ledger: Ledger) -> Day:
    """Return the new day with the old one's periods, ridership and demand."""
    demand = []
    for band in old.demand:
        source = pairs.platform(band.source)
        target = pairs.platform(band.target)
        if source and target:
            demand.append(replace(band, source=source, target=target))
    lost = len(old.demand) - len(demand)
    if lost and not (old.trips and old.trips.gives_demand):
        ledger.add(
            Kind.DROPPED,
            new.name,
            tr("Demand"),
            tr("{count:,} bands, whose platforms are gone", count=lost),
        )
    if not old.planning.is_whole_day:
        ledger.add(Kind.CARRIED, new.name, tr("Periods"), str(len(old.planning.periods)))
    trips = old.trips and _mapped_trips(old.trips, pairs, new.name, ledger)
    return replace(
        new,
        planning=old.planning,
        demand=tuple(demand),
        trips=trips,
    )
