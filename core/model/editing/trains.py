"""This holds a dispatcher's edits of trains. Each function returns one, and changes nothing."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np

from core.arrays import Ints
from core.errors import InputError
from core.model.editing.edits import Replace, Retime, Splice
from core.model.editing.numbering import named
from core.model.values.clock import MAX_TIME, format_time
from core.model.values.events import arrival_of, departure_of
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.text import tr

MAX_ADDED = 5000
USUAL_HEADWAY = 300


class Reach(Enum):
    """This tells which of a train's times go along with the one that is moved."""

    TRAIN = auto()
    LATER = auto()
    EARLIER = auto()
    ALONE = auto()


def reached_events(table: Timetable, event: int, reach: Reach) -> Ints:
    """Return the events that move when this one is dragged."""
    span = table.span(int(table.train_of(np.array(event))))
    # At a train's ends the arrival and the departure are one moment to the eye, and move as one.
    first = span.start if event <= span.start + 1 else min(event, span.stop - 2)
    last = span.stop - 1 if event >= span.stop - 2 else max(event, span.start + 1)
    return np.arange(
        span.start if reach in (Reach.TRAIN, Reach.EARLIER) else first,
        span.stop if reach in (Reach.TRAIN, Reach.LATER) else last + 1,
    )


def possible_shifts(table: Timetable, events: Ints) -> tuple[int, int]:
    """Return the earliest and the latest shift, in seconds, that the sorted `events` can take.

    Beyond them a train would run backwards in time, or leave the day.
    """
    times = table.times
    train = table.train_of(events)
    first_events = arrival_of(table.start[train])
    last_events = departure_of(table.start[train + 1] - 1)
    # Heads follow an event of their train that stays, and tails come before one.
    heads = events[(np.diff(events, prepend=-2) != 1) & (events != first_events)]
    tails = events[(np.diff(events, append=-2) != 1) & (events != last_events)]
    room_before = times[heads] - times[heads - 1]
    room_after = times[tails + 1] - times[tails]
    earlier = room_before.min(initial=times[events].min())
    later = room_after.min(initial=MAX_TIME - times[events].max())
    return -int(earlier), int(later)


def unlocked(table: Timetable, trains: Iterable[int]) -> list[int]:
    """Return the trains that may be changed.

    It is an error if there were some, and all are locked.
    """
    chosen = sorted(trains)
    free = [train for train in chosen if not table.trains[train].locked]
    if chosen and not free:
        raise InputError(tr("Train {train} is locked", train=table.trains[chosen[0]].id))
    return free


def retime(table: Timetable, times: Ints) -> Retime:
    """Return the edit that gives the timetable these times, if trains can run to them."""
    changed = np.unique(table.train_of(np.flatnonzero(times != table.times)))
    for train in changed.tolist():
        own = times[table.span(train)]
        name = table.trains[train].id
        unlocked(table, [train])
        if own.min() < 0 or own.max() > MAX_TIME:
            raise InputError(tr("Train {train} would run outside 00:00 to 99:59", train=name))
        back = np.flatnonzero(np.diff(own) < 0)
        if len(back):
            cause = tr("Train {train} would run backwards in time, from {time} to {then}")
            time = format_time(own[back[0]])
            then = format_time(own[back[0] + 1])
            raise InputError(cause.format(train=name, time=time, then=then))
    return Retime.to(table, times.astype(np.int32))


def shift(table: Timetable, events: Ints, seconds: int) -> Retime:
    """Return the edit that moves all these events by the same `seconds`."""
    times = table.times.astype(np.int64)
    times[events] += seconds
    return retime(table, times)


def fresh_ids(project: Project, wanted: Iterable[str]) -> list[str]:
    """Return ids that no train has, on any day, in any plan or baseline."""
    tables = list(project.tree.tables())
    taken = set[str]()
    ids = []
    for name in wanted:
        taken.update(train.id for table in tables for train in table.beginning_with(name))
        ids.append(unused_id(name, taken))
        taken.add(ids[-1])
    return ids


def check_added(count: int, times: Ints) -> None:
    """Refuse too many new trains, and times outside the day."""
    if count > MAX_ADDED:
        raise InputError(
            tr(
                "That would add {count:,} trains; the most at one time is {most:,}",
                count=count,
                most=MAX_ADDED,
            )
        )
    if len(times) and (times.min() < 0 or times.max() > MAX_TIME):
        raise InputError(tr("A train would run outside 00:00 to 99:59"))


def copy(project: Project, trains: Sequence[int], shifts: Sequence[int]) -> Splice:
    """Return the edit that adds a copy of each train for each of the `shifts`."""
    check_added(len(trains) * len(shifts), np.zeros(0, int))
    copies = project.timetable.take(np.repeat(trains, len(shifts)))
    times = copies.times + np.repeat(np.tile(shifts, len(trains)), copies.event_counts)
    check_added(0, times)
    fresh = [train._replace(block="", locked=False) for train in copies.trains]
    fresh = named(project, fresh, times[copies.origins].tolist())
    return Splice(add=Timetable.of(fresh, copies.counts, copies.stop, times, copies.flags))


def delete(table: Timetable, trains: Iterable[int]) -> Splice:
    """Return the edit that deletes these trains. Locked trains stay."""
    return Splice(tuple(table.trains[train].id for train in unlocked(table, trains)))


def lock(table: Timetable, trains: Iterable[int], locked: bool) -> Splice:
    """Return the edit that locks these trains, or unlocks them."""
    chosen = table.take(sorted(trains))
    marked = tuple(train._replace(locked=locked) for train in chosen.trains)
    return Splice(tuple(chosen.index), replace(chosen, trains=marked))


def _passing_order(table: Timetable, trains: Sequence[int]) -> list[tuple[int, int]]:
    """Return pairs of a time and a train, in the order of leaving the first stop they share."""
    stops = [table.stop[table.calls([train])].tolist() for train in trains]
    in_common = set(stops[0]).intersection(*stops)
    shared = next((stop for stop in stops[0] if stop in in_common), None)
    if shared is None:
        raise InputError(tr("These trains have no stop in common to space them at"))
    passing = []
    for train, own in zip(trains, stops, strict=True):
        call = table.start[train] + own.index(shared)
        passing.append(int(table.times[departure_of(call)]))
    return sorted(zip(passing, trains, strict=True))


def space_evenly(table: Timetable, trains: Sequence[int]) -> Retime:
    """Return the edit that evens out each service's chosen trains, at the first stop they share.

    End trains and locked ones stay.
    """
    services: dict[tuple[str, int], list[int]] = {}
    for train in trains:
        services.setdefault(table.trains[train].service, []).append(train)
    groups = [group for group in services.values() if len(group) >= 3]
    if not groups:
        raise InputError(tr("Select three or more trains of one direction to space them evenly"))
    times = table.times.copy()
    for group in groups:
        order = _passing_order(table, group)
        ends = (0, len(order) - 1)
        fixed = [
            rank
            for rank, (_, train) in enumerate(order)
            if rank in ends or table.trains[train].locked
        ]
        even = np.interp(np.arange(len(order)), fixed, [order[rank][0] for rank in fixed])
        for (time, train), wanted in zip(order, even.tolist(), strict=True):
            times[table.span(train)] += round(wanted) - time
    return retime(table, times)


def deleted(project: Project, line: str) -> list[str]:
    """Return the ids of a line's baseline trains that the plan has deleted, not switched off."""
    kept = project.timetable.index.keys() | project.switched_off.index.keys()
    return [
        train.id
        for train in project.standard_service.trains
        if train.line == line and train.id not in kept
    ]


def switch_off(project: Project, trains: Iterable[int]) -> Replace:
    """Keep these trains in the plan, with their times, without running them."""
    chosen = project.timetable.take(unlocked(project.timetable, trains))
    return Replace(
        timetable=project.timetable.spliced(chosen.index, Timetable()),
        switched_off=project.switched_off.spliced((), chosen),
    )


def switch_on(project: Project, ids: Collection[str]) -> Replace:
    """Run trains again that were switched off."""
    chosen = project.switched_off.take(sorted(project.switched_off.index[name] for name in ids))
    return Replace(
        timetable=project.timetable.spliced(ids, chosen),
        switched_off=project.switched_off.spliced(ids, Timetable()),
    )


def find(table: Timetable, text: str) -> int:
    """Return the train with this id or number, or else the first that has it in one of those."""
    wanted = text.strip().casefold()
    names = [(train.id.casefold(), train.number.casefold()) for train in table.trains]
    found = [train for train, own in enumerate(names) if wanted in own]
    if not found:
        found = [train for train, own in enumerate(names) if any(wanted in name for name in own)]
    if not wanted or not found:
        raise InputError(tr("There is no train “{train}”", train=text))
    return found[0]


def copy_behind(project: Project, trains: Sequence[int]) -> Splice:
    """Return the edit that copies the trains, half a headway behind the last of them."""
    table = project.timetable
    leaves = table.times[table.origins].tolist()
    last = max(trains, key=leaves.__getitem__)
    same_service = table.numbers_of(table.trains[last].service)
    later = [leaves[train] for train in same_service if leaves[train] > leaves[last]]
    offset = (min(later) - leaves[last]) // 2 if later else USUAL_HEADWAY
    return copy(project, trains, [max(1, offset)])
