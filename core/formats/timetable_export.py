"""This writes the timetable as CSV, in several layouts."""

from collections.abc import Collection, Iterator
from functools import cache
from pathlib import Path

import numpy as np

from core.arrays import Ints, key_call
from core.formats.writing import LINE_END, Row, csv_cells, csv_file, write_csv
from core.measures.figures.evaluation import Evaluation
from core.measures.vehicles.fleet import Fleet, formations_of
from core.measures.vehicles.workings import named_workings
from core.model.editing.runs import Run
from core.model.lookups.index import Index
from core.model.lookups.service_grid import service_grid
from core.model.values.checks import check_choice
from core.model.values.clock import format_time
from core.model.values.events import (
    ARRIVALS,
    DEPARTURE,
    DEPARTURES,
    arrival_of,
    departure_of,
    event_of,
)
from core.model.values.network import Stop
from core.model.values.project import Project
from core.model.values.service_numbers import direction_of
from core.model.values.timetable import DROP_OFF_SHIFT, PASS, PICKUP_BITS
from core.progress import Progress, silent
from core.text import tr

LAYOUTS = ("calls", "grid", "departures", "changes", "transfers", "workings")
CALL_COLUMNS = (
    "line",
    "direction",
    "train",
    "sequence",
    "station",
    "arrival",
    "departure",
    "line_id",
    "station_id",
    "stop_id",
    "pickup",
    "drop_off",
    "block",
    "headsign",
    "lat",
    "lon",
    "color",
)


class _Export:
    """This yields the rows of each layout, from a method of the layout's name."""

    def __init__(self, project: Project, lines: Collection[str] | None, progress: Progress) -> None:
        self.project = project
        self.network = project.network
        self.table = project.timetable
        self._progress = progress
        self.index = Index(project)
        self.lines = set(self.network.line_index if lines is None else lines)
        self.clock = cache(format_time)

    def services(self) -> Iterator[int]:
        for service in range(self.network.service_count):
            self._progress(service / self.network.service_count)
            if self.network.service_line(service).id in self.lines:
                yield service

    def trains(self) -> Iterator[int]:
        for service in self.services():
            yield from self.index.trains_of(service, self.table.times).tolist()

    def calls_text(self) -> Iterator[str]:
        """Yield the text of the layout "calls", a train at a time."""
        yield csv_cells(*CALL_COLUMNS) + LINE_END
        table = self.table
        clock = self.clock
        stop_cells = [self._stop_cells(stop) for stop in self.network.stops]
        stops = table.stop.tolist()
        pickups = (table.flags & PICKUP_BITS).tolist()
        drop_offs = (table.flags >> DROP_OFF_SHIFT).tolist()
        arrivals = list(map(clock, table.times[ARRIVALS].tolist()))
        departures = list(map(clock, table.times[DEPARTURES].tolist()))
        shared_cells = cache(csv_cells)  # for those that many trains have in common
        for number in self.trains():
            train = table.trains[number]
            line = self.network.line(train.line)
            head = csv_cells(line.name, train.direction, train.id)
            block_and_headsign = shared_cells(train.block, train.headsign)
            line_id = shared_cells(line.id)
            color = shared_cells(line.color)
            rows = []
            for sequence, call in enumerate(range(table.start[number], table.start[number + 1]), 1):
                station, ids, degrees = stop_cells[stops[call]]
                rows.append(
                    f"{head},{sequence},{station},{arrivals[call]},{departures[call]},"
                    f"{line_id},{ids},{pickups[call]},{drop_offs[call]},"
                    f"{block_and_headsign},{degrees},{color}{LINE_END}"
                )
            yield "".join(rows)

    def _stop_cells(self, stop: Stop) -> tuple[str, str, str]:
        """Return as CSV a stop's station name, its two ids, and its latitude and longitude."""
        station = self.network.station(stop.station)
        return (
            csv_cells(station.name),
            csv_cells(station.id, stop.id),
            csv_cells(station.lat, station.lon),
        )

    def grid(self) -> Iterator[Row]:
        table = self.table
        for service in self.services():
            sheet = service_grid(self.index, service, table.times)
            if not len(sheet.trains):
                continue
            trains = [table.trains[train] for train in sheet.trains.tolist()]
            yield "line", self.network.service_line(service).name
            yield "direction", direction_of(service)
            yield "station", "station_id", "event", *(train.id for train in trains)
            if any(train.block for train in trains):
                yield "block", "", "", *(train.block for train in trains)
            for row, calls in zip(sheet.stations, sheet.calls.tolist(), strict=True):
                station = self.network.stations[row]
                for side, event in enumerate(("arr", "dep")):
                    cells = [self._cell(call, side) for call in calls]
                    yield station.name, station.id, event, *cells
            yield ()

    def _cell(self, call: int, side: int) -> str:
        if call < 0:
            return ""
        time = self.clock(int(self.table.times[event_of(call, side)]))
        return f"{time} pass" if self.table.flags[call] == PASS else time

    def departures(self) -> Iterator[Row]:
        yield "station", "line", "direction", "departure", "train", "destination"
        index = self.index
        table = self.table
        calls = key_call(index.keys(index.departures, table.times, DEPARTURE))
        calls = calls[np.isin(index.train_service[index.call_train[calls]], list(self.services()))]
        calls = calls[np.argsort(index.call_station[calls], kind="stable")]
        ends = table.ends
        for call, number in zip(calls.tolist(), index.call_train[calls].tolist(), strict=True):
            train = table.trains[number]
            time = self.clock(int(table.times[departure_of(call)]))
            yield (
                index.station_name(arrival_of(call)),
                self.network.line(train.line).name,
                train.direction,
                time,
                train.id,
                index.station_name(ends[number]),
            )

    def changes(self) -> Iterator[Row]:
        yield (
            "line",
            "direction",
            "train",
            "change",
            "sequence",
            "station",
            "baseline_arrival",
            "arrival",
            "arrival_change",
            "baseline_departure",
            "departure",
            "departure_change",
        )
        table = self.table
        baseline = self.project.baseline
        for number in self.trains():
            train = table.trains[number]
            span = table.span(number)
            head = self.network.line(train.line).name, train.direction, train.id
            before = baseline.index.get(train.id)
            if before is None:
                yield *head, "added"
            elif not Run.of(table, number).has_calls_of(Run.of(baseline, before)):
                yield *head, "calls changed"
            old = self.project.baseline_times[span].reshape(-1, 2)
            new = table.times[span].reshape(-1, 2)
            for position in np.flatnonzero((old != new).any(axis=1)).tolist():
                cells: list[object] = []
                for was, now in zip(old[position].tolist(), new[position].tolist(), strict=True):
                    cells += self.clock(was), self.clock(now), now - was
                station = self.index.station_name(arrival_of(int(table.start[number]) + position))
                yield *head, "retimed", position + 1, station, *cells
        for train in baseline.trains:
            if train.line in self.lines and train.id not in table.index:
                yield self.network.line(train.line).name, train.direction, train.id, "deleted"

    def transfers(self) -> Iterator[Row]:
        yield (
            "station",
            "from_line",
            "from_direction",
            "feeder",
            "arrival",
            "walk",
            "to_station",
            "to_line",
            "to_direction",
            "connection",
            "departure",
            "wait",
            "synced",
        )
        evaluation = Evaluation(self.project)
        network = self.network
        feeders = evaluation.feeders
        for number, transfer in enumerate(feeders.transfers):
            self._progress(number / len(feeders.transfers))
            source = transfer.source
            target = transfer.target
            if not {source.line, target.line} & self.lines:
                continue
            rows: Ints = feeders.of(np.array([number]))
            rows = rows[feeders.in_period[rows]]
            for event, walk, leaves, syncs in zip(
                feeders.event[rows],
                feeders.walk[rows].tolist(),
                evaluation.connections(rows),
                evaluation.syncs[rows],
                strict=True,
            ):
                wait = int(self.table.times[leaves] - self.table.times[event]) - walk
                connection = (*self._train_and_time(leaves), wait) if leaves >= 0 else ("", "", "")
                yield (
                    network.station(source.station).name,
                    network.line(source.line).name,
                    source.direction,
                    *self._train_and_time(event),
                    walk,
                    network.station(target.station).name,
                    network.line(target.line).name,
                    target.direction,
                    *connection,
                    int(syncs > 0),
                )

    def workings(self) -> Iterator[Row]:
        yield (
            "working",
            "line",
            "direction",
            "train",
            "origin",
            "departure",
            "destination",
            "arrival",
            "layover",
        )
        table = self.table
        times = table.times
        origins = table.origins
        ends = table.ends
        fleet = Fleet(self.index, formations_of(self.index))
        for name, numbers in named_workings(fleet, times).items():
            for number, following in zip(numbers, [*numbers[1:], None], strict=True):
                train = table.trains[number]
                if train.line not in self.lines:
                    continue
                layover = None
                if following is not None:
                    layover = int(times[origins[following]] - times[ends[number]])
                yield (
                    name,
                    self.network.line(train.line).name,
                    train.direction,
                    train.id,
                    *self._station_and_time(origins[number]),
                    *self._station_and_time(ends[number]),
                    layover,
                )

    def _station_and_time(self, event: int) -> tuple[str, str]:
        return self.index.station_name(event), self.clock(int(self.table.times[event]))

    def _train_and_time(self, event: int) -> tuple[str, str]:
        train = self.table.trains[self.index.train_at(event)]
        return train.id, self.clock(int(self.table.times[event]))


def export_csv(
    project: Project,
    path: Path,
    layout: str = "calls",
    lines: Collection[str] | None = None,
    progress: Progress = silent,
) -> None:
    """Write the plan in view as CSV, in one of the `LAYOUTS`."""
    check_choice(tr("The layout"), layout, LAYOUTS)
    export = _Export(project, lines, progress)
    if layout == "calls":
        with csv_file(path) as file:
            file.writelines(export.calls_text())
    else:
        write_csv(path, getattr(export, layout)())
