"""This clears a plan's new conflicts by the least movement of its unlocked trains."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from core.alterations.least_movement import FIXED, Limits, least_movement
from core.arrays import Bools, Ints, divided_up
from core.measures.live.conflict_texts import describe, rule_names
from core.measures.rules.conflicts import ConflictWatch, watch_of
from core.measures.rules.constraints import Constraints
from core.measures.rules.rows import NO_EVENT, UNBOUNDED, Conflict, Gaps, Windows
from core.measures.rules.waivers import Identity, identity
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.values.project import Project
from core.progress import Progress, silent
from core.text import tr, trn

_NAMED = 10  # conflicts; the rest are counted


class Changed(NamedTuple):
    """This is a project after a change, with what the user should know of it.

    Attributes:
        project: The changed project.
        notes: What was left out, and what could not be cleared, a sentence each.
    """

    project: Project
    notes: list[str]


class Rows:
    """This gathers rules as lower limits on how much more one event moves than another.

    `NO_EVENT` stands for the clock.
    """

    def __init__(self, times: Ints) -> None:
        self._times = times
        self._columns: list[Ints] = [np.zeros((4, 0), np.int64)]
        self.rules: list[str] = []

    def add(
        self, rule: str, first: Ints, second: Ints, low: Ints, high: Ints | None = None
    ) -> None:
        """Add rows of: low ≤ time[second] − time[first] ≤ high."""
        clock = np.append(self._times, 0).astype(np.int64)
        value = clock[second] - clock[first]
        sides = [(first, second, low - value)]
        if high is not None:
            sides.append((second, first, value - high))
        for one, other, least in sides:
            binds = least > -UNBOUNDED // 2
            number = np.full(len(one), len(self.rules))
            self._columns.append(np.stack((one, other, least, number))[:, binds])
        self.rules.append(rule)

    def add_gaps(self, gaps: Gaps) -> None:
        """Add rules between two events."""
        self.add(gaps.kind.name.lower(), gaps.first, gaps.second, gaps.low, gaps.high)

    def add_windows(self, windows: Windows) -> None:
        """Add rules on single events."""
        self.add(
            windows.rule,
            np.full(len(windows.event), NO_EVENT),
            windows.event,
            windows.earliest,
            windows.latest,
        )

    def columns(self) -> Ints:
        """Return four rows: the two events, the least difference of their moves, and the rule."""
        return np.concatenate(self._columns, axis=1)


def time_step(index: Index) -> int:
    """Return the seconds of which every move must be a multiple."""
    return math.lcm(*(rules.step for rules in index.rules))


def _all_rows(index: Index, times: Ints) -> Rows:
    """Return every constraint as a row.

    The trains are to run in their standard order, as any other is a conflict.
    """
    table = index.table
    constraints = Constraints(index, table.base, formations_of(index), near=times)
    rows = Rows(times)
    for gaps in constraints.gaps:
        rows.add_gaps(gaps)
    for windows in constraints.windows:
        rows.add_windows(windows)
    slack = constraints.slack
    events = np.arange(len(times))
    rows.add("shift", np.full(len(events), NO_EVENT), events, slack.earliest, slack.latest)
    for side, rule in enumerate(("running", "dwell")):
        own = events[side::2]
        own = own[slack.step_low[own] > -UNBOUNDED]
        rows.add(rule, own - 1, own, slack.step_low[own], slack.step_high[own])
    return rows


def _pairs(index: Index, conflicts: Collection[Conflict]) -> list[int]:
    """Return the `_pair_keys` of the trains that these conflicts are between."""
    events = np.array([(each.event, each.other) for each in conflicts], np.int64).reshape(-1, 2).T
    return _pair_keys(index, *events).tolist()


def _pair_keys(index: Index, first: Ints, second: Ints) -> Ints:
    """Return one number for the two trains of each row. A row on one train has that twice."""
    one = index.train_at(np.where(first == NO_EVENT, second, first))
    other = index.train_at(np.where(second == NO_EVENT, first, second))
    return np.minimum(one, other) * len(index.table) + np.maximum(one, other)


def _moves(index: Index, times: Ints, excused: list[Conflict]) -> tuple[Ints, dict[int, set[str]]]:
    """Return each event's move in seconds, and what is left in conflict.

    That is, by train, the rules that block each other.
    """
    rows = _all_rows(index, times)
    first, second, least, rule = rows.columns()
    train = np.repeat(index.call_train, 2)
    of_event = np.where(index.locked[train], FIXED, np.arange(len(times)) + 1)
    variable = np.append(of_event, FIXED)  # so that `NO_EVENT` finds the clock
    step = time_step(index)
    least = divided_up(least, step)
    broken = np.flatnonzero(least > 0)
    pair = _pair_keys(index, first[broken], second[broken])
    least[broken[np.isin(pair, _pairs(index, excused))]] = 0
    limits = Limits(variable[first], variable[second], least)
    groups = np.append(0, train + 1)
    weights = np.ones(len(groups), np.int64)
    found = least_movement(limits, weights, groups)
    blockers: dict[int, set[str]] = {}
    left = limits.unmet(found.moves)
    if left.any():
        blocking = found.blocking | left
        names = [rows.rules[number] for number in rule[blocking]]
        blockers = _blockers(index, first, second, blocking, names)
        # To move trains part of the way would clear nothing, so such a conflict is only kept from
        # growing.
        least[broken[np.isin(pair, pair[left[broken]])]] = 0
        found = least_movement(limits, weights, groups)
    return found.moves[variable[:-1]] * step, blockers


def _blockers(
    index: Index, first: Ints, second: Ints, blocking: Bools, rules: list[str]
) -> dict[int, set[str]]:
    """Return, by train, the rules that block each other among the trains it is tied to."""
    import networkx as nx  # slow to load

    pairs = [
        divmod(key, len(index.table))
        for key in _pair_keys(index, first[blocking], second[blocking]).tolist()
    ]
    found: dict[int, set[str]] = {}
    for trains in nx.connected_components(nx.Graph(pairs)):
        found |= dict.fromkeys(trains, {"locked"} if index.locked[list(trains)].any() else set())
    for (train, _), rule in zip(pairs, rules, strict=True):
        found[train].add(rule)
    return found


def conflicts_left(
    watch: ConflictWatch, known: Collection[Identity], blockers: dict[int, set[str]]
) -> list[str]:
    """Name the new conflicts that were not `known`, with the rules that keep them there."""
    index = watch.index
    left = [conflict for conflict in watch.new() if identity(index, conflict) not in known]
    names = rule_names()
    notes = []
    for conflict in left[:_NAMED]:
        note = tr("Not cleared: {conflict}", conflict=describe(index, conflict))
        rules = None
        if conflict.event != NO_EVENT:
            rules = blockers.get(int(index.train_at(conflict.event)))
        if rules:
            blocking = ", ".join(sorted({names[rule] for rule in rules}))
            note = tr("{note}. These block each other: {rules}", note=note, rules=blocking)
        notes.append(note)
    if len(left) > _NAMED:
        notes.append(
            trn(
                "{count:,} more conflict is left",
                "{count:,} more conflicts are left",
                len(left) - _NAMED,
            )
        )
    return notes


def resolved_beyond(
    project: Project, known: Collection[Identity], progress: Progress = silent
) -> Changed:
    """Clear the plan's new conflicts, but for those that are `known`."""
    watch = watch_of(project)
    index = watch.index
    conflicts = watch.new()
    excused = [conflict for conflict in conflicts if identity(index, conflict) in known]
    if len(excused) == len(conflicts):
        return Changed(project, [])
    progress(0.2)
    excused = [conflict for conflict in (*excused, *watch.waived()) if conflict.event != NO_EVENT]
    moves, blockers = _moves(index, watch.times, excused)
    progress(0.8)
    project = project.with_times(watch.times + moves)
    return Changed(project, conflicts_left(watch_of(project), known, blockers))


def resolved(project: Project, progress: Progress = silent) -> Changed:
    """Return the project with its new conflicts cleared, by the least movement in all.

    Locked trains do not move.

    The notes name what cannot be cleared, with the rules that block each other.

    Args:
        project: The project.
        progress: Is called with the share done.
    """
    return resolved_beyond(project, (), progress)
