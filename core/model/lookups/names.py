"""This finds stations and lines by what people call them."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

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
    """Return a name without case, accents, punctuation, remarks or the word for station."""
    return name_key(_STATION_WORD.sub("", unicodedata.normalize("NFKC", name))) or name_key(name)


class _Lookup:
    """This finds the ids of stations, or of lines, by a name or an id."""

    def __init__(self, items: Iterable[Station | Line]) -> None:
        self._names = set[str]()
        self.by_name: dict[str, list[str]] = {}
        self._by_id: dict[str, list[str]] = {}
        for item in items:
            self._names.add(item.name)
            self.by_name.setdefault(_key(item.name), []).append(item.id)
            self._by_id.setdefault(_key(item.id), []).append(item.id)

    def known(self, text: str) -> list[str]:
        """Return the ids that a text stands for, which may be none."""
        return self.by_name.get(_key(text)) or self._by_id.get(_key(text)) or []

    def find(self, text: str, missing: str) -> list[str]:
        """Return the ids that a text stands for, or raise `missing` with the closest names."""
        found = self.known(text)
        if found:
            return found
        close = difflib.get_close_matches(text, sorted(self._names))
        if not close:
            raise InputError(missing)
        raise InputError(
            tr("{missing}. Did you mean {names}?", missing=missing, names=" / ".join(close))
        )


class Names:
    """This finds stations and lines by what people call them.

    A name wins over an id, and case and spaces do not matter.
    """

    def __init__(self, network: Network) -> None:
        self._network = network
        self._stations = _Lookup(network.stations)
        self._lines = _Lookup(network.lines)

    def all(self) -> list[str]:
        """Return the names of all the stations and the lines."""
        stations = [station.name for station in self._network.stations]
        lines = [line.name for line in self._network.lines]
        return stations + lines

    def stations(self, text: str) -> list[str]:
        """Return the ids of all stations of that name."""
        return self._stations.find(text, tr("There is no station “{name}”", name=text))

    def known_stations(self, text: str) -> list[str]:
        """Return the ids of all stations of that name, which may be none."""
        return self._stations.known(text)

    def line(self, text: str) -> str:
        """Return the id of the line that `text` names."""
        unknown = tr("There is no line “{line}”", line=text)
        return self._lines.find(text, unknown)[0]

    def of(self, platform: Platform) -> tuple[str, str, int]:
        """Return a platform's station, line and direction, written so that they are found again."""
        station = self._network.station(platform.station)
        namesakes = self._stations.by_name[_key(station.name)]
        return (
            station.name if len(namesakes) == 1 else station.id,
            self._network.line(platform.line).name,
            platform.direction,
        )


def station_names(network: Network, ids: Iterable[str] | None = None) -> dict[str, str]:
    """Return what to show for each station, sorted by name. Namesakes get their ids added."""
    chosen = network.stations if ids is None else map(network.station, ids)
    stations = sorted(chosen, key=lambda station: (station.name, station.id))
    uses = Counter(station.name for station in stations)
    return {
        station.id: f"{station.name} ({station.id})" if uses[station.name] > 1 else station.name
        for station in stations
    }
