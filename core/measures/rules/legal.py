"""This finds how far the rules let some events move together."""

import numpy as np

from core.arrays import Bools, Ints
from core.measures.rules.constraints import Constraints
from core.model.values.events import arrival_of
from core.model.values.service_numbers import line_of


def legal_shifts(constraints: Constraints, times: Ints, events: Ints, shifts: Ints) -> Bools:
    """Mark the `shifts`, in seconds, by which the rules let the sorted `events` all move."""
    index = constraints.index
    slack = constraints.slack
    moved = np.zeros(len(times), bool)
    moved[events] = True
    trains = np.unique(index.train_at(events))
    services = np.unique(index.train_service[trains]).tolist()
    low = [slack.earliest[events] - times[events]]
    high = [slack.latest[events] - times[events]]

    def limit(way: Ints, value: Ints, least: Ints, most: Ints) -> None:
        """Keep least ≤ value + way × shift ≤ most."""
        low.extend(((least - value)[way > 0], (value - most)[way < 0]))
        high.extend(((most - value)[way > 0], (value - least)[way < 0]))

    for windows in constraints.windows:
        way = moved[windows.event].astype(int)
        limit(way, times[windows.event], windows.earliest, windows.latest)
    for gaps in constraints.gaps:
        near = gaps.rows_of(services[0], services[-1])
        one_end_moves = moved[gaps.first[near]] != moved[gaps.second[near]]
        rows = (near.start or 0) + np.flatnonzero(one_end_moves)
        first = gaps.first[rows]
        second = gaps.second[rows]
        way = np.where(moved[second], 1, -1)
        limit(way, times[second] - times[first], gaps.low[rows], gaps.high[rows])
    own = index.table.events(trains)
    own = own[own != arrival_of(index.table.start[index.train_at(own)])]
    stretched = moved[own].astype(int) - moved[own - 1]
    limit(stretched, times[own] - times[own - 1], slack.step_low[own], slack.step_high[own])
    net = slack.net_change(times, trains)
    net_limit = slack.net_limit[:, trains]
    limit(slack.net_change(times + moved, trains) - net, net, -net_limit, net_limit)
    legal = (shifts >= np.concatenate(low).max()) & (shifts <= np.concatenate(high).min())

    regularity = constraints.regularity
    for service in services:
        if index.rules[line_of(service)].one_profile and stretched.any():
            legal &= shifts == 0
        if regularity.applies[service]:
            first, second = regularity.pairs(service)
            change = moved[second].astype(int) - moved[first]
            # A gap g that changes by a shift s adds 2gs + s² to the sum of squares.
            slope = 2 * int(change @ (times[second] - times[first]))
            growth = slope * shifts + np.count_nonzero(change) * shifts**2
            room = regularity.cap[service] - regularity.squares_of(times, service)
            legal &= growth <= max(0, room)
    return legal
