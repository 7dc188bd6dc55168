"""The riders' total journey time by origin, as planned and on ordinary days.

It is quick, as it finds no routes.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from copy import copy
from functools import partial
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, key_call, key_group, key_time, offsets, pack, ranges, records
from core.measures.delays import DelayedDays, day_seeds, ordinary_days
from core.measures.journeys.hops import Ways
from core.measures.lateness import LateDays
from core.measures.paces import paced, paces
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.events import arrival_of, departure_of
from core.model.values.ridership import LONGEST_JOURNEY, Ridership
from core.progress import Progress, silent
from core.riders.conditions import AS_SET, Conditions
from core.riders.kernels import totals
from core.riders.kernels.lanes import BLOCK
from core.riders.kernels.totals import (
    NEVER,
    Rides,
    Running,
    TotalsWork,
    add_journeys,
    connect_hops,
)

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
    times: Callable[[], Ints]
    pace: float
    blocks: range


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
        self._places = len(trips.places)
        signed = [(trips, 1.0)] if left_out is None else [(trips, 1.0), (left_out, -1.0)]
        origin = np.concatenate([own.origin for own, _ in signed])
        destination = np.concatenate([own.destination for own, _ in signed])
        start = np.concatenate([own.start for own, _ in signed])
        end = np.concatenate([own.end for own, _ in signed])
        rate = np.concatenate([sign * own.passengers for own, sign in signed]) / (end - start)
        marks, mark = np.unique(
            pack(np.tile(origin, 2), np.append(start, end)), return_inverse=True
        )

        # Neighbouring destinations go to different blocks, so that any few blocks are a fair sample
        # of them.
        destinations, number = np.unique(destination, return_inverse=True)
        self.blocks = -(-len(destinations) // BLOCK)
        lane, block = np.divmod(number, max(1, self.blocks))
        columns = {
            "lane": lane,
            "start": mark[: len(lane)],
            "end": mark[len(lane) :],
            "account": origin,
            "rate": rate,
        }
        entries = records(totals.ENTRIES, len(lane), **columns)
        self._entries = [entries[block == own] for own in range(self.blocks)]
        self._destinations = np.full(self.blocks * BLOCK, -1)  # by block and lane
        self._destinations[block * BLOCK + lane] = destination

        stations = index.network.station_index
        member = np.zeros((len(stations) + 1, self._places + 1), bool)
        for place, own_stations in enumerate(trips.places):
            rows = [stations[station] for station in own_stations if station in stations]
            member[rows, place] = True
        goals = np.where(member[:, self._destinations], 0, NEVER).astype(np.int32)
        goals[:, self._destinations < 0] = (
            0  # or spare lanes would count as stranded, which is slow
        )
        self._goals = [
            np.ascontiguousarray(goals[:, own * BLOCK : (own + 1) * BLOCK])
            for own in range(self.blocks)
        ]
        self._rides = Rides(
            len(stations),
            self._ways.start,
            self._ways.rows["target"].copy(),
            offsets(member.sum(axis=1)),
            np.nonzero(member)[1].astype(np.uint32),
            key_group(marks).astype(np.uint32),
        )
        self._mark_times = key_time(marks)
        self._calls = np.flatnonzero(index.not_last)
        hops = self._hops()[self._calls]
        self._changes = int(np.diff(self._ways.start)[hops["target"]].sum())
        mark_rows = records(
            totals.HOP,
            len(marks),
            boards_at=len(stations),
            alights_at=len(stations),
            mark=np.arange(len(marks)),
        )
        self._hops_and_marks = np.concatenate((hops, mark_rows), dtype=totals.HOP)

    def for_entries(self, span: tuple[int, int], drift: int) -> "JourneyTotals":
        """Return totals that count only the riders who enter within a span, and so are quicker.

        They hold for days on which no train is more than `drift` seconds from its planned times,
        unless it stays within the span.
        """
        leaves = self._index.table.times.take(departure_of(self._calls))
        can_be_ridden = (leaves >= span[0] - drift) & (leaves <= span[1] + LONGEST_JOURNEY + drift)
        all_marks = np.ones(len(self._mark_times), bool)
        narrow = copy(self)
        narrow._calls = self._calls[can_be_ridden]
        narrow._hops_and_marks = self._hops_and_marks[np.append(can_be_ridden, all_marks)]
        narrow._mark_times = np.clip(self._mark_times, *span)
        return narrow

    def _hops(self) -> np.ndarray:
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

    def _running(self, times: Ints, pace: float) -> Running:
        """Put one day's hops in order and connect them, for riders who walk at this `pace`."""
        leaves = np.append(times.take(departure_of(self._calls)), self._mark_times)
        arrives = np.append(times.take(arrival_of(self._calls + 1)), self._mark_times)
        keys = np.sort(pack(leaves, arrives, np.arange(len(leaves))))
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

    def _new_work(self) -> TotalsWork:
        marks = len(self._mark_times)
        places = self._places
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

        def work_on(own: Sequence[_Job], tell: Progress) -> tuple[Floats, list[np.ndarray]]:
            work = self._new_work()
            seconds = np.zeros(self._places)
            stranded = list[np.ndarray]()
            for done, job in enumerate(own):
                day = self._running(np.array(job.times(), np.int32), job.pace)
                for block in job.blocks:
                    if abandoned:
                        return seconds, stranded
                    tell((done + block / self.blocks) / len(own))
                    more, rows = self._block(
                        day, work, block, _FIRST_ROOM * BLOCK * self._places if listing else 0
                    )
                    seconds += more
                    stranded.append(rows)
            return seconds, stranded

        with ThreadPoolExecutor(1, "metrosync-totals") as helper:
            other = helper.submit(work_on, jobs[1::_THREADS], silent)
            try:
                halves = work_on(jobs[::_THREADS], progress), other.result()
            finally:
                abandoned = True
        stranded = np.concatenate([records(totals.STRANDED, 0), *halves[0][1], *halves[1][1]])
        stranded["destination"] = self._destinations[stranded["destination"]]
        return halves[0][0] + halves[1][0], stranded

    def _block(
        self, day: Running, work: TotalsWork, block: int, room: int
    ) -> tuple[Floats, np.ndarray]:
        seconds = np.zeros(self._places)
        stranded = records(totals.STRANDED, room)
        goals = self._goals[block]
        entries = self._entries[block]
        count = add_journeys(
            self._rides, day, work, goals, entries, seconds, block * BLOCK, stranded
        )
        if room and count >= room:
            return self._block(day, work, block, 2 * count)
        return seconds, stranded[:count]

    def as_planned(self, times: Ints, progress: Progress = silent) -> tuple[Floats, np.ndarray]:
        """Return the seconds, and the entries that have no journey, as rows of
        `totals.STRANDED`.
        """
        jobs = [
            _Job(lambda: times, 1.0, range(own, self.blocks, _THREADS)) for own in range(_THREADS)
        ]
        return self._run(jobs[: self.blocks], True, progress)

    def expected(
        self,
        times: Ints,
        sampling: Sampling,
        progress: Progress = silent,
        conditions: Conditions = AS_SET,
    ) -> Floats:
        """Return the mean over ordinary days, which may have other `conditions` than the
        project's.
        """
        count, stride, seed = sampling
        walk_factor, punctuality = conditions
        days: DelayedDays | LateDays
        if punctuality is None:
            days = ordinary_days(self._index, times, self._formations)
        else:
            days = LateDays(self._index.table, times, punctuality)
        luck = zip(
            day_seeds(seed, count),
            paces(self._index.project.settings.walk_spread, count),
            strict=True,
        )
        jobs = [
            _Job(
                partial(days.draw, own_seed),
                pace * walk_factor,
                range(day % stride, self.blocks, stride),
            )
            for day, (own_seed, pace) in enumerate(luck)
        ]
        return self._run(jobs, False, progress)[0] * stride / count
