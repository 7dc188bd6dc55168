"""This turns stop_times.txt and frequencies.txt into trains."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.errors import InputError, row_error
from core.formats import limits
from core.formats.gtfs.table import FeedTable, number_in
from core.formats.reading import Notes
from core.model.values.clock import DAY, HOUR, MAX_TIME, ending_after, format_time, parse_time
from core.model.values.events import ARRIVAL, ARRIVALS, DEPARTURE, DEPARTURES
from core.model.values.network import Station, unused_id
from core.model.values.timetable import DROP_OFF_SHIFT, Timetable, Train
from core.text import tr, trn

_BLANK = -1
_BAD = -2
_TIME_COLUMNS = ("arrival_time", "departure_time")


def _seconds(text: str) -> int:
    digits = text.replace(":", "")
    if len(text) == 8 and text[2::3] == "::" and len(digits) == 6 and digits.isdecimal():
        # The usual form is read quickly.
        minutes = int(digits[2:4])
        seconds = int(digits[4:])
        if minutes >= 60 or seconds >= 60:
            return _BAD
        return int(digits[:2]) * HOUR + minutes * 60 + seconds
    try:
        if ":" in text:
            return parse_time(text)
        return _BLANK if text in ("", "NA") else _BAD
    except InputError:
        return _BAD


def _restriction(text: str) -> int:
    """Read a pickup_type or a drop_off_type. Anything unknown is no restriction."""
    return int(text) if text in ("1", "2", "3") else 0


class _Rows(NamedTuple):
    """These are rows of stop_times.txt, in the order of trip and sequence."""

    row: Ints  # in the table
    trip: Ints
    stop: Ints
    times: Ints  # arrival and departure

    def where(self, keep: Bools | Ints) -> "_Rows":
        return _Rows(*(column[keep] for column in self))

    def firsts(self) -> Bools:
        return np.diff(self.trip, prepend=np.int32(-1)) != 0


ON_DEMAND_COLUMNS = (
    "location_id",
    "location_group_id",
    "start_pickup_drop_off_window",
    "end_pickup_drop_off_window",
)


def on_demand_rows(table: FeedTable) -> Bools:
    """Return the rows of stop_times.txt that give a zone or a window in place of a timed stop."""
    found = np.zeros(len(table), bool)
    for name in table.columns.keys() & set(ON_DEMAND_COLUMNS):
        found |= table[name].filled()
    if found.any():
        found &= ~table["departure_time"].filled()
    return found


class CallReader:
    """This reads the calls of some trips from stop_times.txt and frequencies.txt.

    A trip with a fault is left out whole, with a note of the row.
    """

    def __init__(
        self, table: FeedTable, trains: Sequence[Train], locations: Sequence[Station], notes: Notes
    ) -> None:
        self._table = table
        self._locations = locations
        self._notes = notes
        # This is a timetable's order, so the calls are sorted only once.
        self._trains = sorted(trains, key=lambda train: train.id)
        self._refused: set[int] = set()

    def read(self) -> Timetable:
        """Read stop_times.txt into a timetable.

        The timetable's stops are indices into `locations`.
        """
        table = self._table
        sequence = table["stop_sequence"].numbers()
        rows = self._readable(self._in_sequence(sequence), sequence)
        rows = self._without_repeats(rows, sequence[rows.row])
        rows = self._fill_blanks(rows)
        rows = self._in_time_order(rows)
        counts = np.bincount(rows.trip, minlength=len(self._trains))
        self._note_too_short(counts)
        if (counts == 1).any():
            rows = rows.where(counts[rows.trip] >= 2)
        kept = np.flatnonzero(counts >= 2)
        limits.check_timetable(table.file, len(kept), len(rows.row))
        trains = [self._trains[number] for number in kept.tolist()]
        return Timetable.of(trains, counts[kept], rows.stop, rows.times.ravel(), self._flags(rows))

    def _in_sequence(self, sequence: Floats) -> _Rows:
        """Return the timed rows of the wanted trips, given every row's stop_sequence."""
        table = self._table
        trips = {train.id: number for number, train in enumerate(self._trains)}
        stops = {stop.id: number for number, stop in enumerate(self._locations)}
        trip = table["trip_id"].mapped(lambda name: trips.get(name, -1))
        on_demand = (trip >= 0) & on_demand_rows(table)
        cause = tr("this is a stop on demand, with no time of its own, and was left out")
        for number in table.numbers[on_demand].tolist():
            self._notes.row(table.file, number, cause)
        row = np.flatnonzero((trip >= 0) & ~on_demand).astype(np.int32)
        row = row[np.lexsort((sequence[row], trip[row]))]
        stop = table["stop_id"].mapped(lambda name: stops.get(name, -1))[row]
        times = np.stack([table[name].mapped(_seconds)[row] for name in _TIME_COLUMNS], axis=1)
        return _Rows(row, trip[row], stop, times)

    def _readable(self, rows: _Rows, sequence: Floats) -> _Rows:
        """Leave out the trips with a sequence, a stop or a time that cannot be read."""
        cause = tr("the stop_sequence “{value}” is not a number; trip {trip} was left out")
        rows = self._refuse(rows, np.isnan(sequence[rows.row]), cause, "stop_sequence")
        cause = tr("the stop “{value}” is not in stops.txt; trip {trip} was left out")
        rows = self._refuse(rows, rows.stop < 0, cause, "stop_id")
        cause = tr("“{value}” is not a time; trip {trip} was left out")
        for side, name in enumerate(_TIME_COLUMNS):
            rows = self._refuse(rows, rows.times[:, side] == _BAD, cause, name)
        return rows

    def _note_too_short(self, counts: Ints) -> None:
        refused = np.array(list(self._refused), int)
        for short in np.setdiff1d(np.flatnonzero(counts < 2), refused).tolist():
            trip = self._trains[short].id
            self._notes.add(
                tr("Trip {trip} has fewer than two calls, and was left out", trip=trip), "short"
            )

    def _flags(self, rows: _Rows) -> Ints:
        """Return each call's pickup and drop-off types, packed as a timetable holds them."""
        table = self._table
        cause = tr("“{value}” is no pickup or drop-off type; it was read as 0")
        for name in ("pickup_type", "drop_off_type"):
            unknown = table[name].mapped(lambda kind: kind not in ("", "0", "1", "2", "3"), bool)
            self._note(rows, unknown[rows.row].astype(bool), cause, name)
        pickup = table["pickup_type"].mapped(_restriction)[rows.row]
        drop_off = table["drop_off_type"].mapped(_restriction)[rows.row]
        return pickup | drop_off << DROP_OFF_SHIFT

    def _note(self, rows: _Rows, faulty: Bools, cause: str, column: str = "trip_id") -> Ints:
        """Note the first faulty row of each trip, and return those trips."""
        at = np.flatnonzero(faulty)
        trips, firsts = np.unique(rows.trip[at], return_index=True)
        for trip, row in zip(trips.tolist(), rows.row[at[firsts]].tolist(), strict=True):
            value = self._table[column].at(row)
            self._notes.row(
                self._table.file,
                int(self._table.numbers[row]),
                cause,
                value=value,
                trip=self._trains[trip].id,
            )
        return trips

    def _refuse(self, rows: _Rows, faulty: Bools, cause: str, column: str = "trip_id") -> _Rows:
        if not faulty.any():
            return rows
        trips = self._note(rows, faulty, cause, column)
        self._refused |= set(trips.tolist())
        return rows.where(~np.isin(rows.trip, trips))

    def _without_repeats(self, rows: _Rows, sequence: Floats | Ints) -> _Rows:
        again = ~rows.firsts() & (sequence == np.roll(sequence, 1))
        if not again.any():
            return rows
        same_stop = rows.stop == np.roll(rows.stop, 1)
        same_times = (rows.times == np.roll(rows.times, 1, axis=0)).all(axis=1)
        same = again & same_stop & same_times
        self._note(rows, same, tr("trip {trip} has this row twice; one is used"))
        cause = tr("two different rows have the stop_sequence {value}; trip {trip} was left out")
        return self._refuse(rows.where(~same), again[~same], cause, "stop_sequence")

    def _fill_blanks(self, rows: _Rows) -> _Rows:
        """Give calls that have no time one, by their distance between the timed calls around
        them.
        """
        rows = rows._replace(times=np.where(rows.times == _BLANK, rows.times[:, ::-1], rows.times))
        firsts = rows.firsts()
        untimed_end = (rows.times[:, ARRIVAL] == _BLANK) & (firsts | np.roll(firsts, -1))
        rows = self._refuse(
            rows,
            untimed_end,
            tr("a trip's first and last call need a time; trip {trip} was left out"),
        )
        blank = np.flatnonzero(rows.times[:, ARRIVAL] == _BLANK)
        if not len(blank):
            return rows
        timed = np.flatnonzero(rows.times[:, ARRIVAL] != _BLANK)
        following = np.searchsorted(timed, blank)
        before = timed[following - 1]
        after = timed[following]
        share = (blank - before) / (after - before)
        stated_distance = self._table["shape_dist_traveled"].numbers()[rows.row]
        # Each measure of the way is better than the one before, where it can be used.
        for along in (self._straight_distance(rows), stated_distance):
            with np.errstate(all="ignore"):
                better = (along[blank] - along[before]) / (along[after] - along[before])
            unusable = np.isin(before, before[~((better > 0) & (better < 1))])
            share = np.where(unusable, share, better)
        leaves = rows.times[before, DEPARTURE]
        run = rows.times[after, ARRIVAL] - leaves
        run[run < -DAY // 2] += DAY
        rows.times[blank] = (leaves + np.rint(share * run).astype(np.int32))[:, None]
        self._notes.add(
            trn(
                "{count:,} call has no time; it was interpolated by distance",
                "{count:,} calls have no time; it was interpolated by distance",
                len(blank),
            )
        )
        return rows

    def _straight_distance(self, rows: _Rows) -> Floats:
        lat, lon = np.array([(stop.lat, stop.lon) for stop in self._locations], float)[rows.stop].T
        steps = np.hypot(np.diff(lat), np.diff(lon) * np.cos(np.radians(lat[1:])))
        return np.concatenate(([0], np.cumsum(np.nan_to_num(steps))))

    def _in_time_order(self, rows: _Rows) -> _Rows:
        first = np.zeros(rows.times.size, bool)
        first[ARRIVALS] = rows.firsts()
        steps = np.diff(rows.times.ravel(), prepend=np.int32(0))
        wraps = (steps < -3 * DAY // 4) & ~first
        if wraps.any():
            self._note(
                rows,
                wraps[ARRIVALS] | wraps[DEPARTURES],
                tr("trip {trip} starts again from 00:00; read as past 24:00"),
            )
            days = np.cumsum(wraps, dtype=np.int64)
            days -= np.maximum.accumulate(days * first)
            rows = rows._replace(times=rows.times + (days * DAY).reshape(-1, 2))
            steps[wraps] += DAY
        backwards = ((steps < 0) & ~first) | (rows.times.ravel() > MAX_TIME)
        return self._refuse(
            rows,
            backwards[ARRIVALS] | backwards[DEPARTURES],
            tr("the time runs backwards; trip {trip} was left out"),
        )


def _band_times(file: str, row: int, span: list[str], headway: str, notes: Notes) -> range:
    start, end = map(_seconds, span)
    seconds = number_in(headway)
    if min(start, end) < 0 or not (seconds >= 1 and seconds.is_integer()):
        raise row_error(
            file, row, tr("it needs a start_time, an end_time and a headway_secs above 0")
        )
    if ending_after(start, end) != end:
        notes.row(
            file, row, tr("its end_time is before its start_time, and was read as past 24:00")
        )
    return range(start, ending_after(start, end), int(seconds))


def expand_frequencies(table: Timetable, frequencies: FeedTable, notes: Notes) -> Timetable:
    """Replace each trip that frequencies.txt repeats by its trains, named trip@HH:MM:SS."""
    starts: dict[int, set[int]] = {}
    spans: dict[int, list[tuple[int, int]]] = defaultdict(list)
    trains = len(table)
    calls = len(table.stop)
    counts = table.counts
    for row, (trip, *span, headway) in frequencies.rows(
        "trip_id", "start_time", "end_time", "headway_secs"
    ):
        number = table.index.get(trip)
        if number is None:
            continue
        times = _band_times(frequencies.file, row, span, headway, notes)
        start = times.start
        end = times.stop
        if not times:
            notes.row(frequencies.file, row, tr("it ends before it starts, and makes no train"))
        elif times[-1] + np.ptp(table.times[table.span(number)]) > MAX_TIME:
            raise row_error(frequencies.file, row, tr("its trains run past 99:59:59"))
        trains += len(times)
        calls += len(times) * int(counts[number])
        limits.check_timetable(
            tr("{file}, row {row}", file=frequencies.file, row=row), trains, calls
        )
        if any(start < other_end and other_start < end for other_start, other_end in spans[number]):
            notes.row(
                frequencies.file,
                row,
                tr("it overlaps another row of trip {trip}; trains that both give run once"),
                trip=trip,
            )
        spans[number].append((start, end))
        starts.setdefault(number, set()).update(times)
    return _repeated(table, starts) if starts else table


def _repeated(table: Timetable, starts: Mapping[int, set[int]]) -> Timetable:
    """Return the timetable with a train for each of these times, in place of their trip."""
    model = np.array([number for number, times in starts.items() for _ in times], np.int64)
    leaves = [time for times in starts.values() for time in sorted(times)]
    copies = table.take(model)
    later_by = np.array(leaves, np.int64) - copies.times[copies.origins]
    shift = np.repeat(later_by, copies.event_counts)
    named = [
        train._replace(id=unused_id(f"{train.id}@{format_time(time)}", table.index), block="")
        for train, time in zip(copies.trains, leaves, strict=True)
    ]
    made = Timetable.of(
        named, copies.counts, copies.stop, np.maximum(0, copies.times + shift), copies.flags
    )
    return table.spliced((table.trains[number].id for number in starts), made)
