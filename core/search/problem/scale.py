"""This measures a problem's moves and their worth, which set the grid and the temperatures."""

from typing import NamedTuple

import numpy as np

from core.arrays import records
from core.search.kernels import data
from core.search.kernels.probe import ROUGHNESS, roughness
from core.search.problem.flattened import Problem
from core.search.problem.working_memory import new_scratch

_SAMPLE = 400  # trains
_GRIDS = (1, 2, 3, 5, 10, 15, 30)  # each divides a minute, as published times do
_RESOLUTION = 12  # the grid steps that the wait window and the shift must each have


class Scale(NamedTuple):
    """These are the units in which the tuning values are given."""

    grid: int  # seconds
    train: float  # by how much the objective varies as one train is shifted
    connection: float  # the same for one connection


def measure_scale(problem: Problem) -> Scale:
    """Return the typical size of a move's gain, from a sample of trains shifted alone."""
    index = problem.index
    score = problem.score
    trains = np.flatnonzero(problem.movable)
    rules = [index.rules[line] for line in np.unique(index.train_line[trains]).tolist()]
    shift = max((rule.shift for rule in rules), default=0)
    # The coarsest grid that still uses the slack in full and resolves the wait window.
    slacks = [rule.run_slack for rule in rules] + [rule.dwell_slack for rule in rules]
    slack = min(filter(None, slacks), default=shift)
    finest = max(1, min(slack, max(score.width, data.REACH) // _RESOLUTION, shift // _RESOLUTION))
    grid = max(size for size in _GRIDS if size <= finest)
    # A strided array would compile a second kernel.
    trains = trains[:: max(1, len(trains) // _SAMPLE)].copy()
    found = records(ROUGHNESS, len(trains))
    whole_shift_grid = max(1, shift // data.REACH)
    scratch = new_scratch(problem)
    roughness(problem.limits, score, problem.times, trains, whole_shift_grid, scratch, found)
    if not found["whole"].any() or not found["events"].any():
        return Scale(grid, 1.0, 1.0)
    train = np.sqrt(found["whole"].sum() / np.count_nonzero(found["whole"]))
    connection = np.sqrt(found["events"].sum() / found["connections"].sum())
    return Scale(grid, float(train), float(connection))
