"""This sorts what a source states of changing trains by the platforms that it bears on."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from core.model.lookups.uses import Use
from core.model.values.network import Match, Platform, Special, Transfer

Pair = tuple[Platform, Platform]


class Stated(NamedTuple):
    """This is a source's word on changing between two stops or stations."""

    source: str
    target: str
    walk: int | None = None
    forbidden: bool = False
    source_route: str = ""
    target_route: str = ""
    source_trip: str = ""
    target_trip: str = ""
    timed: bool = False


class Bearing(NamedTuple):
    """This ties one row that a source states to one pair of platforms that it bears on."""

    row: Stated
    source: Match  # empty where it holds for all of the platform's trains
    target: Match
    exact: bool  # it names these platforms and no others


def bearings(
    uses: Mapping[Platform, Use], rows: Iterable[Stated], trips: Mapping[str, tuple[str, int]]
) -> dict[Pair, list[Bearing]]:
    """Return the rows for each pair of platforms, the most specific first.

    The order is the GTFS reference's: trips, routes, stops and then stations.

    `trips` gives the line and direction of those that rows name.
    """
    by_stop = defaultdict(list)
    by_station = defaultdict(list)
    for platform, use in uses.items():
        by_station[platform.station].append(platform)
        for stop in use.stops:
            by_stop[stop].append(platform)

    def named(stop_id: str, route: str, trip: str) -> list[tuple[Platform, Match]]:
        # A stop that gave its id to a station of several stops means the stop.
        matches = []
        for platform in by_stop.get(stop_id) or by_station.get(stop_id, []):
            use = uses[platform]
            if route and route not in use.routes:
                continue
            if trip and trips.get(trip) != platform.service:
                continue
            some_route = route if len(use.routes) > 1 else ""
            some_stop = stop_id if stop_id in by_stop and len(use.stops) > 1 else ""
            matches.append((platform, Match(trip, some_route, some_stop)))
        return matches

    def rank(row: Stated) -> tuple[int, int, int, bool, int]:
        sides = ((row.source_trip, row.source_route), (row.target_trip, row.target_route))
        named_trips = sum(bool(trip) for trip, _ in sides)
        routes = sum(bool(route) and not trip for trip, route in sides)
        stops = (row.source in by_stop) + (row.target in by_stop)
        return named_trips, routes, stops, row.forbidden, row.walk or 0

    found = defaultdict(list)
    for row in sorted(rows, key=rank, reverse=True):
        sources = named(row.source, row.source_route, row.source_trip)
        targets = named(row.target, row.target_route, row.target_trip)
        exact = len(sources) == len(targets) == 1
        for (source, one), (target, other) in product(sources, targets):
            found[source, target].append(Bearing(row, one, other, exact))
    return found


def as_stated(pair: Pair, rows: list[Bearing], otherwise: Transfer | None) -> Transfer:
    """Return the terms that a source states for a change.

    The first row that holds for all trains sets the terms, and those before it are special.

    `otherwise` holds for trains that no row is about; without it they cannot change here.
    """
    specials = []
    usual = otherwise.walk if otherwise else None
    transfer = otherwise or Transfer(*pair, enabled=False)
    for row, source, target, _ in rows:
        if not any(source + target):
            transfer = Transfer(
                *pair,
                usual if row.walk is None else row.walk,
                enabled=not row.forbidden,
                timed=row.timed,
            )
            break
        specials.append(Special(source, target, row.walk, not row.forbidden, row.timed))
    if transfer.enabled:
        return replace(transfer, specials=tuple(specials))
    if any(special.enabled for special in specials):
        no_others = Special(Match(), Match(), enabled=False)
        return replace(transfer, enabled=True, specials=(*specials, no_others))
    return replace(transfer, specials=())
