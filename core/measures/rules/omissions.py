"""This finds what a plan leaves out: a whole service, or one side of a guarantee."""

import numpy as np

from core.arrays import Bools
from core.measures.rules.promises import Promises, guaranteed_pairs, marked_pairs
from core.measures.rules.rows import NO_EVENT, Conflict, Gaps
from core.model.lookups.index import Index
from core.model.values.service_numbers import line_of


def omissions(index: Index, promises: Promises, rules: list[Gaps], lines: Bools) -> list[Conflict]:
    """List what the plan lacks on these `lines`. No retiming can mend any of it."""
    served = np.bincount(index.train_service, minlength=index.network.service_count)
    gone = [
        Conflict("service_gone", NO_EVENT, NO_EVENT, service, 0, absent=name)
        for service, name in promises.services.items()
        if lines[line_of(service)] and not served[service]
    ]
    met = {(each.feeder, each.connection) for each in guaranteed_pairs(index, rules)}
    unmet = marked_pairs(index.project) - met - promises.unmet_marks
    for each in promises.timed:
        arrives = _serves(index, each.feeder, each.arrives_at, index.arrives)
        leaves = _serves(index, each.connection, each.leaves_from, index.departs)
        if arrives != leaves:
            unmet.add((each.feeder, each.connection))
    return [
        *gone,
        *(conflict for pair in sorted(unmet) for conflict in _guarantee_lost(index, *pair)),
    ]


def _serves(index: Index, train_id: str, station: int, served: Bools) -> bool:
    """Tell whether a train runs, and has one of the `served` calls at a station."""
    train = index.table.find(train_id)
    if train is None:
        return False
    calls = slice(*index.table.start[train : train + 2])
    return bool(((index.call_station[calls] == station) & served[calls]).any())


def _guarantee_lost(index: Index, feeder_id: str, connection_id: str) -> list[Conflict]:
    """Return the conflict of a guaranteed connection that no longer exists.

    With neither train running there is none, as nobody is left waiting.
    """
    origins = index.table.origins
    feeder = index.table.find(feeder_id)
    connection = index.table.find(connection_id)
    if feeder is not None and connection is not None:
        return [Conflict("guaranteed_apart", int(origins[connection]), int(origins[feeder]), 0, 0)]
    running = connection if feeder is None else feeder
    absent = feeder_id if feeder is None else connection_id
    if running is None:
        return []
    return [Conflict("guaranteed_gone", int(origins[running]), NO_EVENT, 0, 0, absent=absent)]
