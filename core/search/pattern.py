"""The search that keeps the pattern: a lasting swarm over the offsets of whole services, and annealing
from its best.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.search import tuning
from core.search.kernels.data import State
from core.search.kernels.pattern import Moves, Pattern, anneal_pattern, shift_services
from core.search.pattern_model import PatternModel
from core.search.search import Search
from core.search.workers import constriction


@dataclass
class _Particle:
    moves: Moves
    velocity: Floats
    best: Floats  # its own best offsets
    value: float = 0.0
    best_value: float = 0.0


class PatternSearch(Search):
    """`sa` is the annealing alone. `pso` and `ga` are the swarm with a greedy finish, and the others are both."""

    def search(self, state: State, variant: int) -> None:
        """Coolings of growing length, each from the swarm's best or from the best so far."""
        budget, self._model = self.budget, PatternModel(self.problem)
        self._start, length, self._swarm = state.times, float(tuning.PATTERN_COOLING), list[_Particle]()
        self._reach = max(1, max(rules.shift for rules in self.problem.index.rules))
        method, price = self.params.method, None
        while not budget.spent():
            if price != (price := self.prices.riders):
                pattern, self._swarm = self._model.pattern(self.ledger.costs if self.ledger else None, price), []
            self._tries = min(tuning.MOST_PATTERN_TRIES, tuning.PATTERN_TRIES * len(pattern.variables))
            times = self.incumbent.best.times
            if method != "sa":
                times = self._fly(pattern, round(length * tuning.PATTERN_SWARM_SHARE))
            moves = self._model.moves(times, self._seed())
            if method not in ("pso", "ga"):
                self._cool(pattern, moves, length)
            for grid in (self.scale.grid, 1):
                anneal_pattern(pattern, moves, self._tries, 1e-9 * self._model.roughness, grid, self._reach)
            rank = self.offer(self.problem.state(self._model.times(moves)))
            self.report(rank.gain, -rank.trend)
            length *= tuning.PATTERN_GROWTH

    def _seed(self) -> int:
        return int(self.workers.random.integers(1 << 62))

    def _count(self, gain: float) -> None:
        self.budget.iteration += 1
        self.report(gain, -self.incumbent.best_rank.trend)

    def _cool(self, pattern: Pattern, moves: Moves, length: float) -> None:
        budget, began, done = self.budget, self.budget.share, 0
        gain = self.incumbent.gain(self.problem.state(self._model.times(moves)))
        budget.reserve = self.ledger.duration if self.ledger else 0.0
        while not budget.spent() and (share := max((budget.share - began) / (1 - began), done / length)) < 1:
            heat = tuning.PATTERN_HOT * (tuning.PATTERN_COLD / tuning.PATTERN_HOT) ** share
            gain += anneal_pattern(
                pattern, moves, self._tries, heat * self._model.roughness, self.scale.grid, self._reach
            )
            self._count(gain)
            done += 1

    def _offsets(self, pattern: Pattern, moves: Moves) -> Floats:
        """Each service's mean move."""
        service, count = pattern.variables["service"][1:], len(pattern.room)
        return np.bincount(service, moves.now[1:], count) / np.maximum(1, np.bincount(service, minlength=count))

    def _fly(self, pattern: Pattern, generations: int) -> Ints:
        """Returns the times of the best place that the swarm has found."""
        params, random, services, grid = self.params, self.workers.random, len(pattern.room), self.scale.grid
        if not self._swarm:
            self._leader, self._leader_value = self._model.moves(self._start, 0), 0.0
            for _ in range(params.swarm):
                velocity = random.uniform(-self._reach, self._reach, services)
                self._swarm.append(
                    _Particle(self._model.moves(self._start, self._seed()), velocity, np.zeros(services))
                )
        for _ in range(generations):
            if self.budget.spent():
                break
            goal = self._offsets(pattern, self._leader)
            for particle in self._swarm:
                particle.value += shift_services(
                    pattern, particle.moves, grid * np.rint(particle.velocity / grid).astype(np.int64)
                )
                greedy = 1e-9 * self._model.roughness
                particle.value += anneal_pattern(
                    pattern, particle.moves, self._tries // params.swarm, greedy, grid, self._reach
                )
                here, luck = self._offsets(pattern, particle.moves), random.random((2, services))
                if particle.value > particle.best_value:
                    particle.best, particle.best_value = here, particle.value
                if particle.value > self._leader_value:
                    self._leader, self._leader_value = (
                        particle.moves._replace(now=particle.moves.now.copy()),
                        particle.value,
                    )
                pull = params.cognitive * luck[0] * (particle.best - here) + params.social * luck[1] * (goal - here)
                particle.velocity = np.clip(
                    constriction(params) * (particle.velocity + pull), -self._reach, self._reach
                )
            self._count(self._leader_value)
        return self._model.times(self._leader)
