"""This shares a batch of jobs among any number of threads, with the result that one would get.

A job moves some trains of one service. Threads take jobs in order, and a job waits for the earlier
ones that could affect it: those of its own service, and those of related services at about the same
time of day.
"""

from typing import NamedTuple

from numpy import int64

from core.arrays import record
from core.compiled import Array, inline, kernel, routine
from core.measures.kernels.randomness import below, seed_stream
from core.search.kernels.anneal import redraw_train
from core.search.kernels.atomics import increment, load
from core.search.kernels.data import Effort, Limits, Score, Scratch, State
from core.search.kernels.tuning import LOOK_AHEAD, PATIENCE

# These are the cells of `Batch.control`, a cache line apart.
NEXT = 0
CANCELLED = 8
FINISHED = -1

# Neighbouring trains of one service, as positions in `Batch.trains`; the same for the whole
# service; and the times of day between which a job on them may read or write. Two threads never
# meet on one time as long as those are right.
CHUNK = record(
    service=int64,
    first=int64,
    end=int64,
    service_first=int64,
    service_end=int64,
    earliest=int64,
    latest=int64,
)


class Batch(NamedTuple):
    """This is a list of jobs, with how far the threads have got with it."""

    trains: Array  # the movable ones, by service and time
    chunks: Array  # CHUNK
    related: Array  # per pair of services, whether one's moves read the other's times
    jobs: Array  # each a chunk's number
    done: Array
    control: Array
    seed: int


@inline
def _interfere(chunks: Array, related: Array, one_number: int, other_number: int) -> bool:
    one = chunks[one_number]
    other = chunks[other_number]
    meet = one.earliest <= other.latest and other.earliest <= one.latest
    return one.service == other.service or (related[one.service, other.service] and meet)


@kernel
def spread_out(batch: Batch) -> None:
    """Reorder the jobs a little, so that few have to wait for the two before them."""
    jobs = batch.jobs
    chunks = batch.chunks
    related = batch.related
    for job in range(2, len(jobs)):
        best = job
        least = 4
        for option in range(job, min(len(jobs), job + LOOK_AHEAD)):
            waits = 2 * _interfere(chunks, related, jobs[option], jobs[job - 1])
            waits += _interfere(chunks, related, jobs[option], jobs[job - 2])
            if waits < least:
                best = option
                least = waits
            if not waits:
                break
        jobs[job], jobs[best] = jobs[best], jobs[job]


@routine
def wait_for_turn(batch: Batch, job: int, oldest: int) -> int:
    """Wait for the earlier jobs that `job` depends on.

    All before `oldest` are done; returns the new such, or -1 if the wait is too long.
    """
    while load(batch.done, oldest):
        oldest += 1
    for earlier in range(oldest, job):
        if _interfere(batch.chunks, batch.related, batch.jobs[earlier], batch.jobs[job]):
            looks = 0
            while not load(batch.done, earlier):
                looks += 1
                if looks > PATIENCE:
                    return -1
    return oldest


@inline
def grid_for(service: Array, effort: Effort) -> int:
    """Return the batch's grid, as a multiple of the service's time step."""
    return service.step * max(1, effort.grid // service.step)


@kernel
def run_annealing_jobs(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    effort: Effort,
    batch: Batch,
    job: int,
) -> int:
    """Take jobs until none is left, and return FINISHED.

    A job that is kept waiting is returned instead, to be passed in again.
    """
    oldest = 0
    job = increment(batch.control, NEXT) if job == FINISHED else job
    while job < len(batch.jobs) and not load(batch.control, CANCELLED):
        oldest = wait_for_turn(batch, job, oldest)
        if oldest < 0:
            return job
        chunk = batch.chunks[batch.jobs[job]]
        seed_stream(work.stream, batch.seed, job)
        grid = grid_for(state.services[chunk.service], effort)
        backwards = below(work.stream, 2)
        for number in range(chunk.end - chunk.first):
            position = chunk.end - 1 - number if backwards else chunk.first + number
            train = batch.trains[position : position + 1]
            redraw_train(limits, score, state, work, effort, chunk.service, train, grid)
        increment(batch.done, job)
        job = increment(batch.control, NEXT)
    return FINISHED
