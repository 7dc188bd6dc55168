"""Reads a timetable that has a row per call, by its header or else by its content."""

import datetime as dt
import re
from contextlib import suppress
from itertools import accumulate, groupby
from typing import Any

import numpy as np

from core.errors import row_error
from core.formats.reading import Notes
from core.formats.tables.blocks import Area, naming
from core.formats.tables.cells import SMALL_HOURS, NumberReader, TimeReader, is_blank
from core.formats.tables.draft import Draft, DraftCall, DraftTrain, Part, Role, folded
from core.formats.tables.sheets import Records
from core.formats.tables.words import day_in, kind_of_heading, side_of
from core.model.clock import DAY
from core.progress import Progress
from core.text import tr

NEEDED = (("train",), ("station", "station_id", "stop_id"), ("departure", "arrival"))
_CARRIED = ("line", "line_id", "direction", "day", "train")  # as these may be left blank below their first row
_ROLES = {"train": Role.TRAIN, "station": Role.STATION, "arrival": Role.TIMES, "departure": Role.TIMES}
_MOSTLY = 0.9
_REPORT_EVERY = 5000  # rows


def _runs(cells: list[str]) -> list[int]:
    """Per row, the number of the run of equal cells that it is in. A blank goes on with the one above."""
    filled = accumulate(cells, lambda above, cell: cell or above, initial="")
    next(filled)
    return [number for number, (_, run) in enumerate(groupby(filled)) for _ in run]


def records_by_content(area: Area) -> Records | None:
    """A row per call has one or two columns of times, a station that changes from row to row, and a train that stays
    the same while the times rise.
    """
    lanes, rows = np.flatnonzero(area.timed_columns).tolist(), np.flatnonzero(area.timed_rows)
    if not 1 <= len(lanes) <= 2 or len(rows) < 2:
        return None
    labels = {
        c: cells for c in np.flatnonzero(~area.timed_columns).tolist() if any(cells := area.text[rows, c].tolist())
    }
    labels = {column: cells for column, cells in labels.items() if not all(side_of(cell) or not cell for cell in cells)}
    runs = {column: np.array(_runs(cells)) for column, cells in labels.items()}
    headings = {column: next(filter(None, map(kind_of_heading, area.text[: rows[0], column])), "") for column in labels}
    changing = [column for column in labels if runs[column][-1] + 1 >= _MOSTLY * len(rows) - 1 and runs[column][-1] > 0]
    times = area.seconds[rows][:, lanes]
    timed = ~np.isnan(times.ravel())
    rises, row_of = np.diff(times.ravel()[timed]) % DAY < DAY // 4, np.repeat(np.arange(len(rows)), len(lanes))[timed]

    def is_train(column: int) -> bool:
        same = np.diff(runs[column][row_of]) == 0
        return bool(np.bincount(runs[column]).min() > 1 and rises[same].mean() >= _MOSTLY)

    trains = [column for column in labels if headings[column] in ("", "train") and is_train(column)]
    stations = [
        column for column in changing if column not in trains and not all(cell.isdigit() for cell in labels[column])
    ]
    if not trains or not stations:
        return None
    places = dict(zip(("arrival", "departure")[-len(lanes) :], lanes, strict=True))
    places["train"] = max(
        trains, key=lambda c: (headings[c] == "train", runs[c][-1], any(map(str.isdigit, labels[c][0])))
    )
    places["station"] = max(stations, key=lambda c: (headings[c] == "station", naming(sorted(set(labels[c]))), -c))
    for column, cells in labels.items():
        kind = "day" if all(day_in(cell) == cell for cell in set(cells)) else headings[column]
        if column not in places.values() and (
            kind or runs[column][-1] < runs[places["train"]][-1] or len(set(cells)) == 1
        ):
            places.setdefault(kind or f"label {column}", column)
    listed = area.sheet.rows[int(rows[0]) :]
    header = [cells for _, cells in area.sheet.rows[: int(rows[0])]]
    return Records(area.sheet.name, places, [row for row in listed if row[1] not in header])


def read_call_rows(records: Records, part: Part, draft: Draft, notes: Notes, progress: Progress) -> None:
    """Add the rows' trains to the draft."""
    clock = TimeReader(records.column("arrival") + records.column("departure"), by_date=True)
    numbers, carried = frozenset(number for number, _ in records.rows), dict[str, str]()
    for name, column in records.places.items():
        draft.mark(part.sheet, _ROLES.get(name, Role.DETAIL), numbers, [column])
    labels = [name for name in records.places if name.startswith("label")]
    trains: dict[tuple[object, ...], tuple[DraftTrain, dict[float, DraftCall]]] = {}
    previous, date = None, None
    for done, (row, cells) in enumerate(records):
        if done % _REPORT_EVERY == 0:
            progress(done / len(records.rows))
        station = cells.get("station") or cells.get("station_id") or cells.get("stop_id")
        if not station and not cells.keys() & {"arrival", "departure"}:
            notes.row(records.file, row, tr("it has no station and no time, and was left out"))
            continue
        carried |= {name: cells[name] for name in (*_CARRIED, *labels) if name in cells}
        if not station or "train" not in carried:
            cause, name = (
                (tr("the train is missing"), "train") if station else (tr("the station is missing"), "station")
            )
            raise row_error(records.file, row, cause, records.places.get(name))
        times = [
            (side, time)
            for side in ("arrival", "departure")
            if (time := records.read(clock, row, cells, side)) is not None
        ]
        line, line_id, direction, day, name = (carried.get(column, "") for column in _CARRIED)
        label = " ".join(carried.get(column, "") for column in labels)
        key = (folded(line), line_id, folded(direction), folded(day), name, label)
        if (
            times
            and (dated := clock.service_date(cells[times[0][0]]))
            and (key != previous or _is_another_run(trains, key, date, dated))
        ):
            date = dated
        if (*key, date) not in trains:
            more = cells.get("block", ""), cells.get("headsign", ""), day, label, date
            trains[*key, date] = DraftTrain(part, name, line or line_id, direction, line_id, *more), {}
        (train, calls), previous = trains[*key, date], key
        sequence = records.read(_sequence, row, cells, "sequence") if "sequence" in cells else max(calls, default=0) + 1
        if not times:
            notes.row(
                records.file, row, tr("it has no time, so train {train} is taken not to call there"), train=train.id
            )
            continue
        flags = _kind(cells.get("pickup", "")) | _kind(cells.get("drop_off", "")) << 2
        ids = cells.get("station_id", ""), cells.get("stop_id", "")
        call = DraftCall(row, records.places[times[0][0]], station, times[0][1], times[-1][1], flags, *ids)
        if (earlier := calls.setdefault(sequence, call)) is not call:
            if (earlier.station, earlier.arrival, earlier.departure) != (station, call.arrival, call.departure):
                cause = tr(
                    "train {train} already has another call with this sequence, in row {row}",
                    train=train.id,
                    row=earlier.row,
                )
                raise row_error(records.file, row, cause, records.places.get("sequence"))
            notes.row(records.file, row, tr("it repeats an earlier row, and was left out"))
        _read_extras(cells, call, train, draft)
    for train, calls in trains.values():
        train.calls = [calls[sequence] for sequence in sorted(calls)]
        if train.calls:
            draft.trains.append(train)


def _is_another_run(trains: dict[Any, Any], key: tuple[object, ...], date: dt.date | None, dated: dt.date) -> bool:
    """A train's rows go on with another date. It is the same run if that has just got past the small hours."""
    calls = trains[*key, date][1] if (*key, date) in trains else {}
    return dated != date and not (calls and calls[max(calls)].departure >= DAY + SMALL_HOURS - 3600)


def _sequence(cell: str) -> float:
    return int(cell) if cell.isascii() and cell.isdigit() and len(cell) < 18 else NumberReader([cell])(cell)


def _kind(cell: str) -> int:
    return int(cell[0]) if cell[:1] in ("1", "2", "3") else 0


def _read_extras(cells: dict[str, str], call: DraftCall, train: DraftTrain, draft: Draft) -> None:
    station = call.station_id or call.station
    if station not in draft.coordinates and not is_blank(cells.get("lat", "")):
        with suppress(ValueError, KeyError):  # a station without usable coordinates is laid out on the map instead
            lat, lon = (float(cells[name].replace(",", ".").replace("−", "-")) for name in ("lat", "lon"))
            if abs(lat) <= 90 and abs(lon) <= 180:
                draft.coordinates[station] = lat, lon
    if train.line not in draft.colors and re.fullmatch("#?[0-9a-fA-F]{6}", cells.get("color", "")):
        draft.colors[train.line] = "#" + cells["color"][-6:].lower()
