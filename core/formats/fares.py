"""Fare-gate records: when passengers really entered and left."""

from pathlib import Path
from typing import NamedTuple

from core.errors import InputError, row_error
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import find_records, read_sheets
from core.formats.tables.cells.values import TimeReader
from core.model.clock import DAY, nearest_day
from core.model.names import Names
from core.model.project import Project
from core.progress import Progress, silent
from core.text import tr

_COLUMNS = {
    "origin": ("from", "entry station", "origin station"),
    "destination": ("to", "exit station", "destination station"),
    "entry_time": ("entry", "tap in", "time in"),
    "exit_time": ("exit", "tap out", "time out", "deal time"),
}


class FareRecord(NamedTuple):
    """One passenger, from gate to gate."""

    origin: str
    destination: str
    entry: int
    exit: int


def read_fares(
    path: Path, project: Project, encoding: str | None = None, progress: Progress = silent
) -> tuple[list[FareRecord], list[str]]:
    """Gate data is never clean, so a bad row is noted and left out."""
    names, notes, found = Names(project.network), Notes(), []
    times = project.timetable.times
    opens, closes = (int(times.min()), int(times.max())) if len(times) else (0, 0)
    for records in find_records(
        read_sheets(path, encoding, names.all(), progress, notes), _COLUMNS, *([name] for name in _COLUMNS)
    ):
        clock = TimeReader(records.column("entry_time") + records.column("exit_time"))
        for row, cells in records:
            try:
                entry, leave = clock(cells.get("entry_time", "")), clock(cells.get("exit_time", ""))
                if entry is None or leave is None:
                    raise InputError(tr("a time is missing"))
                if entry < opens - 3600 and entry + DAY <= closes:
                    entry += DAY
                leave = nearest_day(leave, entry)
                if leave <= entry:
                    raise InputError(tr("the exit is not after the entry"))
                origin, destination = cells.get("origin", ""), cells.get("destination", "")
                if names.stations(origin) == names.stations(destination):
                    raise InputError(tr("it ends where it starts"))
                found.append(FareRecord(origin, destination, entry, leave))
            except InputError as error:
                notes.add(
                    str(row_error(records.file, row, tr("{cause}; the record was left out", cause=error))), "bad record"
                )
    if not found:
        raise InputError("\n".join([tr("{file} has no usable record.", file=path.name), *notes.lines()]))
    return found, notes.lines()
