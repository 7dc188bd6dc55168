"""This derives the demand per transfer direction from a table of trips."""

from dataclasses import replace

import numpy as np

from core.model.values.clock import HOUR
from core.model.values.days import on_plan_id, viewing_day, with_each_day
from core.model.values.project import Project
from core.model.values.ridership import Ridership
from core.model.values.tree import Day, Demand
from core.progress import Progress, nth_part, silent
from core.riders.assignment import assign_project

_BAND = HOUR  # as ridership is published


def with_trips(project: Project, trips: Ridership | None, progress: Progress = silent) -> Project:
    """Return the project with these trips.

    Unless it has a demand table of the user's own, its demand is that of their assignment to the
    baseline, so that no plan can change who is counted.
    """
    own_demand = bool(project.demand) and not (project.trips and project.trips.gives_demand)
    if own_demand or trips is None:
        trips = trips and replace(trips, gives_demand=False)
        return project.changed(trips=trips, demand=project.demand if own_demand else ())
    found = assign_project(project.as_baseline(), progress, trips)
    graph = found.graph
    transfers = project.network.transfers
    transfer = found.ways.rows["transfer"][graph.changes["way"]]
    band = graph.hops["arrives"][found.change_hops] // _BAND
    counted = (transfer >= 0) & (found.flows.changing > 0)
    cells, cell = np.unique(
        np.stack((transfer[counted], band[counted])), axis=1, return_inverse=True
    )
    passengers = np.bincount(cell.ravel(), found.flows.changing[counted]).tolist()
    bands = []
    for (number, hour), count in zip(cells.T.tolist(), passengers, strict=True):
        own = transfers[number]
        start = hour * _BAND
        bands.append(Demand(own.source, own.target, start, start + _BAND, count))
    demand = tuple(bands)
    return project.changed(trips=replace(trips, gives_demand=True), demand=demand)


def _ways(view: Project) -> tuple[object, ...]:
    """Return what the baseline offers its riders: its trains, and the directions in use."""
    directions = {
        (transfer.source, transfer.target)
        for transfer in view.network.transfers
        if transfer.enabled
    }
    return [train.id for train in view.baseline.trains], directions


def days_with_stale_demand(before: Project, after: Project) -> list[Day]:
    """List the days whose demand came from ridership that has other ways since an edit."""
    stale = []
    for day in after.tree.days:
        view = viewing_day(after, day)
        earlier = on_plan_id(before, view.plan_id)
        if day.trips and day.trips.gives_demand and earlier and _ways(earlier) != _ways(view):
            stale.append(day)
    return stale


def with_current_demand(before: Project, after: Project, progress: Progress = silent) -> Project:
    """Return the project `after` an edit, with any demand that it made stale derived afresh."""
    stale = days_with_stale_demand(before, after)
    if not stale:
        return after
    fresh = {}
    for number, day in enumerate(stale):
        step = nth_part(progress, number, len(stale))
        fresh[id(day)] = with_trips(viewing_day(after, day), day.trips, step).day_in_view
    return with_each_day(after, lambda day: fresh.get(id(day), day))
