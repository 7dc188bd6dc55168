"""This is the annealing move, which draws one train's whole run afresh within the rules.

Only key events, those with a connection or at a reference station, get a choice of their own. The
events between two of them take up the difference evenly. That is several times quicker, and spends
less of the regularity rule's room.
"""

import math

from core.compiled import Array, inline, routine
from core.search.kernels.chain import best_run, sample_run
from core.search.kernels.commit import KEPT, TOO_UNEVEN, commit
from core.search.kernels.curves import Span, add_connections, breach_between, mean_headway, sum_up
from core.search.kernels.data import NONE, Effort, Limits, Score, Scratch, State
from core.search.kernels.frames import frame_run, list_moves
from core.search.kernels.plain_syncs import add_plain_syncs, is_plain, sum_up_plain
from core.search.kernels.tuning import REFUSALS


@inline
def _event_price(
    score: Score, state: State, effort: Effort, service: int, event: int
) -> tuple[float, float]:
    """Return the `square` and the `linear` price of moving an event.

    Moving it by s seconds costs square × s² + linear × s, in uneven headways and in the riders'
    time.
    """
    times = state.times
    terms = score.events[event]
    price = state.services[service].squares_price
    square = 0.0
    linear = 0.0
    for other in (terms.before, terms.after):
        if other != NONE:
            square += price
            linear += 2 * price * (times[event] - times[other])
    for row in range(terms.first_headway, terms.end_headway):
        headway = score.headways[row]
        reference = state.references[headway.reference]
        excess = times[headway.later] - times[headway.earlier] - mean_headway(reference)
        square += reference.spread_price
        linear += 2 * reference.spread_price * (excess if headway.later == event else -excess)
    if effort.rider_price:
        linear += effort.rider_price * terms.slope
        for row in range(terms.first_pair, terms.end_pair):
            pair = score.pairs[row]
            square += effort.rider_price * pair.weight
            linear += 2 * effort.rider_price * pair.weight * (times[event] - times[pair.other])
    return square, linear


@inline
def _list_keys(
    score: Score, state: State, work: Scratch, effort: Effort, service: int, train: Array, grid: int
) -> int:
    """List the key events.

    Each other event's price is shared between the keys on either side, by its distance.
    """
    keys = 0
    since = 0
    less = 0
    more = 0
    # Of the events since the last key; "far": times that distance.
    squares = 0.0
    linears = 0.0
    far_squares = 0.0
    far_linears = 0.0
    for position in range(train.end - train.first):
        frame = work.frames[position]
        less += frame.less
        more += frame.more
        since += 1
        frame.less_since = less
        frame.more_since = more
        square, linear = _event_price(score, state, effort, service, train.first + position)
        square = square * grid * grid
        linear = linear * grid
        if not score.events[train.first + position].key:
            squares += square
            far_squares += square * since
            linears += linear
            far_linears += linear * since
            continue
        if since > 1:
            earlier = work.keys[keys - 1]
            later_square = far_squares / since
            later_linear = far_linears / since
            earlier.square += squares - later_square
            earlier.linear += linears - later_linear
            square += later_square
            linear += later_linear
        key = work.keys[keys]
        key.position = position
        key.square = square
        key.linear = linear
        key.stretch = 0.0
        keys += 1
        since = 0
        less = 0
        more = 0
        squares = 0.0
        linears = 0.0
        far_squares = 0.0
        far_linears = 0.0
    return keys


@inline
def _price_stretches(keys: Array) -> None:
    """Restate the keys' linear prices as prices on the time between them, which comes to the same.

    Riders who board make a departure's price steep, and the same riders alighting make a later one
    as steep the other way. Weighed one by one, those would underflow long before they cancel.
    """
    later = 0.0
    for number in range(len(keys) - 1, 0, -1):
        later += keys[number].linear
        keys[number].linear = 0.0
        keys[number].stretch = later
    keys[0].linear += later


@inline
def _fill_curve(
    score: Score, state: State, work: Scratch, effort: Effort, first: int, number: int, grid: int
) -> None:
    """Fill in a key event's value less its prices, for each move in its frame."""
    times = state.times
    key = work.keys[number]
    event = first + key.position
    frame = work.frames[key.position]
    now = times[event]
    terms = score.events[event]
    low = frame.low
    curve = work.curves[number, : frame.high - low + 1]
    square = key.square
    linear = key.linear
    span = Span(now + low * grid, grid, len(curve), 1 / grid)
    if is_plain(score):
        add_plain_syncs(score, times, event, span, work.edges)
        sum_up_plain(curve, work.edges, effort.gain, low, square, linear)
    elif terms.first_watch < terms.end_watch and effort.gain:
        add_connections(score, times, event, False, span, work.edges)
        sum_up(curve, work.edges, effort.gain)
        for cell in range(len(curve)):
            curve[cell] -= (square * (low + cell) + linear) * (low + cell)
    else:
        for cell in range(len(curve)):
            curve[cell] = -(square * (low + cell) + linear) * (low + cell)
    if terms.first_headway < terms.end_headway:
        reference = state.references[score.headways[terms.first_headway].reference]
        for cell in range(len(curve) if reference.trend else 0):
            times[event] = now + (low + cell) * grid
            breach = breach_between(
                score.headways, reference, times, terms.first_headway, terms.end_headway
            )
            curve[cell] -= reference.breach_price * breach
        times[event] = now


@inline
def _move_between_keys(
    limits: Limits, times: Array, work: Scratch, first: int, keys: int, grid: int, fill: int
) -> None:
    """Spread the change between two key events evenly over the steps between them."""
    frames = work.frames
    per_second = 1 / grid
    for key in range(1, keys):
        start = work.keys[key - 1].position
        end = work.keys[key].position
        if end - start < 2:
            continue
        start_move = frames[start].move
        start_drift = times[first + start] + start_move * grid - limits.events[first + start].start
        end_drift = times[first + end] + frames[end].move * grid - limits.events[first + end].start
        fills_an_event = (end_drift - start_drift) / ((end - start) * fill)
        for position in range(end - 1, start, -1):
            frame = frames[position]
            later = frames[position + 1]
            fills = math.floor(fills_an_event * (end - position) + 0.5)
            drift = end_drift - fill * fills
            seconds = limits.events[first + position].start + drift - times[first + position]
            wanted = math.floor(seconds * per_second + 0.5)
            low = max(frame.low, later.move - later.more, start_move + frame.less_since)
            high = min(frame.high, later.move - later.less, start_move + frame.more_since)
            frame.move = min(max(wanted, low), high)


@inline
def _gain_over_start(
    limits: Limits, times: Array, work: Scratch, first: int, keys: int, grid: int
) -> float:
    """Return by how much the chosen run beats the one that the train started the search with."""
    gain = 0.0
    ahead_before = 0
    for key in range(keys):
        event = first + work.keys[key].position
        frame = work.frames[work.keys[key].position]
        to_start = math.floor((limits.events[event].start - times[event]) / grid + 0.5)
        back = min(max(to_start, frame.low), frame.high)
        gain += work.curves[key, frame.move - frame.low] - work.curves[key, back - frame.low]
        gain -= work.keys[key].stretch * (frame.move - back - ahead_before)
        ahead_before = frame.move - back
    return gain


@inline
def _list_way_back(limits: Limits, times: Array, train: Array, changes: Array) -> int:
    """Write the changes that put a train back to its start, and return how many there are."""
    count = 0
    for event in range(train.first, train.end):
        if times[event] != limits.events[event].start:
            changes[count].event = event
            changes[count].new = limits.events[event].start
            count += 1
    return count


@routine
def redraw_train(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    effort: Effort,
    service: int,
    trains: Array,
    grid: int,
) -> None:
    """Redraw the run of the one train in `trains`."""
    times = state.times
    train = limits.trains[trains[0]]
    sums = state.services[service]
    frames = work.frames[: train.end - train.first]
    frame_run(limits, times, frames, train.first, grid, sums.one_profile)
    keys = _list_keys(score, state, work, effort, service, train, grid)
    if effort.rider_price and effort.temperature:
        _price_stretches(work.keys[:keys])
    for key in range(keys):
        _fill_curve(score, state, work, effort, train.first, key, grid)
    if effort.temperature:
        sample_run(work, keys, effort.temperature)
    else:
        best_run(limits, times, work, train.first, keys, grid, effort.tidiness)
    if effort.change_price:
        changes = _list_way_back(limits, times, train, work.changes)
        price = effort.keep_price if changes else effort.change_price
        not_worth_it = _gain_over_start(limits, times, work, train.first, keys, grid) <= price
        if not_worth_it and not changes:
            return
        if not_worth_it and commit(limits, score, state, work, service, trains, changes) == KEPT:
            return
    _move_between_keys(limits, times, work, train.first, keys, grid, max(grid, effort.fill))
    changes = list_moves(times, frames, train.first, grid, work.changes)
    refused = (
        changes > 0 and commit(limits, score, state, work, service, trains, changes) == TOO_UNEVEN
    )
    sums.squares_price *= math.exp(effort.adapt * (refused - REFUSALS))
