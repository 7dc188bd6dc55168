"""This makes up the riders who stand in where there is no ridership."""

from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.model.lookups.index import Index
from core.model.values.clock import HOUR
from core.model.values.events import departure_of
from core.model.values.project import Project
from core.model.values.ridership import EVEN_BAND, Ridership, even_trips

# A timetable that opens or closes within this of the usual band counts as running all through it.
_LEEWAY = HOUR


def _entry_times(project: Project) -> tuple[Ints, Ints] | None:
    """Return when each station's riders enter, if the baseline covers only a part of the day.

    That is from the station's first train, and for as long as the typical service goes on less one
    of its runs. Otherwise waiting for the first train and missing the last would be all that the
    figures measure.
    """
    index = Index(project.as_baseline())
    table = index.table
    opens, closes = EVEN_BAND
    if not len(table):
        return None
    leaves = table.times[table.origins]
    opens_late = leaves.min() > opens + _LEEWAY
    closes_early = leaves.max() < closes - _LEEWAY
    if not (opens_late or closes_early):
        return None
    first = np.full(len(index.network.stations), table.times.max())
    calls = index.departures
    np.minimum.at(first, index.call_station[calls], table.times[departure_of(calls)])
    first[first == table.times.max()] = leaves.min()
    spans = [
        np.ptp(leaves[index.train_service == service]) for service in np.unique(index.train_service)
    ]
    span = np.median(spans)
    run = np.median(table.times[table.ends] - leaves)
    end = first + int(max(span - run, span / 3, 60))
    if opens_late and not closes_early and first.max() < closes - _LEEWAY:
        end = np.full_like(first, closes)
    if not opens_late and end.min() > opens:
        first = np.maximum(first, opens)
    return first, end


def served_evenly(project: Project) -> Ridership:
    """Return the table `even`, with a rider an hour between every two stations in service."""
    used = np.zeros(len(project.network.stops), bool)
    used[project.baseline.stop] = True
    used[project.timetable.stop] = True
    served = np.unique(project.network.stop_station[used])
    trips = even_trips([project.network.stations[number] for number in served.tolist()])
    entries = _entry_times(project)
    if entries is None:
        return trips
    start, end = (times[served][trips.origin].astype(np.int32) for times in entries)
    return replace(trips, start=start, end=end, passengers=(end - start) / HOUR)


def trips_or_even(project: Project) -> Ridership:
    """Return the project's trips, or else the made-up table."""
    return served_evenly(project) if project.trips is None else project.trips
