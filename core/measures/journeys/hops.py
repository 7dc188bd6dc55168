"""This lays a timetable out for riders: hops between calls, and ways between trains.

Single journeys and the assignment of trips both ride on this, so they agree on what is possible.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy import bool_, int32

from core.arrays import Ints, offsets, pack, record, records
from core.measures.figures.terms import matching, terms_between
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.events import arrival_of, call_of, departure_of
from core.model.values.network import Match, Transfer
from core.model.values.timetable import Timetable

NO_HOP = -1
# One train from its `call` to the next, which is at `station`. Riders board at the node `source`
# and alight at the node `target`. If they stay seated they go on with the hop `onward`; all hops so
# joined share their `ride`.
HOP = record(
    leaves=int32,
    arrives=int32,
    call=int32,
    station=int32,
    source=int32,
    target=int32,
    onward=int32,
    ride=int32,
    line=int32,
    boards=bool_,
    alights=bool_,
)
WITHIN_A_LINE = -1  # in place of the number of one of the network's transfers
# A way leads from one node to another, in `walk` seconds.
WAY = record(source=int32, target=int32, walk=int32, transfer=int32)


class _Change(NamedTuple):
    """This is a transfer that riders can use, with the numbers of its platforms."""

    source: int
    target: int
    number: int  # among the network's transfers, or `WITHIN_A_LINE`
    transfer: Transfer


def _changes_within_lines(index: Index) -> Iterable[Transfer]:
    """Return the changes to a later train and to the opposite way, on any terms the source has."""
    names = [index.platform_name(platform) for platform in range(index.platform_count)]
    staying = [Transfer(name, name, 0) for name in names]
    crossing = [Transfer(name, name._replace(direction=1 - name.direction)) for name in names]
    changes = (*staying, *crossing, *index.network.line_changes)
    return {(each.source, each.target): each for each in changes}.values()


def _usable_changes(index: Index) -> list[_Change]:
    """List the transfers that are in use, and at both of whose platforms trains call."""
    numbered = list(enumerate(index.network.transfers))
    numbered += [(WITHIN_A_LINE, transfer) for transfer in _changes_within_lines(index)]
    changes = (
        _Change(index.platform(transfer.source), index.platform(transfer.target), number, transfer)
        for number, transfer in numbered
        if transfer.enabled
    )
    return [change for change in changes if change.source >= 0 and change.target >= 0]


class Ways:
    """This lists where riders can change trains, which does not depend on the times.

    A node is a platform; or, where some of a platform's trains have special terms, those that have
    the same.
    """

    def __init__(self, index: Index) -> None:
        self._index = index
        changes = _usable_changes(index)
        specials = [(change, special) for change in changes for special in change.transfer.specials]
        self.platform: list[int] = list(range(index.platform_count))  # per node
        self.alighting_node, arriving = self._split(
            (change.source, special.source) for change, special in specials
        )
        self.boarding_node, leaving = self._split(
            (change.target, special.target) for change, special in specials
        )
        rows: list[tuple[int, int, int, int]] = []
        for change in changes:
            sources = arriving.get(change.source, {change.source: -1})
            targets = leaving.get(change.target, {change.target: -1})
            rows += self._ways_of(change, sources, targets)
        self.rows = np.array(sorted(rows), WAY)
        ways_per_node = np.bincount(self.rows["source"], minlength=len(self.platform))
        self.start = offsets(ways_per_node)

    def _ways_of(
        self, change: _Change, sources: dict[int, int], targets: dict[int, int]
    ) -> list[tuple[int, int, int, int]]:
        """Return the rows of WAY for a change. Its nodes come with one call of each."""
        if not change.transfer.specials:
            walk = self._index.project.walk(change.transfer)
            return [(one, other, walk, change.number) for one in sources for other in targets]
        arriving = np.array(list(sources.values()))
        leaving = np.array(list(targets.values()))
        terms = terms_between(self._index, change.transfer, arriving, leaving)
        source_nodes = list(sources)
        target_nodes = list(targets)
        return [
            (source_nodes[one], target_nodes[other], terms.walk[one, other], change.number)
            for one, other in np.argwhere(terms.enabled).tolist()
        ]

    def _split(self, named: Iterable[tuple[int, Match]]) -> tuple[Ints, dict[int, dict[int, int]]]:
        """Give calls that have special terms nodes of their own.

        Return each call's node and, per platform that is split, its nodes with one call of each.
        """
        matches = defaultdict(list)
        node = self._index.call_platform.copy()
        split = {}
        for platform, match in named:
            matches[platform].append(match)
        for platform, own in matches.items():
            calls = np.flatnonzero(self._index.call_platform == platform)
            matched = matching(self._index, calls, own)
            _, firsts, kind = np.unique(matched, axis=1, return_index=True, return_inverse=True)
            node[calls] = len(self.platform) + kind.ravel()
            split[platform] = {
                len(self.platform) + number: int(calls[first])
                for number, first in enumerate(firsts)
            }
            self.platform += [platform] * len(firsts)
        return node, split


def _rides(table: Timetable, formations: Formations, times: Ints, calls: Ints) -> tuple[Ints, Ints]:
    """Return the hop that follows each for a rider who stays seated, and each train's ride.

    The hops are those from the `calls`, in their order.
    """
    hop_at = np.full(len(table.stop), NO_HOP, np.int32)
    hop_at[calls] = np.arange(len(calls))
    onward = hop_at[calls + 1]
    ride = np.arange(len(table))
    before = formations.before[formations.seated]
    after = formations.after[formations.seated]
    last = hop_at[call_of(table.ends[before]) - 1]
    first = hop_at[table.start[after]]
    in_time = times[table.origins[after]] >= times[table.ends[before]]
    joined = np.flatnonzero((last >= 0) & (first > last) & in_time)
    for formation in joined[np.argsort(last[joined])].tolist():
        if onward[last[formation]] == NO_HOP and ride[after[formation]] == after[formation]:
            onward[last[formation]] = first[formation]
            ride[after[formation]] = ride[before[formation]]
    return onward, ride


def hops_of(
    index: Index,
    ways: Ways,
    formations: Formations,
    times: Ints,
    span: tuple[int, int] | None = None,
) -> np.ndarray:
    """Return the rows of HOP in their order of leaving, or with a `span` those within it."""
    calls = np.flatnonzero(index.not_last)
    if span:
        leaves = times[departure_of(calls)]
        calls = calls[(leaves >= span[0]) & (leaves <= span[1])]
    leaves = times[departure_of(calls)]
    arrives = times[arrival_of(calls + 1)]
    order = np.argsort(pack(leaves, arrives, calls))
    calls = calls[order]
    leaves = leaves[order]
    arrives = arrives[order]
    onward, ride = _rides(index.table, formations, times, calls)
    train = index.call_train[calls]
    return records(
        HOP,
        len(calls),
        leaves=leaves,
        arrives=arrives,
        call=calls,
        station=index.call_station[calls + 1],
        source=ways.boarding_node[calls],
        target=ways.alighting_node[calls + 1],
        onward=onward,
        ride=ride[train],
        line=index.train_line[train],
        boards=index.departs[calls],
        alights=index.arrives[calls + 1],
    )
