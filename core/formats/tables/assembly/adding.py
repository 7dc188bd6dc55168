"""This adds the lines and trains of a table to a project that is open."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.formats.tables.draft import folded
from core.formats.tables.words import kinds_of_date, kinds_of_day
from core.model.editing.building import following_line_edits
from core.model.editing.trains import fresh_ids
from core.model.lookups.index import Index
from core.model.lookups.interchanges import find_transfers
from core.model.lookups.names import Names, bare_name
from core.model.lookups.uses import platform_uses, uses_on_all_days
from core.model.values.days import viewing, with_days
from core.model.values.network import (
    Line,
    Network,
    Platform,
    Station,
    Transfer,
    spare_color,
    unused_id,
)
from core.model.values.project import Project
from core.model.values.timetable import Timetable
from core.model.values.tree import Day, Link, Plan, new_day
from core.riders.demand import with_current_demand
from core.text import tr, trn


class _United(NamedTuple):
    """This joins two networks, and tells what the added one's lines, stations and stops become."""

    network: Network
    lines: dict[str, str]
    stations: dict[str, str]
    stops: Ints

    def transfer(self, transfer: Transfer) -> Transfer:
        def united(end: Platform) -> Platform:
            return end._replace(line=self.lines[end.line], station=self.stations[end.station])

        source = united(transfer.source)
        target = united(transfer.target)
        return replace(transfer, source=source, target=target, specials=())

    def table(self, table: Timetable) -> Timetable:
        trains = [train._replace(line=self.lines[train.line]) for train in table.trains]
        return Timetable.of(trains, table.counts, self.stops[table.stop], table.times, table.flags)


def _united_stations(own: Network, other: Network) -> tuple[list[Station], dict[str, str]]:
    """Return all stations, and the id that each of the `other` network's has among them."""
    names = Names(own)
    stations = list(own.stations)
    ids = {}
    bare = Counter(bare_name(station.name) for station in own.stations)
    alike = {
        bare_name(station.name): station.id
        for station in own.stations
        if bare[bare_name(station.name)] == 1
    }
    for station in other.stations:
        known = names.known_stations(station.name)
        found = known[0] if known else alike.get(bare_name(station.name))
        if not found:
            found = unused_id(station.id, {each.id for each in stations})
            stations.append(replace(station, id=found))
        ids[station.id] = found
    return stations, ids


def _united_lines(own: Network, other: Network) -> tuple[list[Line], dict[str, str]]:
    lines = list(own.lines)
    ids = {}
    for line in other.lines:
        namesakes = (each.id for each in own.lines if folded(each.name) == folded(line.name))
        found = next(namesakes, None)
        if not found:
            found = unused_id(line.id, {each.id for each in lines})
            is_taken = any(each.color == line.color for each in lines)
            color = spare_color(len(lines)) if is_taken else line.color
            lines.append(replace(line, id=found, color=color))
        ids[line.id] = found
    return lines, ids


def _united(own: Network, other: Network) -> _United:
    """Unite two networks. Stations and lines of one name become one."""
    stations, station_ids = _united_stations(own, other)
    lines, line_ids = _united_lines(own, other)
    stops = list(own.stops)
    numbers = {(stop.id, stop.station): number for number, stop in enumerate(stops)}
    taken = {stop.id for stop in stops}
    stop_numbers = []
    for stop in other.stops:
        station = station_ids[stop.station]
        key = (stop.id, station)
        if key not in numbers:
            numbers[key] = len(stops)
            stops.append(replace(stop, id=unused_id(stop.id, taken), station=station))
            taken.add(stops[-1].id)
        stop_numbers.append(numbers[key])
    network = replace(own, stations=tuple(stations), stops=tuple(stops), lines=tuple(lines))
    return _United(network, line_ids, station_ids, np.array(stop_numbers))


def _kinds(day: Day) -> set[str]:
    return kinds_of_date(day.date) or kinds_of_day(day.name)


def _partner(day: Day, others: Sequence[Day], in_view: bool) -> Day | None:
    """Return the table's day that runs on one of the project's.

    A table that names no day is for the day in view.
    """
    if len(others) == 1 and not _kinds(others[0]):
        return others[0] if in_view else None
    named = (other for other in others if folded(other.name) == folded(day.name))
    kinds = _kinds(day)
    if not kinds and not day.name:
        kinds = {"weekday"}
    alike = (other for other in others if _kinds(other) & kinds)
    return next(chain(named, alike), None)


def _runs(table: Timetable, network: Network) -> list[tuple[str, bytes, int]]:
    """Return, per train, its line, stations and start, which only a double of it shares."""
    stations = network.stop_station[table.stop]
    starts = table.times[table.origins].tolist()
    patterns = [stations[first:end].tobytes() for first, end in pairwise(table.start.tolist())]
    lines = [train.line for train in table.trains]
    return list(zip(lines, patterns, starts, strict=True))


def _doubles(added: Timetable, day: Day, network: Network) -> list[int]:
    """List the added trains that the day has already.

    That is as the same run, or under the same id on the same line.
    """
    tables = (day.baseline, *(plan.timetable for plan in day.plans))
    runs = {run for table in tables for run in _runs(table, network)}
    names = {(train.id, train.line) for table in tables for train in table.trains}
    own = enumerate(zip(added.trains, _runs(added, network), strict=True))
    return [
        number for number, (train, run) in own if run in runs or (train.id, train.line) in names
    ]


def doubled_trains(project: Project, other: Project) -> int:
    """Return how many of the other's trains the project has already."""
    united = _united(project.network, other.network)
    others = other.tree.days
    count = 0
    for day in project.tree.days:
        partner = _partner(day, others, day is project.day_in_view)
        if partner:
            added = united.table(other.cursor.plan_in(partner).timetable)
            count += len(_doubles(added, day, united.network))
    return count


def _renamed(
    project: Project, table: Timetable, links: Sequence[Link]
) -> tuple[Timetable, tuple[Link, ...]]:
    """Return trains and their links, under ids that the project does not have."""
    ids = dict(zip(table.index, fresh_ids(project, table.index), strict=True))
    trains = [train._replace(id=ids[train.id]) for train in table.trains]
    kept = (
        link._replace(before=ids[link.before], after=ids[link.after])
        for link in links
        if {link.before, link.after} <= ids.keys()
    )
    return Timetable.of(trains, table.counts, table.stop, table.times, table.flags), tuple(kept)


def _with_trains(project: Project, day: Day, added: Timetable, links: tuple[Link, ...]) -> Day:
    """Return a day with trains added to its baseline and its plans.

    In each plan they follow that plan's line edits, as the baseline's trains have.
    """

    def with_added(plan: Plan) -> Plan:
        own = following_line_edits(viewing(project, plan), added)
        return replace(plan, timetable=plan.timetable.spliced((), own), links=plan.links + links)

    plans = tuple(map(with_added, day.plans))
    baseline = day.baseline.spliced((), added)
    return replace(day, baseline=baseline, baseline_links=day.baseline_links + links, plans=plans)


def _new_transfers(project: Project, grown: Project, stated: Sequence[Transfer]) -> list[Transfer]:
    """List the transfers at the platforms that are new.

    What the table states of one holds over what is found.
    """
    known = uses_on_all_days(project, platform_uses(Index(project.as_baseline()))).keys()
    pairs = {(transfer.source, transfer.target) for transfer in project.network.transfers}
    guessed = find_transfers(grown.as_baseline()).network.transfers
    found = {(each.source, each.target): each for each in (*guessed, *stated)}
    return [
        transfer for pair, transfer in found.items() if pair not in pairs and not set(pair) <= known
    ]


def add_timetable(
    project: Project, other: Project, doubles: bool = False
) -> tuple[Project, list[str]]:
    """Return the project with another's lines and trains added.

    The trains of the other's plans go into the baseline and every plan of their day.

    A day that the project lacks is added. Trains that it has already are left out, unless `doubles`
    are wanted.
    """
    united = _united(project.network, other.network)
    widened = project.changed(network=united.network)
    used = set()
    days = list(project.tree.days)
    others = other.tree.days
    notes = list[str]()
    for position, day in enumerate(days):
        partner = _partner(day, others, day is project.day_in_view)
        if partner is None:
            continue
        used.add(partner.name)
        plan = other.cursor.plan_in(partner)
        added = united.table(plan.timetable)
        if not doubles and (known := _doubles(added, day, united.network)):
            added = added.take(np.setdiff1d(np.arange(len(added)), known))
            notes.append(
                trn(
                    "{count:,} train was there already",
                    "{count:,} trains were there already",
                    len(known),
                )
            )
        days[position] = _with_trains(widened, day, *_renamed(project, added, plan.links))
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
            name = unused_id(day.name, {each.name for each in days})
            plan = other.cursor.plan_in(day)
            days.append(new_day(name, *_renamed(project, united.table(plan.timetable), plan.links)))
            notes.append(tr("The day {day} was added", day=name))
    if len(days) > 1:
        days = [replace(day, name=day.name or tr("Other days")) for day in days]
    grown = with_days(widened, days)
    stated = []
    for transfer in other.network.transfers:
        walk = other.settings.walk if transfer.walk is None else transfer.walk
        stated.append(replace(united.transfer(transfer), walk=walk))
    fresh = _new_transfers(project, grown, stated)
    if not fresh:
        notes.append(
            tr(
                "The table made no new interchange. Network ▸ Add interchange joins stations of "
                "different names"
            )
        )
    network = replace(grown.network, transfers=(*grown.network.transfers, *fresh))
    grown = grown.changed(network=network, read_from=project.read_from + other.read_from)
    return with_current_demand(project, grown), notes
