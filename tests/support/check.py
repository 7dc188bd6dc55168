"""The check of docs/model.md: a world that the search never sees.

Whole trains are early or late, and paces differ.

It goes through the full assignment, and so shares no simulation with the figures that the product
shows.
"""

import csv
from dataclasses import replace

import numpy as np

from core.measures.figures.evaluation import Evaluation
from core.measures.figures.feeders import departure_keys
from core.measures.paces import paced, paces
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.riders.assignment import Assigner
from core.riders.even import trips_or_even
from core.riders.totals import JourneyTotals
from support.feeds import data_path

DAYS = 40
TRAIN_DEVIATION = 10
SPREAD = 0.2


def _days(table, seed, days):
    dice = np.random.default_rng([seed, 1993])
    for pace in paces(SPREAD, days):
        late = np.rint(dice.normal(0, TRAIN_DEVIATION, len(table))).astype(np.int32)
        yield pace, np.maximum(0, table.times + np.repeat(late, 2 * table.counts))


def _recorded(name):
    """The rows of each recorded day and direction."""
    runs = {}
    with data_path(f"lateness/{name}.csv").open(newline="") as file:
        for date, direction, *seconds in list(csv.reader(file))[1:]:
            runs.setdefault((date, direction), []).append([round(float(cell)) for cell in seconds])
    return [np.array(rows) for rows in runs.values()]


def _replayed_days(project, name, seed, days):
    """The replay of docs/model.md: each service's trains take the rows of one recorded day in
    turn.
    """
    dice = np.random.default_rng([seed, 2025])
    index = Index(project)
    table = index.table
    runs = _recorded(name)
    for pace in paces(SPREAD, days):
        times = table.times.copy()
        for service in range(index.network.service_count):
            rows = runs[dice.integers(len(runs))]
            first = dice.integers(len(rows))
            for number, train in enumerate(index.trains_of(service).tolist()):
                row = rows[(first + number) % len(rows)]
                calls = int(table.counts[train])
                late = row[np.arange(calls) * len(row) // max(calls, len(row))]
                span = table.span(train)
                times[span] = np.maximum.accumulate(np.maximum(0, times[span] + np.repeat(late, 2)))
        yield pace, times


def with_a_journey(project):
    """The riders who have a journey in the baseline as planned."""
    index = Index(project.as_baseline())
    trips = trips_or_even(project)
    _, stranded = JourneyTotals(index, formations_of(index), trips).as_planned(index.table.times)
    spells = {}
    for destination, origin, start, end in np.sort(stranded, order="start").tolist():
        spells.setdefault((origin, destination), []).append((start, end))
    rows = []
    columns = (trips.origin, trips.destination, trips.start, trips.end, trips.passengers)
    for origin, destination, start, end, passengers in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        since = start
        for first, last in [*spells.get((origin, destination), ()), (end, end)]:
            if since < min(first, end):
                rows.append(
                    (
                        origin,
                        destination,
                        since,
                        min(first, end),
                        passengers * (min(first, end) - since) / (end - start),
                    )
                )
            since = max(since, last)
    names = "origin", "destination", "start", "end", "passengers"
    return replace(trips, **dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True)))


def checked_seconds(project, trips, seed=0, days=DAYS, replay=None):
    """Of all journeys, as the mean of the check's days."""
    assigner = Assigner(Index(project), trips)
    walks = assigner.ways.rows["walk"].copy()
    totals = []
    for pace, times in (
        _replayed_days(project, replay, seed, days)
        if replay
        else _days(project.timetable, seed, days)
    ):
        assigner.ways.rows["walk"] = paced(walks, pace)
        totals.append(assigner.assign(times).total_seconds)
    return float(np.mean(totals))


def checked_hours(project, seed=0, days=DAYS, replay=None):
    """The hours saved.

    `replay` names a record of lateness, to take the place of the check's own.
    """
    trips = with_a_journey(project)
    before, after = (
        checked_seconds(own, trips, seed, days, replay) for own in (project.as_baseline(), project)
    )
    return (before - after) / 3600


def checked_syncs(project, seed=0):
    """The whole day's syncs."""
    evaluation = Evaluation(project)
    index = evaluation.index
    feeders = evaluation.feeders
    days = _days(project.timetable, seed, DAYS)
    return float(
        np.mean(
            [
                feeders.connect(slice(None), t, departure_keys(index, t), pace).syncs.sum()
                for pace, t in days
            ]
        )
    )
