"""This finds the rules that a timetable breaks, and follows them as its times change."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.measures.rules.constraints import Constraints
from core.measures.rules.nights import NIGHT_LEEWAY
from core.measures.rules.rows import NO_EVENT, Conflict, Explain, Gap, Gaps
from core.measures.rules.slack import steps
from core.measures.rules.waivers import waiver_for
from core.measures.vehicles.fleet import formations_of
from core.model.lookups.index import Index
from core.model.values.events import ARRIVAL, DEPARTURE, departure_of, event_side
from core.model.values.project import Project
from core.model.values.service_numbers import line_of

_OVERTAKEN, _TOO_SHORT, _TOO_LONG = range(3)


class _Faults(NamedTuple):
    """This tells where gaps of one kind are broken. The columns are those of `Conflict`."""

    fault: Ints
    event: Ints
    other: Ints
    value: Ints
    limit: Ints


class ConflictWatch:
    """This checks times against their constraints, and keeps the conflicts current as times change.

    A conflict is inherited if the baseline has it and it has not grown.
    """

    def __init__(self, constraints: Constraints, times: Ints) -> None:
        """The watch shares the `times`. Whoever changes them calls `moved`."""
        self.constraints = constraints
        self.index = constraints.index
        self.times = times
        self.gaps = constraints.gaps
        self._times_at_first = times.copy()
        self._broken_gaps = [gaps.broken(gaps.values(times)) for gaps in self.gaps]
        self._squares = constraints.regularity.squares(times)
        table = self.index.table
        self._broken_times = np.zeros(len(self.times), bool)
        self._broken_steps = np.zeros(len(self.times), bool)
        self._net = np.zeros((2, len(table)), np.int64)
        self._spread = np.zeros(self.index.network.service_count, np.int64)
        off_standard = np.flatnonzero(times != table.standard)
        self._check_trains(np.unique(self.index.train_at(off_standard)))

    def _check_trains(self, trains: Ints) -> None:
        """Check these trains against the rules that bind each by itself, or to its profile."""
        slack = self.constraints.slack
        index = self.index
        events = index.table.events(trains)
        times = self.times[events]
        too_early = times < slack.earliest[events]
        self._broken_times[events] = too_early | (times > slack.latest[events])
        step = steps(times)
        too_short = step < slack.step_low[events]
        self._broken_steps[events] = too_short | (step > slack.step_high[events])
        self._net[:, trains] = slack.net_change(self.times, trains)
        tied = [
            each
            for each in np.unique(index.train_service[trains]).tolist()
            if index.rules[line_of(each)].one_profile
        ]
        if tied:
            change = steps(self.times) - slack.standard_steps
            self._spread[tied] = [slack.profile_spread(change, service) for service in tied]

    def moved(self, events: Ints) -> bool:
        """Take in new times of these events.

        Return False if the constraints no longer fit, as after an overtaking.
        """
        trains = np.unique(self.index.train_at(events))
        if not len(trains):
            return True
        self._check_trains(trains)
        services = self.index.train_service[trains]
        for service in np.unique(services).tolist():
            self._squares[service] = self.constraints.regularity.squares_of(self.times, service)
        moved_by = np.abs(self.times[events] - self._times_at_first[events])
        in_order = bool(moved_by.max() <= NIGHT_LEEWAY)
        in_order &= not self.constraints.follows_times
        for gaps, broken in zip(self.gaps, self._broken_gaps, strict=True):
            rows = gaps.rows_of(services.min(), services.max())
            values = gaps.values(self.times, rows)
            broken[rows] = gaps.broken(values, rows)
            if gaps.kind.keeps_order:
                in_order &= not (values < gaps.swapped[rows]).any()
        return in_order

    def new(self) -> list[Conflict]:
        """List the conflicts that are new or have grown since the baseline, and are not waived."""
        if not self.index.project.waivers:
            return self._not_inherited()
        return [
            conflict
            for conflict in self._not_inherited()
            if waiver_for(self.index, conflict) is None
        ]

    def waived(self) -> list[Conflict]:
        """List the conflicts that a waiver covers."""
        return [conflict for conflict in self._not_inherited() if waiver_for(self.index, conflict)]

    def _not_inherited(self) -> list[Conflict]:
        return [
            *self.constraints.omissions,
            *self._between_trains(self._broken_gaps, inherited=False),
            *self._self_explained(),
            *self._within_trains(),
            *self._of_services(),
            *self.constraints.fleet_limit.conflicts(self.times),
        ]

    def _self_explained(self) -> list[Conflict]:
        """List the conflicts of the rules that put their own broken rows into words."""
        broken: list[tuple[Explain, Ints]] = [
            (gaps.explain, np.flatnonzero(mask))
            for gaps, mask in zip(self.gaps, self._broken_gaps, strict=True)
            if gaps.explain
        ]
        broken += [
            (windows.explain, windows.broken(self.times)) for windows in self.constraints.windows
        ]
        return [
            conflict
            for explain, rows in broken
            if len(rows)
            for conflict in explain(rows, self.times)
        ]

    def inherited(self) -> list[Conflict]:
        """Return the conflicts that the baseline had, and that have not grown."""
        admitted = []
        for gaps, broken in zip(self.gaps, self._broken_gaps, strict=True):
            values = gaps.values(self.times)
            admitted.append(((values < gaps.least) | (values > gaps.most)) & ~broken)
        return self._between_trains(admitted, True)

    def _between_trains(self, broken: list[Bools], inherited: bool) -> list[Conflict]:
        """List the conflicts of the marked rows of each of the `gaps`, kind by kind."""
        found = []
        for kind in Gap:
            faults = [
                self._faults(gaps, np.flatnonzero(mask), inherited)
                for gaps, mask in zip(self.gaps, broken, strict=True)
                if gaps.kind == kind and not gaps.explain and mask.any()
            ]
            if faults:
                together = _Faults(*map(np.concatenate, zip(*faults, strict=True)))
                found += self._worst_per_pair(together, kind, inherited)
        return found

    def _faults(self, gaps: Gaps, rows: Ints, inherited: bool) -> _Faults:
        earlier = gaps.first[rows]
        later = gaps.second[rows]
        value = self.times[later] - self.times[earlier]
        too_long = value > gaps.most[rows]
        overtaken = (gaps.swapped[rows] | (value < 0)) & gaps.kind.keeps_order
        low = gaps.least if inherited else gaps.low
        high = gaps.most if inherited else gaps.high
        fault = np.select([overtaken, too_long], [_OVERTAKEN, _TOO_LONG], _TOO_SHORT)
        return _Faults(fault, later, earlier, value, np.where(too_long, high[rows], low[rows]))

    def _worst_per_pair(self, faults: _Faults, kind: Gap, inherited: bool) -> list[Conflict]:
        """Return one conflict for each pair of trains, shown where it is worst.

        Two trains may break a rule all along the line.
        """
        worst_first = np.argsort(-np.abs(faults.value - faults.limit), kind="stable")
        faults = _Faults(*(column[worst_first] for column in faults))
        both_trains = [self.index.train_at(faults.event), self.index.train_at(faults.other)]
        one, other = np.sort(both_trains, axis=0)
        trains = len(self.index.table)
        pair = (faults.fault * trains + one) * trains + other
        _, firsts, counts = np.unique(pair, return_index=True, return_counts=True)
        rules = {
            _OVERTAKEN: "order",
            _TOO_SHORT: f"{kind.name.lower()}_short",
            _TOO_LONG: f"{kind.name.lower()}_long",
        }
        rows = zip(*(column[firsts].tolist() for column in faults), counts.tolist(), strict=True)
        return [Conflict(rules[fault], *details, inherited) for fault, *details in rows]  # type: ignore[call-arg]

    def _firsts(self, events: Ints) -> list[tuple[int, int]]:
        """Return each train's first event among the sorted `events`, and how many it has."""
        if not len(events):
            return []
        _, firsts, counts = np.unique(
            self.index.train_at(events), return_index=True, return_counts=True
        )
        return list(zip(events[firsts].tolist(), counts.tolist(), strict=True))

    def _within_trains(self) -> list[Conflict]:
        slack = self.constraints.slack
        times = self.times
        table = self.index.table
        found = []
        for event, count in self._firsts(np.flatnonzero(self._broken_times)):
            limit = min(max(times[event], slack.earliest[event]), slack.latest[event])
            standard = table.standard[event]
            shift = int(times[event] - standard)
            found.append(
                Conflict("shift", event, NO_EVENT, shift, int(abs(limit - standard)), count)
            )
        broken = np.flatnonzero(self._broken_steps)
        for side, rule in ((ARRIVAL, "running"), (DEPARTURE, "dwell")):
            for event, count in self._firsts(broken[event_side(broken) == side]):
                value = int(times[event] - times[event - 1])
                limit = min(max(value, slack.step_low[event]), slack.step_high[event])
                found.append(Conflict(rule, event, NO_EVENT, value, int(limit), count))
        for side, train in np.argwhere(np.abs(self._net) > slack.net_limit).tolist():
            value = int(self._net[side, train])
            limit = int(slack.net_limit[side, train])
            origin = departure_of(int(table.start[train]))
            net_rule = ("net_run", "net_dwell")[side]
            found.append(Conflict(net_rule, origin, NO_EVENT, value, limit))
        return found

    def _of_services(self) -> list[Conflict]:
        regularity = self.constraints.regularity
        found = []
        for service in np.flatnonzero(
            (self._squares > regularity.cap) & regularity.applies
        ).tolist():
            squares = int(self._squares[service])
            cap = int(regularity.cap[service])
            found.append(
                Conflict("regularity", self._a_moved_event(service), NO_EVENT, squares, cap)
            )
        for service in np.flatnonzero(self._spread).tolist():
            spread = int(self._spread[service])
            found.append(Conflict("profile", self._a_moved_event(service), NO_EVENT, spread, 0))
        return found

    def _a_moved_event(self, service: int) -> int:
        """Return the start of the service's train that has moved most, to show a conflict at."""
        table = self.index.table
        origins = table.origins[self.index.train_service == service]
        return int(origins[np.argmax(np.abs(self.times[origins] - table.standard[origins]))])


def watch_of(project: Project) -> ConflictWatch:
    """Return a watch on all the trains of the plan in view."""
    index = Index(project)
    times = project.timetable.times.copy()
    return ConflictWatch(Constraints(index, times, formations_of(index)), times)
