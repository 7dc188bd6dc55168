"""This works out what one event is worth at each time of a grid, with all others held still.

Syncs and waits are straight between one departure and the next. So a curve is first gathered as
`edges`, the changes in its level and slope, which takes two entries per stretch however many cells
it covers.
"""

import math
from typing import NamedTuple

from core.compiled import Array, inline, routine
from core.search.kernels.data import FAR, FIRST, NONE, PAIRS, WAIT, Score
from core.search.kernels.values import (
    delay_wait,
    first_departure,
    first_feeder,
    holding,
    ready,
    sync_chance,
)

# These are the rows of `edges`.
LEVEL = 0
SLOPE = 1
_ROUNDING = 1e-7  # keeps a multiple of the grid from falling into the cell below


class Span(NamedTuple):
    """This gives the times of a curve's cells."""

    first: int
    grid: int
    cells: int
    per_second: float  # 1 / grid; dividing whole numbers would be the slowest step of a move


@inline
def steps_within(seconds: int, per_second: float) -> int:
    """Return the whole grid steps in `seconds`, rounded down."""
    return math.floor(seconds * per_second + _ROUNDING)


@inline
def _cells_between(span: Span, start: int, end: int) -> tuple[int, int]:
    first = max(0, -steps_within(span.first - start, span.per_second))
    return first, min(span.cells, steps_within(end - span.first, span.per_second) + 1)


@inline
def _add_stretch(
    edges: Array, span: Span, start: int, end: int, level: float, slope: float
) -> None:
    """Add level + slope × (time - span.first) from time `start` to `end`."""
    first, beyond = _cells_between(span, start, end)
    if first < beyond:
        edges[LEVEL, first] += level
        edges[LEVEL, beyond] -= level
        if slope:
            edges[SLOPE, first] += slope * span.grid
            edges[SLOPE, beyond] -= slope * span.grid


@inline
def _add_cell(edges: Array, cell: int, value: float) -> None:
    edges[LEVEL, cell] += value
    edges[LEVEL, cell + 1] -= value


@inline
def _add_arrival_chances(
    score: Score, times: Array, feeder: Array, position: int, missed: int, span: Span, edges: Array
) -> None:
    """Add what ordinary days make of the departure at a position, by the feeder's arrival.

    An arrival at `missed` just catches the departure before.
    """
    leaves = times[score.departures[position]]
    latest = leaves - feeder.walk
    window = 0 if score.kind == WAIT else score.width
    first, beyond = _cells_between(span, latest - window - feeder.blur - 1, latest + feeder.blur)
    for cell in range(first, beyond):
        time = span.first + cell * span.grid
        if score.kind == WAIT:
            # This is read only here. The list's closing mark has no cells, and nothing after it.
            to_next = times[score.departures[position + 1]] - leaves
            value = -delay_wait(score.holds, feeder, latest - time, min(feeder.cap, to_next))
        else:
            before = missed - time if score.kind == FIRST else -FAR
            value = sync_chance(score.holds, feeder, score.width, latest - time, before)
        _add_cell(edges, cell, feeder.weight * value)


@inline
def add_arrival(score: Score, times: Array, number: int, span: Span, edges: Array) -> None:
    """Add to the curve a feeder's value, by the time at which it arrives."""
    feeder = score.feeders[number]
    departures = score.departures
    blur = score.feeders[number].blur
    last = span.first + (span.cells - 1) * span.grid
    weight = feeder.weight
    width = score.width
    position = first_departure(departures, times, feeder.position, span.first + feeder.walk - blur)
    synced = feeder.bonus + (weight if score.kind == FIRST and not blur else 0.0)
    missed = -FAR  # the latest arrival that caught the departure before
    only_first_counts = score.kind == FIRST and not blur
    furthest = last if only_first_counts else last + blur + width
    while missed <= furthest:
        # The latest arrival that catches this one.
        latest = times[departures[position]] - feeder.walk
        if synced:
            _add_stretch(edges, span, max(missed + 1, latest - width), latest, synced, 0.0)
        if score.kind == WAIT:
            capped = min(latest, latest + score.least - feeder.cap)
            _add_stretch(edges, span, missed + 1, capped, -weight * feeder.cap, 0.0)
            wait = latest + score.least - span.first
            _add_stretch(edges, span, max(missed, capped) + 1, latest, -weight * wait, weight)
        elif score.kind == PAIRS and not blur:
            _add_stretch(edges, span, latest - width, latest, weight, 0.0)
        if blur:
            _add_arrival_chances(score, times, feeder, position, missed, span, edges)
        missed = latest
        position += 1


@inline
def _add_chances(
    score: Score, feeder: Array, before: int, after: int, time: int, span: Span, edges: Array
) -> None:
    """Add a feeder's value on ordinary days, by when a train leaves between two others.

    The feeder is ready at `time`. `before` and `after` are the seconds that those two leave to
    spare.
    """
    holds = score.holds
    width = score.width
    so_far = 0.0
    # The wait is straight in the gaps to the other two trains, each of which counts by a chance
    # that is fixed here.
    misses_before = delay_wait(holds, feeder, before, 1)
    after_holds = holding(holds, feeder, after)
    for cell in range(span.cells):
        spare = span.first + cell * span.grid - time
        if score.kind == WAIT:
            value = -delay_wait(holds, feeder, spare, min(feeder.cap, after - spare))
            value -= misses_before * min(feeder.cap, spare - before)
        elif score.kind == FIRST:
            value = sync_chance(holds, feeder, width, spare, before)
            value += after_holds - holding(holds, feeder, max(spare, after - width - 1))
        else:
            value = sync_chance(holds, feeder, width, spare, -FAR)
        edges[LEVEL, cell] += feeder.weight * (value - so_far)
        so_far = value


@inline
def _add_departure(
    score: Score, times: Array, number: int, before: int, after: int, span: Span, edges: Array
) -> None:
    """Add the value of a group's feeders, by when a train leaves between two others."""
    feeders = score.feeders
    blur = score.feeders[number].blur
    width = score.width
    last = span.first + (span.cells - 1) * span.grid
    since = span.first - width
    if score.kind == WAIT:
        since = min(since, max(before + 1, span.first - feeders[number].cap))
    number = first_feeder(feeders, times, number, since - blur)
    while ready(feeders, times, number) <= last + blur:
        time = ready(feeders, times, number)
        weight = feeders[number].weight
        cap = feeders[number].cap
        synced = feeders[number].bonus + (weight if score.kind == FIRST and not blur else 0.0)
        if synced and not (0 <= before - time <= width or 0 <= after - time <= width):
            _add_stretch(edges, span, time, time + width, synced, 0.0)
        if score.kind == WAIT and before < time:
            capped = max(time, time + cap - score.least)
            wait_for_next = min(cap, after - time + score.least)
            _add_stretch(edges, span, -FAR, time - 1, -weight * wait_for_next, 0.0)
            wait_at_first = span.first - time + score.least
            _add_stretch(edges, span, time, capped - 1, -weight * wait_at_first, -weight)
            _add_stretch(edges, span, capped, FAR, -weight * cap, 0.0)
        elif score.kind == PAIRS and not blur:
            _add_stretch(edges, span, time, time + width, weight, 0.0)
        if blur:
            _add_chances(score, feeders[number], before - time, after - time, time, span, edges)
        number += 1


@routine
def add_connections(
    score: Score, times: Array, event: int, alone: bool, span: Span, edges: Array
) -> None:
    """Add the value of all the event's connections.

    If `alone`, the other departures of its queues are ignored.
    """
    for row in range(score.events[event].first_watch, score.events[event].end_watch):
        watch = score.watches[row]
        if watch.position == NONE:
            add_arrival(score, times, watch.feeder, span, edges)
        else:
            before = -FAR if alone else times[score.departures[watch.position - 1]]
            after = FAR if alone else times[score.departures[watch.position + 1]]
            _add_departure(score, times, watch.feeder, before, after, span, edges)


@inline
def sum_up(curve: Array, edges: Array, gain: float) -> None:
    """Turn the edges into `curve`, times `gain`, and leave them clear for the next one."""
    level = 0.0
    slope = 0.0
    for cell in range(len(curve)):
        level += edges[LEVEL, cell]
        slope += edges[SLOPE, cell]
        curve[cell] = gain * (level + slope * cell)
        edges[LEVEL, cell] = 0.0
        edges[SLOPE, cell] = 0.0
    edges[LEVEL, len(curve)] = 0.0
    edges[SLOPE, len(curve)] = 0.0


@inline
def breach_between(headways: Array, reference: Array, times: Array, first: int, end: int) -> int:
    """Return the trend breach of all neighbouring headways with a row from `first` up to `end`."""
    total = 0
    for row in range(max(first, reference.first + 1), min(end + 1, reference.end)):
        one = headways[row - 1]
        other = headways[row]
        shrinks = times[one.later] - times[one.earlier] - times[other.later] + times[other.earlier]
        total += max(0, shrinks * reference.trend)
    return total


@inline
def mean_headway(reference: Array) -> float:
    """Return the mean headway, in seconds, of one service in one period."""
    return reference.total / max(1, reference.end - reference.first)
