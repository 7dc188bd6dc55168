"""This reads a table of headways by time band, as lines that have `headway` alterations."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from core.alterations.applying import with_alterations
from core.errors import InputError, Question, row_error
from core.formats.reading import Notes
from core.formats.tables.assembly.project import usual_day
from core.formats.tables.cells.bands import band_in, closed_band
from core.formats.tables.cells.sheets import HEADER_WITHIN, Sheet
from core.formats.tables.cells.values import CLOCK, NumberReader, count_clocks, is_blank
from core.formats.tables.choices import TableChoices
from core.formats.tables.words import day_in, kind_of_heading, line_in, says
from core.model.editing.building import LineRow, put_line, with_rows
from core.model.values.alteration import Alteration
from core.model.values.clock import DAY, HOUR, parse_time
from core.model.values.days import viewing_day
from core.model.values.network import Line, spare_color
from core.model.values.project import Project
from core.model.values.tree import Day
from core.text import tr

_USUAL_RUN = 120  # seconds, where the table gives none
_USUAL_DWELL = 30
_MOST_MINUTES = 60  # a bare number up to this is minutes, and a larger one is seconds
_AMOUNT = re.compile(r"\D*?(\d+(?:[.,]\d+)?)(?::(\d\d))?(?::(\d\d))?\s*(\D*)")
_NEEDED_TIMES = 2  # in a row: a band's start and its end


class _Headway(NamedTuple):
    line: str
    day: str
    start: int
    end: int | None  # None where the table gives only a start
    seconds: int


def _seconds(cell: str, heading: str) -> int:
    """Read 5, 5 min, 300 s, 4:30 or 00:04:30."""
    found = _AMOUNT.fullmatch(cell)
    if not found:
        raise InputError(tr("“{text}” is not a number", text=cell[:40]))
    amount, second, third, unit = found.groups()
    if third:
        return parse_time(f"{amount}:{second}:{third}")
    if second:
        return 60 * int(amount) + int(second) if int(amount) else 60 * int(second)
    number = NumberReader([amount])(amount)
    said = unit or heading
    is_minutes = says("minutes", said) or (not says("seconds", said) and number <= _MOST_MINUTES)
    return round(number * 60 if is_minutes else number)


def _band(cells: list[str]) -> tuple[int, int | None] | None:
    span = next(filter(None, map(band_in, cells)), None)
    times = [cell for cell in cells if CLOCK.search(cell)]
    if span or not 0 < len(times) <= _NEEDED_TIMES:
        return span
    start, *end = map(parse_time, times)
    return closed_band(start, end[0]) if end else (start, None)


def _header(sheet: Sheet) -> tuple[int, list[int]] | None:
    """Return the position of the row that heads the headways, and their columns.

    There is one column, or one for each day type.
    """
    titled = says("headway", sheet.title)
    for position, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        kinds = set(map(kind_of_heading, cells))
        if "train" in kinds or count_clocks(cells) > _NEEDED_TIMES:
            return None
        if "station" in kinds or any(map(CLOCK.search, cells)):
            continue
        named = [column for column, cell in enumerate(cells) if says("headway", cell)]
        by_day = [column for column, cell in enumerate(cells) if day_in(cell)]
        if len(cells) > 1 and (named or (titled and by_day)):
            if named and len(by_day) < 2:
                return position, named
            return position, sorted({*named, *by_day})
        titled = titled or bool(named)
    return None


def _headways(sheet: Sheet, position: int, columns: list[int], line: str) -> Iterator[_Headway]:
    header = sheet.rows[position][1]
    about = {
        kind_of_heading(cell): column for column, cell in enumerate(header) if column not in columns
    }
    title = " ".join([*(cell for _, cells in sheet.rows[:position] for cell in cells), sheet.title])
    for number, cells in sheet.rows[position + 1 :]:
        cells = cells + [""] * (len(header) - len(cells))
        try:
            band = _band([cell for column, cell in enumerate(cells) if column not in columns])
            for column in columns:
                if band is None or is_blank(cells[column]):
                    continue
                heading = header[column]
                day = cells[about["day"]] if "day" in about else day_in(heading) or day_in(title)
                # Where a day heads the column, the title may give the unit.
                with_unit = f"{heading} {title}" if day_in(heading) else heading
                own_line = cells[about["line"]] if "line" in about else line
                yield _Headway(own_line, day, *band, _seconds(cells[column], with_unit))
        except InputError as error:
            raise row_error(sheet.name, number, str(error)) from None


def _closed(headways: list[_Headway]) -> list[_Headway]:
    """Give each band an end. One that has none lasts until the next, and the last for an hour.

    Small hours follow the evening.
    """
    closed: list[_Headway] = []
    for position, own in enumerate(headways, 1):
        until = headways[position].start if position < len(headways) else own.start + HOUR
        end = own.end or closed_band(own.start, until)[1]
        follows_evening = closed and own.start < closed[-1].start - DAY // 2
        later = DAY if follows_evening else 0
        closed.append(own._replace(start=own.start + later, end=end + later))
    return closed


def _names_no_headway(cells: list[str]) -> bool:
    return not any(says("headway", cell) for cell in cells)


def _heads_times(cell: str) -> bool:
    names_a_unit = says("minutes", cell) or says("seconds", cell)
    return names_a_unit or kind_of_heading(cell) == "departure" or "time" in cell.casefold()


def _listed_stations(sheets: Sequence[Sheet], line: str) -> list[LineRow]:
    """Return the rows under a heading for stations.

    A number beside each is its time from the first, or from the one before.
    """
    for sheet in sheets:
        for position, (_, header) in enumerate(sheet.rows):
            kinds = {kind_of_heading(cell): column for column, cell in enumerate(header)}
            if "station" not in kinds:
                continue
            later_rows = (cells for _, cells in sheet.rows[position + 1 :])
            below = takewhile(_names_no_headway, later_rows)
            rows = [cells + [""] * len(header) for cells in below if len(cells) > kinds["station"]]
            rows = [cells for cells in rows if "line" not in kinds or cells[kinds["line"]] == line]
            if len(rows) > 1:
                runs = _running_times(header, rows)
                dwell = 0 if runs else _USUAL_DWELL  # times that are given include the dwells
                to_next = runs or [_USUAL_RUN] * (len(rows) - 1)
                return [
                    LineRow("", cells[kinds["station"]], dwell, run)
                    for cells, run in zip(rows, [*to_next, 0], strict=True)
                ]
    return []


def _running_times(header: list[str], rows: list[list[str]]) -> list[int]:
    """Return the seconds from each station to the next, or none if no column gives them."""
    timed = (column for column, cell in enumerate(header) if _heads_times(cell))
    for column in timed:
        with suppress(InputError):
            times = [
                0 if is_blank(cells[column]) else _seconds(cells[column], header[column])
                for cells in rows
            ]
            steps = [later - earlier for earlier, later in pairwise(times)]
            if not times[0] and min(steps) > 0:
                return steps
            runs = times[:-1] if times[0] else times[1:]
            if min(runs) > 0:
                return runs
    return []


def _with_line(
    project: Project, name: str, sheets: Sequence[Sheet], given: Sequence[str], notes: Notes
) -> Project:
    rows = [LineRow("", station, _USUAL_DWELL, _USUAL_RUN) for station in given]
    rows = rows or _listed_stations(sheets, name)
    if not rows:
        cause = tr(
            "{file} gives the headways of {line}, and names no stations. Give them in order "
            "(--stations)"
        )
        raise Question(cause.format(file=sheets[0].name, line=name))
    if rows[0].dwell:
        notes.add(
            tr(
                "No running times are given for {line}. Each section was given 2 minutes; correct "
                "them with Edit line",
                line=name,
            )
        )
    project, itinerary = with_rows(project, rows, loop=False)
    line = Line(name, name, spare_color(len(project.network.lines)), itinerary)
    return put_line(project, line).apply(project)


def project_of_headways(
    sheets: Sequence[Sheet], choices: TableChoices, name: str, notes: Notes
) -> Project | None:
    """Return the project that some tables of headways describe, or None if they are not such."""
    found: dict[tuple[str, str], list[_Headway]] = defaultdict(list)
    given: dict[str, Sequence[str]] = {}
    for sheet in (sheet for sheet in sheets if not sheet.hidden):
        own = choices.of(sheet.name, sheet.title)
        header = None if own.trains else _header(sheet)
        clocks = sum(count_clocks(cells) for _, cells in sheet.rows[:HEADER_WITHIN])
        if header is None and clocks > len(sheet.rows):
            return None  # it lists trains, and those say more than headways do
        if header is None:
            continue
        title = "" if says("headway", sheet.title) else line_in(sheet.title)
        for headway in _headways(sheet, *header, own.line or title or name):
            found[own.day or headway.day, headway.line].append(headway)
            given[headway.line] = own.stations
    if not found:
        return None
    project = Project(name=name)
    for line, stations in given.items():
        project = _with_line(project, line, sheets, stations, notes)
    days = [Day(name=day) for day in dict.fromkeys(day for day, _ in found)]
    project = project.changed(tree=replace(project.tree, days=tuple(days)))
    for day in days:
        of_lines = [own for (own_day, _), own in found.items() if own_day == day.name]
        alterations = [
            Alteration("headway", each.line, start=each.start, end=each.end, value=each.seconds)
            for own in of_lines
            for each in _closed(own)
        ]
        project = with_alterations(viewing_day(project, day), alterations).project
    notes.add(
        tr(
            "{file} lists headways. Its trains were made from them, and each band can be changed "
            "as an alteration",
            file=sheets[0].name,
        )
    )
    return viewing_day(project, days[usual_day([day.name for day in days])])
