"""This holds trips as a file lists them, and what the user says of the file.

Their stations are not yet found in a network.
"""

import csv
import datetime as dt
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple

from msgspec import Struct

from core.errors import InputError, Question, column_letters
from core.formats.tables.cells.bands import Band
from core.formats.tables.cells.values import NumberReader, is_blank
from core.formats.tables.draft import folded
from core.model.values.checks import check_choice
from core.text import tr

NO_BAND: Band = (0, 0)
ANYWHERE = "\0"  # the other end of a station's entries or exits, which its counts do not give
IGNORE = "ignore"
_MOST_PASSENGERS = 1e9


def role_names() -> dict[str, str]:
    """Return what each role that a column can have is called for the user."""
    return {
        "origin": tr("origin"),
        "destination": tr("destination"),
        "station": tr("station"),
        "start": tr("time"),
        "end": tr("end"),
        "exit_time": tr("time of exit"),
        "passengers": tr("passengers"),
        "entries": tr("entries"),
        "exits": tr("exits"),
        "gate": tr("entry or exit"),
        "date": tr("date"),
        "day": tr("day"),
        "card": tr("card"),
    }


class TripChoices(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """This holds what the user has said of a table of trips.

    It can be saved, and serves for later files of the same make.
    """

    origins: Literal["rows", "columns"] | None = None  # where a matrix has them
    columns: dict[str, str] = {}  # by a column's heading or letter, its role or "ignore"
    periods: dict[str, Band] = {}  # the hours of periods that the table only names
    part: str | None = None  # the sheet or the day type to use
    pairing: dict[str, str] = {}  # by a name or a code in the table, a station's id

    def __post_init__(self) -> None:
        for role in self.columns.values():
            check_choice(tr("What a column holds"), role, (*role_names(), IGNORE))

    def role_of(self, number: int, heading: str) -> str:
        """Return what a column was said to hold, or an empty text."""
        for name, role in self.columns.items():
            if folded(name) == folded(heading):
                return role
        return self.columns.get(column_letters(number), "")


def parse_columns(said: str | Mapping[str, str | Iterable[str]]) -> dict[str, str]:
    """Turn "origin=From,passengers=Count", or columns by role, into roles by column."""
    if not isinstance(said, str):
        return {
            name: role
            for role, names in said.items()
            for name in ([names] if isinstance(names, str) else names)
        }
    roles = {}
    for entry in next(csv.reader([said], skipinitialspace=True), []):
        role, _, name = (part.strip() for part in entry.partition("="))
        if not name:
            raise InputError(
                tr("“{text}” does not name a column; write it like origin=From", text=entry)
            )
        roles[name] = role.casefold()
    return roles


class PeriodsQuestion(Question):
    """This is raised when a table names periods whose hours the user has to give."""

    def __init__(self, file: str, names: list[str]) -> None:
        cause = tr(
            "{file} does not say which hours these periods are: {names}. Give their hours "
            "(--trips-periods)"
        )
        super().__init__(cause.format(file=file, names=", ".join(names)))
        self.names = names


def named_bands(file: str, names: list[str], periods: Mapping[str, Band]) -> dict[str, Band]:
    """Return the hours that the user has given for each of these periods."""
    given = {name.strip().casefold(): band for name, band in periods.items()}
    if any(name.casefold() not in given for name in names):
        raise PeriodsQuestion(file, names)
    return {name: given[name.casefold()] for name in names}


class Group(NamedTuple):
    """This names one set of rows by its sheet, day type and date.

    The rows of different sets may be alternatives to each other.
    """

    sheet: str
    day: str = ""
    date: dt.date | None = None


class Listed(NamedTuple):
    """This is one row of a list, or one cell of a matrix."""

    origin: str
    destination: str
    band: Band
    passengers: float


Listing = dict[Group, list[Listed]]


def passenger_count(numbers: NumberReader, cell: str) -> float:
    """Return the riders that a cell counts. A blank is none."""
    count = 0.0 if is_blank(cell) else numbers(cell)
    if not 0 <= count <= _MOST_PASSENGERS:
        raise InputError(tr("passengers must be from 0 to a billion"))
    return count
