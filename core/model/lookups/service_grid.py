"""This lays a service out as a sheet, with a row for every call and time running down."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Ints
from core.model.lookups.index import Index
from core.model.values.events import departure_of


class ServiceGrid(NamedTuple):
    """This lays a service out as a sheet of stations by trains.

    `calls` has a row per station and a column per train, and is negative where a train does not
    call.
    """

    # Per row. A station has two rows if some train, or some pair of trains, needs that.
    stations: list[int]
    trains: Ints  # per column
    calls: Ints  # rows by columns; -1 where the train does not call


def _fit(pattern: Sequence[int], rows: Sequence[int]) -> list[int] | None:
    """Return the row of each station of a `pattern`, as close together as can be, or None."""
    best = None
    for start in (row for row, station in enumerate(rows) if station == pattern[0]):
        ahead = iter(range(start, len(rows)))
        found = []
        for wanted in pattern:
            found.append(next((row for row in ahead if rows[row] == wanted), -1))
        if found[-1] >= 0 and (best is None or found[-1] - found[0] < best[-1] - best[0]):
            best = found
    return best


def _weave(rows: Sequence[int], pattern: Sequence[int]) -> list[int]:
    """Return a shortest list that holds both lists in their order."""
    common = np.zeros((len(rows) + 1, len(pattern) + 1), np.int32)
    for row in reversed(range(len(rows))):
        matched = (common[row + 1, 1:] + 1) * (np.array(pattern) == rows[row])
        best_here = np.maximum(matched, common[row + 1, :-1])
        common[row, :-1] = np.maximum.accumulate(best_here[::-1])[::-1]
    woven = []
    row = 0
    call = 0
    while row < len(rows) and call < len(pattern):
        same = rows[row] == pattern[call]
        from_rows = same or common[row + 1, call] >= common[row, call + 1]
        woven.append(rows[row] if from_rows else pattern[call])
        if from_rows:
            row += 1
        if same or not from_rows:
            call += 1
    return [*woven, *rows[row:], *pattern[call:]]


def service_grid(index: Index, service: int, times: Ints) -> ServiceGrid:
    """Return a service's grid, with the trains in their order at these `times`."""
    patterns = index.patterns(service)
    rows: list[int] = []
    for pattern in patterns:
        if _fit(pattern, rows) is None:
            rows = _weave(rows, pattern)
    trains = np.array([train for members in patterns.values() for train in members], np.int64)
    calls = np.full((len(rows), len(trains)), -1, np.int64)
    column = 0
    for pattern, members in patterns.items():
        columns = slice(column, column + len(members))
        positions = np.arange(len(pattern))[:, None]
        calls[_fit(pattern, rows), columns] = index.table.start[members] + positions
        column += len(members)
    order = np.lexsort((trains, _passing(calls, times)))
    return ServiceGrid(rows, trains[order], calls[:, order])


def _passing(calls: Ints, times: Ints) -> Ints:
    """Return when each train would leave the first row, had it started there.

    Columns that are sorted by this follow the order on the line.
    """
    if not calls.size:
        return np.zeros(0, np.int64)
    leaves = times[departure_of(calls)]
    has = calls >= 0
    elapsed = np.zeros(len(calls), np.int64)
    for row in range(1, len(calls)):
        earlier = next(
            (other for other in reversed(range(row)) if (has[other] & has[row]).any()), None
        )
        if earlier is not None:
            both = has[earlier] & has[row]
            elapsed[row] = elapsed[earlier] + np.median(leaves[row, both] - leaves[earlier, both])
    first = has.argmax(axis=0)
    return leaves[first, np.arange(calls.shape[1])] - elapsed[first]


def with_later_trains(index: Index, times: Ints, trains: Sequence[int]) -> set[int]:
    """Return these trains, and all that follow the first of them in each of their services."""
    chosen = set(trains)
    for service in np.unique(index.train_service[list(trains)]).tolist():
        order = service_grid(index, service, times).trains.tolist()
        first = next(rank for rank, train in enumerate(order) if train in chosen)
        chosen.update(order[first:])
    return chosen
