"""The earliest arrival between two stations, for a passenger who enters at a given time."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from core.arrays import offsets
from core.errors import InputError
from core.measures.kernels import scan as columns
from core.measures.kernels.scan import NEVER, scan
from core.model.index import Index
from core.model.names import Names
from core.model.network import Transfer
from core.model.project import Project
from core.model.settings import MAX_SECONDS, check_number
from core.text import tr

_MOST_RIDES = 12
_DETOUR = 1.3  # a route is sensible if it takes no longer than this times the quickest


@dataclass(frozen=True)
class Leg:
    line: str
    train: str
    origin: str
    destination: str
    departure: int
    arrival: int
    walk: int  # to the platform, before it
    wait: int  # on the platform


@dataclass(frozen=True)
class Journey:
    entry: int
    arrival: int  # at the exit
    legs: tuple[Leg, ...]

    @property
    def travel_time(self) -> int:
        return self.arrival - self.entry

    @property
    def route(self) -> str:
        return " → ".join([self.legs[0].origin, *(f"{leg.line} → {leg.destination}" for leg in self.legs)])


class Planner:
    """Passengers change by the network's transfer directions, and between the trains of one line at a station."""

    def __init__(self, project: Project, entry_walk: int = 0, exit_walk: int = 0) -> None:
        for walk in (entry_walk, exit_walk):
            check_number(tr("The walking time"), walk, 0, MAX_SECONDS)
        self._index = index = Index(project)
        self._names, self._entry_walk, self._exit_walk = Names(project.network), entry_walk, exit_walk
        times, calls = project.timetable.times, np.flatnonzero(index.not_last)
        self._calls = calls = calls[np.lexsort((times[2 * calls + 2], times[2 * calls + 1]))]
        self._leaves = times[2 * calls + 1]
        train, platform = index.call_train[calls], index.call_platform
        hops = (
            self._leaves,
            times[2 * calls + 2],
            train,
            platform[calls],
            platform[calls + 1],
            index.departs[calls],
            index.arrives[calls + 1],
        )
        self._hops = np.array(np.stack((*hops, index.train_service[train] // 2), axis=1), np.int32, order="C")
        self._boarded = np.zeros((len(calls) + len(index.table), 2), np.int32)

        names = [index.platform_name(platform) for platform in range(index.platform_count)]
        turning = (Transfer(name, name._replace(direction=1 - name.direction)) for name in names)
        walks = [(platform, platform, 0) for platform in range(index.platform_count)]
        walks += [
            (index.platform(t.source), index.platform(t.target), project.walk(t))
            for t in (*project.network.transfers, *turning)
            if t.enabled
        ]
        table = np.array(sorted(row for row in walks if min(row) >= 0), np.int32).reshape(-1, 3)
        self._walk_start = offsets(np.bincount(table[:, 0], minlength=index.platform_count))
        self._walks = np.array(table[:, 1:], order="C")

    def _platforms(self, station: str) -> np.ndarray:
        numbers = [self._index.network.station_index[found] for found in self._names.stations(station)]
        return np.isin(self._index.platform_station, numbers)

    def journey(self, origin: str, destination: str, entry: int, avoid: Collection[str] = ()) -> Journey | None:
        """Stations go by name or id, and the lines to `avoid` by name. None if no train gets there that day."""
        index, start, goal = self._index, self._platforms(origin), self._platforms(destination)
        if (start & goal).any():
            raise InputError(tr("A journey needs two different stations"))
        labels = np.full((index.platform_count, _MOST_RIDES, 2), NEVER, np.int32)
        labels[start, 0] = entry + self._entry_walk, -1
        self._boarded[len(self._calls) :] = NEVER
        closed = np.array([line.name in avoid for line in index.network.lines])
        first = int(np.searchsorted(self._leaves, np.int32(entry + self._entry_walk)))
        last = scan(self._hops, first, self._walk_start, self._walks, goal, closed, labels, self._boarded)
        legs: list[Leg] = []
        while last >= 0:
            boarded, rides = self._boarded[last].tolist()
            ready, before = labels[self._hops[boarded, columns.FROM], rides - 1].tolist()
            since = entry if before < 0 else int(self._hops[before, columns.ARRIVES])
            leaves, train = int(self._leaves[boarded]), index.table.trains[self._hops[last, columns.TRAIN]]
            ends = index.station_name(2 * self._calls[boarded]), index.station_name(2 * self._calls[last] + 2)
            arrives = int(self._hops[last, columns.ARRIVES])
            legs.insert(
                0,
                Leg(
                    index.network.line(train.line).name, train.id, *ends, leaves, arrives, ready - since, leaves - ready
                ),
            )
            last = before
        return Journey(entry, legs[-1].arrival + self._exit_walk, tuple(legs)) if legs else None

    def routes(self, origin: str, destination: str, entries: Iterable[int]) -> list[Journey]:
        """The sensible routes, quickest first: the best at each entry time, and the best without each of its lines."""
        found: dict[tuple[str, ...], Journey] = {}
        for entry in entries:
            if best := self.journey(origin, destination, entry):
                for other in (best, *(self.journey(origin, destination, entry, [leg.line]) for leg in best.legs)):
                    if other and other.travel_time <= _DETOUR * best.travel_time:
                        lines = tuple(dict.fromkeys(leg.line for leg in other.legs))
                        found[lines] = min(found.get(lines, other), other, key=lambda journey: journey.travel_time)
        return sorted(found.values(), key=lambda journey: journey.travel_time)
