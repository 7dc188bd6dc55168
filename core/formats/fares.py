"""This reads fare-gate records, which say when passengers really entered and left."""

from pathlib import Path
from typing import NamedTuple

from core.errors import InputError, located
from core.formats.ridership.evidence import Table
from core.formats.ridership.listing import TripChoices
from core.formats.ridership.pairing import station_test
from core.formats.ridership.rides import Ride, lists_rides, read_rides
from core.formats.ridership.roles import find_layout
from core.formats.ridership.table import read_trip_sheets
from core.model.lookups.names import Names
from core.model.values.clock import DAY, HOUR, nearest_day
from core.model.values.project import Project
from core.progress import Progress, silent
from core.text import tr


class FareRecord(NamedTuple):
    """This is one passenger's journey, from the entry gate to the exit gate."""

    origin: str
    destination: str
    entry: int
    exit: int


def _record(ride: Ride, names: Names, opens: int, closes: int) -> FareRecord:
    """Return a ride as a record on the service day's clock.

    `opens` and `closes` are the first and the last time of the day's trains.
    """
    if ride.entry is None or ride.exit is None:
        raise InputError(tr("a time is missing"))
    is_after_midnight = ride.entry < opens - HOUR and ride.entry + DAY <= closes
    entry = ride.entry + DAY * is_after_midnight
    leaves = nearest_day(ride.exit, entry)
    if leaves <= entry:
        raise InputError(tr("the exit is not after the entry"))
    if names.stations(ride.origin) == names.stations(ride.destination):
        raise InputError(tr("it ends where it starts"))
    return FareRecord(ride.origin, ride.destination, entry, leaves)


def read_fares(
    path: Path, project: Project, encoding: str | None = None, progress: Progress = silent
) -> tuple[list[FareRecord], list[str]]:
    """Return the rides of a file, which is read as ridership is, and notes.

    A bad row is noted and left out.
    """
    names = Names(project.network)
    opens, closes = project.timetable.time_span if len(project.timetable) else (0, 0)
    is_station = station_test(project.network, {})
    sheets, notes = read_trip_sheets(path, project.network, encoding, progress)
    found = []
    for sheet in sheets:
        layout = find_layout(Table(sheet, is_station), TripChoices())
        if layout is None or not lists_rides(layout):
            notes.add(
                tr(
                    "{file} lists no single riders with their times of entry and exit",
                    file=sheet.name,
                )
            )
            continue
        for ride in read_rides(layout, notes, silent):
            try:
                found.append(_record(ride, names, opens, closes))
            except InputError as error:
                cause = tr("{cause}; the record was left out", cause=error)
                notes.add(located(sheet.name, ride.row, cause), "bad record")
    if not found:
        raise InputError(
            "\n".join([tr("{file} has no usable record.", file=path.name), *notes.lines()])
        )
    return found, notes.lines()
