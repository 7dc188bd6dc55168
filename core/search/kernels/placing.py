"""This moves a whole timetable towards a particle of the paper's method, within the rules."""

import math

from core.compiled import Array, inline, kernel
from core.search.kernels.commit import KEPT, commit
from core.search.kernels.data import Limits, Score, Scratch, State
from core.search.kernels.frames import frame_run, list_moves

# A shared profile's change is halved until the rules take it; a quarter is the least that is worth
# a try.
_TRIES = 3


@inline
def _list_profile(
    limits: Limits,
    times: Array,
    trains: Array,
    profile: Array,
    share: float,
    step: int,
    changes: Array,
) -> int:
    """Write the changes that go a `share` of the way to a `profile`, and return their number."""
    count = 0
    for number in range(len(trains)):
        train = limits.trains[trains[number]]
        moved = 0
        for event in range(train.first + 1, train.end):
            own = limits.events[event]
            if own.slot >= 0:
                at_start = own.start - limits.events[event - 1].start
                changed = times[event] - times[event - 1] - at_start
                wanted = share * (profile[own.slot] - changed)
                moved += step * math.floor(wanted / step + 0.5)
            if moved:
                changes[count].event = event
                changes[count].new = times[event] + moved
                count += 1
    return count


@inline
def _aim_train(
    limits: Limits, times: Array, frames: Array, first: int, shift: float, profile: Array, step: int
) -> None:
    """Give each event in turn the legal move nearest to the wanted departure and profile."""
    for position in range(len(frames)):
        own = limits.events[first + position]
        frame = frames[position]
        low = frames[position].low
        high = frames[position].high
        wanted = shift
        if position:
            earlier = frames[position - 1].move
            low = max(low, earlier + frame.less)
            high = min(high, earlier + frame.more)
            previous = first + position - 1
            wanted = times[previous] + earlier * step - limits.events[previous].start
            wanted += profile[own.slot] if own.slot >= 0 else 0.0
        seconds = own.start + wanted - times[first + position]
        nearest = math.floor(seconds / step + 0.5)
        frame.move = min(max(nearest, low), high)


@kernel
def place_particle(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    trains: Array,
    service_start: Array,
    shifts: Array,
    profile: Array,
    backwards: bool,
) -> None:
    """Set the trains' times from a particle.

    `shifts` are those of the `trains`' departures, and `profile` the change per slot, both from the
    start.
    """
    for service in range(len(state.services)):
        sums = state.services[service]
        first = service_start[service]
        end = service_start[service + 1]
        own = trains[first:end]
        for attempt in range(_TRIES if sums.one_profile else 0):
            share = 0.5**attempt
            changes = _list_profile(
                limits, state.times, own, profile, share, sums.step, work.changes
            )
            if commit(limits, score, state, work, service, own, changes) == KEPT:
                break
        for number in range(end - first):
            position = end - 1 - number if backwards else first + number
            train = limits.trains[trains[position]]
            frames = work.frames[: train.end - train.first]
            frame_run(limits, state.times, frames, train.first, sums.step, sums.one_profile)
            _aim_train(
                limits, state.times, frames, train.first, shifts[position], profile, sums.step
            )
            changes = list_moves(state.times, frames, train.first, sums.step, work.changes)
            commit(limits, score, state, work, service, trains[position : position + 1], changes)
