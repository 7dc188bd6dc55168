"""This states the problem as a CP-SAT model."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from core.measures.figures.feeders import WAIT_CAP
from core.model.values.events import ARRIVALS
from core.progress import Progress
from core.search.kernels import data
from core.search.kernels.data import FENCES, REAL
from core.search.problem.flattened import Problem, spreads
from core.search.problem.pattern_model import pattern_variables

Expression = Any  # an integer, or a linear expression of the solver's
_PRECISION = 1000  # fractional weights are rounded to this many parts of their mean


class Model:
    """This states the problem as a CP-SAT model.

    Every variable is hinted with its value at the start, which keeps all the rules.
    """

    def __init__(self, problem: Problem, check: Progress) -> None:
        self.problem = problem
        self.cp = cp_model.CpModel()
        self._check = check
        self.start: list[int] = problem.times.tolist()
        self.earliest: list[int] = problem.limits.events["earliest"][REAL].tolist() + list(FENCES)
        self.latest: list[int] = problem.limits.events["latest"][REAL].tolist() + list(FENCES)
        self._state = problem.state()
        self.time: list[Expression] = list(self.start)
        self.moves: dict[int, Any] = {}
        self._add_trains()
        self._add_gaps()
        self._add_regularity()
        self.breach = sum(self._breaches())
        self._departures: list[int] = problem.score.departures.tolist()
        self._synced: dict[int, tuple[Expression, int]] = {}
        self.shortfall = sum(self._shortfalls())
        self.unit, self.value, self.start_value = self._objective()

    def _variable(self, low: int, high: int, hint: int) -> Any:
        variable = self.cp.new_int_var(low, high, "")
        self.cp.add_hint(variable, hint)
        return variable

    def _add_trains(self) -> None:
        """Give each movable event a move in steps, within the rules on its own train."""
        problem = self.problem
        pattern = pattern_variables(problem) if problem.project.settings.keep_pattern else None
        alike: dict[int, Any] = {}  # the moves, by the pattern's variable or else by the event
        profile: dict[int, Expression] = {}  # the changes that trains share, by slot
        changed = []
        for train in np.flatnonzero(problem.movable).tolist():
            self._check(0)
            rules = problem.index.rules[problem.index.train_line[train]]
            totals = problem.limits.trains[train]
            events = range(totals["first"], totals["end"])
            for event in events:
                key = event if pattern is None else int(pattern[event])
                alike[key] = self._add_move(event, rules.step, alike.get(key))
            self._add_steps(events, profile if rules.one_profile else None)
            self._add_totals(events, totals)
            if problem.params.max_changes is not None:
                changed.append(self._is_changed(events))
        if problem.params.max_changes is not None:
            self.cp.add(sum(changed) <= problem.params.max_changes)

    def _add_move(self, event: int, step: int, shared: Any | None) -> Any:
        """Return an event's move, which is the `shared` one if there is one, within its window."""
        low = -((self.start[event] - self.earliest[event]) // step)
        high = (self.latest[event] - self.start[event]) // step
        if shared is None:
            move = self._variable(low, high, 0)
        else:
            move = shared
            self.cp.add_linear_constraint(move, low, high)
        self.moves[event] = move
        self.time[event] = self.start[event] + step * move
        return move

    def _add_steps(self, events: range, profile: dict[int, Expression] | None) -> None:
        """Limit a train's running times and dwells, and tie them to a `profile` if it has one."""
        for event in events[1:]:
            own = self.problem.limits.events[event]
            step = self.time[event] - self.time[event - 1]
            self.cp.add_linear_constraint(step, int(own["step_low"]), int(own["step_high"]))
            if profile is not None:
                change = self.moves[event] - self.moves[event - 1]
                slot = int(own["slot"])
                self.cp.add(change == (profile.setdefault(slot, change) if slot >= 0 else 0))

    def _add_totals(self, events: range, totals: np.void) -> None:
        time = self.time
        dwell = sum(time[arrival + 1] - time[arrival] for arrival in events[ARRIVALS])
        running = time[events[-1]] - time[events[0]] - dwell
        self.cp.add_linear_constraint(running, int(totals["run_low"]), int(totals["run_high"]))
        self.cp.add_linear_constraint(dwell, int(totals["dwell_low"]), int(totals["dwell_high"]))

    def _is_changed(self, events: range) -> Any:
        """Return a variable that must be 1 for any of these events to move."""
        changed = self._variable(0, 1, 0)
        for event in events:
            self.cp.add(self.moves[event] == 0).only_enforce_if(~changed)
        return changed

    def _add_gaps(self) -> None:
        limits = self.problem.limits
        for event in self.moves:
            self._check(0)
            own = limits.events[event]
            for other, low, high in limits.gaps[own["first_gap"] : own["end_gap"]].tolist():
                if other < event:
                    self.cp.add_linear_constraint(self.time[event] - self.time[other], low, high)

    def _square_change(self, first: int, second: int) -> Expression:
        """Return how much the square of the gap between two events grows."""
        if self.moves.get(first) is self.moves.get(second):
            return 0
        self._check(0)
        now = self.start[second] - self.start[first]
        widest = self.latest[second] - self.earliest[first]
        gap = self._variable(0, widest, now)
        square = self._variable(0, widest**2, now**2)
        self.cp.add(gap == self.time[second] - self.time[first])
        self.cp.add_multiplication_equality(square, [gap, gap])
        return square - now**2

    def _headways(self, reference: np.void) -> list[tuple[int, int]]:
        rows = self.problem.score.headways[reference["first"] : reference["end"]]
        return list(zip(rows["earlier"].tolist(), rows["later"].tolist(), strict=True))

    def _add_regularity(self) -> None:
        problem = self.problem
        after = self.problem.score.events["after"]
        first = np.flatnonzero(after != data.NONE)
        services = problem.index.service_at(first)
        for service, row in enumerate(self._state.services):
            if np.isfinite(row["squares_cap"]):
                own = first[services == service]
                growth = sum(
                    self._square_change(*pair)
                    for pair in zip(own.tolist(), after[own].tolist(), strict=True)
                )
                self.cp.add(growth <= int(row["squares_cap"] - row["squares"]))
        if np.isfinite(problem.equilibrium_cap):
            self._add_equilibrium_cap()

    def _add_equilibrium_cap(self) -> None:
        problem = self.problem
        # n times the spread is n Σh² - (Σh)², a whole number.
        references = self._state.references
        shares = problem.spread_shares / np.maximum(1, references["end"] - references["first"])
        unit = shares.max() / _PRECISION**1.5
        growth = 0
        for number in np.flatnonzero(shares).tolist():
            headways = self._headways(references[number])
            squares = sum(self._square_change(*pair) for pair in headways)
            spread = len(headways) * squares - self._total_square_change(headways)
            growth += round(shares[number] / unit) * spread
        spare = problem.equilibrium_cap - problem.spread_shares @ spreads(references)
        self.cp.add(growth <= max(0, int(spare / unit)))

    def _total_square_change(self, headways: list[tuple[int, int]]) -> Expression:
        """Return how much the square of the headways' sum grows."""
        now = sum(self.start[later] - self.start[earlier] for earlier, later in headways)
        widest = self.latest[headways[-1][1]] - self.earliest[headways[0][0]]
        total = self._variable(0, widest, now)
        square = self._variable(0, widest**2, now**2)
        gaps = [self.time[later] - self.time[earlier] for earlier, later in headways]
        self.cp.add(total == sum(gaps))
        self.cp.add_multiplication_equality(square, [total, total])
        return square - now**2

    def _breaches(self) -> Iterator[Expression]:
        """Yield the seconds by which each two neighbouring headways go against their trend."""
        for reference in self._state.references:
            sign = int(reference["trend"])
            if not sign:
                continue
            for headway, following in pairwise(self._headways(reference)):
                at_start = sign * (_length(self.start, headway) - _length(self.start, following))
                against = sign * (_length(self.time, headway) - _length(self.time, following))
                breach = self._variable(0, data.FAR, max(0, at_start))
                self.cp.add(breach >= against)
                yield breach

    def _options(
        self, row: int, most: int, just_one: bool
    ) -> list[tuple[Expression, Expression, int | None]]:
        """List the departures that a feeder might catch within `most` seconds.

        Each is given as whether it is caught, the time to spare, and that time at the start.
        """
        self._check(0)
        feeder = self.problem.score.feeders[row]
        event, walk, position = feeder[["event", "walk", "position"]].tolist()
        while self.latest[self._departures[position - 1]] >= self.earliest[event] + walk:
            position -= 1
        options = []
        taken = False
        last_moment = self.latest[event] + walk + most
        while self.earliest[self._departures[position]] <= last_moment:
            leaves = self._departures[position]
            position += 1
            now = self.start[leaves] - self.start[event] - walk
            spare = self.time[leaves] - self.time[event] - walk
            holds = 0 <= now <= most and not (just_one and taken)
            taken |= holds
            caught = self.cp.new_bool_var("")
            self.cp.add_hint(caught, holds)
            self.cp.add_linear_constraint(spare, 0, most).only_enforce_if(caught)
            options.append((caught, spare, now if holds else None))
        if just_one:
            self.cp.add_at_most_one(caught for caught, _, _ in options)
        return options

    def _syncs(self, row: int, just_one: bool = True) -> tuple[Expression, int]:
        """Return a feeder's syncs, and their count at the start."""
        if just_one and row in self._synced:
            return self._synced[row]
        options = self._options(row, self.problem.score.width, just_one)
        syncs = (
            sum(caught for caught, _, _ in options),
            sum(now is not None for _, _, now in options),
        )
        return self._synced.setdefault(row, syncs) if just_one else syncs

    def _wait_saved(self, row: int) -> tuple[Expression, int]:
        """Return by how much a feeder's wait is under the cap, and that at the start."""
        most = max(0, WAIT_CAP - self.problem.score.least)
        options = self._options(row, most, True)
        at_start = sum(most - now for _, _, now in options if now is not None)
        saved = self._variable(0, most, at_start)
        catches_one = sum(caught for caught, _, _ in options)
        self.cp.add(saved <= most * catches_one)
        for caught, spare, _ in options:
            self.cp.add(saved <= most - spare).only_enforce_if(caught)
        return saved, at_start

    def _shortfalls(self) -> Iterator[Expression]:
        """Yield by how much each efficiency floor is missed, in whole units."""
        for floor in self.problem.objective.floors:
            _, weights = _whole(floor.shares / floor.shares.min())
            in_whole_units = floor.least * sum(weights) / floor.shares.sum()
            needed = math.ceil(in_whole_units - 1e-6)
            syncs = [self._syncs(row) for row in floor.rows.tolist()]
            weighted = list(zip(weights, syncs, strict=True))
            at_start = sum(weight * now for weight, (_, now) in weighted)
            shortfall = self._variable(0, needed, max(0, needed - at_start))
            reached = sum(weight * synced for weight, (synced, _) in weighted)
            self.cp.add(shortfall >= needed - reached)
            yield shortfall

    def _objective(self) -> tuple[float, Expression, int]:
        """Return the objective's unit, its value in that unit, and that value at the start."""
        score = self.problem.score
        rows = np.flatnonzero(score.feeders["weight"] > 0)
        unit, weights = _whole(score.feeders["weight"][rows])
        terms = [
            self._wait_saved(row)
            if score.kind == data.WAIT
            else self._syncs(row, score.kind == data.FIRST)
            for row in rows.tolist()
        ]
        value = cp_model.LinearExpr.weighted_sum([term for term, _ in terms], weights)
        at_start = sum(weight * now for weight, (_, now) in zip(weights, terms, strict=True))
        return unit, value, at_start


def _length(times: list[Expression], headway: tuple[int, int]) -> Expression:
    earlier, later = headway
    return times[later] - times[earlier]


def _whole(weights: np.ndarray) -> tuple[float, list[int]]:
    """Return a unit, and the weights as whole numbers of it."""
    unit = 1.0 if (weights == np.rint(weights)).all() else float(weights.mean()) / _PRECISION
    return unit, np.rint(weights / unit).astype(int).tolist()
