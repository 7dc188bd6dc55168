"""This holds trains as a spreadsheet lists them, before they are matched with a network."""

import datetime as dt
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from core.errors import InputError, located, row_error
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.choices import SheetChoices
from core.text import tr

_TOLD = 200  # faults in a message; the dialog lists them all


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """Return a name in a form that ignores case, width, spacing and how accents are composed."""
    return " ".join(unicodedata.normalize("NFKC", name).split()).casefold()


class Role(Enum):
    """This is what some cells were taken for."""

    TIMES = auto()
    STATION = auto()
    TRAIN = auto()
    DETAIL = auto()  # a train's line, day, destination and the like
    TITLE = auto()


class Region(NamedTuple):
    """These are the cells in some rows and columns of a sheet."""

    role: Role
    rows: frozenset[int]
    columns: frozenset[int]


@dataclass(frozen=True, eq=False)
class SheetPart:
    """This is a block of a sheet."""

    sheet: Sheet
    title: str  # above it, if there is one
    choices: SheetChoices


@dataclass(slots=True)
class DraftCall:
    """This is one call as a table lists it. `row` and `column` are where its first time stands."""

    row: int
    column: int
    station: str
    arrival: int
    departure: int
    flags: int = 0
    station_id: str = ""
    stop_id: str = ""


class Fault(NamedTuple):
    """This is a cell that cannot be read as it stands."""

    sheet: str  # its name
    row: int
    column: int
    cause: str
    of_train: bool = True  # leaving a train out would settle it

    def __str__(self) -> str:
        return located(self.sheet, self.row, self.cause, self.column)


class Faults(InputError):
    """This is raised with all the faulty cells of some tables."""

    def __init__(self, faults: list[Fault]) -> None:
        lines = [str(fault) for fault in faults[:_TOLD]]
        if len(faults) > _TOLD:
            lines.append(tr("… and {count:,} more of that kind", count=len(faults) - _TOLD))
        if all(fault.of_train for fault in faults):
            lines.append(tr("Correct these cells, or leave their trains out (--skip-faulty)"))
        super().__init__("\n".join(lines))
        self.faults = faults


@dataclass(slots=True)
class DraftTrain:
    """This is one train as a table lists it. What the table does not say is empty."""

    part: SheetPart
    id: str
    line: str
    direction: str = ""
    line_id: str = ""
    block: str = ""
    headsign: str = ""
    day: str = ""
    label: str = ""  # what else stands beside it; it may be a day type in words that are not known
    date: dt.date | None = None
    calls: list[DraftCall] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    listed: bool = False  # it was read from a row per call

    @property
    def file(self) -> str:
        """Return the name of the train's file, for messages."""
        return self.part.sheet.name

    def add_fault(self, row: int, column: int, cause: str) -> None:
        """Record a fault of the train at one of its cells."""
        self.faults.append(Fault(self.file, row, column, cause))

    def error(self, call: DraftCall, cause: str) -> InputError:
        """Return the error for a fault at one of its calls."""
        return row_error(self.file, call.row, cause, call.column)


@dataclass
class Draft:
    """This gathers all that some tables say, before it is matched with a network."""

    trains: list[DraftTrain] = field(default_factory=list)
    # These go by a station's id, or else its name.
    coordinates: dict[str, tuple[float, float]] = field(default_factory=dict)
    colors: dict[str, str] = field(default_factory=dict)  # by line name
    # These go by the sheet's name.
    regions: dict[str, list[Region]] = field(default_factory=lambda: defaultdict(list))
    # These are the cells that have a value and were not used, by the sheet's name.
    unused: dict[str, list[tuple[int, int]]] = field(default_factory=dict)

    def mark(self, sheet: Sheet, role: Role, rows: Iterable[int], columns: Iterable[int]) -> None:
        """Note what some cells were taken for, so that the user can be shown."""
        self.regions[sheet.name].append(Region(role, frozenset(rows), frozenset(columns)))
