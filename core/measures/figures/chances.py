"""This gives the chance that a connection holds on an ordinary day.

A connection is made if the time that the rider loses on the walk, plus the feeder's lateness, less
the connecting train's, is within the time to spare. All of that is worked out from distributions,
so it needs no simulation.
"""

import math
from statistics import NormalDist

import numpy as np

from core.arrays import Floats, Ints, key_group, key_time, offsets
from core.measures.figures.evaluation import Evaluation
from core.measures.figures.feeders import WAIT_CAP
from core.measures.lateness import train_lead
from core.measures.paces import paced
from core.model.values.delay_model import DelayModel
from core.model.values.events import ARRIVALS, DEPARTURES
from core.model.values.project import Project
from core.model.values.timetable import Timetable

# Rarer luck than this is cut off, as it would widen every look-up for no visible effect.
_TAIL = 0.002
_TYPICAL_CALLS = 20  # along which a train's lateness builds up; it settles after about ten
_TYPICAL_RUN = 120  # seconds, for a timetable with no trains
_LONGEST_LATENESS = 1800  # seconds
_MEANS_OF_LATENESS = 12  # mean delays, beyond which an exponential tail has next to nothing left
_DEVIATIONS_OF_PACE = 3.5  # fewer than one rider in 4,000 is slower still
_NO_TRAIN_LEFT = 1 << 20  # seconds to spare that stand for it; more than any day has


def _train_lead(model: DelayModel, running_time: float) -> Floats:
    """Return the distribution of a feeder's lateness less its connection's.

    It has a share for each second, and is centred on 0.
    """
    seconds = np.arange(min(_LONGEST_LATENESS, math.ceil(_MEANS_OF_LATENESS * model.mean) + 1))
    at_most = 1 - np.exp(-(seconds + 0.5) / max(model.mean, 1e-9))
    delay = model.chance * np.diff(at_most, prepend=0)
    delay[0] += 1 - model.chance
    recovered = round(model.recovery * running_time)
    late = np.where(seconds == 0, 1.0, 0.0)
    arriving, leaving = np.zeros((2, len(seconds)))
    for _ in range(_TYPICAL_CALLS):
        late = np.convolve(late, delay)[: len(seconds)]
        leaving += late
        late = np.bincount(np.maximum(0, seconds - recovered), late, len(seconds))
        arriving += late
    return np.convolve(arriving / arriving.sum(), leaving[::-1] / leaving.sum())


def _typical_run(table: Timetable) -> float:
    """Return the median seconds between two calls, of one train that stands for all."""
    if not len(table):
        return _TYPICAL_RUN
    times = table.times[table.span(len(table) // 2)]
    return float(np.median(times[ARRIVALS][1:] - times[DEPARTURES][:-1]))


class Chances:
    """This gives the chance that a connection holds on one project's ordinary day."""

    def __init__(self, project: Project, reach: int | None = None) -> None:
        """With a `reach`, two trains' lateness is taken to differ by no more seconds than that."""
        self._spread = project.settings.walk_spread
        punctuality = project.settings.punctuality
        if punctuality is None:
            self._lead = _train_lead(project.settings.delays, _typical_run(project.baseline))
        else:
            self._lead = train_lead(punctuality)
            middle = len(self._lead) // 2
            if reach is not None and middle > reach:
                self._lead = self._lead[middle - reach : middle + reach + 1]
                self._lead /= self._lead.sum()
        self._curves: dict[int, Floats] = {}

    def curve(self, walk: int) -> Floats:
        """Return the chance of holding with s seconds to spare, for s from -reach to +reach.

        Beyond, it is 0 or 1.
        """
        if walk not in self._curves:
            chances = np.cumsum(np.convolve(self._lead, self._time_lost(walk)))
            middle = len(chances) // 2
            uncertain = np.flatnonzero((chances > _TAIL) & (chances < 1 - _TAIL)) - middle
            reach = int(np.abs(uncertain).max(initial=-1)) + 1
            padded = np.pad(chances, 1, constant_values=(0, 1))
            curve = padded[middle + 1 - reach : middle + 2 + reach]
            curve[0] = 0
            curve[-1] = 1
            self._curves[walk] = curve
        return self._curves[walk]

    def _time_lost(self, walk: int) -> Floats:
        """Return the distribution of the time that a walk takes beyond its stated time.

        It has a share for each second, and is centred on 0.
        """
        if not walk or not self._spread:
            return np.ones(1)
        reach = math.ceil(walk * (math.exp(_DEVIATIONS_OF_PACE * self._spread) - 1))
        pace = NormalDist(0, self._spread)
        within = []  # per time, the share of riders who take no longer
        for time in range(walk - reach, walk + reach):
            within.append(pace.cdf(math.log(time / walk)) if time > 0 else 0.0)
        return np.diff([0.0, *within, 1.0])

    def of(self, walk: int, spare: int) -> float:
        """Return the chance that one connection holds."""
        curve = self.curve(walk)
        position = len(curve) // 2 + spare
        return float(curve.take(position, mode="clip"))

    def table(self, walks: Ints) -> tuple[Floats, Ints, Ints]:
        """Return the curves of these walks end to end, with two more arrays.

        These give, per walk, the position of 0 s to spare and the reach of its curve.
        """
        distinct, which = np.unique(walks, return_inverse=True)
        curves = [self.curve(walk) for walk in distinct.tolist()]
        lengths = np.array([len(curve) for curve in curves], np.int64)

        reach = lengths // 2
        zero = offsets(lengths)[:-1] + reach
        return np.concatenate([*curves, [1.0]]), zero[which], reach[which]


def expected_connections(
    evaluation: Evaluation, chances: Chances, walk_factor: float = 1.0
) -> tuple[Floats, Floats]:
    """Return each feeder's syncs on an ordinary day, and its seconds until it can leave.

    `walk_factor` scales the stated walks.
    """
    feeders = evaluation.feeders
    settings = evaluation.settings
    keys = evaluation.departures
    least, most = settings.wait_window
    walks = paced(feeders.walk, walk_factor)
    curves, zero, reach = chances.table(walks)
    ready = evaluation.times[feeders.event] + walks + least
    position = feeders.first_departures(keys, np.maximum(0, ready - reach))
    syncs, waits, caught_before = np.zeros((3, len(feeders)))
    rows = np.arange(len(feeders))
    # Each round takes the next departure of the feeders whose riders may still be waiting.
    while len(rows):
        key = keys[position[rows]]
        runs = key_group(key) == feeders.target[rows]
        spare = np.where(runs, key_time(key) - ready[rows], _NO_TRAIN_LEFT)
        within = (-reach[rows], reach[rows])
        caught = curves[zero[rows] + np.clip(spare, *within)]
        # This is the chance of being so early that the wait is too long for a sync.
        past_window = spare - (most - least) - 1
        beyond = curves[zero[rows] + np.clip(past_window, *within)]
        beyond[past_window < -reach[rows]] = 0
        if settings.count != "pairs":
            beyond = np.maximum(beyond, caught_before[rows])
        syncs[rows] += caught - beyond
        waits[rows] += (caught - caught_before[rows]) * np.minimum(spare + least, WAIT_CAP)
        caught_before[rows] = caught
        position[rows] += 1
        rows = rows[(beyond if settings.count == "pairs" else caught) < 1]
    return syncs, waits + walks


def expected_syncs(evaluation: Evaluation, chances: Chances) -> float:
    """Return the whole day's syncs on an ordinary day."""
    return float(expected_connections(evaluation, chances)[0].sum())


def syncs_holding(before: Project, after: Project) -> float:
    """Return the whole day's gain in syncs that is left of a change on an ordinary day."""
    chances = Chances(after)
    syncs_before = expected_syncs(Evaluation(before), chances)
    syncs_after = expected_syncs(Evaluation(after), chances)
    return round(syncs_after - syncs_before, 1)
