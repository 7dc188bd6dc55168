"""This makes a draft into a project, with a day for each day type."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np

from core.formats import limits
from core.formats.reading import Notes
from core.formats.tables.draft import Draft, DraftCall, DraftTrain, folded
from core.formats.tables.words import is_weekday
from core.model.editing.services import itinerary_stop
from core.model.lookups.directions import infer_directions
from core.model.lookups.interchanges import find_transfers
from core.model.values.days import viewing_day, with_days
from core.model.values.network import Line, Network, Station, Stop, spare_color, unused_id
from core.model.values.project import Project
from core.model.values.service_numbers import DIRECTIONS
from core.model.values.timetable import Timetable, Train
from core.model.values.tree import new_day
from core.text import tr, trn


class Directed(NamedTuple):
    """This is a draft's train, with the line and the direction that it was given."""

    train: DraftTrain
    line: Line
    direction: int


def _directions(trains: list[DraftTrain], patterns: list[tuple[str, ...]]) -> list[int]:
    """Return each train's direction.

    0 and 1 are kept, and so is any other pair of names. Otherwise the order of the stations
    decides.
    """
    labels = [folded(train.direction).removesuffix(".0").removesuffix(".00") for train in trains]
    names = sorted(set(labels) - {""})
    names = ["0", "1"] if set(names) <= {"0", "1"} else names
    numbers = dict(zip(names, DIRECTIONS, strict=True)) if len(names) == 2 else {}
    known = {
        pattern: numbers[label]
        for pattern, label in zip(patterns, labels, strict=True)
        if label in numbers
    }
    inferred = infer_directions(patterns, known)
    return [
        numbers.get(label, inferred[pattern])
        for pattern, label in zip(patterns, labels, strict=True)
    ]


class _Builder:
    """This gathers the stations, stops and lines of a draft's trains."""

    def __init__(self, draft: Draft, notes: Notes) -> None:
        self._draft = draft
        self._notes = notes
        self.stations: dict[str, Station] = {}
        self._known: dict[tuple[str, str], Station] = {}
        self.stops: dict[tuple[str, str], int] = {}
        self.lines: list[Line] = []

    def station(self, call: DraftCall) -> str:
        found = self._known.get((call.station_id, call.station))
        if found is None:
            name = call.station_id or call.station
            made = Station(name, call.station, *self._draft.coordinates.get(name, (None, None)))
            found = self.stations.setdefault(call.station_id or folded(name), made)
            self._known[call.station_id, call.station] = found
        return found.id

    def add_line(self, trains: list[DraftTrain]) -> list[Directed]:
        first = trains[0]
        color = self._draft.colors.get(first.line) or spare_color(len(self.lines))
        line = Line(first.line_id or first.line, first.line, color)
        self.lines.append(line)
        patterns = [tuple(map(self.station, train.calls)) for train in trains]
        directions = _directions(trains, patterns)
        return [Directed(train, line, way) for train, way in zip(trains, directions, strict=True)]

    def timetable(self, directed: list[Directed]) -> Timetable:
        uses = Counter(each.train.id for each in directed)
        repeated = {name for name, count in uses.items() if count > 1}
        trains = []
        calls = []
        taken = set[str]()
        for train, line, way in directed:
            wanted = f"{line.id}-{way}-{train.id}" if train.id in repeated else train.id
            name = unused_id(wanted, taken)
            taken.add(name)
            number = "" if name == train.id else train.id
            trains.append(Train(name, line.id, way, train.block, "", train.headsign, number))
            for call in train.calls:
                station = self.station(call)
                stop_id = call.stop_id or itinerary_stop(line.id, way, station)
                stop = self.stops.setdefault((stop_id, station), len(self.stops))
                calls.append((stop, call.flags, call.arrival, call.departure))
        if repeated:
            self._notes.add(
                trn(
                    "{count} train number is used more than once; line and direction were added",
                    "{count} train numbers are used more than once; line and direction were added",
                    len(repeated),
                )
            )
        stop_column, flags, *times = np.array(calls).T
        counts = [len(each.train.calls) for each in directed]
        return Timetable.of(
            trains,
            counts,
            stop_column,
            np.stack(times, axis=1).ravel(),
            flags,
        )


def usual_day(names: list[str]) -> int:
    """Return the position of the weekday among the days, or else of the first."""
    return next((position for position, name in enumerate(names) if is_weekday(name)), 0)


def _run_every_day(by_day: dict[str, list[Directed]], notes: Notes) -> None:
    """Have a line that names no day run on all of those that the other lines name."""
    named = [trains for day, trains in by_day.items() if day]
    with_days_named = {line for trains in named for _, line, _ in trains}
    dayless = [each for each in by_day.get("", []) if each.line not in with_days_named]
    if not named or not dayless:
        return
    by_day[""] = [each for each in by_day[""] if each.line in with_days_named]
    if not by_day[""]:
        del by_day[""]
    for trains in by_day.values():
        trains += dayless
    lines = ", ".join(dict.fromkeys(line.name for _, line, _ in dayless))
    notes.add(tr("No day is named for {lines}, so it was taken to run on all days", lines=lines))


def assemble(draft: Draft, name: str, notes: Notes) -> Project:
    """Return the project that a draft describes, with the weekday in view."""
    builder = _Builder(draft, notes)
    by_line = defaultdict(list)
    by_day: dict[str, list[Directed]] = {train.day: [] for train in draft.trains}
    for train in draft.trains:
        by_line[train.line_id or folded(train.line)].append(train)
    for trains in by_line.values():
        for directed in builder.add_line(trains):
            by_day[directed.train.day].append(directed)
    limits.check_network(name, len(builder.lines), len(builder.stations))
    _run_every_day(by_day, notes)
    unnamed = tr("Other days") if len(by_day) > 1 else ""
    days = [new_day(day or unnamed, builder.timetable(own)) for day, own in by_day.items()]
    network = Network(
        tuple(builder.stations.values()),
        tuple(Stop(*stop) for stop in builder.stops),
        tuple(builder.lines),
    )
    project = with_days(Project(name=name, network=network), days)
    return find_transfers(viewing_day(project, days[usual_day(list(by_day))]))
