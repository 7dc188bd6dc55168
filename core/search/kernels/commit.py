"""This is the one way in which times change.

Every move is checked here against every rule, and undone if it breaks one.
"""

from core.compiled import Array, inline, routine
from core.search.kernels.curves import breach_between, mean_headway
from core.search.kernels.data import NONE, Limits, Score, Scratch, State

KEPT, BROKE_RULE, TOO_UNEVEN = range(3)


@inline
def _within_limits(limits: Limits, times: Array, event: int) -> bool:
    time = times[event]
    own = limits.events[event]
    following = limits.events[event + 1]
    fine = own.earliest <= time <= own.latest
    fine &= own.step_low <= time - times[event - 1] <= own.step_high
    fine &= following.step_low <= times[event + 1] - time <= following.step_high
    for row in range(own.first_gap, own.end_gap):
        gap = limits.gaps[row]
        fine &= gap.low <= time - times[gap.other] <= gap.high
    return fine


@inline
def _totals_within_limits(train: Array, times: Array) -> bool:
    dwell = 0
    for arrival in range(train.first, train.end, 2):
        dwell += times[arrival + 1] - times[arrival]
    running = times[train.end - 1] - times[train.first] - dwell
    running_is_fine = train.run_low <= running <= train.run_high
    return running_is_fine and train.dwell_low <= dwell <= train.dwell_high


@inline
def _retime(score: Score, state: State, event: int, new: int) -> int:
    """Set one time, keep its reference's sums, and return the growth of the service's Σh²."""
    times = state.times
    terms = score.events[event]
    growth = 0
    old = times[event]
    for other in (terms.before, terms.after):
        if other != NONE:
            growth += (new - old) * (new + old - 2 * times[other])
    if terms.first_headway < terms.end_headway:
        reference = state.references[score.headways[terms.first_headway].reference]
        for sign in range(-1, 2, 2):  # take the old terms out, and put the new ones in
            times[event] = old if sign < 0 else new
            reference.breach += sign * breach_between(
                score.headways, reference, times, terms.first_headway, terms.end_headway
            )
            for row in range(terms.first_headway, terms.end_headway):
                headway = times[score.headways[row].later] - times[score.headways[row].earlier]
                reference.total += sign * headway
                reference.squares += sign * headway * headway
    times[event] = new
    return growth


@routine
def commit(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    service: int,
    trains: Array,
    changes: int,
) -> int:
    """Make the first `changes` of `work.changes` to one service's trains, if the rules allow."""
    times = state.times
    sums = state.services[service]
    references = state.references[sums.first_reference : sums.end_reference]
    for period in range(len(references)):
        saved = work.saved[period]
        reference = references[period]
        saved.total = reference.total
        saved.squares = reference.squares
        saved.breach = reference.breach
    squares = sums.squares
    fine = True
    for number in range(changes):
        change = work.changes[number]
        change.old = times[change.event]
        squares += _retime(score, state, change.event, change.new)
    for period in range(len(references)):
        reference = references[period]
        spread = reference.squares - reference.total * mean_headway(reference)
        fine &= reference.breach <= reference.breach_cap and spread <= reference.spread_cap
    for number in range(changes):
        fine &= _within_limits(limits, times, work.changes[number].event)
    for number in range(len(trains)):
        fine &= _totals_within_limits(limits.trains[trains[number]], times)
    if fine and squares <= sums.squares_cap:
        sums.squares = squares
        return KEPT
    for number in range(changes):
        times[work.changes[number].event] = work.changes[number].old
    for period in range(len(references)):
        saved = work.saved[period]
        reference = references[period]
        reference.total = saved.total
        reference.squares = saved.squares
        reference.breach = saved.breach
    return TOO_UNEVEN if fine else BROKE_RULE
