"""This holds trains free of any timetable's numbering, and the trips they become in a feed."""

from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from core.arrays import Bools
from core.model.values.events import events_between
from core.model.values.network import Network
from core.model.values.timetable import Timetable, Train
from core.model.values.tree import Link

_PUBLISHED = ("block", "headsign", "number")


class TrainRun(NamedTuple):
    """This is a train with its calls, which name their stops by id."""

    train: Train
    stops: list[str]
    times: list[int]
    flags: list[int]

    def same_as(self, other: "TrainRun") -> bool:
        """Tell whether a feed would show the two alike.

        Lines, directions and locks are the project's own affair.
        """
        same_calls = (self.times, self.stops, self.flags) == (other.times, other.stops, other.flags)
        shown = attrgetter(*_PUBLISHED)
        return same_calls and bool(shown(self.train) == shown(other.train))


def runs_of(table: Timetable, network: Network) -> dict[str, TrainRun]:
    """Return a timetable's trains by their ids."""
    stops = np.array([stop.id for stop in network.stops], object)[table.stop].tolist()
    times = table.times.tolist()
    flags = table.flags.tolist()
    start = table.start.tolist()
    return {
        train.id: TrainRun(
            train, stops[first:end], times[events_between(first, end)], flags[first:end]
        )
        for train, first, end in zip(table.trains, start, start[1:], strict=False)
    }


@dataclass
class Successor:
    """This is a trip of the written feed that stands for one of the source's on some dates."""

    id: str
    dates: Bools
    run: TrainRun | None = None  # None: it runs as it did
    links: frozenset[Link] = frozenset()  # that it no longer has
    # This gives the stop_sequence of each call that it keeps, by the one in its source.
    sequences: dict[float, str] = field(default_factory=dict)
    new_end: bool = False  # so the source's headsigns are no longer true
