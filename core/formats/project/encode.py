"""From the model to the file's schema."""

from dataclasses import asdict
from typing import Any

import numpy as np

from core.formats.project import schema
from core.model.values.network import Itinerary, Network, Transfer
from core.model.values.project import Project
from core.model.values.ridership import Ridership
from core.model.values.timetable import Timetable
from core.model.values.tree import Day, Link, Plan, Reworking


def _transfer(transfer: Transfer) -> schema.SavedTransfer:
    specials = [
        schema.SavedSpecial(s.source, s.target, s.walk, s.enabled, s.timed)
        for s in transfer.specials
    ]
    ends: Any = transfer.source, transfer.target
    terms = transfer.walk, transfer.guessed, transfer.weight, transfer.enabled, transfer.timed
    return schema.SavedTransfer(ends[0], ends[1], *terms, specials)


def _itinerary(route: Itinerary) -> schema.SavedItinerary:
    return schema.SavedItinerary(
        route.stations, route.runs, route.dwells, route.loop, route.back_runs
    )


def _links(links: tuple[Link, ...]) -> list[schema.Link]:
    return [(link.tie.value, link.before, link.after, link.station) for link in links]


def _network(network: Network) -> schema.SavedNetwork:
    lines = [
        schema.SavedLine(
            line.id,
            line.name,
            line.color,
            _itinerary(line.itinerary) if line.itinerary else None,
            line.capacity,
        )
        for line in network.lines
    ]
    return schema.SavedNetwork(
        [
            schema.SavedStation(s.id, s.name, s.lat, s.lon, s.map_point, s.weight, s.turnaround)
            for s in network.stations
        ],
        [schema.SavedStop(s.id, s.station, s.name, s.lat, s.lon) for s in network.stops],
        lines,
        [_transfer(transfer) for transfer in network.transfers],
        [
            schema.SavedRoute(r.id, r.agency, r.short_name, r.long_name, r.mode, r.color, r.flipped)
            for r in network.routes
        ],
        [schema.SavedAgency(a.id, a.name, a.url, a.timezone) for a in network.agencies],
        [_transfer(transfer) for transfer in network.line_changes],
        list(network.lengths),
    )


class Encoder:
    """This turns a project into the file's `document`, and the `entries` that go beside it."""

    def __init__(self, project: Project) -> None:
        self.entries: dict[str, bytes] = {}
        self._tables: list[schema.SavedTimetable] = []
        self._numbers: dict[int, int] = {}  # a timetable that several plans share is written once
        settings = project.settings
        source = project.source
        lines = project.network.line_index
        line_rules = {
            line: dict(rules) for line, rules in settings.line_rules.items() if line in lines
        }
        day_in_view, plans_in_view = project.cursor.positions(project.tree)
        days = [
            self._day(number, day, plans_in_view[number])
            for number, day in enumerate(project.tree.days)
        ]
        self.document = schema.SavedProject(
            "metrosync",
            schema.VERSION,
            project.name,
            _network(project.tree.network),
            schema.SavedSettings(
                settings.count,
                settings.wait_window,
                settings.walk,
                asdict(settings.rules),
                line_rules,
                settings.keep_pattern,
                settings.walk_spread,
                schema.Delays(**asdict(settings.delays)),
                settings.punctuality,
            ),
            self._tables,
            days,
            day_in_view,
            list(project.pairing),
            schema.SavedSource(source.name, source.part, source.encoding) if source else None,
        )

    def _arrays(self, folder: str, **arrays: np.ndarray) -> None:
        for name, array in arrays.items():
            ending, dtype = ("f64", "<f8") if array.dtype.kind == "f" else ("i32", "<i4")
            self.entries[f"{folder}/{name}.{ending}"] = array.astype(dtype).tobytes()

    def _table(self, table: Timetable) -> int:
        if id(table) not in self._numbers:
            self._numbers[id(table)] = len(self._tables)
            folder = f"tables/{len(self._tables)}"
            rows = (
                (t.id, t.line, t.direction, t.block, t.route, t.headsign, t.number, t.locked)
                for t in table.trains
            )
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
                schema.SavedDemand(b.source, b.target, b.start, b.end, b.passengers)  # type: ignore[arg-type]
                for b in day.demand
            ],
            plan_in_view,
            day.dates,
            [(period.start, period.end, period.trend) for period in day.planning.several],
            self._trips(f"trips/{number}", day.trips) if day.trips else None,
            _links(day.baseline_links),
            day.day_type,
        )
