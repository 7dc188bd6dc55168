"""Finds the transfer directions of a network: from what its source states, else from what is near."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.model.index import Index
from core.model.network import Network, Platform, Station, Transfer, metres
from core.model.project import Project

NEAR = 250  # metres within which any two stations count as an interchange
NEAR_BY_NAME = 500  # the same, for stations with like names
_USUAL_SHARE = 0.1  # of a platform's trains; rarer ways in and out, such as night routes, do not shape its transfers


class Stated(NamedTuple):
    """A source's word on changing between two stops or stations."""

    source: str
    target: str
    walk: int | None = None
    forbidden: bool = False
    source_route: str = ""
    target_route: str = ""


@dataclass
class Use:
    """How trains use a platform."""

    arrives: bool = False
    departs: bool = False
    stops: set[str] = field(default_factory=set)
    routes: set[str] = field(default_factory=set)
    before: set[str] = field(default_factory=set)  # the stations that its trains usually come from
    after: set[str] = field(default_factory=set)


def _tally(platform: Ints, value: Ints) -> Iterator[tuple[int, int, int]]:
    """Each platform and value that occur together, and how often. Most platforms have one value, so few are sorted."""
    one = np.zeros(platform.max(initial=0) + 1, value.dtype)
    one[platform] = value
    other = value != one[platform]
    counts = np.bincount(platform[~other])
    used = np.flatnonzero(counts)
    yield from zip(used.tolist(), one[used].tolist(), counts[used].tolist(), strict=True)
    keys, counts = np.unique(platform[other].astype(np.int64) << 32 | value[other], return_counts=True)
    yield from zip((keys >> 32).tolist(), (keys & 0xFFFFFFFF).tolist(), counts.tolist(), strict=True)


def platform_uses(index: Index) -> dict[Platform, Use]:
    network, table = index.network, index.table
    arrivals, departures = np.diff(index.arrival_start).tolist(), np.diff(index.departure_start).tolist()
    uses = [Use(a > 0, d > 0) for a, d in zip(arrivals, departures, strict=True)]
    for platform, stop, _ in _tally(index.call_platform, table.stop):
        uses[platform].stops.add(network.stops[stop].id)
    routes, route = np.unique([train.route for train in table.trains], return_inverse=True)
    for platform, number, _ in _tally(index.call_platform, route[index.call_train]):
        uses[platform].routes.add(str(routes[number]))
    served = np.flatnonzero(index.arrives | index.departs)
    linked = index.call_train[served[1:]] == index.call_train[served[:-1]]
    earlier, later = served[:-1][linked], served[1:][linked]
    for platform, station, count in _tally(index.call_platform[later], index.call_station[earlier]):
        if count >= _USUAL_SHARE * arrivals[platform]:
            uses[platform].before.add(network.stations[station].id)
    for platform, station, count in _tally(index.call_platform[earlier], index.call_station[later]):
        if count >= _USUAL_SHARE * departures[platform]:
            uses[platform].after.add(network.stations[station].id)
    return {index.platform_name(platform): use for platform, use in enumerate(uses)}


def pointless(source: Use, target: Use) -> bool:
    """Going back the way one came, or changing in the middle of a shared corridor."""
    back = target.after <= source.before
    corridor = bool(source.before & target.before) and target.after <= source.after and source.before <= target.before
    return bool(target.after) and (back or corridor)


def name_key(name: str) -> str:
    """A name without case, accents, punctuation or a bracketed remark."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=.)[(（〈\[].*", "", name)).casefold()
    return "".join(letter for letter in plain if letter.isalnum())


def alike(one: str, other: str) -> bool:
    short, long = sorted((name_key(one), name_key(other)), key=len)
    unnumbered = short.rstrip("0123456789")
    return short == long or (len(unnumbered) >= 4 and (short in long or unnumbered == long.rstrip("0123456789")))


def close_pairs(stations: Iterable[Station], reach: float) -> Iterator[tuple[Station, Station, float]]:
    """Each pair within `reach` metres, once."""
    placed = sorted((s for s in stations if s.lat is not None), key=lambda station: station.lat or 0)
    lat = np.array([station.lat for station in placed], float)
    lon = np.array([station.lon for station in placed], float)
    degrees = reach / 111_000
    for number, end in enumerate(np.searchsorted(lat, lat + degrees, side="right").tolist()):
        east = np.abs(lon[number + 1 : end] - lon[number]) * np.cos(np.radians(lat[number]))
        for other in (np.flatnonzero(east <= degrees) + number + 1).tolist():
            distance = metres(placed[number], placed[other])
            if distance is not None and distance <= reach:
                yield placed[number], placed[other], distance


def _near_platforms(
    network: Network, at: Mapping[str, list[Platform]], stated: list[Stated]
) -> Iterator[tuple[Platform, Platform]]:
    station_of = {stop.id: stop.station for stop in network.stops}
    links = [(station_of.get(row.source, row.source), station_of.get(row.target, row.target)) for row in stated]
    spoken = {frozenset(link) for link in links}
    # A source that lists walks between stations is taken to list them all, save where it names neither station.
    lists_walks = any(source != target for source, target in links)
    named = {station for link in links for station in link}
    # By service, not by line: the two directions of a line may stop at stations of their own.
    services = {station: {platform[:2] for platform in platforms} for station, platforms in at.items()}
    nearest: dict[tuple[str, tuple[str, int]], tuple[tuple[bool, float], str]] = {}
    for one, other, distance in close_pairs((network.station(station) for station in at), NEAR_BY_NAME):
        similar = alike(one.name, other.name)
        silent = not lists_walks or (similar and not named & {one.id, other.id})
        if silent and (similar or distance <= NEAR) and frozenset((one.id, other.id)) not in spoken:
            for here, there in ((one.id, other.id), (other.id, one.id)):
                for service in services[there] - services[here]:
                    found = ((not similar, distance), there)
                    nearest[here, service] = min(nearest.get((here, service), found), found)
    for (here, service), (_, there) in nearest.items():
        for source, target in product(at[here], at[there]):
            if target[:2] == service and nearest.get((there, source[:2]), (None, ""))[1] == here:
                yield source, target


def _stated_pairs(
    uses: Mapping[Platform, Use], at: Mapping[str, list[Platform]], stated: list[Stated]
) -> dict[tuple[Platform, Platform], tuple[Stated, bool]]:
    """Per pair of platforms, the most specific row, and whether it names those very platforms."""
    by_stop = defaultdict(list)
    for platform, use in uses.items():
        for stop in use.stops:
            by_stop[stop].append(platform)

    def named(place: str, route: str) -> list[Platform]:
        return [p for p in by_stop.get(place) or at.get(place, []) if not route or route in uses[p].routes]

    def rank(row: Stated) -> tuple[int, int, bool, int]:
        routes = bool(row.source_route) + bool(row.target_route)
        return routes, (row.source in by_stop) + (row.target in by_stop), row.forbidden, row.walk or 0

    pairs = {}
    for row in sorted(stated, key=rank):
        sources, targets = named(row.source, row.source_route), named(row.target, row.target_route)
        for pair in product(sources, targets):
            pairs[pair] = (row, len(sources) == len(targets) == 1)
    return pairs


def find_transfers(
    project: Project, stated: Iterable[Stated] = (), paths: Mapping[tuple[str, str], int | None] | None = None
) -> Project:
    """The project with its transfers found afresh. `paths` gives the stops joined by pathways, and their times."""
    uses, stated, paths = platform_uses(Index(project)), list(stated), paths or {}
    at = defaultdict(list)
    for platform in uses:
        at[platform.station].append(platform)

    found = {pair: Transfer(*pair, guessed=True) for pair in _near_platforms(project.network, at, stated)}
    found |= {pair: Transfer(*pair) for platforms in at.values() for pair in product(platforms, platforms)}
    walked = [Stated(source, target, walk) for (source, target), walk in paths.items()]
    found |= {pair: Transfer(*pair, row.walk) for pair, (row, _) in _stated_pairs(uses, at, walked).items()}
    insisted = set()
    for pair, (row, exact) in _stated_pairs(uses, at, stated).items():
        walk = found[pair].walk if row.walk is None and pair in found else row.walk
        found[pair] = Transfer(*pair, walk, enabled=not row.forbidden)
        if exact:
            insisted.add(pair)
    transfers = tuple(
        found[source, target]
        for source, target in sorted(found)
        if source.line != target.line
        and uses[source].arrives
        and uses[target].departs
        and ((source, target) in insisted or not pointless(uses[source], uses[target]))
    )
    return replace(project, network=replace(project.network, transfers=transfers))


def interchanges(transfers: Iterable[Transfer]) -> dict[str, str]:
    """Each station with a transfer, mapped to the lowest station id of the interchange that it is part of."""
    groups: dict[str, set[str]] = {}
    for transfer in transfers:
        ends = (transfer.source.station, transfer.target.station)
        group = set(ends).union(*(groups.get(end, ()) for end in ends))
        groups |= dict.fromkeys(group, group)
    return {station: min(group) for station, group in groups.items()}
