"""This measures the time that a plan saves its riders against the baseline.

It does so as planned, and as expected on an ordinary day.
"""

import threading
from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints
from core.measures.vehicles.fleet import Formations, formations_of
from core.model.lookups.index import Index
from core.model.values.clock import HOUR
from core.model.values.project import Project
from core.model.values.ridership import LONGEST_JOURNEY, Ridership
from core.progress import Progress, nth_part, part, silent
from core.riders.conditions import AS_SET, TYPICAL_PUNCTUALITIES, Conditions
from core.riders.cut_off import with_cut_off
from core.riders.even import trips_or_even
from core.riders.totals import JourneyTotals, Sampling, overlap

_MOST_DAYS = 32  # more would change the mean by less than the model itself is in doubt
_FEWEST_DAYS = 8  # the paces of fewer do not reach the slow walkers, who miss their trains
# Calls × blocks of destinations that the days may take together, in a fraction of a second. A
# network too large for that has so many connections that their luck evens out within a few days.
_QUICK_WORK = 2_500_000
FULL_DAYS = 40


@dataclass(frozen=True)
class Saving:
    """This is the time saved by riders who have a journey in the baseline and are not cut off.

    The arrays are per place of entry.
    """

    trips: Ridership
    riders: Floats
    planned_seconds: Floats
    expected_seconds: Floats
    newly_served: float  # riders who have a journey only in the plan
    # Riders who lose their journey to an alteration, or wait for a closure to end.
    cut_off: float = 0.0

    @property
    def hours_planned(self) -> float:
        """Return the hours saved if all walk in the stated time and every train is on time."""
        return round(float(self.planned_seconds.sum()) / HOUR, 7)

    @property
    def hours_expected(self) -> float:
        """Return the hours saved on an ordinary day."""
        return round(float(self.expected_seconds.sum()) / HOUR, 7)

    def less(self, earlier: "Saving") -> "Saving":
        """Return what is saved beyond an `earlier` saving against the same baseline."""
        return Saving(
            self.trips,
            self.riders,
            self.planned_seconds - earlier.planned_seconds,
            self.expected_seconds - earlier.expected_seconds,
            self.newly_served - earlier.newly_served,
            self.cut_off - earlier.cut_off,
        )


class Yardstick:
    """This is a day's baseline, against which its plans are measured.

    It works the baseline's riders out once, and threads may share it.
    """

    def __init__(self, project: Project, full: bool = False) -> None:
        """Unless `full`, a large network's figures are estimated from a sample.

        The sample is one of days and of destinations.
        """
        self._project = project.as_baseline()
        self._altered = project if project.alterations else None
        self._full = full
        self.trips = trips_or_even(project)
        self._lock = threading.RLock()
        self._baseline: JourneyTotals | None = None
        self._expected: dict[Conditions, Floats] = {}

    def _prepared(self, progress: Progress = silent) -> JourneyTotals:
        """Work out who is counted and what their journeys take as planned, the first time only."""
        with self._lock:
            if self._baseline is None:
                index = Index(self._project)
                trips = self.trips
                everyone = JourneyTotals(index, formations_of(index), trips)
                seconds, stranded = everyone.as_planned(index.table.times, progress)
                self._stranded = overlap(trips, stranded)
                self._left_out = self._stranded
                self._planned: Floats = seconds - _by_origin(self._stranded) * LONGEST_JOURNEY
                if self._altered:
                    self._left_out = overlap(
                        trips, with_cut_off(self._altered, trips, stranded, progress)
                    )
                baseline = everyone.without(trips, self._left_out)
                if self._altered:
                    self._planned = baseline.as_planned(index.table.times, progress)[0]
                self.riders: Floats = np.maximum(0, _by_origin(trips) - _by_origin(self._left_out))
                self._baseline = baseline
            return self._baseline

    @property
    def cut_off(self) -> float:
        """Return the riders who lose their journey to alterations, or wait out a closure."""
        self._prepared()
        return round(float(self._left_out.passengers.sum() - self._stranded.passengers.sum()), 6)

    def serves(self, project: Project) -> bool:
        """Tell whether it leaves out the riders that the plan in view cuts off, and no others."""
        return project.alterations == (self._altered.alterations if self._altered else ())

    def totals(
        self, index: Index, formations: Formations, progress: Progress = silent
    ) -> JourneyTotals:
        """Return the totals on a plan's trains, for the riders with a journey in the baseline."""
        baseline = self._prepared(progress)
        table = self._project.timetable
        same_trains = (
            index.table.with_times(table.times) == table
            and index.project.links == self._project.links
        )
        if same_trains:
            return baseline
        return JourneyTotals(index, formations, self.trips, self._left_out)

    @property
    def sampling(self) -> Sampling:
        """Return how many days are simulated.

        That is the same for every plan, so that all meet the same luck.
        """
        if self._full:
            return Sampling(FULL_DAYS)
        calls = max(1, len(self._project.timetable.stop))
        blocks = self._prepared().blocks
        # Making a day costs about as much as three blocks do.
        affordable = _QUICK_WORK // (calls * (blocks + 3))
        days = affordable // _FEWEST_DAYS * _FEWEST_DAYS
        days = min(max(days, _FEWEST_DAYS), _MOST_DAYS)
        stride = 1
        while stride < _FEWEST_DAYS and calls * blocks * days > stride * _QUICK_WORK:
            stride *= 2
        return Sampling(days, stride)

    def planned(
        self, totals: JourneyTotals, times: Ints, progress: Progress = silent
    ) -> tuple[Floats, float]:
        """Return the seconds saved as planned, and the riders newly served."""
        seconds, stranded = totals.as_planned(times, progress)
        served = (
            self._stranded.passengers.sum() - overlap(self._stranded, stranded).passengers.sum()
        )
        return self._planned - seconds, round(float(served), 6)

    def baseline_expected(
        self, progress: Progress = silent, conditions: Conditions = AS_SET
    ) -> Floats:
        """Return the seconds of the baseline's journeys on an ordinary day, per place of entry."""
        with self._lock:
            if conditions not in self._expected:
                times = self._project.timetable.times
                self._expected[conditions] = self._prepared().expected(
                    times, self.sampling, progress, conditions
                )
            return self._expected[conditions]

    def expected(
        self,
        totals: JourneyTotals,
        times: Ints,
        progress: Progress = silent,
        conditions: Conditions = AS_SET,
    ) -> Floats:
        """Return the seconds saved on an ordinary day, per place of entry."""
        before = self.baseline_expected(part(progress, 0, 0.5), conditions)
        return before - totals.expected(times, self.sampling, part(progress, 0.5, 1), conditions)

    def hours_by_punctuality(
        self, project: Project, progress: Progress = silent
    ) -> dict[int, float]:
        """Return the hours that the plan in view would save at each typical punctuality."""
        if project.is_baseline:
            return dict.fromkeys(TYPICAL_PUNCTUALITIES, 0.0)
        index = Index(project)
        totals = self.totals(index, formations_of(index))
        times = project.timetable.times
        baseline_times = self._project.timetable.times
        hours = {}
        for number, punctuality in enumerate(TYPICAL_PUNCTUALITIES):
            step = nth_part(progress, number, len(TYPICAL_PUNCTUALITIES))
            conditions = Conditions(punctuality=punctuality)
            if totals is self._prepared():
                # One train's lateness does not pass to another, so few riders may differ.
                seconds = totals.expected(
                    baseline_times, self.sampling, step, conditions, less=times
                )
            else:
                seconds = self.expected(totals, times, step, conditions)
            hours[punctuality] = round(float(seconds.sum()) / HOUR, 7)
        return hours

    def nothing_saved(self) -> Saving:
        """Return the saving of the baseline against itself."""
        self._prepared()
        return Saving(
            self.trips, self.riders, np.zeros(len(self.riders)), np.zeros(len(self.riders)), 0.0
        )

    def saving(self, project: Project, progress: Progress = silent) -> Saving:
        """Return what the plan in view saves its riders."""
        if project.is_baseline:
            return self.nothing_saved()
        index = Index(project)
        times = project.timetable.times
        totals = self.totals(index, formations_of(index), part(progress, 0, 0.2))
        planned, newly_served = self.planned(totals, times, part(progress, 0.2, 0.4))
        expected = self.expected(totals, times, part(progress, 0.4, 1))
        return Saving(self.trips, self.riders, planned, expected, newly_served, self.cut_off)


def _by_origin(trips: Ridership) -> Floats:
    return np.bincount(trips.origin, trips.passengers, len(trips.places)).astype(float)


def hours_saved(project: Project, progress: Progress = silent) -> float:
    """Return the hours that the plan saves the whole day's riders against the baseline, as planned.

    Riders who have no journey in the baseline are left out.

    Args:
        project: If it has no trips, the made-up table `even` is used.
        progress: Is called with the share done.
    """
    if project.timetable == project.baseline:
        return 0.0
    yardstick = Yardstick(project)
    index = Index(project)
    totals = yardstick.totals(index, formations_of(index), part(progress, 0, 0.5))
    seconds, _ = yardstick.planned(totals, index.table.times, part(progress, 0.5, 1))
    return round(float(seconds.sum()) / HOUR, 7)


def hours_expected(project: Project, progress: Progress = silent) -> float:
    """Return the hours that the plan saves the whole day's riders on an ordinary day.

    That day has the paces and the delays of the project's settings.

    Args:
        project: If it has no trips, the made-up table `even` is used.
        progress: Is called with the share done.
    """
    return Yardstick(project).saving(project, progress).hours_expected
