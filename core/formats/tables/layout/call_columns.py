"""This finds the columns of a timetable that has a row per call.

They are as the user points, or by the header, or by the content.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import accumulate, groupby, pairwise, permutations

import numpy as np

from core.arrays import Floats, Ints
from core.errors import Question, column_letters, column_number
from core.formats.reading import Notes
from core.formats.tables.cells.sheets import Records, Sheet
from core.formats.tables.cells.values import CLOCK
from core.formats.tables.choices import SheetChoices
from core.formats.tables.contest import front_runners
from core.formats.tables.layout.area import Area
from core.formats.tables.layout.orientation import naming
from core.formats.tables.words import COLUMNS, SIDES, day_in, kind_of_heading, side_of
from core.model.values.clock import DAY
from core.text import tr

# A table with a row per call needs one column out of each of these groups.
TRAIN_COLUMNS = ("train",)
STATION_COLUMNS = ("station", "station_id", "stop_id", "platform")
TIME_COLUMNS = ("departure", "arrival")
NEEDED = (TRAIN_COLUMNS, STATION_COLUMNS, TIME_COLUMNS)
_MOSTLY = 0.9
_LONGEST_HOP = 1800  # seconds from one call to the next, on nearly all of a railway
_LONGEST_DWELL = 45  # seconds by which times may step back, where two timing points repeat one call
_LIKELY = 0.75  # of `_fit`: most rows are a step along a line, and some of those steps repeat
_CLEAR_LEAD = 0.1
_MOST_DAY_TYPES = 8
_MOST_LABELS = 16  # columns that are tried against each other


def _runs(cells: list[str]) -> list[int]:
    """Return, per row, the number of the run of equal cells that it is in.

    A blank goes on with the one above.
    """
    filled = accumulate(cells, lambda above, cell: cell or above, initial="")
    next(filled)
    return [number for number, (_, run) in enumerate(groupby(filled)) for _ in run]


class _Label:
    """This is a column beside the times of what may be a row per call."""

    def __init__(self, area: Area, column: int, rows: Ints, lanes: list[int]) -> None:
        self.column = column
        self.cells = area.text[rows, column].tolist()
        self.heading = next(filter(None, map(kind_of_heading, area.text[: rows[0], column])), "")
        self._runs = np.array(_runs(self.cells))
        self.changes = int(self._runs[-1])  # from one row to the next
        times = area.seconds[rows][:, lanes].ravel()
        timed = ~np.isnan(times)
        rises = (np.diff(times[timed]) + _LONGEST_DWELL) % DAY < DAY // 4
        self._rises_while_same = rises[np.diff(np.repeat(self._runs, len(lanes))[timed]) == 0]

    def could_be_train(self) -> bool:
        rises = self._rises_while_same
        repeats = np.bincount(self._runs).min() > 1
        mostly_rises = len(rises) and rises.mean() >= _MOSTLY
        return bool(self.heading in ("", "train") and repeats and mostly_rises)

    def could_be_station(self) -> bool:
        changing = self.changes > 0 and self.changes + 1 >= _MOSTLY * len(self.cells) - 1
        are_numbers = all(cell.isdigit() for cell in self.cells)
        return changing and not self.could_be_train() and not are_numbers

    def rank_as_train(self) -> tuple[bool, bool, int, bool]:
        """Return how likely this column is to tell the trains apart.

        Laps may be numbered anew for each vehicle. Then the vehicle's number is what tells the runs
        apart.
        """
        unbroken = self._rises_while_same.all() and not day_in(self.cells[0])
        names = set(self.cells) - {""}
        names_each_once = bool(unbroken and len(names) > 1 and len(names) == self.changes + 1)
        has_digits = any(map(str.isdigit, self.cells[0]))
        return self.heading == "train", names_each_once, self.changes, has_digits

    def rank_as_station(self) -> tuple[bool, float, int]:
        return self.heading == "station", naming(sorted(set(self.cells))), -self.column

    def meaning_beside(self, train: "_Label") -> str:
        """Return what this column says of the trains, or an empty text if it says nothing."""
        are_days = all(day_in(cell) == cell for cell in set(self.cells))
        kind = "day" if are_days else self.heading
        groups_trains = self.changes < train.changes or len(set(self.cells)) == 1
        return kind or (f"label {self.column}" if groups_trains else "")


def _labels(area: Area, rows: Ints, lanes: list[int]) -> Iterator[_Label]:
    for column in np.flatnonzero(~area.timed_columns).tolist():
        if not all(side_of(cell) or not cell for cell in area.text[rows, column]):
            yield _Label(area, column, rows, lanes)


def _in_running_order(area: Area) -> Records | None:
    """Return the records of a table with a row per call, in the order of each train's calls.

    It has one or two columns of times, a station that changes from row to row, and a train that
    stays the same while the times rise.
    """
    lanes = np.flatnonzero(area.timed_columns).tolist()
    rows = np.flatnonzero(area.timed_rows)
    if not 1 <= len(lanes) <= 2 or len(rows) < 2:
        return None
    labels = list(_labels(area, rows, lanes))
    train = max(filter(_Label.could_be_train, labels), key=_Label.rank_as_train, default=None)
    station = max(filter(_Label.could_be_station, labels), key=_Label.rank_as_station, default=None)
    if train is None or station is None:
        return None
    column_numbers = dict(zip(SIDES[-len(lanes) :], lanes, strict=True))
    column_numbers |= {"train": train.column, "station": station.column}
    for label in labels:
        if label not in (train, station) and label.meaning_beside(train):
            column_numbers.setdefault(label.meaning_beside(train), label.column)
    return _below_header(area.sheet, column_numbers, int(rows[0]))


def _below_header(sheet: Sheet, column_numbers: dict[str, int], first: int) -> Records:
    header = [cells for _, cells in sheet.rows[:first]]
    rows = [(row, cells) for row, cells in sheet.rows[first:] if cells not in header]
    return Records(sheet.name, column_numbers, rows)


def _codes(cells: list[str]) -> Ints:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(cell, len(numbers)) for cell in cells], np.int64)


def _fit(train: Ints, station: Ints, times: Floats) -> float:
    """Return, from 0 to 1, how well two columns fit as the train and the station.

    They do where the rows, by train and time, are steps between stations, and those sections
    repeat.
    """
    order = np.lexsort((times, train))
    same = np.diff(train[order]) == 0
    if same.mean() < 0.5 or not train.any():
        return 0.0
    one = station[order][:-1][same]
    other = station[order][1:][same]
    taken = np.diff(times[order])[same]
    steps = (one != other) & (taken > 0) & (taken < _LONGEST_HOP)
    sections = np.unique(one * len(station) + other, return_counts=True)[1]
    repeated_share = sections[sections > 1].sum() / len(one)
    return float(0.7 * steps.mean() + 0.3 * repeated_share)


def _pair_scores(labels: Mapping[int, list[str]], times: Floats) -> dict[tuple[int, int], float]:
    """Return a score for each likely pair of a train's column and a station's."""
    codes = {column: _codes(cells) for column, cells in labels.items()}
    codes = {column: own for column, own in codes.items() if 0 < own.max() < len(times) / 2}
    names = {column: naming(sorted(set(labels[column]))) for column in codes}
    days = [column for column in codes if codes[column].max() < _MOST_DAY_TYPES]
    scores = {}
    for train, station in permutations(codes, 2):
        keys = [codes[train]]
        for day in days:
            if day not in (train, station):
                keys.append(codes[train] * _MOST_DAY_TYPES + codes[day])
        fit = max(_fit(key, codes[station], times) for key in keys)
        if fit >= _LIKELY:
            few_stations = 0.05 if codes[station].max() < codes[train].max() else 0
            scores[train, station] = fit + 0.3 * (names[station] - names[train]) + few_stations
    return scores


def _in_any_order(area: Area) -> Records | None:
    """Return the records of a table with a row per call, in any order.

    Each pair of columns is tried as train and station, alone and with each that could be the day
    type.
    """
    lanes = np.flatnonzero(area.timed_columns).tolist()
    rows = np.flatnonzero(area.timed_rows)
    if not 1 <= len(lanes) <= 2 or len(rows) < 4:
        return None
    untimed = np.flatnonzero(~area.timed_columns).tolist()
    labels = {column: area.text[rows, column].tolist() for column in untimed[:_MOST_LABELS]}
    distinct = [set(cells) for cells in labels.values()]
    if any(all(map(side_of, cells)) for cells in distinct):
        return None  # arrivals and departures have a row each, as in a grid
    times = np.fmax(area.seconds[rows, lanes[0]], area.seconds[rows, lanes[-1]])
    scores = _pair_scores(labels, times)
    if not scores:
        return None
    (train, station), *rivals = front_runners(scores, _CLEAR_LEAD)
    if (station, train) in rivals:
        cause = tr(
            "{file}: it cannot be told which of columns {one} and {other} has the trains. Say "
            "what each column is (--table-choices)"
        )
        raise Question(
            cause.format(
                file=area.sheet.name, one=column_letters(train), other=column_letters(station)
            )
        )
    column_numbers = dict(zip(SIDES[-len(lanes) :], lanes, strict=True))
    column_numbers |= {"train": train, "station": station}
    return _below_header(area.sheet, column_numbers, int(rows[0]))


def records_by_content(area: Area) -> Iterator[Records]:
    """Yield the ways in which a sheet with no known header may be a row per call, best first."""
    headed = area.sheet.records(COLUMNS, TRAIN_COLUMNS, SIDES)
    spoken_for = set(headed.column_numbers.values()) if headed else set()
    for find in (_in_running_order, _in_any_order):
        records = find(area)
        if records and records.column_numbers["station"] not in spoken_for:
            yield records


def records_by_header(sheet: Sheet, choices: SheetChoices) -> Records | None:
    """Return a sheet's rows of calls, with the columns that its header names.

    What the user has said of a column holds over its heading.
    """
    pointed: dict[str, int] = {
        meaning: column_number(name)
        for name, meaning in choices.columns.items()
        if meaning != "ignore"
    }
    still_needed = [group for group in NEEDED if not pointed.keys() & set(group)]
    records = sheet.records(COLUMNS, *(still_needed or [SIDES]))
    if records is None and not still_needed:
        lanes = [pointed[side] for side in SIDES if side in pointed]
        timed = (
            at
            for at, (_, cells) in enumerate(sheet.rows)
            if any(CLOCK.search(cell) for column, cell in enumerate(cells) if column in lanes)
        )
        records = _below_header(sheet, {}, next(timed, 0))
    return records and with_pointed(records, choices)


def with_pointed(records: Records, choices: SheetChoices) -> Records:
    """Return the same rows, with the columns that the user has named.

    A platform stands in for a station that is not given.
    """
    pointed = {meaning: column_number(name) for name, meaning in choices.columns.items()}
    column_numbers = {
        name: position
        for name, position in records.column_numbers.items()
        if column_letters(position) not in choices.columns
    }
    column_numbers |= {name: position for name, position in pointed.items() if name != "ignore"}
    platform = column_numbers.pop("platform", None)
    if platform is not None and not column_numbers.keys() & set(STATION_COLUMNS):
        column_numbers["station"] = platform
    return replace(records, column_numbers=column_numbers)


def _at_once(records: Records) -> bool:
    """Tell whether a train runs at the same hours on two days.

    If none does, those are a vehicle's laps.
    """
    times: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for train, day, early, late in zip(*map(records.column, ("train", "day", *SIDES)), strict=True):
        time = late or early
        if CLOCK.search(time):
            times[train][day].append(time.zfill(len(time) + (time[1] == ":")))
    spans = (sorted((min(own), max(own)) for own in days.values()) for days in times.values())
    return any(later[0] < earlier[1] for own in spans for earlier, later in pairwise(own))


def with_day_column(records: Records, notes: Notes) -> Records:
    """Return the rows with their column of day types, if they have one.

    A column under an unknown heading is the day type, if it alone tells apart trains of one number
    that run at once.
    """
    if "day" in records.column_numbers or "station" not in records.column_numbers:
        return records
    identity = [
        records.column(name)
        for name in ("line", "direction", "train", "station")
        if name in records.column_numbers
    ]
    calls = list(zip(*identity, strict=True))
    if not all(identity[-2]) or len(calls) < 1.5 * len(set(calls)):
        return records
    for position in range(max(len(cells) for _, cells in records.rows)):
        trial = replace(records, column_numbers=records.column_numbers | {"day": position})
        cells = trial.column("day")
        parts_them = len(set(zip(calls, cells, strict=True))) == len(calls)
        is_free = position not in records.column_numbers.values()
        if is_free and len(set(cells)) <= _MOST_DAY_TYPES and parts_them and _at_once(trial):
            notes.add(
                tr(
                    "{file}: column {column} was taken for the day type",
                    file=records.file,
                    column=column_letters(position),
                )
            )
            return trial
    return records
