"""The riders' account of one search: what a timetable saves them against the start, by a fresh assignment."""

import time
from functools import cached_property

import numpy as np

from core.arrays import Bools, Ints
from core.measures.evaluation import Evaluation
from core.riders.assignment import Assigner, Assignment
from core.riders.costs import Legs, RiderCosts, rider_costs
from core.riders.demand import trips_or_even
from core.riders.kernels.assign import BAND, LONGEST_JOURNEY


class Ledger:
    """Only riders who are in a period, or can meet a movable train, are assigned: the others' times cannot change."""

    def __init__(self, start: Evaluation, movable: Bools, threads: int) -> None:
        index, self._threads = start.index, threads
        moving = start.times[index.table.events(np.flatnonzero(movable))]
        (opens, closes), shift = start.settings.span, int(index.rule("shift").max(initial=0))
        drift = int(np.abs(start.times - index.table.base).max(initial=0)) + shift
        first, last = (int(moving.min()) - drift, int(moving.max()) + drift) if len(moving) else (opens, opens)
        entries = min(opens, first - LONGEST_JOURNEY), max(closes, last)
        self._assigner = Assigner(index, trips_or_even(index.project), start.links, entries)
        self._span = max(0, first // BAND - 1) * BAND, (last // BAND + 2) * BAND
        self.duration = 0.0  # of the last assignment, in seconds
        self._recent: tuple[Assignment, ...] = ()
        self.start = self.assigned(start.times)
        self.size = len(self.start.graph.hops) * len(self._assigner.destinations)

    def assigned(self, times: Ints) -> Assignment:
        """The start's, the best and the latest assignment are remembered, as they are asked for again."""
        if known := next((found for found in self._recent if np.array_equal(found.times, times)), None):
            return known
        began = time.perf_counter()
        found = self._assigner.assign(times.copy(), legs=True, threads=self._threads)
        self.duration = time.perf_counter() - began
        kept = (self._recent[0], min(self._recent, key=lambda known: known.total_seconds)) if self._recent else ()
        self._recent = (*kept, found)
        return found

    def seconds_saved(self, times: Ints) -> float:
        """Against the start."""
        return self.start.total_seconds - self.assigned(times).total_seconds

    @cached_property
    def _legs(self) -> Legs:
        return Legs(self._assigner.index, self.start.times, self._span)

    @cached_property
    def costs(self) -> RiderCosts:
        """From the start, until `costs_at` is called."""
        return rider_costs(self._assigner, self.start, self._legs)

    def costs_at(self, times: Ints) -> RiderCosts:
        """Work the costs out afresh, from the riders at these `times`."""
        self.costs = rider_costs(self._assigner, self.assigned(times), self._legs)
        return self.costs

    def riders_a_feeder(self) -> float:
        """The mean number of riders who change lines from one arrival in one direction."""
        graph = self.start.graph
        between_lines = self.start.ways.rows["transfer"][graph.changes["way"]] >= 0
        changing = self.start.flows.changing[between_lines & (self.start.flows.changing > 0)]
        return float(changing.mean()) if len(changing) else 1.0
