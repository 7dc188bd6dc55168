"""This reads the grids of stations by trains that operators keep, in any layout of blocks."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from core.errors import InputError, Question
from core.formats.reading import Notes
from core.formats.tables.cells.values import is_blank, is_counter, is_error
from core.formats.tables.choices import SheetChoices
from core.formats.tables.draft import Draft, DraftCall, DraftTrain, Fault, Faults, Role, SheetPart
from core.formats.tables.layout.area import Area, Kind
from core.formats.tables.layout.blocks import peel_titles, split_blocks
from core.formats.tables.layout.call_times import CallTimes, without_pass
from core.formats.tables.layout.orientation import naming, oriented
from core.formats.tables.words import SIDES, day_in, kind_of_heading, side_of, without_side
from core.model.lookups.interchanges import name_key
from core.model.values.clock import DAY
from core.model.values.timetable import PASS
from core.text import tr

_ABOUT_TRAINS = ("train", "block", "headsign", "day", "line", "direction")
_MOSTLY = 0.8
# This comes off a row's share of distinct cells, so 1, 2, 3 numbers trains only as a last resort.
_COUNTER_PENALTY = 0.3
# These add to a column's likeness to station names. Under any other heading it holds none.
_HEADING_WEIGHTS = {"station": 2, "station_id": -1, "stop_id": 0, "": 0}


class _Stop(NamedTuple):
    """This names the station that a row of times is about, and whether trains arrive or leave."""

    station: str
    station_id: str
    side: str

    def is_of(self, call: DraftCall) -> bool:
        return call.station == self.station and call.station_id == self.station_id


def read_grids(sheet: Area, choices: SheetChoices, draft: Draft, notes: Notes) -> None:
    """Add the sheet's trains to the draft."""
    times = sheet.text[sheet.kind == Kind.TIME].tolist()
    clock = CallTimes(times, notes)
    title = ""
    about = dict[str, str]()
    for whole in split_blocks(sheet):
        block, titles, said, saying_rows = peel_titles(whole)
        title_rows = set(whole.rows.tolist()) - set(block.rows.tolist())
        draft.mark(
            sheet.sheet,
            Role.TITLE,
            title_rows,
            sheet.columns.tolist(),
        )
        draft.mark(sheet.sheet, Role.DETAIL, set(saying_rows), sheet.columns.tolist())
        title = " ".join(titles) or title
        about = {kind: text for kind, text in about.items() if kind != "direction"} | said
        turned = oriented(block, choices)
        # Where trains are rows, two directions side by side are one block below the other once
        # turned.
        for grid in split_blocks(turned, by_gaps=False) if turned.turned else [turned]:
            part = SheetPart(sheet.sheet, title, choices)
            draft.trains += _Grid(grid, part, about, clock, draft, notes).trains()


def _means_again(name: str) -> bool:
    """Tell whether a cell among the stations stands for the one above."""
    return is_blank(name) or bool(side_of(name) and len(name) > 1) or name in ("〃", "着", "発")


def _heads_two_lanes(names: list[str], position: int) -> bool:
    """Tell whether the train's number above a lane also stands for the next lane."""
    if not names or not names[position]:
        return False
    every_other_is_blank = not any(names[1::2])
    return every_other_is_blank or names[position + 1] == names[position]


def _kind_of_row(headings: list[str], filled: list[str]) -> str:
    """Return what a row above the times says of the trains, by its cells or its `headings`."""
    if all(map(side_of, filled)) and len(set(map(side_of, filled))) > 1:
        return "side"
    if all(day_in(cell) == cell for cell in filled):
        return "day"
    return next((heading for heading in headings if heading in _ABOUT_TRAINS), "")


class _Grid:
    """This reads one block, which has a column per train."""

    def __init__(
        self,
        area: Area,
        part: SheetPart,
        about: dict[str, str],
        clock: CallTimes,
        draft: Draft,
        notes: Notes,
    ) -> None:
        self._area = area
        self._part = part
        self._about = about
        self._clock = clock
        self._draft = draft
        self._notes = notes
        self._file = area.sheet.name
        self._rows = np.flatnonzero(area.timed_rows).tolist()
        self._lanes = np.flatnonzero(area.timed_columns).tolist()
        self._rows = sorted([*self._rows, *self._mistyped_rows()])
        self._labels = [
            column
            for column in np.flatnonzero(~area.timed_columns).tolist()
            if area.text[self._rows, column].any()
        ]
        self._mark(Role.TIMES, self._rows, self._lanes)

    def _mistyped_rows(self) -> list[int]:
        """List the stations' rows in which every time is mistyped, and which are no remarks."""
        found = []
        for row in sorted(set(range(self._rows[0], self._rows[-1])) - set(self._rows)):
            filled = [cell for cell in self._area.text[row, self._lanes] if not is_blank(cell)]
            if filled and all(re.match(r"\d{1,2}[^\w\s]\w\w$", cell) for cell in filled):
                found.append(row)
        return found

    def _mark(self, role: Role, rows: list[int], columns: list[int]) -> None:
        own = self._area.rows[rows].tolist(), self._area.columns[columns].tolist()
        self._draft.mark(self._area.sheet, role, *(own[::-1] if self._area.turned else own))

    def _error(self, row: int, column: int, cause: str) -> InputError:
        number, letter = self._area.position(row, column)
        return Faults([Fault(self._file, number, letter, cause, of_train=False)])

    def _note(self, row: int, column: int, kind: str, **values: object) -> None:
        number, letter = self._area.position(row, column)
        self._notes.row(self._file, number, kind, letter, **values)

    def _heading(self, column: int) -> str:
        """Return the kind of heading that stands above a column.

        A word for something that trains have heads its row instead.
        """
        kinds = map(kind_of_heading, self._area.text[: self._rows[0], column])
        return next((kind for kind in kinds if kind and kind not in _ABOUT_TRAINS), "")

    def _pointed(self, column: int) -> str:
        """Return what the user has said that a column holds, or an empty text."""
        return self._area.turn().pointed(self._part.choices, column)

    def _station_scores(self) -> dict[int, float]:
        """Return how much each column that could hold the stations looks like it."""
        scores = {}
        for column in self._labels:
            cells = self._area.text[self._rows, column].tolist()
            weight = _HEADING_WEIGHTS.get(self._heading(column))
            names = {cell for cell in cells if not (is_blank(cell) or side_of(cell))}
            if len(names) < 2 or weight is None:
                continue
            if weight > 0 or re.search(r"[^\W\d]", "".join(cells)):
                scores[column] = naming(cells) + weight
        return scores

    def _station_columns(self) -> list[int]:
        """List one column of stations for each group of trains that stand side by side."""
        text = self._area.text[self._rows]
        pointed = [column for column in self._labels if self._pointed(column) == "station"]
        if pointed:
            return pointed
        scores = self._station_scores()
        groups = np.searchsorted(self._lanes, list(scores)).tolist()
        best: dict[int, int] = {}
        for column, group in zip(scores, groups, strict=True):
            # Of two that score nearly alike, the one on the left is taken.
            rivals = best.get(group, column), column
            best[group] = max(rivals, key=lambda own: (round(scores[own], 1), -own))
        top = max(map(scores.__getitem__, best.values()), default=0)

        def has_names(column: int) -> bool:
            return naming(text[:, column].tolist()) >= _MOSTLY

        return [column for column in best.values() if scores[column] == top or has_names(column)]

    def _given_stops(self) -> list[_Stop]:
        """Return the stops that the user has given, for a grid with no column of stations."""
        names = self._part.choices.stations
        if len(names) != len(self._rows):
            cause = tr("{file} names no stations. Give its {count} stations in order (--stations)")
            raise Question(cause.format(file=self._file, count=len(self._rows)))
        return [_Stop(name, "", "") for name in names]

    def _name_and_side(self, row: int, column: int, marks: list[int]) -> tuple[str, str]:
        name = self._area.text[row, column]
        side = next(filter(None, map(side_of, self._area.text[row, marks])), "")
        if is_error(name):
            raise self._error(row, column, tr("the cell shows the error {text}", text=name))
        if not side:
            name, side = without_side(name)
        pointed = self._area.pointed(self._part.choices, row)
        return name, pointed if pointed in ("arrival", "departure") else side

    def _stop_above(self, row: int, column: int) -> _Stop:
        """Return the stop named above a first row of times that has no name of its own."""
        above = self._area.text[row - 1, column] if row and row - 1 not in self._rows else ""
        if not above:
            raise self._error(row, column, tr("the station is missing"))
        return _Stop(above, "", "")

    def _stops(self, column: int) -> list[_Stop]:
        text = self._area.text
        group = np.searchsorted(self._lanes, column)
        beside = [
            other
            for other in self._labels
            if other != column and np.searchsorted(self._lanes, other) == group
        ]
        ids = next((other for other in beside if self._heading(other) == "station_id"), None)
        marks = [other for other in beside if any(map(side_of, text[self._rows, other]))]
        self._mark(Role.STATION, self._rows, [column, *marks])
        stops: list[_Stop] = []
        for row in self._rows:
            name, side = self._name_and_side(row, column, marks)
            if _means_again(name):
                above = stops[-1] if stops else self._stop_above(row, column)
                stops.append(above._replace(side=side or side_of(name)))
            else:
                stops.append(_Stop(name, "" if ids is None else text[row, ids], side))
        return stops

    def _headers(self, stations: set[str]) -> dict[str, list[str]]:
        """Return what the rows without times say of each train: its number, day, line and so on."""
        area = self._area
        found = dict[str, list[str]]()
        unheaded: dict[int, float] = {}
        for row in sorted(set(range(len(area.rows))) - set(self._rows)):
            cells = area.text[row, self._lanes].tolist()
            filled = [cell for cell in cells if not is_blank(cell)]
            if not filled:
                continue
            headings = [*map(kind_of_heading, area.text[row, ~area.timed_columns])]
            kind = _kind_of_row(headings, filled)
            heads_trains = "station" in headings and len(set(filled)) == len(filled)
            pointed = area.pointed(self._part.choices, row)
            if pointed in _ABOUT_TRAINS:
                kind = pointed
                found.pop(kind, None)
            if kind and kind not in found:
                found[kind] = cells
                self._mark(Role.TRAIN if kind == "train" else Role.DETAIL, [row], self._lanes)
            elif heads_trains or not {name_key(cell) for cell in filled} <= stations:
                distinct = len(set(filled)) / len(cells)
                unheaded[row] = distinct - _COUNTER_PENALTY * is_counter(filled)
        self._add_unheaded(found, unheaded)
        return found

    def _add_unheaded(self, found: dict[str, list[str]], unheaded: dict[int, float]) -> None:
        """Add the rows of no known kind to those `found`. One of them may number the trains.

        `unheaded` gives each such row's share of distinct cells.
        """
        text = self._area.text
        rows = list(unheaded)
        if "train" not in found and max(unheaded.values(), default=0) >= 0.5:
            best = max(rows, key=unheaded.__getitem__)
            rows.remove(best)
            found["train"] = text[best, self._lanes].tolist()
            self._mark(Role.TRAIN, [best], self._lanes)
        by_lane = text[rows][:, self._lanes].T.tolist()
        found["other"] = [" ".join(filter(None, cells)) for cells in by_lane]
        cause = tr("these cells hold no times and no train numbers, and are not used")
        for row in rows:
            self._note(row, self._lanes[0], cause)

    def _columns_by_train(self, headers: dict[str, list[str]]) -> Iterator[list[int]]:
        """Yield each train's positions among the lanes.

        A train has two where its arrivals stand beside its departures.
        """
        position = 0
        while position < len(self._lanes):
            width = 2 if self._begins_pair(position, headers) else 1
            yield list(range(position, position + width))
            position += width

    def _begins_pair(self, position: int, headers: dict[str, list[str]]) -> bool:
        """Tell whether a lane has the arrivals of the train whose departures are in the next."""
        two = slice(position, position + 2)
        lanes = self._lanes[two]
        if len(lanes) < 2:
            return False
        if self._pointed(lanes[0]) == "arrival":
            return True
        if headers.get("side"):
            return tuple(map(side_of, headers["side"][two])) == SIDES
        return self._interleaved(*lanes) and _heads_two_lanes(headers.get("train", []), position)

    def _interleaved(self, one: int, other: int) -> bool:
        times = self._area.seconds[self._rows][:, [one, other]].ravel()
        steps = np.diff(times[~np.isnan(times)])
        return bool((steps % DAY < DAY // 2).all())

    def _train_at(self, position: int, headers: dict[str, list[str]]) -> DraftTrain:
        own = dict(self._about)
        for kind, cells in headers.items():
            if cells and not is_blank(cells[position]):
                own[kind] = cells[position]
        train = DraftTrain(
            self._part, own.get("train", ""), own.get("line", ""), own.get("direction", "")
        )
        train.block = own.get("block", "")
        train.headsign = own.get("headsign", "")
        train.day = own.get("day", "")
        train.label = own.get("other", "")
        return train

    def trains(self) -> Iterator[DraftTrain]:
        """Return the grid's trains that have times."""
        columns = self._station_columns()
        stops = {column: self._stops(column) for column in columns} or {0: self._given_stops()}
        headers = self._headers({name_key(stop.station) for own in stops.values() for stop in own})
        for own_lanes in self._columns_by_train(headers):
            lanes = [self._lanes[position] for position in own_lanes]
            train = self._train_at(own_lanes[0], headers)
            to_the_left = [column for column in stops if column < lanes[0]]
            self._read_calls(train, lanes, stops[max(to_the_left, default=min(stops))])
            if train.calls or train.faults:
                yield _in_running_order(train)
        if "train" in headers:
            self._note_timeless(headers["train"])

    def _note_timeless(self, numbers: list[str]) -> None:
        text = self._area.text
        row = next(row for row in range(len(text)) if text[row, self._lanes].tolist() == numbers)
        for column in range(self._lanes[0], len(self._area.columns)):
            if column not in self._lanes and column not in self._labels and text[row, column]:
                cause = tr("train {train} has no times, and was left out")
                self._note(row, column, cause, train=text[row, column])

    def _read_calls(self, train: DraftTrain, lanes: list[int], stops: list[_Stop]) -> None:
        text = self._area.text
        open_side = None  # the side of the last call's one time, while it may get another
        for row, stop in zip(self._rows, stops, strict=True):
            sides = SIDES if len(lanes) > 1 else (stop.side,)
            for lane, side in zip(lanes, sides, strict=True):
                cell = text[row, lane]
                number, letter = self._area.position(row, lane)
                time = self._clock.read(cell, train, number, letter) if cell else None
                if time is None:
                    continue
                is_other_side = open_side is not None and (side != open_side or not side)
                if is_other_side and stop.is_of(train.calls[-1]):
                    setattr(train.calls[-1], side or "departure", time)
                    open_side = None
                    continue
                flags = 0 if without_pass(cell) == cell else PASS
                call = DraftCall(number, letter, stop.station, time, time, flags, stop.station_id)
                train.calls.append(call)
                train.date = train.date or self._clock.clock.service_date(cell)
                open_side = side


def _in_running_order(train: DraftTrain) -> DraftTrain:
    """Turn round a train that is read upwards, as one direction is in a grid for both."""
    differences = (later.arrival - earlier.arrival for earlier, later in pairwise(train.calls))
    # Each is taken the shorter way round a clock of twelve hours.
    steps = [(seconds + DAY // 4) % (DAY // 2) - DAY // 4 for seconds in differences]
    if sum(step < 0 for step in steps) > sum(step > 0 for step in steps):
        train.calls.reverse()
        train.direction = ""
        for call in train.calls:
            if (call.departure - call.arrival) % DAY > DAY // 2:
                call.arrival, call.departure = call.departure, call.arrival
    return train
