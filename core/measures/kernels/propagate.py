"""One day's worth of small delays, passed along trains, headways and turnarounds."""

import math

from core.compiled import Array, kernel
from core.measures.kernels.randomness import seed_stream, uniform


@kernel
def propagate(
    events: Array,
    planned: Array,
    quickest: Array,
    keys: Array,
    after_start: Array,
    after: Array,
    seed: int,
    chance: float,
    mean: float,
    stream: Array,
    actual: Array,
) -> None:
    """Fill `actual` for the `events`, given in planned order.

    `quickest` is the least time since the train's previous event, and `after` has rows of (other
    event, least gap). A departure's own delay depends on its key alone, so two timetables meet the
    same luck.
    """
    for number in range(len(events)):
        event = events[number]
        time = planned[event]
        if quickest[event] >= 0:
            time = max(time, actual[event - 1] + quickest[event])
        if event & 1:
            seed_stream(stream, seed, keys[number])
            luck = uniform(stream)
            if luck < chance:
                delay = -mean * math.log(1 - luck / chance)  # exponentially distributed
                time += int(0.5 + delay)
        for row in range(after_start[event], after_start[event + 1]):
            time = max(time, actual[after[row, 0]] + after[row, 1])
        actual[event] = time
