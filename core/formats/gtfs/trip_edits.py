"""Puts a project's trains into the trips of its source feed."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Bools
from core.formats.gtfs.calls import ON_DEMAND_COLUMNS
from core.formats.gtfs.files import Cells, Files
from core.formats.gtfs.services import Services
from core.model.clock import format_time
from core.model.network import Network, unused_id
from core.model.timetable import PICKUP_BITS, Timetable, Train, trip_of

_clock = cache(format_time)


class Run(NamedTuple):
    """A train, free of any timetable's numbering."""

    train: Train
    stops: list[str]
    times: list[int]
    flags: list[int]


def runs_of(table: Timetable, network: Network) -> dict[str, Run]:
    """By id. Lines, directions and locks are the project's own affair, and are left out of comparisons."""
    stops = np.array([stop.id for stop in network.stops], object)[table.stop].tolist()
    times, flags, start = table.times.tolist(), table.flags.tolist(), table.start.tolist()
    return {
        train.id: Run(train, stops[first:end], times[2 * first : 2 * end], flags[first:end])
        for train, first, end in zip(table.trains, start, start[1:], strict=False)
    }


def _same(one: Run, other: Run) -> bool:
    return one[1:] == other[1:] and (one.train.block, one.train.headsign) == (other.train.block, other.train.headsign)


class _Version(NamedTuple):
    """What a trip becomes on some dates: one train, none, or all of a frequency's."""

    dates: Bools
    runs: list[Run]
    day: str


class TripEditor:
    """`note` each day's differences, and then `write`."""

    def __init__(self, files: Files, services: Services, routes: Mapping[str, tuple[str, bool]]) -> None:
        """`routes` gives each line a route for trains that have none, and each route whether it is flipped."""
        self._files, self._services, self._routes = files, services, routes
        self._versions: dict[str, list[_Version]] = defaultdict(list)
        self._added: list[tuple[_Version, str, str]] = []  # with the trip that it is modelled on, and a service
        self.counts: Counter[str] = Counter()
        self.ids: dict[tuple[str, str], str] = {}  # by day and train, the trip that it has become

    def note(self, day: str, dates: Bools, service: str, before: dict[str, Run], after: dict[str, Run]) -> None:
        """`service` is one of the day's, after which a new one may be named."""
        trips = set(self._files["trips.txt"].column("trip_id")) if before != after else set()
        source = {name: name if name in trips else trip_of(name) for name in before}
        edited = {name for name, run in before.items() if name not in after or not _same(run, after[name])}
        self.counts.update("changed" if name in after else "deleted" for name in edited)
        members: dict[str, list[Run]] = defaultdict(list)
        for name, trip in source.items():
            members[trip] += [after[name]] if name in after else []
        for trip in sorted({source[name] for name in edited}):
            self._versions[trip].append(_Version(dates, members[trip], day))
        added = [run for name, run in after.items() if name not in before]
        models = {(run.train.route, *run.stops): source[name] for name, run in before.items()} if added else {}
        self._added += [
            (_Version(dates, [run], day), models.get((run.train.route, *run.stops), ""), service) for run in added
        ]
        self.counts["added"] += len(added)

    def write(self) -> None:
        """Change trips.txt and stop_times.txt, and the rows elsewhere that name the trips."""
        if not self._versions and not self._added:
            return
        trips, times = self._files["trips.txt"], self._files["stop_times.txt"]
        self._rows = dict(reversed(list(zip(trips.column("trip_id"), trips.rows, strict=True))))
        self._calls: dict[str, list[Cells]] = defaultdict(list)
        for trip, row in zip(times.column("trip_id"), times.rows, strict=True):
            self._calls[trip].append(row)
        self._taken, new_trips, new_calls = set(self._rows), dict[str, list[Cells]](), dict[str, list[Cells]]()
        successors: dict[str, list[str]] = {}
        for trip, versions in self._versions.items():
            service = trips.get(self._rows[trip], "service_id")
            left = self._services.runs(service) & ~np.any([version.dates for version in versions], axis=0)
            new_trips[trip], new_calls[trip], successors[trip] = [], [], []
            if left.any():  # it runs on other days too, as it was
                new_trips[trip].append(
                    trips.changed(self._rows[trip], {"service_id": self._services.on(left, service)})
                )
                new_calls[trip] += self._calls[trip]
                successors[trip].append(trip)
                self.counts["split"] += 1
            for version, run in ((each, run) for each in versions for run in each.runs):
                name = trip if run.train.id == trip and not successors[trip] else self._fresh(run.train.id, version.day)
                self._put(name, version, run, trip, service, new_trips[trip], new_calls[trip])
                successors[trip].append(name)
        for version, model, service in self._added:
            run = version.runs[0]
            self._put(
                self._fresh(run.train.id, version.day),
                version,
                run,
                model,
                service,
                new_trips.setdefault("", []),
                new_calls.setdefault("", []),
            )
        for file, new in ((trips, new_trips), (times, new_calls)):
            edited, added = set(self._versions), new.pop("", [])
            file.rows = [
                kept
                for trip, row in zip(file.column("trip_id"), file.rows, strict=True)
                for kept in (new.pop(trip, ()) if trip in edited else (row,))
            ] + added
        self._follow_references(successors)

    def _fresh(self, name: str, day: str) -> str:
        suffix = re.sub(r"[^\w-]+", "", day, flags=re.ASCII)
        self._taken.add(name := unused_id(f"{name}~{suffix}" if name in self._taken else name, self._taken))
        return name

    def _put(
        self, name: str, version: _Version, run: Run, model: str, service: str, trips: list[Cells], calls: list[Cells]
    ) -> None:
        file, train, row = self._files["trips.txt"], run.train, self._rows.get(model, [])
        values: dict[str, object] = {"trip_id": name, "service_id": self._services.on(version.dates, service)}
        values |= {"block_id": train.block, "trip_headsign": train.headsign, "trip_short_name": train.number}
        if not model:
            route = train.route or self._routes[train.line][0]
            values |= {"route_id": route, "direction_id": train.direction ^ self._routes.get(route, ("", False))[1]}
        trips.append(file.changed(row, values))
        calls += self._stop_times(name, run, self._calls.get(model, []) if model else [])
        self.ids[version.day, train.id] = name

    def _stop_times(self, name: str, run: Run, rows: list[Cells]) -> list[Cells]:
        """A call that the trip had before keeps its row, with all its other columns."""
        file = self._files["stop_times.txt"]
        by_sequence = {float(file.get(row, "stop_sequence")): row for row in reversed(rows)}
        rows = [by_sequence[sequence] for sequence in sorted(by_sequence)]
        stops = [file.get(row, "stop_id") for row in rows]
        if stops == run.stops:
            places = dict(enumerate(range(len(rows))))
        else:
            blocks = SequenceMatcher(None, run.stops, stops, autojunk=False).get_matching_blocks()
            places = {call + n: place + n for call, place, size in blocks for n in range(size)}
        written, done = [], min(places.values(), default=0)
        for call, (stop, flags) in enumerate(zip(run.stops, run.flags, strict=True)):
            row, skipped = (rows[places[call]], rows[done : places[call]]) if call in places else ([], [])
            written += [
                file.changed(own, {"trip_id": name})
                for own in skipped
                if any(file.get(own, c) for c in ON_DEMAND_COLUMNS)
            ]
            values: dict[str, object] = {
                "trip_id": name,
                "arrival_time": _clock(run.times[2 * call]),
                "departure_time": _clock(run.times[2 * call + 1]),
            }
            if not row:
                values |= {"stop_id": stop, **({"timepoint": 1} if "timepoint" in file.header else {})}
            if flags or stops != run.stops:
                kinds = {"pickup_type": flags & PICKUP_BITS, "drop_off_type": flags >> 2}
                values |= {
                    column: kind for column, kind in kinds.items() if (file.get(row, column) or "0") != str(kind)
                }
            written.append(file.changed(row, values))
            done = places.get(call, done - 1) + 1
        if len(places) < len(run.stops):
            written = [file.changed(row, {"stop_sequence": number}) for number, row in enumerate(written, 1)]
        return written

    def _follow_references(self, successors: Mapping[str, list[str]]) -> None:
        """A row that names a trip goes with it, and is repeated for each trip that was split off it."""
        frequencies = self._files["frequencies.txt"]
        repeated = list(frequencies.column("trip_id"))
        self.counts["expanded"] = len(successors.keys() & set(repeated))
        frequencies.rows = [
            row for trip, row in zip(repeated, frequencies.rows, strict=True) if trip in successors.get(trip, [trip])
        ]
        for name, columns in (
            ("transfers.txt", ("from_trip_id", "to_trip_id")),
            ("attributions.txt", ("trip_id",)),
            ("translations.txt", ("record_id",)),
        ):
            file, rows = self._files[name], []
            for row in file.rows:
                trips = [file.get(row, column) for column in columns]
                if file.get(row, "table_name") not in ("", "trips", "stop_times") or not successors.keys() & set(trips):
                    rows.append(row)
                    continue
                for now in product(*(successors.get(trip, [trip]) for trip in trips)):
                    own_id = {"attribution_id": ""} if list(now) != trips else {}
                    rows.append(file.changed(row, dict(zip(columns, now, strict=True)) | own_id))
            file.rows = rows
