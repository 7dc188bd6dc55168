"""Which riders a retiming can affect."""

import numpy as np

from core.arrays import Ints
from core.model.values.ridership import LONGEST_JOURNEY
from core.model.values.timetable import Timetable

NO_ENTRIES = (0, 0)


def entries_reached(table: Timetable, other_times: Ints, drift: int = 0) -> tuple[int, int]:
    """Return the span of entry times whose journeys may differ if trains run at `other_times`.

    No journey lasts over `LONGEST_JOURNEY`, which bounds the entries that can meet a train. Trains
    may run up to `drift` seconds early or late. If no time differs, the span is `NO_ENTRIES`.
    """
    events = table.events(np.flatnonzero(table.retimed(other_times)))
    if not len(events):
        return NO_ENTRIES
    times = np.append(table.times[events], other_times[events])
    return int(times.min()) - LONGEST_JOURNEY - drift, int(times.max()) + drift + 1
