"""This works out the equilibrium coefficient, the trend breach and the platform wait's sums."""

from typing import NamedTuple

import numpy as np

from core.arrays import CALL_BITS, Ints, key_call, pack, run_starts
from core.model.lookups.index import Index
from core.model.values.events import call_of, departure_of

TREND_SIGN = {"none": 0, "widening": 1, "narrowing": -1}
_LEAST_HEADWAYS = 4  # with fewer, the equilibrium coefficient is undefined


def reference_events(index: Index) -> list[list[Ints]]:
    """Return the departures at the reference station, per service and period.

    That is the station that most of them leave, and of equals the one with the lowest id. They are
    in the baseline's order.
    """
    events = departure_of(index.departures)
    count = len(index.periods)
    period = index.period_at(events)
    inside = period >= 0
    cells = index.call_platform[index.departures[inside]].astype(np.int64) * count + period[inside]
    counts = np.bincount(cells, minlength=index.platform_count * count).reshape(-1, count)
    ids = [station.id for station in index.network.stations]
    rank_of_id = np.argsort(np.argsort(ids))
    by_id = rank_of_id[index.platform_station]
    references: list[list[Ints]] = [
        [events[:0]] * count for _ in range(index.network.service_count)
    ]
    for number in range(count):
        order = np.lexsort((by_id, -counts[:, number], index.platform_service))
        for platform in order[run_starts(index.platform_service[order])].tolist():
            own = slice(index.departure_start[platform], index.departure_start[platform + 1])
            service = index.platform_service[platform]
            references[service][number] = events[own][period[own] == number]
    return references


def headway_ends(index: Index, times: Ints, events: Ints) -> tuple[Ints, Ints]:
    """Return the departures that begin and end each headway among one platform's `events`.

    A break in service is none.
    """
    ordered = events[np.argsort(times[events], kind="stable")]
    unbroken_service = index.unbroken_service[call_of(ordered)]
    counted = unbroken_service[1:] == unbroken_service[:-1]
    return ordered[:-1][counted], ordered[1:][counted]


def headways(index: Index, times: Ints, events: Ints) -> Ints:
    """Return the headways among one platform's departure `events`, in order."""
    first, second = headway_ends(index, times, events)
    return times[second] - times[first]


def equilibrium_factor(count: int) -> float:
    """Return what turns the variance of `count` headways, in square seconds, into the coefficient.
    It is 0 where there are too few for a coefficient.
    """
    if count < _LEAST_HEADWAYS:
        return 0.0
    square_seconds_a_square_minute = 3600
    return (1 - 2 / (count - 1)) / 3 / square_seconds_a_square_minute


def equilibrium(gaps: Ints) -> float | None:
    """Return the equilibrium coefficient of one service's headways."""
    factor = equilibrium_factor(len(gaps))
    return factor * float(gaps.var()) if factor else None


def trend_breach(gaps: Ints, trend: str) -> int:
    """Return the seconds by which headways go against the trend."""
    if not TREND_SIGN[trend]:
        return 0
    against = -TREND_SIGN[trend] * np.diff(gaps)
    return int(np.maximum(0, against).sum())


class GapSums(NamedTuple):
    """This holds sums over the headways h of each platform, in seconds."""

    squares: Ints  # Σh² over those that end in a period, with a column per period
    lengths: Ints  # Σh likewise


def gap_sums(index: Index, keys: Ints, platforms: Ints | None = None) -> GapSums:
    """Return the sums of the gaps at `platforms`, by default all, from their sorted `keys`."""
    platforms = np.arange(index.platform_count) if platforms is None else platforms
    shape = len(platforms), len(index.periods)
    sums = GapSums(np.zeros(shape, np.int64), np.zeros(shape, np.int64))
    if len(keys):
        calls = key_call(keys)
        gaps = np.diff(keys >> CALL_BITS, prepend=0)
        gaps[run_starts(index.unbroken_service.take(calls))] = 0
        used = index.departure_start[platforms + 1] > index.departure_start[platforms]
        first = np.searchsorted(keys, pack(platforms, 0))[used]
        period = index.period_at(departure_of(calls))
        for number in range(len(index.periods)):
            counted = gaps * (period == number)
            sums.squares[used, number] = np.add.reduceat(counted * gaps, first)
            sums.lengths[used, number] = np.add.reduceat(counted, first)
    return sums
