"""This finds the riders' time that a plan saves only by running its trains quicker.

That time holds only if the trains can run so.
"""

from dataclasses import replace

import numpy as np

from core.arrays import Floats, Ints
from core.measures.rules.slack import steps
from core.model.lookups.index import Index
from core.model.values.clock import HOUR
from core.model.values.project import Project
from core.progress import Progress, silent
from core.riders.assignment import Assigner
from core.riders.even import trips_or_even
from core.riders.reach import entries_reached

# Calls × destinations that are assigned in a fraction of a second. Beyond that a sample of
# destinations stands for all.
_QUICK_WORK = 5_000_000


def _loads(project: Project, entries: tuple[int, int], progress: Progress) -> Floats:
    """Return, per event, the riders who sit through the running time or dwell that leads up to it.

    Only those are counted who enter within the span `entries`.
    """
    trips = trips_or_even(project)
    stride = max(1, len(project.timetable.stop) * len(trips.places) // _QUICK_WORK)
    sampled = np.where(trips.destination % stride == 0, trips.passengers, 0)
    sampled = sampled * trips.passengers.sum() / max(1e-9, sampled.sum())
    assigner = Assigner(Index(project), replace(trips, passengers=sampled), entries=entries)
    found = assigner.assign(project.timetable.times, progress)
    alighting = np.bincount(found.graph.hops["call"], found.flows.alighting, len(found.loads))
    arriving = np.roll(found.loads, 1)
    staying = np.roll(found.loads - alighting, 1)
    return np.stack((arriving, staying), axis=1).ravel()


def hours_from_cuts(
    project: Project, reference: Ints | None = None, progress: Progress = silent
) -> float:
    """Return the hours that riders spend less aboard, by shorter running times and dwells.

    Times that are longer count against those that are shorter, and the result is never below 0. The
    `reference` gives the same trains' earlier times. By default it is the plan's standard, as a
    line edit is no cut.
    """
    table = project.timetable
    earlier = table.standard if reference is None else reference
    now = steps(table.times)
    # To take back time that was added to the standard earlier is no cut.
    cut = np.minimum(steps(earlier), np.maximum(now, steps(table.standard))) - now
    cut[table.first_events] = 0
    if cut.max(initial=0) <= 0:
        return 0.0
    loads = _loads(project, entries_reached(table, earlier), progress)
    return round(max(0.0, float(cut @ loads)) / HOUR, 7)
