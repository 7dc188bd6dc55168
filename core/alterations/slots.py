"""This decides where a new headway's slots lie, and which train takes each.

A slot is a time, in seconds, at which a train leaves the station where the headway is measured.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.model.editing.runs import Run
from core.model.values.network import Network

_OFFSETS = 24  # tried within one headway; finer ones turn no vehicle better
_NEIGHBOURS = 6  # old trains, from which a new one's share of short turns is read


class Slot(NamedTuple):
    """This is a time with the kind of train that leaves then.

    Trains of one kind have the same stops, and pass the same ones.
    """

    time: int
    kind: bytes


def timing_station(network: Network, runs: Sequence[Run], span: tuple[int, int]) -> int:
    """Return the station that most of these trains leave in the span.

    Of equals it is the first on the way of the train with the most calls. Where no train runs in
    the span, all of them count.
    """
    start, end = span
    inside = [run for run in runs if run.times[-1] >= start and run.times[0] < end] or runs
    fullest_first = sorted(inside, key=lambda run: -len(run.stop))
    leaving: Counter[int] = Counter()
    for run in fullest_first:
        leaving.update(network.stop_station[run.stop[:-1]].tolist())
    return leaving.most_common(1)[0][0]


def first_times(old: Ints, span: tuple[int, int], headway: int, step: int) -> set[int]:
    """Return the times that are worth trying for the first train of a new headway.

    `old` has the sorted times of the day's trains. Offsets are multiples of `step` seconds.
    """
    start, end = span
    day_begins_in_span = not (old < start).any()
    if day_begins_in_span:
        first_train_fits = len(old) > 0 and old[0] < start + headway
        return {int(old[0]) if first_train_fits else start}
    day_ends_with_span = end - headway <= old[-1] < end
    if day_ends_with_span:  # so that the last train keeps its time
        return {start + (int(old[-1]) - start) % headway}
    offsets = (headway * number // _OFFSETS for number in range(_OFFSETS))
    spread = {start + offset // step * step for offset in offsets}
    in_first_headway = old[(old >= start) & (old < start + headway)]
    return spread | set(in_first_headway.tolist())


def kinds_for(times: Sequence[int], old: Sequence[Slot], headway: int) -> list[bytes]:
    """Choose a kind of train for each of the `times`, given the `old` slots in order.

    Each kind gets the share that it has among the old trains nearby, spread evenly.
    """
    old_times = np.array([slot.time for slot in old], np.int64)
    hours = defaultdict(list)
    for slot in old:
        hours[slot.kind].append(slot.time)
    margin = headway // 2
    owed: Counter[bytes] = Counter()
    chosen = []
    for time in times:
        nearest_first = np.argsort(np.abs(old_times - time), kind="stable")
        kinds = [old[position].kind for position in nearest_first[:_NEIGHBOURS].tolist()]
        owed.update(kinds)
        # A full run in place of an early short one would leave its origin long before the first
        # train does.
        in_hours = [
            kind for kind in kinds if hours[kind][0] - margin <= time <= hours[kind][-1] + margin
        ]
        chosen.append(max(in_hours or kinds[:1], key=owed.__getitem__))
        owed[chosen[-1]] -= len(kinds)
    return chosen


def kept_trains(new: Sequence[Slot], old: Sequence[Slot], reach: int) -> dict[int, int]:
    """Return, by position among the `new` slots, the position of the `old` train that takes it.

    A train takes a slot of its own kind at most `reach` seconds away, closest pairs first.
    """
    pairs = []
    for (position, slot), (old_position, was) in product(enumerate(new), enumerate(old)):
        distance = abs(slot.time - was.time)
        if slot.kind == was.kind and distance <= reach:
            pairs.append((distance, position, old_position))
    kept: dict[int, int] = {}
    used = set()
    for _, position, old_position in sorted(pairs):
        if position not in kept and old_position not in used:
            kept[position] = old_position
            used.add(old_position)
    return kept
