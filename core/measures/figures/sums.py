"""This holds the sums that all figures are made of, per line and per transfer direction.

An edit renews only the rows it touches.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from core.arrays import Bools, Floats, Ints


class TransferSums(NamedTuple):
    """This holds the sums behind the transfer figures.

    There is a row per transfer direction of the network, and a last one for demand in directions
    that it lacks.

    There is a column per period, and a last one for the rest of the day.
    """

    feeders: Floats
    passengers: Floats
    syncs: Floats
    synced_feeders: Floats
    waits: Floats  # seconds
    passengers_synced: Floats
    passenger_waits: Floats
    unserved: Floats  # passengers in bands that have no feeder


class LineSums(NamedTuple):
    """This holds the sums behind the lines' figures, with a row per line.

    Where a sum is also per period, the periods are its last axis.
    """

    trains: Ints
    movable: Ints
    movable_in_period: Ints
    followed: Ints  # the trains whose vehicles are followed
    vehicles: Ints
    metres: Floats  # that its trains run; NaN where a station has no coordinates
    seconds: Floats  # from each train's first departure to its last arrival
    gap_squares: Floats  # Σh² over the gaps that end in a period, at all its platforms
    gap_lengths: Floats  # Σh likewise
    equilibria: Floats  # per direction and period; NaN where it is undefined
    breaches: Ints  # per direction and period


Sums = TypeVar("Sums", TransferSums, LineSums)


def renewed(old: Sums, new: Sums, rows: Bools) -> Sums:
    """Return the `old` sums with the marked rows taken from the `new`."""
    columns: list[Any] = []
    for before, after in zip(old, new, strict=True):
        column = before.copy()
        column[rows] = after[rows]
        columns.append(column)
    return type(old)(*columns)


def per_line(line: Ints, values: np.ndarray, lines: int) -> Floats:
    """Add up the rows of `values`, each of which belongs to a `line`."""
    sums = np.zeros((lines, *values.shape[1:]))
    np.add.at(sums, line, values)
    return sums
