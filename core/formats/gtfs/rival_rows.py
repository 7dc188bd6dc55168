"""This corrects the source's rows of transfers.txt that would win over a corrected walk.

A correction is written for a pair of stops and routes. By the reference, a row that names a trip is
more specific than that, and one that names both routes at their stations is as specific.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import product, starmap

from core.formats.gtfs.files import Cells, File
from core.formats.gtfs.transfer_rows import (
    KEY_COLUMNS,
    TERM_COLUMNS,
    End,
    Key,
    row_key,
    stated_walk,
    terms_of,
)
from core.formats.gtfs.transfers import IN_SEAT, REBOARD
from core.model.lookups.stated import Bearing, Pair, Stated, bearings
from core.model.lookups.uses import Use
from core.model.values.network import Match, Platform, Special, Transfer
from core.model.values.project import Project
from core.model.values.timetable import trip_of


def _names(file: File, row: Cells) -> Stated:
    """Return the stops, routes and trips that a row is about."""
    source, target, *others = (file.get(row, column) for column in KEY_COLUMNS)
    return Stated(source, target, None, False, *others)  # type: ignore[arg-type]


def _is_two_sided(row: Stated) -> bool:
    return bool((row.source_route or row.source_trip) and (row.target_route or row.target_trip))


def _ends(use: Use, match: Match, route: str, trip: str) -> Iterator[End]:
    routes = [route] if route or trip else sorted(use.routes)
    return product([match.stop] if match.stop else sorted(use.stops), routes, [trip])


def _corrected_terms(project: Project, transfer: Transfer, bearing: Bearing) -> dict[str, str]:
    usual = Special(Match(), Match(), None, transfer.enabled, transfer.timed)
    specials = transfer.specials if transfer.enabled else ()
    special = next(
        (each for each in specials if each[:2] == (bearing.source, bearing.target)), usual
    )
    return dict(zip(TERM_COLUMNS, terms_of(special, stated_walk(project, transfer)), strict=True))


def _is_about_changing(file: File, row: Cells) -> bool:
    return file.get(row, "transfer_type") not in (IN_SEAT, REBOARD)


def _covered(
    file: File, project: Project, uses: Mapping[Platform, Use]
) -> dict[Stated, dict[Pair, Bearing]]:
    """Return, for each row that could be a rival, the pairs of platforms on which it bears."""
    rows = (_names(file, row) for row in file.rows if _is_about_changing(file, row))
    rivals = {row for row in rows if row.source_trip or row.target_trip or _is_two_sided(row)}
    services = {
        trip_of(train.id): train.service
        for day in project.tree.days
        for train in day.baseline.trains
    }
    covered: dict[Stated, dict[Pair, Bearing]] = defaultdict(dict)
    for pair, found in bearings(uses, rivals, services).items():
        for bearing in found:
            covered[bearing.row][pair] = bearing
    return covered


def _keys(pair: Pair, bearing: Bearing, uses: Mapping[Platform, Use]) -> Iterator[Key]:
    """Yield the keys of the rows that spell out what a row says of one pair of platforms."""
    source, target = pair
    row = bearing.row
    sources = _ends(uses[source], bearing.source, row.source_route, row.source_trip)
    targets = _ends(uses[target], bearing.target, row.target_route, row.target_trip)
    return starmap(row_key, product(sources, targets))


def correct_rivals(
    file: File, project: Project, corrected: Sequence[Transfer], uses: Mapping[Platform, Use]
) -> None:
    """Give the project's terms to the rows of transfers.txt that would win over a corrected walk.

    One that also covers other platforms keeps its own terms there.
    """
    covered = _covered(file, project, uses)
    transfers = {(each.source, each.target): each for each in corrected}
    written = []
    for row in file.rows:
        names = _names(file, row)
        pairs = covered.get(names, {}) if _is_about_changing(file, row) else {}
        is_replaced = _is_two_sided(names) and bool(pairs.keys() & transfers.keys())
        # A row with an open side may be about other modes too, and is outranked by those below.
        if not is_replaced:
            written.append(row)
        by_key = {}
        # Where directions share a stop, the correction holds.
        for pair in sorted(pairs, key=transfers.__contains__):
            terms = {}
            if pair in transfers:
                terms = _corrected_terms(project, transfers[pair], pairs[pair])
            elif not is_replaced:
                continue
            for key in _keys(pair, pairs[pair], uses):
                by_key[key] = file.changed(row, dict(zip(KEY_COLUMNS, key, strict=True)) | terms)
        written += by_key.values()
    # Rows that were made may repeat each other's key, or that of a row which was there.
    if written != file.rows:
        file.rows = list({_names(file, row): row for row in written}.values())
