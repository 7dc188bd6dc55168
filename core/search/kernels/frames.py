"""This finds how far each event of one train can move while all other trains stand still."""

from core.compiled import Array, inline
from core.search.kernels.curves import steps_within
from core.search.kernels.data import REACH, Limits


@inline
def frame_run(
    limits: Limits, times: Array, frames: Array, first: int, grid: int, rigid: bool
) -> None:
    """Fill a frame per event, from `first` on. Every move within a frame is part of some legal run.

    A `rigid` train keeps its running and dwell times.
    """
    count = len(frames)
    per_second = 1 / grid
    for position in range(count):
        event = first + position
        frame = frames[position]
        own = limits.events[event]
        time = times[event]
        earliest = own.earliest
        latest = own.latest
        for row in range(own.first_gap, own.end_gap):
            gap = limits.gaps[row]
            if not first <= gap.other < first + count:
                earliest = max(earliest, times[gap.other] + gap.low)
                latest = min(latest, times[gap.other] + gap.high)
        low = -min(REACH, steps_within(time - earliest, per_second))
        high = min(REACH, steps_within(latest - time, per_second))
        less = 0
        more = 0
        if position:
            if not rigid:
                step = time - times[event - 1]
                less = -min(2 * REACH, steps_within(step - own.step_low, per_second))
                more = min(2 * REACH, steps_within(own.step_high - step, per_second))
            low = max(low, frames[position - 1].low + less)
            high = min(high, frames[position - 1].high + more)
        frame.low = low
        frame.high = high
        frame.less = less
        frame.more = more
    for position in range(count - 1, 0, -1):
        frame = frames[position]
        earlier = frames[position - 1]
        earlier.low = max(earlier.low, frame.low - frame.more)
        earlier.high = min(earlier.high, frame.high - frame.less)


@inline
def list_moves(times: Array, frames: Array, first: int, grid: int, changes: Array) -> int:
    """Write the frames' moves as changes, and return how many there are."""
    count = 0
    for position in range(len(frames)):
        if frames[position].move:
            changes[count].event = first + position
            changes[count].new = times[first + position] + frames[position].move * grid
            count += 1
    return count
