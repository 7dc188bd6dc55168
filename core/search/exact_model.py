"""The problem as a CP-SAT model."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from core.progress import Progress
from core.search.kernels import data
from core.search.problem import Problem

Expression = Any  # an integer, or a linear expression of the solver's
_PRECISION = 1000  # fractional weights are rounded to this many parts of their mean


class Model:
    """Every variable is hinted with its value at the start, which keeps all the rules."""

    def __init__(self, problem: Problem, check: Progress) -> None:
        self.problem, self.cp, self._check = problem, cp_model.CpModel(), check
        self.start: list[int] = problem.times.tolist()
        self.earliest: list[int] = problem.limits.earliest.tolist() + self.start[-2:]
        self.latest: list[int] = problem.limits.latest.tolist() + self.start[-2:]
        self.time: list[Expression] = list(self.start)
        self.moves: dict[int, Any] = {}
        self._add_trains()
        self._add_links()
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
        problem, limits, time, start = self.problem, self.problem.limits, self.time, self.start
        profile: dict[int, Expression] = {}
        for train in np.flatnonzero(problem.movable).tolist():
            self._check(0)
            rules, span = problem.index.rules[problem.index.train_service[train] // 2], problem.index.table.span(train)
            events = range(span.start, span.stop)
            for event in events:
                low, high = (
                    -((start[event] - self.earliest[event]) // rules.step),
                    (self.latest[event] - start[event]) // rules.step,
                )
                self.moves[event] = self._variable(low, high, 0)
                time[event] = start[event] + rules.step * self.moves[event]
            for event in events[1:]:
                self.cp.add_linear_constraint(
                    time[event] - time[event - 1], int(limits.step_low[event]), int(limits.step_high[event])
                )
                if rules.one_profile:
                    change, slot = self.moves[event] - self.moves[event - 1], int(limits.slot[event])
                    self.cp.add(change == (profile.setdefault(slot, change) if slot >= 0 else 0))
            dwell = sum(time[event + 1] - time[event] for event in events[::2])
            bounds = limits.train_limits[train].tolist()
            self.cp.add_linear_constraint(time[events[-1]] - time[events[0]] - dwell, *bounds[:2])
            self.cp.add_linear_constraint(dwell, *bounds[2:])

    def _add_links(self) -> None:
        limits = self.problem.limits
        for event in self.moves:
            self._check(0)
            for other, low, high in limits.links[limits.link_start[event] : limits.link_start[event + 1]].tolist():
                if other < event:
                    self.cp.add_linear_constraint(self.time[event] - self.time[other], low, high)

    def _square_change(self, first: int, second: int) -> Expression:
        """How much the square of the gap between two events grows."""
        if first not in self.moves and second not in self.moves:
            return 0
        self._check(0)
        now, widest = self.start[second] - self.start[first], self.latest[second] - self.earliest[first]
        gap, square = self._variable(0, widest, now), self._variable(0, widest**2, now**2)
        self.cp.add(gap == self.time[second] - self.time[first])
        self.cp.add_multiplication_equality(square, [gap, gap])
        return square - now**2

    def _references(self, service: int) -> list[int]:
        first, last = self.problem.services[service, [data.REFERENCE_FIRST, data.REFERENCE_LAST]].astype(int)
        events: list[int] = self.problem.score.references[first : last + 1].tolist()
        return events

    def _add_regularity(self) -> None:
        problem, index = self.problem, self.problem.index
        first, second = problem.score.departures[:-1], problem.score.departures[1:]
        real = np.maximum(first, second) < problem.events
        first, second = first[real], second[real]
        service_of = index.train_service[index.call_train[first >> 1]]
        for service, row in enumerate(problem.services):
            if np.isfinite(row[data.SQUARES_CAP]):
                pairs = zip(first[service_of == service].tolist(), second[service_of == service].tolist(), strict=True)
                self.cp.add(
                    sum(self._square_change(*pair) for pair in pairs) <= int(row[data.SQUARES_CAP] - row[data.SQUARES])
                )
        if np.isfinite(problem.equilibrium_cap):
            # n times the spread is n Σh² - (Σh)², a whole number.
            counts = problem.services[:, data.REFERENCE_LAST] - problem.services[:, data.REFERENCE_FIRST]
            shares = problem.spread_shares / np.maximum(1, counts)
            unit = shares.max() / _PRECISION**1.5
            growth = 0
            for service in np.flatnonzero(shares).tolist():
                events = self._references(service)
                squares = sum(self._square_change(*pair) for pair in pairwise(events))
                growth += round(shares[service] / unit) * (
                    (len(events) - 1) * squares - self._square_change(events[0], events[-1])
                )
            spare = problem.equilibrium_cap - problem.spread_shares @ problem.services[:, data.SPREAD]
            self.cp.add(growth <= max(0, int(spare / unit)))

    def _breaches(self) -> Iterator[Expression]:
        for service, sign in enumerate(self.problem.services[:, data.TREND].astype(int).tolist()):
            events = self._references(service) if sign else []
            for a, b, c in zip(events, events[1:], events[2:], strict=False):
                breach = self._variable(0, data.FAR, max(0, sign * (2 * self.start[b] - self.start[a] - self.start[c])))
                self.cp.add(breach >= sign * (2 * self.time[b] - self.time[a] - self.time[c]))
                yield breach

    def _options(self, row: int, most: int, just_one: bool) -> list[tuple[Expression, Expression, int | None]]:
        """Per departure that a feeder might catch in `most` seconds: if it does, the spare time, and that now."""
        self._check(0)
        event, walk, place = self.problem.score.feeders[row].tolist()
        while self.latest[self._departures[place - 1]] >= self.earliest[event] + walk:
            place -= 1
        options, taken = [], False
        while self.earliest[leaves := self._departures[place]] <= self.latest[event] + walk + most:
            place += 1
            now, spare = self.start[leaves] - self.start[event] - walk, self.time[leaves] - self.time[event] - walk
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
        """A feeder's syncs, and their count at the start."""
        if just_one and row in self._synced:
            return self._synced[row]
        options = self._options(row, self.problem.score.width, just_one)
        syncs = sum(caught for caught, _, _ in options), sum(now is not None for _, _, now in options)
        return self._synced.setdefault(row, syncs) if just_one else syncs

    def _wait_saved(self, row: int) -> tuple[Expression, int]:
        """By how much a feeder's wait is under the cap, and that at the start."""
        most = max(0, self.problem.score.cap - self.problem.score.least)
        options = self._options(row, most, True)
        at_start = sum(most - now for _, _, now in options if now is not None)
        saved = self._variable(0, most, at_start)
        self.cp.add(saved <= most * sum(caught for caught, _, _ in options))
        for caught, spare, _ in options:
            self.cp.add(saved <= most - spare).only_enforce_if(caught)
        return saved, at_start

    def _shortfalls(self) -> Iterator[Expression]:
        for floor in self.problem.floors:
            _, weights = _whole(floor.passengers)
            needed = int(np.ceil(floor.least * sum(weights) - 1e-6))
            syncs = [self._syncs(row) for row in floor.rows.tolist()]
            shortfall = self._variable(
                0, needed, max(0, needed - sum(w * now for w, (_, now) in zip(weights, syncs, strict=True)))
            )
            self.cp.add(shortfall >= needed - sum(w * synced for w, (synced, _) in zip(weights, syncs, strict=True)))
            yield shortfall

    def _objective(self) -> tuple[float, Expression, int]:
        score = self.problem.score
        rows = self.problem.live_rows[score.weights[self.problem.live_rows, 0] > 0]
        unit, weights = _whole(score.weights[rows, 0])
        terms = [
            self._wait_saved(row) if score.kind == data.WAIT else self._syncs(row, score.kind == data.FIRST)
            for row in rows.tolist()
        ]
        value = cp_model.LinearExpr.weighted_sum([term for term, _ in terms], weights)
        return unit, value, sum(weight * now for weight, (_, now) in zip(weights, terms, strict=True))


def _whole(weights: np.ndarray) -> tuple[float, list[int]]:
    """A unit, and the weights as whole numbers of it."""
    unit = 1.0 if (weights == np.rint(weights)).all() else float(weights.mean()) / _PRECISION
    return unit, np.rint(weights / unit).astype(int).tolist()
