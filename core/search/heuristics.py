"""PSO-SA (the paper's section 4.1), and its parts alone: PSO, SA, and a genetic algorithm in the swarm's place."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from core.search.budget import Budget
from core.search.crew import WINDOW, Crew
from core.search.kernels import data
from core.search.kernels.data import Effort, State
from core.search.kernels.jobs import ANNEAL
from core.search.kernels.populations import GENETIC, SWARM
from core.search.problem import Problem
from core.search.result import Step
from core.search.scale import measure_scale
from core.search.standing import Standing

_MOVES = 6000  # annealing moves in an iteration, as far as whole sweeps over the trains allow
_MOST_SWEEPS = 8
_HOT, _COLD = 0.4, 0.08  # as shares of Scale.train and Scale.connection
_LONGEST_COOLING = 2000  # iterations; a longer run cools again from its best
_TREND_SHARE = 0.3  # of the run, at most, goes to the trend alone
_TREND_HOT, _TREND_COLD = 3.0, 0.1
_GENERATIONS = 8
_SWARMS = 1.0
_STOP_SECONDS = 0.05  # for finishing, once stopped


class Search:
    def __init__(self, problem: Problem, crew: Crew, budget: Budget, watch: Callable[[Step], None]) -> None:
        self.problem, self.params, self.crew, self.budget, self.watch = problem, problem.params, crew, budget, watch
        self.scale = measure_scale(problem)
        self.standing = Standing(problem, self.scale)
        self.state = problem.state()
        self.sweeps = min(_MOST_SWEEPS, max(1, _MOVES // max(1, len(crew.trains))))
        params = self.params
        self.effort = Effort(0.0, self.scale.grid, 1.0, 0.0, 0.02, params.swarm, _GENERATIONS, WINDOW, float(params.cognitive), float(params.social))
        # The price on Σh² at which moving a train by a typical headway costs about as much as it can win.
        calls = problem.index.table.counts[crew.trains].mean() if len(crew.trains) else 1
        gaps = problem.start.gap_sums[1].sum() / max(1, problem.start.gap_sums[2].sum())
        self.unit_price = self.scale.train / (calls * max(60, gaps) ** 2) * 10
        self.state.services[:, data.SQUARES_PRICE] = self.unit_price
        self.standing.steer(self.state, self.unit_price, floors=False)

    def run(self) -> State:
        if len(self.crew.trains):
            self._follow_trend()
            while not self.budget.spent() and self._cool():
                self.state = State(self.standing.best.times.copy(), self.standing.best.services.copy())
                self.state.services[:, data.SPREAD_CAP] = np.inf
        return self.standing.best

    def _iterate(self, effort: Effort, rounds: Mapping[int, int], floors: bool = False) -> None:
        budget, standing = self.budget, self.standing
        began = budget.seconds
        self.crew.run(self.state, effort, rounds, budget.spent)
        budget.iteration += 1
        budget.reserve = 12 * (budget.seconds - began) / self.sweeps
        rank = standing.offer(self.state)
        standing.steer(self.state, self.unit_price, floors)
        best = standing.best_rank
        self.watch(Step(budget.iteration, budget.seconds, budget.share, rank.gain, best.gain, -best.trend, standing.best.times[:-2]))

    def _follow_trend(self) -> None:
        """Bring the trend breach as low as it goes, with no regard to the objective, and hold it there."""
        services = self.state.services
        services[:, data.BREACH_PRICE] = self.scale.connection
        while services[:, data.BREACH].any() and (share := self.budget.share / _TREND_SHARE) < 1 and not self.budget.spent():
            temperature = self.scale.connection * _TREND_HOT * (_TREND_COLD / _TREND_HOT) ** share
            self._iterate(self.effort._replace(temperature=temperature, gain=0.0, grid=1), {ANNEAL: self.sweeps})
        self.state.times[:] = self.standing.best.times
        for column in (data.SQUARES, data.SPREAD, data.BREACH):
            services[:, column] = self.standing.best.services[:, column]
        for state in (self.state, self.standing.best):
            state.services[:, data.BREACH_CAP] = services[:, data.BREACH]
            state.services[:, data.BREACH_PRICE] = self.scale.train
            state.services[:, data.SQUARES_PRICE] = self.unit_price * np.isfinite(services[:, data.SQUARES_CAP])

    def _rounds(self) -> dict[int, int]:
        return {
            "pso-sa": {SWARM: round(_SWARMS * self.sweeps), ANNEAL: self.sweeps},
            "sa": {ANNEAL: self.sweeps},
            "pso": {SWARM: 4 * self.sweeps},
            "ga": {GENETIC: 4 * self.sweeps},
        }[self.params.method]

    def _cool(self) -> bool:
        """One cooling, from hot to a finished timetable. False if the search has reached its precision."""
        budget, params = self.budget, self.params
        first_share, first_iteration = budget.share, budget.iteration
        hot, cold = _HOT * self.scale.train, _COLD * self.scale.connection
        while not budget.spent():
            done = budget.iteration - first_iteration
            share = max((budget.share - first_share) / (1 - first_share), done / _LONGEST_COOLING)
            temperature = hot * (cold / hot) ** share
            if params.cooling:
                temperature = self._papers_first_temperature() * params.cooling**done
            if share >= 1 or (params.cooling and temperature < params.precision):
                break
            self._iterate(self.effort._replace(temperature=max(temperature, 1e-100)), self._rounds(), floors=share > 0.3)
        self._finish()
        return not params.cooling

    def _papers_first_temperature(self) -> float:
        """T0 = f(p_g) / ln 5."""
        return max(1, self.problem.start.figures().syncs) / math.log(5)

    def _finish(self) -> None:
        """Take every sure gain, down to the second, and take back each change that wins nothing."""
        budget, standing = self.budget, self.standing
        deadline = math.inf

        def late() -> bool:
            nonlocal deadline
            if budget.stop():
                deadline = min(deadline, budget.seconds + _STOP_SECONDS)
            return budget.seconds > deadline or budget.seconds_left < -_STOP_SECONDS

        state = State(standing.best.times.copy(), standing.best.services.copy())
        standing.share_out_equilibrium(state)
        greedy = self.effort._replace(adapt=0.0, tidiness=2e-4 * self.scale.connection)
        rounds = {ANNEAL: 1} if self.params.method.endswith("sa") else self._rounds()
        for grid, thrift in ((greedy.grid, 1), (greedy.grid, 1), (1, 0.3), (1, 0.3), (1, 0.3), (1, 1)):
            if late():
                break
            state.services[:, [data.SQUARES_PRICE, data.SPREAD_PRICE]] *= thrift
            self.crew.run(state, greedy._replace(grid=grid), rounds, late)
            standing.offer(state, ties=standing.best_rank > standing.rank(self.problem.state()))
