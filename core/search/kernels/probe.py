"""This samples how rough the objective is."""

from numpy import float64

from core.arrays import record
from core.compiled import Array, inline, kernel
from core.search.kernels.curves import Span, add_connections, sum_up
from core.search.kernels.data import CELLS, REACH, WAIT, Limits, Score, Scratch

# Per train: the variance of its value over its shifts, that of each event's summed, and the
# connections behind those.
ROUGHNESS = record(whole=float64, events=float64, connections=float64)
_FLAT = 1e-9


@inline
def _variance(curve: Array) -> float:
    """Return a curve's variance about its straight trend, as a steady slope is no obstacle."""
    total = 0.0
    squares = 0.0
    slope = 0.0
    for cell in range(CELLS):
        value = curve[cell] - curve[0]
        total += value
        squares += value**2
        slope += value * (cell - REACH)
    variance = squares / CELLS - (total / CELLS) ** 2
    of_the_trend = (slope / CELLS) ** 2 * 12 / (CELLS**2 - 1)
    return max(0.0, variance - of_the_trend)


@kernel
def roughness(
    limits: Limits, score: Score, times: Array, trains: Array, grid: int, work: Scratch, out: Array
) -> None:
    """Fill a row of ROUGHNESS per train."""
    whole = work.curves[0, :CELLS]
    curve = work.curves[1, :CELLS]
    for number in range(len(trains)):
        for cell in range(CELLS):
            whole[cell] = 0.0
        for event in range(limits.trains[trains[number]].first, limits.trains[trains[number]].end):
            span = Span(times[event] - REACH * grid, grid, CELLS, 1 / grid)
            add_connections(score, times, event, score.kind != WAIT, span, work.edges)
            sum_up(curve, work.edges, 1.0)
            variance = _variance(curve)
            if variance > _FLAT:
                out[number].events += variance
                terms = score.events[event]
                out[number].connections += terms.end_watch - terms.first_watch
            for cell in range(CELLS):
                whole[cell] += curve[cell]
        out[number].whole = _variance(whole)
