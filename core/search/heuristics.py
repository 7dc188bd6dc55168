"""PSO-SA (the paper's section 4.1), and its parts alone: PSO, SA, and a genetic algorithm in the swarm's place.

In an iteration of PSO-SA, swarms move runs of trains together and their best becomes the timetable; annealing then
searches around it, train by train; and the temperature falls.
"""

import math
from collections.abc import Callable
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from core.search.budget import Budget
from core.search.crew import WINDOW, Crew, Rounds
from core.search.kernels import data
from core.search.kernels.data import Effort, State
from core.search.kernels.jobs import ANNEAL
from core.search.kernels.populations import GENETIC, SWARM
from core.search.problem import Problem
from core.search.result import Step
from core.search.scale import measure_scale
from core.search.standing import Standing, copied

_MOVES = 6000  # annealing moves in an iteration, as far as whole sweeps over the trains allow
_MOST_SWEEPS = 16
_GENERATIONS = 4  # of a swarm, in one job
_SWARMS = 1.5  # swarm jobs per annealing job
_LOOSE_SWARMS = 0.15  # the same where no trend or shared profile ties trains together
_SLOW_SWARMS = 0.15  # a further factor where a swarm has to score feeders one by one
_SHORTEST_COOLING = 8  # iterations
_COOLING = 0.075  # times trains^1.5 is the most that a cooling takes; a run with time to spare starts afresh
_TREND_SHARE = 0.3  # of the run, at most, goes to the trend alone
_FINISHING_SWEEPS = 16  # the time kept back for finishing, in sweeps
_THRIFT = (1, 1, 1, 0.5, 0.5, 0.5, 0.3, 0.3)  # per finishing sweep, a factor on the prices of uneven headways
_COARSE_SWEEPS = 5  # the finishing sweeps after these go down to the second
_OPENING_SWEEPS = 2  # a quick result comes first, so that a run stopped while still hot has something to keep
_STOP_SECONDS = 0.025  # for finishing, once stopped

# Temperatures, as shares of the problem's own scales.
_HOT = 0.45  # of Scale.train
_COLD = 0.08  # of Scale.connection
# Of Scale.train, by share of the cooling. Trains that share a profile settle early, and all at once.
_TIED = {0: 0.7, 0.25: 0.45, 0.88: 0.28}
_TREND_HOT, _TREND_COLD = 3.0, 0.1  # seconds of breach


class Cooling(NamedTuple):
    heat: float  # a factor on the first temperature
    evenness: float  # the first price on Σh² where no rule sets one, in units of the usual price; 0: no price at all


# A run with time for several coolings takes these in turn, since each kind has optima that it misses.
_COOLINGS = (Cooling(1, 3), Cooling(1, 0), Cooling(1, 30), Cooling(2, 0))
_TIED_COOLINGS = (Cooling(1, 3), Cooling(1, 30), Cooling(0.3, 30), Cooling(2, 0))


class Search:
    def __init__(self, problem: Problem, crew: Crew, budget: Budget, watch: Callable[[Step], None]) -> None:
        self.problem, self.params, self.crew, self.budget, self.watch = problem, problem.params, crew, budget, watch
        self.scale = measure_scale(problem)
        self.standing = Standing(problem, self.scale)
        self.state = problem.state()
        self.tied = bool(problem.services[crew.chunks[:, 0], data.TIED].all())  # every service has one profile
        self.sweeps = min(_MOST_SWEEPS, max(1, _MOVES // max(1, len(crew.trains))))
        pulls = float(self.params.cognitive), float(self.params.social)
        self.effort = Effort(0.0, self.scale.grid, 1.0, 0.0, 0.02, self.params.swarm, _GENERATIONS, WINDOW, *pulls)
        self.standing.reset_prices(self.state)

    def run(self, first_cooling: int = 0) -> Standing:
        if len(self.crew.trains):
            self._follow_trend()
            start = self.standing.best
            self._finish(copied(start), _OPENING_SWEEPS)
            for cooling in islice(cycle(_TIED_COOLINGS if self.tied else _COOLINGS), first_cooling, None):
                self.state = copied(start)
                self.standing.reset_prices(self.state)
                if not self._cool(cooling):
                    break
                self._finish(self.state)
            self._finish(copied(self.standing.best))
        return self.standing

    def _rounds(self, sweeps: int) -> Rounds:
        services = self.problem.services
        every = np.full(len(services), float(sweeps))
        coupled = (services[:, data.TIED] != 0) | (services[:, data.TREND] != 0)
        swarms = (
            every * np.where(coupled, _SWARMS, _LOOSE_SWARMS) * np.where(services[:, data.SEPARABLE], 1, _SLOW_SWARMS)
        )
        ways: dict[str, Rounds] = {
            "pso-sa": {SWARM: swarms, ANNEAL: every},
            "sa": {ANNEAL: every},
            "pso": {SWARM: 4 * every},
            "ga": {GENETIC: 4 * every},
        }
        return ways[self.params.method]

    def _iterate(self, effort: Effort, rounds: Rounds) -> None:
        budget, standing = self.budget, self.standing
        began = budget.seconds
        self.crew.run(self.state, effort, rounds, budget.spent)
        budget.iteration += 1
        budget.reserve = _FINISHING_SWEEPS * (budget.seconds - began) / self.sweeps
        standing.offer(self.state)
        standing.steer(self.state, floors=effort.gain > 0)
        best = standing.best_rank
        self.watch(Step(budget.iteration, budget.seconds, budget.share, best.gain, -best.trend, standing.times))

    def _follow_trend(self) -> None:
        """Bring the trend breach as low as it goes, with no regard to the objective, and hold it there."""
        services, unit = self.state.services, self.scale.connection
        services[:, data.BREACH_PRICE] = unit
        while (
            services[:, data.BREACH].any()
            and (share := self.budget.share / _TREND_SHARE) < 1
            and not self.budget.spent()
        ):
            temperature = unit * _TREND_HOT * (_TREND_COLD / _TREND_HOT) ** share
            rounds = {way: count * (services[:, data.BREACH] > 0) for way, count in self._rounds(self.sweeps).items()}
            self._iterate(self.effort._replace(temperature=temperature, gain=0.0, grid=1), rounds)
        best = self.standing.best.services
        best[:, data.BREACH_CAP], best[:, data.BREACH_PRICE] = best[:, data.BREACH], self.scale.train

    def _temperature(self, share: float, iteration: int, reheat: float) -> float:
        if self.params.cooling:  # the paper's T0 = f(p_g) / ln 5
            return max(1, self.problem.start.figures().syncs) / math.log(5) * self.params.cooling**iteration
        train, cold = self.scale.train, _COLD * self.scale.connection
        points = {at: heat * train for at, heat in (_TIED if self.tied else {0: _HOT}).items()} | {1: cold}
        points[0] *= reheat
        return math.exp(np.interp(share, list(points), np.log(list(points.values()))))

    def _cool(self, cooling: Cooling) -> bool:
        """One cooling. True if it ended for its length alone, so that another may follow."""
        budget, params = self.budget, self.params
        first_share, first_iteration = budget.share, budget.iteration
        effort = self.effort if cooling.evenness else self.effort._replace(adapt=0.0)
        longest = max(_SHORTEST_COOLING, _COOLING * len(self.crew.trains) ** 1.5)
        while not budget.spent():
            done = budget.iteration - first_iteration
            share = max((budget.share - first_share) / (1 - first_share), 0 if params.cooling else done / longest)
            temperature = self._temperature(share, done, cooling.heat) * self.standing.heat
            if share >= 1 or (params.cooling and temperature < params.precision):
                return not params.cooling
            self.standing.favour_even_headways(self.state, cooling.evenness * (1 - share))
            if not cooling.evenness:
                self.state.services[:, data.SQUARES_PRICE] = 0
            self._iterate(effort._replace(temperature=max(temperature, 1e-100)), self._rounds(self.sweeps))
        return False

    def _finish(self, state: State, sweeps: int = len(_THRIFT)) -> None:
        """Take every sure gain, down to the second, and take back each change that wins nothing."""
        budget, standing = self.budget, self.standing
        deadline = math.inf

        def late() -> bool:
            nonlocal deadline
            if budget.stop():
                deadline = min(deadline, budget.seconds + _STOP_SECONDS)
            return budget.seconds > deadline or budget.seconds_left < -_STOP_SECONDS

        standing.share_out_equilibrium(state)
        greedy = self.effort._replace(adapt=0.0, tidiness=2e-4 * self.scale.connection)
        for sweep, thrift in enumerate(_THRIFT[:sweeps]):
            if late():
                break
            state.services[:, [data.SQUARES_PRICE, data.SPREAD_PRICE]] *= thrift
            self.crew.run(state, greedy if sweep < _COARSE_SWEEPS else greedy._replace(grid=1), self._rounds(1), late)
            standing.offer(state, ties=True)
