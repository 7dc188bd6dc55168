"""This simulates ordinary days, and finds the syncs that survive their delays and paces."""

from dataclasses import dataclass

import numpy as np

from core.arrays import CALL_BITS, Floats, Ints, key_call, pack, records
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.feeders import WAIT_CAP, departure_keys
from core.measures.kernels.propagate import HOLD, NO_PREVIOUS, STEP, propagate
from core.measures.lateness import LateDays
from core.measures.paces import paces
from core.measures.rules.slack import steps
from core.measures.rules.spacing import gap_rules
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.clock import HOUR, MAX_TIME
from core.model.values.events import ARRIVAL, ARRIVALS, call_of, departure_of
from core.model.values.settings import ANY_TIME
from core.model.values.timetable import Timetable
from core.progress import Progress, silent

_WARM_UP = HOUR  # seconds before the period from which delays build up
TIGHT = 10  # a connection with fewer seconds to spare counts as tight


@dataclass(frozen=True)
class SimulatedSyncs:
    """This holds a timetable's syncs as planned, and on each of the simulated days."""

    planned_syncs: int
    tight_share: float  # of the synced feeders
    syncs: Floats  # per draw
    waits: Floats
    lateness: float  # of a feeder, on average


def _quickest_steps(table: Timetable, times: Ints, recovery: float) -> Ints:
    """Return, per event, the least seconds in which a late train gets there from the one before."""
    quickest = steps(times)
    standard_runs = steps(table.standard)[ARRIVALS]
    hurried_runs = np.rint(standard_runs * (1 - recovery)).astype(np.int32)
    quickest[ARRIVAL::2] = np.minimum(quickest[ARRIVAL::2], hurried_runs)
    quickest[table.first_events] = NO_PREVIOUS
    return quickest


def _holds(
    index: Index, times: Ints, formations: Formations, events: Ints
) -> tuple[np.ndarray, Ints]:
    """Return the rows of HOLD in the order of the `events`, and how many each event has."""
    rules = gap_rules(index, times, formations)
    held = np.concatenate([rule.second for rule in rules])
    other = np.concatenate([rule.first for rule in rules])
    least = np.concatenate([np.minimum(rule.least, rule.values(times)) for rule in rules])
    margin = index.project.settings.delays.margin
    least = np.minimum(least, np.maximum(0, least - margin))
    position = np.full(len(times), len(events))  # the other events go last, and are never read
    position[events] = np.arange(len(events))
    held_at = position.take(held)
    order = key_call(np.sort(held_at << CALL_BITS | np.arange(len(held_at))))
    holds = records(HOLD, len(order), other=other.take(order), least=least.take(order))
    return holds, np.bincount(held_at, minlength=len(events))[: len(events)]


class DelayedDays:
    """This simulates when a timetable's trains really run, under the project's delay model."""

    def __init__(
        self, index: Index, times: Ints, formations: Formations, span: tuple[int, int] = ANY_TIME
    ) -> None:
        """Only the events within `span` are delayed."""
        table = index.table
        self._model = index.project.settings.delays
        # A copy, since numba would compile the kernel a second time for an array that is read-only.
        self._planned = np.array(times, np.int32)
        within = np.flatnonzero((times >= span[0]) & (times <= span[1]))
        events = key_call(np.sort(pack(times.take(within), 0, within)))
        self.events: Ints = events
        self._holds, hold_counts = _holds(index, times, formations, events)
        self._steps = records(
            STEP,
            len(events),
            key=table.base.take(events).astype(np.int64) << CALL_BITS
            | table.stop.take(call_of(events)),
            event=events,
            planned=times.take(events),
            quickest=_quickest_steps(table, times, self._model.recovery).take(events),
            holds_end=np.cumsum(hold_counts),
        )

    def draw(self, seed: int) -> Ints:
        """Return one day's actual times. One `seed` gives every timetable the same luck."""
        model = self._model
        actual = self._planned.copy()
        propagate(
            self._steps,
            self._holds,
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
    """Return the periods' syncs on `draws` ordinary days, each with its own pace and delays."""
    index = evaluation.index
    times = evaluation.times
    feeders = evaluation.feeders
    settings = evaluation.settings
    rows = np.flatnonzero(feeders.in_period)
    event = feeders.event[rows]
    slowest_ready = (times[event] + 2 * feeders.walk[rows]).max(initial=0)
    latest = slowest_ready + max(WAIT_CAP, settings.wait_window[1])
    days = ordinary_days(
        index, times, evaluation.formations, (settings.span[0] - _WARM_UP, int(latest))
    )
    wanted = np.isin(index.call_platform[index.departures], feeders.targets)
    departing = index.departures[wanted & np.isin(departure_of(index.departures), days.events)]
    syncs, waits, lateness = np.zeros((3, draws))
    luck = zip(day_seeds(seed, draws), paces(settings.walk_spread, draws), strict=True)
    for day, (own_seed, pace) in enumerate(luck):
        actual = days.draw(own_seed)
        found = feeders.connect(rows, actual, departure_keys(index, actual, departing), pace)
        syncs[day] = found.syncs.sum()
        waits[day] = found.wait.sum()
        lateness[day] = (actual[event] - times[event]).sum()
        progress((day + 1) / draws)
    synced = rows[evaluation.syncs[rows] > 0]
    spare = evaluation.waits[synced] - settings.wait_window[0]
    tight = np.count_nonzero(spare < TIGHT) / max(1, len(synced))
    count = max(1, len(rows))
    planned = int(evaluation.syncs[rows].sum())
    return SimulatedSyncs(
        planned, float(tight), syncs, waits / count, float(lateness.mean() / count)
    )
