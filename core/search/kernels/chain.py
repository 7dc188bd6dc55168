"""This chooses a move for each of a train's key events, given a curve for each.

The events form a chain, as each is bound only to the one before. So one pass along it weighs every
run, and one pass back picks one. `sample_run` draws a run with probability proportional to
exp(value / temperature); `best_run` takes the best.
"""

import math

from core.compiled import Array, inline
from core.measures.kernels.randomness import uniform
from core.search.kernels.data import Limits, Scratch

_NEVER = -1e300
_LEAST_WEIGHT = 1e-200  # no weight may vanish, or the pass back could find no way on
_LEAST_STRETCH_WEIGHT = 1e-60  # likewise, and times the least weight it is still a number
_SQUARINGS = 8  # (1 + x/256)^256 is close to exp(x), and vectorises
_LEAST_BASE = 0.75  # 0.75^256 is 1e-32: as good as never


@inline
def _overlap(frame: Array, earlier: Array, change: int) -> tuple[int, int, int]:
    """Find the cells of `frame` that lie `change` steps from one of `earlier`'s.

    Return their start and their end, and where the first of `earlier`'s is.
    """
    skew = frame.low - change - earlier.low
    start = max(0, -skew)
    last = min(frame.high - frame.low, earlier.high - earlier.low - skew)
    return start, max(start, last + 1), start + skew


@inline
def _changes(frame: Array, earlier: Array) -> tuple[int, int]:
    """Return the least change of move from one key to the next, and one beyond the most."""
    least = max(frame.less_since, frame.low - earlier.high)
    most = min(frame.more_since, frame.high - earlier.low)
    return least, most + 1


@inline
def _options(work: Scratch, key: int, keys: int) -> tuple[int, int]:
    """Return the least and the most move left for a key event once the next one has moved."""
    frame = work.frames[work.keys[key].position]
    low = frame.low
    high = frame.high
    if key < keys - 1:
        later = work.frames[work.keys[key + 1].position]
        low = max(low, later.move - later.more_since)
        high = min(high, later.move - later.less_since)
    return low, high


@inline
def _weigh(weights: Array, curve: Array, temperature: float) -> None:
    """Multiply by exp(curve / temperature), scaled so that nothing overflows or vanishes."""
    top = curve[0]
    total = 0.0
    for cell in range(len(weights)):
        top = max(top, curve[cell])
        total += weights[cell]
    scale = 1 / total
    rate = 1 / (2**_SQUARINGS * temperature)
    for cell in range(len(weights)):
        power = max(_LEAST_BASE, 1 + (curve[cell] - top) * rate)
        for _ in range(_SQUARINGS):
            power *= power
        weights[cell] = max(_LEAST_WEIGHT, weights[cell] * scale * power)


@inline
def _stretch_weight(
    stretch: float, temperature: float, change: int, least: int, most: int
) -> float:
    """Return the weight of moving `change` steps more than the key before.

    It is relative to the cheapest change from `least` to `most`.
    """
    cheapest = least if stretch > 0 else most
    weight = math.exp(-stretch * (change - cheapest) / temperature)
    return max(_LEAST_STRETCH_WEIGHT, weight)


@inline
def sample_run(work: Scratch, keys: int, temperature: float) -> None:
    """Set the key frames' moves by their Boltzmann weights."""
    _weigh_runs(work, keys, temperature)
    _draw_back(work, keys, temperature)


@inline
def _weigh_runs(work: Scratch, keys: int, temperature: float) -> None:
    """Give each move of each key the weight of all the runs that lead up to it."""
    frames = work.frames
    for key in range(keys):
        frame = frames[work.keys[key].position]
        weights = work.weights[key, : frame.high - frame.low + 1]
        for cell in range(len(weights)):
            weights[cell] = 0.0 if key else 1.0
        if key:
            earlier = frames[work.keys[key - 1].position]
            stretch = work.keys[key].stretch
            least, beyond = _changes(frame, earlier)
            for change in range(least, beyond):
                start, end, source_start = _overlap(frame, earlier, change)
                into = weights[start:end]
                source = work.weights[key - 1, source_start:]
                factor = 1.0
                if stretch:
                    factor = _stretch_weight(stretch, temperature, change, least, beyond - 1)
                for cell in range(len(into)):
                    into[cell] += factor * source[cell]
        _weigh(weights, work.curves[key], temperature)


@inline
def _draw_back(work: Scratch, keys: int, temperature: float) -> None:
    """Draw each key's move by its weight, from the last key back to the first."""
    frames = work.frames
    for key in range(keys - 1, -1, -1):
        frame = frames[work.keys[key].position]
        low, high = _options(work, key, keys)
        weights = work.weights[key, low - frame.low : high - frame.low + 1]
        luck = 0.0
        if key < keys - 1 and work.keys[key + 1].stretch:
            # The changes run the other way, from `high - low` down to 0.
            for cell in range(len(weights)):
                weights[cell] *= _stretch_weight(
                    work.keys[key + 1].stretch, temperature, high - low - cell, 0, high - low
                )
        for cell in range(len(weights)):
            luck += weights[cell]
        luck *= uniform(work.stream)
        frame.move = low
        for cell in range(len(weights) - 1):
            luck -= weights[cell]
            frame.move += luck > 0


@inline
def _drift(limits: Limits, times: Array, event: int) -> int:
    return times[event] - limits.events[event].start


@inline
def best_run(
    limits: Limits, times: Array, work: Scratch, first: int, keys: int, grid: int, tidiness: float
) -> None:
    """Set the key frames' moves to the best run.

    Each second by which it differs from the start costs `tidiness`.
    """
    frames = work.frames
    for key in range(keys):
        frame = frames[work.keys[key].position]
        drift = _drift(limits, times, first + work.keys[key].position)
        values = work.weights[key, : frame.high - frame.low + 1]
        for cell in range(len(values)):
            values[cell] = _NEVER if key else 0.0
        if key:
            earlier = frames[work.keys[key - 1].position]
            stretched = drift - _drift(limits, times, first + work.keys[key - 1].position)
            least, beyond = _changes(frame, earlier)
            for change in range(least, beyond):
                start, end, source_start = _overlap(frame, earlier, change)
                into = values[start:end]
                source = work.weights[key - 1, source_start:]
                cost = tidiness * abs(stretched + change * grid)
                for cell in range(len(into)):
                    into[cell] = max(into[cell], source[cell] - cost)
        for cell in range(len(values)):
            off_start = abs(drift + (frame.low + cell) * grid)
            values[cell] += work.curves[key, cell] - tidiness / keys * off_start
    later_drift = 0
    for key in range(keys - 1, -1, -1):
        frame = frames[work.keys[key].position]
        drift = _drift(limits, times, first + work.keys[key].position)
        low, high = _options(work, key, keys)
        best = _NEVER
        frame.move = low
        for move in range(low, high + 1):
            step_change = abs(later_drift - drift - move * grid)
            cost = tidiness * step_change if key < keys - 1 else 0.0
            if work.weights[key, move - frame.low] - cost > best:
                best = work.weights[key, move - frame.low] - cost
                frame.move = move
        later_drift = drift + frame.move * grid
