"""This writes a train's calls as rows of stop_times.txt."""

from difflib import SequenceMatcher
from functools import cache

from core.formats.gtfs.calls import ON_DEMAND_COLUMNS
from core.formats.gtfs.files import Cells, File
from core.formats.gtfs.runs import Successor, TrainRun
from core.model.values.clock import format_time
from core.model.values.events import arrival_of, departure_of
from core.model.values.timetable import DROP_OFF_SHIFT, PICKUP_BITS

_clock = cache(format_time)


def in_sequence(file: File, rows: list[Cells]) -> list[Cells]:
    """Return a trip's rows in running order, each stop_sequence once."""
    last_first = rows[::-1]  # so that the first of two rows with one number is kept
    sequences = map(float, file.column("stop_sequence", last_first))
    by_sequence = dict(zip(sequences, last_first, strict=True))
    return [by_sequence[sequence] for sequence in sorted(by_sequence)]


def _kept_calls(stops: list[str], source: list[str]) -> dict[int, int]:
    """Map the position of each call that is kept to its position in the source."""
    if stops == source:
        return dict(enumerate(range(len(stops))))
    blocks = SequenceMatcher(None, stops, source, autojunk=False).get_matching_blocks()
    return {call + step: position + step for call, position, size in blocks for step in range(size)}


def _moved_as_a_whole(run: TrainRun, before: TrainRun | None) -> bool:
    if before is None or before.stops != run.stops:
        return False
    return len({now - was for now, was in zip(run.times, before.times, strict=True)}) == 1


def _times(file: File, row: Cells, run: TrainRun, call: int, whole: bool) -> dict[str, object]:
    """Return the cells for a call's times.

    A time that the source left blank is a guess. It stays blank where it can be guessed again, and
    else is marked.
    """
    times: dict[str, object] = {
        "arrival_time": _clock(run.times[arrival_of(call)]),
        "departure_time": _clock(run.times[departure_of(call)]),
    }
    if not row:
        times["stop_id"] = run.stops[call]
        if "timepoint" in file.header:
            times["timepoint"] = 1
        return times
    if file.get(row, "arrival_time") or file.get(row, "departure_time"):
        return times
    return {} if whole else times | {"timepoint": 0}


def _restrictions(file: File, row: Cells, flags: int) -> dict[str, object]:
    """Return the cells for a call's pickup and drop-off, where its row does not state them yet."""
    kinds = {"pickup_type": flags & PICKUP_BITS, "drop_off_type": flags >> DROP_OFF_SHIFT}
    return {
        column: kind
        for column, kind in kinds.items()
        if (file.get(row, column) or "0") != str(kind)
    }


def _rewritten(
    file: File, trip: Successor, run: TrainRun, whole: bool, rows: list[Cells]
) -> list[tuple[Cells, Cells]]:
    """Return each of a trip's new rows, with the one that it came from."""
    stops = list(file.column("stop_id", rows))
    source_calls = _kept_calls(run.stops, stops)
    written = list[tuple[Cells, Cells]]()
    done = min(source_calls.values(), default=0)
    for call, flags in enumerate(run.flags):
        row: Cells = []
        if call in source_calls:
            row = rows[source_calls[call]]
            for skipped in rows[done : source_calls[call]]:
                if any(file.get(skipped, column) for column in ON_DEMAND_COLUMNS):
                    written.append((file.changed(skipped, {"trip_id": trip.id}), skipped))
        values = _times(file, row, run, call, whole) | {"trip_id": trip.id}
        if trip.new_end:
            values["stop_headsign"] = ""
        if flags or stops != run.stops:
            values |= _restrictions(file, row, flags)
        written.append((file.changed(row, values), row))
        done = source_calls.get(call, done - 1) + 1
    if len(source_calls) < len(run.stops):
        return [
            (file.changed(row, {"stop_sequence": sequence}), source)
            for sequence, (row, source) in enumerate(written, 1)
        ]
    return written


def stop_time_rows(
    file: File, trip: Successor, before: TrainRun | None, rows: list[Cells]
) -> list[Cells]:
    """Return a trip's rows for stop_times.txt.

    A call that the trip had before keeps its row, with all its other columns.

    `trip` is told what became of them.
    """
    run = trip.run
    rows = in_sequence(file, rows)
    assert run is not None
    # Most trains only change their times, and a city has hundreds of thousands of their rows.
    only_retimed = (
        not trip.new_end and not any(run.flags) and list(file.column("stop_id", rows)) == run.stops
    )
    retimed = None
    if only_retimed:
        retimed = file.retimed(rows, trip.id, list(map(_clock, run.times)))
    if retimed:
        trip.sequences = {
            float(sequence): sequence for sequence in file.column("stop_sequence", rows)
        }
        return retimed
    written = _rewritten(file, trip, run, _moved_as_a_whole(run, before), rows)
    trip.sequences = {
        float(file.get(source, "stop_sequence")): file.get(row, "stop_sequence")
        for row, source in written
        if source
    }
    return [row for row, _ in written]


def complete_timepoints(file: File) -> None:
    """Mark the rows that have both times as exact, as they were while there was no such column.

    A row that lacks a time stays blank. A 0 would call its times guesses.
    """
    columns = map(file.column, ("timepoint", "arrival_time", "departure_time"))
    file.rows = [
        file.changed(row, {"timepoint": 1}) if arrives and leaves and not stated else row
        for row, stated, arrives, leaves in zip(file.rows, *columns, strict=True)
    ]
