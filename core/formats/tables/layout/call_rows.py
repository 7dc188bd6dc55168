"""This reads a timetable that has a row per call."""

import datetime as dt
import re
import unicodedata
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from operator import attrgetter
from typing import Any

from core.errors import InputError
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Records
from core.formats.tables.cells.values import SMALL_HOURS, NumberReader, is_blank, is_error
from core.formats.tables.draft import (
    Draft,
    DraftCall,
    DraftTrain,
    Fault,
    Faults,
    Role,
    SheetPart,
    folded,
)
from core.formats.tables.layout.call_times import CallTimes
from core.formats.tables.words import SIDES
from core.model.values.clock import DAY, HOUR
from core.model.values.timetable import DROP_OFF_SHIFT
from core.progress import Progress
from core.text import tr

# These columns may be left blank below their first row.
_CARRIED = ("line", "line_id", "direction", "day", "train")
_STATION_COLUMNS = ("station", "station_id", "stop_id")
_ROLES = {
    "train": Role.TRAIN,
    "station": Role.STATION,
    "arrival": Role.TIMES,
    "departure": Role.TIMES,
}
_REPORT_EVERY = 5000  # rows


@lru_cache(maxsize=1024)
def _plain_id(name: str) -> str:
    """Return a train's id without full-width digits, or a full stop after it."""
    return unicodedata.normalize("NFKC", name).removesuffix(".")


class _CallRows:
    """This gathers the rows of a table with a row per call into trains."""

    def __init__(self, records: Records, part: SheetPart, draft: Draft, notes: Notes) -> None:
        self._records = records
        self._part = part
        self._draft = draft
        self._notes = notes
        self._times = CallTimes(records.column("arrival") + records.column("departure"), notes)
        self._labels = [name for name in records.column_numbers if name.startswith("label")]
        self._carried: dict[str, str] = {}
        self._previous: tuple[object, ...] | None = None
        self._date: dt.date | None = None
        self.trains: dict[tuple[object, ...], tuple[DraftTrain, dict[float, DraftCall]]] = {}
        self.changes_of_train = 0  # from one row to the next

    def _train(self, cells: dict[str, str]) -> tuple[DraftTrain, dict[float, DraftCall]]:
        line, line_id, direction, day, name = (self._carried.get(column, "") for column in _CARRIED)
        label = " ".join(self._carried.get(column, "") for column in self._labels)
        key = (folded(line), line_id, folded(direction), folded(day), _plain_id(name), label)
        dates = (self._times.clock.service_date(cells.get(side, "")) for side in SIDES)
        dated = next(filter(None, dates), None)
        is_other_train = key != self._previous
        if dated and (is_other_train or _is_another_run(self.trains, key, self._date, dated)):
            self._date = dated
        if (*key, self._date) not in self.trains:
            train = DraftTrain(
                self._part,
                id=name,
                line=line or line_id,
                direction=direction,
                line_id=line_id,
                block=cells.get("block", ""),
                headsign=cells.get("headsign", ""),
                day=day,
                label=label,
                date=self._date,
                listed=True,
            )
            self.trains[*key, self._date] = train, {}
        self.changes_of_train += is_other_train
        self._previous = key
        return self.trains[*key, self._date]

    def add(self, row: int, cells: dict[str, str]) -> None:
        file = self._records.file
        column_numbers = self._records.column_numbers
        station = cells.get("station") or cells.get("station_id") or cells.get("stop_id")
        if not station and not cells.keys() & set(SIDES):
            self._notes.row(file, row, tr("it has no station and no time, and was left out"))
            return
        self._carried |= {name: cells[name] for name in (*_CARRIED, *self._labels) if name in cells}
        if "train" not in self._carried:
            cause = tr("the train is missing")
            raise Faults([Fault(file, row, column_numbers["train"], cause, of_train=False)])
        train, calls = self._train(cells)
        if not station or is_error(station):
            present = [name for name in _STATION_COLUMNS if name in column_numbers]
            train.add_fault(row, column_numbers[present[0]], tr("the station is missing"))
            return
        times = self._times_of(row, cells, train)
        if not times:
            cause = tr("it has no time, so train {train} is taken not to call there")
            self._notes.row(file, row, cause, train=train.id)
            return
        flags = _kind(cells.get("pickup", "")) | _kind(cells.get("drop_off", "")) << DROP_OFF_SHIFT
        ids = cells.get("station_id", ""), cells.get("stop_id", "")
        first_side, arrives = times[0]
        _, leaves = times[-1]
        call = DraftCall(row, column_numbers[first_side], station, arrives, leaves, flags, *ids)
        self._insert(call, cells.get("sequence"), train, calls)
        _read_extras(cells, call, train, self._draft)

    def _times_of(
        self, row: int, cells: dict[str, str], train: DraftTrain
    ) -> list[tuple[str, int]]:
        column_numbers = self._records.column_numbers
        read = (
            (side, self._times.read(cells[side], train, row, column_numbers[side]))
            for side in SIDES
            if side in cells
        )
        return [(side, time) for side, time in read if time is not None]

    def _insert(
        self, call: DraftCall, stated: str | None, train: DraftTrain, calls: dict[float, DraftCall]
    ) -> None:
        column = self._records.column_numbers.get("sequence", 0)
        try:
            sequence = max(calls, default=0) + 1 if stated is None else _sequence(stated)
        except InputError as error:
            train.add_fault(call.row, column, str(error))
            return
        earlier = calls.setdefault(sequence, call)
        if earlier is call:
            return
        said = attrgetter("station", "arrival", "departure")
        if said(earlier) == said(call):
            self._notes.row(train.file, call.row, tr("it repeats an earlier row, and was left out"))
        else:
            cause = tr(
                "train {train} already has another call with this sequence, in row {row}",
                train=train.id,
                row=earlier.row,
            )
            train.add_fault(call.row, column, cause)


def _sorted_if_mixed(trains: list[DraftTrain], changes_of_train: int) -> bool:
    """Sort each train's calls by time if the table's rows are mixed, and tell whether they were.

    One train that runs backwards among many is a slip of the keys, and sorting would hide it.
    """
    backwards = [train for train in trains if _runs_backwards(train)]
    is_interleaved = changes_of_train > 2 * len(trains)
    many_run_backwards = len(backwards) > 1 and 3 * len(backwards) > len(trains)
    mixed = is_interleaved or many_run_backwards
    if not (backwards and mixed):
        return False
    for train in backwards:
        _sort_by_time(train)
    return True


def _sections_of(train: DraftTrain) -> set[tuple[str, str]]:
    return {(one.station, other.station) for one, other in pairwise(train.calls)}


def _put_misplaced_rows_back(trains: list[DraftTrain], notes: Notes) -> None:
    """Sort the rows of a train that, by its times, runs as other trains do, and note that."""
    backwards = [train for train in trains if _runs_backwards(train)]
    if not backwards:
        return
    sound = (train for train in trains if not _runs_backwards(train))
    sections = {section for train in sound for section in _sections_of(train)}
    for train in backwards:
        in_order = replace(train, calls=list(train.calls))
        _sort_by_time(in_order)
        as_sorted = _sections_of(in_order) <= sections
        as_listed = _sections_of(train) <= sections
        if as_sorted and not as_listed:
            misplaced = next(
                later for earlier, later in pairwise(train.calls) if later.arrival < earlier.arrival
            )
            cause = tr("it is out of order, and was put in its place in train {train} by its time")
            notes.row(train.file, misplaced.row, cause, train=train.id)
            train.calls = in_order.calls


def read_call_rows(
    records: Records, part: SheetPart, draft: Draft, notes: Notes, progress: Progress
) -> None:
    """Add the rows' trains to the draft."""
    numbers = frozenset(number for number, _ in records.rows)
    gathered = _CallRows(records, part, draft, notes)
    for name, column in records.column_numbers.items():
        draft.mark(part.sheet, _ROLES.get(name, Role.DETAIL), numbers, [column])
    for done, (row, cells) in enumerate(records):
        if done % _REPORT_EVERY == 0:
            progress(done / len(records.rows))
        gathered.add(row, cells)
    for train, calls in gathered.trains.values():
        train.calls = [calls[sequence] for sequence in sorted(calls)]
    trains = [train for train, _ in gathered.trains.values() if train.calls or train.faults]
    if "sequence" not in records.column_numbers:
        if _sorted_if_mixed(trains, gathered.changes_of_train):
            note = tr("{file}: the rows are not in running order, so the times give the order")
            notes.add(note.format(file=records.file))
        else:
            _put_misplaced_rows_back(trains, notes)
    draft.trains += trains


def _runs_backwards(train: DraftTrain) -> bool:
    """Tell whether a train's times fall, other than where a clock of 12 or 24 hours starts anew."""
    steps = (later.arrival - earlier.arrival for earlier, later in pairwise(train.calls))
    return any(step % (DAY // 2) > DAY // 4 for step in steps)


def _sort_by_time(train: DraftTrain) -> None:
    arrivals = [call.arrival for call in train.calls]
    over_midnight = max(arrivals) - min(arrivals) > DAY // 2

    def when(call: DraftCall) -> tuple[bool, int, int]:
        is_next_day = over_midnight and call.arrival < DAY // 2
        return is_next_day, call.arrival, call.departure

    train.calls.sort(key=when)


def _is_another_run(
    trains: dict[Any, Any], key: tuple[object, ...], date: dt.date | None, dated: dt.date
) -> bool:
    """Tell whether a train's rows that go on with another date are another run.

    It is the same run if that has just got past the small hours.
    """
    calls = trains[*key, date][1] if (*key, date) in trains else {}
    return dated != date and not (calls and calls[max(calls)].departure >= DAY + SMALL_HOURS - HOUR)


def _sequence(cell: str) -> float:
    is_plain = cell.isascii() and cell.isdigit() and len(cell) < 18
    return int(cell) if is_plain else NumberReader([cell])(cell)


def _kind(cell: str) -> int:
    return int(cell[0]) if cell[:1] in ("1", "2", "3") else 0


def _degrees(cell: str) -> float:
    return float(cell.replace(",", ".").replace("−", "-"))


def _read_extras(cells: dict[str, str], call: DraftCall, train: DraftTrain, draft: Draft) -> None:
    station = call.station_id or call.station
    if station not in draft.coordinates and not is_blank(cells.get("lat", "")):
        # A station without usable coordinates is laid out on the map instead.
        with suppress(ValueError, KeyError):
            lat = _degrees(cells["lat"])
            lon = _degrees(cells["lon"])
            if abs(lat) <= 90 and abs(lon) <= 180:
                draft.coordinates[station] = lat, lon
    if train.line not in draft.colors and re.fullmatch("#?[0-9a-fA-F]{6}", cells.get("color", "")):
        draft.colors[train.line] = "#" + cells["color"][-6:].lower()
