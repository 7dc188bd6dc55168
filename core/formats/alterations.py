"""This reads tables of alterations, which have a row for each.

The columns are kind, line, from, to, start, end, value and direction.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from core.alterations.applying import with_alterations
from core.alterations.checks import checked
from core.alterations.resolving import Changed
from core.errors import InputError, row_error
from core.formats.reading import Notes, noting_sources
from core.formats.tables.cells.sheets import Records, find_records, read_sheets
from core.formats.tables.cells.values import NumberReader, TimeReader
from core.model.lookups.names import Names
from core.model.values.alteration import LEAST, Alteration
from core.model.values.project import Project
from core.text import tr

_COLUMNS = {
    "kind": ("type", "类型"),
    "line": ("route", "线路"),
    "from": ("from station", "起点"),
    "to": ("to station", "终点"),
    "start": ("start time", "开始"),
    "end": ("end time", "结束"),
    "value": ("seconds", "数值"),
    "direction": ("方向",),
}


def _value(text: str) -> int | str | None:
    if not text or text.casefold() == LEAST:
        return text.casefold() or None
    number = NumberReader([text])(text)
    if number != int(number):
        raise InputError(tr("“{text}” is not a whole number", text=text))
    return int(number)


def _direction(text: str) -> int | None:
    if text.casefold() in ("", "both"):
        return None
    if text not in ("0", "1"):
        raise InputError(tr("The direction is 0 or 1, or blank for both, not “{text}”", text=text))
    return int(text)


def _check_nothing_unread(records: Records, number: int, cells: list[str]) -> None:
    """Refuse a row with a cell under no known heading.

    A misspelt heading would otherwise turn a closure of some hours into one of the whole day.
    """
    if len(records.column_numbers) >= len(_COLUMNS) - 1:
        return
    for column, cell in enumerate(cells):
        if cell and column not in records.column_numbers.values():
            cause = tr(
                "“{text}” is in a column that is none of {columns}",
                text=cell,
                columns=", ".join(_COLUMNS),
            )
            raise row_error(records.file, number, cause, column)


def _alteration(
    project: Project, records: Records, time: TimeReader, number: int, cells: dict[str, str]
) -> Alteration:
    """Return the alteration in a row, checked against the project. A fault names the row."""
    start = records.read(time, number, cells, "start")
    end = records.read(time, number, cells, "end")
    value = records.read(_value, number, cells, "value")
    direction = records.read(_direction, number, cells, "direction")
    kind = cells.get("kind", "").casefold()
    line = cells.get("line", "")
    one = cells.get("from", "")
    other = cells.get("to", "")
    try:
        return checked(project, Alteration(kind, line, one, other, start, end, value, direction))
    except InputError as error:
        raise row_error(records.file, number, str(error)) from None


def read_alterations(
    path: Path, project: Project, encoding: str | None = None
) -> tuple[list[Alteration], list[str]]:
    """Return a file's alterations, checked against the project, and the notes on reading it."""
    notes = Notes()
    sheets = read_sheets(path, encoding, Names(project.network).all(), notes=notes)
    found = []
    for records in find_records(sheets, _COLUMNS, ["kind"], ["line"]):
        time = TimeReader([*records.column("start"), *records.column("end")])
        for (number, cells), (_, whole_row) in zip(records, records.rows, strict=True):
            _check_nothing_unread(records, number, whole_row)
            found.append(_alteration(project, records, time, number, cells))
    if not found:
        raise InputError(tr("{file} lists no alteration", file=path.name))
    return found, notes.lines()


def altered(
    project: Project,
    alterations: Alteration | Iterable[Alteration] | str | os.PathLike[str],
    *,
    replace: bool = False,
) -> Changed:
    """Return the project with alterations made to the plan in view, and notes on what they did.

    Args:
        project: The project.
        alterations: One alteration, several, or the path of a table of them.
        replace: Whether they take the place of those that the plan has. With none, that takes them
            all off.
    """
    notes: list[str] = []
    if isinstance(alterations, str | os.PathLike):
        path = Path(alterations)
        alterations, notes = read_alterations(path, project)
        project = noting_sources(project, path)
    listed = [alterations] if isinstance(alterations, Alteration) else list(alterations)
    changed = with_alterations(project, listed if replace else [*project.alterations, *listed])
    return Changed(changed.project, notes + changed.notes)
