"""This finds the moves that a position on a subproblem stands for, and what they are worth."""

import math

from core.compiled import Array, inline, routine
from core.search.kernels.curves import breach_between
from core.search.kernels.data import FAR, NONE, Score, State
from core.search.kernels.subproblem import Subproblem
from core.search.kernels.tuning import MAX_CUTS
from core.search.kernels.values import feeder_value

INFEASIBLE = -1e300


@routine
def decode(pieces: Array, couplings: Array, cuts: Array, position: Array) -> bool:
    """Move the trains in turn, each as near to `position` as the rules allow.

    What that came to is written back to the `position`. Return False if some train has no room.
    """
    for cut in range(MAX_CUTS):
        position[cut] = min(max(position[cut], cuts[cut].low), cuts[cut].high)
    first = 1
    dimension = MAX_CUTS
    previous = 0
    while first < len(pieces):
        low = -FAR
        high = FAR
        offset = 0
        end = first
        while end == first or (end < len(pieces) and pieces[end].cut >= 0):
            piece = pieces[end]
            if end > first:
                offset += math.floor(position[piece.cut] + 0.5)
            piece.move = offset
            low = max(low, piece.low - offset)
            high = min(high, piece.high - offset)
            for row in range(pieces[end - 1].end_coupling, piece.end_coupling):
                coupling = couplings[row]
                if coupling.other < first:
                    other = pieces[coupling.other].move - offset
                    low = max(low, other + coupling.low)
                    high = min(high, other + coupling.high)
            end += 1
        if low > high:
            return False
        position[dimension] = min(max(position[dimension], low - previous), high - previous)
        previous += math.floor(position[dimension] + 0.5)
        for placed in range(first, end):
            pieces[placed].move += previous
        first = end
        dimension += 1
    return True


@inline
def _priced_breach(score: Score, state: State, pieces: Array, grid: int) -> float:
    """Return the price of the trend breach around the pieces, once they have moved."""
    first = FAR
    end = 0
    total = 0.0
    for number in range(1, len(pieces)):
        event = pieces[number].reference
        if event != NONE:
            state.times[event] += pieces[number].move * grid
            first = min(first, score.events[event].first_headway)
            end = max(end, score.events[event].end_headway)
    while first < end:
        reference = state.references[score.headways[first].reference]
        if reference.trend:
            total += reference.breach_price * breach_between(
                score.headways, reference, state.times, first, end
            )
        first = reference.end
    for number in range(1, len(pieces)):
        event = pieces[number].reference
        if event != NONE:
            state.times[event] -= pieces[number].move * grid
    return total


@inline
def _shift(times: Array, pieces: Array, grid: int) -> None:
    for number in range(1, len(pieces)):
        for event in range(pieces[number].first, pieces[number].end):
            times[event] += pieces[number].move * grid


@routine
def fitness(
    score: Score, state: State, curves: Array, sub: Subproblem, trend: bool, position: Array
) -> float:
    """Return the position's value less its prices, or INFEASIBLE."""
    size = sub.size[0]
    total = 0.0
    pieces = sub.pieces[: size.pieces]
    if not decode(pieces, sub.couplings, sub.cuts, position):
        return INFEASIBLE
    for number in range(1, len(pieces)):
        piece = pieces[number]
        total += curves[number, piece.move - piece.low]
        for row in range(pieces[number - 1].end_coupling, piece.end_coupling):
            coupling = sub.couplings[row]
            apart = piece.move - pieces[coupling.other].move
            total -= (coupling.square * apart + coupling.linear) * apart
    if trend:
        total -= _priced_breach(score, state, pieces, size.grid)
    if size.feeders:
        _shift(state.times, pieces, size.grid)
        for number in range(size.feeders):
            total += feeder_value(score, state.times, sub.touched[number])
        _shift(state.times, pieces, -size.grid)
    return total


@inline
def list_changes(times: Array, pieces: Array, grid: int, changes: Array) -> int:
    """Write the decoded moves as changes, and return how many there are."""
    count = 0
    for number in range(1, len(pieces)):
        piece = pieces[number]
        for event in range(piece.first, piece.end if piece.move else 0):
            changes[count].event = event
            changes[count].new = times[event] + piece.move * grid
            count += 1
    return count
