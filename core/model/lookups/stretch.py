"""This finds a stretch of a line between two stations, and the trains that run over it."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.errors import InputError
from core.memo import remembered
from core.model.values.alteration import Alteration
from core.model.values.events import arrival_of, departure_of
from core.model.values.network import Network, one_way
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.text import tr

Path = tuple[int, ...]  # the numbers of stations, in the order of direction 0


class Track(NamedTuple):
    """This holds the paths and the stops that a line's trains use."""

    paths: list[Path]  # the longest first, and then the most used
    stops: frozenset[int]


class Passages(NamedTuple):
    """This holds the runs of trains over a stretch, a row each."""

    train: Ints
    enter: Ints  # the departure that takes the train into the stretch
    leave: Ints  # the arrival that takes it out
    way: Ints  # the direction of the stretch's own line in which it goes


@remembered(24)  # a few tables for each of the lines that are altered
def _track_in(network: Network, table: Timetable, line: str) -> Track:
    used: Counter[tuple[bytes, int]] = Counter()
    start = table.start.tolist()
    for number, train in enumerate(table.trains):
        if train.line == line:
            used[table.stop[start[number] : start[number + 1]].tobytes(), train.direction] += 1
    paths = []
    stops: set[int] = set()
    for (packed, direction), _ in used.most_common():
        own = np.frombuffer(packed, table.stop.dtype)
        stops.update(own.tolist())
        stations = tuple(network.stop_station[own].tolist())
        paths.append(stations[::-1] if direction else stations)
    return Track(paths, frozenset(stops))


def track_of(project: Project, line: str) -> Track:
    """Return where a line runs without the plan's alterations."""
    network = project.network
    tables = [project.baseline, project.reworking.replaced]
    if line not in project.baseline.lines or project.itineraries:
        tables.insert(0, project.timetable)
    tracks = [_track_in(network, table, line) for table in tables]
    paths = [path for track in tracks for path in track.paths]
    itinerary = network.line(line).itinerary
    if itinerary:
        stations, _, _ = one_way(itinerary, 0)
        paths.insert(0, tuple(network.station_index[station] for station in stations))
    longest_first = sorted(dict.fromkeys(paths), key=lambda path: -len(set(path)))
    return Track(longest_first, frozenset[int]().union(*(track.stops for track in tracks)))


def _between(path: Path, one: int, other: int) -> Path:
    """Return the stations from one to the other, in the path's order.

    Round a loop it is the shorter way.
    """
    first, last = sorted((path.index(one), path.index(other)))
    inner = path[first : last + 1]
    if path[0] != path[-1] or first == last:
        return inner
    return min(inner, path[last:] + path[1 : first + 1], key=len)


class Stretch:
    """This holds the stations and sections that an alteration covers.

    Other lines' trains are on it where they share its stops.
    """

    def __init__(self, project: Project, alteration: Alteration) -> None:
        """It is an error if the two stations are not on one path of the line."""
        network = project.network
        self._network = network
        self._alteration = alteration
        track = track_of(project, alteration.line)
        names = alteration.from_station, alteration.to_station or alteration.from_station
        one, other = (network.station_index[name] for name in names)
        path = next((path for path in track.paths if one in path and other in path), None)
        if path is None:
            raise InputError(self._not_on_a_path(track, one, other))
        self.stations: Path = _between(path, one, other)
        self._own_stops = np.zeros(len(network.stops), bool)
        self._own_stops[list(track.stops)] = True
        sections = set(pairwise(self.stations))
        if path[0] != path[-1]:  # an express runs over the stretch without a call at its ends
            first = path.index(self.stations[0])
            last = path.index(self.stations[-1])
            hops = {
                hop
                for other_path in track.paths
                for hop in pairwise(other_path)
                if set(hop) <= set(path)
            }
            for source, target in hops:
                if path.index(source) < last and path.index(target) > first:
                    sections.add((source, target))
        count = len(network.stations)
        forwards = [source * count + target for source, target in sections]
        backwards = [target * count + source for source, target in sections]
        self._sections = forwards, backwards

    def _not_on_a_path(self, track: Track, one: int, other: int) -> str:
        stations = self._network.stations
        line = self._network.line(self._alteration.line).name
        for station in (one, other):
            if not any(station in path for path in track.paths):
                return tr(
                    "{line} does not call at {station}", line=line, station=stations[station].name
                )
        cause = tr("{one} and {other} are not on one path of {line}")
        return cause.format(one=stations[one].name, other=stations[other].name, line=line)

    def _of_line(self, table: Timetable) -> Bools:
        own = np.array([train.line == self._alteration.line for train in table.trains], bool)
        return np.repeat(own, table.counts)

    def passages(self, table: Timetable) -> Passages:
        """Return every run over the stretch in the alteration's directions, at any time of day."""
        station = self._network.stop_station[table.stop]
        section = station * len(self._network.stations) + np.roll(station, -1)
        shared = self._own_stops[table.stop]
        on_track = self._of_line(table) | (shared & np.roll(shared, -1))
        on_track[table.start[1:] - 1] = False
        rows = []
        for way in self._alteration.directions:
            inside = on_track & np.isin(section, self._sections[way])
            edges = np.diff(inside.astype(np.int8), prepend=0)
            enter = departure_of(np.flatnonzero(edges > 0))
            leave = arrival_of(np.flatnonzero(edges < 0))
            rows.append(np.stack((table.train_of(enter), enter, leave, np.full(len(enter), way))))
        return Passages(*np.concatenate(rows, axis=1))

    def calls(self, table: Timetable) -> Ints:
        """Return the calls of the line's trains at the stretch's stations, in its directions."""
        alteration = self._alteration
        own = [
            train.line == alteration.line and train.direction in alteration.directions
            for train in table.trains
        ]
        here = np.isin(self._network.stop_station[table.stop], self.stations)
        return np.flatnonzero(here & np.repeat(np.array(own, bool), table.counts))
