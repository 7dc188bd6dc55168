"""This holds what all heuristic methods share: the best so far, prices, heat and reports."""

import math
from collections.abc import Callable

import numpy as np

from core.arrays import Ints
from core.model.values.clock import HOUR
from core.riders.account import RiderAccount
from core.search import tuning
from core.search.kernels.data import Effort, State
from core.search.methods.budget import Budget
from core.search.methods.incumbent import Incumbent, Rank
from core.search.methods.prices import Prices
from core.search.methods.workers import Workers
from core.search.problem.flattened import Problem
from core.search.problem.scale import measure_scale
from core.search.result import Step


class Search:
    """This is the base of all heuristic methods. Each is a subclass with its own `search`."""

    def __init__(
        self,
        problem: Problem,
        workers: Workers,
        budget: Budget,
        watch: Callable[[Step], None],
        account: RiderAccount | None,
    ) -> None:
        self.problem = problem
        self.params = problem.params
        self.workers = workers
        self.budget = budget
        self.watch = watch
        self.account = account
        self.scale = measure_scale(problem)
        self.incumbent = Incumbent(problem, account)
        self.prices = Prices(problem, self.scale, self.incumbent)
        sweeps = tuning.MOVES_AN_ITERATION // max(1, len(workers.trains))
        self.sweeps = min(tuning.MOST_SWEEPS, max(1, sweeps))
        size = account.size if account else 0
        self.iterations_an_assignment = size * tuning.ITERATIONS_PER_ASSIGNMENT
        self.trend_settled = False  # a further try at the trend has not lowered the breach
        self.gain_unit = HOUR if self.params.objective == "journey" else 1

    def run(self, resume: Ints | None = None, variant: int = 0) -> Incumbent:
        """Search from the start, or on from the times of an earlier result.

        Rivals take different `variant`s.
        """
        if len(self.workers.trains):
            state = self.problem.state(resume)
            if resume is not None:
                self.offer(state)
            self.search(state, variant)
        return self.incumbent

    def search(self, state: State, variant: int) -> None:
        """Improve on `state` until the budget is spent."""
        raise NotImplementedError

    def effort(self, temperature: float) -> Effort:
        """Return the effort for the next sweep, at the present prices.

        A temperature of 0 is greedy.
        """
        grid = self.scale.grid
        prices = self.prices
        change_price, keep_price = prices.changes.terms()
        return Effort(
            temperature=float(temperature),
            grid=grid,
            fill=grid,
            gain=1.0,
            rider_price=prices.riders.value,
            tidiness=0.0 if temperature else tuning.TIDINESS * self.scale.connection,
            adapt=tuning.ADAPT if temperature else 0.0,
            change_price=change_price,
            keep_price=keep_price,
        )

    def temperature(self, share: float, heat: dict[float, float]) -> float:
        """Return the temperature at a `share` of a cooling.

        It falls geometrically through the points of `heat`, which are in units of `Scale.train`, to
        cold at a share of 1.
        """
        points = {at: factor * self.scale.train for at, factor in heat.items()}
        points[1] = tuning.COLD * self.scale.connection
        logarithms = np.log(list(points.values()))
        unheated = math.exp(np.interp(share, list(points), logarithms))
        return unheated * self.prices.floors.heat

    def papers_temperature(self, iteration: int) -> float:
        """Return the paper's temperature: T0 = f(p_g) / ln 5, falling by λ an iteration."""
        first = max(1, self.problem.start.totals.syncs[:-1].sum()) / math.log(5)
        return float(max(first * (self.params.cooling or 1) ** iteration, 1e-100))

    def offer(self, state: State) -> Rank:
        """Put a finished timetable forward, and learn from its riders."""
        rank = self.incumbent.offer(state)
        if not rank.harmless:
            self.prices.riders.protect()
        return rank

    def heed_riders(self, state: State) -> bool:
        """Look at the riders' time in mid-run.

        A run of one cooling would learn of harm too late, so it offers `state` now and then, to
        steer the price by.

        Returns whether `state` harms the riders needlessly, though their price can rise no further.
        """
        if not self.account:
            return False
        every = max(1, round(self.iterations_an_assignment))
        if (self.budget.iteration + 1) % every:
            return False
        price = self.prices.riders.value
        best = self.incumbent.best_rank
        rank = self.offer(state)
        if rank.harmless:
            self.prices.riders.ease()
        price_is_at_its_top = self.prices.riders.value == price
        best_is_as_good = best.harmless and best.trend >= rank.trend
        return not rank.harmless and price_is_at_its_top and best_is_as_good

    def end_iteration(self, state: State, on_trend: bool = False) -> None:
        """Count an iteration, keep `state` if it is the best, steer the prices and report."""
        self.budget.iteration += 1
        rank = self.incumbent.rank(state)
        self.incumbent.offer_in_passing(state, rank)
        self.prices.steer(state, on_trend)
        self.report(rank.gain, -rank.trend, on_trend)

    def report(self, gain: float, breach: int, on_trend: bool = False) -> None:
        """Tell the caller of the best timetable, and of the one that is being worked on."""
        budget = self.budget
        best = self.incumbent.best_rank
        unit = self.gain_unit
        self.watch(
            Step(
                iteration=budget.iteration,
                seconds=budget.seconds,
                share=budget.share,
                best_gain=best.gain / unit,
                trend_breach=-best.trend,
                times=self.incumbent.times,
                current_gain=gain / unit,
                current_breach=breach,
                on_trend=on_trend,
            )
        )
