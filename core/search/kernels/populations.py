"""This searches a subproblem by a particle swarm, a genetic algorithm or a Metropolis walk.

In each, member 0 starts as the trains stand. They differ only in how a member proposes its next
position.
"""

import math
from typing import NamedTuple

from core.compiled import Array, inline, kernel
from core.measures.kernels.randomness import below, seed_stream, signed, uniform
from core.search.kernels.atomics import increment, load
from core.search.kernels.commit import commit
from core.search.kernels.data import NONE, REACH, Effort, Limits, Score, Scratch, State
from core.search.kernels.jobs import CANCELLED, FINISHED, NEXT, Batch, grid_for, wait_for_turn
from core.search.kernels.positions import INFEASIBLE, decode, fitness, list_changes
from core.search.kernels.subproblem import Subproblem, survey
from core.search.kernels.tuning import (
    EVENED_PARTICLES,
    MAX_CUTS,
    SCATTERED_HEADWAYS,
    TOP_SPEED,
    WALK_STEPS,
)

SWARM, GENETIC, WALK = range(3)


class Population(NamedTuple):
    """This is one thread's population: how it searches, and a row per member."""

    method: int
    generations: int
    longest_run: int  # the most trains that move together, unless they share a profile
    cognitive: float
    social: float
    constriction: float
    positions: Array
    velocities: Array
    bests: Array  # each member's own best position
    best_values: Array


@inline
def _copy(into: Array, source: Array) -> None:
    for dimension in range(len(into)):
        into[dimension] = source[dimension]


@inline
def _scatter(stream: Array, position: Array, velocity: Array) -> None:
    """Give a member a random position and velocity, which are more often small than large."""
    reach = REACH ** uniform(stream)
    trains = len(position) - MAX_CUTS
    for dimension in range(len(position)):
        is_scattered = dimension <= MAX_CUTS or uniform(stream) * trains < SCATTERED_HEADWAYS
        span = reach if is_scattered else 0.0
        position[dimension] = span * signed(stream)
        velocity[dimension] = span * signed(stream) / 4


@inline
def _even_out(times: Array, pieces: Array, grid: int, share: float, position: Array) -> None:
    """Move the trains a `share` of the way to even headways at the reference station."""
    first = NONE
    last = NONE
    gaps = -1
    for number in range(1, len(pieces)):
        if pieces[number].reference != NONE:
            last = pieces[number].reference
            gaps += 1
            first = last if first == NONE else first
    for dimension in range(len(position)):
        position[dimension] = 0.0
    dimension = MAX_CUTS - 1
    passed = 0
    previous = 0
    for number in range(1, len(pieces) if gaps > 1 else 0):
        dimension += pieces[number].cut < 0
        event = pieces[number].reference
        if event != NONE:
            even = times[first] + (times[last] - times[first]) * passed / gaps
            seconds = share * (even - times[event])
            move = math.floor(seconds / grid + 0.5)
            position[dimension] = move - previous
            previous = move
            passed += 1


@inline
def _fly(stream: Array, group: Population, member: int, leader: int, position: Array) -> None:
    """Give a particle its next velocity and position, as in the paper's section 4.1, step 4."""
    for dimension in range(len(position)):
        here = position[dimension]
        speed = group.velocities[member, dimension]
        speed += group.cognitive * uniform(stream) * (group.bests[member, dimension] - here)
        speed += group.social * uniform(stream) * (group.bests[leader, dimension] - here)
        speed = min(max(group.constriction * speed, -REACH * TOP_SPEED), REACH * TOP_SPEED)
        group.velocities[member, dimension] = speed
        position[dimension] = here + speed


@inline
def _mutate(stream: Array, position: Array) -> None:
    """Change one time, move one train between its neighbours, or move a stretch of trains."""
    size = len(position)
    dimension = below(stream, size)
    change = math.copysign(REACH ** uniform(stream), signed(stream))
    position[dimension] += change
    stop = dimension + 1 + below(stream, 2) * below(stream, size)
    if dimension >= MAX_CUTS and stop < size:
        position[stop] -= change
    elif dimension < MAX_CUTS and below(stream, 2):
        # The part before the cut gives way by a few steps.
        position[MAX_CUTS] -= math.copysign(min(abs(change), 5 * uniform(stream)), change)


@inline
def _tournament(stream: Array, values: Array) -> int:
    """Return the better of two members that are drawn by chance."""
    one = below(stream, len(values))
    other = below(stream, len(values))
    return one if values[one] >= values[other] else other


@inline
def _cross(stream: Array, group: Population, child: Array) -> None:
    mother = _tournament(stream, group.best_values)
    father = _tournament(stream, group.best_values)
    cut = below(stream, len(child))
    for dimension in range(len(child)):
        child[dimension] = group.bests[mother if dimension < cut else father, dimension]


@inline
def _search(
    score: Score,
    state: State,
    work: Scratch,
    sub: Subproblem,
    group: Population,
    temperature: float,
    trend: bool,
    trains: int,
) -> int:
    """Run a population, and return the member whose own best is to be adopted.

    The three methods differ only in how a member gets its next position, so they share this one
    loop.
    """
    stream = work.stream
    size = sub.size[0]
    walks = group.method == WALK
    members = 1 if walks else len(group.best_values)
    leader = 0
    for turn in range(WALK_STEPS if walks else members * (group.generations + 1)):
        member = turn % members
        position = group.positions[member, : MAX_CUTS + trains]
        velocity = group.velocities[member]
        if turn == 0:
            for dimension in range(len(position)):
                position[dimension] = 0.0
                velocity[dimension] = 0.0
        elif turn < members:
            _scatter(stream, position, velocity)
            if trend and turn <= EVENED_PARTICLES:
                _even_out(state.times, sub.pieces[: size.pieces], size.grid, 1 / turn, position)
        elif group.method == SWARM:
            _fly(stream, group, member, leader, position)
        else:
            if walks:
                _copy(position, group.bests[member])
            else:
                _cross(stream, group, position)
            _mutate(stream, position)
        value = fitness(score, state, work.curves, sub, trend, position)
        tolerance = 0.0
        if walks:  # Metropolis's rule
            tolerance = -temperature * math.log(1 - uniform(stream))
        is_accepted = value > INFEASIBLE and value + tolerance >= group.best_values[member]
        if turn < members or is_accepted:
            group.best_values[member] = value
            _copy(group.bests[member, : len(position)], position)
            leader = member if value > group.best_values[leader] else leader
    return leader


@inline
def _choose_run(
    stream: Array, chunk: Array, longest: int, one_profile: bool
) -> tuple[int, int, int]:
    """Return a random run of trains around the chunk, and how many steps they may change.

    The run is given as its first train and its end. A step is a running time or a dwell.
    """
    # One profile can change only for the whole service at once.
    if one_profile and below(stream, 2):
        return chunk.service_first, chunk.service_end, 1 + below(stream, MAX_CUTS)
    beyond = min(longest, chunk.service_end - chunk.service_first + 1)
    length = int(2 * (beyond / 2) ** uniform(stream))  # short runs are likelier
    first = chunk.first + below(stream, chunk.end - chunk.first) - below(stream, length)
    cuts = 0 if one_profile else below(stream, 2)
    return max(first, chunk.service_first), min(first + length, chunk.service_end), cuts


@kernel
def run_population_jobs(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    effort: Effort,
    batch: Batch,
    job: int,
    sub: Subproblem,
    group: Population,
) -> int:
    """Take jobs from the shared list, as `run_annealing_jobs` does.

    In each job a population searches one run of trains, and its best is adopted.
    """
    oldest = 0
    job = increment(batch.control, NEXT) if job == FINISHED else job
    while job < len(batch.jobs) and not load(batch.control, CANCELLED):
        oldest = wait_for_turn(batch, job, oldest)
        if oldest < 0:
            return job
        chunk = batch.chunks[batch.jobs[job]]
        size = sub.size[0]
        sums = state.services[chunk.service]
        trend = False
        for reference in range(sums.first_reference, sums.end_reference):
            trend |= state.references[reference].trend != 0
        seed_stream(work.stream, batch.seed, job)
        first, end, cuts = _choose_run(work.stream, chunk, group.longest_run, sums.one_profile)
        trains = batch.trains[first:end]
        size.grid = grid_for(sums, effort)
        survey(limits, score, state, work, sub, effort, chunk.service, trains, cuts)
        leader = _search(score, state, work, sub, group, effort.temperature, trend, len(trains))
        pieces = sub.pieces[: size.pieces]
        if decode(pieces, sub.couplings, sub.cuts, group.bests[leader, : MAX_CUTS + len(trains)]):
            changes = list_changes(state.times, pieces, size.grid, work.changes)
            commit(limits, score, state, work, chunk.service, trains, changes)
        increment(batch.done, job)
        job = increment(batch.control, NEXT)
    return FINISHED
