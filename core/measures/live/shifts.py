"""This weighs what each shift of some events would win, and how far the rules let them go."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, key_time, pack, ranges
from core.measures.figures.connections import Connections
from core.measures.live.state import Live
from core.model.editing.trains import possible_shifts
from core.model.values.settings import Rules


class ShiftProfile(NamedTuple):
    """This gives, per shift, the syncs that it would gain and whether the rules allow it."""

    shifts: Ints  # every second from the earliest to the latest
    gain: Ints  # in whole-day syncs
    legal: Bools
    edges: Ints  # the shifts at which a connection is just made

    def best(self, step: int = 1) -> int | None:
        """Return the legal shift that wins most, and the smallest such.

        Return None if none is legal.
        """
        options = np.flatnonzero(self.legal & (self.shifts % step == 0))
        best = min(
            options, key=lambda option: (-self.gain[option], abs(self.shifts[option])), default=None
        )
        return None if best is None else int(self.shifts[best])


def shift_profile(live: Live, events: Ints, reach: int) -> ShiftProfile:
    """Weigh each shift of the sorted `events` together, up to `reach` seconds either way."""
    focus = live.focus_on_events(events)
    least, most = possible_shifts(live.index.table.with_times(live.times), events)
    shifts = np.arange(max(least, -reach), min(most, reach) + 1)
    syncs, edges = _syncs(focus.connections, events, shifts)
    unshifted = syncs[-shifts[0]]
    return ShiftProfile(shifts, syncs - unshifted, focus.legal_shifts(events, shifts), edges)


def _syncs(evaluation: Connections, events: Ints, shifts: Ints) -> tuple[Ints, Ints]:
    """Return the syncs at each shift, less a constant, and the shifts that just make one."""
    feeders = evaluation.feeders
    times = evaluation.times
    keys = evaluation.departures
    least, most = evaluation.settings.wait_window
    reach = int(np.abs(shifts).max())
    moved = np.zeros(len(times), bool)
    moved[events] = True
    since, until = evaluation.spans(events, times[events] + shifts[0], times[events] + shifts[-1])
    rows = evaluation.feeders_near(since, until)
    ready = times[feeders.event[rows]] + feeders.walk[rows]
    first = np.searchsorted(keys, pack(feeders.target[rows], np.maximum(0, ready + least - reach)))
    last = np.searchsorted(keys, pack(feeders.target[rows], ready + most + reach + 1))
    position = ranges(first, last)
    feeder = np.repeat(np.arange(len(rows)), last - first)
    wait = key_time(keys[position]) - ready[feeder]
    departure_moves = moved[evaluation.departure_events(position)].astype(int)
    arrival_moves = moved[feeders.event[rows]][feeder]
    way = departure_moves - arrival_moves  # in which a shift changes the wait

    # Each pair of a feeder and a departure is a sync over one span of shifts.
    always = (way == 0) & (wait >= least) & (wait <= most)
    keep = way != 0
    if evaluation.settings.count == "first":
        keep &= ~np.isin(feeder, feeder[always])
    feeder = feeder[keep]
    wait = wait[keep]
    way = way[keep]
    edges = (least - wait) * way
    start, end = np.sort((edges, (most - wait) * way), axis=0) - shifts[0]
    start = np.clip(start, 0, len(shifts))
    end = np.clip(end + 1, 0, len(shifts))
    if evaluation.settings.count == "first":  # a feeder's spans count once where they overlap
        order = np.lexsort((start, feeder))
        start = start[order]
        end = end[order]
        apart = feeder[order] * (len(shifts) + 1)
        covered = np.maximum.accumulate(np.append(0, end + apart))[:-1] - apart
        start = np.minimum(end, np.maximum(start, covered))
    begun = np.bincount(start, minlength=len(shifts) + 1)
    ended = np.bincount(end, minlength=len(shifts) + 1)
    within_reach = (edges >= shifts[0]) & (edges <= shifts[-1])
    return np.cumsum(begun - ended)[:-1], np.unique(edges[within_reach])


def best_shift(live: Live, events: Ints, rules: Rules) -> tuple[int, int] | None:
    """Return the legal shift of these events that wins most syncs, and how many.

    Return None if no shift is legal.
    """
    drifted = int(np.abs(live.times[events] - live.index.table.standard[events]).max())
    profile = shift_profile(live, events, rules.shift + drifted)
    best = profile.best(rules.step)
    return None if best is None else (best, int(profile.gain[best - profile.shifts[0]]))
