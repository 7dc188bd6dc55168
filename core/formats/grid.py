"""Reads the stations-by-trains grids that dispatchers keep. A sheet may hold several, one below the other."""

import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest
from typing import NamedTuple

from core.errors import InputError, row_error
from core.formats.call_rows import COLUMNS
from core.formats.cells import TimeReader, is_blank
from core.formats.draft import Draft, DraftCall, DraftTrain
from core.formats.reading import Notes
from core.formats.sheets import Sheet, header_key
from core.model.timetable import PASS
from core.text import tr

Rows = list[tuple[int, list[str]]]
_KINDS = {header_key(alias): name for name, aliases in COLUMNS.items() for alias in (name, *aliases)}
_KINDS |= {"a": "arrival", "d": "departure", "stations": "station", "trains": "train", "stationtrain": "station"}
_SIDES = ("arrival", "departure")
_LABELS = {"station_id", "stop_id", "sequence"}
_OTHER_LABELS = {"event", "km", "distance", "arrdep", "code"}
_TIME_LIKE = re.compile(r"\d[:：]\d\d|^\d*[.,]\d{2,}$|^\d{3,6}$")


class _Block(NamedTuple):
    about: dict[str, str]  # line, direction
    header: tuple[int, list[str]]
    rows: Rows


def _kind(cell: str) -> str:
    return _KINDS.get(header_key(cell), "")


def _timed(cells: list[str]) -> bool:
    return any(_TIME_LIKE.search(cell) for cell in cells[1:])


def _may_be_header(cells: list[str], below: list[str]) -> bool:
    """A train number such as 905 could be a time, unless the times below it are written with a colon."""
    colons = [any(":" in cell for cell in row[1:]) for row in (cells, below)]
    return not cells[0] or not _timed(cells) or colons == [False, True]


def _blocks(sheet: Sheet) -> Iterator[_Block]:
    margin = min(next(place for place, cell in enumerate(cells) if cell) for _, cells in sheet.rows)
    rows = [(number, cells[margin:]) for number, cells in sheet.rows]
    # A grid's header starts with "station" or "train". Failing that, it is the row above the first times.
    heads = {n for n, (_, cells) in enumerate(rows) if _kind(cells[0]) in ("station", "train") and len(cells) > 1}
    heads = heads or {
        n
        for n in range(len(rows) - 1)
        if len(rows[n][1]) > 1
        and _timed(rows[n + 1][1])
        and _may_be_header(rows[n][1], rows[n + 1][1])
        and (n == 0 or len(rows[n - 1][1]) <= 2)
    }
    about, title, block = {"line": sheet.title}, "", None
    named = False
    for number, (row, cells) in enumerate(rows):
        labelled = re.fullmatch(r"([^:：]+)[:：]\s*(.+)", cells[0]) if len(cells) == 1 else None
        label, value = labelled.groups() if labelled else (cells[0], cells[-1])
        if _kind(label) in ("line", "direction") and (labelled or len(cells) == 2):
            about[_kind(label)], named = value, named or _kind(label) == "line"
        elif number in heads:
            if block:
                yield block
            block = _Block(about | ({"line": title} if title and not named else {}), (row, cells), [])
            about.pop("direction", None)
        elif len(cells) == 1 and (block is None or number + 1 in heads):
            title = cells[0] if len(heads) > 1 or not title else title
        elif block:
            block.rows.append((row, cells))
    if block:
        yield block


def _transposed(block: _Block) -> _Block:
    """A grid with a row per train, turned to have a column per train."""
    row, _ = block.header
    columns = [
        list(column) for column in zip_longest(block.header[1], *(cells for _, cells in block.rows), fillvalue="")
    ]
    return _Block(block.about, (row, ["station", *columns[0][1:]]), [(row, cells) for cells in columns[1:]])


def read_grids(sheet: Sheet, draft: Draft, notes: Notes) -> None:
    blocks = [_transposed(block) if _trains_in_rows(block) else block for block in _blocks(sheet)]
    clock = TimeReader(cell for block in blocks for _, cells in block.rows for cell in cells[_first_train(block) :])
    for block in blocks:
        draft.trains += _read_block(block, sheet.name, clock, notes)


def _trains_in_rows(block: _Block) -> bool:
    """Under "train" stand either the trains, or, as the heading of the train numbers beside it, the stations."""
    _, header = block.header
    with_digits = sum(bool(re.search(r"\d", cell)) for cell in header[1:]) / (len(header) - 1)
    below = sum(bool(re.search(r"\d", cells[0])) for _, cells in block.rows) / max(1, len(block.rows))
    return _kind(header[0]) == "train" and below > with_digits


def _first_train(block: _Block) -> int:
    _, header = block.header
    for column, name in enumerate(header[1:], 1):
        cells = [cells[column] for _, cells in block.rows if column < len(cells) and cells[column]]
        marks = bool(cells) and all(_kind(cell) in _SIDES for cell in cells)
        if not (marks or _kind(name) in _LABELS or header_key(name) in _OTHER_LABELS):
            return column
    return len(header)


def _read_block(block: _Block, file: str, clock: TimeReader, notes: Notes) -> Iterator[DraftTrain]:
    (header_row, header), first = block.header, _first_train(block)
    id_column = next((column for column in range(1, first) if _kind(header[column]) == "station_id"), None)
    width = max([len(header), *(len(cells) for _, cells in block.rows)])
    names = [*header, *[""] * (width - len(header))][first:]
    line, direction = block.about["line"], block.about.get("direction", "")
    trains = [DraftTrain(file, name or f"{line} {header_row}.{n}", line, direction) for n, name in enumerate(names, 1)]
    place, last_side, halt = ("", ""), "", 0
    halts = [-1] * len(trains)  # per train, the halt that its last call was read from
    for row, cells in block.rows:
        cells = [*cells, *[""] * (width - len(cells))]
        if _kind(cells[0]) in ("block", "headsign"):
            for train, cell in zip(trains, cells[first:], strict=True):
                setattr(train, _kind(cells[0]), cell)
            continue
        name, side = _station_and_side([cell for column, cell in enumerate(cells[:first]) if column != id_column])
        here = (name, cells[id_column] if id_column else "") if name else place
        # The two rows of one halt are an arrival and a departure, in either order, or simply one station twice.
        second_row = here == place and last_side != "both" and (side != last_side or not side)
        place, last_side, halt = here, "both" if second_row else side, halt + (not second_row)
        if all(map(is_blank, cells[first:])):
            continue
        if not place[0] or re.fullmatch(r"\d+(:\d\d)+", place[0]):
            raise row_error(file, row, tr("the station is missing"))
        for number, cell in enumerate(cells[first:]):
            text = cell.removesuffix("pass").strip()
            try:
                time = clock(text)
            except InputError as error:
                raise row_error(file, row, tr("train {train}: {cause}", train=trains[number].id, cause=error)) from None
            if time is None:
                continue
            calls = trains[number].calls
            if halts[number] != halt:
                calls.append(DraftCall(row, place[0], time, time, PASS * (text != cell), place[1]))
            else:
                setattr(calls[-1], side or "departure", time)
            halts[number] = halt
    for name, train in zip(names, trains, strict=True):
        if train.calls:
            yield _in_running_order(train)
        elif name:
            notes.row(file, header_row, tr("train {train} has no times, and was left out"), train=name)


def _station_and_side(labels: list[str]) -> tuple[str, str]:
    if side := next((_kind(label) for label in labels[1:] if _kind(label) in _SIDES), ""):
        return labels[0], side
    suffixed = re.fullmatch(r"(.*?)[\s(]+(\w{3,}|[着発到发])\.?\)?", labels[0])
    return (suffixed[1], _kind(suffixed[2])) if suffixed and _kind(suffixed[2]) in _SIDES else (labels[0], "")


def _in_running_order(train: DraftTrain) -> DraftTrain:
    """A grid for both directions is read upwards for one of them."""
    steps = [b.arrival - a.arrival for a, b in pairwise(train.calls)]
    if sum(-43_200 < step < 0 for step in steps) > sum(step > 0 for step in steps):
        train.calls.reverse()
        train.direction = ""
        for call in train.calls:
            call.arrival, call.departure = sorted((call.arrival, call.departure))
    return train
