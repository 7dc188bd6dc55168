"""These rules bind one train: its shift, and the changes of its running times and dwells."""

import numpy as np

from core.arrays import Bools, Ints, run_starts
from core.measures.rules.rows import UNBOUNDED
from core.model.lookups.index import Index
from core.model.values.clock import MAX_TIME
from core.model.values.events import ARRIVALS, DEPARTURES, arrival_of, departure_of
from core.model.values.timetable import PASS


def steps(times: Ints) -> Ints:
    """Return each event's seconds since the one before: a running time, or else a dwell."""
    return np.diff(times, prepend=times[:1])


class Slack:
    """This holds each event's window and limits on its step, and each train's on its totals.

    All are in seconds.
    """

    def __init__(self, index: Index, anchors: Bools) -> None:
        """The trains that are marked as `anchors` stay put, and share no profile."""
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
        takes_time = self.standard_steps[ARRIVALS] > 0  # such a section keeps a second at least
        self.step_low[ARRIVALS] = np.maximum(self.step_low[ARRIVALS], takes_time)
        self.step_high: Ints = self.standard_steps + slack
        # A train's first event follows nothing of its own.
        self.step_low[table.first_events] = -UNBOUNDED
        self.step_high[table.first_events] = UNBOUNDED

        self.net_limit: Ints = np.stack(
            [index.rule(name)[index.train_service] for name in ("net_run", "net_dwell")]
        )

    def net_change(self, times: Ints, trains: Ints) -> Ints:
        """Return two rows, the net change of these trains' running time and of their dwell."""
        table = self.index.table
        if not len(trains):
            return np.zeros((2, 0), np.int64)
        events = table.events(trains)
        change = (times[events] - table.standard[events]).astype(np.int64)
        counts = table.start[trains + 1] - table.start[trains]
        ends = np.cumsum(counts)
        dwell = np.add.reduceat(change[DEPARTURES] - change[ARRIVALS], ends - counts)
        at_start = change[arrival_of(ends - counts)]
        at_end = change[departure_of(ends - 1)]
        return np.stack((at_end - at_start - dwell, dwell))

    def slots(self, among: Bools) -> Ints:
        """Return each event's slot in its service's profile, which is a section or a dwell.

        `among` marks the events of some whole trains.

        Any other event has -1.
        """
        index = self.index
        calls = np.flatnonzero(among[ARRIVALS])
        platform = index.call_platform[calls].astype(np.int64)
        dwells = index.not_first[calls] & index.not_last[calls] & (index.table.flags[calls] != PASS)
        section = (np.roll(platform, 1) + 1) * index.platform_count + platform
        section = np.where(index.not_first[calls], section, -1)
        position = np.stack((section, np.where(dwells, platform, -1)), axis=1).ravel()
        slots = np.full(len(among), -1, np.int32)
        # With one -1 added, it is sure to rank first, and so to stay -1.
        _, rank = np.unique(np.append(position, -1), return_inverse=True)
        slots[among] = rank[:-1] - 1
        return slots

    def profile_spread(self, values: Ints, service: int) -> int:
        """Return the most by which a service's movable trains' `values` differ in one slot."""
        own = (self.index.train_service == service) & self.index.movable & ~self._anchors
        slots = self.slots(np.repeat(own, self.index.table.event_counts))
        events = np.flatnonzero(slots >= 0)
        if not len(events):
            return 0
        events = events[np.argsort(slots[events], kind="stable")]
        firsts = np.flatnonzero(run_starts(slots[events]))
        highest = np.maximum.reduceat(values[events], firsts)
        lowest = np.minimum.reduceat(values[events], firsts)
        return int((highest - lowest).max())
