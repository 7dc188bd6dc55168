"""How late trains run on a railway of a given punctuality, which is its share of departures within
a minute of plan.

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

from core.arrays import Floats, Ints
from core.model.values.clock import MAX_TIME
from core.model.values.timetable import Timetable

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
_SECOND_DRAW = 1 << 62  # added to a day's seed, which is below it
_LUCK = np.linspace(-4, 4, 801)  # standard normal draws at which the distribution is tabulated
_LUCK_SHARES = np.array([NormalDist().cdf(luck) for luck in _LUCK])


@lru_cache(maxsize=8)
def _shape_and_scale(punctuality: float) -> tuple[float, float]:
    """Return the Weibull shape and scale that give a punctuality.

    The scale, in seconds, is that of the late side. It is found by bisection.
    """
    shape = float(np.interp(punctuality, list(_SHAPES), list(_SHAPES.values())))
    wanted = min(punctuality, _BEST_PUNCTUALITY) / 100
    low, high = 0.01, 1e6
    for _ in range(50):
        scale = math.sqrt(low * high)
        too_late = math.exp(-((_ON_TIME / scale) ** shape))
        too_early = math.exp(-((_ON_TIME / (scale * _EARLY_FACTOR)) ** shape))
        beyond = (too_late + too_early) / 2
        low, high = (scale, high) if 1 - beyond > wanted else (low, scale)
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
    """Return the distribution of one train's lateness less another's, by the second, centred on
    0.
    """
    count = 20_000  # evenly spaced quantiles; enough for several in every second that matters
    shares = (np.arange(count) + 0.5) / count
    seconds = np.rint(lateness_at(punctuality, shares)).astype(int)
    own = np.bincount(seconds - seconds.min()) / count
    return np.convolve(own, own[::-1])


class LateDays:
    """The times at which one timetable's trains really run, on a railway of some punctuality."""

    def __init__(self, table: Timetable, times: Ints, punctuality: float) -> None:
        self._table = table
        self._times = times
        self._lateness = lateness_at(punctuality, _LUCK_SHARES)
        self._train = np.repeat(np.arange(len(table)), table.counts)
        position = np.arange(len(table.stop)) - table.start[self._train]
        along = position / (table.counts - 1)[self._train]
        angle = along * math.acos(_END_TO_END)
        # Of a train's two draws; their squares add up to 1 at every call.
        self._weights = (
            np.cos(angle),
            np.sin(angle),
        )
        self._keys = np.array([zlib.crc32(train.id.encode()) for train in table.trains], np.uint64)
        self.events: Ints = np.arange(len(times))

    def _luck(self, seed: int) -> Floats:
        """Draw a standard normal number per train.

        It depends on the seed and the train's id alone (SplitMix64), so all plans meet the same
        luck.
        """
        bits = (self._keys + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        shares = ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53
        return np.interp(shares, _LUCK_SHARES, _LUCK)

    def draw(self, seed: int) -> Ints:
        """Return one day's actual times, per event."""
        first = self._luck(seed).take(self._train)
        second = self._luck(seed + _SECOND_DRAW).take(self._train)
        luck = first * self._weights[0] + second * self._weights[1]
        step = _LUCK[1] - _LUCK[0]
        row = np.rint((luck - _LUCK[0]) / step).astype(np.int64)
        late = self._lateness.take(row, mode="clip")
        actual = np.clip(self._times + np.repeat(np.rint(late).astype(np.int64), 2), 0, MAX_TIME)
        # So that one pass keeps each train from running backwards.
        apart = np.repeat(self._train, 2) * (MAX_TIME + 1)
        return (np.maximum.accumulate(actual + apart) - apart).astype(np.int32)
