"""These moves keep a timetable's pattern: a service's trains move alike at each platform.

A variable is the move of all arrivals, or all departures, at one platform. Variable 0 is all that
is held still. The rules bound differences of two variables, so a move is made legal by pushing
other variables along with it.
"""

import math
from typing import NamedTuple

from numpy import float64, int64

from core.arrays import record
from core.compiled import Array, inline, kernel, routine
from core.measures.kernels.randomness import below, uniform
from core.search.kernels.curves import Span, add_arrival, sum_up
from core.search.kernels.data import NONE, Score

# A variable's range, service and time step; its rows in `terms`; and the growth of its service's
# Σh² for a move of m, square × m² + linear × m, from the gaps to trains that are held still.
VARIABLE = record(
    low=int64,
    high=int64,
    service=int64,
    step=int64,
    first_term=int64,
    end_term=int64,
    square=float64,
    linear=float64,
)
# A variable may get this far ahead of the other, in the direction of a push.
ARC = record(other=int64, slack=int64)
COUNTS = record(pushed=int64, tail=int64)  # of `Moves.pushed`, and the end of `Moves.queue`
# With d = sign × (its owner - the other): the value is values[zero + d] - square × d² - linear × d.
TERM = record(owner=int64, other=int64, sign=int64, zero=int64, square=float64, linear=float64)
# A term's table: the feeders that it sums, each as a row of `Score.feeders`, and the differences
# that it covers.
TABLE = record(first_feeder=int64, end_feeder=int64, zero=int64, low=int64, high=int64)

# The chances of moving a whole line, a whole service, and a part that reaches one end. Otherwise it
# is any stretch.
_LINE = 0.1
_SERVICE = 0.3
_TO_AN_END = 0.7


class Pattern(NamedTuple):
    """This is the problem of keeping the pattern.

    Its variables are sorted by service and then along its trains' way.
    """

    variables: Array  # VARIABLE
    service_start: Array
    arc_start: Array  # a row for pushes to later times and a row for pushes to earlier ones
    arcs: Array  # ARC
    terms: Array  # TERM
    values: Array
    room: Array  # per service, by how much its Σh² may grow


class Moves(NamedTuple):
    """This is one solution, with the working memory to change it."""

    now: Array
    trial: Array
    growth: Array  # per service, of Σh²
    pushed: Array  # the variables in which `trial` differs
    queue: Array  # a ring of those that have still to push others
    queued: Array
    counts: Array  # one row of COUNTS
    stream: Array


@kernel
def tabulate(
    score: Score, times: Array, tables: Array, feeders: Array, edges: Array, values: Array
) -> None:
    """Fill each table with its feeders' value, by how much later they arrive."""
    for number in range(len(tables)):
        table = tables[number]
        curve = values[table.zero + table.low : table.zero + table.high + 1]
        for row in range(table.first_feeder, table.end_feeder):
            earliest = times[score.feeders[feeders[row]].event] + table.low
            add_arrival(score, times, feeders[row], Span(earliest, 1, len(curve), 1.0), edges)
        sum_up(curve, edges, 1.0)


@inline
def _difference(term: Array, values: Array, variable: int) -> int:
    return term.sign * (values[variable] - values[term.other])


@inline
def _to_keep(pattern: Pattern, moves: Moves, variable: int, term: Array, sign: int) -> int:
    """Return the seconds by which a term's other variable has to follow this one.

    Then the term's table gives no less than it does now.
    """
    was = _difference(term, moves.now, variable)
    tried = _difference(term, moves.trial, variable)
    seconds = 0
    way = sign * term.sign
    value_now = pattern.values[term.zero + was]
    while way * (tried - was) > seconds:
        if pattern.values[term.zero + tried - way * seconds] >= value_now:
            break
        seconds += 1
    return seconds


@inline
def _shove(pattern: Pattern, moves: Moves, variable: int, seconds: int, sign: int) -> bool:
    """Move a variable on by at least so many seconds, and queue it to push the next ones.

    Return False if it cannot.
    """
    own = pattern.variables[variable]
    counts = moves.counts[0]
    if moves.trial[variable] == moves.now[variable]:
        moves.pushed[counts.pushed] = variable
        counts.pushed += 1
    rounded_up = seconds if own.step == 1 else -(-seconds // own.step) * own.step
    moves.trial[variable] += sign * rounded_up
    if not moves.queued[variable]:
        moves.queue[counts.tail] = variable
        moves.queued[variable] = True
        counts.tail = counts.tail + 1 if counts.tail + 1 < len(moves.queue) else 0
    return own.low <= moves.trial[variable] <= own.high


@inline
def _push(
    pattern: Pattern, moves: Moves, first: int, end: int, seconds: int, held: int, cling: float
) -> bool:
    """Try moving some variables, and others as little as need be, but not the `held` one.

    With the chance `cling`, a connection that would be lost pulls its other variable along too. It
    is one piece, as rules and connections feed the same queue, and a push that fails must still
    empty that.
    """
    trial = moves.trial
    sign = 1 if seconds > 0 else -1
    counts = moves.counts[0]
    counts.pushed = 0
    counts.tail = 0
    head = 0
    for variable in range(first, end):
        own = pattern.variables[variable]
        room = own.high - trial[variable] if sign > 0 else trial[variable] - own.low
        in_steps = abs(seconds)
        if own.step != 1:  # dividing is slow
            in_steps = in_steps // own.step * own.step
        wanted = min(room, in_steps)
        if wanted:
            _shove(pattern, moves, variable, wanted, sign)
    starts = pattern.arc_start[int(sign < 0)]
    legal = True
    while head != counts.tail:
        variable = moves.queue[head]
        head = head + 1 if head + 1 < len(moves.queue) else 0
        moves.queued[variable] = False
        own = pattern.variables[variable]
        for row in range(starts[variable], starts[variable + 1] if legal else 0):
            other = pattern.arcs[row].other
            short = sign * (trial[variable] - trial[other]) - pattern.arcs[row].slack
            if short > 0:
                legal &= _shove(pattern, moves, other, short, sign) and other != held
        for row in range(own.first_term, own.end_term if legal and cling else 0):
            term = pattern.terms[row]
            if term.other and term.other != held and uniform(moves.stream) < cling:
                short = _to_keep(pattern, moves, variable, term, sign)
                if short and legal:
                    legal = _shove(pattern, moves, term.other, short, sign)
    return legal


@inline
def _gain(pattern: Pattern, moves: Moves, count: int) -> float:
    """Return what the trial wins, in which so many variables were pushed."""
    now = moves.now
    trial = moves.trial
    gain = 0.0
    for number in range(count):
        variable = moves.pushed[number]
        own = pattern.variables[variable]
        for row in range(own.first_term, own.end_term):
            term = pattern.terms[row]
            # A term whose two ends moved counts once.
            if term.sign > 0 or trial[term.other] == now[term.other]:
                old = _difference(term, now, variable)
                new = _difference(term, trial, variable)
                gain += pattern.values[term.zero + new] - pattern.values[term.zero + old]
                gain -= (term.square * (new + old) + term.linear) * (new - old)
    return gain


@inline
def _grow(pattern: Pattern, moves: Moves, count: int, sign: int) -> bool:
    """Add the trial's change of Σh², or with a negative `sign` take it back.

    Return True if all services are within the rule.
    """
    for number in range(count):
        variable = moves.pushed[number]
        own = pattern.variables[variable]
        old = moves.now[variable]
        new = moves.trial[variable]
        moves.growth[own.service] += sign * (own.square * (new + old) + own.linear) * (new - old)
    within = True
    for number in range(count):
        service = pattern.variables[moves.pushed[number]].service
        within &= moves.growth[service] <= pattern.room[service]
    return within


@routine
def _try_move(
    pattern: Pattern,
    moves: Moves,
    first: int,
    end: int,
    seconds: int,
    held: int,
    cling: float,
    least_gain: float,
) -> float:
    """Make the move if it is legal and wins at least `least_gain`, and return what it won."""
    kept = _push(pattern, moves, first, end, seconds, held, cling)
    count = moves.counts[0].pushed
    gain = _gain(pattern, moves, count) if kept else 0.0
    kept = kept and gain >= least_gain
    if kept and not _grow(pattern, moves, count, 1):
        _grow(pattern, moves, count, -1)
        kept = False
    for number in range(count):
        variable = moves.pushed[number]
        if kept:
            moves.now[variable] = moves.trial[variable]
        else:
            moves.trial[variable] = moves.now[variable]
    return gain if kept else 0.0


@inline
def _aim(pattern: Pattern, moves: Moves, term: Array, seconds: int) -> int:
    """Return the shortest move of up to so many seconds that gives a term's table most.

    It is 0 if none gives more than now.
    """
    variable = term.owner
    own = pattern.variables[term.owner]
    sign = 1 if seconds > 0 else -1
    position = term.zero + _difference(term, moves.now, variable)
    best = 0
    room = own.high - moves.now[variable] if sign > 0 else moves.now[variable] - own.low
    way = term.sign * sign
    for move in range(own.step, min(abs(seconds), room) + 1, own.step):
        if pattern.values[position + way * move] > pattern.values[position + way * best]:
            best = move
    return sign * best


@kernel
def anneal_pattern(
    pattern: Pattern,
    moves: Moves,
    tries: int,
    temperature: float,
    grid: int,
    reach: int,
    aimed: float,
) -> float:
    """Make Metropolis moves of whole services, and return what they won.

    A share is `aimed` at making one connection. The others move whole lines, services and parts of
    a service at random, by multiples of `grid`.
    """
    stream = moves.stream
    starts = pattern.service_start
    won = 0.0
    for _ in range(tries):
        least_gain = temperature * math.log(1 - uniform(stream))
        sign = 2 * below(stream, 2) - 1
        if uniform(stream) < aimed and len(pattern.terms):
            term = pattern.terms[below(stream, len(pattern.terms))]
            furthest = int((2 * reach + 1) ** uniform(stream))  # short moves are likelier
            seconds = _aim(pattern, moves, term, sign * furthest)
            if seconds:
                owner = term.owner
                cling = uniform(stream)
                won += _try_move(
                    pattern, moves, owner, owner + 1, seconds, term.other, cling, least_gain
                )
            continue
        variable = 1 + below(stream, len(moves.now) - 1)
        service = pattern.variables[variable].service
        kind = uniform(stream)
        first = starts[service]
        end = starts[service + 1]
        if kind < _LINE:
            first_of_line = service // 2 * 2
            first = starts[first_of_line]
            end = starts[first_of_line + 2]
        elif kind >= _TO_AN_END:
            first = variable
            end = variable + int((end - variable + 1) ** uniform(stream))
        elif kind >= _SERVICE:
            if below(stream, 2):
                first = variable
            else:
                end = variable + 1
        unit = max(grid, pattern.variables[variable].step)
        units = int((reach / unit + 1) ** uniform(stream))
        seconds = sign * units * unit
        won += _try_move(pattern, moves, first, end, seconds, NONE, 0.0, least_gain)
    return won


@kernel
def shift_services(pattern: Pattern, moves: Moves, seconds: Array) -> float:
    """Move each whole service by its `seconds` where that is legal, and return the gain."""
    won = 0.0
    starts = pattern.service_start
    for service in range(len(seconds)):
        first = starts[service]
        end = starts[service + 1]
        won += _try_move(pattern, moves, first, end, seconds[service], NONE, 0.0, -math.inf)
    return won
