"""Ranks timetables, keeps the best, and steers the prices of the aims that span the network."""

import math
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.search.kernels import data
from core.search.kernels.data import State
from core.search.kernels.values import total_value
from core.search.problem import Problem
from core.search.scale import Scale

_TINY = 1e-9
_SYNC_SPREAD = 0.5  # the standard deviation of a sync that is as likely as not


class Rank(NamedTuple):
    """Greater is better: the trend comes first, then the efficiency floors, then the objective."""

    trend: int
    floors: float
    gain: float


def copied(state: State) -> State:
    return State(state.times.copy(), state.services.copy())


class Standing:
    def __init__(self, problem: Problem, scale: Scale) -> None:
        self._problem, self._scale = problem, scale
        self.equilibrium_cap = problem.equilibrium_cap
        self._start_value = total_value(problem.score, problem.times, problem.live_rows)
        self._plain = problem.score._replace(weights=problem.score.weights.copy())
        self._floor_scores = []
        for floor in problem.floors:
            weights = np.zeros_like(problem.score.weights)
            weights[floor.rows, 0] = floor.passengers / floor.passengers.sum()
            self._floor_scores.append(problem.score._replace(kind=data.FIRST, weights=weights, holds=np.ones(1)))
        self._floor_prices = np.zeros(len(problem.floors))
        self.heat = 1.0  # by how much the floors' prices have made the objective rougher
        self.best = problem.state()
        self.best_rank = self._start_rank = self.rank(self.best)
        # The price on Σh² at which moving a train by a third of a headway costs about as much as it can win.
        _, squares, gaps = problem.start.gap_sums.sum(axis=1)
        calls = problem.index.table.counts[problem.movable].sum() / max(1, problem.movable.sum())
        self._unit_price = scale.train / (max(1, calls) * (max(60, squares / max(1, gaps)) / 3) ** 2)

    @property
    def times(self) -> Ints:
        """Of the best timetable."""
        return self.best.times[:-2]

    def _shortfalls(self, state: State) -> list[float]:
        floors = zip(self._problem.floors, self._floor_scores, strict=True)
        return [max(0.0, floor.least - total_value(score, state.times, floor.rows) - _TINY) for floor, score in floors]

    def equilibrium(self, state: State) -> float:
        return float(self._problem.spread_shares @ state.services[:, data.SPREAD])

    def rank(self, state: State) -> Rank:
        gain = total_value(self._plain, state.times, self._problem.live_rows) - self._start_value
        return Rank(-int(state.services[:, data.BREACH].sum()), -round(sum(self._shortfalls(state)), 9), round(gain, 6))

    def offer(self, state: State, ties: bool = False) -> None:
        """Keep a copy of `state` if it is the best so far, and its headways are even enough."""
        rank = self.rank(state)
        if rank.trend > self.best_rank.trend:
            self.equilibrium_cap = max(self._problem.equilibrium_cap, self.equilibrium(state))
        better = rank > self.best_rank or (ties and rank == self.best_rank > self._start_rank)
        if better and self.equilibrium(state) <= self.equilibrium_cap + _TINY:
            self.best, self.best_rank = copied(state), rank

    def share_out_equilibrium(self, state: State) -> None:
        """Give each service a cap of its own, so that no later move can take the network past its cap."""
        shares, spreads = self._problem.spread_shares, state.services[:, data.SPREAD]
        spare = max(0.0, self.equilibrium_cap - self.equilibrium(state))
        state.services[:, data.SPREAD_CAP] = np.where(
            shares > 0, spreads + spare / max(shares.sum(), 1e-30) + 1e-6, np.inf
        )

    def reset_prices(self, state: State) -> None:
        state.services[:, data.SQUARES_PRICE], state.services[:, data.SPREAD_PRICE] = self._unit_price, 0
        state.services[:, data.SPREAD_CAP] = np.inf
        self.steer(state, floors=False)

    def favour_even_headways(self, state: State, price: float) -> None:
        """Without the regularity rule, heat would spread trains out: loose timetables far outnumber tight ones."""
        state.services[np.isinf(state.services[:, data.SQUARES_CAP]), data.SQUARES_PRICE] = price * self._unit_price

    def steer(self, state: State, floors: bool) -> None:
        """Raise the price of each aim that `state` misses, and lower the others'."""
        problem, services, unit_price = self._problem, state.services, self._unit_price
        np.clip(
            services[:, data.SQUARES_PRICE], unit_price * 1e-3, unit_price * 1e5, out=services[:, data.SQUARES_PRICE]
        )
        services[np.isinf(services[:, data.SQUARES_CAP]), data.SQUARES_PRICE] = 0
        if math.isfinite(self.equilibrium_cap):
            shares = problem.spread_shares / problem.spread_shares.max()
            excess = self.equilibrium(state) / max(_TINY, 0.98 * self.equilibrium_cap) - 1
            price = services[:, data.SPREAD_PRICE].max() * math.exp(min(1.0, max(-0.3, 10 * excess)))
            services[:, data.SPREAD_PRICE] = shares * min(max(price, unit_price * 1e-2), unit_price * 1e5)
        if floors and problem.floors:
            short = np.array(self._shortfalls(state)) > 0
            raised = np.clip(self._floor_prices * 1.3, 0.1 * self._scale.connection, 100 * self._scale.train)
            self._floor_prices = np.where(short, raised, self._floor_prices / 1.2)
            problem.score.weights[:, 1] = 0
            for floor, price in zip(problem.floors, self._floor_prices, strict=True):
                problem.score.weights[floor.rows, 1] += price * floor.passengers / floor.passengers.mean()
            bonus = problem.score.weights[problem.live_rows, 1]
            self.heat = math.hypot(
                1, _SYNC_SPREAD * math.sqrt(bonus @ bonus / max(1, len(bonus))) / self._scale.connection
            )
