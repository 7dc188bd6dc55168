"""This assigns trips to trains, for journey times, loads and the riders who change."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Floats, Ints, key_call, key_group, offsets, pack, ranges, records
from core.measures.figures.values import Figures, ratio
from core.measures.journeys.hops import Ways, hops_of
from core.measures.vehicles.fleet import Formations, formations_of
from core.model.lookups.index import Index
from core.model.values.clock import HOUR, MAX_TIME
from core.model.values.project import Project
from core.model.values.ridership import LONGEST_JOURNEY, Ridership
from core.progress import Progress, silent
from core.riders.even import trips_or_even
from core.riders.kernels import assign
from core.riders.kernels.assign import (
    BAND,
    AssignWork,
    Flows,
    Graph,
    TripsByDestination,
    assign_trips,
)

_PARTS = 2  # always as many, so that the sums do not depend on the machine
_WORK_A_CALL = 2_000_000  # hops × destinations between looks at the progress: some 30 ms
_TIMES = ("origin_wait", "riding", "changing")
# The riders' sums are kept by slots of entry of at most this length, so that those of some hours
# can be replaced after an edit. Shorter slots would narrow those hours very little.
SLOT = HOUR // 2


class SlotSums(NamedTuple):
    """This holds the riders and their seconds, by the slot of the day in which they enter."""

    edges: Ints  # each slot's start, and then the end of the last
    rows: np.ndarray  # per slot, `assign.SUMS`

    def within(self, span: tuple[int, int]) -> Bools:
        """Mark the slots that begin within a span of seconds."""
        starts = self.edges[:-1]
        return (starts >= span[0]) & (starts < span[1])

    def replaced(self, span: tuple[int, int], newer: "SlotSums") -> "SlotSums":
        """Return these sums with those of a span taken from `newer` ones."""
        return SlotSums(self.edges, np.where(self.within(span), newer.rows, self.rows))


def slot_edges(index: Index) -> Ints:
    """Return the times that cut the day into slots, so that each period is some whole slots."""
    regular = np.arange(0, MAX_TIME + 2 * SLOT, SLOT)
    period_ends = [time for period in index.periods for time in period.span]
    return np.union1d(regular, period_ends).astype(np.int32)


@dataclass(frozen=True)
class Assignment:
    """This tells where the riders of one timetable go."""

    index: Index
    trips: Ridership
    times: Ints
    ways: Ways
    graph: Graph
    flows: Flows

    @property
    def total_seconds(self) -> float:
        """Return the seconds of all journeys."""
        return float(self.place_seconds.sum())

    @property
    def place_seconds(self) -> Floats:
        """Return the seconds of all journeys, by the place at which they begin."""
        return np.sum([self.flows.places[name] for name in _TIMES], axis=0)

    @property
    def loads(self) -> Floats:
        """Return, per call, the riders aboard as the train leaves it."""
        calls = len(self.index.call_train)
        return np.bincount(self.graph.hops["call"], self.flows.load, calls).astype(float)

    @property
    def change_hops(self) -> Ints:
        """Return, per change, the hop that it is made from."""
        changes_per_hop = np.diff(self.graph.steps["end_change"].astype(int), prepend=0)
        return np.repeat(np.arange(len(self.graph.hops)), changes_per_hop)

    def added_to(self, figures: Figures) -> Figures:
        """Return these `figures` with the riders' filled in."""
        return with_riders(figures, self.sums)

    @property
    def sums(self) -> "SlotSums":
        """Return what the riders add up to, by when they enter."""
        return SlotSums(slot_edges(self.index), self.flows.slots)


def with_riders(figures: Figures, sums: SlotSums) -> Figures:
    """Return the `figures` with those of the riders who enter in their periods filled in."""
    in_period = [sums.within(own.period) for own in figures.periods if own.period]
    periods = tuple(
        _with_riders(own, sums.rows[slots])
        for own, slots in zip(figures.periods, in_period, strict=True)
    )
    in_any_period = np.any(in_period, axis=0)
    return replace(_with_riders(figures, sums.rows[in_any_period]), periods=periods)


def _with_riders(figures: Figures, sums: np.ndarray) -> Figures:
    riders = float(sums["riders"].sum())
    wait, riding, changing = (sums[name].sum() for name in _TIMES)
    return replace(
        figures,
        riders=riders,
        journey_time=ratio(wait + riding + changing, riders),
        origin_wait=ratio(wait, riders),
        riding_time=ratio(riding, riders),
        changing_time=ratio(changing, riders),
        stranded=float(sums["stranded"].sum()),
    )


def _new_work(graph: Graph) -> AssignWork:
    hops = len(graph.hops)
    most_boardings = int(np.diff(graph.place_start).max(initial=0))
    return AssignWork(
        onward=records(assign.ONWARD, hops + 1),
        waiting=records(assign.WAITING, hops + 1),
        flow=np.zeros(hops),
        offers=records(assign.OFFER, len(graph.boardings)),
        taken=np.zeros(most_boardings, np.int32),
    )


class _NodeQueues:
    """This lists the hops that can be boarded at each node, in their order."""

    def __init__(self, hops: np.ndarray) -> None:
        self._none = len(hops)
        self.boards = np.flatnonzero(hops["boards"])
        keys = pack(hops["source"][self.boards], hops["leaves"][self.boards], self.boards)
        beyond_any = np.iinfo(np.int64).max  # so that a search always finds a key
        self._keys = np.append(np.sort(keys), beyond_any)

    def _hop_at(self, positions: Ints, nodes: Ints) -> Ints:
        keys = self._keys[positions]
        return np.where(key_group(keys) == nodes, key_call(keys), self._none)

    def first_from(self, nodes: Ints, ready: Ints, after: Ints) -> Ints:
        """Return the first hop at each node for a rider who is `ready`, coming `after` a hop."""
        return self._hop_at(np.searchsorted(self._keys, pack(nodes, ready, after + 1)), nodes)

    def following(self) -> Ints:
        """Return, per hop, the next that can be boarded at its node."""
        keys = self._keys[:-1]
        following = np.full(self._none, self._none)
        following[key_call(keys)] = self._hop_at(np.arange(1, len(self._keys)), key_group(keys))
        return following


class Assigner:
    """This assigns one table of trips to one set of trains, at any times."""

    def __init__(
        self,
        index: Index,
        trips: Ridership,
        formations: Formations | None = None,
        entries: tuple[int, int] | None = None,
    ) -> None:
        """With `entries`, only the riders who enter within that span are assigned."""
        self.index = index
        self.trips = trips
        self._formations = formations or formations_of(index)
        self.ways = Ways(index)
        wanted = entries or (0, MAX_TIME + 1)
        start = np.clip(trips.start, *wanted)
        end = np.clip(trips.end, *wanted)
        rows = np.flatnonzero((start < end) & (trips.passengers > 0))
        rows = rows[np.lexsort((trips.origin[rows], trips.destination[rows]))]
        rate = trips.passengers[rows] / (trips.end - trips.start)[rows]
        first_entry = int(start[rows].min(initial=MAX_TIME))
        last_entry = int(end[rows].max(initial=0))
        self._span = first_entry, last_entry + LONGEST_JOURNEY
        stations = index.network.station_index
        goals = np.zeros((len(trips.places), len(stations) + 1), bool)
        for goal, place in zip(goals, trips.places, strict=True):
            goal[[stations[station] for station in place if station in stations]] = True
        counts = np.bincount(trips.destination[rows], minlength=len(goals))
        self.destinations = np.flatnonzero(counts)
        listed = records(
            assign.TRIP,
            len(rows),
            origin=trips.origin[rows],
            start=start[rows],
            end=end[rows],
            rate=rate,
        )
        self._demand = TripsByDestination(
            offsets(counts),
            listed,
            goals,
            slot_edges(index),
        )

        # A leg is from a platform to one of its service's. They are numbered per platform, and
        # again per way.
        service = index.platform_service
        self.first_platform = np.searchsorted(service, service)
        exits = np.bincount(service)[service] if len(service) else service
        self.way_platform = np.array(self.ways.platform, np.int64)[self.ways.rows["target"]]
        self.origin_leg_start = offsets(exits)
        self.change_leg_start = offsets(exits[self.way_platform])

    def _graph(self, times: Ints) -> Graph:
        """Return the hops at these times, with the changes between them and the boardings."""
        index = self.index
        ways = self.ways
        hops = hops_of(index, ways, self._formations, times, self._span)
        queues = _NodeQueues(hops)

        change_counts = np.diff(ways.start)[hops["target"]] * hops["alights"]
        from_hop = np.repeat(np.arange(len(hops)), change_counts)
        first_ways = ways.start[hops["target"]]
        way = ranges(first_ways, first_ways + change_counts)
        ready = hops["arrives"][from_hop] + ways.rows["walk"][way]
        caught = queues.first_from(ways.rows["target"][way], ready, from_hop)

        place_start, boardings = self._boardings(hops, queues.boards)
        order = np.argsort(boardings, kind="stable")
        return Graph(
            hops=hops,
            steps=self._steps(hops, offsets(change_counts), queues.following()),
            changes=records(assign.CHANGE, len(way), way=way, first_leg=self.change_leg_start[way]),
            caught=caught.astype(np.uint32),
            place_start=place_start,
            boardings=boardings,
            boarding_times=hops["leaves"][boardings],
            boarding_legs=self.origin_leg_start[index.call_platform[hops["call"][boardings]]],
            by_hop=records(assign.BY_HOP, len(order), hop=boardings[order], row=order),
        )

    def _steps(self, hops: np.ndarray, change_start: Ints, next_here: Ints) -> np.ndarray:
        """Return the rows of `assign.STEP` for these hops."""
        calls = hops["call"]
        exit_platform = self.index.call_platform[calls + 1]
        no_station = len(self.index.network.stations)
        return records(
            assign.STEP,
            len(hops),
            station=np.where(hops["alights"], hops["station"], no_station),
            arrives=hops["arrives"],
            seconds=hops["arrives"] - hops["leaves"],
            first_change=change_start[:-1],
            end_change=change_start[1:],
            next_here=next_here,
            onward=np.where(hops["onward"] >= 0, hops["onward"], len(hops)),
            exit=exit_platform - self.first_platform[exit_platform],
            to_onward=hops["leaves"][hops["onward"]] - hops["leaves"],
            same_train=calls[hops["onward"]] == calls + 1,
        )

    def _boardings(self, hops: np.ndarray, boards: Ints) -> tuple[Ints, Ints]:
        """Return where each place's rows start, and the hops that can be boarded there in order."""
        hop_station = self.index.call_station[hops["call"][boards]]
        by_station = boards[np.argsort(hop_station, kind="stable")]
        station_start = offsets(
            np.bincount(hop_station, minlength=len(self.index.network.stations))
        )
        place, station = np.nonzero(self._demand.goals)
        place = np.repeat(place, np.diff(station_start)[station])
        rows = ranges(station_start[station], station_start[station + 1])
        boardings = key_call(np.sort(pack(place, 0, by_station[rows]))).astype(np.int32)
        place_start = offsets(np.bincount(place, minlength=len(self._demand.goals)))
        return place_start, boardings

    def _new_flows(self, graph: Graph, bands: int, legs: bool) -> Flows:
        hops = len(graph.hops)
        origin_legs = self.origin_leg_start[-1] if legs else 0
        change_legs = self.change_leg_start[-1] if legs else 0
        return Flows(
            slots=records(assign.SUMS, len(self._demand.slot_edges) - 1),
            places=records(assign.SUMS, len(self._demand.goals)),
            load=np.zeros(hops),
            alighting=np.zeros(hops),
            changing=np.zeros(len(graph.changes)),
            last_chance=np.zeros(hops),
            origin_legs=np.zeros((origin_legs, bands)),
            change_legs=np.zeros((change_legs, bands)),
        )

    def assign(
        self, times: Ints, progress: Progress = silent, legs: bool = False, threads: int = _PARTS
    ) -> Assignment:
        """Assign the trips to the trains at these times.

        With `legs`, the flows by leg are gathered too.
        """
        graph = self._graph(times)
        demand = self._demand
        hops = len(graph.hops)
        bands = int(times.max(initial=0)) // BAND + 1
        parts = [(_new_work(graph), self._new_flows(graph, bands, legs)) for _ in range(_PARTS)]
        batch = _PARTS * max(1, _WORK_A_CALL // max(1, hops))
        with ThreadPoolExecutor(min(threads, _PARTS), "metrosync-assign") as pool:
            for first in range(0, len(self.destinations), batch):
                progress(first / len(self.destinations))
                some = self.destinations[first : first + batch]
                jobs = [
                    pool.submit(
                        assign_trips, graph, demand, some[number::_PARTS].copy(), work, flows
                    )
                    for number, (work, flows) in enumerate(parts)
                ]
                for job in jobs:
                    job.result()
        flows = parts[0][1]
        for _, other in parts[1:]:
            for total, more in zip(flows, other, strict=True):
                total.view(float)[:] += more.view(float)
        return Assignment(self.index, self.trips, times, self.ways, graph, flows)


def assign_project(
    project: Project, progress: Progress = silent, trips: Ridership | None = None
) -> Assignment:
    """Assign the whole day's riders to the plan in view."""
    assigner = Assigner(Index(project), trips or trips_or_even(project))
    return assigner.assign(project.timetable.times, progress)
