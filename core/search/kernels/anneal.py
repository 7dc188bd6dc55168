"""The annealing move: a train's whole run is drawn afresh from all the runs that the rules leave open.

With its neighbours held still, a train's events form a chain, so one pass along it weighs every run and one pass back
draws one with probability proportional to exp(value / temperature). At temperature 0 the best is taken.
"""

import math

from core.compiled import Array, inline, routine
from core.measures.kernels.dice import uniform
from core.search.kernels import data
from core.search.kernels.commit import TOO_UNEVEN, commit
from core.search.kernels.curves import add_connections, breach_between, clear, is_real, mean_headway, sum_up
from core.search.kernels.data import REACH, Effort, Limits, Score, Scratch, State

# The columns of `frames`: an event's range of moves, and the range by which it may move more than the one before.
_LOW, _HIGH, _LESS, _MORE = 0, 1, 2, 3
_REFUSALS = 0.15  # the share of moves that the regularity rule should refuse; the price on Σh² is steered to it
_NEVER = -1e300


@inline
def _frame(limits: Limits, times: Array, frames: Array, first: int, count: int, grid: int, rigid: bool) -> None:
    for number in range(count):
        event = first + number
        low, high = limits.earliest[event], limits.latest[event]
        for row in range(limits.link_start[event], limits.link_start[event + 1]):
            other = limits.links[row, 0]
            if not first <= other < first + count:
                low, high = (
                    max(low, times[other] + limits.links[row, 1]),
                    min(high, times[other] + limits.links[row, 2]),
                )
        low, high = max(-REACH, -((times[event] - low) // grid)), min(REACH, (high - times[event]) // grid)
        less = more = 0
        if number:
            if not rigid:
                step = times[event] - times[event - 1]
                less, more = -((step - limits.step_low[event]) // grid), (limits.step_high[event] - step) // grid
            low, high = max(low, frames[number - 1, _LOW] + less), min(high, frames[number - 1, _HIGH] + more)
        frames[number, _LOW], frames[number, _HIGH] = low, high
        frames[number, _LESS], frames[number, _MORE] = max(less, -2 * REACH), min(more, 2 * REACH)
    for number in range(count - 1, 0, -1):
        frames[number - 1, _LOW] = max(frames[number - 1, _LOW], frames[number, _LOW] - frames[number, _MORE])
        frames[number - 1, _HIGH] = min(frames[number - 1, _HIGH], frames[number, _HIGH] - frames[number, _LESS])


@inline
def _price_gaps(
    events: Array, place: int, times: Array, price: float, mean: float, low: int, grid: int, curve: Array
) -> None:
    square = linear = 0.0
    for side in (-1, 1):
        if is_real(times, events[place + side]):
            square += price * grid * grid
            linear += 2 * price * grid * (low - times[events[place + side]] + side * mean)
    for cell in range(len(curve)):
        curve[cell] -= (square * cell + linear) * cell


@inline
def _event_curve(
    score: Score,
    state: State,
    effort: Effort,
    service: int,
    event: int,
    low: int,
    grid: int,
    curve: Array,
    edges: Array,
) -> bool:
    """Fill `curve` with the event's value less its prices. False if the event's time does not matter."""
    times, row, cells = state.times, state.services[service], len(curve)
    connects = score.feeder_start[event + 1] > score.feeder_start[event] and effort.gain > 0
    place = score.departure_at[event >> 1] if event & 1 else -1
    if not connects and place < 0:
        return False
    clear(curve, edges, cells)
    if connects:
        add_connections(score, times, event, False, low, grid, cells, curve, edges)
        sum_up(curve, edges, cells, effort.gain)
    if place >= 0:
        _price_gaps(score.departures, place, times, row[data.SQUARES_PRICE], 0.0, low, grid, curve)
        place = score.reference_at[event >> 1]
        if place >= 0:
            mean = mean_headway(score, state, service)
            _price_gaps(score.references, place, times, row[data.SPREAD_PRICE], mean, low, grid, curve)
            if row[data.TREND]:
                now = times[event]
                for cell in range(cells):
                    times[event] = low + cell * grid
                    curve[cell] -= row[data.BREACH_PRICE] * breach_between(score, state, service, place - 1, place + 1)
                times[event] = now
    return True


@inline
def _weigh(weights: Array, curve: Array, temperature: float) -> None:
    """Multiply by exp(curve / temperature), scaled so that nothing overflows or vanishes."""
    top, total = curve[0], 0.0
    for cell in range(len(curve)):
        top = max(top, curve[cell])
        total += weights[cell]
    scale, rate = 1 / total, 1 / (256 * temperature)
    for cell in range(len(curve)):
        power = max(0.75, 1 + (curve[cell] - top) * rate)  # (1 + x/256)^256 is close to exp(x), and vectorises
        for _ in range(8):
            power *= power
        weights[cell] = max(1e-200, weights[cell] * scale * power)


@inline
def _untidiness(limits: Limits, times: Array, event: int, change: int) -> int:
    return abs(times[event] - times[event - 1] + change - limits.start[event] + limits.start[event - 1])


@routine
def resample(
    limits: Limits, score: Score, state: State, work: Scratch, effort: Effort, service: int, trains: Array, grid: int
) -> None:
    """Redraw the run of the one train in `trains`."""
    times, frames, table = state.times, work.frames, work.table
    first = limits.train_start[trains[0]]
    count = limits.train_start[trains[0] + 1] - first
    greedy = effort.temperature == 0
    _frame(limits, times, frames, first, count, grid, state.services[service, data.TIED] > 0)

    for number in range(count):
        event, low = first + number, frames[number, _LOW]
        cells = frames[number, _HIGH] - low + 1
        weights, curve = table[number, :cells], work.row[0, :cells]
        for cell in range(cells):
            weights[cell] = 0.0 if (number == 0) == greedy else _NEVER if greedy else 1.0
        for change in range(frames[number, _LESS], frames[number, _MORE] + 1 if number else 0):
            skew = low - change - frames[number - 1, _LOW]
            start = max(0, -skew)
            end = max(start, min(cells, frames[number - 1, _HIGH] - frames[number - 1, _LOW] + 1 - skew))
            into, source = weights[start:end], table[number - 1, start + skew :]
            if greedy:
                cost = effort.tidiness * _untidiness(limits, times, event, change * grid)
                for cell in range(len(into)):
                    into[cell] = max(into[cell], source[cell] - cost)
            else:
                for cell in range(len(into)):
                    into[cell] += source[cell]
        matters = _event_curve(
            score, state, effort, service, event, times[event] + low * grid, grid, curve, work.row[1]
        )
        if greedy:
            for cell in range(cells):
                away = abs(times[event] + (low + cell) * grid - limits.start[event])
                weights[cell] += (curve[cell] if matters else 0.0) - effort.tidiness * away / count
        elif matters:
            _weigh(weights, curve, effort.temperature)

    changes, move = 0, 0
    for number in range(count - 1, -1, -1):
        event, base, later = first + number, frames[number, _LOW], move
        low, high = base, frames[number, _HIGH]
        if number < count - 1:
            low, high = max(low, later - frames[number + 1, _MORE]), min(high, later - frames[number + 1, _LESS])
        move = low
        if greedy:
            best = _NEVER
            for option in range(low, high + 1):
                value = table[number, option - base]
                if number < count - 1:
                    value -= effort.tidiness * _untidiness(limits, times, event + 1, (later - option) * grid)
                if value > best:
                    best, move = value, option
        elif high > low:
            total = 0.0
            for option in range(low, high + 1):
                total += table[number, option - base]
            total *= uniform(work.dice)
            for option in range(low, high):
                total -= table[number, option - base]
                move += total > 0
        if move:
            work.changes[changes, 0], work.changes[changes, 1] = event, times[event] + move * grid
            changes += 1
    refused = changes > 0 and commit(limits, score, state, work, service, trains, changes) == TOO_UNEVEN
    state.services[service, data.SQUARES_PRICE] *= math.exp(effort.adapt * (refused - _REFUSALS))
