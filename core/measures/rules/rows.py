"""This defines the two forms of a rule, on a gap or on one time, and what breaks them."""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints

UNBOUNDED = 1 << 24  # seconds; beyond any time of the day
NO_EVENT = -1


class Conflict(NamedTuple):
    """This is one rule that a train, a pair of trains or a service breaks, where it is worst."""

    rule: str
    event: int  # `NO_EVENT` if no train of the plan has a part in it; `value` is then the service
    other: int  # the other train's event, or `NO_EVENT`
    value: int
    limit: int
    occurrences: int = 1  # how many calls or gaps break it
    inherited: bool = False
    # A service or a train that is not in the plan: it was left out, or runs on another day.
    absent: str = ""


# This turns the numbers of some broken rows, and the timetable's times, into conflicts.
Explain = Callable[[Ints, Ints], list[Conflict]]


class Gap(IntEnum):
    """These are the kinds of rule between two events.

    A conflict is named after its kind, as in "headway_short".
    """

    HEADWAY = 0
    SHARED = 1
    TURNAROUND = 2
    SEATED = 3  # a vehicle runs on with its riders
    GUARANTEED = 4
    NIGHT = 5  # between two dates of one day
    CHANGE = 6  # of a gap between two departures, against its standard
    SLOW = 7  # one train's time over a stretch with a speed restriction
    SINGLE = 8  # between opposing trains on single track

    @property
    def keeps_order(self) -> bool:
        """Tell whether this kind binds neighbours, which change when trains overtake."""
        return self in (Gap.HEADWAY, Gap.SHARED)


class Gaps(NamedTuple):
    """Each row limits a gap: low ≤ time[second] − time[first] ≤ high, in seconds."""

    kind: Gap
    first: Ints
    second: Ints
    least: Ints  # the rule as set
    most: Ints
    low: Ints  # widened to admit the baseline
    high: Ints
    swapped: Bools  # the two trains ran in the other order in the baseline
    # Where the rows are sorted by service, each service's first row.
    service_start: Ints | None = None
    explain: Explain | None = None  # None gives one conflict for each pair of trains

    @classmethod
    def plain(
        cls, kind: Gap, first: Ints, second: Ints, low: Ints, high: Ints | None = None
    ) -> "Gaps":
        """Return rows that are not widened, and have no order to keep.

        With no `high`, they have no upper limit.
        """
        high = np.full(len(first), UNBOUNDED) if high is None else high
        return cls(kind, first, second, low, high, low, high, np.zeros(len(first), bool))

    def rows_of(self, first_service: int, last_service: int) -> slice:
        """Return rows that include all of these services'."""
        start = self.service_start
        if start is None:
            return slice(None)
        return slice(start[first_service], start[last_service + 1])

    def without_upper_limit(self, lifted: Bools) -> "Gaps":
        """Return these gaps with no limit on how long the `lifted` rows may be."""
        most = np.where(lifted, UNBOUNDED, self.most)
        high = np.where(lifted, UNBOUNDED, self.high)
        return self._replace(most=most, high=high)

    def values(self, times: Ints, rows: slice = slice(None)) -> Ints:
        """Return the gaps of these `rows`, in seconds."""
        return times.take(self.second[rows]) - times.take(self.first[rows])

    def broken(self, values: Ints, rows: slice = slice(None)) -> Bools:
        """Mark those of the `rows` that break their rule at these `values`."""
        return (values < self.low[rows]) | (values > self.high[rows]) | self.swapped[rows]


class Windows(NamedTuple):
    """Each row limits one time: earliest ≤ time[event] ≤ latest. Rows may share an event."""

    event: Ints
    earliest: Ints
    latest: Ints
    explain: Explain
    rule: str = "night"

    def broken(self, times: Ints) -> Ints:
        """Return the numbers of the rows that these `times` break."""
        own = times[self.event]
        return np.flatnonzero((own < self.earliest) | (own > self.latest))


def worst_of_each(group: Ints, excess: Ints) -> list[tuple[int, int]]:
    """Return, for each group, the position of its greatest `excess` and how many members it has."""
    worst_first = np.argsort(-excess, kind="stable")
    _, firsts, counts = np.unique(group[worst_first], return_index=True, return_counts=True)
    return list(zip(worst_first[firsts].tolist(), counts.tolist(), strict=True))


def window_conflicts(
    rule: str, events: Ints, times: Ints, limits: Ints, groups: Ints
) -> list[Conflict]:
    """Return one conflict for each group of broken windows, at the event furthest from its limit.

    All arrays have a value for each broken row. The `times` and `limits` are in seconds.
    """
    excess = np.abs(times - limits)
    return [
        Conflict(rule, int(events[worst]), NO_EVENT, int(times[worst]), int(limits[worst]), count)
        for worst, count in worst_of_each(groups, excess)
    ]
