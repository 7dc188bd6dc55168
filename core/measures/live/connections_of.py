"""This finds the connections that one train makes and takes."""

from typing import NamedTuple

import numpy as np

from core.measures.live.state import Live
from core.model.values.service_numbers import line_of


class TrainConnection(NamedTuple):
    """This is a change of trains in which one train has a part."""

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
        if call is None:
            here = index.platform_service[own] == service
        else:
            here = own == index.call_platform[call]
        rows = feeders.of(np.flatnonzero(here))
        arrivals = feeders.event[rows]
        departures = evaluation.connections(rows)
        events = arrivals if outward else departures
        other_events = departures if outward else arrivals
        mine = np.flatnonzero((events >= span.start) & (events < span.stop)).tolist()
        latest = {
            (events[position], feeders.transfer[rows[position]]): position for position in mine
        }
        for position in latest.values():
            row = rows[position]
            connection = TrainConnection(
                event=int(events[position]),
                service=int(index.platform_service[other[feeders.transfer[row]]]),
                other_event=max(-1, int(other_events[position])),
                walk=int(feeders.walk[row]),
                wait=int(evaluation.waits[row]),
                synced=bool(evaluation.syncs[row]),
            )
            found.append(connection)
    return found
