"""This turns the model into the file's schema."""

from dataclasses import asdict
from operator import attrgetter
from typing import Any

import numpy as np

from core.formats.project import schema
from core.model.values.network import (
    Agency,
    Itinerary,
    Line,
    Network,
    Route,
    Station,
    Stop,
    Transfer,
)
from core.model.values.project import Project
from core.model.values.ridership import Ridership
from core.model.values.timetable import Timetable
from core.model.values.tree import Day, Link, Plan, Reworking

_TRAIN_COLUMNS = ("id", "line", "direction", "block", "route", "headsign", "number", "locked")


def _transfer(transfer: Transfer) -> schema.SavedTransfer:
    specials = [
        schema.SavedSpecial(each.source, each.target, each.walk, each.enabled, each.timed)
        for each in transfer.specials
    ]
    source: Any = transfer.source  # a Platform's direction is typed as any integer
    target: Any = transfer.target
    terms = transfer.walk, transfer.guessed, transfer.weight, transfer.enabled, transfer.timed
    return schema.SavedTransfer(source, target, *terms, specials)


def _itinerary(itinerary: Itinerary) -> schema.SavedItinerary:
    return schema.SavedItinerary(
        itinerary.stations, itinerary.runs, itinerary.dwells, itinerary.loop, itinerary.back_runs
    )


def _links(links: tuple[Link, ...]) -> list[schema.Link]:
    return [(link.tie.value, link.before, link.after, link.station) for link in links]


def _line(line: Line) -> schema.SavedLine:
    itinerary = _itinerary(line.itinerary) if line.itinerary else None
    return schema.SavedLine(line.id, line.name, line.color, itinerary, line.capacity)


def _station(station: Station) -> schema.SavedStation:
    return schema.SavedStation(
        station.id,
        station.name,
        station.lat,
        station.lon,
        station.map_point,
        station.weight,
        station.turnaround,
    )


def _stop(stop: Stop) -> schema.SavedStop:
    return schema.SavedStop(stop.id, stop.station, stop.name, stop.lat, stop.lon)


def _route(route: Route) -> schema.SavedRoute:
    return schema.SavedRoute(
        route.id,
        route.agency,
        route.short_name,
        route.long_name,
        route.mode,
        route.color,
        route.flipped,
    )


def _agency(agency: Agency) -> schema.SavedAgency:
    return schema.SavedAgency(agency.id, agency.name, agency.url, agency.timezone)


def _network(network: Network) -> schema.SavedNetwork:
    return schema.SavedNetwork(
        stations=list(map(_station, network.stations)),
        stops=list(map(_stop, network.stops)),
        lines=list(map(_line, network.lines)),
        transfers=list(map(_transfer, network.transfers)),
        routes=list(map(_route, network.routes)),
        agencies=list(map(_agency, network.agencies)),
        line_changes=list(map(_transfer, network.line_changes)),
        lengths=list(network.lengths),
    )


def _settings(project: Project) -> schema.SavedSettings:
    settings = project.settings
    lines = project.network.line_index
    line_rules = {line: dict(rules) for line, rules in settings.line_rules.items() if line in lines}
    return schema.SavedSettings(
        count=settings.count,
        wait_window=settings.wait_window,
        walk=settings.walk,
        rules=asdict(settings.rules),
        line_rules=line_rules,
        keep_pattern=settings.keep_pattern,
        walk_spread=settings.walk_spread,
        delays=schema.Delays(**asdict(settings.delays)),
        punctuality=settings.punctuality,
    )


class Encoder:
    """This turns a project into the file's `document`, and the `entries` that go beside it."""

    def __init__(self, project: Project) -> None:
        self.entries: dict[str, bytes] = {}
        self._tables: list[schema.SavedTimetable] = []
        self._numbers: dict[int, int] = {}  # a timetable that several plans share is written once
        source = project.source
        day_in_view, plans_in_view = project.cursor.positions(project.tree)
        days = [
            self._day(number, day, plans_in_view[number])
            for number, day in enumerate(project.tree.days)
        ]
        self.document = schema.SavedProject(
            format="metrosync",
            version=schema.VERSION,
            name=project.name,
            network=_network(project.tree.network),
            settings=_settings(project),
            tables=self._tables,
            days=days,
            day_in_view=day_in_view,
            pairing=list(project.pairing),
            source=schema.SavedSource(source.name, source.part, source.encoding)
            if source
            else None,
        )

    def _arrays(self, folder: str, **arrays: np.ndarray) -> None:
        for name, array in arrays.items():
            ending, dtype = ("f64", "<f8") if array.dtype.kind == "f" else ("i32", "<i4")
            self.entries[f"{folder}/{name}.{ending}"] = array.astype(dtype).tobytes()

    def _table(self, table: Timetable) -> int:
        if id(table) not in self._numbers:
            self._numbers[id(table)] = len(self._tables)
            folder = f"tables/{len(self._tables)}"
            rows = map(attrgetter(*_TRAIN_COLUMNS), table.trains)
            columns: list[Any] = [*map(list, zip(*rows, strict=True))]
            self._tables.append(schema.SavedTimetable(folder, *columns))
            self._arrays(
                folder,
                counts=table.counts,
                stop=table.stop,
                flags=table.flags,
                times=table.times,
                base=table.base,
            )
            if table.allowance is not None:
                self._tables[-1].has_standard = True
                self._arrays(folder, standard=table.standard)
        return self._numbers[id(table)]

    def _plan(self, plan: Plan) -> schema.SavedPlan:
        itineraries = [
            schema.SavedEditedItinerary(
                each.line,
                _itinerary(each.original),
                _itinerary(each.baseline),
                _itinerary(each.own),
            )
            for each in plan.itineraries
        ]
        return schema.SavedPlan(
            plan.name,
            self._table(plan.timetable),
            self._table(plan.switched_off) if len(plan.switched_off) else None,
            _links(plan.links),
            itineraries,
            plan.published,
            [schema.SavedBorrowed(*each) for each in plan.borrowed],
            [schema.SavedAlteration(**asdict(each)) for each in plan.alterations],
            self._reworking(plan.reworking) if plan.reworking != Reworking() else None,
            [schema.SavedWaiver(*each) for each in plan.waivers],
        )

    def _reworking(self, reworking: Reworking) -> schema.SavedReworking:
        return schema.SavedReworking(
            self._table(reworking.replaced),
            self._table(reworking.made),
            _links(reworking.replaced_links),
            _links(reworking.made_links),
        )

    def _trips(self, folder: str, trips: Ridership) -> schema.SavedRidership:
        self._arrays(
            folder,
            origin=trips.origin,
            destination=trips.destination,
            start=trips.start,
            end=trips.end,
        )
        self._arrays(folder, passengers=trips.passengers.astype(float))
        return schema.SavedRidership(
            folder,
            list(trips.places),
            trips.name,
            trips.made_up,
            trips.left_out,
            trips.gives_demand,
            trips.estimated,
        )

    def _day(self, number: int, day: Day, plan_in_view: int) -> schema.SavedDay:
        return schema.SavedDay(
            day.name,
            day.date,
            self._table(day.baseline),
            [self._plan(plan) for plan in day.plans],
            day.planning.single,
            day.planning.single_trend,
            [
                schema.SavedDemand(band.source, band.target, band.start, band.end, band.passengers)  # type: ignore[arg-type]
                for band in day.demand
            ],
            plan_in_view,
            day.dates,
            [(period.start, period.end, period.trend) for period in day.planning.several],
            self._trips(f"trips/{number}", day.trips) if day.trips else None,
            _links(day.baseline_links),
            day.day_type,
        )
