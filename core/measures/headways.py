"""Figures made of headways: the equilibrium coefficient, the trend breach and the sums behind the platform wait."""

import numpy as np

from core.arrays import CALL_BITS, Ints, key_call, pack
from core.model.index import Index

TREND_SIGN = {"none": 0, "widening": 1, "narrowing": -1}


def reference_events(index: Index) -> list[Ints]:
    """Per service, the period's departures at its reference station."""
    counts = np.bincount(index.call_platform[index.departs_in_period], minlength=index.platform_count).tolist()
    best: dict[int, tuple[int, str, int]] = {}
    places = zip(index.platform_service.tolist(), index.platform_station.tolist(), strict=True)
    for platform, (service, station) in enumerate(places):
        rank = (-counts[platform], index.network.stations[station].id, platform)
        best[service] = min(best.get(service, rank), rank)
    references: list[Ints] = [np.zeros(0, np.int64)] * index.network.service_count
    for service, (_, _, platform) in best.items():
        events = 2 * index.departures[index.departure_start[platform] : index.departure_start[platform + 1]] + 1
        references[service] = events[index.in_period[events]]
    return references


def headways(times: Ints) -> Ints:
    ordered = np.sort(times)
    return ordered[1:] - ordered[:-1]


def equilibrium_factor(count: int) -> float:
    """What turns the variance of `count` headways, in square seconds, into the coefficient. 0 where undefined."""
    return (1 - 2 / (count - 1)) / 3 / 3600 if count >= 4 else 0.0


def equilibrium(gaps: Ints) -> float | None:
    factor = equilibrium_factor(len(gaps))
    return factor * float(gaps.var()) if factor else None


def trend_breach(gaps: Ints, trend: str) -> int:
    return int(np.maximum(0, -TREND_SIGN[trend] * np.diff(gaps)).sum())


def gap_sums(index: Index, keys: Ints, platforms: Ints | None = None) -> Ints:
    """Per platform, from their sorted departure `keys`: Σh² all day, then Σh² and Σh over the period's gaps."""
    platforms = np.arange(index.platform_count) if platforms is None else platforms
    sums = np.zeros((3, len(platforms)), np.int64)
    if len(keys):
        gaps = (keys >> CALL_BITS) - (np.concatenate((keys[:1], keys[:-1])) >> CALL_BITS)
        first = np.searchsorted(keys, pack(platforms, 0 * platforms))
        used = index.departure_start[platforms + 1] > index.departure_start[platforms]
        gaps[first[used]] = 0
        counted = gaps * index.departs_in_period[key_call(keys)]
        for row, values in zip(sums, (gaps * gaps, counted * gaps, counted), strict=True):
            row[used] = np.add.reduceat(values, first[used])
    return sums


def service_squares(index: Index, sums: Ints) -> Ints:
    """Each service's whole-day Σh², from `gap_sums`."""
    return np.bincount(index.platform_service, sums[0], index.network.service_count).astype(np.int64)
