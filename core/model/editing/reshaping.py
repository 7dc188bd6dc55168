"""This changes some trains' calls: it turns them short, extends, splits, joins or skips.

Each takes any selection of trains, and changes those that it can. Stations are given by their
numbers in the network.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.arrays import Ints
from core.errors import InputError
from core.model.editing.edits import Replace, Splice
from core.model.editing.numbering import all_ids, named, part_id
from core.model.editing.runs import Run, runs_of, table_of, whole_id
from core.model.editing.services import profile_of
from core.model.editing.trains import unlocked
from core.model.values.days import on_plan_id, with_plan
from core.model.values.project import Project
from core.model.values.timetable import DROP_OFF_BITS, PASS, PICKUP_BITS, Train
from core.text import tr

# Seconds between two trains that are joined; after longer, no rider would still be aboard.
_LONGEST_STAND = 1800
# These are positions among a train's times.
_FIRST_ARRIVAL = 0
_FIRST_DEPARTURE = 1
_LAST_ARRIVAL = -2
_LAST_DEPARTURE = -1


def _chosen(project: Project, trains: Iterable[int]) -> list[Run]:
    return list(runs_of(project.timetable, unlocked(project.timetable, trains)).values())


def _stations(project: Project, run: Run) -> list[int]:
    return list(project.network.stop_station[run.stop].tolist())


def _replacing(old: Iterable[Run], new: Sequence[Run], refusal: str) -> Splice:
    """Return the edit that puts the `new` trains in place of the `old`.

    With no new ones, the `refusal` is raised.
    """
    if not new:
        raise InputError(refusal)
    return Splice(tuple(run.id for run in old), table_of(new))


def turn_short(project: Project, trains: Iterable[int], one: int, other: int) -> Splice:
    """Keep what each train runs between two stations.

    One that passes only one of them is cut there.
    """
    runs = _chosen(project, trains)
    in_order = {}  # by service, the two stations in the order in which its trains reach them
    for run in runs:
        stations = _stations(project, run)
        if one in stations and other in stations:
            backwards = other not in stations[stations.index(one) + 1 :]
            in_order[run.train.service] = (other, one) if backwards else (one, other)
    shortened = []
    for run in runs:
        stations = _stations(project, run)
        start, end = in_order.get(run.train.service, (-1, -1))
        first = stations.index(start) if start in stations else 0
        last = stations.index(end, first + 1) if end in stations[first + 1 :] else len(stations) - 1
        lies_beyond = stations[0] == end and start not in stations
        if 0 < last - first < len(stations) - 1 and not lies_beyond:
            shortened.append(run.part(first, last))
    return _replacing(shortened, shortened, tr("No selected train runs beyond these two stations"))


def _chained(first: Run, second: Run) -> Run:
    """Join two trains into one.

    It arrives where they meet as the first does, and leaves there as the second does.
    """

    def column(name: str) -> Ints:
        until_meeting = getattr(first, name)[:_LAST_DEPARTURE]
        from_meeting = getattr(second, name)[_FIRST_DEPARTURE:]
        return np.maximum.accumulate(np.append(until_meeting, from_meeting))

    meeting = first.flags[-1] & DROP_OFF_BITS | second.flags[0] & PICKUP_BITS
    return Run(
        first.train._replace(headsign=second.train.headsign),
        np.append(first.stop, second.stop[1:]),
        np.concatenate((first.flags[:-1], [meeting], second.flags[1:])),
        column("times"),
        column("base"),
        column("standard"),
    )


def _attached(part: Run, run: Run, own_event: int, its_event: int) -> Run:
    """Return a part of a model train, timed so that one of its events falls on one of the run's."""
    times = part.standard - part.standard[own_event]
    return replace(
        part,
        times=times + run.times[its_event],
        base=times + run.base[its_event],
        standard=times + run.standard[its_event],
    )


def _extended(project: Project, run: Run, models: list[Run], station: int) -> Run | None:
    """Return a train that is extended as the nearest of the `models` runs, or None."""
    own = _stations(project, run)
    for model in sorted(models, key=lambda model: abs(model.times[0] - run.times[0])):
        stations = _stations(project, model)
        if own[-1] in stations and station in stations[stations.index(own[-1]) + 1 :]:
            end = stations.index(own[-1])
            tail = model.part(end, stations.index(station, end + 1))
            return _chained(run, _attached(tail, run, _FIRST_ARRIVAL, _LAST_ARRIVAL))
        if station in stations and own[0] in stations[stations.index(station) + 1 :]:
            start = stations.index(station)
            head = model.part(start, stations.index(own[0], start + 1))
            head = _attached(head, run, _LAST_DEPARTURE, _FIRST_DEPARTURE)
            return replace(_chained(head, run), train=run.train)
    return None


def extend(project: Project, trains: Iterable[int], station: int) -> Splice:
    """Have each train run on to a station or start there, as the nearest train that does."""
    runs = [run for run in _chosen(project, trains) if station not in _stations(project, run)]
    services = {run.train.service for run in runs}
    models = [
        Run.of(table, number)
        for table in (project.timetable, project.baseline)
        for number, train in enumerate(table.trains)
        if train.service in services
    ]
    longer = []
    for run in runs:
        own_models = [model for model in models if model.train.service == run.train.service]
        if extended := _extended(project, run, own_models, station):
            longer.append(extended)
    return _replacing(longer, longer, tr("No selected train can be extended to this station"))


def split(project: Project, trains: Iterable[int], station: int) -> Splice:
    """Make two trains of each, which meet at a station. The first keeps the id."""
    taken = all_ids(project)
    whole = []
    parts = []
    for run in _chosen(project, trains):
        stations = _stations(project, run)
        if station in stations[1:-1]:
            call = stations.index(station, 1)
            second = run.part(call, len(stations) - 1)
            second = second.with_train(id=part_id(whole_id(run.id), taken), block="")
            whole.append(run)
            parts += [run.part(0, call), second]
    return _replacing(whole, parts, tr("No selected train runs through this station"))


def join(project: Project, trains: Iterable[int]) -> Splice:
    """Make one train of each that ends where another of its direction starts soon after.

    The first keeps its id.
    """
    runs = sorted(_chosen(project, trains), key=lambda run: run.leaves)
    chains: dict[str, Run] = {}
    joined: dict[str, Run] = {}
    for run in runs:
        origin = _stations(project, run)[0]
        ending_here = (
            chain
            for chain in chains.values()
            if chain.train.service == run.train.service
            and _stations(project, chain)[-1] == origin
            and 0 <= run.leaves - chain.arrives <= _LONGEST_STAND
        )
        before = max(ending_here, key=lambda chain: chain.arrives, default=None)
        if before:
            joined[before.id] = _chained(before, run)
            chains[before.id] = joined[before.id]
        else:
            chains[run.id] = run
    gone = (run for run in runs if run.id in joined or run.id not in chains)
    refusal = tr("No selected train starts where another of its direction has just ended")
    return _replacing(gone, list(joined.values()), refusal)


def set_stop(project: Project, trains: Iterable[int], station: int, stops: bool) -> Splice:
    """Have the trains pass a station at their usual times or, with `stops`, serve it again."""
    changed = []
    for run in _chosen(project, trains):
        here = np.array(_stations(project, run)) == station
        here[[0, -1]] = False
        flags = np.where(here, 0 if stops else PASS, run.flags)
        if (flags != run.flags).any():
            changed.append(replace(run, flags=flags))
    refusal = (
        tr("No selected train passes this station")
        if stops
        else tr("No selected train stops there on its way")
    )
    return _replacing(changed, changed, refusal)


def _with_names(project: Project, runs: Sequence[Run]) -> list[Run]:
    trains = named(project, [run.train for run in runs], [run.leaves for run in runs])
    return [replace(run, train=train) for run, train in zip(runs, trains, strict=True)]


def copy_to(project: Project, trains: Iterable[int], plan_id: str) -> Replace:
    """Copy trains to a plan of any day.

    One that the plan has under the same id is replaced, and the others are new.
    """
    there = on_plan_id(project, plan_id)
    assert there, "the plan is chosen among the project's"
    table = there.timetable
    same = []
    new = []
    for run in runs_of(project.timetable, trains).values():
        if run.id in table.index:
            old = _chosen(there, [table.index[run.id]])[0]
            if np.array_equal(old.stop, run.stop):
                same.append(replace(old, times=run.times, flags=run.flags))
            else:
                same.append(replace(run, train=old.train))
        else:
            new.append(run.as_new())
    added = table_of([*same, *_with_names(there, new)])
    plan = replace(there.plan_in_view, timetable=table.spliced(added.index, added))
    return Replace.by(with_plan(project, plan))


def new_trains(
    project: Project, service: tuple[str, int], columns: Sequence[Sequence[tuple[int, int, int]]]
) -> Splice:
    """Add a train for each column of calls, which are a station, an arrival and a departure."""
    line, direction = service
    network = project.network
    profile = profile_of(project, network.line(line), direction)
    table = project.timetable
    calls = table.calls(table.numbers_of(service))
    stop_at = {
        int(network.stop_station[stop]): stop
        for stop in (*table.stop[calls].tolist(), *profile.stops)
    }
    runs = []
    for number, column in enumerate(columns, 1):
        times = np.array([time for _, *both in column for time in both], np.int64)
        if len(column) < 2 or (np.diff(times) < 0).any():
            raise InputError(
                tr(
                    "New train {number} needs times at two stations at least, in order",
                    number=number,
                )
            )
        stops = np.array([stop_at[station] for station, *_ in column])
        train = Train("", line, direction, route=profile.route)
        runs.append(Run(train, stops, np.zeros(len(stops), np.uint8), times, times, times))
    return Splice(add=table_of(_with_names(project, runs)))
