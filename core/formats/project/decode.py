"""This turns the file's schema into the model, and checks that the parts fit together."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from msgspec import structs

from core.formats import limits
from core.formats.project import schema
from core.model.values.alteration import Alteration, Waiver
from core.model.values.clock import MAX_TIME
from core.model.values.cursor import Cursor
from core.model.values.delay_model import DelayModel
from core.model.values.events import arrival_of
from core.model.values.network import (
    Agency,
    Itinerary,
    Line,
    Match,
    Network,
    Platform,
    Route,
    Special,
    Station,
    Stop,
    Transfer,
)
from core.model.values.project import Project
from core.model.values.ridership import Ridership
from core.model.values.settings import Period, Rules, Settings
from core.model.values.timetable import Timetable, Train
from core.model.values.tree import (
    Borrowed,
    Day,
    Demand,
    EditedItinerary,
    Link,
    Plan,
    ProjectTree,
    Reworking,
    SourceFeed,
    Tie,
)
from core.text import tr

SOURCE = "source.zip"
Read = Callable[[str], bytes]  # an entry of the archive, by name


def _require(condition: object, key: str) -> None:
    if not condition:
        raise ValueError(tr("the entry “{key}” is not valid", key=key))


def _rules(values: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: tuple(value) if isinstance(value, list) else value for name, value in values.items()
    }


def _special(saved: schema.SavedSpecial) -> Special:
    return Special(
        Match(*saved.source), Match(*saved.target), saved.walk, saved.enabled, saved.timed
    )


def _transfer(saved: schema.SavedTransfer) -> Transfer:
    return Transfer(
        Platform(*saved.source),
        Platform(*saved.target),
        saved.walk,
        saved.guessed,
        saved.weight,
        saved.enabled,
        saved.timed,
        tuple(map(_special, saved.specials)),
    )


def _itinerary(saved: schema.SavedItinerary) -> Itinerary:
    if saved.back_runs and len(saved.back_runs) != len(saved.runs):
        raise ValueError("a line's running times differ in number by direction")
    return Itinerary(saved.stations, saved.runs, saved.dwells, saved.loop, saved.back_runs)


def _line(saved: schema.SavedLine) -> Line:
    itinerary = _itinerary(saved.plan) if saved.plan else None
    return Line(saved.id, saved.name, saved.color, itinerary, saved.capacity)


def _links(saved: list[schema.Link]) -> tuple[Link, ...]:
    return tuple(Link(Tie(tie), before, after, station) for tie, before, after, station in saved)


def _check_named(network: Network, line: str, stations: set[str], key: str) -> None:
    _require(line in network.line_index and stations <= network.station_index.keys(), key)


def _edited_itinerary(saved: schema.SavedEditedItinerary, network: Network) -> EditedItinerary:
    original = _itinerary(saved.original)
    baseline = _itinerary(saved.baseline)
    own = _itinerary(saved.own)
    _check_named(network, saved.line, {*original.stations, *own.stations}, "routes")
    return EditedItinerary(saved.line, original, baseline, own)


def _plan(saved: schema.SavedPlan, tables: dict[int, Timetable], network: Network) -> Plan:
    itineraries = tuple(_edited_itinerary(each, network) for each in saved.routes)
    switched_off = Timetable() if saved.switched_off is None else tables[saved.switched_off]
    alterations = tuple(Alteration(**structs.asdict(each)) for each in saved.alterations)
    for each in alterations:
        named = {each.from_station, each.to_station} - {""}
        _check_named(network, each.line, named, "alterations")
    reworking = Reworking()
    if own := saved.reworking:
        reworking = Reworking(
            tables[own.replaced],
            tables[own.made],
            _links(own.replaced_links),
            _links(own.made_links),
        )
    waivers = [Waiver(each.rule, each.parties, each.excess, each.reason) for each in saved.waivers]
    borrowed = [Borrowed(each.day, each.line, each.train, each.digest) for each in saved.borrowed]
    return Plan(
        alterations=alterations,
        reworking=reworking,
        waivers=tuple(waivers),
        name=saved.name,
        timetable=tables[saved.timetable],
        switched_off=switched_off,
        links=_links(saved.links),
        itineraries=itineraries,
        published=saved.published,
        borrowed=tuple(borrowed),
    )


def _check_ends(network: Network, pairs: Iterable[Transfer | Demand], key: str) -> None:
    ends = {end for pair in pairs for end in (pair.source, pair.target)}
    for end in ends:
        _require(end.line in network.line_index and end.station in network.station_index, key)


def _station(saved: schema.SavedStation) -> Station:
    return Station(
        saved.id, saved.name, saved.lat, saved.lon, saved.place, saved.weight, saved.turnaround
    )


def _stop(saved: schema.SavedStop) -> Stop:
    return Stop(saved.id, saved.station, saved.name, saved.lat, saved.lon)


def _route(saved: schema.SavedRoute) -> Route:
    return Route(
        saved.id,
        saved.agency,
        saved.short_name,
        saved.long_name,
        saved.mode,
        saved.color,
        saved.flipped,
    )


def _agency(saved: schema.SavedAgency) -> Agency:
    return Agency(saved.id, saved.name, saved.url, saved.timezone)


def _network(saved: schema.SavedNetwork) -> Network:
    network = Network(
        stations=tuple(map(_station, saved.stations)),
        stops=tuple(map(_stop, saved.stops)),
        lines=tuple(map(_line, saved.lines)),
        transfers=tuple(map(_transfer, saved.transfers)),
        routes=tuple(map(_route, saved.routes)),
        agencies=tuple(map(_agency, saved.agencies)),
        line_changes=tuple(map(_transfer, saved.line_changes)),
        lengths=tuple(saved.lengths),
    )
    stations = network.station_index
    lines = network.line_index
    limits.check_network("network", len(lines), len(stations))
    ids_are_unique = len(stations) == len(network.stations) and len(lines) == len(network.lines)
    _require(ids_are_unique, "network")
    _require(all(stop.station in stations for stop in network.stops), "stops")
    for line in network.lines:
        _require(not line.itinerary or set(line.itinerary.stations) <= stations.keys(), "lines")
    _check_ends(network, network.transfers + network.line_changes, "transfers")
    return network


def _integers(read: Read, folder: str, *names: str) -> list[np.ndarray]:
    return [np.frombuffer(read(f"{folder}/{name}.i32"), "<i4") for name in names]


def _table(saved: schema.SavedTimetable, read: Read, network: Network) -> Timetable:
    columns = (
        saved.id,
        saved.line,
        saved.direction,
        saved.block,
        saved.route,
        saved.headsign,
        saved.number,
        saved.locked,
    )
    trains = [Train(*values) for values in zip(*columns, strict=True)]
    key = saved.folder
    names = ("counts", "stop", "flags", "times", "base")
    counts, stop, flags, times, base = _integers(read, key, *names)
    limits.check_timetable(key, len(trains), len(stop))
    calls = int(counts.sum())
    _require(len(counts) == len(trains) == len(set(saved.id)) and (counts >= 2).all(), key)
    _require(len(stop) == len(flags) == calls and len(times) == len(base) == 2 * calls, key)
    _require(((stop >= 0) & (stop < len(network.stops))).all(), key)
    _require(set(saved.line) <= network.line_index.keys(), key)
    standard = _integers(read, key, "standard")[0] if saved.has_standard else None
    _require(standard is None or len(standard) == len(base), key)
    table = Timetable.of(trains, counts, stop, times, flags, base, standard)
    for values in (table.times, table.base):
        backwards = np.flatnonzero(np.diff(values) < 0) + 1
        _require(((values >= 0) & (values <= MAX_TIME)).all(), key)
        # Time may step back only from one train to the next.
        _require(np.isin(backwards, arrival_of(table.start)).all(), key)
    return table


def _trips(saved: schema.SavedRidership, read: Read) -> Ridership:
    rows = _integers(read, saved.folder, "origin", "destination", "start", "end")
    origin, destination, start, end = rows
    passengers = np.frombuffer(read(f"{saved.folder}/passengers.f64"), "<f8")
    _require({len(column) for column in rows} == {len(passengers)}, "trips")
    ends = np.append(origin, destination)
    is_place = (ends >= 0) & (ends < len(saved.places))
    _require(is_place.all(), "trips")
    is_band = (start >= 0) & (start < end) & (end <= MAX_TIME + 1)
    is_count = (passengers >= 0) & (passengers < 1e18)
    _require(is_band.all() and is_count.all(), "trips")
    about = saved.name, saved.made_up, saved.left_out, saved.estimated, saved.gives_demand
    return Ridership(tuple(saved.places), origin, destination, start, end, passengers, *about)


def _day(saved: schema.SavedDay, tables: dict[int, Timetable], read: Read, network: Network) -> Day:
    demand = tuple(
        Demand(
            Platform(*band.source), Platform(*band.target), band.start, band.end, band.passengers
        )
        for band in saved.demand
    )
    _check_ends(network, demand, "demand")
    _require(all(band.start < band.end for band in demand), "demand")
    _require(0 <= saved.plan_in_view < len(saved.plans), "plan_in_view")
    checked = Settings(
        period=saved.period,
        periods=tuple(Period(*period) for period in saved.periods),
        rules=Rules(trend=saved.trend),
    )
    return Day(
        name=saved.name,
        baseline=tables[saved.baseline],
        plans=tuple(_plan(plan, tables, network) for plan in saved.plans),
        date=saved.date,
        dates=saved.dates,
        planning=checked.planning,
        demand=demand,
        trips=_trips(saved.trips, read) if saved.trips else None,
        baseline_links=_links(saved.links),
        day_type=saved.day_type,
    )


def decode(document: schema.SavedProject, read: Read) -> Project:
    """Return the project that a saved document describes.

    Raises ValueError or LookupError if the document is damaged.
    """
    network = _network(document.network)
    saved = document.settings
    source = document.source
    tables = {number: _table(table, read, network) for number, table in enumerate(document.tables)}
    _require(0 <= document.day_in_view < len(document.days), "day_in_view")
    settings = Settings(
        count=saved.count,
        wait_window=saved.wait_window,
        walk=saved.walk,
        rules=Rules(**_rules(saved.rules)),
        # Version 1 could hold rules for a line that is not there. They bind nothing.
        line_rules={
            line: _rules(rules)
            for line, rules in saved.line_rules.items()
            if line in network.line_index
        },
        keep_pattern=saved.keep_pattern,
        walk_spread=saved.walk_spread,
        delays=DelayModel(**structs.asdict(saved.delays)),
        punctuality=saved.punctuality,
    )
    feed = SourceFeed(source.name, read(SOURCE), source.part, source.encoding) if source else None
    tree = ProjectTree(
        name=document.name,
        network=network,
        settings=settings.with_periods([]),
        source=feed,
        pairing=tuple(document.pairing),
        days=tuple(_day(day, tables, read, network) for day in document.days),
    )
    looked_at = [
        day.plans[own.plan_in_view].id for day, own in zip(tree.days, document.days, strict=True)
    ]
    return Project(tree=tree, cursor=Cursor(tuple(looked_at)).at(looked_at[document.day_in_view]))
