"""This holds the trains of some lines while alterations are applied to them in turn."""

import copy
from collections.abc import Iterable

import numpy as np

from core.alterations.least_movement import FIXED, Limits, least_movement
from core.alterations.resolving import Rows, time_step
from core.arrays import Bools, Ints, divided_up
from core.errors import InputError
from core.measures.rules.ends import end_train_rules
from core.measures.rules.in_force import in_force_rules
from core.measures.rules.promises import Promises, day_ends, gap_names, short_gaps
from core.measures.rules.rows import NO_EVENT, UNBOUNDED, Gap, Gaps
from core.measures.rules.spacing import gap_rules
from core.measures.vehicles.fleet import Formations
from core.model.editing.numbering import all_ids, named
from core.model.editing.runs import Run, with_runs
from core.model.lookups.index import Index
from core.model.values.alteration import Alteration
from core.model.values.clock import MAX_TIME
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.text import tr

_ROUNDS = 4  # of clearing; trains that moved can meet new neighbours, and rarely do so twice
# How much less willingly a train moves than others do, per event.
_EVEN_WEIGHT = 20  # one that is part of an even headway
_PUBLISHED_WEIGHT = 2_000  # a first or a last train


def _track_rules(index: Index) -> list[Gaps]:
    """Return the gaps that trains must keep on the track.

    Vehicles are paired afresh once the trains stand, so they bind nothing here.
    """
    no_trains = np.zeros(0, np.int64)
    formations = Formations(no_trains, no_trains, np.zeros(0, bool), np.full(len(index.table), -1))
    rules = gap_rules(index, index.table.times, formations)
    return [gaps for gaps in rules if gaps.kind.keeps_order]


class Workbench:
    """This holds the lines that are being altered, and all that share track or vehicles with them.

    Here every train's base is its times.

    Attributes:
        project: The project with just those lines' trains in its plan, and the alterations applied
            so far.
        notes: What the user should know.
        even: The ids of the trains that are part of an even headway.
        pushed: The ids of the trains that were moved to clear conflicts.
        published: The ids of the first and last trains.
        taken: The ids that are in use anywhere in the project.
    """

    def __init__(self, project: Project, table: Timetable) -> None:
        """`project` is the whole, whose ids new trains must not take."""
        self._whole = project
        self.project = project.changed(timetable=table, alterations=())
        self.notes: list[str] = []
        self.even: set[str] = set()
        self.taken = all_ids(project)
        self.pushed: set[str] = set()
        index = Index(self.project)
        self._tolerated = short_gaps(index, _track_rules(index), table.times)
        ends = end_train_rules(index, Promises(np.zeros(0, int), day_ends(index), {}, [], set()))
        self.published = {
            table.trains[train].id for each in ends for train in index.train_at(each.event).tolist()
        }

    @property
    def table(self) -> Timetable:
        """Return the trains as they stand."""
        return self.project.timetable

    def copy(self) -> "Workbench":
        """Return a bench on which something can be tried."""
        trial = copy.copy(self)
        trial.notes = []
        trial.even = set()
        trial.pushed = set()
        return trial

    def put(self, runs: Iterable[Run], without: Iterable[str] = ()) -> None:
        """Add or replace trains, and take others out. Runs that have no id get one."""
        listed = list(runs)
        gone = list(without)
        for name in (*gone, *(run.id for run in listed)):
            number = self.table.find(name)
            if number is not None and self.table.trains[number].locked:
                raise InputError(
                    tr(
                        "Train {train} is locked. Unlock it first, or leave it out of the span",
                        train=name,
                    )
                )
        new = [run for run in listed if not run.id]
        if new:
            leaves = [run.leaves for run in new]
            trains = named(self._whole, [run.train for run in new], leaves, besides=self.table)
            new = [
                run.with_train(id=train.id, number=train.number)
                for run, train in zip(new, trains, strict=True)
            ]
        known = [run for run in listed if run.id]
        table = with_runs(self.table, [*new, *known], gone)
        self.project = self.project.changed(timetable=table)

    def enforce(self, alteration: Alteration) -> None:
        """Have an alteration bind whatever moves from now on."""
        self.project = self.project.changed(alterations=(*self.project.alterations, alteration))

    def clear(self) -> bool:
        """Move whole trains as little as can be, until none is too close to another.

        Return whether that worked.
        """
        for _ in range(_ROUNDS):
            index = Index(self.project)
            limits = self._limits(index)
            if (limits.least <= 0).all():
                return True
            names = [train.id for train in self.table.trains]
            per_call = np.array([self._weight(name) for name in names])
            weights = np.append(0, per_call * self.table.counts)  # the first is that of `FIXED`
            found = least_movement(limits, weights, np.arange(len(weights)))
            moves = found.moves[1:] * time_step(index)
            moved = np.flatnonzero(moves).tolist()
            if not moved:
                break
            self.pushed.update(names[train] for train in moved)
            self.put(Run.of(self.table, train).moved(int(moves[train])) for train in moved)
        return bool((self._limits(Index(self.project)).least <= 0).all())

    def _weight(self, train_id: str) -> int:
        if train_id in self.published:
            return _PUBLISHED_WEIGHT
        return _EVEN_WEIGHT if train_id in self.even else 1

    def _limits(self, index: Index) -> Limits:
        """Return the limits on moving whole trains, in steps, with a variable per train."""
        table = index.table
        rows = Rows(table.times)
        track = _track_rules(index)
        for gaps, reversed_rows in zip(track, _against_the_rest(index, track), strict=True):
            low = gaps.least.astype(np.int64)
            short = np.flatnonzero(gaps.values(table.times) < low)
            names = gap_names(index, gaps, short)
            tolerated = [self._tolerated.get(name, UNBOUNDED) for name in names]
            low[short] = np.minimum(low[short], tolerated)
            first = np.where(reversed_rows, gaps.second, gaps.first)
            second = np.where(reversed_rows, gaps.first, gaps.second)
            rows.add("headway", first, second, low)
        works_gaps, works_windows = in_force_rules(index, table.times)
        for gaps in works_gaps:
            if gaps.kind == Gap.SINGLE:
                rows.add_gaps(gaps)
        for windows in works_windows:
            rows.add_windows(windows)
        clock = np.full(len(table), NO_EVENT)
        # No train may leave the day.
        rows.add("shift", clock, table.first_events, np.zeros_like(clock))
        rows.add("shift", table.last_events, clock, np.full_like(clock, -MAX_TIME))
        first, second, least, _ = rows.columns()
        of_train = np.where(index.locked, FIXED, np.arange(len(table)) + 1)
        of_event = np.repeat(of_train, table.event_counts)
        variable = np.append(of_event, FIXED)  # so that `NO_EVENT` finds the clock
        limits = Limits(variable[first], variable[second], divided_up(least, time_step(index)))
        return _tightest(limits, len(table) + 1)


def _against_the_rest(index: Index, rules: list[Gaps]) -> list[Bools]:
    """Mark the rows that have two trains in the order which they are in less often.

    There are such rows only where two trains cross.
    """
    count = len(index.table)
    pairs = [(index.train_at(gaps.first), index.train_at(gaps.second)) for gaps in rules]
    ordered_pairs = np.concatenate([one * count + other for one, other in pairs])
    keys, votes = np.unique(ordered_pairs, return_counts=True)

    def votes_for(one: Ints, other: Ints) -> Ints:
        position = np.searchsorted(keys, one * count + other).clip(max=max(0, len(keys) - 1))
        rows = np.where(keys[position] == one * count + other, votes[position], 0)
        breaks_a_tie = one < other
        return 2 * rows + breaks_a_tie

    return [votes_for(one, other) < votes_for(other, one) for one, other in pairs]


def _tightest(limits: Limits, count: int) -> Limits:
    """Keep, of all the rows between two trains, only the one that asks most."""
    order = np.argsort(-limits.least, kind="stable")
    pairs = limits.first * count + limits.second
    _, first_of_pair = np.unique(pairs[order], return_index=True)
    rows = order[first_of_pair]
    rows = rows[limits.first[rows] != limits.second[rows]]
    return Limits(*(column[rows] for column in limits))
