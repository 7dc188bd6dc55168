"""This carries a plan's edits to other days on which the edited trains run at the same times.

A plan remembers what it has borrowed in this way. Such an edit follows the day that it came from
when that day's edits are carried again, and is never carried on or back.
"""

import hashlib
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from core.model.editing.building import following_itinerary
from core.model.values.events import departure_of, events_between
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Borrowed, EditedItinerary, Link, Plan

Signature = tuple[bytes, bytes, bytes]  # a train's stops, flags and times


class Carried(NamedTuple):
    """This is a day's plan to publish, with another day's edits in it."""

    plan: Plan
    trains: int  # that were changed, added or taken out
    kept: int  # that would have been, but are locked or have edits of their own there


def _signatures(table: Timetable) -> dict[str, Signature]:
    """Return what each train runs, by its id, in a form that can be compared and hashed."""
    return {
        train.id: (
            table.stop[first:end].tobytes(),
            table.flags[first:end].tobytes(),
            table.times[events_between(first, end)].tobytes(),
        )
        for train, (first, end) in zip(table.trains, pairwise(table.start.tolist()), strict=True)
    }


def _digest(value: object) -> str:
    return hashlib.blake2b(repr(value).encode(), digest_size=8).hexdigest()


def _train_digest(signature: Signature | None) -> str:
    """Return a digest of a train, without its stops, as deleting a station renumbers those."""
    return _digest(signature and signature[1:])


def _still_borrowed(plan: Plan, now: Mapping[str, Signature]) -> list[Borrowed]:
    """List what a plan has borrowed and not edited since. `now` has its trains' signatures."""
    itineraries = {each.line: each.own for each in plan.itineraries}

    def digest_now(borrowed: Borrowed) -> str:
        if borrowed.train:
            return _train_digest(now.get(borrowed.train))
        return _digest(itineraries.get(borrowed.line))

    return [each for each in plan.borrowed if each.digest == digest_now(each)]


def _twins(own: Mapping[str, Signature], theirs: Mapping[str, Signature]) -> dict[str, str]:
    """Return, by id, the train that runs just so on the other day.

    One of the same id is preferred.
    """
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
    """This holds what the plan in view makes of an `original` timetable.

    The original is the plan's baseline, or what was published before.
    """

    def __init__(self, source: Project, original: Timetable) -> None:
        self.source = source
        self.original = original
        self.before = _signatures(original)
        self.after = _signatures(source.timetable)
        self.added = [name for name in self.after if name not in self.before]
        blocks = {train.id: train.block for train in source.timetable.trains}
        self.relinked = {
            train.id
            for train in original.trains
            if blocks.get(train.id, train.block) != train.block
        }
        self.changed = [
            name
            for name, was in self.before.items()
            if self.after.get(name) != was or name in self.relinked
        ]
        self.borrowed = _still_borrowed(source.plan_in_view, self.after)

    def __len__(self) -> int:
        return len(self.changed) + len(self.added)

    def onto(self, target: Project, original: Timetable, overwrite: bool) -> Carried:
        """Carry the edits to the plan that `target` has in view, whose day has its own `original`.

        Trains with edits of their own there keep them, unless `overwrite`.
        """
        return _Carrying(self, target, original, overwrite).carried()


class _Carrying:
    """This carries one day's edits to one other day.

    A train's twin is the one that ran just as it did there, before either was edited.
    """

    def __init__(self, edits: Edits, target: Project, original: Timetable, overwrite: bool) -> None:
        self._edits = edits
        self._source = edits.source
        self._target = target
        self._overwrite = overwrite
        self._before = _signatures(original)
        self._now = _signatures(target.timetable)
        self._twins = _twins(edits.before, self._before)
        self._borrowed = _still_borrowed(target.plan_in_view, self._now)
        from_source = [each for each in self._borrowed if each.day == self._source.day]
        self._lent_trains = {each.train for each in from_source if each.train}
        self._lent_lines = {each.line for each in from_source if not each.train}
        tables = (edits.original, self._source.timetable, target.timetable)
        self._line_of = {train.id: train.line for table in tables for train in table.trains}

    def carried(self) -> Carried:
        plan = self._target.plan_in_view
        line_edits = self._line_edits()
        blocked = {each.line for each in line_edits if not self._can_follow(each)}
        taken, kept = self._trains_taken(blocked)
        reached = {self._line_of[name] for name in taken}
        line_edits = [each for each in line_edits if each.line in reached]
        links = self._links(plan.links)
        if not taken and links == plan.links:
            return Carried(plan, 0, kept)
        itineraries = {each.line: each for each in (*plan.itineraries, *line_edits)}
        timetable = self._table(plan.timetable, self._source.timetable, taken, line_edits)
        switched_off = self._table(plan.switched_off, self._source.switched_off, taken, line_edits)
        moved = replace(
            plan,
            timetable=timetable,
            switched_off=switched_off,
            links=links,
            itineraries=tuple(each for each in itineraries.values() if each.is_edited),
        )
        after = _signatures(timetable)
        names = after.keys() | self._now.keys()
        touched = {name for name in names if after.get(name) != self._now.get(name)}
        followers = set(taken.values())
        borrowed = self._borrowed_after(after, touched, followers, line_edits)
        return Carried(replace(moved, borrowed=borrowed), len(touched | followers), kept)

    def _itinerary_there(self, edited: EditedItinerary) -> EditedItinerary:
        """Return what the target has made of the line that the source has `edited`."""
        unedited = EditedItinerary(edited.line, edited.original, edited.original, edited.original)
        return next(
            (each for each in self._target.itineraries if each.line == edited.line), unedited
        )

    def _line_edits(self) -> list[EditedItinerary]:
        """List the itineraries that the target would need, to run what the source does."""
        borrowed = {each.line for each in self._edits.borrowed if not each.train}
        lent = [each for each in self._target.itineraries if each.line in self._lent_lines]
        wanted = {each.line: each._replace(own=each.original) for each in lent}
        wanted |= {
            each.line: each for each in self._source.itineraries if each.line not in borrowed
        }
        pairs = ((self._itinerary_there(each), each.own) for each in wanted.values())
        return [there._replace(own=own) for there, own in pairs if there.own != own]

    def _can_follow(self, edited: EditedItinerary) -> bool:
        """Tell whether the target can take an itinerary, which all of its line must follow."""
        there = self._itinerary_there(edited)
        has_own_edit = there.own != there.original and edited.line not in self._lent_lines
        trains = (*self._target.timetable.trains, *self._target.switched_off.trains)
        locked = any(train.locked and train.line == edited.line for train in trains)
        return not locked and (self._overwrite or not has_own_edit)

    def _trains_taken(self, blocked: Collection[str]) -> tuple[dict[str, str], int]:
        """Return the twin of each train that is carried over, and how many twins stay as they
        are.
        """
        edits = self._edits
        table = self._target.timetable
        not_own = {each.train for each in edits.borrowed}
        withdrawn = [name for name, twin in self._twins.items() if twin in self._lent_trains]
        taken: dict[str, str] = {}
        kept = 0
        for name in dict.fromkeys((*edits.changed, *withdrawn)):
            twin = self._twins.get(name)
            if twin is None or name in not_own:
                continue
            number = table.find(twin)
            runs_alike = self._now.get(twin) == edits.after.get(name)
            if runs_alike and not self._has_other_block(name, number):
                continue
            locked = number is not None and table.trains[number].locked
            edited_there = (
                self._now.get(twin) != self._before[twin] and twin not in self._lent_trains
            )
            if locked or self._line_of[name] in blocked or (edited_there and not self._overwrite):
                kept += 1
            else:
                taken[name] = twin
        for name in self._added_trains_taken(blocked):
            self._twins[name] = name
            taken[name] = name
        no_longer_added = self._lent_trains - self._before.keys() - edits.after.keys()
        for name in sorted(no_longer_added & self._now.keys()):
            taken[name] = name
        return taken, kept

    def _added_trains_taken(self, blocked: Collection[str]) -> list[str]:
        """List the trains that the source has added, and that the target gets too."""
        not_own = {each.train for each in self._edits.borrowed}
        running = set(self._now.values())
        taken = []
        for name in self._fitting():
            id_is_free = self._overwrite or name not in self._now or name in self._lent_trains
            is_wanted = name not in not_own and self._line_of[name] not in blocked
            runs_already = self._edits.after[name] in running
            if is_wanted and id_is_free and not runs_already:
                taken.append(name)
        return taken

    def _has_other_block(self, name: str, twin_number: int | None) -> bool:
        """Tell whether a train was given a block that its twin does not have."""
        if name not in self._edits.relinked or twin_number is None:
            return False
        own = self._source.timetable
        twin = self._target.timetable.trains[twin_number]
        return twin.block != own.trains[own.index[name]].block

    def _fitting(self) -> list[str]:
        """List the added trains that fit the other day, as their neighbours run there too."""
        table = self._source.timetable
        original = self._edits.original
        by_service = defaultdict(list)
        departures = original.times[original.origins].tolist()
        for leaves, train in sorted(zip(departures, original.trains, strict=True)):
            by_service[train.service].append((leaves, train.id))
        found = []
        for name in self._edits.added:
            number = table.index[name]
            others = by_service[table.trains[number].service]
            leaves = int(table.times[departure_of(table.start[number])])
            position = bisect_left(others, (leaves, ""))
            around = [other for _, other in others[max(0, position - 1) : position + 1]]
            if around:
                fits = all(other in self._twins for other in around)
            else:  # the service is new, so it fits where the days are mostly alike
                fits = 2 * len(self._twins) > len(original)
            if fits:
                found.append(name)
        return found

    def _table(
        self,
        there: Timetable,
        source: Timetable,
        taken: Mapping[str, str],
        line_edits: list[EditedItinerary],
    ) -> Timetable:
        """Return the target's timetable with the source's trains in place of their twins.

        All other trains of an edited line follow its new itinerary.
        """
        table = there.spliced(taken.values(), Timetable())
        for edited in line_edits:
            old = self._itinerary_there(edited).own
            table = following_itinerary(self._target, table, edited.line, old, edited.own)
        return table.spliced((), self._as_twins(source, taken))

    def _as_twins(self, table: Timetable, twins: Mapping[str, str]) -> Timetable:
        """Return these trains under their twins' names, and measured from their twins' baseline."""
        baseline = self._target.baseline
        own = table.take([table.index[name] for name in twins if name in table.index])
        trains = []
        for train in own.trains:
            number = baseline.find(twins[train.id])
            twin = train if number is None else baseline.trains[number]
            block = train.block if train.id in self._edits.relinked else twin.block
            headsign = twin.headsign if train.headsign else ""
            trains.append(twin._replace(block=block, headsign=headsign, locked=False))
        named = Timetable.of(
            trains, own.counts, own.stop, own.times, own.flags, own.base, own.standard
        )
        mine, theirs = named.matching(baseline)
        base = named.base.copy()
        base[named.events(mine)] = baseline.times[baseline.events(theirs)]
        return replace(named, base=base)

    def _borrowed_after(
        self,
        after: Mapping[str, Signature],
        touched: set[str],
        taken: set[str],
        line_edits: list[EditedItinerary],
    ) -> tuple[Borrowed, ...]:
        """Return what the target has borrowed once the edits are carried over.

        A train that had an edit of its own, and has only followed an itinerary, stays the target's
        own.
        """
        day = self._source.day
        found = {(each.line, each.train): each for each in self._borrowed}
        for name in sorted(touched):
            line = self._line_of.get(name) or self._line_of_twin(name)
            found.pop((line, name), None)
            was_plain = self._now.get(name) == self._before.get(name) or name in self._lent_trains
            if (name in taken or was_plain) and after.get(name) != self._before.get(name):
                found[line, name] = Borrowed(day, line, name, _train_digest(after.get(name)))
        for edited in line_edits:
            found[edited.line, ""] = Borrowed(day, edited.line, "", _digest(edited.own))
        return tuple(found.values())

    def _line_of_twin(self, twin: str) -> str:
        return next(self._line_of[name] for name, other in self._twins.items() if other == twin)

    def _links(self, links: tuple[Link, ...]) -> tuple[Link, ...]:
        """Return the target's `links`, with those that the source has made or dropped."""
        twins = self._twins

        def there(own: set[Link]) -> set[Link]:
            paired = (link for link in own if link.before in twins and link.after in twins)
            return {
                link._replace(before=twins[link.before], after=twins[link.after]) for link in paired
            }

        before = set(self._source.baseline_links)
        after = set(self._source.links)
        gone = there(before - after)
        kept = (link for link in links if link not in gone)
        made = sorted(there(after - before) - set(links))
        return (*kept, *made)
