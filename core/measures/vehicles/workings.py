"""This names the vehicles' workings, and makes the edits that join trains into them.

A working is written into its trains' blocks, which is how GTFS holds it.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.errors import InputError
from core.measures.vehicles.fleet import LONGEST_LAYOVER, Fleet, formations_of
from core.model.editing.edits import Replace
from core.model.lookups.index import Index
from core.model.values.events import call_of
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Link, Tie
from core.text import tr


def _chains(fleet: Fleet, times: Ints, line: int | None = None) -> list[list[int]]:
    """Return each working's trains in order, with the workings by line and time.

    With a `line`, only those are returned that have a train of it.
    """
    table = fleet.index.table
    first = fleet.workings(times)
    leaves = times[table.origins]
    chains = defaultdict(list)
    order = np.lexsort((leaves, first, leaves[first], fleet.line))
    if line is not None:
        order = order[np.isin(first[order], first[fleet.index.train_line == line])]
    for train in order.tolist():
        chains[first[train]].append(train)
    return list(chains.values())


def _named(fleet: Fleet, chains: Iterable[list[int]], taken: set[str]) -> dict[str, list[int]]:
    """Name each chain by its block, or else afresh, and add the names to those `taken`."""
    trains = fleet.index.table.trains
    lines = fleet.index.network.lines
    named = {}
    counts: Counter[str] = Counter()
    in_use = {train.block for train in trains}
    for chain in chains:
        name = trains[chain[0]].block
        if not name or name in taken:
            line = lines[fleet.index.train_line[chain[0]]].id
            counts[line] += 1
            wanted = f"{line}-w{counts[line]:02d}"
            name = unused_id(wanted, taken | in_use if wanted in in_use else taken)
        taken.add(name)
        named[name] = chain
    return named


def named_workings(fleet: Fleet, times: Ints, line: int | None = None) -> dict[str, list[int]]:
    """Return the workings by name: their blocks if they have some, or else line and number."""
    return _named(fleet, _chains(fleet, times, line), set())


def _in_blocks(table: Timetable, workings: dict[str, list[int]]) -> Timetable:
    """Return the timetable with the name of each working as the block of its trains."""
    trains = list(table.trains)
    for name, chain in workings.items():
        for train in chain:
            trains[train] = trains[train]._replace(block=name)
    return replace(table, trains=tuple(trains))


def _as_blocks(fleet: Fleet, times: Ints, chains: Sequence[list[int]]) -> Replace:
    """Return the edit that makes these chains blocks.

    A stated link between two trains that are no longer joined goes.
    """
    # The index may have been made before the trains were last retimed.
    table = fleet.index.table.with_times(times)
    project = fleet.index.project
    members = {train for chain in chains for train in chain}
    others = {train.block for number, train in enumerate(table.trains) if number not in members}
    table = _in_blocks(table, _named(fleet, chains, others))
    block = {table.trains[train].id: table.trains[train].block for train in members}

    def still_holds(link: Link) -> bool:
        return link.tie == Tie.GUARANTEED or block.get(link.before) == block.get(link.after)

    links = tuple(filter(still_holds, project.links))
    return Replace(timetable=table, links=links)


def _on_lines(fleet: Fleet, times: Ints, lines: Collection[int]) -> list[list[int]]:
    line = fleet.index.train_line
    on_lines = np.isin(line, list(lines))
    return [chain for chain in _chains(fleet, times) if on_lines[chain].any()]


def with_blocks(project: Project) -> Project:
    """Return the project with a block for each followed working that has none.

    GTFS lets no two trips of a block overlap, so a working is parted where the stands at its
    trains' ends do.
    """
    index = Index(project)
    table = project.timetable
    times = project.timetable.times
    formations = formations_of(index)
    fleet = Fleet(index, formations)
    trains = table.trains
    chains = [chain for chain in _chains(fleet, times) if fleet.followed[chain[0]]]
    loose = [chain for chain in chains if not any(trains[train].block for train in chain)]
    overlap = (
        times[table.last_events[formations.before]] > times[table.first_events[formations.after]]
    )
    loose = _cut(loose, set(formations.before[overlap].tolist()), ())
    workings = _named(fleet, loose, {train.block for train in trains})
    return project.changed(timetable=_in_blocks(table, workings))


def _cut(
    chains: list[list[int]], after: Collection[int], before: Collection[int]
) -> list[list[int]]:
    """Return the chains in parts, cut `after` some trains and `before` others."""
    parts: list[list[int]] = []
    for chain in chains:
        for position, train in enumerate(chain):
            if not position or train in before or chain[position - 1] in after:
                parts.append([])
            parts[-1].append(train)
    return parts


def unlink(fleet: Fleet, times: Ints, trains: Sequence[int]) -> Replace:
    """End the vehicle's working after each of these trains."""
    lines = set(fleet.index.train_line[list(trains)].tolist())
    return _as_blocks(fleet, times, _cut(_on_lines(fleet, times, lines), trains, ()))


def link(fleet: Fleet, times: Ints, trains: Sequence[int]) -> Replace:
    """Have one vehicle run these two trains in turn, each in place of the one it was linked to."""
    index = fleet.index
    table = fleet.index.table
    first, second = sorted(trains, key=lambda train: times[table.origins[train]])
    ends = table.ends[first]
    starts = table.origins[second]
    same_station = index.call_station[call_of(ends)] == index.call_station[call_of(starts)]
    if not same_station or times[starts] < times[ends]:
        cause = tr("{second} does not start where and after {first} ends")
        raise InputError(cause.format(first=table.trains[first].id, second=table.trains[second].id))
    lines = set(index.train_line[[first, second]].tolist())
    chains = _cut(_on_lines(fleet, times, lines), [first], [second])
    tail = next(chain for chain in chains if chain[0] == second)
    head = next(chain for chain in chains if chain[-1] == first)
    joined = [head + tail if chain is head else chain for chain in chains if chain is not tail]
    return _as_blocks(fleet, times, joined)


class _Moment(NamedTuple):
    """This is when a part of a working takes a vehicle at a terminus, or sets one free."""

    time: int
    starts: bool
    terminus: tuple[int, int]  # a line and a station
    part: int


def link_afresh(fleet: Fleet, times: Ints, lines: Collection[int]) -> Replace:
    """Pair the trains at the termini of these lines for the fewest vehicles.

    Riders who stay seated stay so.

    A vehicle that is free at a terminus can take any later train from there. So giving each train
    in turn the vehicle that came free last is a maximum matching, and the one with the least
    standing: a vehicle that has stood long is left to end its working, and so is free for any
    terminus.
    """
    index = fleet.index
    table = fleet.index.table
    formations = fleet.formations
    chains = _on_lines(fleet, times, lines)
    on_the_lines = {train for chain in chains for train in chain}
    staying_seated = set(formations.before[formations.seated].tolist())
    parts = _cut(chains, on_the_lines - staying_seated, ())
    origins = table.origins
    ends = table.ends

    def terminus_of(train: int, event: int) -> tuple[int, int]:
        return int(index.train_line[train]), int(index.call_station[call_of(event)])

    moments = []  # at one time, a vehicle comes free before a train takes one
    for number, part in enumerate(parts):
        head = part[0]
        tail = part[-1]
        free = int(times[ends[tail]]) + max(1, int(formations.turnaround[tail]))
        moments.append(_Moment(free, False, terminus_of(tail, ends[tail]), number))
        leaves = int(times[origins[head]])
        moments.append(_Moment(leaves, True, terminus_of(head, origins[head]), number))
    standing: dict[tuple[int, int], list[_Moment]] = defaultdict(list)
    working: dict[int, list[int]] = {}  # by part
    found = []
    for moment in sorted(moments):
        here = standing[moment.terminus]
        if not moment.starts:
            here.append(moment)
            continue
        if here and moment.time - here[-1].time <= LONGEST_LAYOVER:
            chain = working[here.pop().part]
        else:
            chain = []
            found.append(chain)
        chain += parts[moment.part]
        working[moment.part] = chain
    return _as_blocks(fleet, times, found)
