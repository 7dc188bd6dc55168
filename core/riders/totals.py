"""This adds up the riders' journey times by origin, as planned and on ordinary days.

It is quick, as it does not follow which trains they take.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, key_call, key_group, key_time, pack, ranges, records
from core.measures.delays import DelayedDays, day_seeds, ordinary_days
from core.measures.journeys.hops import Ways
from core.measures.lateness import LateDays
from core.measures.paces import paced, paces
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.events import arrival_of, departure_of
from core.model.values.ridership import Ridership
from core.progress import Progress, silent
from core.riders.conditions import AS_SET, Conditions
from core.riders.kernels import totals
from core.riders.kernels.lanes import BLOCK
from core.riders.kernels.totals import (
    Rides,
    Running,
    TotalsWork,
    add_journeys,
    connect_hops,
)
from core.riders.reach import entries_around, within_reach
from core.riders.rider_blocks import RiderBlocks

_THREADS = 2

# Rows for stranded entries, per origin and destination; a day mostly has one at each end.
_FIRST_ROOM = 4


class Sampling(NamedTuple):
    """This tells how many ordinary days are simulated, and from which seed.

    Each destination is assigned on every `stride`th of them.
    """

    days: int
    stride: int = 1
    seed: int = 0


class _Job(NamedTuple):
    """This is one day's work, for some blocks of destinations."""

    times: Callable[[], Ints]
    pace: float
    blocks: range
    # If given, the seconds at these times are taken off those at `times`.
    compared: Callable[[], Ints] | None = None


def overlap(trips: Ridership, stranded: np.ndarray) -> Ridership:
    """Return the part of the `trips` that enters within these rows of `totals.STRANDED`."""
    stranded = stranded[np.lexsort((stranded["origin"], stranded["destination"]))]
    pairs = stranded["destination"].astype(np.int64) * len(trips.places) + stranded["origin"]
    own = trips.destination.astype(np.int64) * len(trips.places) + trips.origin
    first = np.searchsorted(pairs, own)
    last = np.searchsorted(pairs, own, side="right")
    spells = stranded[ranges(first, last)]
    return trips.parts(np.repeat(np.arange(len(own)), last - first), spells["start"], spells["end"])


class JourneyTotals:
    """This adds up the riders' journey times on one set of trains, at any times.

    Results are the seconds of all journeys, per place of entry.
    """

    def __init__(
        self,
        index: Index,
        formations: Formations,
        trips: Ridership,
        left_out: Ridership | None = None,
    ) -> None:
        """The riders that are `left_out` are a part of the `trips`, and are not counted."""
        self._index = index
        self._formations = formations
        self._ways = Ways(index)
        self._calls = np.flatnonzero(index.not_last)
        self._hops = self._hop_of_each_call().take(self._calls)
        self._changes = int(np.diff(self._ways.start)[self._hops["target"]].sum())
        self._count(trips, left_out)

    def without(self, trips: Ridership, left_out: Ridership) -> "JourneyTotals":
        """Return totals on the same trains, for the `trips` less the part that is `left_out`."""
        other = copy(self)
        other._count(trips, left_out)
        return other

    def _count(self, trips: Ridership, left_out: Ridership | None) -> None:
        """Choose the riders whose journeys are added up."""
        stations = self._index.network.station_index
        riders = RiderBlocks(stations, trips, left_out)
        self._riders = riders
        self.blocks = riders.blocks
        self._rides = Rides(
            len(stations),
            self._ways.start,
            self._ways.rows["target"].copy(),
            riders.place_start,
            riders.places,
            riders.mark_places,
        )
        marks = len(riders.mark_times)
        mark_rows = records(
            totals.HOP,
            marks,
            boards_at=len(stations),
            alights_at=len(stations),
            mark=np.arange(marks),
        )
        self._hops_and_marks = np.concatenate((self._hops, mark_rows), dtype=totals.HOP)

    def _hop_of_each_call(self) -> np.ndarray:
        """Return a row of `totals.HOP` for every call, though none leaves a train's last."""
        index = self._index
        formations = self._formations
        nowhere = len(self._index.network.stations)
        onward = np.full(len(index.table), len(index.table))
        seated = np.flatnonzero(formations.seated)[::-1]  # of a train's several, the first holds
        onward[formations.before[seated]] = formations.after[seated]
        return records(
            totals.HOP,
            len(index.call_train),
            source=self._ways.boarding_node,
            target=np.roll(self._ways.alighting_node, -1),
            boards_at=np.where(index.departs, index.call_station, nowhere),
            alights_at=np.roll(np.where(index.arrives, index.call_station, nowhere), -1),
            train=index.call_train,
            onward=onward[index.call_train],
            mark=totals.NO_MARK,
            last=np.roll(~index.not_last, -1),
        )

    def _running(self, times: Ints, pace: float, entries: tuple[int, int] | None = None) -> Running:
        """Put one day's hops in order and connect them, for riders who walk at this `pace`.

        With a span of `entries`, only the riders who enter within it count, which is quicker.
        """
        leaves = times.take(departure_of(self._calls))
        arrives = times.take(arrival_of(self._calls + 1))
        keys = pack(leaves, arrives, np.arange(len(leaves)))
        mark_times = self._riders.mark_times
        if entries is not None:
            keys = keys[within_reach(leaves, entries)]
            mark_times = np.clip(mark_times, *entries)
        mark_keys = pack(mark_times, mark_times, len(leaves) + np.arange(len(mark_times)))
        keys = np.sort(np.append(keys, mark_keys))
        day = Running(
            hops=self._hops_and_marks.take(key_call(keys)),
            leaves=key_group(keys).astype(np.int32),
            arrives=key_time(keys).astype(np.int32),
            next_here=np.empty(len(keys) + 1, np.uint32),
            first_change=np.empty(len(keys) + 1, np.uint32),
            caught=np.empty(self._changes + 1, np.uint32),
        )
        walks = paced(self._ways.rows["walk"].astype(np.int64), pace)
        connect_hops(self._rides, day, walks, np.empty(len(self._ways.platform), np.uint32))
        return day

    def _signed_days(self, job: _Job) -> Iterator[tuple[int, Running]]:
        """Yield the days that a job adds up, each after the sign that its seconds count with."""
        times = job.times()
        if job.compared is None:
            yield 1, self._running(times, job.pace)
            return
        compared = job.compared()
        differs = times != compared
        if differs.any():
            entries = entries_around(times[differs], compared[differs])
            yield 1, self._running(times, job.pace, entries)
            yield -1, self._running(compared, job.pace, entries)

    def _new_work(self) -> TotalsWork:
        marks = len(self._riders.mark_times)
        places = self._riders.place_count
        return TotalsWork(
            waiting=np.empty((len(self._calls) + marks + 1, BLOCK), np.int32),
            aboard=np.empty((len(self._index.table) + 1, BLOCK), np.int32),
            best=np.empty((places, BLOCK), np.int32),
            counted_from=np.empty(places, np.int64),
            seconds=np.empty((places, BLOCK)),
            at_marks=np.empty((marks, BLOCK)),
            last_stranded=np.empty((places, BLOCK), np.int32),
        )

    def _run(
        self, jobs: Sequence[_Job], listing: bool, progress: Progress
    ) -> tuple[Floats, np.ndarray]:
        """Return the jobs' seconds and, if `listing`, their stranded entries.

        They are always shared out in the same way, so that the sums do not depend on the machine.
        """
        abandoned = False
        room = _FIRST_ROOM * BLOCK * self._riders.place_count if listing else 0

        def work_on(own: Sequence[_Job], tell: Progress) -> tuple[Floats, list[np.ndarray]]:
            work = self._new_work()
            seconds = np.zeros(self._riders.place_count)
            stranded = list[np.ndarray]()
            for done, job in enumerate(own):
                for sign, day in self._signed_days(job):
                    for block in job.blocks:
                        if abandoned:
                            return seconds, stranded
                        more, rows = self._block(day, work, block, room)
                        seconds += sign * more
                        stranded.append(rows)
                        tell(done / len(own))
            return seconds, stranded

        with ThreadPoolExecutor(1, "metrosync-totals") as helper:
            other = helper.submit(work_on, jobs[1::_THREADS], silent)
            try:
                seconds, rows = work_on(jobs[::_THREADS], progress)
                other_seconds, other_rows = other.result()
            finally:
                abandoned = True
        stranded = np.concatenate([records(totals.STRANDED, 0), *rows, *other_rows])
        stranded["destination"] = self._riders.destinations[stranded["destination"]]
        return seconds + other_seconds, stranded

    def _block(
        self, day: Running, work: TotalsWork, block: int, room: int
    ) -> tuple[Floats, np.ndarray]:
        """Return one block's seconds and its stranded entries, for which there are `room` rows."""
        seconds = np.zeros(self._riders.place_count)
        stranded = records(totals.STRANDED, room)
        goals = self._riders.goals[block]
        entries = self._riders.entries[block]
        count = add_journeys(
            self._rides, day, work, goals, entries, seconds, block * BLOCK, stranded
        )
        if room and count >= room:
            return self._block(day, work, block, 2 * count)
        return seconds, stranded[:count]

    def as_planned(self, times: Ints, progress: Progress = silent) -> tuple[Floats, np.ndarray]:
        """Return the seconds per place of entry, and the STRANDED entries with no journey."""
        jobs = [
            _Job(lambda: times, 1.0, range(own, self.blocks, _THREADS)) for own in range(_THREADS)
        ]
        return self._run(jobs[: self.blocks], True, progress)

    def _ordinary_days(self, times: Ints, conditions: Conditions) -> DelayedDays | LateDays:
        if conditions.punctuality is None:
            return ordinary_days(self._index, times, self._formations)
        return LateDays(self._index.table, times, conditions.punctuality)

    def expected(
        self,
        times: Ints,
        sampling: Sampling,
        progress: Progress = silent,
        conditions: Conditions = AS_SET,
        less: Ints | None = None,
    ) -> Floats:
        """Return the mean seconds per place of entry, on ordinary days in these `conditions`.

        With `less`, the seconds at those times are taken off. Only the riders whose journeys may
        differ on a day are then looked at.
        """
        days = self._ordinary_days(times, conditions)
        compared = None if less is None else self._ordinary_days(less, conditions)
        seeds = day_seeds(sampling.seed, sampling.days)
        day_paces = paces(self._index.project.settings.walk_spread, sampling.days)
        jobs = [
            _Job(
                times=partial(days.draw, seed),
                pace=pace * conditions.walk_factor,
                blocks=range(day % sampling.stride, self.blocks, sampling.stride),
                compared=None if compared is None else partial(compared.draw, seed),
            )
            for day, (seed, pace) in enumerate(zip(seeds, day_paces, strict=True))
        ]
        seconds, _ = self._run(jobs, False, progress)
        return seconds * sampling.stride / sampling.days
