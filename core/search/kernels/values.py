"""The objective, feeder by feeder: the incremental twin of core.measures.feeders."""

from core.compiled import Array, inline, kernel, routine
from core.search.kernels.data import FIRST, PAIRS, WAIT, Score, Scratch


@inline
def first_departure(score: Score, times: Array, place: int, time: int) -> int:
    """The place of the first departure at or after `time`, sought from a `place` nearby."""
    while times[score.departures[place]] >= time:
        place -= 1
    while times[score.departures[place]] < time:
        place += 1
    return place


@inline
def ready(score: Score, times: Array, feeder: int) -> int:
    return times[score.feeders[feeder, 0]] + score.feeders[feeder, 1]


@inline
def first_feeder(score: Score, times: Array, feeder: int, time: int) -> int:
    """The first feeder of a transfer direction that is ready at or after `time`, sought from a `feeder` nearby."""
    while ready(score, times, feeder) >= time:
        feeder -= 1
    while ready(score, times, feeder) < time:
        feeder += 1
    return feeder


@inline
def blur(score: Score) -> int:
    """How far delays reach; 0 where they do not count."""
    return len(score.holds) // 2


@inline
def holds(score: Score, spare: int) -> float:
    return score.holds[min(max(spare + blur(score), 0), len(score.holds) - 1)]


@inline
def chance(score: Score, spare: int, spare_before: int) -> float:
    """The chance that a departure is in the window, and is the first to be, given the one before."""
    return holds(score, spare) - holds(score, max(spare_before, spare - score.width - 1))


@inline
def feeder_value(score: Score, times: Array, feeder: int) -> float:
    time = ready(score, times, feeder)
    place = first_departure(score, times, score.feeders[feeder, 2], time)
    spare = times[score.departures[place]] - time
    weight = score.weights[feeder, 0]
    value = score.weights[feeder, 1] if spare <= score.width else 0.0
    if score.kind == WAIT:
        return value - weight * min(score.cap, spare + score.least)
    if blur(score):
        place = first_departure(score, times, place, time - blur(score))
        before = -2 * blur(score)
        while times[score.departures[place]] - time <= score.width + blur(score):
            spare = times[score.departures[place]] - time
            value += weight * chance(score, spare, before)
            if score.kind == FIRST:
                before = spare
            place += 1
    elif score.kind == PAIRS:
        while times[score.departures[place]] - time <= score.width:
            value += weight
            place += 1
    elif spare <= score.width:
        value += weight
    return value


@kernel
def total_value(score: Score, times: Array, feeders: Array) -> float:
    total = 0.0
    for number in range(len(feeders)):
        total += feeder_value(score, times, feeders[number])
    return total


@inline
def horizon(score: Score) -> int:
    """How long before a departure a feeder can be ready and still be affected by it."""
    return max(score.cap, score.width) if score.kind == WAIT else score.width + blur(score)


@routine
def touched_feeders(score: Score, times: Array, work: Scratch, changes: int, margin: int) -> int:
    """List in `work.touched` the feeders that the pending changes, give or take `margin`, can affect."""
    count = 0
    for number in range(changes):
        event, new = work.changes[number, 0], work.changes[number, 1]
        for row in range(score.feeder_start[event], score.feeder_start[event + 1]):
            first = score.feeder_rows[row]
            last = first + 1
            if event & 1:
                first = first_feeder(score, times, first, min(new, times[event]) - margin - horizon(score))
                last = first_feeder(score, times, first, max(new, times[event]) + margin + blur(score) + 1)
            for feeder in range(first, last):
                if not work.seen[feeder]:
                    work.seen[feeder] = True
                    work.touched[count] = feeder
                    count += 1
    for number in range(count):
        work.seen[work.touched[number]] = False
    return count
