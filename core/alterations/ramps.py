"""This steps the gaps from one headway to another, as in the paper's transitions."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints

LONGEST_RAMP = 1800  # seconds on either side of a new headway in which trains may be retimed
# A gap outside the range between the two headways is a hole or a bunch, which riders notice more
# than a large step.
_OUTSIDE_WEIGHT = 10
_USUAL_GAPS = 3  # before the anchor, whose median is the old headway; one odd gap does not sway it
_TRAIN_COST = 3  # seconds of a larger step that are worth leaving one more train as it is


class Ramp(NamedTuple):
    """This holds the trains between one that stays, the anchor, and the new headway."""

    cost: float  # about its largest step, in seconds
    anchor: int  # the time of the train that stays
    times: list[int]


def _stepped(length: int, count: int, old: float, new: int) -> Floats:
    """Return `count` gaps that add up to `length` seconds.

    Where they can, they lie between the `old` and the `new` headway, in order.
    """
    low, high = sorted((old, new))
    if not count * low <= length <= count * high:
        return np.full(count, length / count)
    line = old + (new - old) * np.arange(1, count + 1) / (count + 1)
    bound = high if length > line.sum() else low
    room = (bound - line).sum()
    share_of_room = (length - line.sum()) / room if room else 0
    return line + (bound - line) * share_of_room


def ramp_to(first: int, headway: int, earlier: Ints, not_before: int) -> Ramp | None:
    """Return the smoothest way from the sorted `earlier` trains to a headway from `first` on.

    The trains from `not_before` on may be retimed. There is no ramp where no train runs shortly
    before.
    """
    kept = max(0, int(np.searchsorted(earlier, not_before)) - 1)
    best = None
    for position in range(kept, len(earlier)):
        anchor = int(earlier[position])
        length = first - anchor
        usual = np.diff(earlier[max(0, position - _USUAL_GAPS) : position + 1])
        old = float(np.median(usual)) if len(usual) else headway
        if not 0 < length <= LONGEST_RAMP + old + 2 * headway:
            continue
        about = 2 * length / (old + headway)
        for count in {max(1, int(about)), int(about) + 1}:
            gaps = _stepped(length, count, old, headway)
            outside = max(0, min(old, headway) - gaps.min(), gaps.max() - max(old, headway))
            step = np.abs(np.diff([old, *gaps, headway])).max()
            cost = step + _OUTSIDE_WEIGHT * outside + _TRAIN_COST * (len(earlier) - position)
            between = anchor + gaps.cumsum()[:-1]
            times = np.rint(between).astype(int).tolist()
            if (best is None or cost < best.cost) and all(time >= not_before for time in times):
                best = Ramp(float(cost), anchor, times)
    return best


def ramp_from(last: int, headway: int, later: Ints, not_after: int) -> Ramp | None:
    """Return the smoothest way from a headway that ends at `last` to the sorted `later` trains.

    The trains up to `not_after` may be retimed.
    """
    mirrored = ramp_to(-last, headway, -later[::-1], -not_after)
    if mirrored is None:
        return None
    times = [-time for time in reversed(mirrored.times)]
    return Ramp(mirrored.cost, -mirrored.anchor, times)
