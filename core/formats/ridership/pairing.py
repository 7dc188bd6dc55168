"""This finds the stations that a table of trips means by its names and codes."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from core.errors import InputError, row_error
from core.formats.tables.cells.sheets import read_sheets
from core.formats.tables.draft import folded
from core.model.lookups.interchanges import interchanges
from core.model.lookups.names import Names, bare_name
from core.model.values.network import Network

_NEARLY = 0.85  # of their letters in common, for a name to be taken without asking
_CLEAR_LEAD = 0.08  # over the next most like it
_SUGGESTED = 0.55


class Paired(NamedTuple):
    """This tells which stations one name of a table was taken for, and how sure that is."""

    stations: tuple[str, ...]  # none if it was left out
    sure: bool = True  # False where it was taken for a station that is spelt nearly like it
    suggestion: str = ""  # for one that was left out, the id of the likeliest station


def station_test(network: Network, chosen: Mapping[str, str]) -> Callable[[str], bool]:
    """Return a quick test of whether a cell names a station, by name, id or the user's pairing."""
    names = Names(network)
    stops = {folded(stop.id) for stop in network.stops}
    bare = {bare_name(station.name) for station in network.stations} - {""}

    def is_station(cell: str) -> bool:
        if chosen.get(cell) or names.known_stations(cell):
            return True
        return folded(cell) in stops or bare_name(cell) in bare

    return is_station


def pair_names(
    network: Network, names: Iterable[str], chosen: Mapping[str, str]
) -> dict[str, Paired]:
    """Return the stations that each name stands for.

    `chosen` is the user's own pairing of names with station ids; an empty id leaves a name out.
    """
    exact = Names(network)
    by_stop = {folded(stop.id): stop.station for stop in network.stops}
    bare = defaultdict(list)
    for station in network.stations:
        bare[bare_name(station.name)].append(station.id)

    def surely(name: str) -> Paired | None:
        if chosen.get(name) == "" or not name:
            return Paired(())
        if chosen.get(name) in network.station_index:
            return Paired(_with_interchange(network, chosen[name], exact))
        stations = exact.known_stations(name)
        if stations:
            return Paired(tuple(stations))
        if folded(name) in by_stop:
            return Paired((by_stop[folded(name)],))
        alike = bare.get(bare_name(name), [])
        their_names = {network.station(own).name for own in alike}
        return Paired(tuple(alike)) if len(their_names) == 1 else None

    tried = {name: surely(name) for name in names}
    found = {name: paired for name, paired in tried.items() if paired is not None}
    left = [name for name in tried if name not in found]
    taken = {station for paired in found.values() for station in paired.stations}
    free = {key: stations for key, stations in bare.items() if not taken & set(stations)}
    for name in left:
        found[name] = _by_part(name, network, free) or _nearest(bare_name(name), free)
    return found


@lru_cache(maxsize=4096)
def _parts(name: str) -> set[str]:
    return {
        bare_name(piece)
        for piece in re.split(r"\s[-–]\s|[/,()（）]", name)
        if len(piece.strip()) > 3
    }


def _by_part(name: str, network: Network, free: Mapping[str, list[str]]) -> Paired | None:
    """Pair a name with the one station that shares a part of it.

    A station may have two names, of which one side gives only one, and perhaps spelt otherwise.
    """
    wanted = _parts(name)
    found = []
    for key, stations in free.items():
        own = _parts(network.station(stations[0]).name)
        is_part_of_name = len(wanted) > 1 and get_close_matches(key, wanted, 1, _NEARLY)
        has_name_as_part = len(own) > 1 and bare_name(name) in own
        if is_part_of_name or has_name_as_part:
            found.append(stations)
    return Paired(tuple(found[0]), sure=False) if len(found) == 1 else None


def _with_interchange(network: Network, station: str, names: Names) -> tuple[str, ...]:
    """Return a station with its namesakes at its interchange, which may have one for each line."""
    group = interchanges(network.transfers)
    namesakes = names.known_stations(network.station(station).name)
    interchange = group.get(station, station)
    there = tuple(other for other in namesakes if group.get(other, other) == interchange)
    return there or (station,)


def _nearest(name: str, free: Mapping[str, list[str]]) -> Paired:
    likeness = {
        key: SequenceMatcher(None, name, key).ratio()
        for key in get_close_matches(name, free, 2, _SUGGESTED)
    }
    if not likeness:
        within = [
            stations[0]
            for key, stations in free.items()
            if len(name) > 3 and (name in key or key in name)
        ]
        return Paired((), suggestion=within[0] if len(within) == 1 else "")
    best, *others = sorted(likeness, key=likeness.__getitem__, reverse=True)
    clear = likeness[best] >= max([_NEARLY, *(likeness[other] + _CLEAR_LEAD for other in others)])
    if clear and re.findall(r"\d+", name) == re.findall(r"\d+", best):
        return Paired(tuple(free[best]), sure=False)
    return Paired((), suggestion=free[best][0])


def read_pairing(path: Path, network: Network, encoding: str | None = None) -> dict[str, str]:
    """Read a pairing of names with stations from a table, with or without a header.

    Its two columns are a name or code, and a station. A blank station leaves the name out.
    """
    names = Names(network)
    pairing = {}
    for sheet in read_sheets(path, encoding, names.all()):
        for position, (row, (name, *more)) in enumerate(sheet.rows):
            try:
                pairing[name] = names.stations(more[0])[0] if more and more[0] else ""
            except InputError as error:
                if position:
                    raise row_error(sheet.name, row, str(error), 1) from None
    return pairing
