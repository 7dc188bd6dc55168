"""This pairs vehicles afresh where alterations have broken their workings.

Trains with no block are paired at their termini by the measures themselves. This mends blocks and
stated links.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from core.measures.vehicles.fleet import LONGEST_LAYOVER, formations_of, turnarounds
from core.model.editing.runs import whole_id
from core.model.lookups.index import Index
from core.model.values.events import arrival_of, call_of, departure_of
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.model.values.tree import Link, Tie


class _Pairing:
    """This finds the pairs of trains that one vehicle runs in turn, in the altered timetable."""

    def __init__(self, before: Project, after: Project) -> None:
        self.old = Index(before)
        self.new = Index(after)
        self._turnaround = turnarounds(self.new).clip(0)
        table = self.new.table
        # By an old train's id, in the order of time.
        self.parts: dict[str, list[int]] = defaultdict(list)
        for number in table.in_order_of_leaving():
            name = table.trains[number].id
            self.parts[name if name in self.old.table.index else whole_id(name)].append(number)
        self.following: dict[int, int] = {}

    def carried(self, before: str, after: str, seated: bool) -> tuple[int, int] | None:
        """Return the trains that an old link now joins, if they still meet there and in time."""
        if not self.parts.get(before) or not self.parts.get(after):
            return None
        old = self.old.table
        new = self.new.table
        one = self.parts[before][-1]
        other = self.parts[after][0]
        old_events = np.array([old.ends[old.index[before]], old.origins[old.index[after]]])
        events = np.array([new.ends[one], new.origins[other]])
        same_stops = np.array_equal(old.stop[call_of(old_events)], new.stop[call_of(events)])
        stood = int(np.diff(old.times[old_events])[0])
        stands = int(np.diff(new.times[events])[0])
        if seated:
            in_time = stood <= stands <= stood + LONGEST_LAYOVER
        else:
            in_time = stands >= min(stood, self._turnaround[one])
        return (one, other) if same_stops and in_time else None

    def pair(self) -> None:
        """Keep the old pairs that hold, and give each train that lost its own the next free one."""
        formations = formations_of(self.old)
        old_trains = self.old.table.trains
        new = self.new.table
        ends_loose = np.array([train.id not in self.old.table.index for train in new.trains], bool)
        starts_loose = ends_loose.copy()
        for numbers in self.parts.values():
            ends_loose[numbers[:-1]] = True
        columns = formations.before, formations.after, formations.seated
        for before, after, seated in zip(*(column.tolist() for column in columns), strict=True):
            first_id = old_trains[before].id
            second_id = old_trains[after].id
            if kept := self.carried(first_id, second_id, seated):
                first, second = kept
                self.following[first] = second
            else:
                last_part = self.parts.get(first_id, [])[-1:]
                first_part = self.parts.get(second_id, [])[:1]
                ends_loose[last_part] = True
                starts_loose[first_part] = True
        ends_loose[list(self.following)] = False
        starts_loose[list(self.following.values())] = False
        waiting = [train for train in new.in_order_of_leaving() if starts_loose[train]]
        ending = np.flatnonzero(ends_loose)
        ending = ending[np.argsort(new.times[new.ends[ending]], kind="stable")]
        for train in ending.tolist():
            successor = next((other for other in waiting if self._can_follow(train, other)), None)
            if successor is not None:
                self.following[train] = successor
                waiting.remove(successor)

    def _can_follow(self, train: int, other: int) -> bool:
        """Tell whether the vehicle of a train can go on to run the `other`."""
        index = self.new
        last = index.table.start[train + 1] - 1
        first = index.table.start[other]
        stands = index.table.times[departure_of(first)] - index.table.times[arrival_of(last)]
        same_station = index.call_station[last] == index.call_station[first]
        if not same_station or not 0 <= stands <= LONGEST_LAYOVER:
            return False
        is_next_lap = index.call_platform[last] == index.call_platform[first]
        # GTFS lets no two trips of a block overlap, even where they stand at the platform.
        apart = index.table.times[arrival_of(first)] >= index.table.times[departure_of(last)]
        same_line = index.train_line[train] == index.train_line[other]
        return bool(same_line and apart and (is_next_lap or stands >= self._turnaround[train]))

    def link(self, link: Link) -> Link | None:
        """Return a stated link between the parts that its trains now have, or None."""
        trains = self.new.table.trains
        if link.before not in self.old.table.index or link.after not in self.old.table.index:
            return link
        if link.tie != Tie.GUARANTEED:
            kept = self.carried(link.before, link.after, link.tie == Tie.SEATED)
            return kept and link._replace(before=trains[kept[0]].id, after=trains[kept[1]].id)
        station = self.new.network.station_index.get(link.station)
        feeders = [
            part for part in self.parts[link.before] if station in self.new.pattern(part)[1:]
        ]
        connections = [
            part for part in self.parts[link.after] if station in self.new.pattern(part)[:-1]
        ]
        connections = connections or self.parts[link.after]
        if not feeders or not connections:
            return None
        return link._replace(before=trains[feeders[0]].id, after=trains[connections[0]].id)


def paired_afresh(before: Project, after: Project, other_blocks: set[str]) -> Project:
    """Return the altered project with blocks and links that its trains can keep to."""
    trains = list(after.timetable.trains)
    blocked_lines = {train.line for train in before.timetable.trains if train.block}
    if not blocked_lines and not before.links:
        return after
    pairing = _Pairing(before, after)
    pairing.pair()
    table = after.timetable
    followers = set(pairing.following.values())
    used = set(other_blocks)
    reserved = used | {train.block for train in trains}
    for first in table.in_order_of_leaving():
        if first in followers or trains[first].line not in blocked_lines:
            continue
        chain = [first]
        while chain[-1] in pairing.following:
            chain.append(pairing.following[chain[-1]])
        name = next((trains[train].block for train in chain if trains[train].block), "")
        unfollowed = after.settings.rules_for(trains[first].line).turnaround is None
        if unfollowed and trains[first].id in before.timetable.index:
            continue
        if name in used:
            name = unused_id(name, reserved)
        reserved.add(name)
        used.update([name] if name else [])
        for train in chain:
            trains[train] = trains[train]._replace(block=name)
    links = tuple(filter(None, map(pairing.link, before.links)))
    return after.changed(timetable=replace(table, trains=tuple(trains)), links=links)
