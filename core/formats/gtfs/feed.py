"""This reads a feed, from which a project is then built for any date and choice of lines."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np

from core.errors import InputError, row_error
from core.formats import limits
from core.formats.gtfs import lines
from core.formats.gtfs.calendar import WEEKDAYS, Calendar
from core.formats.gtfs.calls import ON_DEMAND_COLUMNS, CallReader, expand_frequencies
from core.formats.gtfs.day_types import DayType, day_types
from core.formats.gtfs.shapes import section_lengths
from core.formats.gtfs.source import Source, pack_feed
from core.formats.gtfs.stops import Locations
from core.formats.gtfs.table import FeedTable
from core.formats.gtfs.transfers import (
    PATHWAY_COLUMNS,
    TRANSFER_COLUMNS,
    pathway_times,
    stated_transfers,
)
from core.formats.plausibility import warn_of_implausible
from core.formats.reading import Notes, noting_sources, reading
from core.model.editing.dates import LISTED_DATES
from core.model.lookups.interchanges import find_transfers
from core.model.values.days import viewing_day, with_days
from core.model.values.network import Agency, Line, Network, Route, Station, spare_color
from core.model.values.project import Project
from core.model.values.timetable import Timetable, Train
from core.model.values.tree import Day, Link, SourceFeed, new_day
from core.progress import Progress, part, silent
from core.text import tr, trn

# Feeds that give no colours often name their lines by one.
_NAMED_COLORS = {
    "red": "#d32f2f",
    "yellow": "#e6b800",
    "blue": "#1565c0",
    "green": "#2e7d32",
    "violet": "#7b1fa2",
    "purple": "#7b1fa2",
    "pink": "#f06292",
    "magenta": "#c2189b",
    "orange": "#ef6c00",
    "aqua": "#00acc1",
    "gray": "#808080",
    "grey": "#808080",
    "brown": "#795548",
    "silver": "#9e9e9e",
    "gold": "#c9a227",
}


def named_color(name: str) -> str:
    """Return the colour that a line's name begins with, or empty."""
    return _NAMED_COLORS.get(re.split(r"\W", name.lower())[0], "")


@dataclass(frozen=True)
class Built:
    """This is a project, with what the reader has to say of it."""

    project: Project
    notes: list[str]
    line_names: dict[str, str]  # by route id
    proposed_names: dict[str, str]  # the same, if none had been given


def _note_guessed(network: Network, notes: Notes) -> None:
    guessed = sum(transfer.guessed for transfer in network.transfers)
    if guessed:
        notes.add(
            trn(
                "{count:,} transfer direction was guessed from nearness and names",
                "{count:,} transfer directions were guessed from nearness and names",
                guessed,
            )
        )


def _on_used_stops(table: Timetable) -> tuple[Timetable, list[int], list[tuple[int, ...]]]:
    """Number only the stops that a table calls at.

    Return the table, the stops' old numbers, and each train's list of stops.
    """
    called = np.bincount(table.stop) > 0
    table = replace(table, stop=(np.cumsum(called, dtype=np.int32) - 1)[table.stop])
    stops = table.stop.tolist()
    stop_lists = [tuple(stops[first:end]) for first, end in pairwise(table.start.tolist())]
    return table, np.flatnonzero(called).tolist(), stop_lists


class Feed:
    """This is a GTFS feed that has been read, from which projects are built.

    It comes from a zip or a folder, or from what a project has kept of one.
    """

    def __init__(
        self,
        path: Path | SourceFeed,
        encoding: str | None = None,
        feed: str | None = None,
        progress: Progress = silent,
    ) -> None:
        self.path = path if isinstance(path, Path) else Path(path.name)
        self._notes = Notes()
        with reading(self.path):
            if isinstance(path, Path):
                path = pack_feed(path, feed, encoding, self._notes)
            self.packed = path
            source = Source(self.packed, self._notes)
            self.source = source
            source.require("stops.txt", "routes.txt", "trips.txt", "stop_times.txt")
            self._read(source, progress)

    def _read(self, source: Source, progress: Progress) -> None:
        table = source.table
        agency = ("agency_id", "agency_name", "agency_url", "agency_timezone")
        self._agencies = tuple(
            Agency(*cells) for _, cells in table("agency.txt", (), agency).rows(*agency)
        )
        stops = table(
            "stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"]
        )
        self._locations = Locations(stops, self._notes)
        self._read_routes(source)
        self.calendar = Calendar(
            table("calendar.txt", ["service_id", *WEEKDAYS, "start_date", "end_date"]),
            table("calendar_dates.txt", ["service_id", "date", "exception_type"]),
        )
        self._read_trips(source, part(progress, 0, 0.1))
        self._stop_times = table(
            "stop_times.txt",
            ["trip_id", "stop_id", "stop_sequence"],
            [
                "arrival_time",
                "departure_time",
                "pickup_type",
                "drop_off_type",
                "shape_dist_traveled",
                *ON_DEMAND_COLUMNS,
            ],
            part(progress, 0.1, 1),
        )
        self._note_strays(self._stop_times)
        self._frequencies = table(
            "frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"]
        )
        self._note_strays(self._frequencies)
        transfers = table("transfers.txt", (), TRANSFER_COLUMNS)
        self._stated, self._links = stated_transfers(transfers, self._locations, self._notes)
        self._pathways = table("pathways.txt", (), PATHWAY_COLUMNS)

    def _read_routes(self, source: Source) -> None:
        names = (
            "route_id",
            "route_type",
            "agency_id",
            "route_short_name",
            "route_long_name",
            "route_color",
        )
        table = source.table("routes.txt", names[:2], names[2:])
        self.routes: dict[str, Route] = {}
        for row, (route, mode, agency, short, long, color) in table.rows(*names):
            if not re.fullmatch(r"[0-9]{1,4}", mode):
                cause = tr("the route_type “{text}” is not a number", text=mode)
                raise row_error(table.file, row, cause)
            if route in self.routes:
                cause = tr("route {route} is listed again; the first row is used")
                self._notes.row(table.file, row, cause, route=route)
                continue
            color = "#" + color[-6:].lower() if re.fullmatch("#?[0-9a-fA-F]{6}", color) else ""
            self.routes[route] = Route(route, agency, short, long, int(mode), color)

    def _read_trips(self, source: Source, progress: Progress) -> None:
        names = (
            "trip_id",
            "route_id",
            "service_id",
            "direction_id",
            "block_id",
            "trip_headsign",
            "trip_short_name",
        )
        table = source.table("trips.txt", names[:3], [*names[3:], "shape_id"], progress)
        self._shape_of = {
            trip: shape for _, (trip, shape) in table.rows("trip_id", "shape_id") if shape
        }
        # Each trip comes with its service. A direction of -1 is still to be found.
        self._trips: list[tuple[str, Train]] = []
        self._trip_ids: set[str] = set()
        for row, (trip, route, service, direction, block, headsign, number) in table.rows(*names):
            if trip in self._trip_ids:
                cause = tr("trip {trip} is listed again; the first row is used")
                self._notes.row(table.file, row, cause, trip=trip)
            elif route not in self.routes:
                cause = tr("the route “{route}” is not in routes.txt; the trip was left out")
                self._notes.row(table.file, row, cause, route=route)
            elif self.calendar.known and service not in self.calendar.known:
                cause = tr("the service “{name}” is in no calendar; the trip was left out")
                self._notes.row(table.file, row, cause, name=service)
            else:
                way = int(direction) if direction in ("0", "1") else -1
                if direction and way < 0:
                    cause = tr("the direction_id “{text}” is not 0 or 1; the stations decide")
                    self._notes.row(table.file, row, cause, text=direction)
                train = Train(trip, route, way, block, route, headsign, number)
                self._trips.append((service, train))
            self._trip_ids.add(trip)

    def _note_strays(self, table: FeedTable) -> None:
        trips = table["trip_id"]
        stray = np.flatnonzero(trips.mapped(lambda trip: trip not in self._trip_ids))
        _, first_of_each = np.unique(trips.codes[stray], return_index=True)
        for row in stray[first_of_each].tolist():
            cause = tr("the trip “{trip}” is not in trips.txt; its rows were left out")
            self._notes.row(table.file, int(table.numbers[row]), cause, trip=trips.at(row))

    def default_routes(self) -> set[str]:
        """Return the rail routes, or all where the feed has no rail."""
        used = {train.route for _, train in self._trips}
        return {route for route in used if lines.is_rail(self.routes[route].mode)} or used

    def typical_day(self, routes: Collection[str]) -> dt.date | None:
        """Return the date to open by default, for these routes."""
        return self.calendar.typical_day(
            Counter(service for service, train in self._trips if train.route in routes)
        )

    def running(self, date: dt.date | None) -> list[Train]:
        """Return the trips of a date. A feed with no calendar runs them all."""
        services = self.calendar.running(date) if date else set()
        return [
            train
            for service, train in self._trips
            if service in services or not self.calendar.known
        ]

    def build(
        self,
        date: dt.date | None = None,
        routes: Collection[str] | None = None,
        line_names: Mapping[str, str] | None = None,
        progress: Progress = silent,
        days: Collection[str] | None = None,
    ) -> Built:
        """Return a project with a day for each day type, and with that of `date` in view.

        If `days` are named, it has only those. Routes that are given one name in `line_names`
        become one line, and the others follow the proposal.
        """
        notes = deepcopy(self._notes)
        routes = self.default_routes() if routes is None else routes
        date = date or self.typical_day(routes)
        in_view = {train.id for train in self._choose_trips(date, routes, notes)}
        types, in_view_number = self._day_types(date, routes, days, notes)
        trips = self._trips_of(types, routes)
        locations = list(self._locations.all.values())
        table = CallReader(self._stop_times, trips, locations, notes).read()
        if not in_view & table.index.keys():
            raise InputError(
                "\n".join([tr("{file} has no usable train.", file=self.path.name), *notes.lines()])
            )
        progress(0.4)
        line_names = line_names or {}
        table, network, proposal = self._network(table, locations, in_view, line_names, notes)
        lengths = section_lengths(self.source, network, table, self._shape_of)
        network = replace(network, lengths=lengths)
        names = {route: line_names.get(route) or name for route, name in proposal.items()}
        progress(0.6)
        built = [self._day(table, day, notes) for day in types] or [self._day(table, None, notes)]
        built[in_view_number] = replace(built[in_view_number], date=str(date or ""))
        project = Project(name=self.path.stem, network=network, source=self.packed)
        project = viewing_day(with_days(project, built), built[in_view_number])
        stop_ids = {stop.id for stop in network.stops}
        paths = pathway_times(self._pathways, self._locations, stop_ids, notes)
        project = find_transfers(project, self._stated, paths)
        _note_guessed(project.network, notes)
        warn_of_implausible(project, notes, every_day=False)
        progress(1)
        return Built(noting_sources(project, self.path), notes.lines(), names, proposal)

    def _trips_of(self, types: Sequence[DayType], routes: Collection[str]) -> list[Train]:
        """List these routes' trips on some day types. With no day types, all are listed."""
        services = frozenset().union(*(day.services for day in types))
        return [
            train
            for service, train in self._trips
            if train.route in routes and (service in services or not types)
        ]

    def _stops_and_stations(
        self, locations: list[Station], ways: Iterable[tuple[str, tuple[int, ...]]]
    ) -> Network:
        """Return a network of just the stops and stations.

        `ways` are routes, each with the numbers among the `locations` that some trip of it calls
        at.
        """
        routes_at: dict[str, set[str]] = {stop.id: set() for stop in locations}
        stems = {route.id: lines.stem(route.name) for route in self.routes.values()}
        for route, way in ways:
            for number in way:
                routes_at[locations[number].id].add(stems[route])
        return Network(*self._locations.network(routes_at), agencies=self._agencies)

    def day_types(self, routes: Collection[str]) -> list[DayType]:
        """Return the day types of these routes' trips. A feed with no calendar has none."""
        services = {service for service, train in self._trips if train.route in routes}
        return day_types(self.calendar, services) if self.calendar.known else []

    def _day_types(
        self,
        date: dt.date | None,
        routes: Collection[str],
        names: Collection[str] | None,
        notes: Notes,
    ) -> tuple[list[DayType], int]:
        """Return the day types that the project is to hold, and the number of that of `date`."""
        types = self.day_types(routes)
        if not types or date is None:
            return [], 0
        running = self.calendar.running(date) & frozenset().union(*(day.services for day in types))
        types = [day for day in types if names is None or day.name in names]
        commonest = sorted(types, key=lambda day: (day.services != running, -day.runs.sum()))
        del commonest[limits.MAX_DAYS :]
        if commonest[0].services != running:
            raise InputError(
                tr("{date} is too far beyond the start of the feed's calendar", date=date)
            )
        if len(types) > len(commonest):
            cause = tr(
                "The feed has {all} day types. The {count} commonest are in the project; open a "
                "date to get another"
            )
            notes.add(cause.format(all=len(types), count=len(commonest)))
        types = [day for day in types if any(day is kept for kept in commonest)]
        return types, [day.services for day in types].index(frozenset(running))

    def _day(self, table: Timetable, day: DayType | None, notes: Notes) -> Day:
        if day:
            running = {train.id for service, train in self._trips if service in day.services}
            kept = [number for number, train in enumerate(table.trains) if train.id in running]
            table = table if len(kept) == len(table) else table.take(kept)
        table = expand_frequencies(table, self._frequencies, notes)

        def runs_today(link: Link) -> bool:
            before = table.find(link.before)
            after = table.find(link.after)
            if before is None or after is None:
                return False
            arrives = table.times[table.ends[before]]
            leaves = table.times[table.origins[after]]
            return bool(leaves >= arrives)  # or it is tomorrow's

        links = tuple(filter(runs_today, self._links))
        if day is None:
            return new_day("", table, links)
        dates = tuple(map(str, self.calendar.dates[day.runs][:LISTED_DATES]))
        return replace(new_day(day.name, table, links), date=str(day.date), dates=dates)

    def _network(
        self,
        table: Timetable,
        locations: list[Station],
        in_view: set[str],
        line_names: Mapping[str, str],
        notes: Notes,
    ) -> tuple[Timetable, Network, dict[str, str]]:
        """Put the trips on their lines and in their directions.

        Return the timetable, the network, and each route's proposed line name.
        """
        table, used, stop_lists = _on_used_stops(table)
        runs = list(zip((train.route for train in table.trains), stop_lists, strict=True))
        ways = Counter(runs)
        today = Counter(
            run for run, train in zip(runs, table.trains, strict=True) if train.id in in_view
        )
        network = self._stops_and_stations([locations[number] for number in used], ways)
        station = network.stop_station.tolist()
        patterns = {way: tuple(station[number] for number in way) for _, way in ways}
        by_route = defaultdict(list)

        def typical_first(run: tuple[str, tuple[int, ...]]) -> tuple[bool, int, int, int]:
            _, stops = run
            return run not in today, -len(stops), -today[run], -ways[run]

        for route, way in sorted(ways, key=typical_first):
            by_route[route].append(patterns[way])
        kept = tuple(route for route in self.routes.values() if route.id in by_route)
        proposal = lines.propose_lines(kept, by_route)
        names = {route.id: line_names.get(route.id) or proposal[route.id] for route in kept}
        network = replace(network, lines=self._lines(kept, names, notes))
        limits.check_network(self.path.name, len(network.lines), len(network.stations))
        train_patterns = [patterns[way] for way in stop_lists]
        table, flipped = self._directed(table, network, names, train_patterns)
        routes = tuple(replace(route, flipped=route.id in flipped) for route in kept)
        proposed_names = {route: proposal[route] for route in names}
        return table, replace(network, routes=routes), proposed_names

    def _choose_trips(
        self, date: dt.date | None, routes: Collection[str], notes: Notes
    ) -> list[Train]:
        running = self.running(date)
        trips = [train for train in running if train.route in routes]
        if not self.calendar.known:
            notes.add(tr("The feed has no calendar, so all its trips are taken to run"))
        elif not trips:
            first, last = self.calendar.span()
            cause = tr("{file} has no train on {date}. Its calendar runs from {first} to {last}")
            text = cause.format(
                file=self.path.name, date=date or tr("any day"), first=first, last=last
            )
            raise InputError("\n".join([text, *notes.lines()]))
        left_out = Counter(
            lines.mode_name(self.routes[train.route].mode)
            for train in running
            if train.route not in routes
        )
        for mode, count in left_out.items():
            notes.add(
                trn(
                    "{count:,} trip was left out, on routes ({mode}) that are not chosen",
                    "{count:,} trips were left out, on routes ({mode}) that are not chosen",
                    count,
                    mode=mode,
                )
            )
        return trips

    @staticmethod
    def _lines(
        routes: tuple[Route, ...], names: Mapping[str, str], notes: Notes
    ) -> tuple[Line, ...]:
        groups = defaultdict(list)
        for route in routes:
            groups[names[route.id]].append(route)
        if len(groups) < len(routes):
            notes.add(
                trn(
                    "{routes} routes were merged into {count} line",
                    "{routes} routes were merged into {count} lines",
                    len(groups),
                    routes=len(routes),
                )
            )
        made = []
        for number, (name, group) in enumerate(groups.items()):
            color = group[0].color or named_color(name) or spare_color(number)
            made.append(Line(group[0].id, name, color))
        return tuple(made)

    @staticmethod
    def _directed(
        table: Timetable, network: Network, names: Mapping[str, str], patterns: list[lines.Pattern]
    ) -> tuple[Timetable, set[str]]:
        """Put each train on its line and in its direction. Return the flipped routes too."""
        members = defaultdict(list)
        for number, train in enumerate(table.trains):
            members[names[train.route]].append(number)
        trains = list(table.trains)
        flipped = set[str]()
        for line in network.lines:
            numbers = members[line.name]
            trips = [
                (trains[number].route, trains[number].direction, patterns[number])
                for number in numbers
            ]
            directions, turned = lines.line_directions(trips)
            flipped |= turned
            for number, direction in zip(numbers, directions, strict=True):
                trains[number] = trains[number]._replace(line=line.id, direction=direction)
        return replace(table, trains=tuple(trains)), flipped
