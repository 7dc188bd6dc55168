"""This makes the room that a thread needs for moves on a problem."""

import numpy as np

from core.arrays import records
from core.search import tuning
from core.search.kernels import data
from core.search.kernels.data import Scratch
from core.search.problem.flattened import Problem


def most_trains(problem: Problem) -> int:
    """Return the most trains that one move can take."""
    index = problem.index
    per_service = np.bincount(
        index.train_service[problem.movable], minlength=index.network.service_count
    )
    return int((per_service * index.rule("one_profile")).max(initial=tuning.LONGEST_RUN))


def new_scratch(problem: Problem) -> Scratch:
    """Return one thread's working memory."""
    events = int(problem.index.table.event_counts.max(initial=2))
    rows = most_trains(problem) * events + 1
    return Scratch(
        stream=np.zeros(8, np.uint64),  # a cache line to itself
        edges=np.zeros((2, data.CELLS + 1)),
        curves=np.zeros((rows, data.CELLS + 1)),
        weights=np.zeros((events, data.CELLS + 1)),
        frames=records(data.FRAME, events),
        keys=records(data.KEY, events),
        changes=records(data.CHANGE, rows),
        saved=records(data.SUMS, len(problem.index.periods) + 2),
    )
