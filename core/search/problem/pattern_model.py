"""This states the problem of keeping the pattern, with a variable per platform and side.

See `kernels.pattern`.
"""

import numpy as np

from core.arrays import Bools, Floats, Ints, offsets, records, run_starts
from core.model.values.events import call_of, event_side
from core.riders.costs import RiderCosts
from core.search.kernels import pattern as rows
from core.search.kernels.data import NONE
from core.search.kernels.pattern import Moves, Pattern, tabulate
from core.search.problem.flattened import Problem, passing_times


def pattern_variables(problem: Problem) -> Ints:
    """Return, per event, and for the two fences, its variable.

    They are numbered from 1 by service, then along its trains' way.
    """
    index = problem.index
    table = problem.index.table
    passing = np.zeros(len(table), np.int64)
    for service in np.unique(index.train_service[problem.movable]).tolist():
        trains = np.flatnonzero(problem.movable & (index.train_service == service))
        passing[trains] = passing_times(problem, trains)
    events = table.events(np.flatnonzero(problem.movable))
    platform_and_side = 2 * index.call_platform[call_of(events)] + event_side(events)
    sides, position = np.unique(platform_and_side, return_inverse=True)
    since_passing = problem.times[events] - passing[index.train_at(events)]
    elapsed = np.bincount(position, since_passing) / np.bincount(position)
    variable = np.zeros(len(problem.times), np.int64)
    order = np.lexsort((sides, elapsed, index.platform_service[sides // 2]))
    variable[events] = 1 + np.argsort(order)[position]
    return variable


def _reduced(keys: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Return each distinct key, and the least of its values."""
    order = np.lexsort((values, keys))
    firsts = order[run_starts(keys[order])]
    return keys[firsts], values[firsts]


class PatternModel:
    """This builds the kernels' `Pattern`, and turns its solutions into times."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.variable = pattern_variables(problem)
        self._events = np.flatnonzero(self.variable)
        count = int(self.variable.max()) + 1
        self._count = count
        variables = records(rows.VARIABLE, count, step=1)
        self._variables = variables
        service = problem.index.service_at(self._events)
        variables["service"][self.variable[self._events]] = service
        variables["step"][1:] = problem.index.rule("step")[variables["service"][1:]]
        ahead, behind, slack = self._differences()
        self._find_ranges(ahead, behind, slack)
        # A push to later times drags the variable behind; one to earlier times drags the one ahead.
        owner = np.concatenate((ahead, behind + count))
        other = np.concatenate((behind, ahead))
        order = np.argsort(owner, kind="stable")
        start = offsets(np.bincount(owner, minlength=2 * count))
        self._arcs = records(
            rows.ARC, len(order), other=other[order], slack=np.tile(slack, 2)[order]
        )
        self._arc_start = np.stack((start[: count + 1], start[count:]))
        self._measure_regularity()

    def _differences(self) -> tuple[Ints, Ints, Ints]:
        """Return columns that say by what `slack` a variable may get `ahead` of one `behind`."""
        problem = self._problem
        events = self._events
        variable = self.variable
        limits = problem.limits.events[events]
        times = problem.times.astype(np.int64)
        later = ~np.isin(events, problem.limits.trains["first"])
        step = times[events] - times[events - 1]
        grow, shrink = self._within_totals(
            limits["step_high"] - step, step - limits["step_low"], later
        )
        gaps = problem.limits.gaps
        owner = np.repeat(events, limits["end_gap"] - limits["first_gap"])
        ahead = variable[np.concatenate((events[later], events[later] - 1, owner))]
        behind = variable[np.concatenate((events[later] - 1, events[later], gaps["other"]))]
        slack = np.concatenate(
            (grow[later], shrink[later], gaps["high"] - times[owner] + times[gaps["other"]])
        )
        distinct = ahead != behind
        keys, slack = _reduced((ahead * self._count + behind)[distinct], slack[distinct])
        return keys // self._count, keys % self._count, slack

    def _within_totals(self, grow: Ints, shrink: Ints, later: Bools) -> tuple[Ints, Ints]:
        """Scale down the slack of a train's steps, where together they could break a total."""
        problem = self._problem
        events = self._events
        trains = problem.limits.trains
        times = problem.times
        side = event_side(events)
        total = 2 * problem.index.train_at(events) + side

        def summed(values: Ints) -> Floats:
            return np.bincount(total, values * later, 2 * len(trains)).astype(float)

        now = summed(times[events] - times[events - 1])
        low = np.stack((trains["run_low"], trains["dwell_low"]), axis=1).ravel()
        high = np.stack((trains["run_high"], trains["dwell_high"]), axis=1).ravel()

        def fitted(slack: Ints, room: Floats) -> Ints:
            share = np.minimum(1, room / np.maximum(1, summed(slack)))
            return (slack * share[total]).astype(np.int64)

        more = fitted(grow, high - now)
        less = fitted(shrink, now - low)
        return more, less

    def _find_ranges(self, ahead: Ints, behind: Ints, slack: Ints) -> None:
        """Give each variable the range in which all the others can make room for it."""
        limits = self._problem.limits.events[self._events]
        own = self.variable[self._events]

        def least_per_variable(room: Ints) -> Ints:
            _, least = _reduced(own, room)
            return np.append(0, least).astype(np.int64)  # the first variable never moves

        high = least_per_variable(limits["latest"] - limits["start"])
        depth = least_per_variable(limits["start"] - limits["earliest"])
        step = self._variables["step"]
        before = -1
        while before != high.sum() + depth.sum():  # until the ranges shrink no more
            before = int(high.sum() + depth.sum())
            np.minimum.at(high, ahead, high[behind] + slack)
            np.minimum.at(depth, behind, depth[ahead] + slack)
            high = high // step * step
            depth = depth // step * step
        self._variables["low"] = -depth
        self._variables["high"] = high

    def _measure_regularity(self) -> None:
        """Give each variable its growth of Σh², from its gaps to trains that are held still."""
        problem = self._problem
        events = self._events
        variable = self.variable
        for side in ("before", "after"):
            other = problem.score.events[side][events]
            held = (other != NONE) & (variable[other] == 0)
            gap = problem.times[events[held]] - problem.times[other[held]]
            self._variables["square"] += np.bincount(variable[events[held]], minlength=self._count)
            self._variables["linear"] += np.bincount(variable[events[held]], 2 * gap, self._count)

    def _tables(self) -> tuple[Ints, Ints, Ints, Floats]:
        """Return each table's two variables and its position in the values, and those values.

        The first stretch of values is all zero.
        """
        problem = self._problem
        variable = self.variable
        ranges = self._variables
        score = problem.score
        listed = problem.objective.rows
        feeders = score.feeders[listed]
        # At the edge of a period only some of a platform's trains move. The one that is nearest
        # stands for all.
        ahead = score.departures[feeders["position"]]
        behind = score.departures[feeders["position"] - 1]
        ready = problem.times[feeders["event"]] + feeders["walk"]
        ahead_is_nearer = (
            problem.times[ahead] - ready <= ready - problem.times[behind] + score.width
        )
        nearest = np.where(ahead_is_nearer, ahead, behind)
        keys = variable[feeders["event"]] * self._count + variable[nearest]
        order = np.argsort(keys, kind="stable")
        distinct, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
        one, other = np.divmod(distinct, self._count)
        low = ranges["low"][one] - ranges["high"][other]
        high = ranges["high"][one] - ranges["low"][other]
        self._widest = int(ranges["high"].max() - ranges["low"].min())
        start = 2 * self._widest + 1 + offsets(high - low + 1)
        tables = records(
            rows.TABLE,
            len(one),
            first_feeder=firsts,
            end_feeder=firsts + counts,
            zero=start[:-1] - low,
            low=low,
            high=high,
        )
        values = np.zeros(start[-1])
        edges = np.zeros((2, 2 * self._widest + 2))
        tabulate(score, problem.times, tables, listed[order], edges, values)
        spreads = [
            part.std()
            for part in np.split(values, start[:-1])[1:]
            if len(part) and np.ptp(part) > 1e-9
        ]
        self.roughness = float(np.mean(spreads)) if spreads else 1.0
        return one, other, tables["zero"], values

    def pattern(self, riders: RiderCosts | None, rider_price: float) -> Pattern:
        """Return the kernels' pattern, with the riders' time aboard and at origins so priced."""
        problem = self._problem
        variable = self.variable
        count = self._count
        one, other, zero, values = self._tables()
        square, linear = np.zeros((2, len(one)))
        if riders and rider_price:
            first, second = riders.pairs
            weight = rider_price * riders.pair_weights
            gap = problem.times[first] - problem.times[second]
            keys = np.concatenate(
                (variable[first] * count + variable[second], variable[self._events] * count)
            )
            distinct, position = np.unique(keys, return_inverse=True)
            one = np.append(one, distinct // count)
            other = np.append(other, distinct % count)
            zero = np.append(zero, np.full(len(distinct), self._widest))
            square = np.append(square, np.bincount(position[: len(weight)], weight, len(distinct)))
            slopes = np.append(2 * weight * gap, rider_price * riders.slopes[self._events])
            linear = np.append(linear, np.bincount(position, slopes))
        # A term stands under both its variables. Variable 0 never moves, so it needs none.
        owner = np.append(one, other)
        partner = np.append(other, one)
        sign = np.repeat([1, -1], len(one))
        kept = np.flatnonzero((owner != partner) & (owner > 0))
        kept = kept[np.argsort(owner[kept], kind="stable")]
        columns = {
            name: np.tile(column, 2)[kept]
            for name, column in (("zero", zero), ("square", square), ("linear", linear))
        }
        terms = records(
            rows.TERM, len(kept), owner=owner[kept], other=partner[kept], sign=sign[kept], **columns
        )
        variables = self._variables.copy()
        start = offsets(np.bincount(owner[kept], minlength=count))
        variables["first_term"] = start[:-1]
        variables["end_term"] = start[1:]
        services = problem.state().services
        service_start = 1 + offsets(np.bincount(variables["service"][1:], minlength=len(services)))
        room = services["squares_cap"] - services["squares"]
        return Pattern(variables, service_start, self._arc_start, self._arcs, terms, values, room)

    def moves(self, times: Ints, seed: int) -> Moves:
        """Return the solution that gives these `times`."""
        now = np.zeros(self._count, np.int64)
        own = self._variables
        now[self.variable] = times - self._problem.times
        services = self._problem.index.network.service_count
        growth = np.bincount(own["service"], (own["square"] * now + own["linear"]) * now, services)
        pushed, queue = np.zeros((2, self._count + 1), np.int64)
        return Moves(
            now=now,
            trial=now.copy(),
            growth=growth,
            pushed=pushed,
            queue=queue,
            queued=np.zeros(self._count, bool),
            # These two are long enough to have a cache line each to themselves.
            counts=records(rows.COUNTS, 4),
            stream=np.full(8, seed, np.uint64),
        )

    def times(self, moves: Moves) -> Ints:
        """Return the timetable of a solution."""
        return (self._problem.times + moves.now[self.variable]).astype(np.int32)
