"""This is the rule that a gap between two departures stays within a share of its standard."""

from typing import NamedTuple

import numpy as np

from core.arrays import Floats, Ints, key_call
from core.measures.rules.rows import Gap, Gaps
from core.model.lookups.index import Index
from core.model.values.events import DEPARTURE, departure_of
from core.model.values.service_numbers import line_of

_ROUNDING = 1e-9  # so that a tenth of 300 s is 30 s, whatever its binary fraction


def _shares(index: Index, events: Ints) -> Floats:
    """Return, per event, the share by which its line's gaps may change; NaN if that is free."""
    shares = np.array(
        [np.nan if rules.headway_change is None else rules.headway_change for rules in index.rules]
    )
    return shares[line_of(index.service_at(events))]


def _is_set(index: Index) -> bool:
    return any(rules.headway_change is not None for rules in index.rules)


def change_rules(index: Index) -> list[Gaps]:
    """Bind the gap between each two departures that follow each other in the baseline.

    A break in service is no gap.
    """
    if not _is_set(index):
        return []
    events = departure_of(index.departures)
    share = _shares(index, events[:-1])
    bound = (np.diff(index.unbroken_service[index.departures]) == 0) & ~np.isnan(share)
    first = events[:-1][bound]
    second = events[1:][bound]
    standard = index.table.standard[second] - index.table.standard[first]
    leeway = np.floor(np.abs(standard) * share[bound] + _ROUNDING).astype(np.int32)
    start = np.searchsorted(index.service_at(first), np.arange(index.network.service_count + 1))
    low = standard - leeway
    high = standard + leeway
    # A new train was fitted between others that had been retimed already.
    if index.project.alterations:
        fitted = index.table.base[second] - index.table.base[first]
        low = np.minimum(low, fitted)
        high = np.maximum(high, fitted)
    return [Gaps.plain(Gap.CHANGE, first, second, low, high)._replace(service_start=start)]


def without_longest(index: Index, gaps: Gaps) -> Gaps:
    """Lift the longest headway where this rule takes its place.

    A gap that deleting a train has opened keeps it.
    """
    if gaps.kind != Gap.HEADWAY or not _is_set(index):
        return gaps
    lifted = ~np.isnan(_shares(index, gaps.first)) & (gaps.values(index.table.base) <= gaps.high)
    return gaps.without_upper_limit(lifted)


class GapChanges(NamedTuple):
    """This tells how much the gaps between departures differ between two timetables."""

    changed: int  # how many of them do
    mean_share: float  # over those
    largest_share: float
    largest_seconds: int


def gap_changes(index: Index, before: Ints, after: Ints) -> GapChanges:
    """Compare the gaps at every platform between two sets of times for the same trains.

    The trains are taken in the order that they have `before`.
    """
    calls = key_call(index.keys(index.departures, before, DEPARTURE))
    follows = np.diff(index.unbroken_service[calls]) == 0
    departures = departure_of(calls)
    old = np.diff(before[departures])[follows]
    new = np.diff(after[departures])[follows]
    seconds = np.abs(new - old)
    changed = (seconds > 0) & (old > 0)
    if not changed.any():
        return GapChanges(0, 0.0, 0.0, 0)
    shares = seconds[changed] / old[changed]
    return GapChanges(
        changed=int(changed.sum()),
        mean_share=float(shares.mean()),
        largest_share=float(shares.max()),
        largest_seconds=int(seconds.max()),
    )
