"""This models how late trains run on a railway of a given punctuality.

The punctuality is the share of departures that leave within a minute of plan.

Recorded lateness has a sharp centre and long tails, and a train that is late at one station is late
at the next. So each train draws its own lateness from a two-sided Weibull distribution, and drifts
from it along its run. The shapes follow records of a driverless, a suburban and a manually driven
line; docs/model.md compares them.
"""

import math
import zlib
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from core.arrays import Floats, Ints, ranges
from core.measures.kernels.late_running import LUCK_REACH, run_late
from core.memo import remembered
from core.model.values.clock import MAX_TIME
from core.model.values.timetable import Timetable, Train

_ON_TIME = 60  # seconds
# Seconds; a train that is later still is a disruption, and no part of an ordinary day.
LONGEST_LATENESS = 900
_BEST_PUNCTUALITY = 99.8  # what the driverless line's 100% is before rounding
# The Weibull shape by punctuality in per cent, as the three records have it. The more punctual, the
# sharper the centre.
_SHAPES = {60: 0.8, 74: 0.65, 100: 0.55}
# Lateness is measured from the usual time, so half of it is early. But trains are late by about
# twice as much.
_EARLY_FACTOR = 0.5
_END_TO_END = 0.6  # the correlation between a train's lateness near its start and at its end
_KEPT_DAYS = 40  # as many as a saving is ever measured on; each takes 16 bytes a train
_SECOND_DRAW = 1 << 62  # added to a day's seed, which is below it
# The standard normal draws at which the distribution is tabulated.
_LUCK = np.linspace(-LUCK_REACH, LUCK_REACH, 801)
_LUCK_SHARES = np.array([NormalDist().cdf(luck) for luck in _LUCK])


@lru_cache(maxsize=8)
def _shape_and_scale(punctuality: float) -> tuple[float, float]:
    """Return the Weibull shape and scale that give a punctuality.

    The scale, in seconds, is that of the late side. It is found by bisection.
    """
    shape = float(np.interp(punctuality, list(_SHAPES), list(_SHAPES.values())))
    wanted = min(punctuality, _BEST_PUNCTUALITY) / 100
    low = 0.01
    high = 1e6
    for _ in range(50):
        scale = math.sqrt(low * high)
        too_late = math.exp(-((_ON_TIME / scale) ** shape))
        too_early = math.exp(-((_ON_TIME / (scale * _EARLY_FACTOR)) ** shape))
        beyond = (too_late + too_early) / 2
        if 1 - beyond > wanted:
            low = scale
        else:
            high = scale
    return shape, low


def lateness_at(punctuality: float, shares: Floats) -> Floats:
    """Return the lateness, in seconds, that these `shares` of departures stay below.

    Early is negative.
    """
    shape, scale = _shape_and_scale(punctuality)
    tail = 2 * np.minimum(shares, 1 - shares)  # the share of that side that is further out
    size = scale * (-np.log(tail)) ** (1 / shape)
    return np.where(shares < 0.5, -_EARLY_FACTOR, 1) * np.minimum(size, LONGEST_LATENESS)


def train_lead(punctuality: float) -> Floats:
    """Return the chance of each whole second by which one train is later than another.

    The middle entry stands for two trains that are equally late.
    """
    count = 20_000  # evenly spaced quantiles; enough for several in every second that matters
    shares = (np.arange(count) + 0.5) / count
    seconds = np.rint(lateness_at(punctuality, shares)).astype(int)
    own = np.bincount(seconds - seconds.min()) / count
    return np.convolve(own, own[::-1])


class _TrainLuck:
    """This draws the luck of one set of trains, which is the same at any times and punctuality."""

    def __init__(self, trains: tuple[Train, ...], counts: Ints) -> None:
        self._keys = np.array([zlib.crc32(train.id.encode()) for train in trains], np.uint64)
        self._days: dict[int, Floats] = {}
        position = ranges(np.zeros_like(counts), counts)
        share_of_run = position / np.repeat(counts - 1, counts)
        angle = share_of_run * math.acos(_END_TO_END)
        # How much each of a train's two draws counts at a call. Their squares add up to 1.
        self.weights = np.stack((np.cos(angle), np.sin(angle)), axis=1)

    def on_day(self, seed: int) -> Floats:
        """Return two standard normal numbers per train."""
        luck = self._days.get(seed)
        if luck is None:
            luck = np.stack((self._draw(seed), self._draw(seed + _SECOND_DRAW)), axis=1)
            if len(self._days) < _KEPT_DAYS:
                self._days[seed] = luck
        return luck

    def _draw(self, seed: int) -> Floats:
        """Draw a standard normal number per train.

        It depends on the seed and the train's id alone (SplitMix64), so all plans meet the same
        luck.
        """
        bits = (self._keys + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        shares = ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
        return np.interp(shares, _LUCK_SHARES, _LUCK)


@remembered(2)  # for a baseline, and a plan that has other trains
def _luck_of(trains: tuple[Train, ...], call_counts: tuple[int, ...]) -> _TrainLuck:
    return _TrainLuck(trains, np.array(call_counts, np.int64))


class LateDays:
    """This simulates when a timetable's trains really run, on a railway of some punctuality."""

    def __init__(self, table: Timetable, times: Ints, punctuality: float) -> None:
        # These are copies, since numba would compile the kernel again for a read-only array.
        self._planned = np.array(times, np.int32)
        self._start = np.array(table.start, np.int64)
        self._lateness = np.rint(lateness_at(punctuality, _LUCK_SHARES)).astype(np.int32)
        self._luck = _luck_of(table.trains, tuple(table.counts.tolist()))
        self.events: Ints = np.arange(len(times))

    def draw(self, seed: int) -> Ints:
        """Return one day's actual times, in seconds per event."""
        luck = self._luck.on_day(seed)
        actual = np.empty_like(self._planned)
        run_late(
            self._planned, self._start, luck, self._luck.weights, self._lateness, MAX_TIME, actual
        )
        return actual
