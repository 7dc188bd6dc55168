"""This writes the edited day as a GTFS feed, with the source's ids."""

import csv
import datetime as dt
import io
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.formats.atomic import replacing
from core.formats.gtfs.calendar import WEEKDAYS
from core.formats.gtfs.transfer_rows import KEY_COLUMNS, TERM_COLUMNS, link_rows, transfer_rows
from core.formats.writing import Row
from core.measures.vehicles.workings import with_blocks
from core.model.lookups.coordinates import station_points
from core.model.lookups.index import Index
from core.model.lookups.uses import platform_uses
from core.model.values.clock import format_time
from core.model.values.network import METRES_A_DEGREE, Agency, Line, Route, Station, unused_id
from core.model.values.project import Project
from core.model.values.timetable import DROP_OFF_SHIFT, PICKUP_BITS
from core.progress import Progress, silent
from core.text import tr

DAY_SERVICE = "metrosync"
# GTFS demands these. They stand in where the project has none.
_AGENCY = Agency("operator", "Operator", "https://example.com/", "Etc/UTC")
_OPEN_SEA = (30.0, -40.0)


class _Writer:
    """This yields the rows of each file of a one-day feed, from a method of the file's name."""

    def __init__(self, project: Project, lines: Collection[str] | None, progress: Progress) -> None:
        self.network = project.network
        self._progress = progress
        self.notes = list[str]()
        self.date = dt.date.fromisoformat(project.date) if project.date else dt.date.today()
        table = project.timetable
        is_chosen = [lines is None or train.line in lines for train in table.trains]
        table = table.take(np.flatnonzero(is_chosen))
        if not len(table):
            raise InputError(tr("There is no train to export"))
        self.routes = {route.id: route for route in self.network.routes}
        route_of = {train.line: train.route for train in table.trains if train.route}
        for line in self.network.lines:
            if line.id not in route_of:
                route_of[line.id] = unused_id(line.id, set(self.routes))
                self.routes[route_of[line.id]] = Route(route_of[line.id], short_name=line.name)
        on_routes = [
            train._replace(route=train.route or route_of[train.line]) for train in table.trains
        ]
        self.table = replace(table, trains=tuple(on_routes))
        self.project = project.changed(timetable=self.table)
        self.agencies = self.network.agencies or (_AGENCY,)
        if not self.network.agencies:
            self.notes.append(tr("The project names no agency, so agency.txt holds a placeholder"))

    def agency(self) -> Iterator[Row]:
        yield "agency_id", "agency_name", "agency_url", "agency_timezone"
        for agency in self.agencies:
            yield (
                agency.id,
                agency.name or _AGENCY.name,
                agency.url or _AGENCY.url,
                agency.timezone or _AGENCY.timezone,
            )

    def stops(self) -> Iterator[Row]:
        yield "stop_id", "stop_name", "stop_lat", "stop_lon", "location_type", "parent_station"
        stops = [self.network.stops[stop] for stop in np.unique(self.table.stop).tolist()]
        stop_ids = {stop.id for stop in self.network.stops}
        used = {stop.station for stop in stops}
        stations = {station.id: station for station in self._located() if station.id in used}
        for station in stations.values():
            if station.id not in stop_ids:
                yield station.id, station.name, station.lat, station.lon, 1, ""
        for stop in stops:
            station = stations[stop.station]
            coordinates = (station.lat, station.lon) if stop.lat is None else (stop.lat, stop.lon)
            parent = "" if station.id in stop_ids else station.id
            name = station.name if stop.id == station.id else stop.name or station.name
            yield stop.id, name, *coordinates, 0, parent

    def _located(self) -> list[Station]:
        """Return the stations, with made-up coordinates for those that have none."""
        stations = self.network.stations
        if all(station.lat is not None for station in stations):
            return list(stations)
        self.notes.append(
            tr(
                "Some stations have no coordinates; they were given made-up ones, from their "
                "places on the map"
            )
        )
        map_points = station_points(self.project)
        with_coordinates = (
            number for number, station in enumerate(stations) if station.lat is not None
        )
        anchor = next(with_coordinates, 0)
        lat = stations[anchor].lat or _OPEN_SEA[0]
        lon = stations[anchor].lon or _OPEN_SEA[1]
        km_a_degree = METRES_A_DEGREE / 1000 * np.array([np.cos(np.radians(lat)), 1])
        east, north = ((map_points - map_points[anchor]) / km_a_degree).T.tolist()
        located = list(stations)
        for number, station in enumerate(stations):
            if station.lat is None:
                made_up_lat = round(lat + north[number], 6)
                made_up_lon = round(lon + east[number], 6)
                located[number] = replace(station, lat=made_up_lat, lon=made_up_lon)
        return located

    def routes_(self) -> Iterator[Row]:
        yield (
            "route_id",
            "agency_id",
            "route_short_name",
            "route_long_name",
            "route_type",
            "route_color",
        )
        for route_id, line in {train.route: train.line for train in self.table.trains}.items():
            route = self.routes[route_id]
            is_named = route.short_name or route.long_name
            names = (route.short_name, route.long_name) if is_named else (route.id, "")
            yield (
                route.id,
                route.agency or self.agencies[0].id,
                *names,
                route.mode,
                self._color(route, self.network.line(line))[1:].upper(),
            )

    def _color(self, route: Route, line: Line) -> str:
        """Return a route's own colour, or its lack of one, unless its line was given another."""
        first = next((own for own in self.network.routes if own.id == line.id), None)
        return route.color if first and first.color in ("", line.color) else line.color

    def calendar(self) -> Iterator[Row]:
        yield "service_id", *WEEKDAYS, "start_date", "end_date"
        days = [int(day == self.date.weekday()) for day in range(len(WEEKDAYS))]
        date = f"{self.date:%Y%m%d}"
        yield DAY_SERVICE, *days, date, date

    def trips(self) -> Iterator[Row]:
        yield (
            "route_id",
            "service_id",
            "trip_id",
            "trip_headsign",
            "trip_short_name",
            "direction_id",
            "block_id",
        )
        for train in self.table.trains:
            yield (
                train.route,
                DAY_SERVICE,
                train.id,
                train.headsign,
                train.number,
                train.direction ^ self.routes[train.route].flipped,
                train.block,
            )

    def stop_times(self) -> Iterator[Row]:
        yield (
            "trip_id",
            "arrival_time",
            "departure_time",
            "stop_id",
            "stop_sequence",
            "pickup_type",
            "drop_off_type",
        )
        table = self.table
        clock = cache(format_time)
        for number, train in enumerate(table.trains):
            self._progress(number / len(table))
            calls = table.calls([number])
            times = table.times[table.span(number)].reshape(-1, 2).tolist()
            stops_and_flags = zip(
                table.stop[calls].tolist(), table.flags[calls].tolist(), strict=True
            )
            for position, (stop, flags) in enumerate(stops_and_flags):
                yield (
                    train.id,
                    *map(clock, times[position]),
                    self.network.stops[stop].id,
                    position + 1,
                    flags & PICKUP_BITS,
                    flags >> DROP_OFF_SHIFT,
                )

    def transfers(self) -> Iterator[Row]:
        yield *KEY_COLUMNS, *TERM_COLUMNS
        uses = platform_uses(Index(self.project))
        routes = {train.id: train.route for train in self.table.trains}
        transfers = (*self.network.line_changes, *self.network.transfers)
        rows = transfer_rows(self.project, transfers, uses, routes)
        rows |= link_rows(self.project, self.project.links)
        for key in sorted(rows):
            yield *key, *rows[key]


def export_gtfs(
    project: Project, path: Path, lines: Collection[str] | None = None, progress: Progress = silent
) -> list[str]:
    """Write the plan in view as a GTFS feed, and return notes on what had to be made up."""
    writer = _Writer(with_blocks(project), lines, progress)
    files = {
        "agency": writer.agency,
        "stops": writer.stops,
        "routes": writer.routes_,
        "calendar": writer.calendar,
        "trips": writer.trips,
        "stop_times": writer.stop_times,
        "transfers": writer.transfers,
    }
    with (
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name, rows in files.items():
            with io.TextIOWrapper(archive.open(f"{name}.txt", "w"), "utf-8", newline="") as file:
                csv.writer(file).writerows(rows())
    return writer.notes
