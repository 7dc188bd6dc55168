"""Finds stations and lines by what people call them."""

import difflib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from core.errors import InputError
from core.model.lookups.interchanges import name_key
from core.model.values.network import Line, Network, Platform, Station
from core.text import tr

_STATION_WORD = re.compile(
    r"\b(?:metro |subway )?(?:station|stn)\b|(?<=..)[站駅역]$", re.IGNORECASE
)


def _key(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).replace("’", "'").casefold().split())


def bare_name(name: str) -> str:
    """Return a name without case, accents, punctuation, a bracketed remark or the word for
    station.
    """
    return name_key(_STATION_WORD.sub("", unicodedata.normalize("NFKC", name))) or name_key(name)


def _lookup(items: Iterable[Station | Line]) -> tuple[dict[str, list[str]], dict[str, list[str]]]:
    names = defaultdict(list)
    ids = defaultdict(list)
    for item in items:
        names[_key(item.name)].append(item.id)
        ids[_key(item.id)].append(item.id)
    return dict(names), dict(ids)


class Names:
    """This finds stations and lines by what people call them.

    A name wins over an id, and case and spaces do not matter.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._stations = _lookup(network.stations)
        self._lines = _lookup(network.lines)

    def all(self) -> list[str]:
        """Return the names of all the stations and the lines."""
        stations = [station.name for station in self._network.stations]
        lines = [line.name for line in self._network.lines]
        return stations + lines

    def stations(self, text: str) -> list[str]:
        """Return the ids of all stations of that name."""
        return _find(
            text,
            self._stations,
            self._network.stations,
            tr("There is no station “{name}”", name=text),
        )

    def known_stations(self, text: str) -> list[str]:
        """Return the ids of all stations of that name, which may be none."""
        return self._stations[0].get(_key(text)) or self._stations[1].get(_key(text)) or []

    def line(self, text: str) -> str:
        """Return the id of the line that `text` names."""
        unknown = tr("There is no line “{line}”", line=text)
        return _find(text, self._lines, self._network.lines, unknown)[0]

    def of(self, platform: Platform) -> tuple[str, str, int]:
        """Return a platform's station, line and direction, written so that they are found again."""
        station = self._network.station(platform.station)
        namesakes = self._stations[0][_key(station.name)]
        return (
            station.name if len(namesakes) == 1 else station.id,
            self._network.line(platform.line).name,
            platform.direction,
        )


def _find(
    text: str,
    lookup: tuple[dict[str, list[str]], ...],
    items: Iterable[Station | Line],
    missing: str,
) -> list[str]:
    found = lookup[0].get(_key(text)) or lookup[1].get(_key(text))
    if found:
        return found
    close = difflib.get_close_matches(text, sorted({item.name for item in items}))
    raise InputError(
        tr("{missing}. Did you mean {names}?", missing=missing, names=" / ".join(close))
        if close
        else missing
    )


def station_names(network: Network, ids: Iterable[str] | None = None) -> dict[str, str]:
    """Return what to show for each station, sorted by name; namesakes are told apart by their
    ids.
    """
    stations = sorted(
        network.stations if ids is None else map(network.station, ids), key=lambda s: (s.name, s.id)
    )
    twice = {
        name
        for name, following in pairwise(station.name for station in stations)
        if name == following
    }
    return {s.id: f"{s.name} ({s.id})" if s.name in twice else s.name for s in stations}
