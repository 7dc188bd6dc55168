"""This keeps one search's account of what its timetables save the riders."""

import hashlib
import time
from functools import cached_property

import numpy as np

from core.arrays import Bools, Floats, Ints
from core.measures.figures.evaluation import Evaluation
from core.model.values.events import arrival_of, departure_of
from core.model.values.ridership import LONGEST_JOURNEY
from core.riders.assignment import Assigner, Assignment
from core.riders.costs import Legs, RiderCosts, rider_costs
from core.riders.kernels.assign import BAND
from core.riders.savings import Saving, Yardstick

# A search that may use up all of the riders' gain stops at the edge of what its own ordinary day
# allows, and real days differ from that. So it must leave this many seconds to each rider whose
# connection it has moved.
# Between the simulated days and the check of docs/model.md, results differ by about half as much.
_DOUBT_A_CHANGE = 1.0
_DIGITS = 4  # of a second; sums in another order differ beyond them


class RiderAccount:
    """This tells what the timetables of one search save the riders against its start.

    Only riders who are in a period, or can meet a movable train, are assigned: the others' times
    cannot change.
    """

    def __init__(
        self, start: Evaluation, movable: Bools, threads: int, as_planned: bool = False
    ) -> None:
        """Savings are those expected on an ordinary day, unless `as_planned`."""
        index = start.index
        self._threads = threads
        self._as_planned = as_planned
        self.yardstick = Yardstick(index.project)
        self._totals = self.yardstick.totals(index, start.formations)
        self._judged: dict[bytes, Floats] = {}
        moving = start.times[index.table.events(np.flatnonzero(movable))]
        opens, closes = start.settings.span
        shift = int(index.rule("shift").max(initial=0))
        drift = int(np.abs(start.times - index.table.base).max(initial=0)) + shift
        first = int(moving.min()) - drift if len(moving) else opens
        last = int(moving.max()) + drift if len(moving) else opens
        entries = min(opens, first - LONGEST_JOURNEY), max(closes, last)
        self._assigner = Assigner(index, self.yardstick.trips, start.formations, entries)
        self._span = max(0, first // BAND - 1) * BAND, (last // BAND + 2) * BAND
        self.duration = 0.0  # of the last look at a timetable, in seconds
        self._recent: tuple[Assignment, ...] = ()
        self.start = self.assigned(start.times)
        self._at_start = self._against_baseline(start.times)
        self.size = len(self.start.graph.hops) * len(self._assigner.destinations)

    def assigned(self, times: Ints) -> Assignment:
        """Return the riders' assignment at these times.

        The start's and the latest assignment are remembered, as they are asked for again.
        """
        known = next((found for found in self._recent if np.array_equal(found.times, times)), None)
        if known:
            return known
        found = self._assigner.assign(times.copy(), legs=True, threads=self._threads)
        self._recent = (*self._recent[:1], found)
        return found

    def _against_baseline(self, times: Ints) -> Floats:
        """Return the seconds that these times save against the baseline, per place of entry."""
        key = hashlib.blake2b(times.tobytes()).digest()
        project = self._assigner.index.project
        if key not in self._judged:
            began = time.perf_counter()
            if project.timetable.with_times(times) == project.baseline:
                self._judged[key] = np.zeros(len(self.yardstick.riders))
            elif self._as_planned:
                self._judged[key] = self.yardstick.planned(self._totals, times)[0]
            else:
                self._judged[key] = self.yardstick.expected(self._totals, times)
            self.duration = time.perf_counter() - began
        return self._judged[key]

    def seconds_saved(self, times: Ints) -> float:
        """Return the seconds that riders save at these times, against the start."""
        return round(float((self._against_baseline(times) - self._at_start).sum()), _DIGITS)

    def harmless(self, times: Ints) -> bool:
        """Tell whether journeys are no longer in all than at the start, beyond reasonable doubt."""
        if self._as_planned:
            return self.seconds_saved(times) >= 0
        graph = self.start.graph
        moved = times - self.start.times
        made = self.start.flows.changing > 0
        arrives = arrival_of(graph.hops["call"][self.start.change_hops[made]] + 1)
        leaves = departure_of(graph.hops["call"][graph.caught[made]])
        riders = self.start.flows.changing[made][moved[arrives] != moved[leaves]].sum()
        return bool(self.seconds_saved(times) >= _DOUBT_A_CHANGE * riders)

    def saving(self, times: Ints) -> Saving:
        """Return what riders save at these times, against the baseline."""
        planned, newly_served = self.yardstick.planned(self._totals, times)
        if self._as_planned:
            expected = self.yardstick.expected(self._totals, times)
        else:
            expected = self._against_baseline(times)
        return Saving(self.yardstick.trips, self.yardstick.riders, planned, expected, newly_served)

    def ridden(self) -> Bools:
        """Mark the trains that have a rider aboard somewhere at the start."""
        index = self.start.index
        return np.bincount(index.call_train, self.start.loads, len(index.table)) > 0

    def last_chances(self) -> Ints:
        """Return the departures after which some riders at their gates have no journey left."""
        return departure_of(self.start.graph.hops["call"][self.start.flows.last_chance > 0])

    @cached_property
    def _legs(self) -> Legs:
        return Legs(self._assigner.index, self.start.times, self._span)

    @cached_property
    def costs(self) -> RiderCosts:
        """Return the riders' costs, which are the start's until `costs_at` is called."""
        return rider_costs(self._assigner, self.start, self._legs)

    def costs_at(self, times: Ints) -> RiderCosts:
        """Work the costs out afresh, from the riders at these `times`."""
        self.costs = rider_costs(self._assigner, self.assigned(times), self._legs)
        return self.costs

    def riders_a_feeder(self) -> float:
        """Return the mean number of riders who change lines from one arrival in one direction."""
        graph = self.start.graph
        between_lines = self.start.ways.rows["transfer"][graph.changes["way"]] >= 0
        changing = self.start.flows.changing[between_lines & (self.start.flows.changing > 0)]
        return float(changing.mean()) if len(changing) else 1.0
