"""This finds how trains use each platform, and which changes between them nobody makes."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field

import numpy as np

from core.arrays import Ints
from core.model.lookups.index import Index
from core.model.values.network import Platform
from core.model.values.project import Project

# Of a platform's trains; rarer ways in and out, such as at night, do not shape its transfers.
_USUAL_SHARE = 0.1


@dataclass
class Use:
    """This tells how trains use a platform."""

    arrives: bool = False
    departs: bool = False
    stops: set[str] = field(default_factory=set)
    routes: set[str] = field(default_factory=set)
    before: set[str] = field(default_factory=set)  # the stations that its trains usually come from
    after: set[str] = field(default_factory=set)


def _tally(platform: Ints, value: Ints) -> Iterator[tuple[int, int, int]]:
    """Yield each platform and value that occur together, and how often.

    Most platforms have one value, so few are sorted.
    """
    one = np.zeros(platform.max(initial=0) + 1, value.dtype)
    one[platform] = value
    other = value != one[platform]
    counts = np.bincount(platform[~other])
    used = np.flatnonzero(counts)
    yield from zip(used.tolist(), one[used].tolist(), counts[used].tolist(), strict=True)
    value_count = int(value.max(initial=0)) + 1
    pairs = platform[other].astype(np.int64) * value_count + value[other]
    pairs, counts = np.unique(pairs, return_counts=True)
    platforms, values = np.divmod(pairs, value_count)
    yield from zip(platforms.tolist(), values.tolist(), counts.tolist(), strict=True)


def platform_uses(index: Index) -> dict[Platform, Use]:
    """Return how the trains of the index's own timetable use each platform."""
    network = index.network
    table = index.table
    arrivals = np.diff(index.arrival_start).tolist()
    departures = np.diff(index.departure_start).tolist()
    uses = [
        Use(arriving > 0, departing > 0)
        for arriving, departing in zip(arrivals, departures, strict=True)
    ]
    for platform, stop, _ in _tally(index.call_platform, table.stop):
        uses[platform].stops.add(network.stops[stop].id)
    routes, route = np.unique([train.route for train in table.trains], return_inverse=True)
    for platform, number, _ in _tally(index.call_platform, route[index.call_train]):
        uses[platform].routes.add(str(routes[number]))
    served = np.flatnonzero(index.arrives | index.departs)
    same_train = index.call_train[served[1:]] == index.call_train[served[:-1]]
    earlier = served[:-1][same_train]
    later = served[1:][same_train]
    for platform, station, count in _tally(index.call_platform[later], index.call_station[earlier]):
        if count >= _USUAL_SHARE * arrivals[platform]:
            uses[platform].before.add(network.stations[station].id)
    for platform, station, count in _tally(index.call_platform[earlier], index.call_station[later]):
        if count >= _USUAL_SHARE * departures[platform]:
            uses[platform].after.add(network.stations[station].id)
    return {index.platform_name(platform): use for platform, use in enumerate(uses)}


def pointless(source: Use, target: Use, interchange_of: Mapping[str, str] | None = None) -> bool:
    """Tell whether a change goes back the way one came, or lies within a shared corridor.

    `interchange_of` gives one name to the stations that each line has of its own at one
    interchange.
    """
    name_of = interchange_of or {}

    def named(stations: Iterable[str]) -> set[str]:
        return {name_of.get(station, station) for station in stations}

    came = named(source.before)
    goes_on = named(source.after)
    comes = named(target.before)
    goes = named(target.after)
    corridor = bool(came & comes) and goes <= goes_on and came <= comes
    return bool(goes) and (goes <= came or corridor)


def uses_on_all_days(project: Project, in_view: Mapping[Platform, Use]) -> dict[Platform, Use]:
    """Return the uses of the day `in_view`, with what the other days use added."""
    uses = deepcopy(dict(in_view)) if project.has_several_days else dict(in_view)
    for day in project.tree.days:
        if day is project.day_in_view:
            continue
        that_day = Index(project.changed(timetable=day.baseline))
        for platform, other in platform_uses(that_day).items():
            use = uses.setdefault(platform, other)
            use.before = use.before or other.before
            use.after = use.after or other.after
            use.stops = use.stops | other.stops
            use.routes = use.routes | other.routes
            use.arrives = use.arrives or other.arrives
            use.departs = use.departs or other.departs
    return uses
