"""Changing the service, taking in a feed, following an edit with the riders, and printing."""

import os
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from support.feeds import data_path, feed_path, real

from benchmarks.meters import head, row, spread, timed
from core.analysis.comparison import Comparison
from core.api import Alteration, altered, load_trips, new_conflicts, resolved, updated
from core.model.editing import trains
from core.model.lookups.index import Index

HOUR = 3600


def _busiest_line(project):
    index = Index(project)
    service = int(np.bincount(index.train_service).argmax())
    stations = next(iter(index.patterns(service)))
    return project.network.lines[service // 2].id, [
        project.network.stations[n].id for n in stations
    ]


def _three_times(name, work, *more):
    row(name, spread([timed(work) for _ in range(3)], ".2f"), *more)


def alterations():
    """On Beijing's busiest line."""
    project = real("beijing")
    line, stations = _busiest_line(project)
    one, other = stations[5], stations[7]
    span = {"start": 11 * HOUR, "end": 14 * HOUR}
    head("Beijing", "Seconds", "New conflicts")
    for alteration in (
        Alteration("headway", line, value=300, **span),
        Alteration("extra", line, one, stations[15], value=600, **span),
        Alteration("slow", line, one, other, value=45, **span),
        Alteration("skip", line, one, **span),
        Alteration("close", line, one, other, **span),
        Alteration("single", line, one, other, **span),
    ):
        work = partial(altered, project, alteration)
        _three_times(f"`{alteration.kind}`", work, len(new_conflicts(work().project)))
    table = project.timetable
    leaves = table.times[table.origins]
    for hour, count, seconds in ((7, 46, 100), (11, 60, 200)):  # about 100 conflicts each
        own = np.flatnonzero((leaves > hour * HOUR) & (leaves < (hour + 2) * HOUR))
        moved = trains.shift(table, table.events(own[:: len(own) // count]), seconds).apply(project)
        left = len(new_conflicts(resolved(moved).project))
        name = f"Resolving {len(new_conflicts(moved))} conflicts from {hour}:00"
        _three_times(name, partial(resolved, moved), left)
    _three_times("Updating from the feed", partial(updated, moved, feed_path("beijing")), "")


def riders():
    """All that the window works out of the riders, after a train is moved and after it is moved
    again.
    """
    project = load_trips(real("beijing"), "even").project
    comparison = Comparison(project)
    comparison.figures()
    comparison.yardstick.baseline_expected()
    table = project.timetable
    order = np.argsort(table.times[table.origins])
    seconds = {"first": [], "again": []}
    for train in order[:: len(order) // 6][1:6].tolist():
        for kept in seconds.values():
            project = trains.shift(project.timetable, table.events([train]), 10).apply(project)
            comparison = Comparison(project, comparison)
            steps = comparison.figures, comparison.saving, comparison.loads
            kept.append([timed(step) for step in steps])
    head("A train of Beijing is moved", "Figures (s)", "Then hours saved (s)", "Then loads (s)")
    for name, kept in seconds.items():
        row(name, *(spread(column, ".2f") for column in zip(*kept, strict=True)))


def ridership():
    head("Ridership", "Seconds")
    for feed, file in (("bengaluru", "bengaluru.csv"), ("bart", "bart.csv")):
        _three_times(file, partial(load_trips, real(feed), data_path(f"trips/{file}")))


def papers():
    """For Beijing's busiest line."""
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from metrosync_gui.app import application
    from metrosync_gui.output.papers import write_pack

    application()
    project = real("beijing")
    head("Papers", "Seconds")
    with tempfile.TemporaryDirectory() as folder:
        work = partial(write_pack, project, Path(folder), [_busiest_line(project)[0]])
        _three_times("The whole pack of one line", work)
