"""This lays riders out for the kernel that adds up their journeys, by blocks of destinations."""

import math
from collections.abc import Mapping

import numpy as np

from core.arrays import Bools, key_group, key_time, offsets, pack, records
from core.model.values.ridership import Ridership
from core.riders.kernels.lanes import BLOCK
from core.riders.kernels.totals import ENTRIES, NEVER

_SPARE_LANE = -1  # in place of a destination, where the last blocks are not full


def _membership(stations: Mapping[str, int], trips: Ridership) -> Bools:
    """Mark which station belongs to which place. A last row and column stand for none."""
    member = np.zeros((len(stations) + 1, len(trips.places) + 1), bool)
    for place, own_stations in enumerate(trips.places):
        rows = [stations[station] for station in own_stations if station in stations]
        member[rows, place] = True
    return member


class RiderBlocks:
    """This holds the riders' entries and goals, with `BLOCK` destinations to a block.

    A mark is a place and a time at which some band of entries begins or ends.
    """

    def __init__(
        self, stations: Mapping[str, int], trips: Ridership, left_out: Ridership | None
    ) -> None:
        """The riders that are `left_out` are a part of the `trips`, and count against them."""
        signed = [(trips, 1.0)] if left_out is None else [(trips, 1.0), (left_out, -1.0)]
        origin = np.concatenate([own.origin for own, _ in signed])
        destination = np.concatenate([own.destination for own, _ in signed])
        start = np.concatenate([own.start for own, _ in signed])
        end = np.concatenate([own.end for own, _ in signed])
        passengers = np.concatenate([sign * own.passengers for own, sign in signed])
        self.place_count = len(trips.places)

        band_ends = pack(np.tile(origin, 2), np.append(start, end))
        marks = np.unique(band_ends)
        start_mark, end_mark = np.split(np.searchsorted(marks, band_ends), 2)
        self.mark_places = key_group(marks).astype(np.uint32)
        self.mark_times = key_time(marks)

        # Neighbouring destinations go to different blocks, so that any few blocks are a fair sample
        # of them.
        is_destination = np.bincount(destination, minlength=self.place_count) > 0
        self.blocks = math.ceil(np.count_nonzero(is_destination) / BLOCK)
        number = (np.cumsum(is_destination) - 1).take(destination)
        lane, block = np.divmod(number, max(1, self.blocks))
        self.destinations = np.full(self.blocks * BLOCK, _SPARE_LANE)  # by block and lane
        self.destinations[block * BLOCK + lane] = destination
        entries = records(
            ENTRIES,
            len(lane),
            lane=lane,
            start=start_mark,
            end=end_mark,
            account=origin,
            rate=passengers / (end - start),
        )
        self.entries = [entries.take(np.flatnonzero(block == own)) for own in range(self.blocks)]

        member = _membership(stations, trips)
        self.place_start = offsets(member.sum(axis=1))
        self.places = np.nonzero(member)[1].astype(np.uint32)
        goals = np.where(member[:, self.destinations], 0, NEVER).astype(np.int32)
        # Otherwise the spare lanes would count as stranded, which is slow.
        goals[:, self.destinations == _SPARE_LANE] = 0
        self.goals = [
            np.ascontiguousarray(goals[:, own * BLOCK : (own + 1) * BLOCK])
            for own in range(self.blocks)
        ]
