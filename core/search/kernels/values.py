"""This is the objective, feeder by feeder: the twin of core.measures.figures.feeders."""

from numpy import uint64

from core.compiled import Array, inline, kernel
from core.search.kernels.data import FIRST, PAIRS, WAIT, Score


@inline
def first_departure(departures: Array, times: Array, position: int, time: int) -> int:
    """Return the position of the first departure from `time` on, sought from one nearby."""
    while times[departures[position]] >= time:
        position -= 1
    while times[departures[position]] < time:
        position += 1
    return position


@inline
def ready(feeders: Array, times: Array, feeder: int) -> int:
    """Return the time at which a feeder's riders can board."""
    return times[feeders[feeder].event] + feeders[feeder].walk


@inline
def first_feeder(feeders: Array, times: Array, feeder: int, time: int) -> int:
    """Return a group's first feeder that is ready from `time` on, sought from one nearby."""
    while ready(feeders, times, feeder) >= time:
        feeder -= 1
    while ready(feeders, times, feeder) < time:
        feeder += 1
    return feeder


@inline
def holding(holds: Array, feeder: Array, spare: int) -> float:
    """Return the chance that a feeder's connection holds, with `spare` seconds."""
    return holds[uint64(feeder.no_spare + min(max(spare, -feeder.blur), feeder.blur))]


@inline
def sync_chance(holds: Array, feeder: Array, width: int, spare: int, spare_before: int) -> float:
    """Return the chance that a departure is the first in the window, given the one before."""
    too_early = max(spare_before, spare - width - 1)
    return holding(holds, feeder, spare) - holding(holds, feeder, too_early)


@inline
def delay_wait(holds: Array, feeder: Array, spare: int, gap: int) -> float:
    """Return what delays add to the wait, where missing a departure costs the `gap` after it."""
    return ((spare >= 0) - holding(holds, feeder, spare)) * gap


@inline
def feeder_value(score: Score, times: Array, number: int) -> float:
    """Return one feeder's part of the objective, with its bonus."""
    feeder = score.feeders[number]
    departures = score.departures
    blur = score.feeders[number].blur
    time = times[feeder.event] + feeder.walk
    position = first_departure(departures, times, feeder.position, time)
    spare = times[departures[position]] - time
    bonus = feeder.bonus if spare <= score.width else 0.0
    value = 0.0
    if score.kind == WAIT:
        value = -min(feeder.cap, spare + score.least)
    elif score.kind == FIRST and not blur:
        value = 1.0 * (spare <= score.width)
    if blur or score.kind == PAIRS:
        position = first_departure(departures, times, position, time - blur)
        before = -2 * blur - 1
        while times[departures[position]] - time <= score.width + blur:
            spare = times[departures[position]] - time
            if score.kind == WAIT:
                to_next = min(feeder.cap, times[departures[position + 1]] - time - spare)
                value -= delay_wait(score.holds, feeder, spare, to_next)
            else:
                value += (
                    sync_chance(score.holds, feeder, score.width, spare, before) if blur else 1.0
                )
                before = spare if score.kind == FIRST else before
            position += 1
    return bonus + feeder.weight * value


@kernel
def total_value(score: Score, times: Array, feeders: Array) -> float:
    """Return the sum over some `feeders`."""
    total = 0.0
    for number in range(len(feeders)):
        total += feeder_value(score, times, feeders[number])
    return total
