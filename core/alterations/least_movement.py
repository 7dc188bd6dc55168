"""This finds the least movement that meets limits on differences between times.

This linear programme is the dual of a minimum-cost circulation, which OR-Tools solves quickly and
in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints

FIXED = 0  # the variable that stands for all that may not move
# What it costs to fall short of a limit by one unit. Either is far more than moving every variable
# costs, and a limit that is met to begin with is never given up for one that is not.
_BROKEN_COST = 1 << 24
_MET_COST = 1 << 38


class Limits(NamedTuple):
    """Each row is a limit on two movements: move[second] − move[first] ≥ least."""

    first: Ints
    second: Ints
    least: Ints

    def unmet(self, moves: Ints) -> Bools:
        """Mark the rows that these moves fall short of."""
        return moves[self.second] - moves[self.first] < self.least


class Movement(NamedTuple):
    """This holds the least moves that were found, and the limits that block each other.

    Where some limits cannot all be met, `blocking` marks those that stand against each other.
    """

    moves: Ints
    blocking: Bools


def least_movement(limits: Limits, weights: Ints, groups: Ints) -> Movement:
    """Return the moves with the least weighted sum that meet all limits that can be met.

    Of equals, the latest wins.

    The variables of a group, which is a train, are taken into the problem together, and only once a
    limit reaches them.
    """
    moves = np.zeros(len(weights), np.int64)
    blocking = np.zeros(len(limits.least), bool)
    solved = np.zeros(len(limits.least), bool)
    active = np.zeros(groups.max() + 1, bool)
    active[groups[FIXED]] = True
    one = groups[limits.first]
    other = groups[limits.second]
    between_trains = (limits.first != FIXED) & (limits.second != FIXED)
    while (reached := limits.unmet(moves) & ~(active[one] & active[other])).any():
        active[one[reached]] = True
        active[other[reached]] = True
        # A train that moves often pushes the next, so its close neighbours come in at once. That
        # saves rounds.
        longest_push = limits.least[reached].clip(1).max()
        close = between_trains & (active[one] | active[other]) & (limits.least > -longest_push)
        active[one[close]] = True
        active[other[close]] = True
        taken = np.flatnonzero(active[one] & active[other])
        tying = taken[between_trains[taken]]
        cluster = _clusters(one[tying], other[tying], len(active))
        row_cluster = np.maximum(cluster[one[taken]], cluster[other[taken]])
        variable_cluster = cluster[groups]
        # Clusters do not bear on each other, and many small problems are far quicker than one large
        # one.
        for number in np.unique(row_cluster[~solved[taken]]).tolist():
            rows = taken[row_cluster == number]
            variables = np.union1d(FIXED, np.flatnonzero(variable_cluster == number))
            first = np.searchsorted(variables, limits.first[rows])
            second = np.searchsorted(variables, limits.second[rows])
            own_limits = Limits(first, second, limits.least[rows])
            moves[variables], flows = _solve(own_limits, weights[variables])
            blocking[rows] = flows > _BROKEN_COST // 2
        solved[taken] = True
    return Movement(moves, blocking)


def _clusters(one: Ints, other: Ints, count: int) -> Ints:
    """Return, per group, the lowest of the groups that these pairs tie it to.

    The group of `FIXED` is 0, and tied to none.
    """
    one, other = np.divmod(np.unique(one * count + other), count)
    cluster = np.arange(count)
    while (cluster[one] != cluster[other]).any():
        lowest = np.minimum(cluster[one], cluster[other])
        np.minimum.at(cluster, one, lowest)
        np.minimum.at(cluster, other, lowest)
        cluster = cluster[cluster]
    return cluster


def _solve(limits: Limits, weights: Ints) -> tuple[Ints, Ints]:
    """Return the moves, and the flow on each limit, which is what meeting it costs."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow  # slow to load

    free = np.arange(1, len(weights))
    fixed = np.full(len(free), FIXED)
    # The size of a move is what it falls short of being at least 0, plus what it falls short of
    # being at most 0.
    tails = np.concatenate((limits.first, fixed, free))
    heads = np.concatenate((limits.second, free, fixed))
    least = np.append(limits.least, np.zeros(2 * len(free), np.int64))
    limit_costs = np.where(limits.least > 0, _BROKEN_COST, _MET_COST)
    costs = np.concatenate((limit_costs, weights[free], weights[free]))
    solver = SimpleMinCostFlow()
    arcs = solver.add_arcs_with_capacity_and_unit_cost(
        tails.astype(np.int32), heads.astype(np.int32), costs, -least
    )
    status = solver.solve()
    if status != solver.OPTIMAL:
        raise ArithmeticError(f"the circulation has no optimum: {status}")
    flows = solver.flows(arcs)
    # At the optimum a limit with spare capacity is met, and one with flow is not exceeded.
    met = flows < costs
    tight = flows > 0
    sources = np.concatenate((heads[met], tails[tight]))
    targets = np.concatenate((tails[met], heads[tight]))
    lengths = np.concatenate((-least[met], least[tight]))
    moves = _distances(sources, targets, lengths, len(weights)).astype(np.int64)
    return moves, flows[: len(limits.least)]


def _distances(sources: Ints, targets: Ints, lengths: Ints, count: int) -> Floats:
    """Return the shortest way from `FIXED` to every variable, by Bellman and Ford's method."""
    distance = np.full(count, np.inf)
    distance[FIXED] = 0
    changed = np.isfinite(distance)
    while (arcs := changed[sources]).any():
        before = distance.copy()
        np.minimum.at(distance, targets[arcs], distance[sources[arcs]] + lengths[arcs])
        changed = distance < before
    return distance
