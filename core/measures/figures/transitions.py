"""This finds the transitions between peak and off-peak in a timetable's own headways."""

import math
from collections.abc import Iterable
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints
from core.model.lookups.index import Index
from core.model.values.clock import DAY, HOUR, format_span
from core.model.values.events import departure_of
from core.model.values.project import Project
from core.model.values.settings import Period
from core.text import tr

_SLOT = 900  # seconds
_SLOTS_AN_HOUR = HOUR // _SLOT
_ROUND_TO = 2  # slots, so that a transition begins and ends on a half hour
_SWING = 0.08  # the least change in frequency, as a share of the peak's, that makes a transition
_OPEN = 0.5  # with less than this share of its platforms in use, the network is opening or closing
_CORE = 0.75  # a transition is the shortest span that holds this share of its change
_AT_PEAK = 0.9  # one end of it has this share of the peak frequency
_LONGEST = 3 * HOUR


class Transition(NamedTuple):
    """This is a period in which the headways change, with the way in which they do."""

    name: str
    period: tuple[int, int]
    trend: str

    @property
    def label(self) -> str:
        """Return the transition's name and its hours."""
        return f"{self.name}, {format_span(self.period)}"


def day_headways(index: Index) -> tuple[Ints, Floats]:
    """Return each quarter hour, and the baseline's usual headway then, or NaN if closed."""
    frequency = _frequency(index)
    return np.arange(len(frequency)) * _SLOT, HOUR / np.where(frequency > 0, frequency, np.nan)


def _frequency(index: Index) -> Floats:
    """Return, per quarter hour, the trains an hour at a platform that is open.

    It is 0 while most platforms are closed.
    """
    times = index.table.base[departure_of(index.departures)]
    platform = index.call_platform[index.departures]
    gaps = np.flatnonzero((platform[1:] == platform[:-1]) & (times[1:] > times[:-1]))
    first = times[gaps]
    last = times[gaps + 1]
    size = (int(times.max(initial=0)) // _SLOT + 2) * _SLOT

    def sum_over_gaps(weights: Floats) -> Floats:
        """Add up, per slot, the weights of the gaps that it lies in."""
        opening = np.bincount(first + _SLOT // 2, weights, size)
        closing = np.bincount(last + _SLOT // 2, weights, size)
        return np.cumsum(opening - closing).reshape(-1, _SLOT).mean(axis=1)

    rate = sum_over_gaps(HOUR / (last - first))
    platforms = sum_over_gaps(np.ones(len(gaps)))
    return np.where(platforms > _OPEN * platforms.max(), rate / np.maximum(1, platforms), 0)


def _turning_points(frequency: Floats) -> list[int]:
    """Return the slots of alternate lows and highs that differ by at least the swing."""
    points = [0]
    swing = _SWING * frequency.max()
    rising = True
    for slot, value in enumerate(frequency.tolist()):
        change = (value - frequency[points[-1]]) * (1 if rising else -1)
        if change > 0 and len(points) == 1:
            points.append(slot)
        elif change > 0:
            points[-1] = slot
        elif change <= -swing:
            points.append(slot)
            rising = not rising
    return points


def _name(rising: bool, start: int) -> str:
    morning_ends = 12 * HOUR if rising else 14 * HOUR
    if start % DAY < morning_ends:
        return tr("Off-peak to morning peak") if rising else tr("Morning peak to off-peak")
    return tr("Off-peak to evening peak") if rising else tr("Evening peak to off-peak")


def found_periods(project: Project) -> list[Period]:
    """Return the transitions between peak and off-peak, each with its trend.

    Where two overlap, they meet in the middle.

    Args:
        project: They are found in the headways of its baseline.
    """
    return as_periods(find_transitions(Index(project.as_baseline())))


def as_periods(transitions: Iterable[Transition]) -> list[Period]:
    """Return transitions as periods that do not overlap."""
    periods: list[Period] = []
    for _, (start, end), trend in transitions:
        if periods and start < periods[-1].end:
            start = max(periods[-1].start + _SLOT, (start + periods[-1].end) // 2)
            periods[-1] = periods[-1]._replace(end=start)
        if start < end:
            periods.append(Period(start, end, trend))
    return periods


def _core(frequency: Floats, start: int, end: int, rising: bool) -> tuple[int, int] | None:
    """Return the shortest span of slots at the peak that holds most of a large change.

    It lies between the turning points `start` and `end`, and is None if the change is small.
    """
    peak = end if rising else start
    slots = [slot for slot in range(start, end + 1) if frequency[slot]]
    spans = [
        (first, last)
        for first, last in combinations(slots, 2)
        if (last - first) * _SLOT <= _LONGEST
    ]
    near = [
        (first, last)
        for first, last in spans
        if frequency[last if rising else first] >= _AT_PEAK * frequency[peak]
    ]
    change = {(first, last): abs(frequency[last] - frequency[first]) for first, last in near}
    if not change or max(change.values()) < _SWING * frequency.max():
        return None
    most_of_it = _CORE * max(change.values())
    enough = [span for span, size in change.items() if size >= most_of_it]
    return min(enough, key=lambda span: (span[1] - span[0], -change[span]))


def find_transitions(index: Index) -> list[Transition]:
    """Return the transitions between peak and off-peak that the baseline's headways show."""
    frequency = _frequency(index)
    found = []
    for start, end in pairwise(_turning_points(frequency)):
        rising = bool(frequency[end] > frequency[start])
        core = _core(frequency, start, end, rising)
        if not core:
            continue
        first, last = core
        if rising and not frequency[last : last + _SLOTS_AN_HOUR].all():
            continue  # not a peak: the quieter lines are closing first
        opens = math.floor(first / _ROUND_TO) * _ROUND_TO * _SLOT
        closes = math.ceil(last / _ROUND_TO) * _ROUND_TO * _SLOT
        trend = "narrowing" if rising else "widening"
        found.append(Transition(_name(rising, opens), (opens, closes), trend))
    return found
