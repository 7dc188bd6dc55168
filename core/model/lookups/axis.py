"""This lays a line's stations along one axis, for the time-distance diagram.

The track is laid out as stretches, one below the other: the main line, then each branch from its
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
from core.model.values.events import ARRIVAL, ARRIVALS, DEPARTURE, DEPARTURES
from core.model.values.network import metres, one_way
from core.model.values.service_numbers import DIRECTIONS, direction_of, service_of
from core.model.values.timetable import Timetable

Spot = tuple[int, int]  # a stretch, and the number of a station on it
_BRANCH_GAP = 0.06  # of the main line's length
_METRES_A_SECOND = 10.0  # a metro's mean speed, where only running times are known
_USUAL_SECTION = 1000.0  # metres, where nothing is known
_LEAST_SECTION = 0.2  # of the median, so that no two rows coincide


_STUB = 0.42  # of a service's band at an interchange, for the section before it and the one after
Section = tuple[float, float] | None  # the positions of its ends, if it is drawn


class TrackLayout(NamedTuple):
    """This holds a line's stretches, with the position of each station on them in metres."""

    stretches: list[list[int]]
    positions: list[list[float]]
    down: int  # the direction that runs down the page


class Axis(NamedTuple):
    """This lays some trains along a line's axis. A train from elsewhere may be drawn in part."""

    stations: list[int]  # per row
    positions: Floats  # per row
    trains: Ints
    directions: Ints  # per train, as this axis sees it
    events: Ints  # of those trains
    event_positions: Floats
    seen: Bools  # per event
    joined: Bools  # per event, whether a line goes on to the next
    track: TrackLayout | None = None  # None at an interchange, where each row is a service
    services: tuple[int, ...] = ()  # per row, there


class _Shape(NamedTuple):
    """This holds what the trains of one pattern have in common, per event."""

    positions: Floats
    seen: Bools
    joined: Bools
    direction: int


def _shape(sections: Sequence[Section], direction: int) -> _Shape:
    """Return the shape of a train whose sections lie at these positions."""
    positions = np.full(2 * len(sections) + 2, np.nan)
    positions[1:-1] = [end for section in sections for end in section or (np.nan, np.nan)]
    joined = ~np.isnan(positions)
    calls = positions.reshape(-1, 2)
    calls[:] = np.where(np.isnan(calls), calls[:, ::-1], calls)
    joined[ARRIVALS] = calls[:, ARRIVAL] == calls[:, DEPARTURE]
    return _Shape(np.nan_to_num(positions), ~np.isnan(positions), joined, direction)


def _axis(
    table: Timetable, stations: list[int], positions: Sequence[float], shapes: Mapping[int, _Shape]
) -> Axis:
    trains = np.array(sorted(shapes), np.int64)
    own = [shapes[train] for train in trains.tolist()]
    heights = np.concatenate([np.zeros(0), *(shape.positions for shape in own)])
    seen = np.concatenate([np.zeros(0, bool), *(shape.seen for shape in own)])
    joined = np.concatenate([np.zeros(0, bool), *(shape.joined for shape in own)])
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
    stretches: list[list[int]], source: int, target: int, near: Spot | None = None
) -> tuple[Spot, Spot] | None:
    """Return where the section from `source` to `target` starts and ends, or None.

    It may skip stations going down, but not going up. Of several, the shortest is taken.
    """
    options = []
    for number, stretch in enumerate(stretches):
        if source not in stretch or target not in stretch:
            continue
        for start, end in product(_all(stretch, source), _all(stretch, target)):
            one_up = source != target and end == start - 1
            if end > start or one_up or (source == target and end == start):
                options.append(((number, start), (number, end)))

    def rank(option: tuple[Spot, Spot]) -> tuple[int, bool, bool]:
        first, last = option
        length = abs(last[1] - first[1])
        goes_up = last < first
        return length, goes_up, first != near

    return min(options, key=rank, default=None)


def _all(stretch: list[int], station: int) -> list[int]:
    """List the positions at which a station lies on a stretch."""
    first = stretch.index(station)
    if stretch.count(station) == 1:
        return [first]
    return [position for position, other in enumerate(stretch) if other == station]


def _add(stretches: list[list[int]], run: list[int]) -> None:
    """Add a run of stations to the stretches: within one, at an end of one, or as a new one."""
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


def _first_missing_run(stretches: list[list[int]], stations: list[int]) -> list[int]:
    """Return the first stations whose sections no stretch has, up to one that is known."""
    missing = [
        position
        for position, section in enumerate(pairwise(stations))
        if not _find(stretches, *section)
    ]
    if not missing:
        return []
    known = set(chain(*stretches))
    start = missing[0]
    end = start + 1
    while (
        end in missing and stations[end] not in known and stations[end] not in stations[start:end]
    ):
        end += 1
    return stations[start : end + 1]


def _stretches(patterns: Sequence[Sequence[int]]) -> list[list[int]]:
    """Return stretches on which every section of the `patterns` can be found."""
    stretches: list[list[int]] = []
    for pattern in patterns:
        if len(set(pattern)) > 1:
            stations = [station for station, _ in groupby(pattern)]
        else:
            stations = list(pattern[:2])
        while run := _first_missing_run(stretches, stations):
            _add(stretches, run)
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
        for source, target in pairwise(pattern):
            path += _find(stretches, source, target, path[-1] if path else None) or ()
        paths[pattern] = path
    return stretches, paths


class _Pattern(NamedTuple):
    """This is a stopping pattern of a line, with the trains that run it."""

    stations: tuple[int, ...]
    trains: list[int]
    way: int  # 1 if it runs down the page, and -1 if up

    @property
    def downwards(self) -> tuple[int, ...]:
        """Return the stations in their order down the page."""
        return self.stations[:: self.way]


def _patterns_of(index: Index, line: int) -> tuple[list[_Pattern], int]:
    """Return a line's patterns, the fullest first, and the direction that runs down the page."""
    by_direction = [index.patterns(service_of(line, direction)) for direction in DIRECTIONS]
    # A one-way line runs down the page, whichever direction it has.
    down = int(not by_direction[0] and not index.network.lines[line].itinerary)
    patterns = [
        _Pattern(stations, trains, 1 if direction == down else -1)
        for direction in DIRECTIONS
        for stations, trains in by_direction[direction].items()
    ]
    patterns.sort(key=lambda pattern: -len(set(pattern.stations)))
    return patterns, down


def _running_times(table: Timetable, patterns: list[_Pattern]) -> dict[frozenset[int], int]:
    """Return the seconds between each two stations, from the first pattern that joins them."""
    runs: dict[frozenset[int], int] = {}
    for pattern in reversed(patterns):
        times = table.base[table.span(pattern.trains[0])]
        seconds = times[ARRIVALS][1:] - times[DEPARTURES][:-1]
        sections = map(frozenset, pairwise(pattern.stations))
        runs |= zip(sections, seconds.tolist(), strict=True)
    return runs


def _trains_sharing(index: Index, line: int, own_stops: Bools) -> Ints:
    """Return the trains of other lines that run from one of the `own_stops` to another."""
    here = np.flatnonzero(own_stops[index.table.stop])
    goes_on_here = (np.diff(here) == 1) & index.not_last[here[:-1]]
    trains = np.unique(index.call_train[here[:-1][goes_on_here]])
    return trains[index.train_line[trains] != line]


def line_axis(index: Index, line: int) -> Axis:
    """Return an axis for a line's trains, and for others where they run between its stops."""
    network = index.network
    table = index.table
    patterns, down = _patterns_of(index, line)
    paths_wanted = [pattern.downwards for pattern in patterns]
    runs = _running_times(table, patterns)
    itinerary = network.lines[line].itinerary
    if itinerary:
        station_ids, planned, _ = one_way(itinerary, 0)
        stations = tuple(network.station_index[station] for station in station_ids)
        paths_wanted.insert(0, stations)
        runs |= zip(map(frozenset, pairwise(stations)), planned, strict=True)
    stretches, paths = _laid_out(tuple(paths_wanted))
    positions = _positions(index, stretches, runs)
    track = TrackLayout(stretches, positions, down)

    shapes = dict[int, _Shape]()
    for pattern in patterns:
        spots = paths[pattern.downwards][:: pattern.way]
        ends = [positions[stretch][rank] for stretch, rank in spots]
        sections = list(zip(ends[0::2], ends[1::2], strict=True))
        direction = table.trains[pattern.trains[0]].direction
        shapes |= dict.fromkeys(pattern.trains, _shape(sections, direction))
    own_stops = np.zeros(len(network.stops), bool)
    own_stops[table.stop[table.calls(list(shapes))]] = True
    shapes |= _laid_on(track, index, _trains_sharing(index, line, own_stops), own_stops)
    axis = _axis(table, [*chain(*stretches)], [*chain(*positions)], shapes)
    return axis._replace(track=track)


def _section(track: TrackLayout, source: int, target: int) -> Section:
    """Return the positions of a section's ends, whichever way it runs along the track."""
    for way, found in (
        (1, _find(track.stretches, source, target)),
        (-1, _find(track.stretches, target, source)),
    ):
        if found:
            start, end = (track.positions[stretch][rank] for stretch, rank in found[::way])
            return start, end
    return None


def _laid_on(track: TrackLayout, index: Index, trains: Ints, allowed: Bools) -> dict[int, _Shape]:
    """Lay trains on a track that they had no part in making.

    Only their sections between two `allowed` stops are drawn.
    """
    table = index.table
    station = index.network.stop_station
    known = dict[bytes, _Shape]()
    shapes = {}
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
            shapes[train] = known[key]
    return shapes


def axis_over(track: TrackLayout, index: Index) -> Axis:
    """Return an axis that lays another timetable, such as another plan's, on a line's track."""
    everywhere = np.ones(len(index.network.stops), bool)
    shapes = _laid_on(track, index, np.arange(len(index.table)), everywhere)
    return _axis(index.table, [], [], shapes)


def interchange_axis(index: Index, stations: Collection[int]) -> Axis:
    """Return an axis with a row for each service that calls at these stations.

    Of each train, the section before the call and the one after are drawn.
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
    shapes = {
        train: shape(row, counts[train], tuple(here)) for (train, row), here in calls_in_row.items()
    }
    axis = _axis(
        table,
        index.call_station[calls[firsts]].tolist(),
        [row + 0.5 for row in range(len(services))],
        shapes,
    )
    return axis._replace(services=tuple(services.tolist()))


def _positions(
    index: Index, stretches: list[list[int]], runs: dict[frozenset[int], int]
) -> list[list[float]]:
    """Space the stations by distance, or by running time where one has no coordinates."""
    stations = index.network.stations
    lengths = [
        [metres(stations[one], stations[other]) for one, other in pairwise(stretch)]
        for stretch in stretches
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
