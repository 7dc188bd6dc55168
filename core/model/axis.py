"""A line's stations along one axis, for the time-distance diagram.

The track is laid out as stretches, one below the other: the main route, then each branch from its junction. A loop
ends with the station that it starts with. A train is drawn section by section, so where it leaves one stretch for
another, or goes round a loop's seam, its line breaks off and resumes at the same station's other row.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.model.index import Index
from core.model.network import metres, plan_route

Place = tuple[int, int]  # stretch, and position on it
_BRANCH_GAP = 0.06  # of the main route's length
_LEAST_SECTION = 0.2  # of the median, so that no two rows coincide


class Axis(NamedTuple):
    stations: list[int]  # per row
    positions: Floats  # per row
    trains: Ints
    events: Ints  # of those trains
    event_positions: Floats


def _find(stretches: list[list[int]], a: int, b: int, near: Place | None = None) -> tuple[Place, Place] | None:
    """Where the section from `a` to `b` lies. It may skip stations going down, but not going up."""
    options = [
        ((number, i), (number, j))
        for number, stretch in enumerate(stretches)
        if a in stretch and b in stretch
        for i in _all(stretch, a)
        for j in _all(stretch, b)
        if (j >= i if a == b else j > i or j == i - 1)
    ]
    return min(options, key=lambda o: (abs(o[1][1] - o[0][1]), o[1] < o[0], o[0] != near), default=None)


def _all(stretch: list[int], station: int) -> list[int]:
    first = stretch.index(station)
    return [first] if stretch.count(station) == 1 else [n for n, other in enumerate(stretch) if other == station]


def _add(stretches: list[list[int]], run: list[int]) -> None:
    for stretch in stretches:
        for position, ends in enumerate(pairwise(stretch), 1):
            if ends == (run[0], run[-1]):  # stations that the trains so far all skipped
                stretch[position:position] = run[1:-1]
                return
    for stretch in stretches:
        if stretch[-1] == run[0] != stretch[0]:
            stretch += run[1:]
            return
        if stretch[0] == run[-1] != stretch[-1]:
            stretch[:0] = run[:-1]
            return
    stretches.append(run)


def _stretches(patterns: Sequence[Sequence[int]]) -> list[list[int]]:
    stretches: list[list[int]] = []
    for pattern in patterns:
        distinct = [station for station, _ in groupby(pattern)] if len(set(pattern)) > 1 else list(pattern[:2])
        while missing := [n for n, (a, b) in enumerate(pairwise(distinct)) if not _find(stretches, a, b)]:
            known = {station for stretch in stretches for station in stretch}
            start = missing[0]
            end = start + 1
            while end in missing and distinct[end] not in known and distinct[end] not in distinct[start:end]:
                end += 1
            _add(stretches, distinct[start : end + 1])
    return stretches


@lru_cache(maxsize=64)
def _laid_out(patterns: tuple[tuple[int, ...], ...]) -> tuple[list[list[int]], dict[tuple[int, ...], list[Place]]]:
    """The stretches, and where each pattern's sections start and end on them. Few edits change these."""
    stretches, routes = _stretches(patterns), {}
    for pattern in patterns:
        places: list[Place] = []
        for a, b in pairwise(pattern):
            places += _find(stretches, a, b, places[-1] if places else None) or ()
        routes[pattern] = places
    return stretches, routes


def line_axis(index: Index, line: int) -> Axis:
    network, table = index.network, index.table
    ways = [
        (pattern, trains, -1 if way else 1)
        for way in (0, 1)
        for pattern, trains in index.patterns(2 * line + way).items()
    ]
    if all(sign < 0 for _, _, sign in ways) and not network.lines[line].plan:  # a one-way line runs down the page
        ways = [(pattern, trains, 1) for pattern, trains, _ in ways]
    ways.sort(key=lambda way: -len(set(way[0])))
    shapes = [pattern[::sign] for pattern, _, sign in ways]
    runs: dict[frozenset[int], int] = {}
    for pattern, trains, _ in ways:
        times = table.base[table.span(trains[0])]
        runs = dict(zip(map(frozenset, pairwise(pattern)), (times[2::2] - times[1:-1:2]).tolist(), strict=True)) | runs
    if plan := network.lines[line].plan:
        stations, planned, _ = plan_route(plan, 0)
        shapes.insert(0, tuple(network.station_index[station] for station in stations))
        runs |= dict(zip(map(frozenset, pairwise(shapes[0])), planned, strict=True))
    stretches, routes = _laid_out(tuple(shapes))
    positions = _positions(index, stretches, runs)

    by_train: dict[int, list[float]] = {}
    for pattern, trains, sign in ways:
        places = routes[pattern[::sign]]
        by_train |= dict.fromkeys(trains, [positions[s][n] for s, n in (places[0], *places, places[-1])][::sign])
    ordered = np.array(sorted(by_train), np.int64)
    return Axis(
        [station for stretch in stretches for station in stretch],
        np.array([position for stretch in positions for position in stretch]),
        ordered,
        table.events(ordered),
        np.array([position for train in ordered.tolist() for position in by_train[train]]),
    )


def _positions(index: Index, stretches: list[list[int]], runs: dict[frozenset[int], int]) -> list[list[float]]:
    """By distance, or by running time where a station has no coordinates."""
    stations = index.network.stations
    lengths = [[metres(stations[a], stations[b]) for a, b in pairwise(stretch)] for stretch in stretches]
    if any(None in stretch for stretch in lengths):
        lengths = [[10.0 * runs.get(frozenset(section), 0) for section in pairwise(stretch)] for stretch in stretches]
    least = _LEAST_SECTION * float(
        np.median([length for stretch in lengths for length in stretch if length] or [1000.0])
    )
    positions: list[list[float]] = []
    for stretch in lengths:
        start = positions[-1][-1] + _BRANCH_GAP * positions[0][-1] if positions else 0.0
        positions.append(list(accumulate((max(least, length or 0) for length in stretch), initial=start)))
    return positions
