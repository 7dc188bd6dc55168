"""This holds what the user has said of how tables are to be read.

It can be saved as JSON, and given on the command line.
"""

from pathlib import Path
from typing import Annotated, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from core.errors import InputError
from core.formats.atomic import replacing
from core.formats.reading import reading
from core.text import tr

Saved = TypeVar("Saved", bound=Struct)
Meaning = Literal["station", "train", "arrival", "departure", "day", "ignore"]
ColumnName = Annotated[str, Meta(pattern="^[A-Z]{1,3}$")]
CellName = Annotated[str, Meta(pattern="^[A-Z]{1,3}[1-9][0-9]{0,6}$")]


class SheetChoices(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """This holds what the user has said of one sheet.

    Whatever is left unset is told from the content.
    """

    use: bool | None = None  # a hidden sheet is read only if this is true
    # A sheet has a train per column, a train per row, or a row per call.
    trains: Literal["columns", "rows", "calls"] | None = None
    header_rows: int | None = None  # at the top, that hold no times
    header_columns: int | None = None  # at the left
    line: str = ""
    direction: Literal[0, 1] | None = None
    day: str = ""
    stations: tuple[str, ...] = ()  # in order, for a table that names none
    rows: dict[int, Meaning] = {}  # what the user has said that a row holds, by its number
    columns: dict[ColumnName, Meaning] = {}
    cells: dict[CellName, str] = {}  # corrections, such as {"C3": "08:13"}
    leave_out: tuple[CellName, ...] = ()  # faulty cells whose trains are left out


class TableChoices(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """This holds what the user has said of all the files that are opened together."""

    encoding: str | None = None
    # These go by a worksheet's title, or a CSV file's name without its ending. "*" stands for all
    # that are not listed.
    sheets: dict[str, SheetChoices] = {}
    # This says what sheets are that run the same way at the same hours.
    alike: Literal["days", "lines", "together"] | None = None
    # This gives the station that a spelling is. One that is given as itself is kept apart.
    merge: dict[str, str] = {}
    # Trains with faulty cells are left out and listed, in place of a refusal.
    skip_faulty: bool = False

    def of(self, name: str, title: str) -> SheetChoices:
        """Return the choices for a sheet, by its full `name` or else its `title`."""
        for key in (name, title, "*"):
            if key in self.sheets:
                return self.sheets[key]
        return SheetChoices()


def load_saved(path: Path, kind: type[Saved]) -> Saved:
    """Read choices of some `kind` from a file that `save_choices` wrote, or a person did."""
    with reading(path):
        try:
            return msgspec.json.decode(path.read_bytes().removeprefix(b"\xef\xbb\xbf"), type=kind)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(
                tr("{file} is not a file of table choices: {cause}", file=path, cause=error)
            ) from error


def load_choices(path: Path) -> TableChoices:
    """Read the saved choices for a timetable."""
    return load_saved(path, TableChoices)


def save_choices(choices: Struct, path: Path) -> None:
    """Write the choices as JSON that a person can edit."""
    with replacing(path) as temporary:
        temporary.write_bytes(msgspec.json.format(msgspec.json.encode(choices)))
