"""The demand per transfer direction that a table of trips gives."""

from dataclasses import replace

import numpy as np

from core.model.project import Demand, Project
from core.model.ridership import Ridership
from core.progress import Progress, silent

_BAND = 3600  # as ridership is published


def with_trips(project: Project, trips: Ridership | None, progress: Progress = silent) -> Project:
    """The project with these trips. Unless it has a demand table of the user's own, its demand is that of their
    assignment to the baseline, so that no plan can change who is counted.
    """
    own_demand = bool(project.demand) and not (project.trips and project.trips.gives_demand)
    if own_demand or trips is None:
        return replace(
            project, trips=trips and replace(trips, gives_demand=False), demand=project.demand if own_demand else ()
        )
    from core.riders.assignment import assign_project  # loads numba

    found = assign_project(project.as_baseline(), progress, trips)
    graph, transfers = found.graph, project.network.transfers
    transfer = found.ways.rows["transfer"][graph.changes["way"]]
    band = graph.hops["arrives"][found.change_hops] // _BAND
    counted = (transfer >= 0) & (found.flows.changing > 0)
    cells, cell = np.unique(np.stack((transfer[counted], band[counted])), axis=1, return_inverse=True)
    passengers = np.bincount(cell.ravel(), found.flows.changing[counted]).tolist()
    demand = tuple(
        Demand(transfers[number].source, transfers[number].target, hour * _BAND, (hour + 1) * _BAND, count)
        for (number, hour), count in zip(cells.T.tolist(), passengers, strict=True)
    )
    return replace(project, trips=replace(trips, gives_demand=True), demand=demand)
