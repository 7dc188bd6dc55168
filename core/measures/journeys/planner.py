"""This finds the earliest arrival for a passenger who enters a station at a given time."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from core.arrays import Bools, records
from core.errors import InputError
from core.measures.journeys.hops import NO_HOP, Ways, hops_of
from core.measures.kernels.scan import BOARDING, LABEL, NEVER, scan
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.lookups.names import Names
from core.model.values.checks import check_number
from core.model.values.events import departure_of
from core.model.values.project import Project
from core.model.values.settings import MAX_SECONDS
from core.text import tr

_MOST_RIDES = 12
_DETOUR = 1.3  # a journey is sensible if it takes no longer than this times the quickest


@dataclass(frozen=True)
class Leg:
    """This is one ride, with the walk and the wait before it. Times are in seconds."""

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
    """This is one passenger's journey, from entering a station to leaving another, as its rides."""

    entry: int
    arrival: int  # at the exit
    legs: tuple[Leg, ...]

    @property
    def travel_time(self) -> int:
        """Return the time from entry to arrival, in seconds."""
        return self.arrival - self.entry

    @property
    def description(self) -> str:
        """Return the journey's stations and lines as one line of text."""
        return " → ".join(
            [self.legs[0].origin, *(f"{leg.line} → {leg.destination}" for leg in self.legs)]
        )


class Planner:
    """This finds the earliest journey between two stations.

    Passengers change by the network's transfer directions, and between the trains of one line at a
    station.
    """

    def __init__(self, project: Project, entry_walk: int = 0, exit_walk: int = 0) -> None:
        for walk in (entry_walk, exit_walk):
            check_number(tr("The walking time"), walk, 0, MAX_SECONDS)
        index = Index(project)
        self._index = index
        self._names = Names(project.network)
        self._entry_walk = entry_walk
        self._exit_walk = exit_walk
        self._ways = Ways(index)
        self._hops = hops_of(index, self._ways, formations_of(index), project.timetable.times)
        self._leaves = self._hops["leaves"].copy()
        self._on_hop = records(BOARDING, len(self._hops))

    def _stations(self, name: str) -> Bools:
        """Mark the stations that a name stands for."""
        chosen = np.zeros(len(self._index.network.stations), bool)
        for station in self._names.stations(name):
            chosen[self._index.network.station_index[station]] = True
        return chosen

    def journey(
        self, origin: str, destination: str, entry: int, avoid: Collection[str] = ()
    ) -> Journey | None:
        """Return the journey that arrives first.

        Stations go by name or id, and the lines to `avoid` by name.

        Return None if no train gets there that day.
        """
        index = self._index
        ways = self._ways
        start = self._stations(origin)
        goal = self._stations(destination)
        if (start & goal).any():
            raise InputError(tr("A journey needs two different stations"))
        labels = records(LABEL, len(ways.platform) * _MOST_RIDES, ready=NEVER, hop=NO_HOP)
        labels = labels.reshape(-1, _MOST_RIDES)
        at_origin = start[index.platform_station[ways.platform]]
        labels["ready"][at_origin, 0] = entry + self._entry_walk
        on_ride = records(BOARDING, len(index.table), rides=NEVER)
        closed = np.array([line.name in avoid for line in index.network.lines])
        first = int(np.searchsorted(self._leaves, np.int32(entry + self._entry_walk)))
        last = scan(
            self._hops, first, ways.start, ways.rows, goal, closed, labels, on_ride, self._on_hop
        )
        legs: list[Leg] = []
        while last != NO_HOP:
            boarded, rides = self._on_hop[last].tolist()
            ready, before = labels[self._hops["source"][boarded], rides - 1].tolist()
            since = entry if before == NO_HOP else int(self._hops["arrives"][before])
            legs[:0] = self._ride(boarded, last, since, ready)
            last = before
        return Journey(entry, legs[-1].arrival + self._exit_walk, tuple(legs)) if legs else None

    def _ride(self, first: int, last: int, since: int, ready: int) -> list[Leg]:
        """Return a ride's legs: one, or one per train where the vehicle runs on as another."""
        index = self._index
        hops = self._hops
        ridden = [first]
        while ridden[-1] != last:
            ridden.append(int(hops["onward"][ridden[-1]]))
        legs = []
        for number, own in groupby(ridden, lambda hop: index.call_train[hops["call"][hop]]):
            own_hops = hops[list(own)]
            start = own_hops[0]
            end = own_hops[-1]
            train = index.table.trains[number]
            leaves = int(start["leaves"])
            leg = Leg(
                line=index.network.line(train.line).name,
                train=train.id,
                origin=index.station_name(departure_of(start["call"])),
                destination=index.network.stations[end["station"]].name,
                departure=leaves,
                arrival=int(end["arrives"]),
                walk=ready - since,
                wait=leaves - ready,
            )
            legs.append(leg)
            since = leg.arrival
            ready = leg.arrival
        return legs

    def alternatives(self, origin: str, destination: str, entries: Iterable[int]) -> list[Journey]:
        """Return the sensible journeys, one for each sequence of lines, the quickest first.

        They are found as the best at each entry time, and the best without each of its lines.
        """
        found: dict[tuple[str, ...], Journey] = {}
        for entry in entries:
            best = self.journey(origin, destination, entry)
            if not best:
                continue
            detours = [self.journey(origin, destination, entry, [leg.line]) for leg in best.legs]
            for journey in filter(None, (best, *detours)):
                lines = tuple(dict.fromkeys(leg.line for leg in journey.legs))
                is_sensible = journey.travel_time <= _DETOUR * best.travel_time
                is_quicker = lines not in found or journey.travel_time < found[lines].travel_time
                if is_sensible and is_quicker:
                    found[lines] = journey
        return sorted(found.values(), key=lambda journey: journey.travel_time)
