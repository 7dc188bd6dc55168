"""The rules on one train: how far its times may shift, and how much its running times and dwells
may change.
"""

import numpy as np

from core.arrays import Bools, Ints, run_starts
from core.measures.rules.rows import UNBOUNDED
from core.model.lookups.index import Index
from core.model.values.clock import MAX_TIME
from core.model.values.events import ARRIVALS, DEPARTURES
from core.model.values.timetable import PASS


def steps(times: Ints) -> Ints:
    """Return, per event, the time since the one before: a running time at an arrival, a dwell at a
    departure.
    """
    return np.diff(times, prepend=times[:1])


class Slack:
    """Per event, its window and the limits on the step to it; per train, the limits on its totals.

    All are seconds.
    """

    def __init__(self, index: Index, anchors: Bools) -> None:
        """The trains that are marked as `anchors` stay put, and so share no profile with the
        others.
        """
        self._anchors = anchors
        self.index = index
        table = index.table

        def per_call(name: str) -> Ints:
            return np.repeat(index.rule(name)[index.train_service], table.counts)

        shift = np.repeat(per_call("shift"), 2)
        self.earliest: Ints = np.maximum(table.standard - shift, 0)
        self.latest: Ints = np.minimum(table.standard + shift, MAX_TIME)

        self.standard_steps = steps(table.standard)
        slack = np.empty_like(table.standard)
        slack[ARRIVALS] = per_call("run_slack")
        stops_on_the_way = index.not_first & index.not_last & (table.flags != PASS)
        slack[DEPARTURES] = per_call("dwell_slack") * stops_on_the_way
        self.step_low: Ints = np.maximum(self.standard_steps - slack, 0)
        self.step_low[ARRIVALS] = np.maximum(
            self.step_low[ARRIVALS], self.standard_steps[ARRIVALS] > 0
        )
        self.step_high: Ints = self.standard_steps + slack
        # A train's first event follows nothing of its own.
        self.step_low[table.first_events] = -UNBOUNDED
        self.step_high[table.first_events] = UNBOUNDED

        self.net_limit: Ints = np.stack(
            [index.rule(name)[index.train_service] for name in ("net_run", "net_dwell")]
        )

    def net_change(self, times: Ints, trains: Ints) -> Ints:
        """Return the net change from the standard in these trains' running time (row 0) and dwell
        (row 1).
        """
        table = self.index.table
        if not len(trains):
            return np.zeros((2, 0), np.int64)
        events = table.events(trains)
        change = (times[events] - table.standard[events]).astype(np.int64)
        counts = table.start[trains + 1] - table.start[trains]
        ends = np.cumsum(counts)
        dwell = np.add.reduceat(change[DEPARTURES] - change[ARRIVALS], ends - counts)
        at_start = change[2 * (ends - counts)]
        at_end = change[2 * ends - 1]
        return np.stack((at_end - at_start - dwell, dwell))

    def slots(self, among: Bools) -> Ints:
        """Return, per event of some whole trains, its slot in the service's profile: a section or a
        dwell.

        Any other event has -1.
        """
        index = self.index
        calls = np.flatnonzero(among[ARRIVALS])
        platform = index.call_platform[calls].astype(np.int64)
        dwells = index.not_first[calls] & index.not_last[calls] & (index.table.flags[calls] != PASS)
        section = np.where(
            index.not_first[calls], (np.roll(platform, 1) + 1) * index.platform_count + platform, -1
        )
        position = np.stack((section, np.where(dwells, platform, -1)), axis=1).ravel()
        slots = np.full(len(among), -1, np.int32)
        slots[among] = np.unique(np.append(position, -1), return_inverse=True)[1][:-1] - 1
        return slots

    def profile_spread(self, values: Ints, service: int) -> int:
        """Return how far the per-event `values` of a service's movable trains differ at one place
        of its profile.
        """
        own = (self.index.train_service == service) & self.index.movable & ~self._anchors
        slots = self.slots(np.repeat(own, self.index.table.event_counts))
        events = np.flatnonzero(slots >= 0)
        if not len(events):
            return 0
        events = events[np.argsort(slots[events], kind="stable")]
        firsts = np.flatnonzero(run_starts(slots[events]))
        return int(
            (
                np.maximum.reduceat(values[events], firsts)
                - np.minimum.reduceat(values[events], firsts)
            ).max()
        )
