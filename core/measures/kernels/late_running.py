"""This kernel makes every train of one day as late as its luck has it."""

import numpy as np

from core.compiled import Array, kernel

# The lateness is tabulated for standard normal draws from -LUCK_REACH to +LUCK_REACH. Fewer than
# one draw in 15,000 lies further out.
LUCK_REACH = 4


@kernel
def run_late(
    planned: Array,
    start: Array,
    luck: Array,
    weights: Array,
    lateness: Array,
    latest: int,
    actual: Array,
) -> None:
    """Fill in the `actual` time of every event, in seconds from 0 to `latest`.

    `start` has each train's first call. `luck` has two standard normal draws per train, and
    `weights` tells per call how much each of the two counts there. `lateness` has whole seconds,
    for evenly spaced draws. No event comes before an earlier one of its train.
    """
    last_row = len(lateness) - 1
    rows_per_unit = last_row / (2 * LUCK_REACH)
    for train in range(len(luck)):
        previous = 0
        for call in range(start[train], start[train + 1]):
            mixed = luck[train, 0] * weights[call, 0] + luck[train, 1] * weights[call, 1]
            row = int(np.rint((mixed + LUCK_REACH) * rows_per_unit))
            late = lateness[min(max(row, 0), last_row)]
            for event in range(2 * call, 2 * call + 2):
                previous = max(previous, min(planned[event] + late, latest))
                actual[event] = previous
