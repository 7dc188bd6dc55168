"""A line's stations along one axis, for the time-distance diagram.

The track is laid out as stretches, one below the other: the main route, then each branch from its
junction. A loop ends with the station that it starts with. A train is drawn section by section, so
where it leaves one stretch for another, or goes round a loop's seam, its line breaks off and
resumes at the same station's other row.
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate, chain, groupby, pairwise, product
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.model.lookups.index import Index
from core.model.values.network import metres, one_way
from core.model.values.service_numbers import DIRECTIONS, direction_of, service_of
from core.model.values.timetable import Timetable

Spot = tuple[int, int]  # a stretch, and the number of a station on it
_BRANCH_GAP = 0.06  # of the main route's length
_METRES_A_SECOND = 10.0  # a metro's mean speed, where only running times are known
_USUAL_SECTION = 1000.0  # metres, where nothing is known
_LEAST_SECTION = 0.2  # of the median, so that no two rows coincide


_STUB = 0.42  # of a service's band at an interchange, for the section before it and the one after
Section = tuple[float, float] | None  # the positions of its ends, if it is drawn


class Track(NamedTuple):
    """A line's stretches, with the position of each station on them."""

    stretches: list[list[int]]
    positions: list[list[float]]
    down: int  # the direction that runs down the page


class Axis(NamedTuple):
    """This lays some trains along a line's axis. Of a train from elsewhere only a part may be
    drawn.
    """

    stations: list[int]  # per row
    positions: Floats  # per row
    trains: Ints
    directions: Ints  # per train, as this axis sees it
    events: Ints  # of those trains
    event_positions: Floats
    seen: Bools  # per event
    joined: Bools  # per event, whether a line goes on to the next
    track: Track | None = None  # None at an interchange, where each row is a service
    services: tuple[int, ...] = ()  # per row, there


class _Shape(NamedTuple):
    """What the trains of one pattern have in common."""

    positions: Floats
    seen: Bools
    joined: Bools
    direction: int


def _shape(sections: Sequence[Section], direction: int) -> _Shape:
    positions = np.full(2 * len(sections) + 2, np.nan)
    positions[1:-1] = [end for section in sections for end in section or (np.nan, np.nan)]
    joined = ~np.isnan(positions)
    calls = positions.reshape(-1, 2)
    calls[:] = np.where(np.isnan(calls), calls[:, ::-1], calls)
    joined[0::2] = calls[:, 0] == calls[:, 1]
    return _Shape(np.nan_to_num(positions), ~np.isnan(positions), joined, direction)


def _axis(
    table: Timetable, stations: list[int], positions: Sequence[float], shapes: Mapping[int, _Shape]
) -> Axis:
    trains = np.array(sorted(shapes), np.int64)
    own = [shapes[train] for train in trains.tolist()]
    nothing = _Shape(np.zeros(0), np.zeros(0, bool), np.zeros(0, bool), 0)
    columns = list(zip(nothing, *own, strict=True))
    heights, seen, joined = map(np.concatenate, columns[:3])
    directions = np.array([shape.direction for shape in own], np.int64)
    return Axis(
        stations,
        np.array(positions, float),
        trains,
        directions,
        table.events(trains),
        heights,
        seen,
        joined,
    )


def _find(
    stretches: list[list[int]], a: int, b: int, near: Spot | None = None
) -> tuple[Spot, Spot] | None:
    """Return where the section from `a` to `b` starts and ends, or None if it is not there.

    It may skip stations going down, but not going up. Of several, the shortest is taken.
    """
    options = []
    for number, stretch in enumerate(stretches):
        if a not in stretch or b not in stretch:
            continue
        for start, end in product(_all(stretch, a), _all(stretch, b)):
            one_up = a != b and end == start - 1
            if end > start or one_up or (a == b and end == start):
                options.append(((number, start), (number, end)))

    def rank(option: tuple[Spot, Spot]) -> tuple[int, bool, bool]:
        first, last = option
        length = abs(last[1] - first[1])
        goes_up = last < first
        return length, goes_up, first != near

    return min(options, key=rank, default=None)


def _all(stretch: list[int], station: int) -> list[int]:
    first = stretch.index(station)
    if stretch.count(station) == 1:
        return [first]
    return [position for position, other in enumerate(stretch) if other == station]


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
        distinct = (
            [station for station, _ in groupby(pattern)]
            if len(set(pattern)) > 1
            else list(pattern[:2])
        )
        while missing := [
            n for n, (a, b) in enumerate(pairwise(distinct)) if not _find(stretches, a, b)
        ]:
            known = {station for stretch in stretches for station in stretch}
            start = missing[0]
            end = start + 1
            while (
                end in missing
                and distinct[end] not in known
                and distinct[end] not in distinct[start:end]
            ):
                end += 1
            _add(stretches, distinct[start : end + 1])
    return stretches


@lru_cache(maxsize=64)
def _laid_out(
    patterns: tuple[tuple[int, ...], ...],
) -> tuple[list[list[int]], dict[tuple[int, ...], list[Spot]]]:
    """Return the stretches, and where each pattern's sections start and end on them.

    Few edits change these.
    """
    stretches = _stretches(patterns)
    paths = {}
    for pattern in patterns:
        path: list[Spot] = []
        for a, b in pairwise(pattern):
            path += _find(stretches, a, b, path[-1] if path else None) or ()
        paths[pattern] = path
    return stretches, paths


def line_axis(index: Index, line: int) -> Axis:
    """Return an axis for the line's trains, and those of other lines where they run between two of
    its stops.
    """
    network = index.network
    table = index.table
    ways = []
    for direction, sign in zip(DIRECTIONS, (1, -1), strict=True):
        patterns = index.patterns(service_of(line, direction))
        ways += [(pattern, trains, sign) for pattern, trains in patterns.items()]
    runs_only_up = all(sign < 0 for _, _, sign in ways)
    down = int(runs_only_up and not network.lines[line].itinerary)
    if down:  # a one-way line runs down the page
        ways = [(pattern, trains, 1) for pattern, trains, _ in ways]
    ways.sort(key=lambda way: -len(set(way[0])))
    shapes = [pattern[::sign] for pattern, _, sign in ways]
    runs: dict[frozenset[int], int] = {}
    for pattern, trains, _ in ways:
        times = table.base[table.span(trains[0])]
        joined = map(frozenset, pairwise(pattern))
        running_times = (times[2::2] - times[1:-1:2]).tolist()
        runs = dict(zip(joined, running_times, strict=True)) | runs
    itinerary = network.lines[line].itinerary
    if itinerary:
        stations, planned, _ = one_way(itinerary, 0)
        shapes.insert(0, tuple(network.station_index[station] for station in stations))
        runs |= dict(zip(map(frozenset, pairwise(shapes[0])), planned, strict=True))
    stretches, paths = _laid_out(tuple(shapes))
    positions = _positions(index, stretches, runs)

    track = Track(stretches, positions, down)
    placed = dict[int, _Shape]()
    for pattern, trains, sign in ways:
        ends = [positions[stretch][rank] for stretch, rank in paths[pattern[::sign]]][::sign]
        sections = list(zip(ends[0::2], ends[1::2], strict=True))
        placed |= dict.fromkeys(
            trains, _shape(sections, int(direction_of(index.train_service[trains[0]])))
        )
    own_stops = np.zeros(len(network.stops), bool)
    own_stops[table.stop[table.calls(list(placed))]] = True
    here = np.flatnonzero(own_stops[table.stop])
    sharing = np.unique(
        index.call_train[here[:-1][(np.diff(here) == 1) & index.not_last[here[:-1]]]]
    )
    placed |= _laid_on(track, index, sharing[index.train_line[sharing] != line], own_stops)
    return _axis(table, [*chain(*stretches)], [*chain(*positions)], placed)._replace(track=track)


def _section(track: Track, a: int, b: int) -> Section:
    for way, found in ((1, _find(track.stretches, a, b)), (-1, _find(track.stretches, b, a))):
        if found:
            start, end = (track.positions[stretch][rank] for stretch, rank in found[::way])
            return start, end
    return None


def _laid_on(track: Track, index: Index, trains: Ints, allowed: Bools) -> dict[int, _Shape]:
    """Lay trains on a track that they had no part in making.

    Only their sections between two `allowed` stops are drawn.
    """
    table = index.table
    station = index.network.stop_station
    known = dict[bytes, _Shape]()
    placed = {}
    for train in trains.tolist():
        stops = table.stop[table.start[train] : table.start[train + 1]]
        key = stops.tobytes()
        if key not in known:
            sections = []
            for leaves, arrives in pairwise(stops.tolist()):
                is_drawn = allowed[leaves] and allowed[arrives]
                sections.append(
                    _section(track, station[leaves], station[arrives]) if is_drawn else None
                )
            descent = sum(end - start for start, end in filter(None, sections))
            known[key] = _shape(sections, track.down ^ (descent < 0))
        if known[key].seen.any():
            placed[train] = known[key]
    return placed


def axis_over(track: Track, index: Index) -> Axis:
    """Return an axis for all trains of another timetable, such as another plan's, on a line's
    track.
    """
    everywhere = np.ones(len(index.network.stops), bool)
    return _axis(
        index.table, [], [], _laid_on(track, index, np.arange(len(index.table)), everywhere)
    )


def interchange_axis(index: Index, stations: Collection[int]) -> Axis:
    """Return an axis with a row per service that calls at these stations, with each train's section
    before and after.
    """
    table = index.table
    calls = np.flatnonzero(np.isin(index.call_station, list(stations)))
    trains = index.call_train[calls]
    services, firsts, rows = np.unique(
        index.train_service[trains], return_index=True, return_inverse=True
    )
    calls_in_row: dict[tuple[int, int], list[int]] = {}
    ranks = calls - table.start[trains]
    for train, row, rank in zip(trains.tolist(), rows.tolist(), ranks.tolist(), strict=True):
        calls_in_row.setdefault((train, row), []).append(rank)

    @cache
    def shape(row: int, count: int, here: tuple[int, ...]) -> _Shape:
        middle = row + 0.5
        direction = int(direction_of(services[row]))
        stub = -_STUB if direction else _STUB
        sections: list[tuple[float, float] | None] = []
        for call in range(count - 1):
            start = middle if call in here else middle - stub
            end = middle if call + 1 in here else middle + stub
            sections.append((start, end) if middle in (start, end) else None)
        return _shape(sections, direction)

    counts = table.counts.tolist()
    placed = {
        train: shape(row, counts[train], tuple(here)) for (train, row), here in calls_in_row.items()
    }
    axis = _axis(
        table,
        index.call_station[calls[firsts]].tolist(),
        [row + 0.5 for row in range(len(services))],
        placed,
    )
    return axis._replace(services=tuple(services.tolist()))


def _positions(
    index: Index, stretches: list[list[int]], runs: dict[frozenset[int], int]
) -> list[list[float]]:
    """Space the stations by distance, or by running time where one has no coordinates."""
    stations = index.network.stations
    lengths = [
        [metres(stations[a], stations[b]) for a, b in pairwise(stretch)] for stretch in stretches
    ]
    if any(None in stretch for stretch in lengths):
        lengths = []
        for stations_along in stretches:
            seconds = [runs.get(frozenset(section), 0) for section in pairwise(stations_along)]
            lengths.append([_METRES_A_SECOND * each for each in seconds])
    known = [length for stretch in lengths for length in stretch if length]
    least = _LEAST_SECTION * float(np.median(known or [_USUAL_SECTION]))
    positions: list[list[float]] = []
    for stretch in lengths:
        start = positions[-1][-1] + _BRANCH_GAP * positions[0][-1] if positions else 0.0
        drawn = (max(least, length or 0) for length in stretch)
        positions.append(list(accumulate(drawn, initial=start)))
    return positions
