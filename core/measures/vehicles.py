"""Which train each vehicle runs next, in the baseline."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, key_call, key_group, key_time, pack
from core.model.index import Index

_LONGEST_LAYOVER = 1800


class Links(NamedTuple):
    before: Ints  # trains
    after: Ints
    lap: Bools  # the vehicle runs straight on, as round a loop


def turnarounds(index: Index) -> Ints:
    """Each service's turnaround, or -1 where the rule is off."""
    return np.repeat(np.array([-1 if r.turnaround is None else r.turnaround for r in index.rules], np.int64), 2)


def vehicle_links(index: Index) -> Links:
    table = index.table
    leaves, ends = table.base[table.origins], table.base[table.ends]
    turnaround = turnarounds(index)[index.train_service]
    codes = {"": 0}
    block = np.array([codes.setdefault(train.block, len(codes)) for train in table.trains], np.int64)

    blocked = np.flatnonzero(block > 0)
    order = blocked[np.lexsort((leaves[blocked], block[blocked]))]
    follows = (block[order[1:]] == block[order[:-1]]) & (turnaround[order[:-1]] >= 0)
    before, after = order[:-1][follows], order[1:][follows]
    same_platform = index.call_platform[table.ends[before] >> 1] == index.call_platform[table.start[after]]
    lap = same_platform & (leaves[after] - ends[before] < turnaround[before])

    paired = _pair_at_terminals(index, np.flatnonzero((block == 0) & (turnaround >= 0)), turnaround)
    return Links(
        np.append(before, paired[0]), np.append(after, paired[1]), np.append(lap, np.zeros(len(paired[0]), bool))
    )


def _pair_at_terminals(index: Index, trains: Ints, turnaround: Ints) -> Ints:
    table = index.table
    line = index.train_service[trains] // 2 * len(index.network.stations)
    events = np.stack((table.ends[trains], table.origins[trains]))
    place = np.unique(line + index.call_station[events >> 1], return_inverse=True)[1].reshape(events.shape)
    ending, starting = (np.sort(pack(place[side], table.base[events[side]], trains)) for side in (0, 1))
    ended = key_call(ending)
    first = np.searchsorted(starting, pack(key_group(ending), key_time(ending) + turnaround[ended]))
    last = np.searchsorted(starting, pack(key_group(ending), key_time(ending) + _LONGEST_LAYOVER + 1))
    pairs: list[int] = []
    free = 0
    for train, earliest, beyond in zip(ended.tolist(), first.tolist(), last.tolist(), strict=True):
        if earliest > free:
            free = earliest
        if free < beyond:
            pairs += (train, free)
            free += 1
    found = np.array(pairs, np.int64).reshape(-1, 2).T
    return np.stack((found[0], key_call(starting[found[1]])))
