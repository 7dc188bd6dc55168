"""This defines stations, lines and the transfers between them."""

import math
from dataclasses import dataclass, replace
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
    """This is where riders enter and leave the network."""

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
    """This is where a train halts, as a GTFS stop is. Lines that share stops share track."""

    id: str
    station: str
    name: str = ""
    lat: float | None = None
    lon: float | None = None


@dataclass(frozen=True, slots=True)
class Itinerary:
    """This lists a line's stations and times in direction 0, from which trains are made.

    Running times and dwells are in seconds.
    """

    stations: tuple[str, ...]
    runs: tuple[int, ...]  # to the next station; on a loop the last leads back to the first
    dwells: tuple[int, ...]
    loop: bool = False
    # These are over the same sections in direction 1. They are empty if the same as `runs`.
    back_runs: tuple[int, ...] = ()


def one_way(itinerary: Itinerary, direction: int) -> tuple[list[str], list[int], list[int]]:
    """Return the stations, running times and dwells of one direction."""
    stations = list(itinerary.stations)
    dwells = list(itinerary.dwells)
    if itinerary.loop:
        stations = [*stations, stations[0]]
        dwells = [*dwells, 0]
    way = -1 if direction else 1
    runs = itinerary.back_runs if direction and itinerary.back_runs else itinerary.runs
    running_times = list(runs[: len(stations) - 1])
    dwells = [0, *dwells[1:-1], 0]  # a train does not stand at its ends
    return stations[::way], running_times[::way], dwells[::way]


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
    """This is a feed's operator, which is kept for the export."""

    id: str
    name: str
    url: str
    timezone: str


@dataclass(frozen=True, slots=True)
class Route:
    """This is a GTFS route, which is kept so that an exported feed has the source's ids."""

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
    """This is one direction of one line at a station."""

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
    """This sets other terms for changing between some of a transfer direction's trains."""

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

    def without_special_walks(self) -> "Transfer":
        """Return the direction with its own walk for all of its trains."""
        specials = tuple(special._replace(walk=None) for special in self.specials)
        return replace(self, specials=specials)


@dataclass(frozen=True)
class Network:
    """This holds the stations, lines and transfers that all days and plans share."""

    stations: tuple[Station, ...] = ()
    stops: tuple[Stop, ...] = ()
    lines: tuple[Line, ...] = ()
    transfers: tuple[Transfer, ...] = ()
    routes: tuple[Route, ...] = ()
    agencies: tuple[Agency, ...] = ()
    # These are the terms for changing within one line. They bind journeys, and make no syncs.
    line_changes: tuple[Transfer, ...] = ()
    # Each has the ids of two stops, and the metres of track between them.
    lengths: tuple[tuple[str, str, float], ...] = ()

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
        """Return the transfers' services and stations, each as a row of sources and one of
        targets.
        """
        ends = [
            (self.service(*end.service), self.station_index[end.station])
            for transfer in self.transfers
            for end in (transfer.source, transfer.target)
        ]
        service, station = np.array(ends, np.int64).reshape(-1, 2, 2).T
        return service, station

    @cached_property
    def changing_stations(self) -> frozenset[str]:
        """Return the stations at either end of a transfer direction that is in use."""
        return frozenset(
            end.station
            for transfer in self.transfers
            if transfer.enabled
            for end in (transfer.source, transfer.target)
        )

    @cached_property
    def timed_lines(self) -> frozenset[tuple[str, str]]:
        """Return the pairs of line ids between which a timed transfer guarantees connections."""
        timed = (
            each
            for each in self.transfers
            if each.timed or any(special.timed for special in each.specials)
        )
        return frozenset((transfer.source.line, transfer.target.line) for transfer in timed)

    @cached_property
    def _metres_of_track(self) -> dict[tuple[str, str], float]:
        return {(one, other): length for one, other, length in self.lengths}

    def section_metres(self, one: Stop, other: Stop) -> float | None:
        """Return the metres of track between two stops, or else those of the straight line.

        With neither a length nor coordinates, it is None.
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


def metres(one: Station | Stop, other: Station | Stop) -> float | None:
    """Return the straight distance between two stations in metres, or None without coordinates."""
    if one.lat is None or one.lon is None or other.lat is None or other.lon is None:
        return None
    east = (one.lon - other.lon) * math.cos(math.radians((one.lat + other.lat) / 2))
    return METRES_A_DEGREE * math.hypot(east, one.lat - other.lat)


def unused_id(wanted: str, taken: "set[str] | dict[str, int]") -> str:
    """Return `wanted`, numbered if it has to be to differ from all that are `taken`."""
    name = wanted
    number = 1
    while name in taken:
        number += 1
        name = f"{wanted}-{number}"
    return name
