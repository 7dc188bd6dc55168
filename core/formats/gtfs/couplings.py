"""This finds trips whose vehicle divides or joins, by transfers of type 4 and 5.

The reference demands that all the partners of such a trip have one service_id. So when one is
split, all are.
"""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from core.arrays import Bools
from core.formats.gtfs.files import File
from core.formats.gtfs.transfers import IN_SEAT, REBOARD


def coupled_groups(transfers: File) -> list[set[str]]:
    """List the groups of trips that continue as each other, where one has several partners."""
    pairs = {
        (transfers.get(row, "from_trip_id"), transfers.get(row, "to_trip_id"))
        for row in transfers.rows
        if transfers.get(row, "transfer_type") in (IN_SEAT, REBOARD)
    }
    dividing = Counter(source for source, _ in pairs)
    joining = Counter(target for _, target in pairs)
    forks = [
        (source, target) for source, target in pairs if dividing[source] > 1 or joining[target] > 1
    ]
    if not forks:
        return []
    import networkx as nx  # slow to load

    return list(nx.connected_components(nx.Graph(forks)))


def common_parts(sets_of_dates: Iterable[Bools]) -> list[Bools]:
    """Divide a calendar into the largest parts that each set holds whole or does not touch."""
    _, part = np.unique(np.array(list(sets_of_dates)), axis=1, return_inverse=True)
    return [part.ravel() == number for number in range(part.max() + 1)]
