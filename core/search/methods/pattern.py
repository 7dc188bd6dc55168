"""This search keeps the pattern, by a swarm over services' offsets and annealing."""

import math
from dataclasses import dataclass
from itertools import cycle

import numpy as np

from core.arrays import Floats
from core.search import tuning
from core.search.kernels.data import State
from core.search.kernels.pattern import Moves, Pattern, anneal_pattern, shift_services
from core.search.methods.heuristic import Search
from core.search.methods.workers import pulled_velocity
from core.search.problem.pattern_model import PatternModel

_TINY = 1e-9


@dataclass
class _Particle:
    """This is one particle of the swarm, which has an offset in seconds for each service."""

    moves: Moves
    velocity: Floats
    best: Floats  # its own best offsets
    value: float = 0.0
    best_value: float = 0.0


class PatternSearch(Search):
    """This searches for offsets that keep the timetable's pattern.

    `sa` is the annealing alone, and `pso` and `ga` the swarm with a greedy finish.

    Otherwise every second thread starts its hottest coolings from the swarm's best. That finds
    other optima where lines share track; on a large network of separate lines the thread without a
    swarm wins.
    """

    def search(self, state: State, variant: int) -> None:
        """Run short coolings from the best so far, at several heats.

        The hottest grows longer for as long as it wins.
        """
        budget = self.budget
        self._model = PatternModel(self.problem)
        self._start = state.times
        self._swarm = list[_Particle]()
        price = None
        self._reach = max(1, max(rules.shift for rules in self.problem.index.rules))
        stretch = 1.0
        heats = cycle(tuning.PATTERN_HEATS)
        while not budget.spent():
            if price != self.prices.riders.value:
                price = self.prices.riders.value
                pattern = self._model.pattern(self.account.costs if self.account else None, price)
                self._swarm = []
                best = self._model.moves(self.incumbent.best.times, 0)
                best_gain = 0.0
            tries = tuning.PATTERN_TRIES * max(len(pattern.terms), len(pattern.room))
            heat = next(heats)
            self._tries: int = min(
                tuning.MOST_PATTERN_TRIES, math.ceil(tries / tuning.PATTERN_STAGES)
            )
            hottest = heat == max(tuning.PATTERN_HEATS)
            starts_from_swarm = variant % 2 and hottest and self.params.method != "sa"
            if self.params.method in ("pso", "ga") or starts_from_swarm:
                self._fly(pattern, tuning.PATTERN_GENERATIONS)
                moves = self._copy(self._leader)
                gain = self._leader_value
            else:
                moves = self._copy(best)
                gain = best_gain
            if self.params.method not in ("pso", "ga"):
                length = tries / self._tries * (stretch if hottest else 1)
                gain = self._cool(pattern, moves, gain, heat, length)
            gain += self._anneal(pattern, moves, self._tries, 0)
            if gain > best_gain + _TINY:
                stretch *= tuning.PATTERN_GROWTH if hottest else 1
                rank = self.offer(self.problem.state(self._model.times(moves)))
                self.report(rank.gain, -rank.trend)
            if gain >= best_gain - _TINY:
                best = moves
                best_gain = gain

    def _copy(self, moves: Moves) -> Moves:
        stream = np.full_like(moves.stream, self._seed())
        return moves._replace(
            now=moves.now.copy(), trial=moves.now.copy(), growth=moves.growth.copy(), stream=stream
        )

    def _anneal(self, pattern: Pattern, moves: Moves, tries: int, heat: float) -> float:
        temperature = max(heat, _TINY) * self._model.roughness
        return anneal_pattern(
            pattern, moves, tries, temperature, self.scale.grid, self._reach, tuning.PATTERN_AIMED
        )

    def _seed(self) -> int:
        return int(self.workers.random.integers(1 << 62))

    def _count(self, gain: float) -> None:
        self.budget.iteration += 1
        self.report(gain, -self.incumbent.best_rank.trend)

    def _cool(
        self, pattern: Pattern, moves: Moves, gain: float, heat: float, length: float
    ) -> float:
        """Cool for `length` iterations, or what is left, and return the gain at the end."""
        budget = self.budget
        began = self.budget.share
        done = 0
        budget.reserve = self.account.duration if self.account else 0.0
        while not budget.spent():
            share_of_the_rest = (budget.share - began) / (1 - began)
            share = max(share_of_the_rest, done / length)
            if share >= 1:
                break
            heat_now = heat * (tuning.PATTERN_COLD / heat) ** share
            gain += self._anneal(pattern, moves, self._tries, heat_now)
            self._count(gain)
            done += 1
        return gain

    def _offsets(self, pattern: Pattern, moves: Moves) -> Floats:
        """Return each service's mean move, in seconds."""
        service = pattern.variables["service"][1:]
        count = len(pattern.room)
        variables = np.bincount(service, minlength=count)
        return np.bincount(service, moves.now[1:], count) / np.maximum(1, variables)

    def _new_swarm(self, services: int) -> None:
        self._leader = self._model.moves(self._start, 0)
        self._leader_value = 0.0
        for _ in range(self.params.swarm):
            velocity = self.workers.random.uniform(-self._reach, self._reach, services)
            moves = self._model.moves(self._start, self._seed())
            self._swarm.append(_Particle(moves, velocity, np.zeros(services)))

    def _fly(self, pattern: Pattern, generations: int) -> None:
        """Fly the swarm, which lasts from call to call. Its best position is `_leader`."""
        if not self._swarm:
            self._new_swarm(len(pattern.room))
        for _ in range(generations):
            if self.budget.spent():
                break
            goal = self._offsets(pattern, self._leader)
            for particle in self._swarm:
                self._move(pattern, particle, goal)
            self._count(self._leader_value)

    def _move(self, pattern: Pattern, particle: _Particle, goal: Floats) -> None:
        """Move a particle by its velocity, improve it greedily, and give it its next velocity."""
        grid = self.scale.grid
        seconds = grid * np.rint(particle.velocity / grid).astype(np.int64)
        particle.value += shift_services(pattern, particle.moves, seconds)
        particle.value += self._anneal(pattern, particle.moves, self._tries // self.params.swarm, 0)
        here = self._offsets(pattern, particle.moves)
        if particle.value > particle.best_value:
            particle.best_value = particle.value
            particle.best = here
        pulled = pulled_velocity(
            self.params, self.workers.random, particle.velocity, particle.best - here, goal - here
        )
        particle.velocity = np.clip(pulled, -self._reach, self._reach)
        if particle.value > self._leader_value:
            self._leader = self._copy(particle.moves)
            self._leader_value = particle.value
