"""Reads gate records with a row per tap. A card's entry and its next exit are a trip; its number is not kept."""

import datetime as dt
from collections import defaultdict
from typing import NamedTuple

from core.errors import InputError
from core.formats.reading import Notes
from core.formats.ridership.columns import gate_in
from core.formats.ridership.listing import NO_BAND, Group, Listed, Listing
from core.formats.ridership.rows import POOLED, dates_of
from core.formats.tables.cells.sheets import Records
from core.formats.tables.cells.values import TimeReader
from core.model.clock import DAY
from core.model.ridership import LONGEST_JOURNEY
from core.progress import Progress
from core.text import tr, trn

_REPORT_EVERY = 5000  # rows


class _Tap(NamedTuple):
    moment: int  # seconds, counted over all dates
    entering: bool  # at one moment an exit comes first, as it ends an earlier trip
    station: str
    date: dt.date | None


def _taps_by_card(records: Records, notes: Notes, progress: Progress) -> list[list[_Tap]]:
    dated = "date" if "date" in records.places else "start"
    clock, dates, taps = TimeReader(records.column("start")), dates_of(records, dated), defaultdict(list)
    for done, (row, cells) in enumerate(records):
        if done % _REPORT_EVERY == 0:
            progress(done / len(records.rows))
        try:
            time = clock(cells.get("start", ""))
        except InputError:
            time = None
        gate, date = gate_in(cells.get("gate", "")), dates.get(cells.get(dated, ""))
        if time is None or not gate or "card" not in cells:
            notes.row(records.file, row, tr("it lacks a card, a time, or the word for entry or exit, and was left out"))
            continue
        moment = time + (date.toordinal() * DAY if date else 0)
        taps[cells["card"]].append(_Tap(moment, gate == "entries", cells.get("station", ""), date))
    return list(taps.values())


def read_taps(records: Records, title: str, listing: Listing, notes: Notes, progress: Progress) -> None:
    """Add a trip for each entry. One with no exit has no destination, and is counted as left out."""
    unpaired = 0
    for taps in _taps_by_card(records, notes, progress):
        taps.sort()
        unpaired += len(taps)
        for tap, following in zip(taps, [*taps[1:], None], strict=True):
            if not tap.entering:
                continue
            start = (tap.moment - (tap.date.toordinal() * DAY if tap.date else 0)) // POOLED * POOLED
            trip = Listed(tap.station, "", NO_BAND, 1.0)
            if following and not following.entering and following.moment - tap.moment <= LONGEST_JOURNEY:
                trip, unpaired = Listed(tap.station, following.station, (start, start + POOLED), 1.0), unpaired - 2
            listing.setdefault(Group(title, "", tap.date), []).append(trip)
    notes.add(tr("{file} lists single entries; they were pooled by the quarter of an hour", file=records.file))
    if unpaired:
        notes.add(
            trn("{count:,} tap has no partner on its card", "{count:,} taps have no partner on their cards", unpaired)
        )
