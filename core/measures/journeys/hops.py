"""The timetable as riders see it: hops from call to call, and the ways from one train to another.

Single journeys and the assignment of trips both ride on this, so they agree on what is possible.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy import bool_, int32

from core.arrays import Ints, offsets, pack, record, records
from core.measures.figures.terms import matching, terms_between
from core.measures.vehicles.fleet import Formations
from core.model.lookups.index import Index
from core.model.values.events import arrival_of, departure_of
from core.model.values.network import Match, Transfer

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
# Between nodes; the last is -1 within a line.
WAY = record(source=int32, target=int32, walk=int32, transfer=int32)


def _usable_transfers(index: Index) -> list[tuple[int, int, int, Transfer]]:
    """List the transfers that riders can use, each after its two platforms and its number.

    The number is that among the network's transfers, or -1 for a change within a line.
    """
    names = [index.platform_name(platform) for platform in range(index.platform_count)]
    within = [Transfer(name, name, 0) for name in names]
    within += [Transfer(name, name._replace(direction=1 - name.direction)) for name in names]
    usual = {(t.source, t.target): t for t in (*within, *index.network.line_changes)}.values()
    numbered = [*enumerate(index.network.transfers), *((-1, transfer) for transfer in usual)]
    ends = [
        (index.platform(t.source), index.platform(t.target), number, t)
        for number, t in numbered
        if t.enabled
    ]
    return [
        (source, target, number, t)
        for source, target, number, t in ends
        if min(source, target) >= 0
    ]


class Ways:
    """This lists where riders can change trains, which does not depend on the times.

    A node is a platform; or, where some of a platform's trains have special terms, those that have
    the same.
    """

    def __init__(self, index: Index) -> None:
        self._index = index
        ends = _usable_transfers(index)
        self.platform: list[int] = list(range(index.platform_count))  # per node
        self.alighting_node, arriving = self._split(
            (source, s.source) for source, _, _, t in ends for s in t.specials
        )
        self.boarding_node, leaving = self._split(
            (target, s.target) for _, target, _, t in ends for s in t.specials
        )
        rows = []
        for source, target, number, transfer in ends:
            sources = arriving.get(source, {source: -1})
            targets = leaving.get(target, {target: -1})
            if not transfer.specials:
                rows += [
                    (one, other, index.project.walk(transfer), number)
                    for one in sources
                    for other in targets
                ]
                continue
            terms = terms_between(
                index, transfer, np.array(list(sources.values())), np.array(list(targets.values()))
            )
            for one, other in np.argwhere(terms.enabled).tolist():
                rows.append(
                    (list(sources)[one], list(targets)[other], terms.walk[one, other], number)
                )
        self.rows = np.array(sorted(rows), WAY)
        # Per node.
        self.start = offsets(np.bincount(self.rows["source"], minlength=len(self.platform)))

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
            _, firsts, kind = np.unique(
                matching(self._index, calls, own), axis=1, return_index=True, return_inverse=True
            )
            node[calls] = len(self.platform) + kind.ravel()
            split[platform] = {
                len(self.platform) + number: int(calls[first])
                for number, first in enumerate(firsts)
            }
            self.platform += [platform] * len(firsts)
        return node, split


def hops_of(
    index: Index,
    ways: Ways,
    formations: Formations,
    times: Ints,
    span: tuple[int, int] | None = None,
) -> np.ndarray:
    """Return the rows of HOP in the order in which they leave; with a `span`, only those that leave
    within it.
    """
    calls = np.flatnonzero(index.not_last)
    if span:
        calls = calls[
            (times[departure_of(calls)] >= span[0]) & (times[departure_of(calls)] <= span[1])
        ]
    leaves, arrives = times[departure_of(calls)], times[arrival_of(calls + 1)]
    order = np.argsort(pack(leaves, arrives, calls))
    calls = calls[order]
    leaves = leaves[order]
    arrives = arrives[order]
    table = index.table
    hop_at = np.full(len(index.call_train), NO_HOP, np.int32)
    hop_at[calls] = np.arange(len(calls))
    onward = hop_at[calls + 1]
    ride = np.arange(len(table))
    before, after = formations.before[formations.seated], formations.after[formations.seated]
    last = hop_at[table.start[before + 1] - 2]
    first = hop_at[table.start[after]]
    joined = np.flatnonzero(
        (last >= 0) & (first > last) & (times[table.origins[after]] >= times[table.ends[before]])
    )
    for formation in joined[np.argsort(last[joined])].tolist():
        if onward[last[formation]] == NO_HOP and ride[after[formation]] == after[formation]:
            onward[last[formation]] = first[formation]
            ride[after[formation]] = ride[before[formation]]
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
