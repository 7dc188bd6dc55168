"""This prices the limits that span the whole network, which no single move can check.

Each has one object that owns its price.

A price rises while its limit is broken, and falls while it is kept.
"""

import math
from collections.abc import Generator

import numpy as np

from core.search import tuning
from core.search.kernels.data import Effort, State
from core.search.methods.incumbent import Incumbent
from core.search.problem.flattened import Problem, spreads
from core.search.problem.scale import Scale

_ROOM = 1e-6  # on a cap, for rounding


class EvennessPrice:
    """This steers the regularity rule's prices: on each service's Σh², and on the coefficient.

    The state holds both.
    """

    def __init__(self, problem: Problem, scale: Scale, incumbent: Incumbent) -> None:
        self._shares = problem.spread_shares
        self._incumbent = incumbent
        # The price on Σh² at which moving a train by a third of a headway costs about as much as it
        # can win.
        sums = problem.start.gap_sums
        calls = problem.index.table.counts[problem.movable]
        headway = max(60, sums.squares.sum() / max(1, sums.lengths.sum()))
        calls_a_train = max(1, calls.sum() / max(1, len(calls)))
        self._usual = scale.train / (calls_a_train * (headway / 3) ** 2)

    def reset(self, state: State) -> None:
        """Put the price back for a fresh start."""
        state.services["squares_price"] = self._usual * tuning.FIRST_SQUARES_PRICE
        state.references["spread_price"] = 0
        self.steer(state)

    def steer(self, state: State) -> None:
        """Adjust the price of uneven headways, once an iteration."""
        services = state.services
        least, most = (self._usual * factor for factor in tuning.PRICE_RANGE)
        capped = np.isfinite(services["squares_cap"])
        services["squares_price"] = np.where(
            capped, np.clip(services["squares_price"], least, most), 0
        )
        cap = self._incumbent.equilibrium_cap
        if math.isfinite(cap):
            excess = self._incumbent.equilibrium(state) / max(1e-9, tuning.SPREAD_AIM * cap) - 1
            factor = np.exp(np.clip(tuning.SPREAD_RESPONSE * excess, *tuning.SPREAD_STEP))
            price = np.clip(
                state.references["spread_price"].max() * factor,
                self._usual * tuning.LEAST_SPREAD_PRICE,
                most,
            )
            state.references["spread_price"] = self._shares / self._shares.max() * price

    def favour_even_headways(self, state: State, price: float) -> None:
        """Put a small price on uneven headways.

        Without the regularity rule, heat would spread trains out: loose timetables far outnumber
        tight ones.
        """
        uncapped = np.isinf(state.services["squares_cap"])
        state.services["squares_price"][uncapped] = price * self._usual

    def waive(self, state: State, effort: Effort) -> Effort:
        """Put no price on Σh², and return an effort that raises none."""
        state.services["squares_price"] = 0
        return effort._replace(adapt=0.0)

    def scale(self, state: State, factor: float) -> None:
        """Multiply both prices by a factor."""
        state.services["squares_price"] *= factor
        state.references["spread_price"] *= factor

    def share_out(self, state: State) -> None:
        """Give each service a cap of its own, so that no move can take the network past its cap."""
        incumbent = self._incumbent
        shares = self._shares
        below_cap = max(0.0, incumbent.equilibrium_cap - incumbent.equilibrium(state))
        spare = below_cap / max(shares.sum(), 1e-30)
        caps = spreads(state.references) + spare + _ROOM
        state.references["spread_cap"] = np.where(shares > 0, caps, np.inf)

    def lift_caps(self, state: State) -> None:
        """Take away the caps that `share_out` gave the services."""
        state.references["spread_cap"] = np.inf

    def raised_while_over(self, state: State) -> Generator[None, None, None]:
        """Raise the price before each of the caller's sweeps, while the coefficient is too high.

        The price is restored afterwards.
        """
        before = state.references["spread_price"].copy()
        try:
            for _ in range(tuning.MOST_SPREAD_SWEEPS):
                if self._incumbent.equilibrium(state) <= self._incumbent.equilibrium_cap:
                    return
                state.references["spread_price"] *= tuning.SPREAD_RISE
                yield
        finally:
            state.references["spread_price"] = before


class TrendPrice:
    """This steers the price of a second of trend breach.

    It is kept in the state, with a cap at the breach so far.
    """

    def __init__(self, scale: Scale) -> None:
        self._scale = scale

    def pursue(self, state: State) -> None:
        """Set the price for iterations in which only the breach counts."""
        state.references["breach_cap"] = state.references["breach"]
        state.references["breach_price"] = self._scale.connection

    def hold(self, state: State) -> None:
        """Set the price for iterations on the objective, which must keep what was reached."""
        state.references["breach_cap"] = state.references["breach"]
        state.references["breach_price"] = self._scale.train


class FloorPrice:
    """This steers a bonus on having a sync, for the feeders of each efficiency floor.

    It is kept in the objective.
    """

    def __init__(self, problem: Problem, scale: Scale, incumbent: Incumbent) -> None:
        self._problem = problem
        self._scale = scale
        self._incumbent = incumbent
        self._prices = np.zeros(len(problem.objective.floors))
        self.heat = 1.0  # by how much the bonuses have made the objective rougher

    def steer(self, state: State) -> None:
        """Adjust the prices of the efficiency floors, once an iteration."""
        if not len(self._prices):
            return
        objective = self._problem.objective
        scale = self._scale
        least, most = tuning.FLOOR_PRICE_RANGE
        raised = np.clip(
            self._prices * tuning.FLOOR_RISE, least * scale.connection, most * scale.train
        )
        missed = np.array(self._incumbent.shortfalls(state)) > 0
        self._prices = np.where(missed, raised, self._prices / tuning.FLOOR_FALL)
        bonus = objective.score.feeders["bonus"]
        bonus[:] = 0
        for floor, price in zip(objective.floors, self._prices, strict=True):
            bonus[floor.rows] += price * floor.shares / floor.shares.mean()
        typical = math.sqrt(bonus @ bonus / max(1, len(objective.rows)))
        self.heat = math.hypot(1, tuning.SYNC_SPREAD * typical / scale.connection)


class ChangePrice:
    """This steers what a train must win to be changed, under a limit on how many are.

    It goes into each batch's `Effort`.
    """

    def __init__(self, problem: Problem, scale: Scale) -> None:
        self._problem = problem
        self._scale = scale
        self._limit = problem.params.max_changes
        self.value = 0.0 if self._limit is None else scale.train
        self.trains_chosen = False  # then only those that are changed already may move
        self._choosing = scale.train

    def terms(self) -> tuple[float, float]:
        """Return the price of changing a train and of keeping one changed, for `Effort`."""
        return (math.inf, -math.inf) if self.trains_chosen else (self.value, self.value)

    def room(self, state: State) -> float:
        """Return how many more trains may be changed."""
        if self._limit is None:
            return math.inf
        return self._limit - self._problem.trains_changed(state.times)

    def steer(self, state: State) -> None:
        """Adjust the price of a changed train, once an iteration."""
        if self._limit is not None:
            share = (self._problem.trains_changed(state.times) + 1) / (self._limit + 1)
            self.value *= float(np.clip(share, 0.5, 2)) ** tuning.CHANGE_RESPONSE
            self.value = max(self.value, tuning.TIDINESS * self._scale.connection)

    def no_more(self, effort: Effort) -> Effort:
        """Return an effort that changes no further train, and takes none back."""
        if not effort.change_price:
            return effort
        return effort._replace(change_price=math.inf, keep_price=0.0)

    def taking_back(self, effort: Effort) -> Effort:
        """Return an effort that changes no further train, and asks more of those changed."""
        return effort._replace(
            change_price=math.inf, keep_price=effort.keep_price * tuning.CHANGE_RISE
        )

    def begin_choosing(self) -> None:
        """Begin to add trains a sweep at a time, with `choosing` and `after_choice`."""
        self.trains_chosen = True
        self._choosing = self._scale.train

    def choosing(self, effort: Effort) -> Effort:
        """Return an effort that adds the trains that win most."""
        return effort._replace(change_price=self._choosing)

    def after_choice(self, too_many: bool) -> None:
        """Learn from the sweep that chose trains."""
        if too_many:
            self._choosing *= tuning.CHOOSING_RISE
        else:
            self._choosing /= tuning.CHOOSING_FALL


class RiderPrice:
    """This steers the price of a second of the riders' time, so that journeys get no longer.

    It goes into each batch's `Effort`.
    """

    def __init__(self, problem: Problem, scale: Scale, incumbent: Incumbent) -> None:
        params = problem.params
        account = incumbent.account
        self._is_objective = params.objective == "journey"  # then a second is simply a second
        self._first = _rider_unit(problem, account.riders_a_feeder()) if account else 0.0
        self._least = 0.0
        if params.robust:
            self._least = self._first if account else tuning.PADDING_PRICE * scale.connection
        self.value = 1.0 if self._is_objective else self._least

    def protect(self) -> None:
        """Raise the price of riders' time, after a result that made journeys longer."""
        if not self._is_objective:
            raised = max(self._first, self.value * tuning.RIDER_PRICE_RISE)
            self.value = min(raised, tuning.MOST_RIDER_PRICE * self._first)

    def ease(self) -> None:
        """Lower the price of riders' time, after a look at the riders that found no harm."""
        if not self._is_objective:
            self.value = max(self._least, self.value / tuning.RIDER_PRICE_FALL)


def _rider_unit(problem: Problem, riders_a_feeder: float) -> float:
    """Return a first price for a rider's second.

    It comes from what the objective pays for a feeder that carries so many riders.
    """
    weights = problem.score.feeders["weight"][problem.objective.rows]
    per_rider = float(weights.mean()) / riders_a_feeder if len(weights) else 0.0
    seconds_a_unit = 1 if problem.params.objective == "wait" else tuning.SYNC_SECONDS
    return tuning.FIRST_RIDER_PRICE * per_rider / seconds_a_unit


class Prices:
    """This holds all the prices of one search, and steers them together."""

    def __init__(self, problem: Problem, scale: Scale, incumbent: Incumbent) -> None:
        self.evenness = EvennessPrice(problem, scale, incumbent)
        self.trend = TrendPrice(scale)
        self.floors = FloorPrice(problem, scale, incumbent)
        self.changes = ChangePrice(problem, scale)
        self.riders = RiderPrice(problem, scale, incumbent)

    def steer(self, state: State, on_trend: bool) -> None:
        """Adjust all the prices, once an iteration.

        One that is `on_trend` says nothing of the floors or of the trains changed.
        """
        self.evenness.steer(state)
        if not on_trend:
            self.floors.steer(state)
            self.changes.steer(state)
