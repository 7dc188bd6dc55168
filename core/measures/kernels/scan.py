"""This kernel scans the hops of a day for a single journey."""

from numpy import int32

from core.arrays import record
from core.compiled import Array, kernel

NEVER = 1 << 30
# The earliest time to be ready at a node, and the hop that was left to get there.
LABEL = record(ready=int32, hop=int32)
BOARDING = record(hop=int32, rides=int32)  # where a train was boarded, and the rides so far


@kernel
def scan(
    hops: Array,
    first: int,
    way_start: Array,
    ways: Array,
    goal: Array,
    closed: Array,
    labels: Array,
    on_ride: Array,
    on_hop: Array,
) -> int:
    """Ride the `hops`, given by time, from `first`.

    Returns the one that reaches a `goal` station earliest, or -1.

    `labels` has a row per node and a column per count of rides so far. `on_ride` and `on_hop` get
    the BOARDING of each ride and hop that is taken. Among journeys that arrive together, the fewest
    rides win. It is one loop, as boarding, arriving and changing all work on the same hop, and it
    runs for each of a day's hops.
    """
    best = -1
    arrival = NEVER
    best_rides = NEVER
    levels = labels.shape[1]
    for number in range(first, len(hops)):
        hop = hops[number]
        if hop.leaves > arrival:
            break
        aboard = on_ride[hop.ride]
        if hop.boards and not closed[hop.line]:
            for rides in range(min(levels, aboard.rides - 1)):
                if labels[hop.source, rides].ready <= hop.leaves:
                    aboard.hop = number
                    aboard.rides = rides + 1
                    break
        if aboard.rides == NEVER or not hop.alights:
            continue
        on_hop[number].hop = aboard.hop
        on_hop[number].rides = aboard.rides
        is_sooner = hop.arrives < arrival or (hop.arrives == arrival and aboard.rides < best_rides)
        if goal[hop.station] and is_sooner:
            best = number
            arrival = hop.arrives
            best_rides = aboard.rides
        end_of_ways = way_start[hop.target + 1] if aboard.rides < levels else 0
        for row in range(way_start[hop.target], end_of_ways):
            label = labels[ways[row].target, aboard.rides]
            if hop.arrives + ways[row].walk < label.ready:
                label.ready = hop.arrives + ways[row].walk
                label.hop = number
    return best
