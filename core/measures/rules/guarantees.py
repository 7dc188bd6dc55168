"""This binds guaranteed connections: those of timed transfers, and those that are marked."""

from collections.abc import Iterator

import numpy as np

from core.arrays import Ints, key_call
from core.measures.figures.feeders import Feeders, departure_keys
from core.measures.figures.terms import Terms
from core.measures.rules.rows import Gap, Gaps
from core.measures.vehicles.fleet import Formations
from core.model.editing.edits import Replace
from core.model.lookups.index import Index
from core.model.values.events import call_of, departure_of
from core.model.values.tree import Link, Tie


def guaranteed_connections(index: Index, formations: Formations) -> Ints:
    """Return three rows: the arrival, the departure that waits for it, and the walk."""
    marked = [link for link in index.project.links if link.tie == Tie.GUARANTEED]
    has_timed = any(
        transfer.timed or any(special.timed for special in transfer.specials)
        for transfer in index.network.transfers
    )
    if not marked and not has_timed:
        return np.zeros((3, 0), np.int64)
    feeders = Feeders(index, formations)
    rows = [
        *_timed(index, feeders),
        *(row for link in marked for row in _marked(index, feeders, link)),
    ]
    return np.array(sorted(set(rows)), np.int64).reshape(-1, 3).T


def guarantee_rules(index: Index, formations: Formations) -> list[Gaps]:
    """Keep each guaranteed connection a sync.

    One that has a longer wait in the baseline may get no longer.
    """
    arrival, departure, walk = guaranteed_connections(index, formations)
    if not len(arrival):
        return []
    gap = index.table.base[departure] - index.table.base[arrival]
    least, most = index.project.settings.wait_window
    low = np.where(gap >= walk, np.minimum(walk + least, gap), walk + least)
    return [Gaps.plain(Gap.GUARANTEED, arrival, departure, low, np.maximum(walk + most, gap))]


def toggle_guarantee(index: Index, arrival: int, departure: int) -> Replace:
    """Mark the connection between two events as guaranteed, or take the mark off."""
    before, after = (index.table.trains[index.train_at(event)].id for event in (arrival, departure))
    station = index.network.stations[index.call_station[call_of(arrival)]]
    link = Link(Tie.GUARANTEED, before, after, station.id)
    links = index.project.links
    if link not in links:
        return Replace(links=(*links, link))
    return Replace(links=tuple(other for other in links if other != link))


def _timed(index: Index, feeders: Feeders) -> Iterator[tuple[int, int, int]]:
    """Yield the arrival, departure and walk of each connection that a timed transfer promises.

    One between stops promises the syncs that the baseline has. One that names trains promises
    those.
    """
    base = index.table.base
    rows = np.flatnonzero(feeders.timed)
    keys = departure_keys(index, base)
    found = feeders.connect(rows, base, keys)
    caught = key_call(keys[found.position])
    for row, syncs, call in zip(rows.tolist(), found.syncs.tolist(), caught.tolist(), strict=True):
        arrival = int(feeders.event[row])
        if row in feeders.uneven:
            yield from _timed_by_special(index, arrival, *feeders.uneven[row])
        elif syncs:
            yield arrival, departure_of(call), int(feeders.walk[row])


def _timed_by_special(
    index: Index, arrival: int, calls: Ints, terms: Terms
) -> Iterator[tuple[int, int, int]]:
    """Yield the first timed connection of an arrival whose `terms` differ between the `calls`."""
    base = index.table.base
    wait = base[departure_of(calls)] - base[arrival] - terms.walk
    promised = np.flatnonzero(terms.timed & terms.enabled & (wait >= 0))
    if not len(promised):
        return
    first = promised[wait[promised].argmin()]
    names_one_train = terms.timed.sum() == 1
    _, longest_wait = index.project.settings.wait_window
    if names_one_train or wait[first] <= longest_wait:
        yield arrival, departure_of(int(calls[first])), int(terms.walk[first])


def _marked(index: Index, feeders: Feeders, link: Link) -> Iterator[tuple[int, int, int]]:
    """Yield the arrival, departure and walk of a marked connection, if its trains meet."""
    table = index.table
    before = table.find(link.before)
    after = table.find(link.after)
    if before is None or after is None:
        return
    arrivals = table.span(before)
    calls = table.calls([after])
    from_station = [transfer.source.station == link.station for transfer in feeders.transfers]
    here = feeders.of(np.flatnonzero(from_station))
    events = feeders.event[here]
    of_this_train = (events >= arrivals.start) & (events < arrivals.stop)
    for row in here[of_this_train].tolist():
        at_target = index.call_platform[calls] == feeders.target[row]
        leaves = departure_of(calls[at_target & index.departs[calls]])
        if len(leaves):
            nearest = leaves[np.abs(table.base[leaves] - table.base[feeders.event[row]]).argmin()]
            yield int(feeders.event[row]), int(nearest), int(feeders.walk[row])
