"""This holds what a day's baseline offers that its plans have to keep.

It is in a form that survives adding and deleting trains.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Ints, pack
from core.measures.rules.rows import UNBOUNDED, Gap, Gaps
from core.measures.rules.spacing import gap_rules
from core.measures.vehicles.fleet import formations_of
from core.memo import remembered
from core.model.editing.runs import whole_id
from core.model.lookups.index import Index
from core.model.values.days import measured_baseline
from core.model.values.events import call_of, departure_of, event_side
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Link, Tie

END_RULES = {"first_train": -1, "last_train": 1}  # with the way in which that end of the day lies
_KIND_SHIFT = 20  # bits; a time takes 19


class DayEnd(NamedTuple):
    """This holds the first or the last departure at each platform that has departures."""

    cell: Ints  # one number for the platform's service and station, in rising order
    time: Ints
    train_start: Ints  # when the train that makes it leaves its origin


class Guarantee(NamedTuple):
    """This is a guaranteed connection, by its trains' ids and their stations' numbers."""

    feeder: str
    arrives_at: int
    connection: str
    leaves_from: int


class Promises(NamedTuple):
    """This holds what a day's baseline offers that its plans have to keep."""

    # The `signatures` of the gaps that it has beyond their rules: sorted, and closed by a large
    # one.
    widened: Ints
    ends: dict[str, DayEnd]  # by the names in `END_RULES`
    services: dict[int, str]  # the names of those that have trains
    timed: list[Guarantee]  # by the source's timed transfers
    # Pairs of trains that are marked as guaranteed, and do not meet there either.
    unmet_marks: set[tuple[str, str]]


def signatures(index: Index, gaps: Gaps) -> tuple[Ints, Ints]:
    """Return the rows widened to admit the baseline, and a number for each that survives edits."""
    rows = np.flatnonzero((gaps.low < gaps.least) | (gaps.high > gaps.most))
    first = gaps.first[rows]
    base = index.table.base
    second_time = base[gaps.second[rows]] + (gaps.kind << _KIND_SHIFT)
    return rows, pack(index.table.stop[call_of(first)], base[first], second_time)


def narrowed_where_new(index: Index, gaps: Gaps, promises: Promises) -> Gaps:
    """Take the widening back for gaps that adding or deleting a train has opened or closed."""
    rows, own = signatures(index, gaps)
    fresh = rows[promises.widened.take(np.searchsorted(promises.widened, own)) != own]
    if not len(fresh):
        return gaps
    low = gaps.low.copy()
    high = gaps.high.copy()
    low[fresh] = gaps.least[fresh]
    high[fresh] = gaps.most[fresh]
    return gaps._replace(low=low, high=high)


def end_departures(index: Index, way: int) -> tuple[Ints, Ints]:
    """Return the platforms with departures, and the first (`way` -1) or last (1) at each."""
    start = index.departure_start
    used = np.flatnonzero(np.diff(start))
    rows = start[used + 1] - 1 if way > 0 else start[used]
    return used, departure_of(index.departures[rows])


def day_ends(index: Index) -> dict[str, DayEnd]:
    """Return the first and the last departures of a timetable, by its baseline times."""
    table = index.table
    found = {}
    for rule, way in END_RULES.items():
        platforms, events = end_departures(index, way)
        starts = table.base[table.origins[index.train_at(events)]]
        found[rule] = DayEnd(index.platform_cell[platforms], table.base[events], starts)
    return found


def guaranteed_pairs(index: Index, rules: list[Gaps]) -> list[Guarantee]:
    """List the guaranteed connections among some rules."""
    trains = index.table.trains

    def train_and_station(event: int) -> tuple[str, int]:
        return trains[index.train_at(event)].id, int(index.call_station[call_of(event)])

    return [
        Guarantee(*train_and_station(arrival), *train_and_station(departure))
        for gaps in rules
        if gaps.kind == Gap.GUARANTEED
        for arrival, departure in zip(gaps.first.tolist(), gaps.second.tolist(), strict=True)
    ]


def marked_pairs(project: Project) -> set[tuple[str, str]]:
    """Return the ids of the two trains of each guarantee that the dispatcher has marked."""
    return {(link.before, link.after) for link in project.links if link.tie == Tie.GUARANTEED}


def _promised(index: Index, rules: list[Gaps], widened: list[Ints]) -> Promises:
    guarantees = guaranteed_pairs(index, rules)
    marked = marked_pairs(index.project)
    beyond_any = np.iinfo(np.int64).max  # so that a search always finds a row
    services = np.unique(index.train_service).tolist()
    return Promises(
        widened=np.sort(np.concatenate([*widened, [beyond_any]])),
        ends=day_ends(index),
        services={service: index.service_name(service) for service in services},
        timed=[each for each in guarantees if (each.feeder, each.connection) not in marked],
        unmet_marks=marked - {(each.feeder, each.connection) for each in guarantees},
    )


@remembered(4)  # the day in view, and a few that were looked at or checked since
def _promises_of(baseline: Project) -> Promises:
    index = Index(baseline)
    rules = gap_rules(index, index.table.times, formations_of(index))
    return _promised(index, rules, [signatures(index, gaps)[1] for gaps in rules])


@remembered(4)
def _short_gaps_of(baseline: Project) -> "ShortGaps":
    index = Index(baseline)
    rules = gap_rules(index, index.table.times, formations_of(index))
    return short_gaps(index, rules, index.table.times)


# By the kind, the side, the stop and the two whole trains.
ShortGaps = dict[tuple[int, int, int, str, str], int]


def gap_names(index: Index, gaps: Gaps, rows: Ints) -> list[tuple[int, int, int, str, str]]:
    """Return keys of `ShortGaps` for these rows.

    They outlast cutting a train in two, and moving it.
    """
    trains = index.table.trains
    first = gaps.first[rows]
    columns = (
        event_side(first),
        index.table.stop[call_of(first)],
        index.train_at(first),
        index.train_at(gaps.second[rows]),
    )
    return [
        (gaps.kind, side, stop, whole_id(trains[one].id), whole_id(trains[other].id))
        for side, stop, one, other in zip(*(column.tolist() for column in columns), strict=True)
    ]


def short_gaps(index: Index, rules: list[Gaps], times: Ints) -> ShortGaps:
    """Return the gaps that are shorter than their rules at these times, in seconds."""
    found: ShortGaps = {}
    for gaps in rules:
        values = gaps.values(times)
        rows = np.flatnonzero(values < gaps.least)
        found.update(zip(gap_names(index, gaps, rows), values[rows].tolist(), strict=True))
    return found


@remembered(4)
def _altered_promises(baseline: Project, standard: Timetable, links: tuple[Link, ...]) -> Promises:
    """Return what a service promises once it has been altered.

    It admits its own long gaps, but only those short ones that the baseline has too.
    """
    index = Index(baseline.changed(timetable=standard, baseline=standard, links=links))
    rules = gap_rules(index, standard.times, formations_of(index))
    inherited = _short_gaps_of(baseline)
    widened = []
    for gaps in rules:
        rows, own = signatures(index, gaps)
        values = gaps.values(standard.times)[rows]
        admitted = values >= gaps.least[rows]
        short = np.flatnonzero(~admitted)
        allowed = [inherited.get(name, UNBOUNDED) for name in gap_names(index, gaps, rows[short])]
        admitted[short] = values[short] >= allowed
        widened.append(own[admitted])
    # A train that an alteration has added is no published first or last train.
    published = baseline.baseline.index
    kept = standard.numbers_where(
        lambda train: train.id in published or whole_id(train.id) in published
    )
    of_kept = index
    if len(kept) < len(standard):
        of_kept = Index(baseline.changed(timetable=standard.take(kept)))
    ends = day_ends(of_kept)
    return _promised(index, rules, widened)._replace(ends=ends)


def promises_of(project: Project) -> Promises:
    """Return the promises that bind the plan in view."""
    baseline = measured_baseline(project)
    if project.standard_service is project.baseline:
        return _promises_of(baseline)
    reworking = project.reworking
    links = (
        *(link for link in project.baseline_links if link not in reworking.replaced_links),
        *reworking.made_links,
    )
    return _altered_promises(baseline, project.standard_service, links)
