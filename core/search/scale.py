"""The size of a problem's moves and of their worth, from which the annealing takes its grid and temperatures."""

from typing import NamedTuple

import numpy as np

from core.search.kernels import data
from core.search.kernels.probe import roughness
from core.search.problem import Problem

_SAMPLE = 400  # trains


class Scale(NamedTuple):
    grid: int  # seconds
    train: float  # by how much the objective varies as one train is shifted
    connection: float  # the same for one connection


def measure_scale(problem: Problem) -> Scale:
    index, score = problem.index, problem.score
    trains = np.flatnonzero(problem.movable)
    rules = [index.rules[line] for line in np.unique(index.train_service[trains] // 2).tolist()]
    shift = max((rule.shift for rule in rules), default=0)
    # The coarsest grid that still uses the slack in full and resolves the wait window.
    slack = min((s for rule in rules for s in (rule.run_slack, rule.dwell_slack) if s), default=shift)
    finest = max(1, min(slack, max(score.width, data.REACH) // 12, shift // 12))
    grid = max(size for size in (1, 2, 3, 5, 10, 15, 30) if size <= finest)

    trains = trains[:: max(1, len(trains) // _SAMPLE)].copy()  # a strided array would compile a second kernel
    variances = np.zeros((len(trains), 3))
    roughness(
        problem.limits,
        score,
        problem.times,
        trains,
        max(1, shift // data.REACH),
        np.zeros((3, data.CELLS + 1)),
        variances,
    )
    whole, single, connections = variances.sum(axis=0)
    if not whole or not single:
        return Scale(grid, 1.0, 1.0)
    return Scale(grid, float(np.sqrt(whole / np.count_nonzero(variances[:, 0]))), float(np.sqrt(single / connections)))
