"""This reads a feed's stops, and the stations that they make up."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from core.formats.gtfs.table import FeedTable
from core.formats.reading import Notes
from core.model.lookups.interchanges import close_pairs, name_key
from core.model.values.network import Station, Stop
from core.text import tr

_ONE_STATION = 200  # metres


def _coordinates(lat: str, lon: str) -> tuple[float, float] | None:
    try:
        north = float(lat)
        east = float(lon)
    except ValueError:
        return None
    is_on_earth = math.isfinite(north + east) and abs(north) <= 90 and abs(east) <= 180
    return (north, east) if is_on_earth else None


class Locations:
    """This holds every row of stops.txt. A stop with no parent is its own station."""

    def __init__(self, table: FeedTable, notes: Notes) -> None:
        self.all: dict[str, Station] = {}
        self.parent: dict[str, str] = {}
        rows = {}
        columns = ("stop_id", "stop_name", "stop_lat", "stop_lon", "parent_station")
        for row, (stop, name, lat, lon, parent) in table.rows(*columns):
            if stop in self.all:
                notes.row(
                    table.file,
                    row,
                    tr("stop {stop} is listed again; the first row is used"),
                    stop=stop,
                )
                continue
            position = _coordinates(lat, lon)
            if position is None and (lat or lon):
                notes.row(
                    table.file, row, tr("the coordinates of stop {stop} are not usable"), stop=stop
                )
            north, east = position if position and any(position) else (None, None)
            self.all[stop] = Station(stop, name or stop, north, east)
            if parent and parent != stop:
                self.parent[stop] = parent
                rows[stop] = row
        for stop, parent in self.parent.items():
            if parent not in self.all:
                notes.row(
                    table.file,
                    rows[stop],
                    tr("the parent station {id} is not listed; it was made from this stop"),
                    id=parent,
                )
                self.all[parent] = replace(self.all[stop], id=parent)

    def network(
        self, lines_at: Mapping[str, set[str]]
    ) -> tuple[tuple[Station, ...], tuple[Stop, ...]]:
        """Return the stations and stops in use, the stops in the order of `lines_at`."""
        station_of = {stop: self.parent.get(stop, stop) for stop in lines_at}
        station_of |= self._twins(lines_at)
        stations = {}
        stops = []
        for stop, station_id in station_of.items():
            location = self.all[stop]
            station = self.all[station_id]
            stops.append(Stop(stop, station_id, location.name, location.lat, location.lon))
            if station.lat is None:
                station = replace(station, lat=location.lat, lon=location.lon)
            stations[station_id] = station
        return tuple(stations[station] for station in sorted(stations)), tuple(stops)

    def _twins(self, lines_at: Mapping[str, set[str]]) -> dict[str, str]:
        """Return the station of each stop that has no parent, but has a twin.

        Stops of one line with one name, and nearly in one spot, are the platforms of one station.
        """
        by_name: dict[str, list[Station]] = {}
        for stop in lines_at.keys() - self.parent.keys():
            name = re.sub(r"(_\d+)+$", "", self.all[stop].name)  # some feeds number their namesakes
            by_name.setdefault(name_key(name), []).append(self.all[stop])
        groups: dict[str, set[str]] = {}
        for namesakes in by_name.values():
            if len(namesakes) == 1:
                continue
            for one, other, _ in close_pairs(namesakes, _ONE_STATION):
                if lines_at[one.id] & lines_at[other.id]:
                    group = groups.get(one.id, {one.id}) | groups.get(other.id, {other.id})
                    groups |= dict.fromkeys(group, group)
        return {stop: min(group) for stop, group in groups.items()}
