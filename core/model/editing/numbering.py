"""This gives new trains ids and numbers, in the scheme that their line already has."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from core.errors import InputError
from core.model.editing.edits import Splice
from core.model.values.clock import format_time
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.model.values.timetable import NO_TRAINS, Timetable, Train, trip_of
from core.text import tr

_COUNTED = re.compile(r"(?P<prefix>.*?)(?P<digits>\d{1,18})(?P<suffix>\D*)", re.ASCII | re.DOTALL)


class _Scheme(NamedTuple):
    """This is a scheme of train names: a running number between a fixed prefix and suffix."""

    prefix: str
    suffix: str
    digits: int
    numbers: list[int]

    def name(self, number: int) -> str:
        return f"{self.prefix}{number:0{self.digits}d}{self.suffix}"

    def further(self, taken: Collection[str]) -> Iterator[str]:
        """Return the free names after the last one.

        Where all are odd, or all are even, these are too.
        """
        parities = {number % 2 for number in self.numbers}
        step = 2 if len(self.numbers) > 2 and len(parities) == 1 else 1
        names = map(self.name, count(max(self.numbers) + step, step))
        return (name for name in names if name not in taken)


def _scheme(names: Iterable[str]) -> _Scheme | None:
    """Return the scheme that most of the `names` follow, or None if none has a number."""
    single_trips = (name for name in names if trip_of(name) == name)
    matches = list(filter(None, map(_COUNTED.fullmatch, single_trips)))
    if not matches:
        return None
    frames = Counter((match["prefix"], match["suffix"]) for match in matches)
    prefix, suffix = frames.most_common(1)[0][0]
    digits = [
        match["digits"]
        for match in matches
        if (match["prefix"], match["suffix"]) == (prefix, suffix)
    ]
    return _Scheme(prefix, suffix, min(map(len, digits)), [int(each) for each in digits])


def all_ids(project: Project) -> set[str]:
    """Return the ids of the trains of every day, plan and baseline."""
    return set[str]().union(*(table.index for table in project.tree.tables()))


def named(
    project: Project, trains: Sequence[Train], leaves: Sequence[int], besides: Timetable = NO_TRAINS
) -> list[Train]:
    """Give new trains ids that no other has, and numbers if their line has numbers.

    `leaves` are their first departures. They name the trains of a line that was typed in, or that
    has no scheme. The ids and numbers of the trains `besides` are taken too.
    """
    taken = all_ids(project) | besides.index.keys()
    numbers = {
        train.number
        for table in (project.baseline, project.timetable, besides)
        for train in table.trains
    }
    result = list(trains)
    for service in dict.fromkeys(train.service for train in trains):
        line, direction = service
        known = [train for train in project.baseline.trains if train.service == service]
        known = known or [train for train in project.timetable.trains if train.service == service]
        is_typed_in = project.network.line(line).itinerary is not None
        id_scheme = None if is_typed_in else _scheme(train.id for train in known)
        number_scheme = _scheme(train.number for train in known)
        free_ids = id_scheme.further(taken) if id_scheme else iter(())
        free_numbers = number_scheme.further(numbers) if number_scheme else iter(())
        for position in sorted(range(len(trains)), key=leaves.__getitem__):
            if trains[position].service == service:
                clock = format_time(leaves[position]).removesuffix(":00").replace(":", "")
                name = next(free_ids, None) or unused_id(f"{line}-{direction}-{clock}", taken)
                result[position] = trains[position]._replace(id=name, number=next(free_numbers, ""))
                taken.add(name)
                numbers.add(result[position].number)
    return result


def part_id(whole: str, taken: set[str]) -> str:
    """Return the id for a further part of a train that is cut, and add it to `taken`."""
    name = next(name for number in count(2) if (name := f"{whole}.{number}") not in taken)
    taken.add(name)
    return name


def renumber(table: Timetable, line: str, first: int = 1, prefix: str = "") -> Splice:
    """Number a line's trains by time, from `first`: odd in direction 0, and even in direction 1.
    Ids stay.
    """
    own = table.of_lines([line])
    first_odd = first if first % 2 else first + 1
    first_even = first + 1 if first % 2 else first
    counters = count(first_odd, 2), count(first_even, 2)
    trains = list(own.trains)
    for position in own.in_order_of_leaving():
        train = trains[position]
        trains[position] = train._replace(number=f"{prefix}{next(counters[train.direction])}")
    return Splice(tuple(own.index), replace(own, trains=tuple(trains)))


def set_number(table: Timetable, train: int, number: str) -> Splice:
    """Give one train a number, or with an empty text take its number away.

    No other train of its line may have it.
    """
    own = table.trains[train]
    taken = {other.number for other in table.trains if other.line == own.line and other is not own}
    if number and number in taken:
        raise InputError(tr("Another train of this line has the number {number}", number=number))
    return Splice((own.id,), replace(table.take([train]), trains=(own._replace(number=number),)))
