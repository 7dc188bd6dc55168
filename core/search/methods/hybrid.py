"""This is the default method, `pso-sa`, and its parts alone: `pso`, `sa`, and `ga`.

In an iteration, short-lived swarms move runs of trains together and their best becomes the
timetable; annealing then redraws each train; and the temperature falls. A run is a series of
coolings, each longer than the one before and starting from its result, so that there is a finished
timetable to stop at whenever the user does.
"""

from itertools import cycle, islice

import numpy as np

from core.arrays import Floats
from core.search import tuning
from core.search.kernels.data import Effort, State
from core.search.kernels.populations import GENETIC, SWARM, WALK
from core.search.methods.final_sweeps import FinalSweeps
from core.search.methods.heuristic import Search
from core.search.methods.workers import Stop
from core.search.problem.flattened import copied, take_times
from core.search.tuning import Cooling


class Hybrid(Search):
    """This searches by PSO-SA, or by one of its parts alone."""

    def search(self, state: State, variant: int) -> None:
        """Lengthen the coolings up to the longest that pays, then start afresh in other ways."""
        budget = self.budget
        moving_services = state.services[self.workers.chunks["service"]]
        self._one_profile = bool(moving_services["one_profile"].all())
        coolings = tuning.ONE_PROFILE_COOLINGS if self._one_profile else tuning.COOLINGS
        kinds = islice(cycle(coolings), variant, None)
        full_cooling = tuning.FULL_COOLING * len(self.workers.trains) ** 1.5
        longest = max(tuning.SHORTEST_FULL_COOLING, full_cooling)
        length = max(tuning.FIRST_COOLING, self.iterations_an_assignment)
        length = min(longest, max(length, budget.earlier_iterations))
        kind = next(kinds)
        heat = tuning.REHEAT if budget.earlier_iterations else tuning.HOT
        start = None
        self.prices.evenness.reset(state)
        final_sweeps = FinalSweeps(self, self._sweep)
        self._final_sweeps = final_sweeps
        if self.params.max_changes is not None and state.references["breach"].any():
            # Following the trend in full would change far too many.
            state = final_sweeps.choose_trains()
            self.offer(state)  # on a large network, choosing them may leave no time for a cooling
        while not budget.spent():
            self.prices.evenness.lift_caps(state)
            self._follow_trend(state, max(1, round(tuning.TREND_SHARE * length)))
            start = start or copied(state)
            if self.params.cooling:
                self._cool_as_the_paper(state)
                final_sweeps.finish(state, quick=False)
                return
            early = length < longest and length * self.sweeps < tuning.SWEEPS_WORTH_FINISHING
            is_last = budget.iterations_left < length * (1 + tuning.GROWTH)
            self._cool(state, kind, heat, length, is_last)
            state = final_sweeps.finish(state, quick=early and not budget.spent())
            if length < longest:
                length = min(longest, length * tuning.GROWTH)
                heat = tuning.REHEAT
            else:
                state = copied(self._fresh_start(start))
                kind = next(kinds)
                heat = tuning.HOT
                self.prices.evenness.reset(state)

    def _fresh_start(self, start: State) -> State:
        """Return the `start`, or the best state where going back would give up too much."""
        has_better_trend = self.incumbent.best_rank.trend > -start.references["breach"].sum()
        follows_riders = self.params.objective == "journey"
        if has_better_trend or follows_riders or self.prices.changes.trains_chosen:
            return self.incumbent.best
        return start

    def _sweep(self, state: State, effort: Effort, sweeps: Floats, stop: Stop) -> None:
        """Give each service so many `sweeps` of the method's moves."""
        services = state.services
        method = self.params.method
        workers = self.workers
        if method in ("pso", "ga"):
            kind = SWARM if method == "pso" else GENETIC
            workers.populate(kind, state, effort, tuning.POPULATION_ALONE * sweeps, stop)
            return
        # A swarm would change trains without paying the price that holds their number down.
        if method == "pso-sa" and not effort.change_price:
            trend = state.references["trend"].reshape(len(services), -1).any(axis=1)
            loose = 0 if effort.temperature else tuning.LOOSE_SWARMS
            share = np.where(services["one_profile"] | trend, tuning.COUPLED_SWARMS, loose)
            share *= np.where(services["separable"] | (effort.gain == 0), 1, tuning.SLOW_SWARMS)
            workers.populate(SWARM, state, effort, share * sweeps, stop)
        workers.anneal(state, effort, sweeps, stop)
        # No train can change such a profile alone.
        if services["one_profile"].any() and not effort.change_price:
            workers.populate(WALK, state, effort, sweeps * services["one_profile"], stop)

    def _iterate(self, state: State, effort: Effort, among: Floats | None = None) -> None:
        """Make one iteration's sweeps, in the shares that the services have `among` them."""
        budget = self.budget
        began = self.budget.seconds
        shares = np.ones(len(state.services)) if among is None else among
        self._sweep(state, effort, self.sweeps * shares, budget.spent)
        if effort.gain:
            sweeps = len(tuning.FINISHING_PRICES) + 2 * tuning.FINE_SWEEPS
            to_assign = self.account.duration if self.account else 0
            budget.note_iteration(budget.seconds - began, sweeps / self.sweeps, to_assign)
        self.end_iteration(state, on_trend=not effort.gain)

    def _follow_trend(self, state: State, iterations: int) -> None:
        """Bring the trend breach as low as it goes, whatever the objective, and hold it there."""
        references = state.references
        unit = self.scale.connection
        best = -self.incumbent.best_rank.trend
        self.prices.trend.pursue(state)
        for done in range(iterations):
            if not references["breach"].any() or self.budget.spent():
                break
            share = (done + 1) / iterations
            cooled = (tuning.TREND_COLD / tuning.TREND_HOT) ** share
            effort = self.effort(unit * tuning.TREND_HOT * cooled)
            among = references["breach"].reshape(len(state.services), -1).any(axis=1)
            self._iterate(state, effort._replace(gain=0.0, rider_price=0.0), among.astype(float))
        if not self.budget.spent():
            self.trend_settled = references["breach"].sum() >= best * (1 - tuning.TREND_SETTLED)
        self.prices.trend.hold(state)

    def _cool(self, state: State, kind: Cooling, heat: float, length: float, last: bool) -> None:
        """Cool for `length` iterations. The `last` cooling takes whatever is left."""
        budget = self.budget
        began = self.budget.share
        done = 0
        points = dict(tuning.ONE_PROFILE_HEAT) if self._one_profile else {0.0: heat}
        points[0] *= kind.heat
        looks_ahead = last and not self.prices.changes.value
        looks = [look for look in tuning.LOOKS if looks_ahead and look > began]
        while not budget.spent():
            share_of_the_rest = (budget.share - began) / (1 - began)
            share = max(share_of_the_rest, 0 if last else (done + 0.5) / length)
            if share >= 1:
                return
            effort = self.effort(self.temperature(share, points))
            self.prices.evenness.favour_even_headways(state, kind.evenness * (1 - share))
            if not kind.evenness:
                effort = self.prices.evenness.waive(state, effort)
            self._iterate(state, effort)
            done += 1
            if looks and looks[0] <= budget.share < 1:
                self._final_sweeps.look_ahead(state)
                looks = [look for look in looks if look > budget.share]

    def _cool_as_the_paper(self, state: State) -> None:
        """Cool once, by the paper's fixed factor an iteration, down to its precision."""
        first = self.budget.iteration
        while True:
            temperature = self.papers_temperature(self.budget.iteration - first)
            if temperature < self.params.precision:
                break
            if self.budget.spent():
                return
            evenness = tuning.COOLINGS[0].evenness * (1 - self.budget.share)
            self.prices.evenness.favour_even_headways(state, evenness)
            self._iterate(state, self.effort(temperature))
            if self.heed_riders(state):
                take_times(state, self.incumbent.best)
