"""Ordinary days, simulated: the trains' delays, and the syncs that survive them and the riders'
paces.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats, Ints, key_call, offsets, pack
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.feeders import WAIT_CAP, departure_keys
from core.measures.kernels.propagate import propagate
from core.measures.lateness import LateDays
from core.measures.paces import paces
from core.measures.rules.slack import steps
from core.measures.rules.spacing import gap_rules
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.clock import MAX_TIME
from core.model.values.events import call_of, departure_of
from core.model.values.settings import ANY_TIME
from core.progress import Progress, silent

_WARM_UP = 3600  # seconds before the period from which delays build up
TIGHT = 10  # a connection with fewer seconds to spare counts as tight


@dataclass(frozen=True)
class SimulatedSyncs:
    """What a timetable gives as planned, and on the simulated days."""

    planned_syncs: int
    tight_share: float  # of the synced feeders
    syncs: Floats  # per draw
    waits: Floats
    lateness: float  # of a feeder, on average


class DelayedDays:
    """The times at which one timetable's trains really run, under the project's delay model."""

    def __init__(
        self, index: Index, times: Ints, formations: Formations, span: tuple[int, int] = ANY_TIME
    ) -> None:
        """Only the events within `span` are delayed."""
        table = index.table
        model = index.project.settings.delays
        # A copy, since numba would compile the kernel a second time for an array that is read-only.
        self._planned = np.array(times, np.int32)
        self._model = model
        events = np.flatnonzero((times >= span[0]) & (times <= span[1]))
        self.events: Ints = key_call(np.sort(pack(times[events], 0, events)))
        self._keys = (
            table.base[self.events].astype(np.int64) << 24 | table.stop[call_of(self.events)]
        )
        self._quickest = steps(times)
        hurried = np.rint(steps(table.standard)[0::2] * (1 - model.recovery)).astype(np.int32)
        self._quickest[0::2] = np.minimum(self._quickest[0::2], hurried)
        self._quickest[table.origins - 1] = -1
        rules = [
            (g.second, g.first, np.minimum(g.least, g.values(times)))
            for g in gap_rules(index, times, formations)
        ]
        event, other, least = np.concatenate(
            [np.stack(rule) for rule in rules], axis=1, dtype=np.int64
        )
        least = np.minimum(least, np.maximum(0, least - model.margin))
        order = key_call(np.sort(pack(event >> 1, event & 1, np.arange(len(event)))))
        self._after_start = offsets(np.bincount(event, minlength=len(times)))
        self._after = np.stack((other[order], least[order]), axis=1)

    def draw(self, seed: int) -> Ints:
        """Return one day's actual times. One `seed` gives every timetable the same luck."""
        model = self._model
        actual = self._planned.copy()
        propagate(
            self.events,
            self._planned,
            self._quickest,
            self._keys,
            self._after_start,
            self._after,
            seed,
            float(model.chance),
            float(model.mean),
            np.zeros(1, np.uint64),
            actual,
        )
        return np.minimum(actual, MAX_TIME + _WARM_UP)


def ordinary_days(
    index: Index, times: Ints, formations: Formations, span: tuple[int, int] = ANY_TIME
) -> DelayedDays | LateDays:
    """Return the source of actual times that the project's settings ask for.

    Events outside `span` may stay on time.
    """
    punctuality = index.project.settings.punctuality
    if punctuality is None:
        return DelayedDays(index, times, formations, span)
    return LateDays(index.table, times, punctuality)


def day_seeds(seed: int, count: int) -> list[int]:
    """Return a seed for each of `count` simulated days."""
    seeds: list[int] = np.random.default_rng(seed).integers(1 << 62, size=count).tolist()
    return seeds


def simulate_syncs(
    evaluation: Evaluation, draws: int, seed: int, progress: Progress = silent
) -> SimulatedSyncs:
    """Return the periods' connections on so many ordinary days, each with its own pace and
    delays.
    """
    index = evaluation.index
    times = evaluation.times
    feeders = evaluation.feeders
    settings = evaluation.settings
    rows = np.flatnonzero(feeders.in_period)
    event = feeders.event[rows]
    latest = (times[event] + 2 * feeders.walk[rows]).max(initial=0) + max(
        WAIT_CAP, settings.wait_window[1]
    )
    days = ordinary_days(
        index, times, evaluation.formations, (settings.span[0] - _WARM_UP, int(latest))
    )
    wanted = np.isin(index.call_platform[index.departures], feeders.targets)
    departing = index.departures[wanted & np.isin(departure_of(index.departures), days.events)]
    syncs, waits, lateness = np.zeros((3, draws))
    for day, (own_seed, pace) in enumerate(
        zip(day_seeds(seed, draws), paces(settings.walk_spread, draws), strict=True)
    ):
        actual = days.draw(own_seed)
        found = feeders.connect(rows, actual, departure_keys(index, actual, departing), pace)
        syncs[day] = found.syncs.sum()
        waits[day] = found.wait.sum()
        lateness[day] = (actual[event] - times[event]).sum()
        progress((day + 1) / draws)
    synced = rows[evaluation.syncs[rows] > 0]
    tight = np.count_nonzero(evaluation.waits[synced] - settings.wait_window[0] < TIGHT) / max(
        1, len(synced)
    )
    count = max(1, len(rows))
    planned = int(evaluation.syncs[rows].sum())
    return SimulatedSyncs(
        planned, float(tight), syncs, waits / count, float(lateness.mean() / count)
    )
