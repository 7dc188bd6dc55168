"""Edits of the network: stations, lines and interchanges."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from core.errors import InputError
from core.model.edits import Replace
from core.model.index import Index
from core.model.interchanges import Use, platform_uses, pointless
from core.model.network import Line, Network, Plan, Platform, Station, Stop, Transfer, plan_route
from core.model.project import Demand, Project
from core.model.services import plan_profile, planned_stop, profile_of
from core.model.timetable import Timetable
from core.model.trains import check_added
from core.text import tr


def _put(items: tuple[Any, ...], item: Station | Line) -> tuple[Any, ...]:
    if not item.name.strip():
        raise InputError(tr("It needs a name"))
    if any(other.id == item.id for other in items):
        return tuple(item if other.id == item.id else other for other in items)
    return (*items, item)


def put_station(project: Project, station: Station) -> Replace:
    """Add a station, or change the one with its id."""
    return Replace(network=replace(project.network, stations=_put(project.network.stations, station)))


def place_stations(project: Project, places: Mapping[str, tuple[float, float] | None]) -> Replace:
    stations = tuple(replace(s, place=places[s.id]) if s.id in places else s for s in project.network.stations)
    return Replace(network=replace(project.network, stations=stations))


def _without(project: Project, network: Network, gone: Callable[[Platform], bool]) -> dict[str, Any]:
    transfers = tuple(t for t in network.transfers if not (gone(t.source) or gone(t.target)))
    demand = tuple(band for band in project.demand if not (gone(band.source) or gone(band.target)))
    return {"network": replace(network, transfers=transfers), "demand": demand}


def delete_station(project: Project, station_id: str) -> Replace:
    network = project.network
    doomed = network.stop_station == network.station_index[station_id]
    users = {line.id for line in network.lines if line.plan and station_id in line.plan.stations}
    for table in (project.timetable, project.baseline):
        users |= {
            table.trains[train].line for train in np.unique(table.train_of(2 * np.flatnonzero(doomed[table.stop])))
        }
    if users:
        names = ", ".join(sorted(network.line(line).name for line in users))
        raise InputError(tr("The station is on {lines}. Take it off there first", lines=names))
    renumber = (np.cumsum(~doomed) - 1).astype(np.int32)
    network = replace(
        network,
        stations=tuple(station for station in network.stations if station.id != station_id),
        stops=tuple(stop for stop in network.stops if stop.station != station_id),
    )
    return Replace(
        timetable=replace(project.timetable, stop=renumber[project.timetable.stop]),
        baseline=replace(project.baseline, stop=renumber[project.baseline.stop]),
        **_without(project, network, lambda platform: platform.station == station_id),
    )


def delete_line(project: Project, line_id: str) -> Replace:
    def cleared(table: Timetable) -> Timetable:
        return table.take([number for number, train in enumerate(table.trains) if train.line != line_id])

    network = replace(project.network, lines=tuple(line for line in project.network.lines if line.id != line_id))
    rules = {line: changed for line, changed in project.settings.line_rules.items() if line != line_id}
    return Replace(
        timetable=cleared(project.timetable),
        baseline=cleared(project.baseline),
        settings=replace(project.settings, line_rules=rules),
        **_without(project, network, lambda platform: platform.line == line_id),
    )


def plan_of(project: Project, line: Line) -> Plan:
    """The line's plan or, for an imported line, one read off its fullest train."""
    if line.plan:
        return line.plan
    directions = {
        t.direction for table in (project.timetable, project.baseline) for t in table.trains if t.line == line.id
    }
    direction = min(directions, default=0)
    profile, way = profile_of(project, line, direction), -1 if direction else 1
    stations = [project.network.stops[stop].station for stop in profile.stops][::way]
    steps = np.diff(profile.times).tolist()
    loop = stations[0] == stations[-1]
    count = len(stations) - loop
    return Plan(tuple(stations[:count]), tuple(steps[1::2][::way]), tuple(steps[0::2][::way][:count]), loop)


def put_line(project: Project, line: Line) -> Replace:
    """Add a line, or change the one with its id. A new plan reruns its trains from the times they leave."""
    network, plan = project.network, line.plan
    if any(other.name == line.name and other.id != line.id for other in network.lines):
        raise InputError(tr("There is already a line named {name}", name=line.name))
    old_plan = network.line(line.id).plan if line.id in network.line_index else None
    network = replace(network, lines=_put(network.lines, line))
    if plan is None or plan == old_plan:
        return Replace(network=network)
    if len(set(plan.stations)) < 2 + plan.loop:
        raise InputError(tr("A line needs two stations at least, and a loop three"))
    if any(train.locked and train.line == line.id for train in project.timetable.trains):
        raise InputError(tr("Unlock the line's trains before changing its stations or times"))
    known = {stop.id for stop in network.stops}
    stops = {planned_stop(line.id, way, station): station for station in plan.stations for way in (0, 1)}
    network = replace(network, stops=(*network.stops, *(Stop(*item) for item in stops.items() if item[0] not in known)))
    project = replace(
        project,
        network=network,
        timetable=_rerun(project.timetable, network, line, plan),
        baseline=_rerun(project.baseline, network, line, plan),
    )
    uses = _uses(project)
    mine = [platform for platform in uses if platform.line == line.id]
    pairs = [(one, other) for one in mine for other in uses if other.station == one.station]
    network = _joined(network, uses, pairs, None)
    return Replace(network=network, timetable=project.timetable, baseline=project.baseline)


def _rerun(table: Timetable, network: Network, line: Line, plan: Plan) -> Timetable:
    profiles = [plan_profile(network, line, plan, direction) for direction in (0, 1)]
    fullest = table.counts[[n for n, train in enumerate(table.trains) if train.line == line.id]].max(initial=0)
    parts = []
    for number, train in enumerate(table.trains):
        if train.line == line.id:
            old, profile = table.take([number]), profiles[train.direction]
            route = network.stop_station[profile.stops].tolist()
            origin, end = network.stop_station[old.stop[[0, -1]]].tolist()
            first, last = 0, len(route) - 1
            if (
                len(old.stop) < fullest and origin in route and end in route[route.index(origin) + 1 :]
            ):  # a short turn stays one
                first = route.index(origin)
                last = route.index(end, first + 1)
            offsets = np.array(profile.times[2 * first : 2 * last + 2]) - profile.times[2 * first + 1]
            offsets[0], offsets[-1] = 0, offsets[-2]
            check_added(0, offsets + max(old.times[1], old.base[1]))
            stops = profile.stops[first : last + 1]
            parts.append(Timetable.of([train], [len(stops)], stops, offsets + old.times[1], base=offsets + old.base[1]))
    made = Timetable.joined(parts)
    return table.spliced(made.index, made)


def _uses(project: Project) -> dict[Platform, Use]:
    """Platforms as trains use them, or as a plan says that they will."""
    uses = platform_uses(Index(project))
    for line, direction in product(project.network.lines, (0, 1)):
        stations = plan_route(line.plan, direction)[0] if line.plan else []
        for number, station in enumerate(stations):
            use = uses.setdefault(Platform(line.id, direction, station), Use())
            use.before.update(stations[:number][-1:])
            use.after.update(stations[number + 1 : number + 2])
            use.arrives, use.departs = use.arrives or bool(use.before), use.departs or bool(use.after)
    return uses


def _joined(
    network: Network, uses: Mapping[Platform, Use], pairs: Iterable[tuple[Platform, Platform]], walk: int | None
) -> Network:
    transfers = {(transfer.source, transfer.target): transfer for transfer in network.transfers}
    for one, other in pairs:
        for source, target in ((one, other), (other, one)):
            usable = source.line != target.line and uses[source].arrives and uses[target].departs
            if usable and walk is not None and (source, target) in transfers:
                transfers[source, target] = replace(transfers[source, target], walk=walk, enabled=True, guessed=False)
            elif usable and not pointless(uses[source], uses[target]):
                transfers.setdefault((source, target), Transfer(source, target, walk))
    return replace(network, transfers=tuple(transfers[pair] for pair in sorted(transfers)))


def join_stations(project: Project, one: str, other: str, walk: int) -> Replace:
    """Let passengers change, both ways, between the lines at two stations (or at one)."""
    uses = _uses(project)
    pairs = [(a, b) for a in uses if a.station == one for b in uses if b.station == other and b.line != a.line]
    if not pairs:
        raise InputError(tr("An interchange needs two different lines that call at these stations"))
    return Replace(network=_joined(project.network, uses, pairs, walk))


def change_transfers(project: Project, chosen: Collection[Transfer], **changes: Any) -> Replace:
    transfers = tuple(replace(t, **changes) if t in chosen else t for t in project.network.transfers)
    return Replace(network=replace(project.network, transfers=transfers))


def set_demand(project: Project, transfer: Transfer, passengers: float) -> Replace:
    """Set a direction's passengers for the period. Its other bands keep their parts outside the period."""
    pair, (start, end) = (transfer.source, transfer.target), project.settings.span
    bands = [Demand(*pair, start, end, passengers)]
    for band in project.demand:
        parts = [(band.start, min(band.end, start)), (max(band.start, end), band.end)]
        if (band.source, band.target) != pair:
            bands.append(band)
        else:
            rate = band.passengers / (band.end - band.start)
            bands += [Demand(*pair, first, last, rate * (last - first)) for first, last in parts if first < last]
    return Replace(demand=tuple(sorted(bands, key=lambda band: (band.source, band.target, band.start))))
