"""Which rules a timetable breaks, kept current as its times change."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, pack
from core.measures import headways
from core.measures.bounds import Bounds, steps
from core.measures.evaluation import Evaluation
from core.measures.gaps import DEPARTURE_HEADWAYS, Gap, Gaps, gap_rules
from core.measures.vehicles import Links, vehicle_links
from core.model.events import call_of
from core.model.index import Index


class Conflict(NamedTuple):
    """One rule broken by one train, pair of trains or service, at the first place where it happens."""

    rule: str
    event: int
    other: int  # the other train's event, or -1
    value: int
    limit: int
    places: int = 1
    inherited: bool = False
    absent: str = ""  # a service or a train that is not in the plan: it was left out, or runs on another day


NO_EVENT = -1  # of a conflict that no train in the plan has a part in


_KIND_SHIFT = 20  # bits; a time takes 19


def _signatures(index: Index, gaps: Gaps) -> tuple[Ints, Ints]:
    """The rows that were widened to admit the baseline's times, each with a number that survives edits of trains."""
    rows = np.flatnonzero((gaps.low < gaps.least) | (gaps.high > gaps.most))
    first, base = gaps.first[rows], index.table.base
    second_time = base[gaps.second[rows]] + (gaps.kind << _KIND_SHIFT)
    return rows, pack(index.table.stop[call_of(first)], base[first], second_time)


def _widened_gaps(index: Index, rules: list[Gaps]) -> Ints:
    """The signatures of all such rows: sorted, and closed by one that no search passes."""
    return np.sort(np.concatenate([*(_signatures(index, gaps)[1] for gaps in rules), [np.iinfo(np.int64).max]]))


def _narrowed_where_new(index: Index, gaps: Gaps, known: Ints) -> Gaps:
    """A gap that was opened or closed by adding or deleting a train is not inherited."""
    rows, signatures = _signatures(index, gaps)
    fresh = rows[known.take(np.searchsorted(known, signatures)) != signatures]
    if not len(fresh):
        return gaps
    low, high = gaps.low.copy(), gaps.high.copy()
    low[fresh], high[fresh] = gaps.least[fresh], gaps.most[fresh]
    return gaps._replace(low=low, high=high)


def gaps_in_force(bounds: Bounds) -> list[Gaps]:
    """The rows that a `ConflictWatch` checks, for a caller that has no watch on the baseline."""
    project = bounds.index.project
    table, baseline = project.timetable, project.baseline
    if table.trains == baseline.trains and np.array_equal(table.base, baseline.base):
        return bounds.gaps
    index = Index(project.as_baseline())
    known = _widened_gaps(index, gap_rules(index, baseline.times, vehicle_links(index)))
    return [_narrowed_where_new(bounds.index, gaps, known) for gaps in bounds.gaps]


_OVERTAKEN, _TOO_SHORT, _TOO_LONG = range(3)


class _Places(NamedTuple):
    """Where gaps of one kind are broken. The columns are those of `Conflict`."""

    fault: Ints
    event: Ints
    other: Ints
    value: Ints
    limit: Ints


class Checks(NamedTuple):
    """What a watch starts from. It needs no evaluation, so the two can be made at the same time."""

    bounds: Bounds
    gaps: list[Gaps]
    broken: list[Bools]


def first_checks(index: Index, times: Ints, links: Links, widened_gaps: Ints | None = None) -> Checks:
    """`widened_gaps` are those of the baseline's watch; they are needed once trains have been added or deleted."""
    bounds = Bounds(index, times, links)
    rules = (
        bounds.gaps
        if widened_gaps is None
        else [_narrowed_where_new(index, gaps, widened_gaps) for gaps in bounds.gaps]
    )
    return Checks(bounds, rules, [gaps.broken(gaps.values(times)) for gaps in rules])


class ConflictWatch:
    """Follows an `Evaluation`. A conflict is inherited if the baseline has it and it has not grown; else it is new."""

    def __init__(self, evaluation: Evaluation, checks: Checks | None = None) -> None:
        self.evaluation, self.index, self.times = evaluation, evaluation.index, evaluation.times
        self.bounds, self.gaps, self._broken_gaps = checks or first_checks(self.index, self.times, evaluation.links)
        table = self.index.table
        self._broken_times = np.zeros(len(self.times), bool)
        self._broken_steps = np.zeros(len(self.times), bool)
        self._net = np.zeros((2, len(table)), np.int64)
        self._spread = np.zeros(self.index.network.service_count, np.int64)
        self._check_trains(np.unique(self.index.train_at(np.flatnonzero(self.times != table.standard))))

    def widened_gaps(self) -> Ints:
        """What `first_checks` needs to know of the baseline's watch."""
        return _widened_gaps(self.index, self.gaps)

    def _check_trains(self, trains: Ints) -> None:
        bounds, index = self.bounds, self.index
        events = index.table.events(trains)
        times = self.times[events]
        self._broken_times[events] = (times < bounds.earliest[events]) | (times > bounds.latest[events])
        step = steps(times)
        self._broken_steps[events] = (step < bounds.step_low[events]) | (step > bounds.step_high[events])
        self._net[:, trains] = bounds.net_change(self.times, trains)
        tied = [s for s in np.unique(index.train_service[trains]).tolist() if index.rules[s // 2].one_profile]
        if tied:
            change = steps(self.times) - bounds.standard_steps
            self._spread[tied] = [bounds.profile_spread(change, service) for service in tied]

    def moved(self, events: Ints) -> bool:
        """Take in a move of the evaluation. False if trains changed order, so that a new watch is needed."""
        trains = np.unique(self.index.train_at(events))
        if not len(trains):
            return True
        self._check_trains(trains)
        services = self.index.train_service[trains]
        in_order = True
        for gaps, broken in zip(self.gaps, self._broken_gaps, strict=True):
            rows = gaps.rows_of(services.min(), services.max())
            values = gaps.values(self.times, rows)
            broken[rows] = gaps.broken(values, rows)
            if gaps.kind in (Gap.HEADWAY, Gap.SHARED):
                in_order &= not (values < gaps.swapped[rows]).any()
        return in_order

    def departure_pairs(self, service: int) -> tuple[Ints, Ints]:
        """The departures that follow each other at the service's platforms."""
        gaps = self.gaps[DEPARTURE_HEADWAYS]
        first, second = gaps.first[gaps.rows_of(service, service)], gaps.second[gaps.rows_of(service, service)]
        unbroken = self.index.unbroken_service[call_of(first)] == self.index.unbroken_service[call_of(second)]
        return first[unbroken], second[unbroken]

    def new(self) -> list[Conflict]:
        """Those that the baseline did not have, or that have grown."""
        return [*self._between_trains(self._broken_gaps, False), *self._within_trains(), *self._of_services()]

    def inherited(self) -> list[Conflict]:
        """Those that the baseline had, and that have not grown."""
        admitted = []
        for gaps, broken in zip(self.gaps, self._broken_gaps, strict=True):
            values = gaps.values(self.times)
            admitted.append(((values < gaps.least) | (values > gaps.most)) & ~broken)
        return self._between_trains(admitted, True)

    def _between_trains(self, broken: list[Bools], inherited: bool) -> list[Conflict]:
        found = []
        for kind in Gap:
            places = [
                self._places(gaps, np.flatnonzero(mask), inherited)
                for gaps, mask in zip(self.gaps, broken, strict=True)
                if gaps.kind == kind and mask.any()
            ]
            if places:
                found += self._worst_per_pair(_Places(*map(np.concatenate, zip(*places, strict=True))), kind, inherited)
        return found

    def _places(self, gaps: Gaps, rows: Ints, inherited: bool) -> _Places:
        earlier, later = gaps.first[rows], gaps.second[rows]
        value = self.times[later] - self.times[earlier]
        too_long = value > gaps.most[rows]
        overtaken = (gaps.swapped[rows] | (value < 0)) & (gaps.kind in (Gap.HEADWAY, Gap.SHARED))
        low, high = (gaps.least, gaps.most) if inherited else (gaps.low, gaps.high)
        fault = np.select([overtaken, too_long], [_OVERTAKEN, _TOO_LONG], _TOO_SHORT)
        return _Places(fault, later, earlier, value, np.where(too_long, high[rows], low[rows]))

    def _worst_per_pair(self, places: _Places, kind: Gap, inherited: bool) -> list[Conflict]:
        """Two trains that break a rule all along the line are one conflict, shown where it is worst."""
        worst_first = np.argsort(-np.abs(places.value - places.limit), kind="stable")
        places = _Places(*(column[worst_first] for column in places))
        one, other = np.sort([self.index.train_at(places.event), self.index.train_at(places.other)], axis=0)
        trains = len(self.index.table)
        pair = (places.fault * trains + one) * trains + other
        _, firsts, counts = np.unique(pair, return_index=True, return_counts=True)
        rules = {_OVERTAKEN: "order", _TOO_SHORT: f"{kind.name.lower()}_short", _TOO_LONG: f"{kind.name.lower()}_long"}
        rows = zip(*(column[firsts].tolist() for column in places), counts.tolist(), strict=True)
        return [Conflict(rules[fault], *details, inherited) for fault, *details in rows]  # type: ignore[call-arg]

    def _firsts(self, events: Ints) -> list[tuple[int, int]]:
        """Each train's first event among the sorted `events`, and how many it has."""
        if not len(events):
            return []
        _, firsts, places = np.unique(self.index.train_at(events), return_index=True, return_counts=True)
        return list(zip(events[firsts].tolist(), places.tolist(), strict=True))

    def _within_trains(self) -> list[Conflict]:
        bounds, times, table = self.bounds, self.times, self.index.table
        found = []
        for event, places in self._firsts(np.flatnonzero(self._broken_times)):
            limit = min(max(times[event], bounds.earliest[event]), bounds.latest[event])
            if event in bounds.end_trains:
                found.append(Conflict(bounds.end_trains[event][0], event, -1, int(times[event]), int(limit)))
            else:
                base = table.standard[event]
                found.append(Conflict("shift", event, -1, int(times[event] - base), int(abs(limit - base)), places))
        broken = np.flatnonzero(self._broken_steps)
        for side, rule in enumerate(("running", "dwell")):
            for event, places in self._firsts(broken[broken & 1 == side]):
                value = int(times[event] - times[event - 1])
                limit = min(max(value, bounds.step_low[event]), bounds.step_high[event])
                found.append(Conflict(rule, event, -1, value, int(limit), places))
        for side, train in np.argwhere(np.abs(self._net) > bounds.net_limit).tolist():
            value, limit = int(self._net[side, train]), int(bounds.net_limit[side, train])
            found.append(Conflict(("net_run", "net_dwell")[side], 2 * int(table.start[train]) + 1, -1, value, limit))
        return found

    def _of_services(self) -> list[Conflict]:
        index, base = self.index, self.bounds.base_squares
        squares = headways.service_squares(index, self.evaluation.gap_sums)
        uneven = np.flatnonzero((squares > base) & (index.rule("regularity") > 0)).tolist()
        return [
            *(Conflict("regularity", self._a_moved_event(s), -1, int(squares[s]), int(base[s])) for s in uneven),
            *(
                Conflict("profile", self._a_moved_event(s), -1, int(self._spread[s]), 0)
                for s in np.flatnonzero(self._spread).tolist()
            ),
        ]

    def _a_moved_event(self, service: int) -> int:
        table = self.index.table
        origins = 2 * table.start[np.flatnonzero(self.index.train_service == service)] + 1
        return int(origins[np.argmax(np.abs(self.times[origins] - table.standard[origins]))])
