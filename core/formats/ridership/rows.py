"""This reads the rows of a list of ridership by its layout. Each row is used or reported."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import repeat
from typing import NamedTuple

from core.errors import InputError, row_error
from core.formats.reading import Notes
from core.formats.ridership.evidence import is_number
from core.formats.ridership.headings import WORD, gate_in
from core.formats.ridership.listing import (
    ANYWHERE,
    NO_BAND,
    Group,
    Listed,
    Listing,
    passenger_count,
)
from core.formats.ridership.rides import lists_rides, read_rides
from core.formats.ridership.roles import Counted, Layout
from core.formats.ridership.times import Bands, pooled_band, row_dates
from core.formats.tables.cells.bands import Band
from core.formats.tables.cells.values import NumberReader, is_blank
from core.formats.tables.draft import folded
from core.formats.tables.words import day_in, is_total
from core.progress import Progress, nth_part
from core.text import tr

_REPORT_EVERY = 5000  # rows


def _group(listing: Listing, sheet: str, day: str, date: dt.date | None) -> Group:
    """Return the group of a sheet, a day and a date.

    A day keeps the spelling that it had first, so that WEEKDAY and Weekday are one.
    """
    spellings = {other.day for other in listing}
    same_day = (known for known in spellings if _letters(known) == _letters(day))
    return Group(sheet, next(same_day, day), date)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, folded(text)))


class _Section(NamedTuple):
    """This is what the titles above a row name. What they do not name is empty."""

    day: str
    gate: str


def _sections(layout: Layout, notes: Notes) -> tuple[list[_Section | None], bool]:
    """Return, per row, the day and the gate that the titles above it name.

    A row of one cell is such a title, and a row that holds no trips has None. The second value says
    whether some title names a gate.
    """
    records = layout.records
    day = next(filter(None, map(day_in, layout.titles)), "")
    gate = next(filter(None, (gate_in(title, WORD) for title in layout.titles)), "")
    labels = [*records.column_numbers.values(), *layout.added_up]
    totals: set[int] = set()
    for label in labels:
        column = records.cells_of(label)
        words = set(filter(is_total, set(column)))
        if words:
            totals.update(position for position, cell in enumerate(column) if cell in words)
    sections: list[_Section | None] = []
    section = _Section(day, gate)
    total_words = set(filter(is_total, set(records.cells_of(0))))
    for position, (row, cells) in enumerate(records.rows):
        if position in totals or cells[0] in total_words:
            notes.row(records.file, row, tr("it is a total, and was left out"))
            sections.append(None)
        elif cells.count("") == len(cells) - 1 and not is_number(cells[-1]):
            named = _Section(day_in(cells[-1]), gate_in(cells[-1], WORD))
            section = _Section(named.day or section.day, named.gate or section.gate)
            if not any(named):
                notes.row(records.file, row, tr("it holds no trip, and was left out"))
            sections.append(None)
        else:
            sections.append(section)
    return sections, any(each and each.gate for each in set(sections))


class _Counts:
    """This reads the rows of a list that counts riders."""

    def __init__(
        self, layout: Layout, periods: Mapping[str, Band], listing: Listing, notes: Notes
    ) -> None:
        self._layout = layout
        records = layout.records
        self._records = records
        self._listing = listing
        self._notes = notes
        self._sections, names_gate = _sections(layout, notes)
        kept = [row for row, section in zip(records.rows, self._sections, strict=True) if section]
        self._bands = Bands(replace(records, rows=kept), periods)
        self._column = cache(partial(records.column, filled_down=True))
        self._ends = cache(self._find_ends)
        self._times = list(zip(self._column("start"), self._column("end"), strict=True))
        self._days = list(zip(self._column("day"), row_dates(records), strict=False))
        numbers = NumberReader(
            cell for each in layout.counted for cell in records.cells_of(each.column)
        )
        self._count = cache(partial(passenger_count, numbers))
        is_pairs = records.column_numbers.keys() & {"origin", "destination"}
        has_gates = "gate" in records.column_numbers or any(each.gate for each in layout.counted)
        if not (is_pairs or names_gate or has_gates):
            notes.add(
                tr(
                    "{file} has one count for each station. It was taken for the riders who enter",
                    file=records.file,
                )
            )

    def _find_ends(self, station: str, gate: str) -> list[tuple[str, str]]:
        """Return, per row, the origin and the destination.

        One of them is `ANYWHERE` in the counts of a station.

        The `station` and the `gate` are those that a column's heading names, if it names them.
        """
        records = self._records

        def stations(role: str) -> Iterable[str]:
            if role in records.column_numbers:
                return self._column(role)
            return repeat(station, len(records.rows))

        if records.column_numbers.keys() & {"origin", "destination"}:
            return list(zip(stations("origin"), stations("destination"), strict=True))
        gates = repeat(gate) if gate else self._gates()
        return [
            (name, ANYWHERE) if row_gate == "entries" else (ANYWHERE, name)
            for name, row_gate in zip(stations("station"), gates, strict=False)
        ]

    def _gates(self) -> list[str]:
        """Return, per row, whether it counts "entries" or "exits"."""
        records = self._records
        if "gate" not in records.column_numbers:
            return [(section and section.gate) or "entries" for section in self._sections]
        gates = list(map(cache(gate_in), self._column("gate")))
        for (row, _), gate, section in zip(records.rows, gates, self._sections, strict=True):
            if section and not gate:
                cause = tr("nothing says whether it counts entries or exits")
                raise row_error(records.file, row, cause, records.column_numbers["gate"])
        return gates

    def read(self, counted: Counted, progress: Progress) -> None:
        """Add the riders that one column counts."""
        records = self._records
        ends = self._ends(counted.station, counted.gate)
        bands: dict[tuple[str, str], Band] = {}
        groups: dict[tuple[object, ...], list[Listed]] = {}
        for position, cell in enumerate(records.cells_of(counted.column)):
            if position % _REPORT_EVERY == 0:
                progress(position / len(records.rows))
            section = self._sections[position]
            if section is None:
                continue
            try:
                passengers = self._count(cell)
            except InputError as error:
                raise row_error(
                    records.file, records.rows[position][0], str(error), counted.column
                ) from None
            if not passengers:
                if len(self._layout.counted) == 1 and is_blank(cell):
                    cause = tr("it gives no passengers, and was left out")
                    self._notes.row(records.file, records.rows[position][0], cause)
                continue
            time = self._times[position]
            if time not in bands:
                bands[time] = counted.band or self._bands.of(records.rows[position][0], *time)
            day, date = self._days[position]
            key = counted.day or day or section.day, date
            if key not in groups:
                group = _group(self._listing, self._layout.titles[-1], *key)
                groups[key] = self._listing.setdefault(group, [])
            groups[key].append(Listed._make((*ends[position], bands[time], passengers)))

    @property
    def is_pooled(self) -> bool:
        return self._bands.is_pooled and "start" in self._records.column_numbers


def _read_rides(layout: Layout, listing: Listing, notes: Notes, progress: Progress) -> None:
    """List a table of single rides.

    A record with no time has no known origin, so that it is counted as left out.
    """
    day = next(filter(None, map(day_in, layout.titles)), "")
    records = layout.records
    are_taps = records.column_numbers.keys().isdisjoint(("destination", "card"))
    row_numbers = [row for row, _ in records.rows]
    gates = dict(zip(row_numbers, map(gate_in, records.column("gate")), strict=True))
    group = cache(partial(_group, listing, layout.titles[-1]))
    for ride in read_rides(layout, notes, progress):
        ends = ride.origin, ride.destination
        if are_taps:  # with no cards to pair them by, they are counts at the stations
            by_gate = {"entries": (ride.origin, ANYWHERE), "exits": (ANYWHERE, ride.origin)}
            ends = by_gate.get(gates[ride.row], ("", ANYWHERE))
        trip = Listed(*ends, pooled_band(ride.entry or 0), ride.riders)
        if ride.entry is None:
            trip = trip._replace(origin="", band=NO_BAND)
        listing.setdefault(group(ride.day or day, ride.date), []).append(trip)


def read_rows(
    layout: Layout, periods: Mapping[str, Band], listing: Listing, notes: Notes, progress: Progress
) -> None:
    """Add a list's riders to the `listing`."""
    if lists_rides(layout):
        _read_rides(layout, listing, notes, progress)
    else:
        counts = _Counts(layout, periods, listing, notes)
        for number, counted in enumerate(layout.counted):
            counts.read(counted, nth_part(progress, number, len(layout.counted)))
        if not counts.is_pooled:
            return
    notes.add(
        tr(
            "{file} lists single entries; they were pooled by the quarter of an hour",
            file=layout.records.file,
        )
    )
