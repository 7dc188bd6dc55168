"""Gives the source feed back with the project's edits put in, and every other file, row, column and id as it was.

The edits are what differs from the feed as it reads now, so they survive a new baseline. Each day type gives its plan
in view.
"""

import datetime as dt
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.errors import InputError
from core.formats.gtfs.feed import Feed
from core.formats.gtfs.files import Files
from core.formats.gtfs.services import Services
from core.formats.gtfs.transfer_rows import KEY_COLUMNS, TERM_COLUMNS, Key, Terms, link_rows, stated_walk, transfer_rows
from core.formats.gtfs.trip_edits import TripEditor, runs_of
from core.model.days import all_tables, days_of, with_days
from core.model.index import Index
from core.model.network import METRO, Transfer, unused_id
from core.model.project import Project, SourceFeed
from core.model.uses import platform_uses, uses_on_all_days
from core.progress import Progress, part, silent
from core.text import tr


def _as_published(feed: Feed, project: Project, progress: Progress) -> Project:
    """The feed as the project first had it: the same routes, merged into the same lines."""
    network = project.network
    lines = {train.route: train.line for table in all_tables(project) for train in table.trains}
    names = {route: line for route, line in lines.items() if route}
    dates = [dt.date.fromisoformat(day.date) for day in days_of(project) if day.date]
    date = dates[project.day_place] if len(dates) > project.day_place else None
    return feed.build(date, {route.id for route in network.routes}, names, progress).project


def _put_lines(files: Files, project: Project, feed: Feed, changes: list[str]) -> dict[str, tuple[str, bool]]:
    """Returns each line's route, and whether that is flipped; and the same for each route."""
    routes, taken = files["routes.txt"], set(feed.routes)
    found = {route.id: (route.id, route.flipped) for route in project.network.routes}
    with_trains = {train.line for day in days_of(project) for train in day.timetable.trains}
    for line in project.network.lines:
        if line.id not in found and line.id in with_trains:
            taken.add(route := unused_id(line.id, taken))
            found[line.id], agency = (route, False), next((agency.id for agency in project.network.agencies), "")
            routes.add(
                {
                    "route_id": route,
                    "agency_id": agency,
                    "route_long_name": line.name,
                    "route_type": METRO,
                    "route_color": line.color[1:],
                }
            )
            changes.append(tr("The route {line} was added", line=line.name))
        elif line.id in found and feed.routes[line.id].color not in ("", line.color):
            own = {train.route for table in all_tables(project) for train in table.trains if train.line == line.id}
            routes.rows = [
                routes.changed(row, {"route_color": line.color[1:]}) if routes.get(row, "route_id") in own else row
                for row in routes.rows
            ]
            changes.append(tr("The colour of {line} was changed", line=line.name))
    return found


def _put_stops(files: Files, project: Project, published: Project, changes: list[str]) -> None:
    network, before = project.network, published.network
    called = {stop for day in days_of(project) for stop in np.unique(day.timetable.stop).tolist()}
    known = {stop.id for stop in before.stops}
    added = [network.stops[stop] for stop in sorted(called) if network.stops[stop].id not in known]
    old = {station.id: (station.name, station.lat, station.lon) for station in before.stations}
    edited = {s.id: s for s in network.stations if s.id in old and (s.name, s.lat, s.lon) != old[s.id]}
    if not added and not edited:
        return
    stops = files["stops.txt"]
    for place, (name, row) in enumerate(zip(list(stops.column("stop_id")), stops.rows, strict=True)):
        if station := edited.get(name):
            moved = station.lat is not None and (station.lat, station.lon) != old[name][1:]
            where = {"stop_lat": station.lat, "stop_lon": station.lon} if moved else {}
            stops.rows[place] = stops.changed(row, {"stop_name": station.name, **where})
            changes.append(tr("The station {name} was renamed or moved", name=station.name))
    listed = {
        name: stops.get(row, "location_type") for name, row in zip(stops.column("stop_id"), stops.rows, strict=True)
    }
    for stop in added:
        station = network.station(stop.station)
        if station.lat is None:
            raise InputError(tr("The station {name} needs coordinates to go into a feed", name=station.name))
        about = {"stop_name": station.name, "stop_lat": station.lat, "stop_lon": station.lon}
        if station.id not in listed:
            stops.add({"stop_id": station.id, **about, "location_type": 1})
            listed[station.id] = "1"
        stops.add({"stop_id": stop.id, **about, "parent_station": station.id if listed[station.id] == "1" else ""})
        changes.append(tr("A stop was added at {name}", name=station.name))


def _corrected(project: Project, published: Project) -> list[Transfer]:
    def terms(owner: Project, transfer: Transfer) -> tuple[object, ...]:
        return stated_walk(owner, transfer), transfer.enabled, transfer.timed

    before = {(t.source, t.target): terms(published, t) for t in published.network.transfers}
    return [t for t in project.network.transfers if before.get((t.source, t.target)) != terms(project, t)]


def _put_transfers(files: Files, rows: dict[Key, Terms]) -> None:
    file, left = files["transfers.txt"], dict(rows)
    for place, row in enumerate(file.rows):
        if (key := tuple(file.get(row, column) for column in KEY_COLUMNS)) in rows:
            file.rows[place] = file.changed(row, dict(zip(TERM_COLUMNS, left.pop(key, rows[key]), strict=True)))
    for key in sorted(left):
        file.add(dict(zip(KEY_COLUMNS + TERM_COLUMNS, key + left[key], strict=True)))


def _walk_rows(project: Project, corrected: list[Transfer], routes: dict[str, tuple[str, bool]]) -> dict[Key, Terms]:
    uses = uses_on_all_days(project, platform_uses(Index(project)))
    for platform, use in uses.items():
        use.routes = {route or routes.get(platform.line, ("", False))[0] for route in use.routes}
    # A feed that lists one walk between stations is read as listing them all, so the guessed ones go in with it.
    between_stations = any(t.source.station != t.target.station for t in corrected)
    guessed = [t for t in project.network.transfers if t.guessed and between_stations and t not in corrected]
    return transfer_rows(project, [replace(t, specials=()) for t in guessed], uses, {}) | transfer_rows(
        project, corrected, uses, {}
    )


def source_feed(project: Project) -> SourceFeed:
    """The feed that the project keeps. It is an error if it has none."""
    if project.source is None:
        raise InputError(tr("This project keeps no GTFS feed to give back. Export one day instead"))
    return project.source


def export_whole_feed(
    project: Project, path: Path, since: dt.date | None = None, progress: Progress = silent
) -> list[str]:
    """Edits apply to all dates of their day type, or those `since` one. Returns what was changed, in sentences."""
    feed = Feed(source_feed(project), progress=part(progress, 0, 0.3))
    published, files, changes = _as_published(feed, project, part(progress, 0.3, 0.5)), Files(feed.source), list[str]()
    routes = _put_lines(files, project, feed, changes)
    _put_stops(files, project, published, changes)
    types = {day.name: day for day in feed.day_types({route.id for route in project.network.routes})}
    originals, days = {day.name: day for day in days_of(published)}, days_of(project)
    editor, linked = TripEditor(files, Services(feed.calendar, files), routes), []
    for place, day in enumerate(days):
        if day.name not in originals:
            changes.append(tr("The day {day} is not one of the feed's, and was left out", day=day.name))
            continue
        table, original = day.timetable, originals[day.name]
        dates, service = np.ones(1, bool), next(files["trips.txt"].column("service_id"), "") if not types else ""
        if types:
            dates = types[day.name].runs & (feed.calendar.dates >= np.datetime64(since or dt.date.min))
            service = min(types[day.name].services)
        if table != original.baseline or project.network.stops != published.network.stops:
            before, after = runs_of(original.baseline, published.network), runs_of(table, project.network)
            if not dates.any() and before != after:
                changes.append(
                    tr("{day} has no date from {date} on, so its edits were left out", day=day.name, date=since)
                )
                continue
            editor.note(day.name, dates, service, before, after)
        linked.append(
            (
                day.name,
                link_rows(
                    with_days(project, days, place), set(day.plans[day.plan_place].links) - set(original.baseline_links)
                ),
            )
        )
    progress(0.7)
    editor.write()
    corrected = _corrected(project, published)
    rows = _walk_rows(project, corrected, routes) if corrected else {}
    for name, own in linked:
        rows |= {
            (*key[:-2], *(editor.ids.get((name, trip), trip) for trip in key[-2:])): terms for key, terms in own.items()
        }
    if rows:
        _put_transfers(files, rows)
    progress(0.8)
    files.write(path)
    counts = {
        tr("Trips changed: {count:,}"): editor.counts["changed"],
        tr("Trips added: {count:,}"): editor.counts["added"],
        tr("Trips deleted: {count:,}"): editor.counts["deleted"],
        tr("Trips split off, as they run unchanged on other dates: {count:,}"): editor.counts["split"],
        tr("Frequencies written out as single trips: {count:,}"): editor.counts["expanded"],
        tr("Transfer directions corrected: {count:,}"): len(corrected),
        tr("Connections guaranteed: {count:,}"): sum(len(own) for _, own in linked),
    }
    changes[:0] = [text.format(count=count) for text, count in counts.items() if count]
    return list(dict.fromkeys(changes)) or [tr("Nothing differs from the source feed")]
