"""This kernel passes one day's small delays along trains, headways and turnarounds."""

import math

import numpy as np

from core.arrays import record
from core.compiled import Array, kernel
from core.measures.kernels.randomness import seed_stream, uniform

# An event that may be delayed. `quickest` is the least seconds since its train's previous event,
# or NO_PREVIOUS. `key` decides its luck. The holds on it end before the row `holds_end`.
STEP = record(key=np.int64, event=np.int32, planned=np.int32, quickest=np.int32, holds_end=np.int32)
NO_PREVIOUS = -1
# An event waits until `least` seconds after the `other` one.
HOLD = record(other=np.int32, least=np.int32)


@kernel
def propagate(
    steps: Array, holds: Array, seed: int, chance: float, mean: float, stream: Array, actual: Array
) -> None:
    """Fill in the `actual` times of the `steps`, which are rows of STEP in planned order.

    The `holds` are in the same order, so that both are read straight through. A departure is
    delayed with this `chance`, by `mean` seconds on average. That depends on its key alone, so two
    timetables meet the same luck.
    """
    holds_start = 0
    for number in range(len(steps)):
        step = steps[number]
        time = step.planned
        if step.quickest >= 0:
            time = max(time, actual[step.event - 1] + step.quickest)
        is_departure = step.event & 1
        if is_departure:
            seed_stream(stream, seed, step.key)
            luck = uniform(stream)
            if luck < chance:
                delay = -mean * math.log(1 - luck / chance)  # exponentially distributed
                time += int(0.5 + delay)
        for row in range(holds_start, step.holds_end):
            time = max(time, actual[holds[row].other] + holds[row].least)
        holds_start = step.holds_end
        actual[step.event] = time
