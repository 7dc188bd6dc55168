"""This gives a train's times as plain values, for scripts."""

import operator
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from core.errors import InputError
from core.model.editing.trains import retime
from core.model.lookups.names import Names
from core.model.values.project import Project
from core.text import tr


class Call(NamedTuple):
    """This is a train's stop at a station.

    Times are seconds from the service day's midnight, and may pass 86,400.

    Attributes:
        station: The station's name.
        arrival: When the train arrives.
        departure: When it leaves.
    """

    station: str
    arrival: int
    departure: int


class Schedule(NamedTuple):
    """This is one train with its calls, as plain values for a script.

    Attributes:
        id: The train's id.
        line: Its line's id.
        direction: 0 or 1.
        calls: Its calls, in order.
    """

    id: str
    line: str
    direction: int
    calls: tuple[Call, ...]


def schedules(
    project: Project, line: str | None = None, *, baseline: bool = False
) -> dict[str, Schedule]:
    """Return the trains of the plan in view, by id, in the order in which they start.

    Args:
        project: The project.
        line: A line's name or id; None for all.
        baseline: Whether to read the day's baseline instead.
    """
    network = project.network
    table = project.baseline if baseline else project.timetable
    wanted = line and Names(network).line(line)
    names = [network.station(stop.station).name for stop in network.stops]
    found = {}
    for number in table.in_order_of_leaving():
        train = table.trains[number]
        if wanted in (None, train.line):
            stops = table.stop[table.calls([number])].tolist()
            times = table.times[table.span(number)].reshape(-1, 2).tolist()
            calls = tuple(Call(names[stop], *pair) for stop, pair in zip(stops, times, strict=True))
            found[train.id] = Schedule(train.id, train.line, train.direction, calls)
    return found


def retimed(project: Project, changes: Mapping[str, int | Sequence[Call]]) -> Project:
    """Return the project with other times for some trains.

    Rules are not checked; see `new_conflicts`.

    Args:
        project: The project.
        changes: By train id, the seconds by which the whole train moves, or all its calls with
            their new times.
    """
    table = project.timetable
    network = project.network
    times = table.times.astype(np.int64)
    for name, change in changes.items():
        number = table.find(name)
        if number is None:
            raise InputError(tr("There is no train “{train}”", train=name))
        if isinstance(change, Sequence):
            stations = [
                network.station(network.stops[stop].station).name
                for stop in table.stop[table.calls([number])]
            ]
            if [station for station, *_ in change] != stations:
                raise InputError(
                    tr("The calls of train {train} must be at its own stations", train=name)
                )
            times[table.span(number)] = [
                operator.index(time) for _, arrives, leaves in change for time in (arrives, leaves)
            ]
        else:
            times[table.span(number)] += operator.index(change)
    return retime(table, times).apply(project)
