"""Stations, lines and the transfers between them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.model.values.service_numbers import line_of, service_of

METRO = 1
METRES_A_DEGREE = 111_195
_PALETTE = (
    "#d62728",
    "#1f77b4",
    "#2ca02c",
    "#ff7f0e",
    "#9467bd",
    "#17becf",
    "#e377c2",
    "#8c564b",
    "#bcbd22",
    "#7f7f7f",
    "#00897b",
    "#5c6bc0",
)


def spare_color(number: int) -> str:
    """Return a colour for a line that has none of its own."""
    return _PALETTE[number % len(_PALETTE)]


@dataclass(frozen=True, slots=True)
class Station:
    """A place where riders enter and leave. `map_point` is where the user put it on the map."""

    id: str
    name: str
    lat: float | None = None
    lon: float | None = None
    # Where the user put it on the map, in km east and north.
    map_point: tuple[float, float] | None = None
    weight: float = 1.0
    turnaround: int | None = None  # of trains that end here, in place of their line's rule


@dataclass(frozen=True, slots=True)
class Stop:
    """Where a train physically halts: a GTFS stop. Lines that share stops share track."""

    id: str
    station: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, slots=True)
class Itinerary:
    """A line's itinerary in direction 0, from which trains are generated."""

    stations: tuple[str, ...]
    runs: tuple[int, ...]  # to the next station; on a loop the last leads back to the first
    dwells: tuple[int, ...]
    loop: bool = False
    back_runs: tuple[
        int, ...
    ] = ()  # over the same sections in direction 1; empty if they are the same as `runs`


def one_way(itinerary: Itinerary, direction: int) -> tuple[list[str], list[int], list[int]]:
    """Return the stations, running times and dwells of one direction."""
    stations = list(itinerary.stations)
    dwells = list(itinerary.dwells)
    if itinerary.loop:
        stations = [*stations, stations[0]]
        dwells = [*dwells, 0]
    way = -1 if direction else 1
    runs = (itinerary.back_runs if direction else ()) or itinerary.runs
    return stations[::way], list(runs[: len(stations) - 1])[::way], [0, *dwells[1:-1], 0][::way]


@dataclass(frozen=True, slots=True)
class Line:
    """A line has two directions, which are its services. `capacity` is in riders a train."""

    id: str
    name: str
    color: str
    itinerary: Itinerary | None = None
    capacity: int | None = None  # the riders that one train holds


@dataclass(frozen=True, slots=True)
class Agency:
    """A feed's operator, kept for the export."""

    id: str
    name: str
    url: str
    timezone: str


@dataclass(frozen=True, slots=True)
class Route:
    """A GTFS route, kept so that an exported feed has the source's ids."""

    id: str
    agency: str = ""
    short_name: str = ""
    long_name: str = ""
    mode: int = METRO
    color: str = ""
    flipped: bool = False  # its direction_id is the other way round from its line's directions

    @property
    def name(self) -> str:
        """Return the shortest name that the route has."""
        return self.short_name or self.long_name or self.id


class Platform(NamedTuple):
    """One direction of one line at a station."""

    line: str
    direction: int
    station: str

    @property
    def service(self) -> tuple[str, int]:
        """Return the platform's line and direction."""
        return self.line, self.direction


class Match(NamedTuple):
    """This picks some of the trains at a platform. An empty field matches all."""

    train: str = ""
    route: str = ""
    stop: str = ""


class Special(NamedTuple):
    """Other terms for changing between some of a transfer direction's trains."""

    source: Match
    target: Match
    walk: int | None = None  # None: the direction's own
    enabled: bool = True
    timed: bool = False


@dataclass(frozen=True, slots=True)
class Transfer:
    """A transfer direction is a change from the trains at one platform to those at another."""

    source: Platform
    target: Platform
    walk: int | None = None  # None: it has no walking time of its own
    guessed: bool = False  # nothing in the source says that one can change here
    weight: float = 1.0
    enabled: bool = True
    timed: bool = False  # the connections that the baseline has are guaranteed
    specials: tuple[Special, ...] = ()  # the first that matches a pair of trains holds


@dataclass(frozen=True)
class Network:
    """This holds the stations, lines and transfers that all days and plans share."""

    stations: tuple[Station, ...] = ()
    stops: tuple[Stop, ...] = ()
    lines: tuple[Line, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    routes: tuple[Route, ...] = ()
    agencies: tuple[Agency, ...] = ()
    line_changes: tuple[
        Transfer, ...
    ] = ()  # terms for changing within one line; they bind journeys, and make no syncs
    lengths: tuple[
        tuple[str, str, float], ...
    ] = ()  # the ids of two stops, and the metres of track between them

    @cached_property
    def station_index(self) -> dict[str, int]:
        """Return, by id, each station's position in `stations`."""
        return {station.id: index for index, station in enumerate(self.stations)}

    @cached_property
    def line_index(self) -> dict[str, int]:
        """Return, by id, each line's position in `lines`."""
        return {line.id: index for index, line in enumerate(self.lines)}

    @cached_property
    def stop_station(self) -> Ints:
        """Return, per stop, its station's position in `stations`."""
        return np.array([self.station_index[stop.station] for stop in self.stops], dtype=np.int64)

    @cached_property
    def transfer_ends(self) -> tuple[Ints, Ints]:
        """Return the services and the stations, each with a row for the transfers' sources and one
        for their targets.
        """
        ends = [
            (self.service(*end.service), self.station_index[end.station])
            for t in self.transfers
            for end in (t.source, t.target)
        ]
        service, station = np.array(ends, np.int64).reshape(-1, 2, 2).T
        return service, station

    @cached_property
    def changing_stations(self) -> frozenset[str]:
        """Return the stations at either end of a transfer direction that is in use."""
        return frozenset(
            end.station for t in self.transfers if t.enabled for end in (t.source, t.target)
        )

    @cached_property
    def timed_lines(self) -> frozenset[tuple[str, str]]:
        """Return the pairs of line ids between which some connections are guaranteed by a timed
        transfer.
        """
        timed = (
            t for t in self.transfers if t.timed or any(special.timed for special in t.specials)
        )
        return frozenset((transfer.source.line, transfer.target.line) for transfer in timed)

    @cached_property
    def _metres_of_track(self) -> dict[tuple[str, str], float]:
        return {(one, other): length for one, other, length in self.lengths}

    def section_metres(self, one: Stop, other: Stop) -> float | None:
        """Return the length of the track between two stops, or else the straight line.

        It needs coordinates.
        """
        known = self._metres_of_track
        along = known.get((one.id, other.id)) or known.get((other.id, one.id))
        return along or metres(self.station(one.station), self.station(other.station))

    @property
    def service_count(self) -> int:
        """Return the number of services, which is two for each line."""
        return 2 * len(self.lines)

    def service_line(self, service: int) -> Line:
        """Return the line that the service with this number belongs to."""
        return self.lines[line_of(service)]

    def station(self, station_id: str) -> Station:
        """Return the station with this id."""
        return self.stations[self.station_index[station_id]]

    def line(self, line_id: str) -> Line:
        """Return the line with this id."""
        return self.lines[self.line_index[line_id]]

    def service(self, line_id: str, direction: int) -> int:
        """Return a service's number, which is 2 × line + direction."""
        return service_of(self.line_index[line_id], direction)


def metres(a: Station | Stop, b: Station | Stop) -> float | None:
    """Return the straight distance between two stations in metres, or None without coordinates."""
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        return None
    east = (a.lon - b.lon) * math.cos(math.radians((a.lat + b.lat) / 2))
    return METRES_A_DEGREE * math.hypot(east, a.lat - b.lat)


def unused_id(wanted: str, taken: "set[str] | dict[str, int]") -> str:
    """Return `wanted`, numbered if it has to be to differ from all that are `taken`."""
    name = wanted
    number = 1
    while name in taken:
        number += 1
        name = f"{wanted}-{number}"
    return name
