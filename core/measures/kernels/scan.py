"""The connection scan behind journeys."""

from core.compiled import Array, kernel

NEVER = 1 << 30
# The columns of a hop: one train from one call to its next.
LEAVES, ARRIVES, TRAIN, FROM, TO, BOARDS, ALIGHTS, LINE = range(8)


@kernel
def scan(
    hops: Array, first: int, walk_start: Array, walks: Array, goal: Array, closed: Array, labels: Array, boarded: Array
) -> int:
    """Ride the `hops`, given by time, from `first`. Returns the one that reaches a `goal` platform earliest, or -1.

    `labels` has, per platform and per count of rides so far, the earliest time to be ready there and the hop that
    was left to get there. `boarded` has, per hop ridden, the hop at which its train was boarded and the rides so far;
    its later rows hold the same per train. Among journeys that arrive together, the fewest rides win.
    """
    best, arrival, best_rides, levels = -1, NEVER, NEVER, labels.shape[1]
    for number in range(first, len(hops)):
        hop = hops[number]
        if hop[LEAVES] > arrival:
            break
        train = len(hops) + hop[TRAIN]
        if hop[BOARDS] and not closed[hop[LINE]]:
            for rides in range(min(levels, boarded[train, 1] - 1)):
                if labels[hop[FROM], rides, 0] <= hop[LEAVES]:
                    boarded[train, 0], boarded[train, 1] = number, rides + 1
                    break
        taken = boarded[train, 1]
        if taken == NEVER or not hop[ALIGHTS]:
            continue
        boarded[number, 0], boarded[number, 1] = boarded[train, 0], taken
        if goal[hop[TO]] and (hop[ARRIVES] < arrival or (hop[ARRIVES] == arrival and taken < best_rides)):
            best, arrival, best_rides = number, hop[ARRIVES], taken
        if taken < levels:
            for row in range(walk_start[hop[TO]], walk_start[hop[TO] + 1]):
                label = labels[walks[row, 0], taken]
                if hop[ARRIVES] + walks[row, 1] < label[0]:
                    label[0], label[1] = hop[ARRIVES] + walks[row, 1], number
    return best
