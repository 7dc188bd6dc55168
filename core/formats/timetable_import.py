"""This reads timetables in CSV files and workbooks, as a new network or as new times."""

from collections.abc import Collection, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from core.arrays import Ints
from core.errors import InputError
from core.formats.plausibility import warn_of_implausible
from core.formats.reading import Notes, noting_sources
from core.formats.tables.assembly.drafting import read_draft
from core.formats.tables.assembly.headways import project_of_headways
from core.formats.tables.assembly.project import assemble, usual_day
from core.formats.tables.assembly.spellings import Spelling, merge_spellings
from core.formats.tables.cells.sheets import Sheet, read_sheets
from core.formats.tables.choices import TableChoices
from core.formats.tables.draft import Draft, DraftTrain, folded
from core.formats.workbook.reading import exported_project, timetable_sheets
from core.model.editing.edits import Retime
from core.model.editing.trains import retime
from core.model.values.clock import nearest_day
from core.model.values.events import arrival_of, departure_of
from core.model.values.project import Project
from core.progress import Progress, nth_part, part, silent
from core.text import tr


class Tables:
    """This reads some files' sheets once, so that a project can be made for any choices."""

    def __init__(
        self,
        paths: Sequence[Path],
        encoding: str | None,
        progress: Progress = silent,
        known: Collection[str] = (),
    ) -> None:
        """Read the files. Names that are `known` to be in them settle a doubtful encoding."""
        self.paths = paths
        self.notes = Notes()
        self.sheets = list[Sheet]()
        for number, path in enumerate(paths):
            report = nth_part(progress, number, len(paths))
            self.sheets += read_sheets(path, encoding, known, report, self.notes, keep_hidden=True)


@dataclass
class Reading:
    """This holds the trains that were read from some tables, with the notes on them.

    It is filled step by step, so that a failure leaves what came before it.
    """

    draft: Draft = field(default_factory=Draft)
    spellings: list[Spelling] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def project(
        self, tables: Tables, choices: TableChoices, progress: Progress = silent
    ) -> Project:
        """Return the project that was read.

        Raises a `Question` where the content leaves something open.
        """
        notes = deepcopy(tables.notes)
        sheets = timetable_sheets(tables.sheets)
        project = project_of_headways(sheets, choices, tables.paths[0].stem, notes)
        if project is None:
            read_draft(sheets, choices, self.draft, notes, part(progress, 0, 0.8))
            if len(tables.paths) == 1:
                project = exported_project(tables.sheets, self.draft, notes)
        if project is None:
            self.spellings = merge_spellings(self.draft.trains, choices.merge, notes)
            project = assemble(self.draft, tables.paths[0].stem, notes)
            warn_of_implausible(project, notes)
        self.notes = notes.lines()
        return noting_sources(project, *tables.paths)


def read_timetable(
    paths: Sequence[Path], choices: TableChoices, progress: Progress = silent
) -> tuple[Project, list[str]]:
    """Return all the files as one network, and the notes on them."""
    tables = Tables(paths, choices.encoding, part(progress, 0, 0.4))
    reading = Reading()
    project = reading.project(tables, choices, part(progress, 0.4, 1))
    return project, reading.notes


def _of_the_day(trains: list[DraftTrain], project: Project, notes: Notes) -> list[DraftTrain]:
    days = list(dict.fromkeys(train.day for train in trains))
    if len(days) == 1:
        return trains
    in_view = [day for day in days if folded(day) in (folded(project.day), project.date)]
    day = in_view[0] if in_view else days[usual_day(days)]
    notes.add(tr("The table has several days; the times of {day} were applied", day=day))
    return [train for train in trains if train.day == day]


def _put_times(project: Project, number: int, train: DraftTrain, times: Ints) -> None:
    """Write the times of a file's `train` over those of the project's train of this `number`."""
    table = project.timetable
    network = project.network
    ahead = (
        (call, network.station(network.stops[table.stop[call]].station))
        for call in table.calls([number]).tolist()
    )
    for call in train.calls:
        name = folded(call.station)
        at = None
        for own_call, station in ahead:
            if call.station_id == station.id or name in (folded(station.name), folded(station.id)):
                at = own_call
                break
        if at is None:
            cause = tr("train {train} does not call at {station} at this point of its run")
            raise train.error(call, cause.format(train=train.id, station=call.station))
        was = int(table.times[arrival_of(at)])
        times[arrival_of(at)] = nearest_day(call.arrival, was)
        times[departure_of(at)] = nearest_day(call.departure, was)
    if (np.diff(times[table.span(number)]) < 0).any():
        cause = tr("with these times train {train} runs backwards", train=train.id)
        raise train.error(train.calls[0], cause)


def read_times(
    path: Path, project: Project, encoding: str | None = None, progress: Progress = silent
) -> tuple[Retime, list[str]]:
    """Return the edit that gives the project's trains the file's times.

    A file may list only some trains, or some calls.
    """
    table = project.timetable
    network = project.network
    draft = Draft()
    station_names = [station.name for station in network.stations]
    tables = Tables([path], encoding, part(progress, 0, 0.4), station_names)
    notes = tables.notes
    sheets = timetable_sheets(tables.sheets)
    read_draft(sheets, TableChoices(), draft, notes, part(progress, 0.4, 1))
    merge_spellings(draft.trains, {}, Notes())
    # Excel makes 7 of the number 007.
    unpadded = {train.id.lstrip("0"): number for number, train in enumerate(table.trains)}
    times = table.times.astype(np.int64)
    matched = 0
    for train in _of_the_day(draft.trains, project, notes):
        names = (train.id, f"{train.line_id or train.line}-{train.direction}-{train.id}")
        known = [table.index[name] for name in names if name in table.index]
        number = known[0] if known else unpadded.get(train.id)
        if number is None:
            cause = tr("there is no train {train} here; it was left out")
        elif table.trains[number].locked:
            cause = tr("train {train} is locked; it was left out")
        else:
            matched += 1
            _put_times(project, number, train, times)
            continue
        notes.row(train.file, train.calls[0].row, cause, train=train.id)
    if not matched:
        cause = tr("None of the trains in {file} can be retimed here.", file=path.name)
        raise InputError("\n".join([cause, *notes.lines()]))
    return retime(table, times), notes.lines()
