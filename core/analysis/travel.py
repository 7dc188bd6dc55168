"""This works out travel times, as in the paper's Fig. 2 and Tables 2, 8 and 9."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.analysis.finding import Chart, Finding, Series, rounded
from core.formats.fares import FareRecord
from core.measures.journeys.planner import Journey, Planner
from core.model.values.clock import format_duration, format_time
from core.model.values.project import Project
from core.progress import Progress, silent
from core.text import tr, trn

_ENTRIES = 240  # points on the travel time curve, at most
_POINTS = 2000  # records in a chart, about; more would only hide each other
_TRIED_ENTRIES = 8  # over the period, at which other ways to travel are looked for


class Query(NamedTuple):
    """This is a journey that is asked about. Times are in seconds."""

    origin: str
    destination: str
    entry: int
    entry_walk: int = 0
    exit_walk: int = 0


def _planners(project: Project, entry_walk: int, exit_walk: int) -> list[Planner]:
    return [Planner(each, entry_walk, exit_walk) for each in (project.as_baseline(), project)]


def _minutes(journey: Journey | None) -> float | None:
    return rounded(journey.travel_time / 60, 2) if journey else None


def _entries(project: Project) -> range:
    """Return entry times on whole minutes, spread over the part of the period that has trains."""
    times = project.timetable.times
    opens, closes = project.settings.span
    start = max(opens, int(times.min(initial=closes)) // 60 * 60)
    end = min(closes, int(times.max(initial=opens)))
    minutes_apart = max(1, math.ceil((end - start) / (60 * _ENTRIES)))
    return range(start, end + 1, 60 * minutes_apart)


def legs(journey: Journey | None) -> Finding:
    """Return a journey as a table with a row per ride."""
    columns = (
        tr("Line"),
        tr("Train"),
        tr("From"),
        tr("Walk (s)"),
        tr("Wait (s)"),
        tr("Leaves"),
        tr("To"),
        tr("Arrives"),
    )
    if journey is None:
        return Finding(tr("Legs"), columns, [], remarks=[tr("No train gets there from that time.")])
    rows = [
        (
            leg.line,
            leg.train,
            leg.origin,
            leg.walk,
            leg.wait,
            format_time(leg.departure),
            leg.destination,
            format_time(leg.arrival),
        )
        for leg in journey.legs
    ]
    summary = tr(
        "In at {entry}, out at {arrival}: {duration}.",
        entry=format_time(journey.entry),
        arrival=format_time(journey.arrival),
        duration=format_duration(journey.travel_time),
    )
    return Finding(tr("Legs"), columns, rows, remarks=[summary])


def _curve(planners: list[Planner], query: Query, entries: range, progress: Progress) -> Finding:
    ends = {"origin": query.origin, "destination": query.destination}
    rows = []
    for number, entry in enumerate(entries):
        progress(number / len(entries))
        journeys = [planner.journey(query.origin, query.destination, entry) for planner in planners]
        old, new = map(_minutes, journeys)
        rows.append((entry, old, new))
    series = []
    for column, name, role in ((1, tr("Baseline"), "baseline"), (2, tr("Current"), "current")):
        with_journey = [row for row in rows if row[column]]
        entry_times = [row[0] for row in with_journey]
        minutes = [row[column] or 0 for row in with_journey]
        series.append(Series(name, entry_times, minutes, role))
    both = [(old, new) for _, old, new in rows if old and new]
    remark = tr("No train gets from {origin} to {destination} in the period.", **ends)
    if both:
        before, now = np.mean(both, axis=0)
        text = tr("{origin} to {destination} takes {now} on average; in the baseline, {before}.")
        remark = text.format(
            **ends, now=format_duration(60 * now), before=format_duration(60 * before)
        )
    finding = Finding(
        tr("Travel time"),
        (tr("Entry"), tr("Before (min)"), tr("Now (min)")),
        [(format_time(entry), old, new) for entry, old, new in rows],
        Chart(tr("Entry time"), tr("Travel time (min)"), series, clock=True),
        [remark],
    )
    return finding.minutes_as_durations({1: tr("Before"), 2: tr("Now")})


def journeys(project: Project, query: Query, progress: Progress = silent) -> list[Finding]:
    """Return travel time against entry time, one entry's legs, and the sensible alternatives."""
    planners = _planners(project, query.entry_walk, query.exit_walk)
    entries = _entries(project)
    curve = _curve(planners, query, entries, progress)
    _, current = planners
    tried = [query.entry, *entries[:: max(1, len(entries) // _TRIED_ENTRIES)]]
    found = current.alternatives(query.origin, query.destination, tried)
    rows = [(journey.description, len(journey.legs) - 1, _minutes(journey)) for journey in found]
    alternatives = Finding(tr("Routes"), (tr("Route"), tr("Changes"), tr("At best (min)")), rows)
    return [
        curve,
        legs(current.journey(query.origin, query.destination, query.entry)),
        alternatives.minutes_as_durations({2: tr("At best")}),
    ]


def recorded_times(
    project: Project,
    records: Sequence[FareRecord],
    entry_walk: int = 0,
    exit_walk: int = 0,
    progress: Progress = silent,
) -> Finding:
    """Return each record's travel time beside those that the two timetables give."""
    planners = _planners(project, entry_walk, exit_walk)
    rows = []
    compared = []
    for number, record in enumerate(records):
        progress(number / len(records))
        journeys = [
            each.journey(record.origin, record.destination, record.entry) for each in planners
        ]
        old, new = map(_minutes, journeys)
        recorded = round((record.exit - record.entry) / 60, 2)
        saved = None if new is None else rounded(100 * (1 - new / recorded))
        rows.append(
            (
                record.origin,
                record.destination,
                format_time(record.entry),
                format_time(record.exit),
                recorded,
                old,
                new,
                saved,
            )
        )
        if old is not None and new is not None:
            compared.append((record.entry, recorded, old, new))
    columns = (
        tr("From"),
        tr("To"),
        tr("Entry"),
        tr("Exit"),
        tr("Recorded (min)"),
        tr("Baseline (min)"),
        tr("Current (min)"),
        tr("Below recorded (%)"),
    )
    if not compared:
        return Finding(
            tr("Fare-gate records"),
            columns,
            rows,
            remarks=[tr("The timetable has no journey for any record.")],
        )
    entry, *times = zip(*compared[:: max(1, len(compared) // _POINTS)], strict=True)
    names = ((tr("Recorded"), "other"), (tr("Baseline"), "baseline"), (tr("Current"), "current"))
    series = [Series(name, entry, y, role) for (name, role), y in zip(names, times, strict=True)]
    _, mean_recorded, mean_before, mean_now = np.mean(compared, axis=0)
    summary = trn(
        "{count:,} record took {recorded}; the baseline gives {before} and the current timetable "
        "{now}.",
        "{count:,} records took {recorded} on average; the baseline gives {before} and the "
        "current timetable {now}.",
        len(compared),
        recorded=format_duration(60 * mean_recorded),
        before=format_duration(60 * mean_before),
        now=format_duration(60 * mean_now),
    )
    chart = Chart(tr("Entry time"), tr("Travel time (min)"), series, "points", clock=True)
    finding = Finding(tr("Fare-gate records"), columns, rows, chart, [summary])
    return finding.minutes_as_durations({4: tr("Recorded"), 5: tr("Baseline"), 6: tr("Current")})
