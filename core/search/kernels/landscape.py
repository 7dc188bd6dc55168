"""A run of one service's trains, in the paper's encoding, with everything else held still.

A position holds the change in the first train's departure, in each later train's headway, and in a few running and
dwell times that the trains share (the cuts). The cuts part each train into pieces that move rigidly. Each piece's value
is tabulated once for all its shifts, so that a position is scored in a few dozen look-ups.
"""

import math

from core.compiled import Array, inline, routine
from core.measures.kernels.dice import below
from core.search.kernels import data
from core.search.kernels.commit import commit
from core.search.kernels.curves import add_connections, breach_between, clear, is_real, mean_headway, sum_up
from core.search.kernels.data import FAR, MAX_CUTS, REACH, Effort, Limits, Score, Scratch, State
from core.search.kernels.values import feeder_value, touched_feeders

# The columns of `frames`, a row per piece. Piece 0 stands for all that is held still.
_FIRST, _END, _CUT, _LOW, _HIGH, _JOINTS, _MOVE, _REFERENCE = range(8)
INFEASIBLE = -1e300


@inline
def _choose_cuts(limits: Limits, work: Scratch, trains: Array, cuts: int) -> None:
    train = trains[below(work.dice, len(trains))]
    first, count = limits.train_start[train], limits.train_start[train + 1] - limits.train_start[train]
    for cut in range(MAX_CUTS):
        slot = limits.slot[first + below(work.dice, count)] if cut < cuts else -1
        work.cuts[cut, 0], work.cuts[cut, 1], work.cuts[cut, 2] = slot, 0, 0


@inline
def _cut_trains(limits: Limits, times: Array, work: Scratch, trains: Array, grid: int) -> int:
    frames, pieces, used = work.frames, 1, 0
    for number in range(len(trains)):
        for event in range(limits.train_start[trains[number]], limits.train_start[trains[number] + 1]):
            cut = -1
            for option in range(MAX_CUTS):
                if limits.slot[event] == work.cuts[option, 0] >= 0:
                    cut = option
            if cut >= 0:
                step = times[event] - times[event - 1]
                less, more = -((step - limits.step_low[event]) // grid), (limits.step_high[event] - step) // grid
                if used >> cut & 1:
                    less, more = max(less, work.cuts[cut, 1]), min(more, work.cuts[cut, 2])
                work.cuts[cut, 1], work.cuts[cut, 2] = max(less, -REACH), min(more, REACH)
                used |= 1 << cut
            if cut >= 0 or event == limits.train_start[trains[number]]:
                frames[pieces, _FIRST], frames[pieces, _CUT], frames[pieces, _REFERENCE] = event, cut, -1
                pieces += 1
            frames[pieces - 1, _END] = event + 1
            work.piece_of[event] = pieces - 1
    return pieces


@inline
def _joint(work: Scratch, piece: int, other: int) -> int:
    """The row that ties `piece` to an earlier one, made if it is new. It is the last piece to have rows."""
    for row in range(work.frames[piece - 1, _JOINTS], work.frames[piece, _JOINTS]):
        if work.joints[row, 0] == other:
            return row
    row = min(work.frames[piece, _JOINTS], len(work.joints) - 1)
    work.frames[piece, _JOINTS] = row + 1
    work.joints[row, 0], work.joints[row, 1], work.joints[row, 2] = other, -FAR, FAR
    work.joint_prices[row, 0] = work.joint_prices[row, 1] = 0.0
    return row


@inline
def _bind(work: Scratch, piece: int, other: int, low: int, high: int) -> None:
    if other < piece:
        row = _joint(work, piece, other)
        work.joints[row, 1], work.joints[row, 2] = max(work.joints[row, 1], low), min(work.joints[row, 2], high)


@inline
def _price_gaps(work: Scratch, events: Array, place: int, times: Array, price: float, mean: float, grid: int) -> None:
    piece = work.piece_of[events[place]]
    for side in (-1, 1):
        other = events[place + side]
        if is_real(times, other) and work.piece_of[other] < piece:
            row = _joint(work, piece, work.piece_of[other])
            work.joint_prices[row, 0] += price * grid * grid
            work.joint_prices[row, 1] += 2 * price * grid * (times[events[place]] - times[other] + side * mean)


@inline
def _join_pieces(
    limits: Limits, score: Score, state: State, work: Scratch, service: int, pieces: int, grid: int
) -> None:
    times, frames, prices = state.times, work.frames, state.services[service]
    mean = mean_headway(score, state, service)
    frames[0, _JOINTS] = frames[0, _MOVE] = frames[0, _LOW] = frames[0, _HIGH] = 0
    for piece in range(1, pieces):
        frames[piece, _JOINTS], frames[piece, _LOW], frames[piece, _HIGH] = frames[piece - 1, _JOINTS], -REACH, REACH
        cut = frames[piece, _CUT]
        if cut >= 0:
            _bind(work, piece, piece - 1, work.cuts[cut, 1] * grid, work.cuts[cut, 2] * grid)
        for event in range(frames[piece, _FIRST], frames[piece, _END]):
            _bind(work, piece, 0, limits.earliest[event] - times[event], limits.latest[event] - times[event])
            for row in range(limits.link_start[event], limits.link_start[event + 1]):
                other = limits.links[row, 0]
                gap = times[event] - times[other]
                _bind(work, piece, work.piece_of[other], limits.links[row, 1] - gap, limits.links[row, 2] - gap)
            place = score.departure_at[event >> 1] if event & 1 else -1
            if place >= 0:
                _price_gaps(work, score.departures, place, times, prices[data.SQUARES_PRICE], 0.0, grid)
                place = score.reference_at[event >> 1]
                if place >= 0:
                    _price_gaps(work, score.references, place, times, prices[data.SPREAD_PRICE], mean, grid)
                    frames[piece, _REFERENCE] = place
    for row in range(frames[pieces - 1, _JOINTS]):
        work.joints[row, 1], work.joints[row, 2] = -(-work.joints[row, 1] // grid), work.joints[row, 2] // grid


@inline
def _narrow(work: Scratch, pieces: int) -> None:
    """Carry the limits along the run and back, so that a train can be placed without looking ahead."""
    frames, joints = work.frames, work.joints
    for piece in range(1, pieces):
        for row in range(frames[piece - 1, _JOINTS], frames[piece, _JOINTS]):
            frames[piece, _LOW] = max(frames[piece, _LOW], frames[joints[row, 0], _LOW] + joints[row, 1])
            frames[piece, _HIGH] = min(frames[piece, _HIGH], frames[joints[row, 0], _HIGH] + joints[row, 2])
    for piece in range(pieces - 1, 0, -1):
        for row in range(frames[piece - 1, _JOINTS], frames[piece, _JOINTS]):
            other = joints[row, 0]
            frames[other, _LOW] = max(frames[other, _LOW], frames[piece, _LOW] - joints[row, 2])
            frames[other, _HIGH] = min(frames[other, _HIGH], frames[piece, _HIGH] - joints[row, 1])


@inline
def _list_changes(times: Array, work: Scratch, pieces: int, grid: int, every: bool) -> int:
    changes = 0
    for piece in range(1, pieces):
        if every or work.frames[piece, _MOVE]:
            for event in range(work.frames[piece, _FIRST], work.frames[piece, _END]):
                work.changes[changes, 0] = event
                work.changes[changes, 1] = times[event] + work.frames[piece, _MOVE] * grid
                changes += 1
    return changes


@routine
def survey(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    effort: Effort,
    service: int,
    trains: Array,
    cuts: int,
    grid: int,
) -> tuple[int, int]:
    """Lay out the landscape. Returns its count of pieces, and of feeders to be scored one by one."""
    times, frames = state.times, work.frames
    _choose_cuts(limits, work, trains, cuts)
    pieces = _cut_trains(limits, times, work, trains, grid)
    _join_pieces(limits, score, state, work, service, pieces, grid)
    _narrow(work, pieces)
    separable = state.services[service, data.SEPARABLE] > 0
    for piece in range(1, pieces):
        frames[piece, _MOVE] = 0
        cells = frames[piece, _HIGH] - frames[piece, _LOW] + 1
        clear(work.table[piece], work.row[1], cells)
        for event in range(frames[piece, _FIRST], frames[piece, _END]):
            work.piece_of[event] = 0
            if separable:
                low = times[event] + frames[piece, _LOW] * grid
                add_connections(score, times, event, True, low, grid, cells, work.table[piece], work.row[1])
        sum_up(work.table[piece], work.row[1], cells, effort.gain)
    if separable or not effort.gain:
        return pieces, 0
    return pieces, touched_feeders(score, times, work, _list_changes(times, work, pieces, grid, True), REACH * grid)


@inline
def _decode(work: Scratch, pieces: int, position: Array) -> bool:
    """Place the trains in turn, each as near to `position` as the rules allow, and write back what that came to."""
    frames, joints = work.frames, work.joints
    for cut in range(MAX_CUTS):
        position[cut] = min(max(position[cut], work.cuts[cut, 1]), work.cuts[cut, 2])
    first, dimension, previous = 1, MAX_CUTS, 0
    while first < pieces:
        low, high, offset, piece = -FAR, FAR, 0, first
        while piece == first or (piece < pieces and frames[piece, _CUT] >= 0):
            if piece > first:
                offset += math.floor(position[frames[piece, _CUT]] + 0.5)
            frames[piece, _MOVE] = offset
            low, high = max(low, frames[piece, _LOW] - offset), min(high, frames[piece, _HIGH] - offset)
            for row in range(frames[piece - 1, _JOINTS], frames[piece, _JOINTS]):
                if joints[row, 0] < first:
                    other = frames[joints[row, 0], _MOVE] - offset
                    low, high = max(low, other + joints[row, 1]), min(high, other + joints[row, 2])
            piece += 1
        if low > high:
            return False
        position[dimension] = min(max(position[dimension], low - previous), high - previous)
        previous += math.floor(position[dimension] + 0.5)
        for placed in range(first, piece):
            frames[placed, _MOVE] += previous
        first, dimension = piece, dimension + 1
    return True


@inline
def _shift(times: Array, work: Scratch, pieces: int, grid: int) -> None:
    for piece in range(1, pieces):
        for event in range(work.frames[piece, _FIRST], work.frames[piece, _END]):
            times[event] += work.frames[piece, _MOVE] * grid


@inline
def _breach(score: Score, state: State, work: Scratch, service: int, pieces: int, grid: int) -> int:
    first, last, total = FAR, -FAR, 0
    for way in (grid, -grid):
        for piece in range(1, pieces):
            place = work.frames[piece, _REFERENCE]
            if place >= 0:
                state.times[score.references[place]] += work.frames[piece, _MOVE] * way
                first, last = min(first, place), max(last, place)
        if way > 0:
            total = breach_between(score, state, service, first - 1, last + 1)
    return total


@inline
def fitness(
    score: Score,
    state: State,
    work: Scratch,
    effort: Effort,
    service: int,
    size: tuple[int, int],
    grid: int,
    position: Array,
) -> float:
    pieces, feeders = size
    if not _decode(work, pieces, position):
        return INFEASIBLE
    frames, total = work.frames, 0.0
    for piece in range(1, pieces):
        total += work.table[piece, frames[piece, _MOVE] - frames[piece, _LOW]]
        for row in range(frames[piece - 1, _JOINTS], frames[piece, _JOINTS]):
            change = frames[piece, _MOVE] - frames[work.joints[row, 0], _MOVE]
            total -= (work.joint_prices[row, 0] * change + work.joint_prices[row, 1]) * change
    if state.services[service, data.TREND]:
        total -= state.services[service, data.BREACH_PRICE] * _breach(score, state, work, service, pieces, grid)
    if feeders:
        _shift(state.times, work, pieces, grid)
        for number in range(feeders):
            total += effort.gain * feeder_value(score, state.times, work.touched[number])
        _shift(state.times, work, pieces, -grid)
    return total


@routine
def adopt(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    service: int,
    trains: Array,
    pieces: int,
    grid: int,
    position: Array,
) -> None:
    if _decode(work, pieces, position):
        commit(limits, score, state, work, service, trains, _list_changes(state.times, work, pieces, grid, False))
