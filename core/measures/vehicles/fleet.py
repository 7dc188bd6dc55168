"""This finds which train each vehicle runs next, and how many vehicles that takes."""

from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, key_call, key_group, key_time, pack
from core.model.lookups.index import Index
from core.model.values.events import call_of
from core.model.values.tree import Tie

LONGEST_LAYOVER = 1800  # a vehicle that would stand longer goes to the depot
# Riders are not taken to sit through a longer stand between two trains of a block.
_LONGEST_SEATED = 600


class Formations(NamedTuple):
    """This holds the pairs of trains that one vehicle runs in turn.

    They follow from the baseline's times, so retiming keeps them.
    """

    before: Ints
    after: Ints
    # The vehicle runs straight on with its riders, round a loop or on to another line.
    seated: Bools
    turnaround: Ints  # per train, the least time after it; -1 where its vehicle is not followed


def turnarounds(index: Index) -> Ints:
    """Return, per train, its terminus's turnaround or else its line's; -1 where the rule is off."""
    by_line = np.array(
        [-1 if rules.turnaround is None else rules.turnaround for rules in index.rules], np.int64
    )
    by_station = np.array(
        [
            -1 if station.turnaround is None else station.turnaround
            for station in index.network.stations
        ],
        np.int64,
    )
    line = by_line[index.train_line]
    own = by_station[index.call_station[call_of(index.table.ends)]]
    return np.where((line >= 0) & (own >= 0), own, line)


def formations_of(index: Index) -> Formations:
    """Return which train each vehicle forms next.

    The source's own word goes first, then the blocks, and the other trains are paired at their
    termini.
    """
    turnaround = turnarounds(index)
    stated = _stated(index)
    ends_free, starts_free = np.ones((2, len(index.table)), bool)
    ends_free[stated[0]] = False
    starts_free[stated[1]] = False
    codes = {"": 0}
    coded = [codes.setdefault(train.block, len(codes)) for train in index.table.trains]
    block = np.array(coded, np.int64)
    in_blocks = _follow_blocks(index, block, turnaround)
    in_blocks = in_blocks[:, ends_free[in_blocks[0]] & starts_free[in_blocks[1]]]
    loose = (block == 0) & (turnaround >= 0)
    ending = np.flatnonzero(loose & ends_free)
    starting = np.flatnonzero(loose & starts_free)
    paired = _pair_at_termini(index, ending, starting, turnaround)
    before, after, seated = np.concatenate((stated, in_blocks, paired), axis=1)
    return Formations(before, after, seated > 0, turnaround)


def _stated(index: Index) -> Ints:
    """Return the formations that the source states, as rows of before, after and seated.

    Where trains are coupled or split, one has several links.
    """
    table = index.table
    rows = [
        (table.index[link.before], table.index[link.after], link.tie == Tie.SEATED)
        for link in index.project.links
        if link.tie != Tie.GUARANTEED and link.before in table.index and link.after in table.index
    ]
    return np.array(rows, np.int64).reshape(-1, 3).T


def _follow_blocks(index: Index, block: Ints, turnaround: Ints) -> Ints:
    """Return the formations within each numbered `block`, in the form that `_stated` has."""
    table = index.table
    station = index.call_station
    leaves = table.base[table.origins]
    ends = table.base[table.ends]
    blocked = np.flatnonzero(block > 0)
    order = blocked[np.lexsort((leaves[blocked], block[blocked]))]
    follows = block[order[1:]] == block[order[:-1]]
    before = order[:-1][follows]
    after = order[1:][follows]
    last = table.start[before + 1] - 1
    first = table.start[after]
    stand = leaves[after] - ends[before]
    lap = (index.call_platform[last] == index.call_platform[first]) & (stand < turnaround[before])
    onward = (station[last] == station[first]) & (station[last - 1] != station[first + 1])
    other_line = index.train_line[before] != index.train_line[after]
    through = onward & other_line & (stand >= 0) & (stand <= _LONGEST_SEATED)
    return np.stack((before, after, lap | through))[:, through | (turnaround[before] >= 0)]


def _pair_at_termini(
    index: Index, ending_trains: Ints, starting_trains: Ints, turnaround: Ints
) -> Ints:
    """Pair trains that end at a terminus with trains of their line that start there.

    Each train that ends, in time order, takes the earliest that is still free.
    """
    table = index.table
    trains = np.concatenate((ending_trains, starting_trains))
    events = np.concatenate((table.ends[ending_trains], table.origins[starting_trains]))
    line_and_station = (
        index.train_line[trains] * len(index.network.stations) + index.call_station[call_of(events)]
    )
    _, terminus = np.unique(line_and_station, return_inverse=True)
    keys = pack(terminus, table.base[events], trains)
    ending = np.sort(keys[: len(ending_trains)])
    starting = np.sort(keys[len(ending_trains) :])
    ended = key_call(ending)
    ends_at = key_group(ending)
    arrives = key_time(ending)
    first = np.searchsorted(starting, pack(ends_at, arrives + turnaround[ended]))
    last = np.searchsorted(starting, pack(ends_at, arrives + LONGEST_LAYOVER + 1))
    pairs: list[int] = []
    free = 0
    for train, earliest, beyond in zip(ended.tolist(), first.tolist(), last.tolist(), strict=True):
        if earliest > free:
            free = earliest
        if free < beyond:
            pairs += (train, free)
            free += 1
    before, position = np.array(pairs, np.int64).reshape(-1, 2).T
    return np.stack((before, key_call(starting[position]), np.zeros_like(before)))


class InUse(NamedTuple):
    """This holds each change in the number of vehicles that are out, by line and time."""

    line: Ints
    time: Ints
    out: Ints  # from then on

    def most(self, lines: int) -> Ints:
        """Return, per line, the most that are out at once."""
        most = np.zeros(lines, np.int64)
        np.maximum.at(most, self.line, self.out)
        return most


def _is_first(values: Ints) -> Bools:
    """Mark the first occurrence of each value."""
    is_first = np.zeros(len(values), bool)
    is_first[np.unique(values, return_index=True)[1]] = True
    return is_first


class Fleet:
    """This counts the vehicles that a timetable needs.

    A working is a chain of trains that one vehicle runs. It takes the vehicle from its first
    departure until a turnaround after its last arrival; then the vehicle is free for another
    working of the line. A formation with too little time parts its working.
    """

    def __init__(self, index: Index, formations: Formations) -> None:
        self.index = index
        self.formations = formations
        table = index.table
        # Where trains are coupled or split, only the first of their formations counts.
        once = _is_first(formations.before) & _is_first(formations.after)
        self._before = formations.before[once]
        self._after = formations.after[once]
        self._arrives = table.ends[self._before]
        self._leaves = table.origins[self._after]
        stand = table.base[self._leaves] - table.base[self._arrives]
        turnaround = np.maximum(0, formations.turnaround[self._before])
        self._least = np.minimum(np.where(formations.seated[once], 0, turnaround), stand)
        self.line: Ints = index.train_line[self._first_trains(self._before, self._after)]
        followed = np.array([rules.turnaround is not None for rules in index.rules], bool)
        self.followed: Bools = followed[self.line]

    def _first_trains(self, before: Ints, after: Ints) -> Ints:
        first = np.arange(len(self.index.table))
        first[after] = before
        for _ in range(len(first).bit_length()):  # each round doubles how far back a train sees
            first = first[first]
        return first

    def _held(self, times: Ints) -> Bools:
        """Mark the formations that have the time they need."""
        return times[self._leaves] - times[self._arrives] >= self._least

    def workings(self, times: Ints) -> Ints:
        """Return, per train, the first train of its working."""
        held = self._held(times)
        return self._first_trains(self._before[held], self._after[held])

    def ends(self, times: Ints) -> tuple[Ints, Ints]:
        """Return the trains that begin a working, and those that end one."""
        held = self._held(times)
        begins = self.followed.copy()
        finishes = self.followed.copy()
        begins[self._after[held]] = False
        finishes[self._before[held]] = False
        return np.flatnonzero(begins), np.flatnonzero(finishes)

    def _free_from(self, times: Ints, trains: Ints) -> Ints:
        """Return when the vehicles of these trains have turned round after them."""
        return times[self.index.table.ends[trains]] + np.maximum(
            0, self.formations.turnaround[trains]
        )

    def in_use(self, times: Ints) -> InUse:
        """Return each change in the number of vehicles that are out, over the day."""
        table = self.index.table
        begins, finishes = self.ends(times)
        free = self._free_from(times, finishes)
        taken = pack(self.line[begins], times[table.origins[begins]], 1)
        freed = pack(self.line[finishes], free, 0)  # at one time, these sort before those taken
        keys = np.sort(np.concatenate((taken, freed)))
        change = np.where(key_call(keys), 1, -1)
        return InUse(key_group(keys), key_time(keys), np.cumsum(change))

    def needed(self, times: Ints) -> Ints:
        """Return, per line, the most vehicles that are out at once."""
        return self.in_use(times).most(len(self.index.rules))

    def handovers(self, times: Ints) -> tuple[Ints, Ints]:
        """Return pairs of a working's last train and a later working's first.

        While each keeps its turnaround, no line needs more vehicles than at these `times`. The
        vehicle that has stood longest goes first, which leaves most room.
        """
        table = self.index.table
        begins, finishes = self.ends(times)
        begins = begins[np.lexsort((times[table.origins[begins]], self.line[begins]))]
        free = self._free_from(times, finishes)
        finishes = finishes[np.lexsort((free, self.line[finishes]))]
        line = self.line[begins]
        needed = self.needed(times)
        rank = np.arange(len(begins)) - np.searchsorted(line, line)
        later = np.flatnonzero(rank >= needed[line])
        return finishes[later - needed[line[later]]], begins[later]
