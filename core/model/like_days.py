"""Carries a plan's edits to the other day types on which the edited trains run at the same times."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from core.model.project import Day, Link, Plan
from core.model.timetable import Timetable

Signature = tuple[bytes, bytes, bytes]  # a train's stops, flags and times


class Carried(NamedTuple):
    """A day with another day's edits in its plan to publish."""

    day: Day
    trains: int  # that were changed, added or taken out
    kept: int  # that would have been, but are locked or have edits of their own there


def _signatures(table: Timetable) -> dict[str, Signature]:
    start = table.start.tolist()
    return {
        train.id: (table.stop[a:b].tobytes(), table.flags[a:b].tobytes(), table.times[2 * a : 2 * b].tobytes())
        for train, a, b in zip(table.trains, start, start[1:], strict=False)
    }


def _twins(own: Mapping[str, Signature], theirs: Mapping[str, Signature]) -> dict[str, str]:
    """By id, the train that runs just so on the other day: of the same id if there is one."""
    twins = {name: name for name, signature in own.items() if theirs.get(name) == signature}
    unpaired = defaultdict(list)
    for name, signature in theirs.items():
        if name not in twins:
            unpaired[signature].append(name)
    for name, signature in own.items():
        if name not in twins and unpaired[signature]:
            twins[name] = unpaired[signature].pop(0)
    return twins


class Edits:
    """What a day's plan makes of the `original` timetable, which is its baseline or what was published before."""

    def __init__(self, day: Day, plan: Plan, original: Timetable) -> None:
        self._day, self._plan, self._original = day, plan, original
        self._before, self._after = _signatures(original), _signatures(plan.timetable)
        self._added = [name for name in self._after if name not in self._before]
        blocks = {train.id: train.block for train in plan.timetable.trains}
        self._relinked = {train.id for train in original.trains if blocks.get(train.id, train.block) != train.block}
        self._changed = [
            name for name, was in self._before.items() if self._after.get(name) != was or name in self._relinked
        ]

    def __len__(self) -> int:
        return len(self._changed) + len(self._added)

    def _changes_taken(
        self,
        table: Timetable,
        before: Mapping[str, Signature],
        now: Mapping[str, Signature],
        twins: Mapping[str, str],
        overwrite: bool,
    ) -> tuple[dict[str, str], int]:
        """The changed trains whose twins in `table` follow them, and how many twins stay as they are."""
        taken, kept = {}, 0
        for name in filter(twins.__contains__, self._changed):
            twin, number = twins[name], table.index.get(twins[name])
            if now.get(twin) == self._after.get(name) and not self._has_other_block(name, table, number):
                continue
            locked = number is not None and table.trains[number].locked
            if locked or (now.get(twin) != before[twin] and not overwrite):
                kept += 1
            else:
                taken[name] = twin
        return taken, kept

    def onto(self, day: Day, original: Timetable, overwrite: bool = False) -> Carried:
        """`original` is that day's. Trains with edits of their own there keep them, unless `overwrite`."""
        plan, before = day.plans[day.published_place], _signatures(original)
        table, now, twins = plan.timetable, _signatures(plan.timetable), _twins(self._before, before)
        taken, kept = self._changes_taken(table, before, now, twins, overwrite)
        running = set(now.values())
        for name in self._fitting(twins):
            if self._after[name] not in running and (overwrite or name not in now):
                taken[name] = twins[name] = name
        moved = replace(
            plan,
            timetable=table.spliced(taken.values(), self._as_twins(self._plan.timetable, taken, day)),
            switched_off=plan.switched_off.spliced(taken.values(), self._as_twins(self._plan.switched_off, taken, day)),
            links=self._links(plan.links, twins),
            itineraries=plan.itineraries or (self._plan.itineraries if taken else ()),
        )
        if not taken and moved.links == plan.links:
            return Carried(day, 0, kept)
        return Carried(replace(day, plans=tuple(moved if own is plan else own for own in day.plans)), len(taken), kept)

    def _has_other_block(self, name: str, table: Timetable, number: int | None) -> bool:
        own = self._plan.timetable
        return (
            name in self._relinked
            and number is not None
            and table.trains[number].block != own.trains[own.index[name]].block
        )

    def _fitting(self, twins: Mapping[str, str]) -> list[str]:
        """The added trains that fit into the other day: the trains before and after them run there too."""
        table, original, by_service = self._plan.timetable, self._original, defaultdict(list)
        for leaves, train in sorted(zip(original.times[original.origins].tolist(), original.trains, strict=True)):
            by_service[train.service].append((leaves, train.id))
        found = []
        for name in self._added:
            number = table.index[name]
            others = by_service[table.trains[number].service]
            place = bisect_left(others, (int(table.times[table.span(number).start + 1]), ""))
            around = [other for _, other in others[max(0, place - 1) : place + 1]]
            if all(other in twins for other in around) if around else 2 * len(twins) > len(original):
                found.append(name)
        return found

    def _as_twins(self, table: Timetable, twins: Mapping[str, str], day: Day) -> Timetable:
        """These trains under their twins' names, and measured from their twins' baseline."""
        own = table.take([table.index[name] for name in twins if name in table.index])
        trains = []
        for train in own.trains:
            number = day.baseline.find(twins[train.id])
            twin = train if number is None else day.baseline.trains[number]
            block = train.block if train.id in self._relinked else twin.block
            trains.append(twin._replace(block=block, headsign=train.headsign and twin.headsign, locked=False))
        named = Timetable.of(trains, own.counts, own.stop, own.times, own.flags, own.base, own.standard)
        mine, theirs = named.matching(day.baseline)
        base = named.base.copy()
        base[named.events(mine)] = day.baseline.times[day.baseline.events(theirs)]
        return replace(named, base=base)

    def _links(self, links: tuple[Link, ...], twins: Mapping[str, str]) -> tuple[Link, ...]:
        def there(own: set[Link]) -> set[Link]:
            paired = (link for link in own if link.before in twins and link.after in twins)
            return {link._replace(before=twins[link.before], after=twins[link.after]) for link in paired}

        before, after = set(self._day.baseline_links), set(self._plan.links)
        gone = there(before - after)
        return (*(link for link in links if link not in gone), *sorted(there(after - before) - set(links)))
