"""Three ways to search a landscape: a particle swarm, a genetic algorithm and a Metropolis walk.

In each, member 0 starts as the trains stand.
"""

import math

from core.compiled import Array, inline, routine
from core.measures.kernels.dice import below, signed, uniform
from core.search.kernels.data import MAX_CUTS, REACH, Effort, Score, Scratch, State
from core.search.kernels.landscape import INFEASIBLE, fitness

SWARM, GENETIC, WALK = 0, 1, 2
POSITION, VELOCITY, BEST = 0, 1, 2
_WALK = 40  # steps


@inline
def _copy(into: Array, source: Array, size: int) -> None:
    for dimension in range(size):
        into[dimension] = source[dimension]


@inline
def _scatter(work: Scratch, member: Array, size: int) -> None:
    """A random start in which about two headways change, so that whole stretches of trains move as one."""
    reach = REACH ** uniform(work.dice)
    for dimension in range(size):
        span = reach if dimension <= MAX_CUTS or uniform(work.dice) * (size - MAX_CUTS) < 2 else 0.0
        member[POSITION, dimension] = span * signed(work.dice)
        member[VELOCITY, dimension] = span * signed(work.dice) / 4


@inline
def _fly(work: Scratch, effort: Effort, member: Array, leader: Array, size: int) -> None:
    """The paper's section 4.1, step 4."""
    pull = effort.cognitive + effort.social
    constriction = 2 / abs(2 - pull - math.sqrt(pull * pull - 4 * pull)) if pull > 4 else 1.0
    for dimension in range(size):
        here = member[POSITION, dimension]
        speed = member[VELOCITY, dimension]
        speed += effort.cognitive * uniform(work.dice) * (member[BEST, dimension] - here)
        speed += effort.social * uniform(work.dice) * (leader[dimension] - here)
        # With the paper's c1 = c2 = 2 nothing is constricted, so the speed needs a clamp.
        member[VELOCITY, dimension] = min(max(constriction * speed, -REACH / 8), REACH / 8)
        member[POSITION, dimension] = here + member[VELOCITY, dimension]


@inline
def _mutate(work: Scratch, position: Array, size: int) -> None:
    """Change one time, move one train between its neighbours, or move a stretch of trains."""
    dimension = below(work.dice, size)
    change = math.copysign(REACH ** uniform(work.dice), signed(work.dice))
    position[dimension] += change
    stop = dimension + 1 + below(work.dice, 2) * below(work.dice, size)
    if dimension >= MAX_CUTS and stop < size:
        position[stop] -= change
    elif dimension < MAX_CUTS and uniform(work.dice) < 0.5:
        position[MAX_CUTS] -= math.copysign(min(abs(change), 5 * uniform(work.dice)), change)


@inline
def _tournament(work: Scratch, members: int) -> int:
    one, other = below(work.dice, members), below(work.dice, members)
    return one if work.fitness[one] >= work.fitness[other] else other


@inline
def _breed(work: Scratch, child: Array, members: int, size: int) -> None:
    mother, father, cut = _tournament(work, members), _tournament(work, members), below(work.dice, size)
    for dimension in range(size):
        child[dimension] = work.swarm[mother if dimension < cut else father, BEST, dimension]
    _mutate(work, child, size)


@routine
def search(
    score: Score,
    state: State,
    work: Scratch,
    effort: Effort,
    way: int,
    service: int,
    trains: int,
    size: tuple[int, int],
    grid: int,
) -> int:
    """Returns the member whose own best is to be adopted."""
    dimensions, members, leader = MAX_CUTS + trains, 1 if way == WALK else effort.particles, 0
    for dimension in range(dimensions):
        work.swarm[0, POSITION, dimension] = work.swarm[0, VELOCITY, dimension] = 0.0
    for turn in range(_WALK if way == WALK else members * (effort.generations + 1)):
        number = turn % members
        member = work.swarm[number]
        if turn < members:
            if turn:
                _scatter(work, member, dimensions)
        elif way == SWARM:
            _fly(work, effort, member, work.swarm[leader, BEST], dimensions)
        elif way == GENETIC:
            _breed(work, member[POSITION], members, dimensions)
        else:
            _copy(member[POSITION], member[BEST], dimensions)
            _mutate(work, member[POSITION], dimensions)
        value = fitness(score, state, work, effort, service, size, grid, member[POSITION])
        slack = -effort.temperature * math.log(1 - uniform(work.dice)) if way == WALK else 0.0
        if turn < members or (value > INFEASIBLE and value + slack >= work.fitness[number]):
            work.fitness[number] = value
            _copy(member[BEST], member[POSITION], dimensions)
            if value > work.fitness[leader]:
                leader = number
    return leader
