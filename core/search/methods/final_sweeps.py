"""This turns the end of a cooling into a result.

It makes greedy sweeps, and repairs for the limits that span the whole network.
"""

import math
from collections.abc import Callable
from contextlib import closing

import numpy as np

from core.arrays import Floats
from core.search import tuning
from core.search.kernels.data import REAL, Effort, State
from core.search.methods.heuristic import Search
from core.search.methods.incumbent import Rank
from core.search.methods.workers import Stop
from core.search.problem.flattened import copied, take_times


class FinalSweeps:
    """This turns the end of a cooling into a result, by greedy sweeps and repairs.

    `sweep` gives each service so many sweeps of the method's moves.
    """

    def __init__(
        self, search: Search, sweep: Callable[[State, Effort, Floats, Stop], None]
    ) -> None:
        self._search = search
        self._sweep = sweep
        self._budget = search.budget
        self._problem = search.problem
        self._prices = search.prices
        self._incumbent = search.incumbent
        self._deadline = math.inf  # once stopped

    def finish(self, state: State, quick: bool) -> State:
        """Take every sure gain, take back what wins nothing, and put the result forward.

        Returns the state to go on from. That is before the fine sweeps: a cooling does better from
        times on its grid.
        """
        search = self._search
        params = self._problem.params
        finished = self._quenched(state, quick)
        if not self._keep_change_limit(finished):
            finished = self.choose_trains()
            state = copied(finished)
        coarse = self._problem.state(finished.times)
        for _ in range(0 if quick else tuning.FINE_SWEEPS):
            self._greedy(finished, self._changing_no_more()._replace(grid=1))
        if self._budget.stop() and self._incumbent.best_rank.gain > 0:
            # Stopped in the heat, it could beat the best by a second of breach, and cost a good
            # part of the gain.
            self._incumbent.offer_in_passing(finished, self._incumbent.rank(finished))
            return state
        rank = self._spare_the_riders(finished, search.offer(finished))
        take_times(state, coarse)
        if search.account and params.objective == "journey" and not self._budget.spent():
            costs = search.account.costs_at(finished.times[REAL])
            self._problem.set_objective(costs, finished.times)
            self._incumbent.follow_objective(finished, rank.gain)
        return state

    def _quenched(self, state: State, quick: bool) -> State:
        """Return a copy of a state after the greedy sweeps."""
        state = copied(state)
        self._keep_equilibrium(state)
        self._prices.evenness.share_out(state)
        sweeps = tuning.QUICK_SWEEPS if quick else len(tuning.FINISHING_PRICES)
        for factor in tuning.FINISHING_PRICES[:sweeps]:
            self._prices.evenness.scale(state, factor)
            self._greedy(state, self._search.effort(0))
        return state

    def look_ahead(self, state: State) -> None:
        """Put forward what a cooling would come to if it ended now.

        The cooling goes on undisturbed.
        """
        finished = self._quenched(state, quick=False)
        self._greedy(finished, self._search.effort(0)._replace(grid=1))
        if not self._budget.stop():
            self._search.offer(finished)

    def choose_trains(self) -> State:
        """Add the trains that win most to those of the best timetable, up to the limit.

        From then on no others move.

        This is for when changed trains cannot be taken back one at a time, as a trend or a shared
        profile may forbid.
        """
        state = self._from_the_best()
        price = self._prices.changes
        price.begin_choosing()
        for _ in range(tuning.MOST_CHANGE_SWEEPS):
            trial = copied(state)
            self._greedy(trial, price.choosing(self._search.effort(0)), self._budget.stop)
            room = price.room(trial)
            price.after_choice(too_many=room < 0)
            if room >= 0:
                state = trial
            if not room or self._budget.stop():
                break
        return state

    def _late(self) -> bool:
        """Tell whether even the time for finishing is up."""
        budget = self._budget
        if budget.stop():
            self._deadline = min(self._deadline, budget.seconds + tuning.STOP_SECONDS)
        return budget.seconds > self._deadline or budget.seconds_left < -tuning.STOP_SECONDS

    def _greedy(
        self, state: State, effort: Effort, stop: Stop | None = None, sweeps: float = 1.0
    ) -> None:
        self._sweep(state, effort, np.full(len(state.services), sweeps), stop or self._late)

    def _changing_no_more(self) -> Effort:
        return self._prices.changes.no_more(self._search.effort(0))

    def _from_the_best(self) -> State:
        """Return a copy of the best state, whose trend and equilibrium may get no worse."""
        state = copied(self._incumbent.best)
        self._prices.trend.hold(state)
        self._prices.evenness.reset(state)
        self._prices.evenness.share_out(state)
        return state

    def _keep_change_limit(self, state: State) -> bool:
        """Raise the price of a change until few enough trains are worth it.

        Returns whether that came about.
        """
        effort = self._search.effort(0)
        for _ in range(tuning.MOST_CHANGE_SWEEPS):
            if self._prices.changes.room(state) >= 0 or self._budget.stop():
                return True
            effort = self._prices.changes.taking_back(effort)
            self._greedy(state, effort, self._budget.stop)
        return False

    def _keep_equilibrium(self, state: State) -> None:
        """Raise the prices of evenness until the equilibrium coefficient is below its cap.

        A short cooling can end before its prices have settled.
        """
        if -state.references["breach"].sum() > self._incumbent.best_rank.trend:
            return  # the trend may need headways that are less even
        with closing(self._prices.evenness.raised_while_over(state)) as raises:
            for _ in raises:
                if self._late():
                    break
                self._greedy(state, self._search.effort(0))

    def _spare_the_riders(self, state: State, rank: Rank) -> Rank:
        """Sweep again at a raised price of riders' time, while a result makes journeys longer.

        Greedy sweeps cannot always undo the harm. While there is no result at all, later rounds
        start from the best.
        """
        account = self._search.account
        if not account or self._problem.params.objective == "journey":
            return rank
        for done in range(2 * tuning.SPARING_ROUNDS):
            has_one = self._incumbent.best_rank.gain > 0
            afresh = done >= tuning.SPARING_ROUNDS
            hurried = self._budget.seconds_left < 2 * account.duration
            if rank.harmless or self._budget.stop() or (has_one and (afresh or hurried)):
                break
            if afresh:
                state = self._from_the_best()
                effort = self._search.effort(0)
            else:
                effort = self._changing_no_more()
            self._greedy(state, effort, self._budget.stop, tuning.FINE_SWEEPS)
            rank = self._search.offer(state)
        return rank
