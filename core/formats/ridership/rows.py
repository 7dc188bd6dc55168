"""Reads a list of trips: a row per pair of stations and band, or a fare-gate record per rider."""

import datetime as dt
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, partial
from itertools import pairwise

from core.errors import InputError, Question, row_error
from core.formats.reading import Notes
from core.formats.ridership.columns import is_number
from core.formats.ridership.listing import (
    NO_BAND,
    Band,
    Group,
    Listed,
    Listing,
    band_in,
    closed_band,
    hour_or_time,
    named_bands,
    passenger_count,
)
from core.formats.tables.cells.sheets import Records
from core.formats.tables.cells.values import NumberReader, TimeReader, is_blank, possible_dates
from core.formats.tables.words import day_in, is_total
from core.model.clock import MAX_TIME
from core.progress import Progress
from core.text import tr

# Single riders are pooled over this many seconds. Their very entries would have the search fit trains to one day's
# luck.
POOLED = 900
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_SHORTEST_BAND = 300
_REPORT_EVERY = 5000  # rows


class Bands:
    """Each row's band. Where only starts are given, a band is as long as the least step between them."""

    def __init__(self, records: Records, periods: Mapping[str, Band], single_riders: bool) -> None:
        self._records, starts = records, set(records.column("start")) - {""}
        self.single_riders = single_riders
        self._clock = TimeReader([*starts, *records.column("end")])
        self._spans = {cell: band for cell in starts if not any(possible_dates([cell])) and (band := band_in(cell))}
        names = [cell for cell in starts if not re.search(r"\d", cell) and not is_total(cell)]
        if not single_riders and len(names) > len(starts) / 2:
            self._spans |= named_bands(records.file, sorted(names, key=records.column("start").index), periods)
        times = set()
        for cell in starts - self._spans.keys():
            with suppress(InputError):
                times.add(self._time(cell))
        whole_hours = not any(time % 3600 for time in times)
        self._length = 3600 if whole_hours else min((b - a for a, b in pairwise(sorted(times))), default=POOLED)
        self._length = min(self._length, 3600)
        self.pooled = self.single_riders or ("end" not in records.places and self._length < _SHORTEST_BAND)

    def _time(self, cell: str) -> int:
        if re.fullmatch(r"\d{1,2}\s*[^\d\s.:apAP]*", cell):
            return hour_or_time(cell)
        time = self._clock(cell)
        if time is None:
            raise InputError(tr("a time is missing"))
        return time

    def of(self, row: int, cells: dict[str, str]) -> Band:
        """A fault names its cell."""
        records = self._records
        if "start" not in records.places:
            return NO_BAND
        band = self._spans.get(cells.get("start", ""))
        if band:
            return band
        start = records.read(self._time, row, cells, "start")
        if self.pooled:
            return start // POOLED * POOLED, (start // POOLED + 1) * POOLED
        if "end" in records.places:
            return records.read(lambda cell: closed_band(start, self._time(cell)), row, cells, "end")
        return start, min(start + self._length, MAX_TIME + 1)


def _fits_weekdays(dates: Mapping[str, dt.date], stated: set[tuple[str, str]]) -> bool:
    return all(_WEEKDAYS[dates[cell].weekday()] == day[:3].lower() for cell, day in stated if cell in dates)


def dates_of(records: Records, column: str) -> dict[str, dt.date]:
    """The date in each of a column's cells. A column with the day of the week tells the day from the month."""
    cells = {cell for cell in set(records.column(column)) if cell and not is_total(cell)}
    readings = possible_dates(cells)
    if column == "date" and (unread := sorted(cells - readings[0].keys() if readings else cells)):
        row = records.rows[records.column(column).index(unread[0])][0]
        raise row_error(records.file, row, tr("“{text}” is not a date", text=unread[0]), records.places[column])
    if len(readings) > 1 and "day" in records.places:
        stated = set(zip(records.column(column), records.column("day"), strict=True))
        readings = [own for own in readings if _fits_weekdays(own, stated)] or readings
    if len(readings) > 1 and len(set(readings[0].values())) > 1:
        cause = tr("{file}: in dates such as “{text}” the day cannot be told from the month. Write them as YYYY-MM-DD")
        raise Question(cause.format(file=records.file, text=min(readings[0])))
    return readings[0] if readings else {}


def _why_no_trip(cells: Mapping[str, str], single_riders: bool) -> str:
    if any(is_total(cells.get(name, "")) for name in ("origin", "destination", "start", "date")):
        return tr("it is a total, and was left out")
    if len(cells) == 1 and not is_number(next(iter(cells.values()))):
        return tr("it holds no trip, and was left out")
    if not single_riders and is_blank(cells.get("passengers", "")):
        return tr("it gives no passengers, and was left out")
    return ""


def read_rows(
    records: Records, title: str, periods: Mapping[str, Band], listing: Listing, notes: Notes, progress: Progress
) -> None:
    """Add the rows to the `listing`. Gate data is never clean, so a bad record is noted, and counted as left out."""
    single_riders = "passengers" not in records.places or "exit_time" in records.places
    bands, numbers = Bands(records, periods, single_riders), NumberReader(records.column("passengers"))
    count, dated = cache(partial(passenger_count, numbers)), "date" if "date" in records.places else "start"
    dates, day, known = dates_of(records, dated), day_in(title), dict[tuple[str | None, ...], Band]()
    for done, (row, cells) in enumerate(records):
        if done % _REPORT_EVERY == 0:
            progress(done / len(records.rows))
        origin, destination = cells.get("origin", ""), cells.get("destination", "")
        cause = _why_no_trip(cells, bands.single_riders)
        if cause:
            notes.row(records.file, row, cause)
            continue
        passengers = records.read(count, row, cells, "passengers") if "passengers" in records.places else 1.0
        key = (cells.get("start"), cells.get("end"))
        if key not in known:
            try:
                known[key] = bands.of(row, cells)
            except InputError as error:
                if not bands.single_riders:
                    raise
                notes.add(tr("{cause}; the record was left out", cause=error), "bad record")
                origin = ""
        group = Group(title, cells.get("day", day), dates.get(cells.get(dated, "")))
        listing.setdefault(group, []).append(Listed(origin, destination, known.get(key, NO_BAND), passengers))
    if bands.pooled and "start" in records.places:
        notes.add(tr("{file} lists single entries; they were pooled by the quarter of an hour", file=records.file))
