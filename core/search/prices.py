"""Prices on the aims that no single move can see. Each rises while its aim is missed, and falls while it is met."""

import math

import numpy as np

from core.search import tuning
from core.search.incumbent import Incumbent
from core.search.kernels.data import State
from core.search.problem import Problem, spreads
from core.search.scale import Scale

_ROOM = 1e-6  # on a cap, for rounding


class Prices:
    """Those on headways are kept in the state. `change` and `riders` go into each batch's `Effort`."""

    def __init__(self, problem: Problem, scale: Scale, incumbent: Incumbent) -> None:
        self._problem, self._scale, self._incumbent = problem, scale, incumbent
        self._floors = np.zeros(len(problem.objective.floors))
        self.heat = 1.0  # by how much the floors' prices have made the objective rougher
        self.change = 0.0 if problem.params.max_changes is None else scale.train
        self.trains_chosen = False  # then only those that are changed already may move
        # The price on Σh² at which moving a train by a third of a headway costs about as much as it can win.
        sums, calls = problem.start.gap_sums, problem.index.table.counts[problem.movable]
        headway = max(60, sums.squares.sum() / max(1, sums.lengths.sum()))
        self._usual = scale.train / (max(1, calls.sum() / max(1, len(calls))) * (headway / 3) ** 2)
        self._first_rider_price = self._rider_unit() if incumbent.account else 0.0
        self._least_rider_price = self._first_rider_price if problem.params.robust else 0.0
        if problem.params.robust and not incumbent.account:
            self._least_rider_price = tuning.PADDING_PRICE * scale.connection
        self.riders = self._least_rider_price
        if problem.params.objective == "journey":
            self.riders = self._first_rider_price = 1.0

    def _rider_unit(self) -> float:
        """A first price for a rider's second, from what the objective pays for a feeder that carries so many riders."""
        problem, account = self._problem, self._incumbent.account
        weights = problem.score.feeders["weight"][problem.objective.rows]
        per_rider = float(weights.mean()) / account.riders_a_feeder() if account and len(weights) else 0.0
        return tuning.FIRST_RIDER_PRICE * per_rider / (1 if problem.params.objective == "wait" else tuning.SYNC_SECONDS)

    def protect_riders(self) -> None:
        """After a result that made journeys longer."""
        if self._problem.params.objective != "journey":
            raised = max(self._first_rider_price, self.riders * tuning.RIDER_PRICE_RISE)
            self.riders = min(raised, tuning.MOST_RIDER_PRICE * self._first_rider_price)

    def ease_riders(self) -> None:
        """After a look at the riders that found no harm."""
        if self._problem.params.objective != "journey":
            self.riders = max(self._least_rider_price, self.riders / tuning.RIDER_PRICE_FALL)

    def reset(self, state: State) -> None:
        """For a fresh start."""
        state.services["squares_price"], state.references["spread_price"] = self._usual * tuning.FIRST_SQUARES_PRICE, 0
        self.steer(state, floors=False)

    def favour_even_headways(self, state: State, price: float) -> None:
        """Without the regularity rule, heat would spread trains out: loose timetables far outnumber tight ones."""
        state.services["squares_price"][np.isinf(state.services["squares_cap"])] = price * self._usual

    def share_out_equilibrium(self, state: State) -> None:
        """Give each service a cap of its own, so that no later move can take the network past its cap."""
        incumbent, shares = self._incumbent, self._problem.spread_shares
        spare = max(0.0, incumbent.equilibrium_cap - incumbent.equilibrium(state)) / max(shares.sum(), 1e-30)
        state.references["spread_cap"] = np.where(shares > 0, spreads(state.references) + spare + _ROOM, np.inf)

    def steer(self, state: State, floors: bool) -> None:
        """Once an iteration."""
        services, (least, most) = state.services, (self._usual * factor for factor in tuning.PRICE_RANGE)
        services["squares_price"] = np.clip(services["squares_price"], least, most) * np.isfinite(
            services["squares_cap"]
        )
        if math.isfinite(cap := self._incumbent.equilibrium_cap):
            excess = self._incumbent.equilibrium(state) / max(1e-9, tuning.SPREAD_AIM * cap) - 1
            price = state.references["spread_price"].max() * np.exp(
                np.clip(tuning.SPREAD_RESPONSE * excess, *tuning.SPREAD_STEP)
            )
            shares = self._problem.spread_shares / self._problem.spread_shares.max()
            state.references["spread_price"] = shares * np.clip(price, self._usual * tuning.LEAST_SPREAD_PRICE, most)
        if floors and len(self._floors):
            self._steer_floors(state)
        if floors and (limit := self._problem.params.max_changes) is not None:
            changed = self._problem.changed_trains(state.times).sum()
            self.change *= float(np.clip((changed + 1) / (limit + 1), 0.5, 2)) ** tuning.CHANGE_RESPONSE
            self.change = max(self.change, tuning.TIDINESS * self._scale.connection)

    def _steer_floors(self, state: State) -> None:
        objective, scale, (least, most) = self._problem.objective, self._scale, tuning.FLOOR_PRICE_RANGE
        raised = np.clip(self._floors * tuning.FLOOR_RISE, least * scale.connection, most * scale.train)
        self._floors = np.where(
            np.array(self._incumbent.shortfalls(state)) > 0, raised, self._floors / tuning.FLOOR_FALL
        )
        bonus = objective.score.feeders["bonus"]
        bonus[:] = 0
        for floor, price in zip(objective.floors, self._floors, strict=True):
            bonus[floor.rows] += price * floor.shares / floor.shares.mean()
        typical = math.sqrt(bonus @ bonus / max(1, len(objective.rows)))
        self.heat = math.hypot(1, tuning.SYNC_SPREAD * typical / scale.connection)
