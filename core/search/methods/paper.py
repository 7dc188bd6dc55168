"""This is the method `paper`: steps 1 to 9 of the paper's section 4.1.

One swarm lasts the whole run. A particle is the whole network in the paper's encoding: per service
the first train's departure and each later headway, and a running time per section and a dwell per
station, all as changes from the start.
"""

import numpy as np

from core.arrays import Floats, offsets
from core.measures.rules.slack import steps
from core.search import tuning
from core.search.kernels.data import REAL, State
from core.search.kernels.placing import place_particle
from core.search.kernels.populations import WALK
from core.search.methods.heuristic import Search
from core.search.methods.incumbent import Rank
from core.search.methods.workers import Workers, pulled_velocity
from core.search.problem.flattened import Problem, copied


class Encoding:
    """This turns a timetable into a particle's position, and a position into a timetable."""

    def __init__(self, problem: Problem, workers: Workers) -> None:
        self._problem = problem
        self._trains = workers.trains
        self._scratch = workers.scratches[0]
        index = problem.index
        events = problem.limits.events
        service = index.train_service[self._trains]
        self._service_start = offsets(np.bincount(service, minlength=index.network.service_count))
        self._first = self._service_start[service]  # per train, its service's first
        self._origins = index.table.origins[self._trains]
        self._events = np.flatnonzero(events["slot"][REAL] >= 0)
        self._slot = events["slot"][self._events]
        self._steps = steps(problem.times)[self._events]
        self._counts = np.bincount(self._slot)
        shift = (events["latest"] - events["earliest"])[self._origins]
        slack = (events["step_high"] - events["step_low"])[self._events]
        self.ranges: Floats = np.append(shift, np.bincount(self._slot, slack) / self._counts)

    def position(self, state: State) -> Floats:
        """Return the particle that stands for some times.

        Where the trains of a service differ in one slot of its profile, their mean stands for
        them.
        """
        times = state.times
        shift = (times[self._origins] - self._problem.times[self._origins]).astype(float)
        headway = np.where(self._first == np.arange(len(shift)), shift, np.diff(shift, prepend=0))
        change = times[self._events] - times[self._events - 1] - self._steps
        return np.append(headway, np.bincount(self._slot, change) / self._counts)

    def lay_out(self, state: State, position: Floats, backwards: bool) -> None:
        """Move the timetable towards `position`.

        This is where a position is checked with its boundary.
        """
        headway, profile = np.split(position, [len(self._trains)])
        total = np.cumsum(headway)
        shifts = total - (total - headway)[self._first]
        problem = self._problem
        rows = self._trains, self._service_start, shifts, profile
        place_particle(problem.limits, problem.score, state, self._scratch, *rows, backwards)


class PaperSwarm(Search):
    """This searches by the paper's own particle swarm."""

    def search(self, state: State, variant: int) -> None:
        """Take the paper's steps, which the comments give by their numbers."""
        budget = self.budget
        params = self.params
        random = self.workers.random
        encoding = Encoding(self.problem, self.workers)
        self.prices.trend.hold(state)
        self.prices.evenness.reset(state)
        self.prices.evenness.share_out(state)
        self._first_cost = self.account.costs.total(state.times) if self.account else 0.0
        top_speed = tuning.PAPER_TOP_SPEED * encoding.ranges

        # Step 1: the population, of which one particle is the timetable as it stands, and its
        # velocities.
        particles = [copied(state) for _ in range(params.swarm)]
        velocities = top_speed * random.uniform(-1, 1, (params.swarm, len(top_speed)))
        for particle in particles[1:]:
            if not budget.spent():
                scatter = encoding.ranges * random.uniform(-0.5, 0.5, len(top_speed))
                encoding.lay_out(particle, encoding.position(state) + scatter, backwards=False)
        positions = np.array([encoding.position(particle) for particle in particles])
        own_bests = positions.copy()
        own_ranks = [self.incumbent.rank(state)._replace(gain=-np.inf)] * params.swarm
        leader = state

        while not budget.spent():
            # Steps 2 to 4: rate the particles, and let the best lead.
            ranks = [self._fitness(particle) for particle in particles]
            leader_rank = self._fitness(leader)
            best = max(range(params.swarm), key=ranks.__getitem__)
            if ranks[best] > leader_rank:
                leader = copied(particles[best])
                leader_rank = ranks[best]
            temperature = self._temperature()
            if temperature < params.precision:  # Steps 8 and 9: cool, and stop once cold.
                break
            # Step 5: anneal around the leader.
            leader = self._anneal_around(leader, leader_rank, temperature)
            self.heed_riders(leader)
            goal = encoding.position(leader)
            for number, particle in enumerate(particles):
                if budget.spent():
                    break
                if ranks[number] > own_ranks[number]:  # Step 6: keep its own best.
                    own_bests[number] = positions[number]
                    own_ranks[number] = ranks[number]
                # Step 7: fly towards its own best and the leader.
                here = positions[number]
                pulled = pulled_velocity(
                    params, random, velocities[number], own_bests[number] - here, goal - here
                )
                velocities[number] = np.clip(pulled, -top_speed, top_speed)
                encoding.lay_out(particle, here + velocities[number], bool(budget.iteration % 2))
                positions[number] = encoding.position(particle)
            budget.reserve = self.account.duration if self.account else 0.0
            self.end_iteration(leader)
        self.offer(leader)

    def _fitness(self, state: State) -> Rank:
        """Return a state's rank, less the riders' time at today's price.

        Under `journey` the gain holds that already.
        """
        rank = self.incumbent.rank(state)
        if self.account and self.params.objective != "journey":
            lost = self.account.costs.total(state.times) - self._first_cost
            return rank._replace(gain=rank.gain - self.prices.riders.value * lost)
        return rank

    def _temperature(self) -> float:
        if self.params.cooling:
            return self.papers_temperature(self.budget.iteration)
        return self.temperature(self.budget.share, {0.0: tuning.HOT})

    def _anneal_around(self, leader: State, rank: Rank, temperature: float) -> State:
        """Return the swarm's best, or what annealing finds from it if that is better."""
        trial = copied(leader)
        sweeps = np.full(len(leader.services), float(self.sweeps))
        warm = self.effort(temperature), sweeps
        greedy = self.effort(0), sweeps / self.sweeps
        for effort, rounds in (warm, greedy):
            self.workers.anneal(trial, effort, rounds, self.budget.spent)
            walks = rounds * trial.services["one_profile"]
            self.workers.populate(WALK, trial, effort, walks, self.budget.spent)
        leader.services["squares_price"] = trial.services["squares_price"]
        return trial if self._fitness(trial) > rank else leader
