"""These are the curves of `curves` for the commonest case alone.

In it each feeder counts once, and delays are not allowed for.

Most of an annealing move's time goes here, and most of that went on branches that the processor
guessed wrong. So these have as few as can be, and leave each search's end behind as the next one's
start.
"""

from core.compiled import Array, inline
from core.search.kernels.curves import LEVEL, Span, steps_within
from core.search.kernels.data import FAR, FIRST, NONE, Score
from core.search.kernels.values import first_departure, first_feeder, ready


@inline
def is_plain(score: Score) -> bool:
    """Tell whether `add_plain_syncs` gives what `add_connections` does."""
    return score.kind == FIRST and not score.blur


@inline
def _add_level(edges: Array, span: Span, start: int, end: int, level: float) -> None:
    first = min(span.cells, max(0, -steps_within(span.first - start, span.per_second)))
    beyond = max(first, min(span.cells, steps_within(end - span.first, span.per_second) + 1))
    edges[LEVEL, first] += level
    edges[LEVEL, beyond] -= level


@inline
def _add_arrival(
    score: Score, times: Array, feeder: Array, span: Span, last: int, edges: Array
) -> None:
    position = first_departure(score.departures, times, feeder.position, span.first + feeder.walk)
    if position != feeder.position:
        feeder.position = position
    missed = -FAR  # the latest arrival that caught the departure before
    while missed < last:
        latest = times[score.departures[position]] - feeder.walk
        _add_level(
            edges, span, max(missed + 1, latest - score.width), latest, feeder.weight + feeder.bonus
        )
        missed = latest
        position += 1


@inline
def _add_departure(
    score: Score, times: Array, watch: Array, span: Span, last: int, edges: Array
) -> None:
    feeders = score.feeders
    width = score.width
    before = times[score.departures[watch.position - 1]]
    after = times[score.departures[watch.position + 1]]
    number = first_feeder(feeders, times, watch.feeder, span.first - width)
    watch.feeder = number
    time = ready(feeders, times, number)
    while time <= last:
        by_earlier = (before >= time) & (before - time <= width)
        by_later = (after >= time) & (after - time <= width)
        served = by_earlier | by_later
        value = 0.0 if served else feeders[number].weight + feeders[number].bonus
        _add_level(edges, span, time, time + width, value)
        number += 1
        time = ready(feeders, times, number)


@inline
def add_plain_syncs(score: Score, times: Array, event: int, span: Span, edges: Array) -> None:
    """Add the value of all the event's connections."""
    last = span.first + (span.cells - 1) * span.grid
    for row in range(score.events[event].first_watch, score.events[event].end_watch):
        watch = score.watches[row]
        if watch.position == NONE:
            _add_arrival(score, times, score.feeders[watch.feeder], span, last, edges)
        else:
            _add_departure(score, times, watch, span, last, edges)


@inline
def sum_up_plain(
    curve: Array, edges: Array, gain: float, low: int, square: float, linear: float
) -> None:
    """Sum the curve up as `sum_up` does, less square × m² + linear × m.

    Here m is the move of each cell, from `low` on.
    """
    level = 0.0
    move = float(low)
    for cell in range(len(curve)):
        level += edges[LEVEL, cell]
        curve[cell] = gain * level - (square * move + linear) * move
        edges[LEVEL, cell] = 0.0
        move += 1
    edges[LEVEL, len(curve)] = 0.0
