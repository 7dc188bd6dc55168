"""What each possible shift of some events would win or lose, and how far the rules let them go."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, key_time, pack, ranges
from core.measures.conflicts import ConflictWatch
from core.measures.evaluation import Evaluation
from core.measures.headways import service_squares
from core.model.events import call_of
from core.model.settings import Rules
from core.model.trains import possible_shifts


class ShiftProfile(NamedTuple):
    """Per shift, the syncs that it would gain and whether the rules allow it."""

    shifts: Ints  # every second from the earliest to the latest
    gain: Ints  # in whole-day syncs
    legal: Bools
    edges: Ints  # the shifts at which a connection is just made

    def best(self, step: int = 1) -> int | None:
        """The legal shift that wins most, and the smallest such; None if none is legal."""
        options = np.flatnonzero(self.legal & (self.shifts % step == 0))
        best = min(options, key=lambda option: (-self.gain[option], abs(self.shifts[option])), default=None)
        return None if best is None else int(self.shifts[best])


def shift_profile(watch: ConflictWatch, events: Ints, reach: int) -> ShiftProfile:
    """For the sorted `events` moved together by up to `reach` seconds either way."""
    least, most = possible_shifts(watch.index.table.with_times(watch.times), events)
    shifts = np.arange(max(least, -reach), min(most, reach) + 1)
    moved = np.zeros(len(watch.times), bool)
    moved[events] = True
    syncs, edges = _syncs(watch.evaluation, moved, shifts)
    return ShiftProfile(shifts, syncs - syncs[-shifts[0]], _legal(watch, events, moved, shifts), edges)


def _syncs(evaluation: Evaluation, moved: Bools, shifts: Ints) -> tuple[Ints, Ints]:
    index, feeders, times, keys = evaluation.index, evaluation.feeders, evaluation.times, evaluation.departures
    least, most = evaluation.settings.wait_window
    reach = int(np.abs(shifts).max())
    platforms = np.unique(index.call_platform[call_of(np.flatnonzero(moved))])
    rows = feeders.of(np.flatnonzero(np.isin(feeders.sources, platforms) | np.isin(feeders.targets, platforms)))
    ready = times[feeders.event[rows]] + feeders.walk[rows]
    first = np.searchsorted(keys, pack(feeders.target[rows], np.maximum(0, ready + least - reach)))
    last = np.searchsorted(keys, pack(feeders.target[rows], ready + most + reach + 1))
    position, feeder = ranges(first, last), np.repeat(np.arange(len(rows)), last - first)
    wait = key_time(keys[position]) - ready[feeder]
    way = moved[evaluation.departure_events(position)].astype(int) - moved[feeders.event[rows]][feeder]

    # Each pair of a feeder and a departure is a sync over one span of shifts.
    always = (way == 0) & (wait >= least) & (wait <= most)
    keep = way != 0
    if evaluation.settings.count == "first":
        keep &= ~np.isin(feeder, feeder[always])
    feeder, wait, way = feeder[keep], wait[keep], way[keep]
    edges = (least - wait) * way
    start, end = np.sort((edges, (most - wait) * way), axis=0) - shifts[0]
    start, end = np.clip(start, 0, len(shifts)), np.clip(end + 1, 0, len(shifts))
    if evaluation.settings.count == "first":  # a feeder's spans count once where they overlap
        order = np.lexsort((start, feeder))
        start, end, apart = start[order], end[order], feeder[order] * (len(shifts) + 1)
        covered = np.maximum.accumulate(np.append(0, end + apart))[:-1] - apart
        start = np.minimum(end, np.maximum(start, covered))
    rises = np.bincount(start, minlength=len(shifts) + 1) - np.bincount(end, minlength=len(shifts) + 1)
    return np.cumsum(rises)[:-1], np.unique(edges[(edges >= shifts[0]) & (edges <= shifts[-1])])


def _legal(watch: ConflictWatch, events: Ints, moved: Bools, shifts: Ints) -> Bools:
    bounds, times, index = watch.bounds, watch.times, watch.index
    low, high = [bounds.earliest[events] - times[events]], [bounds.latest[events] - times[events]]

    def limit(way: Ints, value: Ints, least: Ints, most: Ints) -> None:
        """Keep least ≤ value + way × shift ≤ most."""
        low.extend(((least - value)[way > 0], (value - most)[way < 0]))
        high.extend(((most - value)[way > 0], (value - least)[way < 0]))

    for gaps in watch.gaps:
        rows = np.flatnonzero(moved[gaps.first] != moved[gaps.second])
        first, second = gaps.first[rows], gaps.second[rows]
        limit(np.where(moved[second], 1, -1), times[second] - times[first], gaps.low[rows], gaps.high[rows])
    trains = np.unique(index.train_at(events))
    own = index.table.events(trains)
    own = own[own != 2 * index.table.start[index.train_at(own)]]
    way = moved[own].astype(int) - moved[own - 1]
    limit(way, times[own] - times[own - 1], bounds.step_low[own], bounds.step_high[own])
    net = bounds.net_change(times, trains)
    limit(
        bounds.net_change(times + moved, trains) - net, net, -bounds.net_limit[:, trains], bounds.net_limit[:, trains]
    )
    legal = (shifts >= np.concatenate(low).max()) & (shifts <= np.concatenate(high).min())

    squares = service_squares(index, watch.evaluation.gap_sums)
    for service in np.unique(index.train_service[trains]).tolist():
        rules = index.rules[service // 2]
        if rules.one_profile and way.any():
            legal &= shifts == 0
        if rules.regularity:
            first, second = watch.departure_pairs(service)
            change = moved[second].astype(int) - moved[first]
            growth = 2 * shifts * int(change @ (times[second] - times[first])) + shifts**2 * np.count_nonzero(change)
            legal &= squares[service] + growth <= max(bounds.base_squares[service], squares[service])
    return legal


def best_shift(watch: ConflictWatch, events: Ints, rules: Rules) -> tuple[int, int] | None:
    """The legal shift of these events that wins most syncs, and how many. None if no shift is legal."""
    drifted = int(np.abs(watch.times[events] - watch.index.table.standard[events]).max())
    profile = shift_profile(watch, events, rules.shift + drifted)
    best = profile.best(rules.step)
    return None if best is None else (best, int(profile.gain[best - profile.shifts[0]]))
