"""What one event is worth at each time of a grid, with all other events held still."""

from core.compiled import Array, inline
from core.search.kernels import data
from core.search.kernels.data import FAR, FIRST, PAIRS, WAIT, Score, State
from core.search.kernels.values import blur, chance, first_departure, first_feeder, horizon, ready


@inline
def _add_span(edges: Array, low: int, grid: int, cells: int, start: int, end: int, weight: float) -> None:
    """Add `weight` from time `start` to `end`, as a rise and a fall that are summed up later."""
    first, last = max(0, -((low - start) // grid)), min(cells - 1, (end - low) // grid)
    if first <= last:
        edges[first] += weight
        edges[last + 1] -= weight


@inline
def _arrival(
    score: Score, times: Array, feeder: int, low: int, grid: int, cells: int, curve: Array, edges: Array
) -> None:
    walk, weight, bonus = score.feeders[feeder, 1], score.weights[feeder, 0], score.weights[feeder, 1]
    place = first_departure(score, times, score.feeders[feeder, 2], low + walk - blur(score))
    if score.kind == WAIT:
        ahead = place
        for cell in range(cells):
            while times[score.departures[ahead]] < low + walk + cell * grid:
                ahead += 1
            curve[cell] -= weight * min(
                score.cap, times[score.departures[ahead]] - low - walk - cell * grid + score.least
            )
    plain = score.kind != WAIT and not blur(score)
    synced = bonus + (weight if plain and score.kind == FIRST else 0.0)
    before = -FAR
    while times[score.departures[place]] - walk <= low + (cells - 1) * grid + score.width + blur(score):
        leaves = times[score.departures[place]] - walk
        if synced:
            _add_span(edges, low, grid, cells, max(before + 1, leaves - score.width), leaves, synced)
        if blur(score):
            earlier = before if score.kind == FIRST else -FAR
            for cell in range(cells):
                curve[cell] += weight * chance(score, leaves - low - cell * grid, earlier - low - cell * grid)
        elif score.kind == PAIRS:
            _add_span(edges, low, grid, cells, leaves - score.width, leaves, weight)
        before = leaves
        place += 1


@inline
def _departure(
    score: Score,
    times: Array,
    feeder: int,
    before: int,
    after: int,
    low: int,
    grid: int,
    cells: int,
    curve: Array,
    edges: Array,
) -> None:
    feeder = first_feeder(score, times, feeder, low - horizon(score))
    plain = score.kind != WAIT and not blur(score)
    while ready(score, times, feeder) <= low + (cells - 1) * grid + blur(score):
        time, weight = ready(score, times, feeder), score.weights[feeder, 0]
        synced = score.weights[feeder, 1] + (weight if plain and score.kind == FIRST else 0.0)
        if synced and not (0 <= before - time <= score.width or 0 <= after - time <= score.width):
            _add_span(edges, low, grid, cells, time, time + score.width, synced)
        if score.kind == WAIT:
            if before < time:
                missed = min(score.cap, after - time + score.least)
                for cell in range(cells):
                    spare = low + cell * grid - time
                    curve[cell] -= weight * (min(score.cap, spare + score.least) if spare >= 0 else missed)
        elif blur(score):
            for cell in range(cells):
                spare = low + cell * grid - time
                if score.kind == FIRST:
                    curve[cell] += weight * (chance(score, spare, before - time) + chance(score, after - time, spare))
                else:
                    curve[cell] += weight * chance(score, spare, -FAR)
        elif score.kind == PAIRS:
            _add_span(edges, low, grid, cells, time, time + score.width, weight)
        feeder += 1


@inline
def add_connections(
    score: Score, times: Array, event: int, alone: bool, low: int, grid: int, cells: int, curve: Array, edges: Array
) -> None:
    """Add the objective at times low, low + grid, … If `alone`, the platform's other departures are ignored."""
    for row in range(score.feeder_start[event], score.feeder_start[event + 1]):
        if event & 1:
            place = score.departure_at[event >> 1]
            before = -FAR if alone else times[score.departures[place - 1]]
            after = FAR if alone else times[score.departures[place + 1]]
            _departure(score, times, score.feeder_rows[row], before, after, low, grid, cells, curve, edges)
        else:
            _arrival(score, times, score.feeder_rows[row], low, grid, cells, curve, edges)


@inline
def clear(curve: Array, edges: Array, cells: int) -> None:
    for cell in range(cells):
        curve[cell] = 0
    for cell in range(cells + 1):
        edges[cell] = 0


@inline
def sum_up(curve: Array, edges: Array, cells: int, gain: float) -> None:
    level = 0.0
    for cell in range(cells):
        level += edges[cell]
        curve[cell] = (curve[cell] + level) * gain


@inline
def is_real(times: Array, event: int) -> bool:
    return event < len(times) - 2


@inline
def mean_headway(score: Score, state: State, service: int) -> float:
    first, last = int(state.services[service, data.REFERENCE_FIRST]), int(state.services[service, data.REFERENCE_LAST])
    if last <= first:
        return 0.0
    return (state.times[score.references[last]] - state.times[score.references[first]]) / (last - first)


@inline
def breach_between(score: Score, state: State, service: int, first: int, last: int) -> int:
    """The trend breach at the reference departures in places `first` to `last`."""
    times, events, row = state.times, score.references, state.services[service]
    total = 0
    for place in range(max(first, int(row[data.REFERENCE_FIRST]) + 1), min(last + 1, int(row[data.REFERENCE_LAST]))):
        bend = 2 * times[events[place]] - times[events[place - 1]] - times[events[place + 1]]
        total += max(0, bend * int(row[data.TREND]))
    return total
