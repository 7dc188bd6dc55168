"""The one way in which times change: every move is checked here against every rule, and undone if it breaks one."""

from core.compiled import Array, inline, routine
from core.search.kernels import data
from core.search.kernels.curves import breach_between, is_real, mean_headway
from core.search.kernels.data import Limits, Score, Scratch, State

KEPT, BROKE_RULE, TOO_UNEVEN = 0, 1, 2


@inline
def _squares_change(events: Array, place: int, times: Array, new: int) -> int:
    old, change = times[events[place]], 0
    for other in (events[place - 1], events[place + 1]):
        if is_real(times, other):
            change += (new - times[other]) ** 2 - (old - times[other]) ** 2
    return change


@inline
def _within_limits(limits: Limits, times: Array, event: int) -> bool:
    time = times[event]
    fine = limits.earliest[event] <= time <= limits.latest[event]
    fine &= limits.step_low[event] <= time - times[event - 1] <= limits.step_high[event]
    fine &= limits.step_low[event + 1] <= times[event + 1] - time <= limits.step_high[event + 1]
    for row in range(limits.link_start[event], limits.link_start[event + 1]):
        fine &= limits.links[row, 1] <= time - times[limits.links[row, 0]] <= limits.links[row, 2]
    return fine


@inline
def _totals_within_limits(limits: Limits, times: Array, train: int) -> bool:
    first, end = limits.train_start[train], limits.train_start[train + 1]
    dwell = 0
    for event in range(first, end, 2):
        dwell += times[event + 1] - times[event]
    bounds = limits.train_limits[train]
    return bounds[0] <= times[end - 1] - times[first] - dwell <= bounds[1] and bounds[2] <= dwell <= bounds[3]


@routine
def commit(limits: Limits, score: Score, state: State, work: Scratch, service: int, trains: Array, changes: int) -> int:
    """Make the pending changes to these trains of one service, if the rules allow."""
    times, row = state.times, state.services[service]
    gaps = row[data.REFERENCE_LAST] - row[data.REFERENCE_FIRST]
    squares, breach = row[data.SQUARES], row[data.BREACH]
    spread = row[data.SPREAD] + gaps * mean_headway(score, state, service) ** 2
    for number in range(changes):
        event, new = work.changes[number, 0], work.changes[number, 1]
        work.changes[number, 2] = times[event]
        place = score.departure_at[event >> 1] if event & 1 else -1
        if place >= 0:
            squares += _squares_change(score.departures, place, times, new)
            place = score.reference_at[event >> 1]
            if place >= 0:
                spread += _squares_change(score.references, place, times, new)
                breach -= breach_between(score, state, service, place - 1, place + 1)
                times[event] = new
                breach += breach_between(score, state, service, place - 1, place + 1)
        times[event] = new
    spread -= gaps * mean_headway(score, state, service) ** 2

    fine = breach <= row[data.BREACH_CAP] and spread <= row[data.SPREAD_CAP]
    for number in range(changes):
        fine &= _within_limits(limits, times, work.changes[number, 0])
    for number in range(len(trains)):
        fine &= _totals_within_limits(limits, times, trains[number])
    if fine and squares <= row[data.SQUARES_CAP]:
        row[data.SQUARES], row[data.SPREAD], row[data.BREACH] = squares, spread, breach
        return KEPT
    for number in range(changes):
        times[work.changes[number, 0]] = work.changes[number, 2]
    return TOO_UNEVEN if fine else BROKE_RULE
