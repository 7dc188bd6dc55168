"""The threads that run batches of jobs on a problem."""

import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise

import numpy as np

from core.arrays import Floats, Ints, ranges
from core.search.kernels import data, jobs
from core.search.kernels.data import Effort, Scratch, State
from core.search.problem import Problem

Rounds = Mapping[int, Floats]
"""Per way to search and per service, the jobs that each of its chunks gets, on average."""

WINDOW = 32  # the most trains that one swarm moves, unless they share a profile
_CHUNK = 16  # trains
_POLL = 0.01  # seconds between looks at the stopping rule


def _chunks(problem: Problem) -> tuple[Ints, Ints]:
    index, table, limits = problem.index, problem.index.table, problem.limits
    rules = [max(rules.turnaround or 0, rules.shared_headway, rules.dwell_slack) for rules in index.rules]
    margin = problem.horizon + int(problem.start.feeders.walks.max(initial=0)) + max(rules, default=0)
    trains: list[int] = []
    chunks = []
    for service in range(index.network.service_count):
        own = index.trains_of(service, problem.times)
        own = own[problem.movable[own]]
        # Short turns start further down the line, so trains are ordered as they pass one typical place.
        own = own[np.argsort(_passing_times(problem, own), kind="stable")]
        pieces = 1 if problem.services[service, data.TIED] else -(-len(own) // _CHUNK)
        edges = np.linspace(0, len(own), pieces + 1).astype(int).tolist() if len(own) else []
        for first, end in pairwise(edges):
            around = own[max(0, first - WINDOW) : end + WINDOW]
            span = limits.earliest[table.origins[around]].min(), limits.latest[table.ends[around]].max() + margin
            chunks.append((service, len(trains) + first, len(trains) + end, len(trains), len(trains) + len(own), *span))
        trains += own.tolist()
    return np.array(trains, np.int64), np.array(chunks, np.int64).reshape(-1, 7)


def _passing_times(problem: Problem, trains: Ints) -> Ints:
    """When each train would leave the origin of the longest one, had it started there."""
    index, table, times = problem.index, problem.index.table, problem.times
    if not len(trains):
        return trains
    calls = table.calls([trains[np.argmax(table.counts[trains])]])[::-1]
    elapsed = np.zeros(index.platform_count, np.int64)
    elapsed[index.call_platform[calls]] = times[2 * calls + 1] - times[2 * calls[-1] + 1]
    return times[table.origins[trains]] - elapsed[index.call_platform[table.start[trains]]]


def _scratch(problem: Problem, chunks: Ints, particles: int) -> Scratch:
    tied = chunks[problem.services[chunks[:, 0], data.TIED] > 0]
    trains = int((tied[:, 2] - tied[:, 1]).max(initial=WINDOW))
    longest = 2 * int(problem.index.table.counts.max(initial=1))
    rows = trains * longest + 1
    return Scratch(
        dice=np.zeros(8, np.uint64),
        row=np.zeros((2, data.CELLS + 1)),
        table=np.zeros((rows, data.CELLS + 1)),
        frames=np.zeros((rows, 8), np.int64),
        changes=np.zeros((rows, 3), np.int64),
        piece_of=np.zeros(problem.events + 2, np.int32),
        joints=np.zeros((8 * rows, 3), np.int64),
        joint_prices=np.zeros((8 * rows, 2)),
        cuts=np.zeros((data.MAX_CUTS, 3), np.int64),
        touched=np.zeros(len(problem.score.feeders), np.int32),
        seen=np.zeros(len(problem.score.feeders), bool),
        swarm=np.zeros((particles, 3, data.MAX_CUTS + trains)),
        fitness=np.zeros(particles),
    )


class Crew(ThreadPoolExecutor):
    def __init__(self, problem: Problem, stream: int = 0) -> None:
        """Crews with one seed and different `stream`s draw different random numbers."""
        params, threads = problem.params, problem.params.thread_count
        super().__init__(threads, "metrosync-search")
        self._problem = problem
        self._dice = np.random.default_rng([params.seed, stream])
        self.trains, self.chunks = _chunks(problem)
        self._scratches = [_scratch(problem, self.chunks, params.swarm) for _ in range(threads)]

    def run(self, state: State, effort: Effort, rounds: Rounds, stop: Callable[[], bool]) -> None:
        """Do the `rounds`, interleaved, or fewer if told to `stop`."""
        rows, turns = [], []
        for way, per_service in rounds.items():
            counts = (per_service[self.chunks[:, 0]] + self._dice.random(len(self.chunks))).astype(np.int64)
            chunk = np.repeat(np.arange(len(counts)), counts)
            rows.append(np.stack((chunk, np.full_like(chunk, way)), axis=1))
            turns.append((ranges(0 * counts, counts) + self._dice.random(len(chunk))) / counts[chunk])
        listed = np.concatenate(rows)[np.argsort(np.concatenate(turns))]
        done, control = np.zeros(len(listed) + 1, np.int64), np.zeros(16, np.int64)
        batch = jobs.Batch(
            self.trains, self.chunks, self._problem.related, listed, done, control, int(self._dice.integers(1 << 62))
        )
        jobs.spread_out(batch)
        running = [self.submit(self._work, state, scratch, effort, batch) for scratch in self._scratches]
        try:
            while wait(running, _POLL).not_done and not stop():
                pass
        finally:
            control[jobs.CANCELLED] = 1
            for future in running:
                future.result()

    def _work(self, state: State, scratch: Scratch, effort: Effort, batch: jobs.Batch) -> None:
        limits, score, job = self._problem.limits, self._problem.score, jobs.FINISHED
        while (job := jobs.run_jobs(limits, score, state, scratch, effort, batch, job)) != jobs.FINISHED:
            time.sleep(0.0001)  # the thread it waits for has lost its core; let it have this one
