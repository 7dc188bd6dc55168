"""These threads run batches of jobs on a problem."""

import ctypes
import math
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from itertools import pairwise

import numpy as np

from core.arrays import Floats, Ints, ranges, records
from core.model.values.service_numbers import line_of
from core.search import tuning
from core.search.kernels import jobs, subproblem
from core.search.kernels.data import Effort, Scratch, State
from core.search.kernels.populations import Population, run_population_jobs
from core.search.kernels.subproblem import Subproblem
from core.search.kernels.tuning import MAX_CUTS
from core.search.params import Params
from core.search.problem.flattened import Problem, passing_times
from core.search.problem.working_memory import most_trains, new_scratch

Stop = Callable[[], bool]
_POLL = 0.01  # seconds between looks at the stopping rule
# Offers this thread's core to another. A real sleep would let a virtual machine give the core away,
# for milliseconds.
# Unlike os.sched_yield, the C function is called without the GIL, so the window does not wait
# meanwhile.
_give_way: Callable[[], object] = (
    partial(time.sleep, 0) if sys.platform == "win32" else ctypes.CDLL(None).sched_yield
)
_COUPLINGS_A_PIECE = 8


def _margin(problem: Problem) -> int:
    """Return the seconds after a train's last event in which its moves can still matter."""
    gaps = [max(rules.shared_headway, rules.dwell_slack) for rules in problem.index.rules]
    longest_turnaround = int(problem.start.formations.turnaround.max(initial=0))
    longest_walk = int(problem.score.feeders["walk"].max(initial=0))
    return problem.objective.horizon + longest_walk + max([*gaps, longest_turnaround])


def _chunks(problem: Problem, beyond: int) -> tuple[Ints, np.ndarray]:
    """Return the movable trains by service and time, and the rows of `jobs.CHUNK` over them.

    A job may move trains up to `beyond` positions outside its chunk.
    """
    index = problem.index
    table = problem.index.table
    events = problem.limits.events
    margin = _margin(problem)
    trains: list[int] = []
    chunks = []
    for service in np.unique(index.train_service[problem.movable]).tolist():
        own = index.trains_of(service, problem.times)
        own = own[problem.movable[own]]
        # Short turns start further down the line, so trains are ordered as they pass one typical
        # station.
        own = own[np.argsort(passing_times(problem, own), kind="stable")]
        shares_profile = index.rules[line_of(service)].one_profile
        count = 1 if shares_profile else math.ceil(len(own) / tuning.CHUNK_TRAINS)
        offset = len(trains)
        for first, end in pairwise(np.linspace(0, len(own), count + 1).astype(int).tolist()):
            around = own[max(0, first - beyond) : end + beyond]
            chunk = {
                "service": service,
                "first": offset + first,
                "end": offset + end,
                "service_first": offset,
                "service_end": offset + len(own),
                "earliest": events["earliest"][table.origins[around]].min(),
                "latest": events["latest"][table.ends[around]].max() + margin,
            }
            chunks.append(chunk)
        trains += own.tolist()
    columns = {name: [chunk[name] for chunk in chunks] for name in jobs.CHUNK.names or ()}
    return np.array(trains, np.int64), records(jobs.CHUNK, len(chunks), **columns)


def constriction(params: Params) -> float:
    """Return the factor φ on a particle's velocity, from the paper's section 4.1."""
    pull = params.cognitive + params.social
    if pull <= 4:
        return 1.0
    root = math.sqrt(pull * pull - 4 * pull)
    return 2 / abs(2 - pull - root)


def pulled_velocity(
    params: Params,
    random: np.random.Generator,
    velocity: Floats,
    to_own_best: Floats,
    to_leader: Floats,
) -> Floats:
    """Return a particle's next velocity, before any limit on its speed."""
    luck = random.random((2, len(velocity)))
    pull = params.cognitive * luck[0] * to_own_best
    pull += params.social * luck[1] * to_leader
    return constriction(params) * (velocity + pull)


class Workers(ThreadPoolExecutor):
    """These threads run the jobs of one problem. Each call runs one batch.

    `rounds` gives, per service, the jobs that each of its chunks gets on average.
    """

    def __init__(self, problem: Problem, stream: int = 0) -> None:
        """Workers with one seed and different `stream`s draw different random numbers."""
        threads = problem.params.thread_count
        super().__init__(threads, "metrosync-search")
        self._problem = problem
        self.random = np.random.default_rng([problem.params.seed, stream])
        self.trains, self.chunks = _chunks(problem, 0)
        self._swarm_chunks = _chunks(problem, tuning.LONGEST_RUN)[1]
        self.scratches = [new_scratch(problem) for _ in range(threads)]
        self._populations: list[tuple[Subproblem, Population]] = []

    def anneal(self, state: State, effort: Effort, rounds: Floats, stop: Stop) -> None:
        """Run a sweep of jobs, in each of which every train of a chunk is redrawn."""
        nothing_more = [()] * len(self.scratches)
        self._run(jobs.run_annealing_jobs, self.chunks, state, effort, rounds, stop, nothing_more)

    def populate(
        self, method: int, state: State, effort: Effort, rounds: Floats, stop: Stop
    ) -> None:
        """Run a sweep of jobs, in each of which a population searches the trains around a chunk.

        The `method` is one of those in `populations`.
        """
        feeders = len(self._problem.score.feeders)
        if not self._populations or len(self._populations[0][0].seen) < feeders:
            self._populations = [self._new_population() for _ in self.scratches]
        own = [(sub, group._replace(method=method)) for sub, group in self._populations]
        self._run(run_population_jobs, self._swarm_chunks, state, effort, rounds, stop, own)

    def _new_population(self) -> tuple[Subproblem, Population]:
        problem = self._problem
        params = self._problem.params
        pieces = len(self.scratches[0].curves)
        sub = Subproblem(
            size=records(subproblem.SIZES, 4),
            pieces=records(subproblem.PIECE, pieces),
            piece_of=np.zeros(len(problem.times), np.int32),
            couplings=records(subproblem.COUPLING, _COUPLINGS_A_PIECE * pieces),
            cuts=records(subproblem.CUT, MAX_CUTS),
            touched=np.zeros(len(problem.score.feeders), np.int32),
            seen=np.zeros(len(problem.score.feeders), bool),
        )
        positions, velocities, bests = np.zeros((3, params.swarm, MAX_CUTS + most_trains(problem)))
        population = Population(
            method=0,
            generations=tuning.GENERATIONS,
            longest_run=tuning.LONGEST_RUN,
            cognitive=float(params.cognitive),
            social=float(params.social),
            constriction=constriction(params),
            positions=positions,
            velocities=velocities,
            bests=bests,
            best_values=np.zeros(params.swarm),
        )
        return sub, population

    def _job_list(self, rounds: Floats) -> Ints:
        """Return a chunk's number for each job. Each chunk's turns are spread evenly, by chance."""
        wanted = rounds[self.chunks["service"]]
        counts = (wanted + self.random.random(len(self.chunks))).astype(np.int64)
        chunk = np.repeat(np.arange(len(counts)), counts)
        turn = ranges(np.zeros_like(counts), counts)
        when = (turn + self.random.random(len(chunk))) / counts[chunk]
        return chunk[np.argsort(when)]

    def _run(
        self,
        kernel: Callable[..., int],
        chunks: np.ndarray,
        state: State,
        effort: Effort,
        rounds: Floats,
        stop: Stop,
        more: Sequence[tuple],
    ) -> None:
        """Run one batch on all threads. `more` has each thread's further arguments."""
        listed = self._job_list(rounds)
        if not len(listed):
            return
        done = np.zeros(len(listed) + 1, np.int64)
        control = np.zeros(2 * jobs.CANCELLED, np.int64)
        problem = self._problem
        seed = int(self.random.integers(1 << 62))
        batch = jobs.Batch(self.trains, chunks, problem.related, listed, done, control, seed)
        jobs.spread_out(batch)

        def work(scratch: Scratch, own: tuple) -> None:
            job = jobs.FINISHED
            while True:
                job = kernel(
                    problem.limits, problem.score, state, scratch, effort, batch, job, *own
                )
                if job == jobs.FINISHED:
                    return
                _give_way()  # the thread it waits for has lost its core; let it have this one

        running = [
            self.submit(work, *arguments) for arguments in zip(self.scratches, more, strict=True)
        ]
        try:
            while wait(running, _POLL).not_done and not stop():
                pass
        finally:
            control[jobs.CANCELLED] = 1
            for future in running:
                future.result()
