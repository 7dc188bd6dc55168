"""This finds the terms of changing between two trains, where a direction has special ones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints
from core.model.lookups.index import Index
from core.model.values.network import Match, Transfer
from core.model.values.timetable import trip_of


class Terms(NamedTuple):
    """This holds the terms of changing between some pairs of trains, with a cell per pair."""

    walk: Ints
    enabled: Bools
    timed: Bools


def matching(index: Index, calls: Ints, matches: Sequence[Match]) -> Bools:
    """Return which calls each match applies to, with a row per match and a column per call."""
    trains = [index.table.trains[train] for train in index.call_train[calls].tolist()]
    stops = [index.network.stops[stop] for stop in index.table.stop[calls].tolist()]
    # In the order of the fields of `Match`.
    values = (
        np.array([trip_of(train.id) for train in trains], str),
        np.array([train.route for train in trains], str),
        np.array([stop.id for stop in stops], str),
    )
    found = np.ones((len(matches), len(calls)), bool)
    for row, match in zip(found, matches, strict=True):
        for wanted, value in zip(match, values, strict=True):
            if wanted:
                row &= value == wanted
    return found


def terms_between(index: Index, transfer: Transfer, arriving: Ints, leaving: Ints) -> Terms:
    """Return the terms, with a row per `arriving` call and a column per `leaving` one."""
    shape = (len(arriving), len(leaving))
    usual = index.project.walk(transfer)
    terms = Terms(
        np.full(shape, usual), np.full(shape, transfer.enabled), np.full(shape, transfer.timed)
    )
    specials = transfer.specials[::-1]  # so that the first is written last
    sources = matching(index, arriving, [special.source for special in specials])
    targets = matching(index, leaving, [special.target for special in specials])
    for special, source, target in zip(specials, sources, targets, strict=True):
        cells = np.ix_(source, target)
        terms.walk[cells] = usual if special.walk is None else special.walk
        terms.enabled[cells] = special.enabled and transfer.enabled
        terms.timed[cells] = special.timed
    return terms
