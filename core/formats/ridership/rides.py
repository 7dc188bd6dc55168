"""This reads single riders from fare-gate records, with a row per ride or a row per tap.

A card's number is not kept.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

from core.errors import InputError, row_error
from core.formats.reading import Notes
from core.formats.ridership.headings import gate_in
from core.formats.ridership.listing import passenger_count
from core.formats.ridership.roles import Layout
from core.formats.ridership.times import Bands, row_dates
from core.formats.tables.cells.values import NumberReader
from core.formats.tables.words import is_total
from core.model.values.clock import DAY
from core.model.values.ridership import LONGEST_JOURNEY
from core.progress import Progress
from core.text import tr, trn

_REPORT_EVERY = 5000  # rows


class Ride(NamedTuple):
    """This is one rider's record. A station that it lacks is empty, and a time is None."""

    row: int
    origin: str
    destination: str
    entry: int | None
    exit: int | None
    date: dt.date | None
    day: str = ""
    riders: float = 1.0


class _Tap(NamedTuple):
    moment: int  # seconds, counted over all dates
    entering: bool  # at one moment an exit comes first, as it ends an earlier trip
    ride: Ride


def lists_rides(layout: Layout) -> bool:
    """Tell whether a list's rows are single riders or their taps, and no counts."""
    return not layout.counted or "exit_time" in layout.records.column_numbers


def _rows(
    layout: Layout, notes: Notes, progress: Progress
) -> Iterator[tuple[Ride, dict[str, str]]]:
    """Yield each record as a ride, with its cells by their roles.

    Gate data is never clean, so a bad time is noted, and is no error.
    """
    records = layout.records
    bands = Bands(records, {}, are_named=False)
    dates = row_dates(records)
    counts = ["1"] * len(records.rows)
    if layout.counted:
        counts = records.cells_of(layout.counted[0].column)
    count = cache(partial(passenger_count, NumberReader(counts)))
    for position, (row, cells) in enumerate(records):
        if position % _REPORT_EVERY == 0:
            progress(position / len(records.rows))
        if len(cells) < 2 or any(map(is_total, cells.values())):
            notes.row(records.file, row, tr("it holds no trip, and was left out"))
            continue
        try:
            entry = records.read(bands.time, row, cells, "start")
        except InputError as error:
            notes.add(tr("{cause}; the record was left out", cause=error), "bad record")
            entry = None
        try:
            leaves = bands.time(cells.get("exit_time") or cells.get("end", ""))
        except InputError:
            leaves = None
        try:
            riders = count(counts[position])
        except InputError as error:
            raise row_error(records.file, row, str(error), layout.counted[0].column) from None
        origin = cells.get("origin") or cells.get("station", "")
        day = cells.get("day", "")
        destination = cells.get("destination", "")
        yield Ride(row, origin, destination, entry, leaves, dates[position], day, riders), cells


def _ends_ride(tap: _Tap, entry: _Tap) -> bool:
    return not tap.entering and tap.moment - entry.moment <= LONGEST_JOURNEY


def read_rides(layout: Layout, notes: Notes, progress: Progress) -> list[Ride]:
    """Return a ride for each record.

    A card's entry and its next exit are one ride; with no exit it has no end.
    """
    rows = _rows(layout, notes, progress)
    if "card" not in layout.records.column_numbers:
        return [ride for ride, _ in rows]
    by_card = defaultdict(list)
    for ride, cells in rows:
        gate = gate_in(cells.get("gate", ""))
        if ride.entry is None or not gate or "card" not in cells:
            cause = tr("it lacks a card, a time, or the word for entry or exit, and was left out")
            notes.row(layout.records.file, ride.row, cause)
        else:
            moment = ride.entry + (ride.date.toordinal() * DAY if ride.date else 0)
            by_card[cells["card"]].append(_Tap(moment, gate == "entries", ride))
    rides = []
    unpaired = 0
    for taps in by_card.values():
        taps.sort(key=lambda tap: (tap.moment, tap.entering))
        unpaired += len(taps)
        for tap, following in zip(taps, [*taps[1:], None], strict=True):
            if not tap.entering:
                continue
            ride = tap.ride
            if following and _ends_ride(following, tap):
                leaves = (ride.entry or 0) + following.moment - tap.moment
                ride = ride._replace(destination=following.ride.origin, exit=leaves)
                unpaired -= 2
            rides.append(ride)
    if unpaired:
        notes.add(
            trn(
                "{count:,} tap has no partner on its card",
                "{count:,} taps have no partner on their cards",
                unpaired,
            )
        )
    return rides
