"""This lays out a run of one service's trains in the paper's encoding, with all else still.

A position holds the change in a few running and dwell times that the trains share (the cuts), in
the first train's departure, and in each later train's headway. The cuts part each train into pieces
that move rigidly. Each piece's value is tabulated once for all its shifts, so that a position is
scored in a few dozen look-ups.
"""

from typing import NamedTuple

from numpy import float64, int64

from core.arrays import record
from core.compiled import Array, inline, routine
from core.measures.kernels.randomness import below
from core.search.kernels.curves import Span, add_connections, mean_headway, steps_within, sum_up
from core.search.kernels.data import FAR, NONE, REACH, WAIT, Effort, Limits, Score, Scratch, State
from core.search.kernels.tuning import MAX_CUTS
from core.search.kernels.values import first_feeder

# A piece's events, the cut that it begins at (or -1 at a train's origin), its range of moves and
# its move in grid steps, the end of its rows in `couplings`, and its departure at a reference
# station, if any. Piece 0 is all that is held still.
PIECE = record(
    first=int64,
    end=int64,
    cut=int64,
    low=int64,
    high=int64,
    move=int64,
    end_coupling=int64,
    reference=int64,
)
# With d the piece's move less an earlier piece's: low <= d <= high, and d costs square × d² +
# linear × d.
COUPLING = record(other=int64, low=int64, high=int64, square=float64, linear=float64)
CUT = record(slot=int64, low=int64, high=int64)
SIZES = record(pieces=int64, feeders=int64, grid=int64)


class Subproblem(NamedTuple):
    """This is the run of trains that one thread works on.

    The pieces' values are in `Scratch.curves`.
    """

    size: Array  # one row of SIZES
    pieces: Array  # PIECE
    piece_of: Array  # per event
    couplings: Array  # COUPLING
    cuts: Array  # CUT
    # The feeders that have to be scored one by one, where a service is not separable.
    touched: Array
    seen: Array  # per feeder


@inline
def _choose_cuts(limits: Limits, stream: Array, cuts: Array, trains: Array, count: int) -> None:
    """Choose `count` slots of the profile to cut at, from a train that is drawn by chance."""
    train = limits.trains[trains[below(stream, len(trains))]]
    for number in range(MAX_CUTS):
        slot = -1
        if number < count:
            slot = limits.events[train.first + below(stream, train.end - train.first)].slot
        cuts[number].slot = slot
        cuts[number].low = 0
        cuts[number].high = 0


@inline
def _cut_trains(limits: Limits, times: Array, sub: Subproblem, trains: Array, grid: int) -> int:
    """Part the trains into pieces, find each cut's range, and return the number of pieces."""
    count = 1
    used = 0
    for number in range(len(trains)):
        train = limits.trains[trains[number]]
        for event in range(train.first, train.end):
            own = limits.events[event]
            at = -1
            for option in range(MAX_CUTS):
                if own.slot == sub.cuts[option].slot >= 0:
                    at = option
            if at >= 0:
                cut = sub.cuts[at]
                step = times[event] - times[event - 1]
                less = -((step - own.step_low) // grid)
                more = (own.step_high - step) // grid
                if used >> at & 1:
                    less = max(less, cut.low)
                    more = min(more, cut.high)
                cut.low = max(less, -REACH)
                cut.high = min(more, REACH)
                used |= 1 << at
            if at >= 0 or event == train.first:
                piece = sub.pieces[count]
                piece.first = event
                piece.cut = at
                piece.reference = NONE
                piece.move = 0
                count += 1
            sub.pieces[count - 1].end = event + 1
            sub.piece_of[event] = count - 1
    return count


@inline
def _coupling(pieces: Array, couplings: Array, piece: int, other: int) -> int:
    """Return the row that ties `piece` to an earlier one, and make it if it is new.

    `piece` must be the last piece to have rows.
    """
    for row in range(pieces[piece - 1].end_coupling, pieces[piece].end_coupling):
        if couplings[row].other == other:
            return row
    row = min(pieces[piece].end_coupling, len(couplings) - 1)
    pieces[piece].end_coupling = row + 1
    coupling = couplings[row]
    coupling.other = other
    coupling.low = -FAR
    coupling.high = FAR
    coupling.square = 0.0
    coupling.linear = 0.0
    return row


@inline
def _bind(pieces: Array, couplings: Array, piece: int, other: int, low: int, high: int) -> None:
    """Keep a piece's move from `low` to `high` seconds beyond that of an earlier piece."""
    if other < piece:
        coupling = couplings[_coupling(pieces, couplings, piece, other)]
        coupling.low = max(coupling.low, low)
        coupling.high = min(coupling.high, high)


@inline
def _price(
    pieces: Array, couplings: Array, piece: int, other: int, price: float, excess: float
) -> None:
    """Charge price × (excess + d)² for a difference of d seconds between two pieces' moves."""
    if other < piece:
        coupling = couplings[_coupling(pieces, couplings, piece, other)]
        coupling.square += price
        coupling.linear += 2 * price * excess


@inline
def _join_event(
    limits: Limits,
    score: Score,
    state: State,
    sub: Subproblem,
    rider_price: float,
    squares_price: float,
    event: int,
) -> None:
    """Add the rules and the prices of one event to the couplings of its piece."""
    times = state.times
    pieces = sub.pieces
    couplings = sub.couplings
    piece_of = sub.piece_of
    piece = piece_of[event]
    own = limits.events[event]
    terms = score.events[event]
    time = times[event]
    _bind(pieces, couplings, piece, 0, own.earliest - time, own.latest - time)
    for row in range(own.first_gap, own.end_gap):
        gap = limits.gaps[row]
        now = time - times[gap.other]
        _bind(pieces, couplings, piece, piece_of[gap.other], gap.low - now, gap.high - now)
    for other in (terms.before, terms.after):
        if other != NONE:
            gap_now = float(time - times[other])
            _price(pieces, couplings, piece, piece_of[other], squares_price, gap_now)
    for row in range(terms.first_headway, terms.end_headway):
        headway = score.headways[row]
        reference = state.references[headway.reference]
        other = headway.earlier + headway.later - event
        mean = mean_headway(reference) if headway.later == event else -mean_headway(reference)
        excess = time - times[other] - mean
        _price(pieces, couplings, piece, piece_of[other], reference.spread_price, excess)
        pieces[piece].reference = event
    if rider_price:
        couplings[_coupling(pieces, couplings, piece, 0)].linear += rider_price * terms.slope
        for row in range(terms.first_pair, terms.end_pair):
            pair = score.pairs[row]
            price = rider_price * pair.weight
            gap_now = float(time - times[pair.other])
            _price(pieces, couplings, piece, piece_of[pair.other], price, gap_now)


@inline
def _narrow(pieces: Array, couplings: Array, grid: int) -> None:
    """Put the couplings in grid steps, and carry their limits along the run and back.

    Then a train can be moved without looking ahead.
    """
    for number in range(1, len(pieces)):
        piece = pieces[number]
        for row in range(pieces[number - 1].end_coupling, piece.end_coupling):
            coupling = couplings[row]
            coupling.low = -steps_within(-coupling.low, 1 / grid)
            coupling.high = steps_within(coupling.high, 1 / grid)
            coupling.square = coupling.square * grid * grid
            coupling.linear = coupling.linear * grid
            other = pieces[coupling.other]
            piece.low = max(piece.low, other.low + coupling.low)
            piece.high = min(piece.high, other.high + coupling.high)
    for number in range(len(pieces) - 1, 0, -1):
        piece = pieces[number]
        for row in range(pieces[number - 1].end_coupling, piece.end_coupling):
            coupling = couplings[row]
            other = pieces[coupling.other]
            other.low = max(other.low, piece.low - coupling.high)
            other.high = min(other.high, piece.high - coupling.low)


@inline
def _touch_feeders(
    score: Score, times: Array, sub: Subproblem, event: int, earliest: int, latest: int
) -> None:
    """List the feeders that the event can affect from anywhere between two times."""
    size = sub.size[0]
    blur = score.blur
    for row in range(score.events[event].first_watch, score.events[event].end_watch):
        first = score.watches[row].feeder
        end = first + 1
        if score.watches[row].position != NONE:
            since = earliest - score.width
            if score.kind == WAIT:
                # Those who catch the train before, wherever that goes, are not affected.
                previous = score.departures[score.watches[row].position - 1]
                before = times[previous] - REACH * size.grid
                since = min(since, max(earliest - score.feeders[first].cap, before))
            first = first_feeder(score.feeders, times, first, since - blur)
            end = first_feeder(score.feeders, times, first, latest + blur + 1)
        for feeder in range(first, end):
            if not sub.seen[feeder]:
                sub.seen[feeder] = True
                sub.touched[size.feeders] = feeder
                size.feeders += 1


@routine
def survey(
    limits: Limits,
    score: Score,
    state: State,
    work: Scratch,
    sub: Subproblem,
    effort: Effort,
    service: int,
    trains: Array,
    cuts: int,
) -> None:
    """Lay out the subproblem of these `trains`, with up to `cuts` shared times to change."""
    times = state.times
    size = sub.size[0]
    sums = state.services[service]
    grid = size.grid
    _choose_cuts(limits, work.stream, sub.cuts, trains, cuts)
    size.pieces = _cut_trains(limits, times, sub, trains, grid)
    size.feeders = 0
    pieces = sub.pieces[: size.pieces]
    for number in range(1, len(pieces)):
        piece = pieces[number]
        piece.end_coupling = pieces[number - 1].end_coupling
        piece.low = -REACH
        piece.high = REACH
        if piece.cut >= 0:
            cut = sub.cuts[piece.cut]
            _bind(pieces, sub.couplings, number, number - 1, cut.low * grid, cut.high * grid)
        for event in range(piece.first, piece.end):
            _join_event(limits, score, state, sub, effort.rider_price, sums.squares_price, event)
    _narrow(pieces, sub.couplings, grid)
    for number in range(1, len(pieces)):
        piece = pieces[number]
        curve = work.curves[number, : piece.high - piece.low + 1]
        for event in range(piece.first, piece.end):
            sub.piece_of[event] = 0
            earliest = times[event] + piece.low * grid
            if not effort.gain or score.events[event].first_watch == score.events[event].end_watch:
                continue
            if sums.separable:
                span = Span(earliest, grid, len(curve), 1 / grid)
                add_connections(score, times, event, True, span, work.edges)
            else:
                _touch_feeders(score, times, sub, event, earliest, times[event] + piece.high * grid)
        sum_up(curve, work.edges, effort.gain)
    for number in range(size.feeders):
        sub.seen[sub.touched[number]] = False
