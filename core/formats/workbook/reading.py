"""This reads an exported workbook back: its hidden project, with the changes made in the sheets."""

import base64
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from core.errors import InputError
from core.formats.project.archive import project_from_bytes
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.cells.values import NumberReader
from core.formats.tables.draft import Draft, DraftTrain, folded
from core.formats.workbook.layout import CHUNK_MARK, PROJECT_SHEET, WALK_COLUMNS, cell_text
from core.model.values.checks import check_number
from core.model.values.events import events_between
from core.model.values.network import unused_id
from core.model.values.project import Project
from core.model.values.settings import MAX_SECONDS
from core.model.values.timetable import PASS, Timetable, Train
from core.text import tr

_NAMED = 8  # trains, in a note


class _Foreign(InputError):
    """This is raised when the sheets hold something that the exported project has no room for."""


def _project_sheet(sheets: Sequence[Sheet]) -> Sheet | None:
    own = (sheet for sheet in sheets if sheet.title == PROJECT_SHEET and len(sheet.rows) > 1)
    return next((sheet for sheet in own if sheet.rows[1][1][0].startswith(CHUNK_MARK)), None)


def timetable_sheets(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Return all sheets but those that an exported workbook has beside its times."""
    own = _project_sheet(sheets)
    if not own:
        return list(sheets)
    _, other_titles = own.rows[0]
    return [sheet for sheet in sheets if sheet is not own and sheet.title not in other_titles]


def _key(text: str) -> str:
    """Return a key that is the same for a name and for what a cell made of it."""
    return " ".join(cell_text(text).split())


class _Changes:
    """This matches the trains of a workbook's sheets with those of its hidden project."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._table = project.timetable
        network = project.network
        self._numbers = {_key(train.id): number for number, train in enumerate(self._table.trains)}
        self._stations = {folded(_key(station.name)): station for station in network.stations}
        self._stations |= {_key(station.id): station for station in network.stations}
        self._lines = {folded(_key(line.name)): line.id for line in network.lines}
        self._stop_station = [stop.station for stop in network.stops]
        # This is where each service halts at each station.
        self._stops: dict[tuple[str, int, str], int] = {}
        # This is a known train in each block of a sheet, by the block's identity.
        self._models: dict[int, Train] = {}
        self.seen: set[int] = set()
        self.station_names: dict[str, str] = {}
        self.line_names: dict[str, Counter[str]] = {line.id: Counter() for line in network.lines}
        self.told: dict[str, list[str]] = {}  # by sentence, the trains that it is about

    def timetable(self, trains: list[DraftTrain]) -> Timetable:
        for train in trains:
            number = self._numbers.get(_key(train.id))
            if number is not None:
                self._models.setdefault(id(train.part), self._table.trains[number])
        taken = {
            *self._table.index,
            *self._project.baseline.index,
            *self._project.switched_off.index,
        }
        table = Timetable.joined([self._train(train, taken) for train in trains])
        gone = [
            train.id for number, train in enumerate(self._table.trains) if number not in self.seen
        ]
        self._tell(tr("These trains are no longer in the sheets, and were deleted: {trains}"), gone)
        return table

    def _tell(self, sentence: str, trains: Iterable[str]) -> None:
        for train in trains:
            self.told.setdefault(sentence, []).append(train)

    def _station_ids(self, train: DraftTrain) -> list[str]:
        found = []
        for call in train.calls:
            station = self._stations.get(_key(call.station_id) or folded(_key(call.station)))
            if station is None:
                raise _Foreign(tr("The station {name} was not in the export", name=call.station))
            exported = _key(station.name)
            if _key(call.station) != exported and folded(call.station) != folded(exported):
                self.station_names[station.id] = call.station
            found.append(station.id)
        return found

    def _stop(self, train: Train, station: str) -> int:
        if not self._stops:
            table = self._table
            call_train = np.repeat(np.arange(len(table)), table.counts)
            for own, stop in zip(call_train.tolist(), table.stop.tolist(), strict=True):
                self._stops[*table.trains[own].service, self._stop_station[stop]] = stop
        if (*train.service, station) not in self._stops:
            raise _Foreign(tr("Train {train} calls where its line did not", train=train.id))
        return self._stops[*train.service, station]

    def _train(self, listed: DraftTrain, taken: set[str]) -> Timetable:
        number = self._numbers.get(_key(listed.id))
        stations = self._station_ids(listed)
        times = np.array([time for call in listed.calls for time in (call.arrival, call.departure)])
        passes = np.array([call.flags == PASS for call in listed.calls])
        if number is None or number in self.seen:
            return self._added(listed, stations, times, passes, taken)
        self.seen.add(number)
        was = self._table.take([number])
        train = was.trains[0]
        self.line_names[train.line][listed.line] += 1
        if listed.direction not in ("", str(train.direction)):
            sentence = tr(
                "A direction cannot be changed in a sheet. These trains keep theirs: {trains}"
            )
            self._tell(sentence, [train.id])
        if _key(listed.block) != _key(train.block):
            train = train._replace(block=listed.block)
            sentence = tr("These trains have the block that the sheets give them: {trains}")
            self._tell(sentence, [train.id])
        old = [self._stop_station[stop] for stop in was.stop.tolist()]
        if stations != old:
            sentence = tr("These trains call at other stations than they did: {trains}")
            self._tell(sentence, [train.id])
            was = self._reshaped(was, old, stations, times)
            train = train if stations[-1] == old[-1] else train._replace(headsign="")
        flags = np.where(passes, PASS, np.where(was.flags == PASS, 0, was.flags)).astype(np.uint8)
        if not np.array_equal(flags, was.flags):
            self._tell(tr("These trains pass or call as the sheets now say: {trains}"), [train.id])
        return replace(was.with_times(times), trains=(train,), flags=flags)

    def _reshaped(
        self, was: Timetable, old: list[str], stations: list[str], times: np.ndarray
    ) -> Timetable:
        """Return a train with other calls. Those that it keeps are measured from their baseline."""
        stops = []
        flags = []
        base = times.copy()
        standard = times.copy()
        ahead = 0
        for call, station in enumerate(stations):
            if station not in old[ahead:]:
                stops.append(self._stop(was.trains[0], station))
                flags.append(0)
                continue
            position = old.index(station, ahead)
            events = events_between(call, call + 1)
            old_events = events_between(position, position + 1)
            ahead = position + 1
            base[events] = was.base[old_events]
            standard[events] = was.standard[old_events]
            stops.append(int(was.stop[position]))
            flags.append(int(was.flags[position]))
        base = np.maximum.accumulate(base)
        standard = np.maximum.accumulate(standard)
        return Timetable.of(was.trains, [len(stops)], stops, times, flags, base, standard)

    def _added(
        self,
        listed: DraftTrain,
        stations: list[str],
        times: np.ndarray,
        passes: np.ndarray,
        taken: set[str],
    ) -> Timetable:
        model = self._models.get(id(listed.part))
        line = self._lines.get(folded(_key(listed.line)))
        if model is None and (line is None or listed.direction not in ("0", "1")):
            raise _Foreign(tr("The line {name} was not in the export", name=listed.line))
        model = model or Train("", line or "", int(listed.direction))
        name = unused_id(listed.id or model.line, taken)
        taken.add(name)
        train = Train(name, model.line, model.direction, listed.block, model.route)
        self._tell(tr("These trains are new in the sheets, and were added: {trains}"), [name])
        stops = [self._stop(train, station) for station in stations]
        return Timetable.of([train], [len(stops)], stops, times, np.where(passes, PASS, 0))


def _renamed(project: Project, changes: _Changes, notes: Notes) -> Project:
    stations = list(project.network.stations)
    lines = list(project.network.lines)
    sentence = tr("{old} was renamed {name}, as in the sheets")
    for position, station in enumerate(stations):
        if station.id in changes.station_names:
            stations[position] = replace(station, name=changes.station_names[station.id])
            notes.add(sentence.format(old=station.name, name=stations[position].name))
    for position, line in enumerate(lines):
        own = folded(_key(line.name))
        others = [name for name in changes.line_names[line.id] if name and folded(name) != own]
        if others:
            lines[position] = replace(line, name=others[0])
            notes.add(sentence.format(old=line.name, name=others[0]))
    network = replace(project.network, stations=tuple(stations), lines=tuple(lines))
    return project.changed(network=network)


def _hidden_project(sheet: Sheet) -> Project:
    text = "".join(cells[0].removeprefix(CHUNK_MARK) for _, cells in sheet.rows[1:])
    try:
        # This decoder reads both kinds of Base64.
        return project_from_bytes(base64.urlsafe_b64decode(text), sheet.name)
    except (ValueError, InputError) as error:
        raise _Foreign(tr("Its hidden sheet has been damaged")) from error


def exported_project(sheets: Sequence[Sheet], draft: Draft, notes: Notes) -> Project | None:
    """Return the project that a workbook was exported from, as its sheets have it now.

    Return None if it is no such workbook, or if it has been given other lines or stations than that
    project has.
    """
    own = _project_sheet(sheets)
    if own is None:
        return None
    try:
        project = _hidden_project(own)
        changes = _Changes(project)
        project = project.changed(timetable=changes.timetable(draft.trains))
    except _Foreign as error:
        cause = tr(
            "{cause}, so the workbook was read as a new timetable, without its baseline, walks "
            "and rules"
        )
        notes.add(cause.format(cause=error))
        return None
    for sentence, trains in changes.told.items():
        more = f" (+{len(trains) - _NAMED:,})" if len(trains) > _NAMED else ""
        notes.add(sentence.format(trains=", ".join(trains[:_NAMED]) + more))
    project = _renamed(project, changes, notes)
    _, other_titles = own.rows[0]
    walks = next((sheet for sheet in sheets if sheet.title == other_titles[-1]), None)
    if walks is None:
        notes.add(tr("The sheet of walks is gone, so the walks are as they were exported"))
    return _with_walks(project, walks, notes) if walks else project


def _with_walks(project: Project, sheet: Sheet, notes: Notes) -> Project:
    transfers = list(project.network.transfers)
    records = sheet.records(dict.fromkeys(WALK_COLUMNS, ()), ["walk"], ["in_use"], ["number"])

    def whole(most: int, least: int = 0) -> Callable[[str], int]:
        def read(cell: str) -> int:
            value = round(NumberReader([cell])(cell))
            check_number(tr("The value"), value, least, most)
            return value

        return read

    if len(records.rows if records else ()) < len(transfers):
        notes.add(tr("{file} lacks some walks, which are as they were exported", file=sheet.name))
    if records is None:
        return project
    for row, cells in records:
        position = records.read(whole(len(transfers), 1), row, cells, "number") - 1
        walk = records.read(whole(MAX_SECONDS), row, cells, "walk")
        in_use = records.read(whole(1), row, cells, "in_use")
        transfer = transfers[position]
        if walk != project.walk(transfer):
            transfer = replace(transfer, walk=walk, guessed=False)
        transfers[position] = replace(transfer, enabled=bool(in_use))
    return project.changed(network=replace(project.network, transfers=tuple(transfers)))
