"""This puts a project's lines and stations into the routes and stops of its source feed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from core.errors import InputError
from core.formats.gtfs.feed import named_color
from core.formats.gtfs.files import File, Files
from core.formats.gtfs.original import Original
from core.model.values.days import published_views
from core.model.values.network import METRO, Line, Station, Transfer, unused_id
from core.model.values.project import Project
from core.text import tr

_ROUTE_NAMES = ("route_short_name", "route_long_name")
_LIGHT = 128  # of 255: the brightness from which black letters read better than white


class WrittenRoute(NamedTuple):
    """This is a route of the feed that is being written."""

    id: str
    flipped: bool = False  # its direction_ids are the other way round from its line's


def _drop_translations(files: Files, table: str, record: str, field: str) -> None:
    """Drop the translations of a name that is no more."""
    file = files["translations.txt"]
    columns = ("table_name", "record_id", "field_name")
    file.rows = [
        row
        for row in file.rows
        if [file.get(row, column) for column in columns] != [table, record, field]
    ]


def _rename_routes(files: Files, own: set[str], old: str, line: Line) -> str:
    """Give a line's routes its new name, and return a sentence on that.

    Routes that were merged into one line keep what tells them apart.
    """
    routes = files["routes.txt"]
    renamed = 0
    for position, row in enumerate(routes.rows):
        route = routes.get(row, "route_id")
        names = {column: routes.get(row, column) for column in _ROUTE_NAMES}
        if route not in own:
            continue
        equal = [column for column, name in names.items() if name == old]
        beginning = [column for column, name in names.items() if name.startswith(old)]
        column = next(iter(equal + beginning), None)
        if column:
            name = line.name + names[column].removeprefix(old)
        elif len(own) == 1:
            column = _ROUTE_NAMES[0] if names[_ROUTE_NAMES[0]] else _ROUTE_NAMES[1]
            name = line.name
        else:
            continue
        routes.rows[position] = routes.changed(row, {column: name})
        renamed += 1
        _drop_translations(files, "routes", route, column)
    if renamed < len(own):
        return tr(
            "The name {line} was left out where the line's routes have names of their own",
            line=line.name,
        )
    return tr("The line {old} was renamed {line}", old=old, line=line.name)


def _colors(line: Line) -> dict[str, str]:
    red, green, blue = bytes.fromhex(line.color[1:])
    brightness = 0.3 * red + 0.59 * green + 0.11 * blue  # as the eye weighs them
    text = "000000" if brightness >= _LIGHT else "FFFFFF"
    return {"route_color": line.color[1:], "route_text_color": text}


def _put_changed_line(files: Files, line: Line, own: set[str], original: Original) -> Iterator[str]:
    """Give a line's name and colour to its `own` routes, and yield a sentence on each change.

    This changes routes.txt.
    """
    routes = files["routes.txt"]
    route_was = original.feed.routes[line.id]
    old = original.proposed_names[line.id]
    if line.name not in (old, route_was.short_name, route_was.long_name):
        yield _rename_routes(files, own, old, line)
    spare = original.project.network.line(line.id).color
    if line.color != (route_was.color or named_color(old) or spare):
        routes.rows = [
            routes.changed(row, _colors(line)) if routes.get(row, "route_id") in own else row
            for row in routes.rows
        ]
        yield tr("The colour of {line} was changed", line=line.name)


def put_lines(
    files: Files, project: Project, original: Original, changes: list[str]
) -> dict[str, WrittenRoute]:
    """Write the lines as routes.

    Return the routes by their own ids, and by that of each line that is new.
    """
    routes = files["routes.txt"]
    taken = set(original.feed.routes)
    before = original.project.network
    found = {route.id: WrittenRoute(route.id, route.flipped) for route in project.network.routes}
    used = {(train.line, train.route) for table in project.tree.tables() for train in table.trains}
    with_trains = {
        train.line for view in published_views(project) for train in view.timetable.trains
    }
    for line in project.network.lines:
        own = {route for name, route in used if name == line.id and route}
        if line.id not in found and line.id in with_trains:
            route = unused_id(line.id, taken)
            taken.add(route)
            found[line.id] = WrittenRoute(route)
            agency = next((agency.id for agency in project.network.agencies), "")
            about = {
                "route_id": route,
                "agency_id": agency,
                "route_long_name": line.name,
                "route_type": METRO,
            }
            routes.add(about | _colors(line))
            changes.append(tr("The route {line} was added", line=line.name))
        elif line.id in before.line_index:
            changes += _put_changed_line(files, line, own, original)
    return found


def _edit_station(files: Files, project: Project, old: Station, station: Station) -> None:
    """Change a station in stops.txt, with its platforms and whatever else in it bears its name."""
    stops = files["stops.txt"]
    platforms = {stop.id for stop in project.network.stops if stop.station == station.id}
    platforms.add(station.id)
    moved = station.lat is not None and (station.lat, station.lon) != (old.lat, old.lon)
    for position, row in enumerate(stops.rows):
        stop = stops.get(row, "stop_id")
        name = stops.get(row, "stop_name")
        values = dict[str, object]()
        if stop not in platforms and stops.get(row, "parent_station") not in platforms:
            continue
        if station.name != old.name and (old.name in name or stop in platforms):
            is_in_name = old.name in name
            values["stop_name"] = (
                name.replace(old.name, station.name) if is_in_name else station.name
            )
            _drop_translations(files, "stops", stop, "stop_name")
        if moved and stop == station.id:
            values |= {"stop_lat": station.lat, "stop_lon": station.lon}
        stops.rows[position] = stops.changed(row, values) if values else row


def put_stops(files: Files, project: Project, original: Original, changes: list[str]) -> None:
    """Write the stations that were renamed or moved, and the stops that trains need."""
    network = project.network
    before = original.project.network
    for station in (own for own in network.stations if own.id in before.station_index):
        old = before.station(station.id)
        if (station.name, station.lat, station.lon) != (old.name, old.lat, old.lon):
            _edit_station(files, project, old, station)
            changes.append(tr("The station {name} was renamed or moved", name=station.name))
        if station.name != old.name and old.name in files["trips.txt"].column("trip_headsign"):
            changes.append(tr("Headsigns that read “{name}” were left as they are", name=old.name))
    _add_stops(files["stops.txt"], project, changes)


def _add_stops(stops: File, project: Project, changes: list[str]) -> None:
    """Add to stops.txt the stops at which trains call, and that it lacks."""
    network = project.network
    listed = dict(zip(stops.column("stop_id"), stops.column("location_type"), strict=True))
    called = {
        stop
        for view in published_views(project)
        for stop in np.unique(view.timetable.stop).tolist()
    }
    for number in sorted(called):
        stop = network.stops[number]
        if stop.id in listed:
            continue
        station = network.station(stop.station)
        if station.lat is None:
            raise InputError(
                tr("The station {name} needs coordinates to go into a feed", name=station.name)
            )
        about = {"stop_name": station.name, "stop_lat": station.lat, "stop_lon": station.lon}
        if station.id not in listed:
            stops.add({"stop_id": station.id, **about, "location_type": 1})
            listed[station.id] = "1"
        parent = station.id if listed[station.id] == "1" else ""
        stops.add({"stop_id": stop.id, **about, "parent_station": parent})
        changes.append(tr("A stop was added at {name}", name=station.name))


def left_out(project: Project) -> list[str]:
    """Return what the project holds that GTFS has no place for."""
    network = project.network
    days = project.tree.days
    weighted: list[Station | Transfer] = [*network.stations, *network.transfers]
    trains = (train for plan in project.tree.plans() for train in plan.timetable.trains)
    held = {
        tr("places on the map"): any(station.map_point for station in network.stations),
        tr("weights"): any(each.weight != 1 for each in weighted),
        tr("turnaround times"): any(station.turnaround is not None for station in network.stations),
        tr("capacities"): any(line.capacity for line in network.lines),
        tr("locks"): any(train.locked for train in trains),
        tr("ridership"): any(day.trips or day.demand for day in days),
    }
    names = ", ".join(name for name, is_held in held.items() if is_held)
    return [tr("Left out, as GTFS has no place for them: {names}", names=names)] if names else []
