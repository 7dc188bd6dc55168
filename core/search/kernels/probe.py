"""Samples how rough the objective is."""

from core.compiled import Array, inline, kernel
from core.search.kernels.curves import add_connections, clear, sum_up
from core.search.kernels.data import CELLS, REACH, WAIT, Limits, Score


@inline
def _variance(curve: Array) -> float:
    """About the curve's straight trend: a steady slope is no obstacle to a search."""
    total = squares = slope = 0.0
    for cell in range(CELLS):
        total += curve[cell]
        squares += curve[cell] ** 2
        slope += curve[cell] * (cell - REACH)
    return max(0.0, squares / CELLS - (total / CELLS) ** 2 - (slope / CELLS) ** 2 * 12 / (CELLS**2 - 1))


@kernel
def roughness(limits: Limits, score: Score, times: Array, trains: Array, grid: int, rows: Array, out: Array) -> None:
    """Per train: the variance of its value over its shifts, that summed over its events, and its connections."""
    whole, curve, edges = rows[0], rows[1], rows[2]
    for number in range(len(trains)):
        clear(whole, edges, CELLS)
        for event in range(limits.train_start[trains[number]], limits.train_start[trains[number] + 1]):
            clear(curve, edges, CELLS)
            add_connections(
                score, times, event, score.kind != WAIT, times[event] - REACH * grid, grid, CELLS, curve, edges
            )
            sum_up(curve, edges, CELLS, 1.0)
            if _variance(curve) > 1e-12:
                out[number, 1] += _variance(curve)
                out[number, 2] += score.feeder_start[event + 1] - score.feeder_start[event]
            for cell in range(CELLS):
                whole[cell] += curve[cell]
        out[number, 0] = _variance(whole)
