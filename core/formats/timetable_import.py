"""A CSV or .xlsx timetable, as a new network or as new times for an open one."""

from collections import Counter, defaultdict
from collections.abc import Collection
from pathlib import Path

import numpy as np

from core.errors import InputError, row_error
from core.formats import limits
from core.formats.call_rows import COLUMNS, NEEDED, read_call_rows
from core.formats.draft import Draft, DraftCall, DraftTrain, folded
from core.formats.grid import read_grids
from core.formats.gtfs.lines import without_direction
from core.formats.reading import Notes
from core.formats.sheets import read_sheets
from core.model.clock import nearest_day
from core.model.directions import infer_directions
from core.model.edits import Retime
from core.model.interchanges import find_transfers
from core.model.network import Line, Network, Station, Stop, spare_color, unused_id
from core.model.project import Project
from core.model.services import planned_stop
from core.model.timetable import Timetable, Train
from core.model.trains import retime
from core.progress import Progress, part, silent
from core.text import tr, trn


def _read(path: Path, encoding: str | None, known: Collection[str], notes: Notes, progress: Progress) -> Draft:
    draft = Draft()
    for sheet in read_sheets(path, encoding, known, part(progress, 0, 0.4), notes):
        before = len(draft.trains)
        if records := sheet.records(COLUMNS, *NEEDED):
            read_call_rows(records, sheet.title, draft, notes, part(progress, 0.4, 1))
        elif nearly := next(
            filter(None, (sheet.records(COLUMNS, *NEEDED[:n], *NEEDED[n + 1 :]) for n in range(3))), None
        ):
            missing = next(group[0] for group in NEEDED if not nearly.places.keys() & set(group))
            raise InputError(tr("{file}: the column {name} is missing", file=sheet.name, name=missing))
        else:
            read_grids(sheet, draft, notes)
        if len(draft.trains) == before:
            notes.add(tr("{file} holds no train", file=sheet.name))
    if not draft.trains:
        cause = tr(
            "{file} holds no timetable. It needs the columns train, station and departure, or a grid of stations by "
            "trains"
        )
        raise InputError(cause.format(file=path.name))
    limits.check_timetable(path.name, len(draft.trains), sum(len(train.calls) for train in draft.trains))
    draft.settle_midnight(notes)
    return draft


def read_timetable(path: Path, encoding: str | None = None, progress: Progress = silent) -> tuple[Project, list[str]]:
    notes = Notes()
    draft = _read(path, encoding, (), notes, part(progress, 0, 0.8))
    by_line: dict[str, list[DraftTrain]] = defaultdict(list)
    for train in draft.trains:
        by_line[train.line_id or folded(train.line if train.direction else without_direction(train.line))].append(train)

    stations: dict[str, Station] = {}
    keys: dict[tuple[str, str], Station] = {}

    def station(call: DraftCall) -> Station:
        if (found := keys.get((call.station_id, call.station))) is None:
            name = call.station_id or call.station
            made = Station(name, call.station, *draft.coordinates.get(name, (None, None)))
            found = keys[call.station_id, call.station] = stations.setdefault(call.station_id or folded(name), made)
        return found

    lines: list[Line] = []
    stops: dict[tuple[str, str], int] = {}
    trains, counts, calls, taken = [], [], [], set[str]()
    repeated = {name for name, count in Counter(train.id for train in draft.trains).items() if count > 1}
    for members in by_line.values():
        first = members[0]
        name = first.line if len({train.line for train in members}) == 1 else without_direction(first.line)
        line = Line(first.line_id or name, name, draft.colors.get(first.line) or spare_color(len(lines)))
        lines.append(line)
        patterns = [tuple(station(call).id for call in train.calls) for train in members]
        for train, pattern, direction in zip(members, patterns, _directions(members, patterns), strict=True):
            taken.add(
                name := unused_id(f"{line.id}-{direction}-{train.id}" if train.id in repeated else train.id, taken)
            )
            trains.append(Train(name, line.id, direction, train.block, headsign=train.headsign))
            counts.append(len(pattern))
            for call, place in zip(train.calls, pattern, strict=True):
                stop = stops.setdefault((call.stop_id or planned_stop(line.id, direction, place), place), len(stops))
                calls.append((stop, call.flags, call.arrival, call.departure))
        progress(0.9)
    if repeated:
        notes.add(
            trn(
                "{count} train number is used more than once; line and direction were added",
                "{count} train numbers are used more than once; line and direction were added",
                len(repeated),
            )
        )
    limits.check_network(path.name, len(lines), len(stations))
    columns = np.array(calls)
    table = Timetable.of(trains, counts, columns[:, 0], columns[:, 2:].ravel(), columns[:, 1])
    network = Network(tuple(stations.values()), tuple(Stop(*stop) for stop in stops), tuple(lines))
    return find_transfers(Project(name=path.stem, network=network, timetable=table, baseline=table)), notes.lines()


def _directions(trains: list[DraftTrain], patterns: list[tuple[str, ...]]) -> list[int]:
    """0 and 1 are kept, and so is any other pair of names. Otherwise the order of the stations decides."""
    labels = [folded(train.direction).removesuffix(".0").removesuffix(".00") for train in trains]
    names = sorted(set(labels) - {""})
    names = ["0", "1"] if set(names) <= {"0", "1"} else names
    numbers = dict(zip(names, (0, 1), strict=True)) if len(names) == 2 else {}
    known = {pattern: numbers[label] for pattern, label in zip(patterns, labels, strict=True) if label in numbers}
    inferred = infer_directions(patterns, known)
    return [numbers.get(label, inferred[pattern]) for pattern, label in zip(patterns, labels, strict=True)]


def read_times(
    path: Path, project: Project, encoding: str | None = None, progress: Progress = silent
) -> tuple[Retime, list[str]]:
    """The edit that gives the project's trains the file's times. A file may list only some trains, or some calls."""
    table, network, notes = project.timetable, project.network, Notes()
    draft = _read(path, encoding, [station.name for station in network.stations], notes, progress)
    unpadded = {train.id.lstrip("0"): number for number, train in enumerate(table.trains)}  # as Excel leaves 007
    times, matched = table.times.astype(np.int64), 0
    for train in draft.trains:
        names = (train.id, f"{train.line_id or train.line}-{train.direction}-{train.id}")
        number = next((table.index[name] for name in names if name in table.index), unpadded.get(train.id))
        if number is None or table.trains[number].locked:
            cause = (
                tr("there is no train {train} here; it was left out")
                if number is None
                else tr("train {train} is locked; it was left out")
            )
            notes.row(train.file, train.calls[0].row, cause, train=train.id)
            continue
        matched += 1
        ahead = (
            (call, network.station(network.stops[table.stop[call]].station)) for call in table.calls([number]).tolist()
        )
        for call in train.calls:
            at = next(
                (
                    n
                    for n, s in ahead
                    if call.station_id == s.id or folded(call.station) in (folded(s.name), folded(s.id))
                ),
                None,
            )
            if at is None:
                cause = tr(
                    "train {train} does not call at {station} at this point of its run",
                    train=train.id,
                    station=call.station,
                )
                raise row_error(train.file, call.row, cause)
            times[2 * at : 2 * at + 2] = [
                nearest_day(time, int(table.times[2 * at])) for time in (call.arrival, call.departure)
            ]
        if (np.diff(times[table.span(number)]) < 0).any():
            raise row_error(
                train.file, train.calls[0].row, tr("with these times train {train} runs backwards", train=train.id)
            )
    if not matched:
        raise InputError(
            "\n".join([tr("None of the trains in {file} can be retimed here.", file=path.name), *notes.lines()])
        )
    return retime(table, times), notes.lines()
