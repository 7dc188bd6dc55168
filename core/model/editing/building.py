"""This edits the network's stations, lines and interchanges."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from core.errors import InputError
from core.model.editing.edits import Replace
from core.model.editing.line_edits import rerouted
from core.model.editing.services import itinerary_stop, profile_of
from core.model.lookups.index import Index
from core.model.lookups.names import station_names
from core.model.lookups.uses import Use, platform_uses, pointless
from core.model.values.days import with_each_day, with_each_table
from core.model.values.events import arrival_of
from core.model.values.network import (
    Itinerary,
    Line,
    Network,
    Platform,
    Station,
    Stop,
    Transfer,
    one_way,
    unused_id,
)
from core.model.values.project import Project
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.timetable import Timetable
from core.model.values.tree import Day, Demand, EditedItinerary
from core.text import tr


def _put(items: tuple[Any, ...], item: Station | Line) -> tuple[Any, ...]:
    """Return the `items` with this one added, or in place of the one that has its id."""
    if not item.name.strip():
        raise InputError(tr("It needs a name"))
    if any(other.id == item.id for other in items):
        return tuple(item if other.id == item.id else other for other in items)
    return (*items, item)


def put_station(project: Project, station: Station) -> Replace:
    """Add a station, or change the one with its id."""
    stations = _put(project.network.stations, station)
    return Replace(network=replace(project.network, stations=stations))


def move_stations(
    project: Project, map_points: Mapping[str, tuple[float, float] | None]
) -> Replace:
    """Put stations at these points on the map."""
    stations = tuple(
        replace(station, map_point=map_points.get(station.id, station.map_point))
        for station in project.network.stations
    )
    return Replace(network=replace(project.network, stations=stations))


def _without(project: Project, network: Network, gone: Callable[[Platform], bool]) -> Project:
    """Return the project with this network, and nothing left of the platforms that are `gone`.

    Their transfers and demand go from every day.
    """

    def kept(pairs: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(pair for pair in pairs if not (gone(pair.source) or gone(pair.target)))

    network = replace(
        network, transfers=kept(network.transfers), line_changes=kept(network.line_changes)
    )

    def cleared(day: Day) -> Day:
        lines = network.line_index
        plans = []
        for plan in day.plans:
            itineraries = tuple(each for each in plan.itineraries if each.line in lines)
            alterations = tuple(each for each in plan.alterations if each.line in lines)
            plans.append(replace(plan, itineraries=itineraries, alterations=alterations))
        return replace(day, demand=kept(day.demand), plans=tuple(plans))

    return with_each_day(project.changed(network=network), cleared)


def _lines_using(project: Project, station_id: str) -> set[str]:
    """Return the ids of the lines that use a station, on any day or in any plan."""
    network = project.network
    here = network.stop_station == network.station_index[station_id]
    users = {
        line.id
        for line in network.lines
        if line.itinerary and station_id in line.itinerary.stations
    }
    for edited in (edited for plan in project.tree.plans() for edited in plan.itineraries):
        if station_id in edited.original.stations + edited.own.stations:
            users.add(edited.line)
    for table in project.tree.tables():
        calling = np.unique(table.train_of(arrival_of(np.flatnonzero(here[table.stop]))))
        users |= {table.trains[train].line for train in calling}
    return users


def delete_station(project: Project, station_id: str) -> Replace:
    """Return the edit that deletes a station.

    No train may call at it, on any day, in any plan or in a baseline.
    """
    network = project.network
    doomed = network.stop_station == network.station_index[station_id]
    users = _lines_using(project, station_id)
    if users:
        names = ", ".join(sorted(network.line(line).name for line in users))
        raise InputError(
            tr(
                "The station is on {lines}, now or in the baseline. Take it off there first",
                lines=names,
            )
        )
    renumber = (np.cumsum(~doomed) - 1).astype(np.int32)
    network = replace(
        network,
        stations=tuple(station for station in network.stations if station.id != station_id),
        stops=tuple(stop for stop in network.stops if stop.station != station_id),
    )
    after = with_each_table(project, lambda table: replace(table, stop=renumber[table.stop]))
    return Replace.by(_without(after, network, lambda platform: platform.station == station_id))


def delete_line(project: Project, line_id: str) -> Replace:
    """Return the edit that deletes a line, with its rules, transfers and trains on all days."""

    def cleared(table: Timetable) -> Timetable:
        return table.take(table.numbers_where(lambda train: train.line != line_id))

    lines = tuple(line for line in project.network.lines if line.id != line_id)
    network = replace(project.network, lines=lines)
    rules = dict(project.settings.line_rules)
    rules.pop(line_id, None)
    settings = replace(project.settings, line_rules=rules)
    after = with_each_table(project.changed(settings=settings), cleared)
    return Replace.by(_without(after, network, lambda platform: platform.line == line_id))


def itinerary_of(project: Project, line: Line) -> Itinerary:
    """Return the line's itinerary or, for an imported line, one read off its fullest train."""
    if line.itinerary:
        return line.itinerary
    edited = next((each.own for each in project.itineraries if each.line == line.id), None)
    if edited:
        return edited
    trains = (*project.timetable.trains, *project.baseline.trains)
    directions = {train.direction for train in trains if train.line == line.id}
    if not directions:
        return Itinerary((), (), ())
    direction = min(directions)
    profile = profile_of(project, line, direction)
    way = -1 if direction else 1  # an itinerary is in the order of direction 0
    stations = profile.stations(project.network)[::way]
    loop = stations[0] == stations[-1]
    count = len(stations) - loop
    runs = profile.runs[::way]
    back_runs = _runs_back(project, line, stations) if len(directions) == 2 else ()
    if back_runs == runs:
        back_runs = ()
    dwells = profile.dwells[::way]
    return Itinerary(tuple(stations[:count]), runs, dwells[:count], loop, back_runs)


def _runs_back(project: Project, line: Line, stations: list[str]) -> tuple[int, ...]:
    """Return the running times of direction 1, in the order of direction 0.

    There are none unless its fullest train calls at just these stations.
    """
    profile = profile_of(project, line, 1)
    if profile.stations(project.network)[::-1] != stations:
        return ()
    return profile.runs[::-1]


class LineRow(NamedTuple):
    """This is one station of a line as the user lists it, with times in seconds."""

    station: str  # the id that the row had to begin with; empty for a new row
    name: str
    dwell: int
    run: int  # to the next
    back_run: int | None = None  # from the next; None is the same as `run`


def with_rows(project: Project, rows: Sequence[LineRow], loop: bool) -> tuple[Project, Itinerary]:
    """Return the itinerary that the rows describe, and the project with the stations that it needs.

    A name that a station has, or is shown by, means that station. Any other respells the row's
    station, or makes one.
    """
    shown = {name.casefold(): station for station, name in station_names(project.network).items()}
    stations = []
    for row in rows:
        own = project.network.station(row.station) if row.station else None
        found = shown.get(row.name.casefold(), own.id if own else "")
        keeps_station = own and found == own.id
        if (
            own
            and keeps_station
            and row.name not in (own.name, station_names(project.network)[own.id])
        ):
            project = put_station(project, replace(own, name=row.name)).apply(project)
        elif not found:
            found = unused_id(row.name, project.network.station_index)
            project = put_station(project, Station(found, row.name)).apply(project)
        stations.append(shown.setdefault(row.name.casefold(), found))
    sections = rows if loop else rows[:-1]
    runs = tuple(row.run for row in sections)
    back_runs = tuple(row.run if row.back_run is None else row.back_run for row in sections)
    if back_runs == runs:
        back_runs = ()
    dwells = tuple(row.dwell for row in rows)
    return project, Itinerary(tuple(stations), runs, dwells, loop, back_runs)


def _check_name_is_free(network: Network, line: Line) -> None:
    if any(other.name == line.name and other.id != line.id for other in network.lines):
        raise InputError(tr("There is already a line named {name}", name=line.name))


def _with_new_interchanges(before: Project, after: Project) -> Network:
    """Return the network with transfers at each platform that has come into use.

    They lead to and from the other platforms of its station.
    """
    known = _uses(before).keys() | _uses(before.as_baseline()).keys()
    uses = _uses(after)
    pairs = [
        (one, other)
        for one in uses.keys() - known
        for other in uses
        if other.station == one.station
    ]
    return _joined(after.network, uses, pairs, None) if pairs else after.network


def put_line(project: Project, line: Line, itinerary: Itinerary | None = None) -> Replace:
    """Add a line, or change the one with its id.

    The trains of the plan in view follow a change of its `itinerary`, which by default is the
    line's own. An imported line has none of its own, and gets none.
    """
    network = project.network
    itinerary = itinerary or line.itinerary
    _check_name_is_free(network, line)
    old = network.line(line.id) if line.id in network.line_index else None
    old_itinerary = itinerary_of(project, old) if old and itinerary else None
    had_stations = bool(old_itinerary and old_itinerary.stations)
    is_imported = had_stations and old is not None and not old.itinerary
    if itinerary and not is_imported:
        is_emptied = old is not None and not itinerary.stations
        line = replace(line, itinerary=None if is_emptied else itinerary)
    network = replace(network, lines=_put(network.lines, line))
    if itinerary is None or itinerary == old_itinerary:
        return Replace(network=network)
    return _with_itinerary(
        project, network, line, old_itinerary if had_stations else None, itinerary
    )


def _with_itinerary(
    project: Project,
    network: Network,
    line: Line,
    old_itinerary: Itinerary | None,
    itinerary: Itinerary,
) -> Replace:
    """Return the edit that gives a line its new itinerary, which its trains then follow."""
    fewest_stations = 3 if itinerary.loop else 2
    if len(set(itinerary.stations)) < fewest_stations:
        raise InputError(tr("A line needs two stations at least, and a loop three"))
    network, stop_at = _with_stops(project, network, line, itinerary)
    table = project.timetable
    switched_off = project.switched_off
    itineraries = project.itineraries
    reworking = project.reworking
    if old_itinerary:
        taken_off = set(old_itinerary.stations) - set(itinerary.stations)
        _check_alterations_stay(project, line, taken_off)

        def following(trains: Timetable) -> Timetable:
            return rerouted(trains, network, line.id, old_itinerary, itinerary, stop_at)

        table = following(table)
        switched_off = following(switched_off)
        replaced = following(reworking.replaced)
        made = following(reworking.made)
        reworking = replace(reworking, replaced=replaced, made=made)
        itineraries = _itineraries_after(project, line.id, old_itinerary, itinerary)
    network = _with_new_interchanges(project, project.changed(network=network, timetable=table))
    return Replace(
        network=network,
        timetable=table,
        switched_off=switched_off,
        itineraries=itineraries,
        reworking=reworking,
    )


def _check_alterations_stay(project: Project, line: Line, gone: set[str]) -> None:
    for alteration in project.alterations:
        lost = gone & {alteration.from_station, alteration.to_station}
        if alteration.line == line.id and lost:
            station = project.network.station(min(lost)).name
            raise InputError(
                tr(
                    "An alteration begins or ends at {station}. Take that off first",
                    station=station,
                )
            )


def _itineraries_after(
    project: Project, line_id: str, old: Itinerary, new: Itinerary
) -> tuple[EditedItinerary, ...]:
    """Return the edited itineraries of the plan in view, once a line's has changed.

    Those of a line that no plan has trains on yet stay the network's.
    """
    itineraries = {each.line: each for each in project.itineraries}
    has_trains = any(line_id in table.lines for table in project.tree.tables())
    if line_id not in itineraries and not has_trains:
        return project.itineraries
    edited = itineraries.get(line_id, EditedItinerary(line_id, old, old, old))
    itineraries[line_id] = edited._replace(own=new)
    return tuple(each for each in itineraries.values() if each.is_edited)


def following_line_edits(project: Project, table: Timetable) -> Timetable:
    """Return some of the baseline's trains as the line edits of the plan in view leave them."""
    for edited in project.itineraries:
        table = following_itinerary(project, table, edited.line, edited.baseline, edited.own)
    return table


def following_itinerary(
    project: Project, table: Timetable, line_id: str, old: Itinerary, new: Itinerary
) -> Timetable:
    """Return the trains after a line's itinerary has changed.

    The network must have the stops that the new one needs.
    """
    if old == new:
        return table
    network, stop_at = _with_stops(project, project.network, project.network.line(line_id), new)
    return rerouted(table, network, line_id, old, new, stop_at)


def _stops_in_use(project: Project, network: Network, line: Line) -> list[dict[str, int]]:
    """Return, per direction, the stop at which the line's trains call at each station."""
    stop_at: list[dict[str, int]] = [{}, {}]
    for table in (project.baseline, project.timetable):
        for direction in DIRECTIONS:
            calls = table.calls(table.numbers_of((line.id, direction)))
            for stop in table.stop[calls].tolist():
                stop_at[direction][network.stops[stop].station] = stop
    return stop_at


def _with_stops(
    project: Project, network: Network, line: Line, itinerary: Itinerary
) -> tuple[Network, list[dict[str, int]]]:
    """Return the network with the stops that a line needs, and per direction each station's.

    A stop is made only where the line's trains have none.
    """
    stop_at = [{}, {}] if line.itinerary else _stops_in_use(project, network, line)
    old_stations = stop_at[0].keys() | stop_at[1].keys()
    numbers = {stop.id: number for number, stop in enumerate(network.stops)}
    made = list[Stop]()
    for station, direction in product(itinerary.stations, DIRECTIONS):
        if station in old_stations:
            opposite_stop = stop_at[1 - direction].get(station, 0)
            stop_at[direction].setdefault(station, opposite_stop)
            continue
        name = itinerary_stop(line.id, direction, station)
        if name not in numbers:
            numbers[name] = len(network.stops) + len(made)
            made.append(Stop(name, station))
        stop_at[direction][station] = numbers[name]
    if made:
        network = replace(network, stops=(*network.stops, *made))
    return network, stop_at


def _uses(project: Project) -> dict[Platform, Use]:
    """Return how trains use each platform, or how an itinerary says that they will."""
    uses = platform_uses(Index(project))
    for line, direction in product(project.network.lines, DIRECTIONS):
        stations = one_way(line.itinerary, direction)[0] if line.itinerary else []
        for number, station in enumerate(stations):
            use = uses.setdefault(Platform(line.id, direction, station), Use())
            use.before.update(stations[:number][-1:])
            use.after.update(stations[number + 1 : number + 2])
            use.arrives = use.arrives or bool(use.before)
            use.departs = use.departs or bool(use.after)
    return uses


def _joined(
    network: Network,
    uses: Mapping[Platform, Use],
    pairs: Iterable[tuple[Platform, Platform]],
    walk: int | None,
) -> Network:
    """Return the network with transfers both ways between these pairs of platforms.

    A transfer that is there already takes the `walk`, if one is given.
    """
    transfers = {(transfer.source, transfer.target): transfer for transfer in network.transfers}
    for one, other in pairs:
        for source, target in ((one, other), (other, one)):
            usable = source.line != target.line and uses[source].arrives and uses[target].departs
            if usable and walk is not None and (source, target) in transfers:
                transfers[source, target] = replace(
                    transfers[source, target], walk=walk, enabled=True, guessed=False
                )
            elif usable and not pointless(uses[source], uses[target]):
                transfers.setdefault((source, target), Transfer(source, target, walk))
    return replace(network, transfers=tuple(transfers[pair] for pair in sorted(transfers)))


def join_stations(project: Project, one: str, other: str, walk: int) -> Replace:
    """Let passengers change, both ways, between the lines at two stations (or at one)."""
    uses = _uses(project)
    here = [platform for platform in uses if platform.station == one]
    there = [platform for platform in uses if platform.station == other]
    pairs = [
        (source, target) for source, target in product(here, there) if source.line != target.line
    ]
    if not pairs:
        raise InputError(tr("An interchange needs two different lines that call at these stations"))
    return Replace(network=_joined(project.network, uses, pairs, walk))


def change_transfers(project: Project, chosen: Collection[Transfer], **changes: Any) -> Replace:
    """Give some transfer directions new values for these fields.

    A new walk holds for all their trains.
    """

    def changed(transfer: Transfer) -> Transfer:
        if changes.get("walk") is not None:
            transfer = transfer.without_special_walks()
        return replace(transfer, **changes)

    transfers = tuple(
        changed(each) if each in chosen else each for each in project.network.transfers
    )
    return Replace(network=replace(project.network, transfers=transfers))


def set_demand(project: Project, transfer: Transfer, passengers: float) -> Replace:
    """Set a direction's passengers for the period.

    Its other bands keep their parts outside the period.
    """
    if len(project.settings.planned) > 1:
        raise InputError(
            tr("Demand is typed for one period at a time. Choose one, or import a demand table")
        )
    pair = (transfer.source, transfer.target)
    start, end = project.settings.span
    bands = [Demand(*pair, start, end, passengers)]
    for band in project.demand:
        if (band.source, band.target) != pair:
            bands.append(band)
            continue
        rate = band.passengers / (band.end - band.start)
        before = band.start, min(band.end, start)
        after = max(band.start, end), band.end
        for first, last in (before, after):
            if first < last:
                bands.append(Demand(*pair, first, last, rate * (last - first)))
    bands.sort(key=lambda band: (band.source, band.target, band.start))
    return own_demand(project, tuple(bands))


def own_demand(project: Project, demand: tuple[Demand, ...]) -> Replace:
    """Set a demand that is the user's own, which new trips will leave alone."""
    trips = project.trips and replace(project.trips, gives_demand=False)
    return Replace(demand=demand, trips=trips)
