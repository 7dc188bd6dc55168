"""The connections that one train makes and takes."""

from typing import NamedTuple

import numpy as np

from core.measures.live.state import Live
from core.model.values.service_numbers import line_of


class TrainConnection(NamedTuple):
    """A change of trains in which one train has a part."""

    event: int  # of that train: its arrival if riders leave it, and its departure if they join it
    service: int  # of the other train
    other_event: int  # the other train's departure or arrival; -1 if no train is left to catch
    walk: int  # seconds
    wait: int  # seconds on the platform, after the walk
    synced: bool


def connections_of(live: Live, train: int, call: int | None = None) -> list[TrainConnection]:
    """Return a train's connections at every interchange or, with a `call`, at that call's platform.

    Of one direction's feeders that catch this train, the last to arrive stands for all.
    """
    index = live.index
    service = index.train_service[train]
    evaluation = live.focus_on([line_of(service)]).connections
    feeders = evaluation.feeders
    span = index.table.span(train)
    found = []
    for own, other, outward in (
        (feeders.sources, feeders.targets, True),
        (feeders.targets, feeders.sources, False),
    ):
        here = (
            index.platform_service[own] == service
            if call is None
            else own == index.call_platform[call]
        )
        rows = feeders.of(np.flatnonzero(here))
        ends = np.column_stack((feeders.event[rows], evaluation.connections(rows)))
        events = ends if outward else ends[:, ::-1]
        mine = (events[:, 0] >= span.start) & (events[:, 0] < span.stop)
        latest = {
            (event, feeders.transfer[row]): (row, other_event)
            for (event, other_event), row in zip(
                events[mine].tolist(), rows[mine].tolist(), strict=True
            )
        }
        for (event, transfer), (row, other_event) in latest.items():
            connection = TrainConnection(
                event,
                int(index.platform_service[other[transfer]]),
                max(-1, other_event),
                int(feeders.walk[row]),
                int(evaluation.waits[row]),
                bool(evaluation.syncs[row]),
            )
            found.append(connection)
    return found
