"""This finds a network's transfer directions, from its source or else from what is near."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from core.model.lookups.index import Index
from core.model.lookups.stated import Bearing, Stated, as_stated, bearings
from core.model.lookups.uses import Use, platform_uses, pointless, uses_on_all_days
from core.model.values.network import Network, Platform, Station, Transfer, metres
from core.model.values.project import Project
from core.model.values.timetable import trip_of

NEAR = 250  # metres within which any two stations count as an interchange
_TELLING_LETTERS = 4  # a shorter name is a part of too many others
_SHORTEST_DEGREE = 111_000  # metres of latitude, rounded down so that no pair is missed
NEAR_BY_NAME = 500  # the same, for stations with like names


def name_key(name: str) -> str:
    """Return a name without case, accents, punctuation or a bracketed remark."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=.)[(（〈\[].*", "", name)).casefold()
    return "".join(letter for letter in plain if letter.isalnum())


def alike(one: str, other: str) -> bool:
    """Tell whether two names may well be those of one interchange."""
    short, long = sorted((name_key(one), name_key(other)), key=len)
    unnumbered = short.rstrip("0123456789")
    is_part = short in long or unnumbered == long.rstrip("0123456789")
    return short == long or (len(unnumbered) >= _TELLING_LETTERS and is_part)


def close_pairs(
    stations: Iterable[Station], reach: float
) -> Iterator[tuple[Station, Station, float]]:
    """Return each pair within `reach` metres, once."""
    located = sorted(
        (each for each in stations if each.lat is not None), key=lambda station: station.lat or 0
    )
    lat = np.array([station.lat for station in located], float)
    lon = np.array([station.lon for station in located], float)
    degrees = reach / _SHORTEST_DEGREE
    for number, end in enumerate(np.searchsorted(lat, lat + degrees, side="right").tolist()):
        east = np.abs(lon[number + 1 : end] - lon[number]) * np.cos(np.radians(lat[number]))
        for other in (np.flatnonzero(east <= degrees) + number + 1).tolist():
            distance = metres(located[number], located[other])
            if distance is not None and distance <= reach:
                yield located[number], located[other], distance


def _stated_walks(
    network: Network, stations: Collection[str], stated: list[Stated]
) -> dict[Stated, tuple[str, str]]:
    """Return the two stations of each stated transfer that is about stations as a whole.

    Rows about other modes' stops, and about single trips, are left out.
    """
    station_of = {stop.id: stop.station for stop in network.stops}
    ends = {
        row: (station_of.get(row.source, row.source), station_of.get(row.target, row.target))
        for row in stated
    }
    return {
        row: (source, target)
        for row, (source, target) in ends.items()
        if source in stations and target in stations and not (row.source_trip or row.target_trip)
    }


def _near_stations(
    network: Network, stations: Collection[str], walks: Mapping[Stated, tuple[str, str]]
) -> Iterator[tuple[str, str, tuple[bool, float]]]:
    """Yield pairs of near stations, both ways round, on which the source is silent.

    Each has a rank: like names first, then by distance.
    """
    spoken = {
        frozenset(ends)
        for row, ends in walks.items()
        if not (row.forbidden and row.source_route + row.target_route)
    }
    # A source that lists walks between stations is taken to list them all, save where it names
    # neither station.
    lists_walks = any(
        source != target and not row.forbidden for row, (source, target) in walks.items()
    )
    named = set().union(*walks.values())
    for one, other, distance in close_pairs(map(network.station, stations), NEAR_BY_NAME):
        similar = alike(one.name, other.name)
        silent = not lists_walks or (similar and not named & {one.id, other.id})
        if silent and (similar or distance <= NEAR) and frozenset((one.id, other.id)) not in spoken:
            yield one.id, other.id, (not similar, distance)
            yield other.id, one.id, (not similar, distance)


def _near_platforms(
    network: Network, at: Mapping[str, list[Platform]], stated: list[Stated]
) -> Iterator[tuple[Platform, Platform]]:
    """Yield the pairs of platforms at different stations, of which each is the other's nearest."""
    # By service, not by line: the two directions of a line may stop at stations of their own.
    services = {
        station: {platform.service for platform in platforms} for station, platforms in at.items()
    }
    candidates = defaultdict(list)
    for here, there, rank in _near_stations(network, at, _stated_walks(network, at, stated)):
        for service in services[there] - services[here]:
            candidates[here, service].append((rank, there))
    nearest = {key: min(ranked)[1] for key, ranked in candidates.items()}
    for (here, service), there in nearest.items():
        for source, target in product(at[here], at[there]):
            if target.service == service and nearest.get((there, source.service)) == here:
                yield source, target


def _by_station(platforms: Iterable[Platform]) -> dict[str, list[Platform]]:
    at = defaultdict(list)
    for platform in platforms:
        at[platform.station].append(platform)
    return at


def _named_trips(project: Project, stated: list[Stated]) -> dict[str, tuple[str, int]]:
    """Return the line and direction of each trip that a stated row names."""
    wanted = {trip for row in stated for trip in (row.source_trip, row.target_trip) if trip}
    trains = (train for day in project.tree.days for train in day.baseline.trains) if wanted else ()
    return {
        trip: (train.line, train.direction)
        for train in trains
        if (trip := trip_of(train.id)) in wanted
    }


def _by_nearness(
    network: Network,
    uses: Mapping[Platform, Use],
    in_view: Mapping[Platform, Use],
    stated: list[Stated],
) -> dict[tuple[Platform, Platform], Transfer]:
    """Return transfers within each station and, as guesses, between stations that are near."""
    near = set(_near_platforms(network, _by_station(in_view), stated))
    if len(uses) > len(in_view):
        near |= {
            pair
            for pair in _near_platforms(network, _by_station(uses), stated)
            if not set(pair) <= in_view.keys()
        }
    found = {pair: Transfer(*pair, guessed=True) for pair in near}
    found |= {
        pair: Transfer(*pair)
        for platforms in _by_station(uses).values()
        for pair in product(platforms, platforms)
    }
    return found | {(platform, platform): Transfer(platform, platform, 0) for platform in uses}


def _by_pathways(
    uses: Mapping[Platform, Use], paths: Mapping[tuple[str, str], int]
) -> dict[tuple[Platform, Platform], Transfer]:
    """Return the transfers that the `paths` between stops allow, with their seconds."""
    rows = [Stated(source, target, walk) for (source, target), walk in paths.items()]
    walked = bearings(uses, rows, {})
    return {pair: Transfer(*pair, found[0].row.walk) for pair, found in walked.items()}


def _of_one_name(network: Network, transfers: Iterable[Transfer]) -> dict[str, str]:
    """Return the interchanges that are made of stations with like names."""

    def joins_namesakes(transfer: Transfer) -> bool:
        source = transfer.source
        target = transfer.target
        if source.line == target.line or source.station == target.station:
            return False
        return alike(network.station(source.station).name, network.station(target.station).name)

    return interchanges(filter(joins_namesakes, transfers))


def _insisted(
    said: Mapping[tuple[Platform, Platform], Iterable[Bearing]],
) -> set[tuple[Platform, Platform]]:
    """Return the pairs of which the source names the very platforms."""
    return {pair for pair, rows in said.items() for row in rows if row.exact}


def find_transfers(
    project: Project,
    stated: Iterable[Stated] = (),
    paths: Mapping[tuple[str, str], int] | None = None,
) -> Project:
    """Return the project with its transfers found afresh, for all its days.

    `paths` gives the times along pathways.
    """
    network = project.network
    stated = list(stated)
    in_view = platform_uses(Index(project))
    uses = uses_on_all_days(project, in_view)
    found = _by_nearness(network, uses, in_view, stated)
    walked = _by_pathways(uses, paths or {})
    found |= {
        pair: transfer for pair, transfer in walked.items() if transfer.source != transfer.target
    }
    said = bearings(uses, stated, _named_trips(project, stated))
    found |= {pair: as_stated(pair, rows, found.get(pair)) for pair, rows in said.items()}

    insisted = _insisted(said)
    interchange_of = _of_one_name(network, found.values())
    usable = [pair for pair in sorted(found) if uses[pair[0]].arrives and uses[pair[1]].departs]

    def is_of_use(source: Platform, target: Platform) -> bool:
        if (source, target) in insisted:
            return True
        return not pointless(uses[source], uses[target], interchange_of)

    transfers = tuple(
        found[one, other]
        for one, other in usable
        if one.line != other.line and is_of_use(one, other)
    )
    told = said.keys() | walked.keys()
    within = tuple(
        found[one, other]
        for one, other in usable
        if one.line == other.line and (one, other) in told
    )
    return project.changed(network=replace(network, transfers=transfers, line_changes=within))


def interchanges(transfers: Iterable[Transfer]) -> dict[str, str]:
    """Return, for each station with a transfer, the lowest station id of its interchange."""
    groups: dict[str, set[str]] = {}
    for transfer in transfers:
        ends = (transfer.source.station, transfer.target.station)
        group = set(ends).union(*(groups.get(end, ()) for end in ends))
        groups |= dict.fromkeys(group, group)
    return {station: min(group) for station, group in groups.items()}
