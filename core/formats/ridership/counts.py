"""Reads the tables in which a row holds several counts: bands across, and a station's entries and exits."""

from functools import cache, partial

from core.errors import InputError, Question, row_error
from core.formats.reading import Notes
from core.formats.ridership.columns import Layout, gate_in
from core.formats.ridership.listing import ANYWHERE, Group, Listed, Listing, TripChoices, passenger_count
from core.formats.ridership.rows import Bands, dates_of
from core.formats.tables.cells.values import NumberReader
from core.formats.tables.words import day_in, is_total
from core.text import tr


def _counted_columns(layout: Layout) -> dict[int, str]:
    """Each with "entries" or "exits" where its heading says which."""
    places = layout.records.places
    if layout.across:
        return {place: gate_in(layout.header[place]) for place in layout.across}
    found: dict[int, str] = {places[gate]: gate for gate in ("entries", "exits") if gate in places}
    if not found and "passengers" not in places:
        cause = tr("{file}: it cannot be told which column counts the passengers. Say so, or head it “passengers”")
        raise Question(cause.format(file=layout.records.file))
    return found or {places["passengers"]: ""}


def _ends(cells: dict[str, str], gate: str, layout: Layout, row: int) -> tuple[str, str]:
    if "origin" in layout.records.places and "destination" in layout.records.places:
        return cells.get("origin", ""), cells.get("destination", "")
    station = cells.get("station", "")
    gate = gate or gate_in(cells.get("gate", ""))
    if not gate:
        cause = tr("nothing says whether it counts entries or exits")
        raise row_error(layout.records.file, row, cause, layout.records.places.get("gate"))
    return (station, ANYWHERE) if gate == "entries" else (ANYWHERE, station)


def read_counts(layout: Layout, title: str, choices: TripChoices, listing: Listing, notes: Notes) -> None:
    """Add the counts to the `listing`."""
    records, counted = layout.records, _counted_columns(layout)
    numbers = NumberReader(cells[place] for _, cells in records.rows for place in counted if place < len(cells))
    count, bands = cache(partial(passenger_count, numbers)), Bands(records, choices.periods, single_riders=False)
    dated = "date" if "date" in records.places else "start"
    dates = dates_of(records, dated)
    for (row, cells), (_, whole) in zip(records, records.rows, strict=True):
        if any(map(is_total, cells.values())):
            notes.row(records.file, row, tr("it is a total, and was left out"))
            continue
        listed = listing.setdefault(Group(title, cells.get("day", day_in(title)), dates.get(cells.get(dated, ""))), [])
        for place, gate in counted.items():
            try:
                passengers = count(whole[place] if place < len(whole) else "")
            except InputError as error:
                raise row_error(records.file, row, str(error), place) from None
            if passengers:
                band = layout.across.get(place) or bands.of(row, cells)
                listed.append(Listed(*_ends(cells, gate, layout, row), band, passengers))
