"""The rules that a plan breaks by what it leaves out: a first or a last train, a service, or a guaranteed train."""

import numpy as np

from core.arrays import Ints
from core.measures.conflicts import NO_EVENT, Conflict, ConflictWatch
from core.measures.gaps import Gap
from core.model.events import departure_of
from core.model.index import Index
from core.model.tree import Tie

_END_RULES = {"first_train": -1, "last_train": 1}  # with the way in which that end of the day lies


def _end_departures(index: Index, way: int) -> tuple[Ints, Ints]:
    """The platforms that have departures, each as one number for its service and station, and their first or last."""
    start = index.departure_start
    used = np.flatnonzero(np.diff(start))
    cells = index.platform_service[used] * len(index.network.stations) + index.platform_station[used]
    return cells, departure_of(index.departures[start[used + 1] - 1 if way > 0 else start[used]])


class Promises:
    """What a baseline offers that a plan has to keep."""

    def __init__(self, baseline: ConflictWatch) -> None:
        index, table = baseline.index, baseline.index.table
        self._names = {service: index.service_name(service) for service in np.unique(index.train_service).tolist()}
        self._ends: dict[str, tuple[Ints, Ints, Ints]] = {}  # cells, their times, and when those trains start
        for rule, way in _END_RULES.items():
            cells, events = _end_departures(index, way)
            self._ends[rule] = cells, table.times[events], table.times[table.origins[index.train_at(events)]]
        self._guaranteed = {
            (table.trains[feeder].id, table.trains[connection].id)
            for gaps in baseline.gaps
            if gaps.kind == Gap.GUARANTEED
            for feeder, connection in zip(index.train_at(gaps.first), index.train_at(gaps.second), strict=True)
        }
        self._marked = {(link.before, link.after) for link in index.project.links if link.tie == Tie.GUARANTEED}

    def broken(self, index: Index, times: Ints) -> list[Conflict]:
        """By the plan of this `index`."""
        served = np.bincount(index.train_service, minlength=index.network.service_count)
        gone = [
            Conflict("service_gone", NO_EVENT, NO_EVENT, 0, 0, absent=name)
            for service, name in self._names.items()
            if not served[service]
        ]
        ends = [conflict for rule in _END_RULES for conflict in self._ends_gone(index, times, rule)]
        return [*gone, *ends, *self._guarantees_gone(index)]

    def _ends_gone(self, index: Index, times: Ints, rule: str) -> list[Conflict]:
        """One for each service whose day is shorter at some platform. A train that was only moved has its own rule."""
        way, (old_cells, old_times, starts) = _END_RULES[rule], self._ends[rule]
        cells, events = _end_departures(index, way)
        _, own, old = np.intersect1d(cells, old_cells, assume_unique=True, return_indices=True)
        events, promised, starts = events[own], old_times[old], starts[old]
        short = np.minimum(way * (promised - index.table.base[events]), way * (promised - times[events]))
        services, found = index.service_at(events), []
        for service in np.unique(services[short > 0]).tolist():
            rules = index.rules[service // 2]
            window = getattr(rules, rule)
            if window:
                allowed = np.maximum(0, way * (starts - (window[0] if way > 0 else window[1])))
            else:
                allowed = np.full(len(short), rules.shift if index.project.settings.keep_pattern else 0)
            broken = np.flatnonzero((services == service) & (short > allowed))
            if len(broken):
                worst = broken[short[broken].argmax()]
                event = int(events[worst])
                found.append(
                    Conflict(f"{rule}_gone", event, NO_EVENT, int(times[event]), int(promised[worst]), len(broken))
                )
        return found

    def _guarantees_gone(self, index: Index) -> list[Conflict]:
        """A guarantee of which one train runs and the other does not."""
        table, found = index.table, []
        marked = {(link.before, link.after) for link in index.project.links if link.tie == Tie.GUARANTEED}
        for pair in sorted((self._guaranteed - self._marked) | marked):
            running = [train for name in pair if (train := table.find(name)) is not None]
            if len(running) == 1:
                absent = next(name for name in pair if table.find(name) is None)
                origin = 2 * int(table.start[running[0]]) + 1
                found.append(Conflict("guaranteed_gone", origin, NO_EVENT, 0, 0, absent=absent))
        return found
