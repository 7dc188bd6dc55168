"""This holds how many riders enter where and when, and where they are bound."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from core.arrays import Floats, Ints
from core.model.values.clock import HOUR
from core.model.values.network import Station
from core.model.values.settings import Period

EVEN = "even"  # the name of the made-up table that stands in where there is no ridership
EVEN_BAND = (6 * HOUR, 22 * HOUR)
# A rider with no arrival by then is stranded, and counts for this long. It is compiled into the
# kernels.
LONGEST_JOURNEY = 3 * HOUR


@dataclass(frozen=True, eq=False)
class Ridership:
    """This holds trips, with a row per origin, destination and time band.

    Riders enter evenly over [start, end).
    """

    places: tuple[tuple[str, ...], ...]  # each holds the ids of the stations behind one name
    origin: Ints  # indices into `places`
    destination: Ints
    start: Ints
    end: Ints
    passengers: Floats
    name: str = ""
    made_up: bool = False
    left_out: float = 0.0  # passengers of the source that are in no row
    # Worked out from counts at the stations, as nobody recorded who went where.
    estimated: bool = False
    # The project's demand per transfer direction was worked out from these trips.
    gives_demand: bool = False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Ridership):
            return False
        for field in fields(self):
            mine = getattr(self, field.name)
            theirs = getattr(other, field.name)
            same = np.array_equal(mine, theirs) if isinstance(mine, np.ndarray) else mine == theirs
            if not same:
                return False
        return True

    def parts(self, rows: Ints, start: Ints, end: Ints) -> "Ridership":
        """Return those riders of each of the `rows` who enter between its `start` and `end`."""
        start = np.maximum(self.start[rows], start)
        end = np.minimum(self.end[rows], end)
        rows, start, end = (column[start < end] for column in (rows, start, end))
        passengers = self.passengers[rows] * (end - start) / (self.end - self.start)[rows]
        return replace(
            self,
            origin=self.origin[rows],
            destination=self.destination[rows],
            start=start,
            end=end,
            passengers=passengers,
        )


def entering(trips: Ridership, periods: Sequence[Period]) -> Ridership:
    """Return the riders who enter in one of the `periods`."""
    count = len(trips.origin)
    start, end = np.repeat([(period.start, period.end) for period in periods], count, axis=0).T
    return trips.parts(np.tile(np.arange(count), len(periods)), start, end)


def even_trips(chosen: Sequence[Station]) -> Ridership:
    """Return one rider an hour between every two of the `chosen` stations, from 06:00 to 22:00."""
    origin, destination = np.nonzero(~np.eye(len(chosen), dtype=bool))
    start, end = (np.full(len(origin), time, np.int32) for time in EVEN_BAND)
    places = tuple((station.id,) for station in chosen)
    return Ridership(
        places, origin, destination, start, end, (end - start) / HOUR, EVEN, made_up=True
    )
