"""This finds the riders whom a retiming can affect, by the times at which they enter."""

import numpy as np

from core.arrays import Bools, Ints
from core.model.values.ridership import LONGEST_JOURNEY
from core.model.values.timetable import Timetable

NO_ENTRIES = (0, 0)


def entries_around(times: Ints, other_times: Ints) -> tuple[int, int]:
    """Return the span of entry times whose journeys can meet an event at either of its times.

    No journey lasts over `LONGEST_JOURNEY`, which bounds the span. With no events it is
    `NO_ENTRIES`.
    """
    if not len(times):
        return NO_ENTRIES
    both = np.append(times, other_times)
    return int(both.min()) - LONGEST_JOURNEY, int(both.max()) + 1


def entries_reached(table: Timetable, other_times: Ints) -> tuple[int, int]:
    """Return the span of entry times whose journeys can meet a train that `other_times` retimes."""
    events = table.events(np.flatnonzero(table.retimed(other_times)))
    return entries_around(table.times[events], other_times[events])


def within_reach(leaves: Ints, entries: tuple[int, int]) -> Bools:
    """Mark the departure times that riders who enter within a span can make use of."""
    return (leaves >= entries[0]) & (leaves <= entries[1] + LONGEST_JOURNEY)
