"""Runs a batch of jobs on one timetable, from any number of threads, with the result that one thread would get.

A job moves some trains of one service. Threads take jobs in order, and a job waits for the earlier ones that could
affect it: those of its own service, and those of related services at about the same time of day.
"""

from typing import NamedTuple

import numpy as np

from core.compiled import Array, inline, kernel, routine
from core.measures.kernels.dice import below, uniform
from core.search.kernels import data
from core.search.kernels.anneal import resample
from core.search.kernels.atomics import increment, load
from core.search.kernels.data import MAX_CUTS, Effort, Limits, Score, Scratch, State
from core.search.kernels.landscape import adopt, survey
from core.search.kernels.populations import BEST, WALK, search

ANNEAL = 3  # beside the ways to search a landscape
NEXT, CANCELLED = 0, 8  # the cells of `Batch.control`, a cache line apart
FINISHED = -1
_PATIENCE = 400_000  # looks at another thread's job before this thread goes back to Python to sleep
_LOOK_AHEAD = 24


class Batch(NamedTuple):
    trains: Array  # the movable ones, by service and time
    # Rows of (service, first and end place in `trains`, the service's own first and end, earliest and latest time).
    chunks: Array
    related: Array  # per pair of services
    jobs: Array  # rows of (chunk, way)
    done: Array
    control: Array
    seed: int


@inline
def _interfere(batch: Batch, job: int, other_job: int) -> bool:
    one, other = batch.chunks[batch.jobs[job, 0]], batch.chunks[batch.jobs[other_job, 0]]
    return one[0] == other[0] or (batch.related[one[0], other[0]] and one[5] <= other[6] and other[5] <= one[6])


@kernel
def spread_out(batch: Batch) -> None:
    """Reorder the jobs a little, so that few have to wait for the two before them."""
    jobs = batch.jobs
    for job in range(2, len(jobs)):
        best, least = job, 4
        for option in range(job, min(len(jobs), job + _LOOK_AHEAD)):
            waits = 2 * _interfere(batch, option, job - 1) + _interfere(batch, option, job - 2)
            if waits < least:
                best, least = option, waits
            if not waits:
                break
        for column in range(2):
            jobs[job, column], jobs[best, column] = jobs[best, column], jobs[job, column]


@inline
def _window(batch: Batch, chunk: Array, work: Scratch, effort: Effort, tied: bool) -> tuple[int, int, int]:
    """A random run of trains around the chunk, and how many running and dwell times they may change."""
    if tied and below(work.dice, 2):  # one profile can change only for the whole service at once
        return chunk[3], chunk[4], 1 + below(work.dice, MAX_CUTS)
    length = int(2 * (min(effort.window, chunk[4] - chunk[3] + 1) / 2) ** uniform(work.dice))
    first = chunk[1] + below(work.dice, chunk[2] - chunk[1]) - below(work.dice, length)
    return max(first, chunk[3]), min(first + length, chunk[4]), 0 if tied else below(work.dice, 2)


@routine
def _run_job(limits: Limits, score: Score, state: State, work: Scratch, effort: Effort, batch: Batch, job: int) -> None:
    chunk, way = batch.chunks[batch.jobs[job, 0]], batch.jobs[job, 1]
    service = chunk[0]
    step, tied = int(state.services[service, data.STEP]), state.services[service, data.TIED] > 0
    grid = step * max(1, effort.grid // step)
    work.dice[0] = np.uint64(batch.seed) + np.uint64(job) * np.uint64(0xD1B54A32D192ED03)
    if way == ANNEAL:
        backwards = below(work.dice, 2)
        for number in range(chunk[2] - chunk[1]):
            place = chunk[2] - 1 - number if backwards else chunk[1] + number
            resample(limits, score, state, work, effort, service, batch.trains[place : place + 1], grid)
        if not tied:
            return
        way = WALK  # no train of such a service can change its profile alone
    first, end, cuts = _window(batch, chunk, work, effort, tied)
    trains = batch.trains[first:end]
    size = survey(limits, score, state, work, effort, service, trains, cuts, grid)
    best = search(score, state, work, effort, way, service, len(trains), size, grid)
    adopt(limits, score, state, work, service, trains, size[0], grid, work.swarm[best, BEST])


@kernel
def run_jobs(limits: Limits, score: Score, state: State, work: Scratch, effort: Effort, batch: Batch, job: int) -> int:
    """Take jobs until none is left, and return FINISHED; or return the job that is kept waiting, to be passed again."""
    oldest = 0  # all jobs before it are done
    if job == FINISHED:
        job = increment(batch.control, NEXT)
    while job < len(batch.jobs) and not load(batch.control, CANCELLED):
        while load(batch.done, oldest):
            oldest += 1
        for earlier in range(oldest, job):
            if _interfere(batch, earlier, job):
                looks = 0
                while not load(batch.done, earlier):
                    looks += 1
                    if looks > _PATIENCE:
                        return job
        _run_job(limits, score, state, work, effort, batch, job)
        increment(batch.done, job)
        job = increment(batch.control, NEXT)
    return FINISHED
