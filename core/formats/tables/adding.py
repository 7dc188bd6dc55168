"""Adds the lines and trains of a table to a project that is open."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from core.arrays import Ints
from core.formats.tables.draft import folded
from core.formats.tables.words import kinds_of_date, kinds_of_day
from core.model.days import days_of, new_day, with_days
from core.model.index import Index
from core.model.interchanges import find_transfers
from core.model.names import Names, bare_name
from core.model.network import Network, spare_color, unused_id
from core.model.project import Day, Project
from core.model.timetable import Timetable
from core.model.trains import fresh_ids
from core.model.uses import platform_uses, uses_on_all_days
from core.text import tr, trn


def _united(own: Network, other: Network) -> tuple[Network, dict[str, str], Ints]:
    """Stations and lines of one name are one. Returns the network, and the other's line ids and stops in it."""
    names, stations, lines, stops = Names(own), list(own.stations), list(own.lines), list(own.stops)
    bare = Counter(bare_name(station.name) for station in own.stations)
    alike = {bare_name(station.name): station.id for station in own.stations if bare[bare_name(station.name)] == 1}
    station_ids, line_ids = {}, {}
    for station in other.stations:
        if not (found := next(iter(names.known_stations(station.name)), None) or alike.get(bare_name(station.name))):
            stations.append(replace(station, id=(found := unused_id(station.id, {each.id for each in stations}))))
        station_ids[station.id] = found
    for line in other.lines:
        if not (found := next((each.id for each in own.lines if folded(each.name) == folded(line.name)), None)):
            found = unused_id(line.id, {each.id for each in lines})
            color = spare_color(len(lines)) if any(each.color == line.color for each in lines) else line.color
            lines.append(replace(line, id=found, color=color))
        line_ids[line.id] = found
    numbers, taken, places = {(s.id, s.station): n for n, s in enumerate(stops)}, {stop.id for stop in stops}, []
    for stop in other.stops:
        if (key := (stop.id, station_ids[stop.station])) not in numbers:
            numbers[key] = len(stops)
            stops.append(replace(stop, id=unused_id(stop.id, taken), station=key[1]))
            taken.add(stops[-1].id)
        places.append(numbers[key])
    return replace(own, stations=tuple(stations), stops=tuple(stops), lines=tuple(lines)), line_ids, np.array(places)


def _kinds(day: Day) -> set[str]:
    return kinds_of_date(day.date) or kinds_of_day(day.name)


def _partner(day: Day, others: Sequence[Day], in_view: bool) -> Day | None:
    """The table's day that runs on one of the project's. A table that names no day is for the day in view."""
    if len(others) == 1 and not _kinds(others[0]):
        return others[0] if in_view else None
    named = (other for other in others if folded(other.name) == folded(day.name))
    alike = (other for other in others if _kinds(other) & (_kinds(day) or ({"weekday"} if not day.name else set())))
    return next(chain(named, alike), None)


def add_timetable(project: Project, other: Project) -> tuple[Project, list[str]]:
    """The trains go into the baseline and every plan of their day. A day that the project lacks is added."""
    network, line_ids, stops = _united(project.network, other.network)
    days, others, notes = list(days_of(project)), days_of(other), list[str]()

    def moved(day: Day) -> Timetable:
        table = day.baseline
        ids = fresh_ids(project, (train.id for train in table.trains))
        trains = [
            train._replace(id=name, line=line_ids[train.line]) for train, name in zip(table.trains, ids, strict=True)
        ]
        return Timetable.of(trains, table.counts, stops[table.stop], table.times, table.flags)

    used = set()
    for place, day in enumerate(days):
        if partner := _partner(day, others, place == project.day_place):
            used.add(partner.name)
            added = moved(partner)
            plans = tuple(replace(plan, timetable=plan.timetable.spliced((), added)) for plan in day.plans)
            days[place] = replace(day, baseline=day.baseline.spliced((), added), plans=plans)
            if len(days) > 1:
                notes.append(
                    trn(
                        "{count:,} train was added to {day}",
                        "{count:,} trains were added to {day}",
                        len(added),
                        day=day.name,
                    )
                )
    for day in others:
        if day.name not in used:
            days.append(new_day(unused_id(day.name, {each.name for each in days}), moved(day)))
            notes.append(tr("The day {day} was added", day=days[-1].name))
    days = [replace(day, name=day.name or tr("Other days")) if len(days) > 1 else day for day in days]
    united = with_days(replace(project, network=network), days, project.day_place)
    known = uses_on_all_days(project, platform_uses(Index(project.as_baseline()))).keys()
    pairs = {(transfer.source, transfer.target) for transfer in network.transfers}
    found = find_transfers(united.as_baseline()).network.transfers
    fresh = [t for t in found if (t.source, t.target) not in pairs and not {t.source, t.target} <= known]
    if not fresh:
        notes.append(
            tr("The table made no new interchange. Network ▸ Add interchange joins stations of different names")
        )
    united = replace(united, network=replace(network, transfers=(*network.transfers, *fresh)))
    return replace(united, read_from=project.read_from + other.read_from), notes
