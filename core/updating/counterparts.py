"""This finds what each station, line and direction has become in the new timetable."""

from collections import defaultdict
from itertools import pairwise, product

from core.errors import InputError
from core.model.lookups.interchanges import alike
from core.model.lookups.names import bare_name
from core.model.values.network import Network, Platform, Station, metres
from core.model.values.project import Project
from core.model.values.service_numbers import DIRECTIONS
from core.text import tr

Service = tuple[str, int]

# Metres within which a station that has a new id and a new name is taken for the old one.
_SAME_SPOT = 150
_SAME_AREA = 1500  # metres within which a station with the same id or name is
# Of the smaller network's stations. A feed of another city shares none, or a few common names.
_LEAST_SHARED = 0.3


def _paired_stations(old: Network, new: Network) -> dict[str, str]:
    """Return the new id of each old station: by its id, else its name, else where it lies."""
    by_name = defaultdict(list)
    for station in new.stations:
        by_name[bare_name(station.name)].append(station)

    def by_id(station: Station) -> list[Station]:
        if station.id not in new.station_index:
            return []
        other = new.station(station.id)
        distance = metres(station, other)
        same_spot = distance is not None and distance < _SAME_SPOT
        return [other] if same_spot or alike(station.name, other.name) else []

    def by_its_name(station: Station) -> list[Station]:
        return by_name[bare_name(station.name)]

    def by_its_spot(station: Station) -> list[Station]:
        distances = ((metres(station, other), other) for other in new.stations)
        return [
            other for distance, other in distances if distance is not None and distance < _SAME_SPOT
        ]

    paired: dict[str, str] = {}
    for candidates in (by_id, by_its_name, by_its_spot):
        taken = set(paired.values())
        for station in (own for own in old.stations if own.id not in paired):
            near = sorted((metres(station, other) or 0, other.id) for other in candidates(station))
            found = next(
                (name for distance, name in near if name not in taken and distance < _SAME_AREA),
                None,
            )
            if found is not None:
                paired[station.id] = found
                taken.add(found)
    return paired


def _sections(project: Project) -> dict[Service, set[tuple[str, str]]]:
    """Return, per service, the pairs of stations that its trains call at in turn, on any day."""
    patterns = set()
    for day in project.tree.days:
        all_stops = day.baseline.stop.tolist()
        spans = pairwise(day.baseline.start.tolist())
        for train, (first, end) in zip(day.baseline.trains, spans, strict=True):
            patterns.add((train.service, tuple(all_stops[first:end])))
    sections: dict[Service, set[tuple[str, str]]] = defaultdict(set)
    for service, stops in patterns:
        sections[service].update(pairwise(project.network.stops[stop].station for stop in stops))
    return sections


class Counterparts:
    """This tells which station, line and direction of the new timetable each old one has become.

    They are found by ids where those still hold, and otherwise by names, locations and the track
    that is run.

    Attributes:
        stations: By an old station's id, the new one's.
        services: By an old line and direction, the new ones.
        lines: By an old line's id, the new one's.
    """

    def __init__(self, old: Project, new: Project, file: str) -> None:
        """It is an error if the `new` timetable, which came from `file`, is of another network."""
        self.stations = _paired_stations(old.network, new.network)
        self.services: dict[Service, Service] = {}
        self.lines: dict[str, str] = {}
        self._pair_lines(old, new)
        old_count = len(old.network.stations)
        fewest = min(old_count, len(new.network.stations))
        if len(self.stations) < _LEAST_SHARED * fewest or not self.lines:
            cause = tr(
                "{file} is of another network: it has {shared:,} of this project's {all:,} "
                "stations, and {lines} of its lines"
            )
            raise InputError(
                cause.format(
                    file=file, shared=len(self.stations), all=old_count, lines=len(self.lines)
                )
            )

    def _pair_lines(self, old: Project, new: Project) -> None:
        theirs = _sections(new)
        ours = {
            service: {
                (self.stations.get(source, ""), self.stations.get(target, ""))
                for source, target in sections
            }
            for service, sections in _sections(old).items()
        }
        options = []
        for one, other, flipped in product(old.network.lines, new.network.lines, (0, 1)):
            pairs = [
                (ours.get((one.id, way), set()), theirs.get((other.id, way ^ flipped), set()))
                for way in DIRECTIONS
            ]
            in_both = sum(len(mine & others) for mine, others in pairs)
            in_either = sum(len(mine | others) for mine, others in pairs)
            likeness = in_both / max(1, in_either)
            is_namesake = one.name == other.name and likeness > 0
            if likeness >= _LEAST_SHARED or is_namesake:
                is_sure = is_namesake and likeness >= _LEAST_SHARED
                rank = is_sure, likeness, one.id == other.id
                options.append((rank, one.id, other.id, flipped))
        for _, own, other_id, flipped in sorted(options, reverse=True):
            if own not in self.lines and other_id not in self.lines.values():
                self.add_line(own, other_id, flipped)

    def add_line(self, old: str, new: str, flipped: int = 0) -> None:
        """Pair two lines.

        If they are `flipped`, the one's direction 0 is the other's direction 1.
        """
        self.lines[old] = new
        self.services |= {(old, way): (new, way ^ flipped) for way in DIRECTIONS}

    def platform(self, platform: Platform) -> Platform | None:
        """Return what a platform has become, or None if its line or its station is gone."""
        if platform.service not in self.services or platform.station not in self.stations:
            return None
        return Platform(*self.services[platform.service], self.stations[platform.station])
