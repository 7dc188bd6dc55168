"""This derives arrays for looking things up from a project.

They depend on baseline times only, so a retiming leaves them valid.
"""

from collections import Counter
from copy import copy
from functools import cached_property
from typing import Any

import numpy as np

from core.arrays import Bools, Ints, key_call, offsets, pack, run_starts
from core.model.values.clock import HOUR
from core.model.values.events import ARRIVAL, DEPARTURE, call_of, departure_of, event_of
from core.model.values.network import Platform, one_way
from core.model.values.project import Project
from core.model.values.service_numbers import direction_of, line_of, service_of
from core.model.values.timetable import DROP_OFF_BITS, NO_DROP_OFF, NO_PICKUP, PICKUP_BITS
from core.text import tr

# A longer gap at a platform in the baseline is a break in service, not a headway.
SERVICE_BREAK = HOUR


class Index:
    """This looks up the service, platform and period of each train, call and event."""

    def __init__(self, project: Project) -> None:
        self.project = project
        network = project.network
        self.network = network
        table = project.timetable
        self.table = table
        self.rules = [project.settings.rules_for(line.id) for line in network.lines]

        lines = network.line_index
        self.train_service: Ints = np.array(
            [service_of(lines[train.line], train.direction) for train in table.trains], np.int64
        )
        self.train_line: Ints = line_of(self.train_service)
        self.call_train: Ints = np.repeat(np.arange(len(table)), table.counts)
        self.call_station: Ints = network.stop_station.take(table.stop)

        # Platforms are numbered by service, then station.
        stations = max(1, len(network.stations))
        cell = np.repeat(self.train_service * stations, table.counts) + self.call_station
        used = np.zeros(network.service_count * stations, bool)
        used[cell] = True
        cells = np.flatnonzero(used)
        self._platform_of_cell = np.full(len(used), -1, np.int32)
        self._platform_of_cell[cells] = np.arange(len(cells))
        self.call_platform: Ints = self._platform_of_cell.take(cell)
        # Unlike a platform's number, this is the same in every timetable.
        self.platform_cell: Ints = cells
        self.platform_service, self.platform_station = np.divmod(cells, stations)
        self.platform_line: Ints = line_of(self.platform_service)
        self.platform_count = len(cells)

        self.not_first: Bools = np.ones(len(table.stop), bool)
        self.not_first[table.start[:-1]] = False
        self.not_last: Bools = np.roll(self.not_first, -1)
        self.arrives: Bools = self.not_first & (table.flags & DROP_OFF_BITS != NO_DROP_OFF)
        self.departs: Bools = self.not_last & (table.flags & PICKUP_BITS != NO_PICKUP)

        self._patterns: dict[int, dict[tuple[int, ...], list[int]]] = {}
        self.periods = project.settings.planned
        running = np.zeros(len(table), bool)
        leaves = table.base[table.origins]
        ends = table.base[table.ends]
        for start, end, _ in self.periods:
            running |= (leaves < end) & (ends >= start)
        self.locked: Bools = np.array([train.locked for train in table.trains], bool)
        self.movable: Bools = running & ~self.locked

    def period_at(self, events: Ints) -> Ints:
        """Return the number of the period that each event is in by its baseline time, or -1."""
        times = self.table.base.take(events)
        period = np.full(times.shape, -1, np.int8)
        for number, (start, end, _) in enumerate(self.periods):
            period[(times >= start) & (times < end)] = number
        return period

    def at_platforms(self, platforms: Bools) -> "Index":
        """Return an index with the same numbers, whose trains serve the marked platforms only."""
        part = copy(self)
        for name, attribute in vars(Index).items():
            if isinstance(attribute, cached_property):
                vars(part).pop(name, None)
        here = platforms.take(self.call_platform)
        part.arrives = self.arrives & here
        part.departs = self.departs & here
        return part

    @cached_property
    def arrival_start(self) -> Ints:
        """Return where each platform's calls start in `arrivals`, with the total last."""
        return self._starts(self.arrives)

    @cached_property
    def departure_start(self) -> Ints:
        """Return where each platform's calls start in `departures`, with the total last."""
        return self._starts(self.departs)

    @cached_property
    def first_platforms(self) -> Ints:
        """Return the number of each service's first platform, with the total last."""
        return np.searchsorted(self.platform_service, np.arange(self.network.service_count + 1))

    def train_at(self, event: Any) -> Any:
        """Return the train of an event, or of each of several."""
        return self.call_train[call_of(event)]

    def service_at(self, event: Any) -> Any:
        """Return the service of an event, or of each of several."""
        return self.train_service[self.train_at(event)]

    @cached_property
    def unbroken_service(self) -> Ints:
        """Return, per departing call, the number of its spell of service at its platform.

        A break in service begins a new spell.
        """
        calls = self.departures
        times = self.table.base.take(departure_of(calls))
        platform = self.call_platform.take(calls)
        begins = run_starts(platform)
        long = np.flatnonzero((np.diff(times, prepend=0) > SERVICE_BREAK) & ~begins)
        if len(long) and self.table.trains != self.project.baseline.trains:
            long = long[~self._served_in_baseline(platform[long], times[long - 1], times[long])]
        begins[long] = True
        unbroken_service = np.full(len(self.call_train), -1, np.int32)
        unbroken_service[calls] = np.cumsum(begins, dtype=np.int32)
        return unbroken_service

    def _served_in_baseline(self, platforms: Ints, starts: Ints, ends: Ints) -> Bools:
        """Mark the gaps that the baseline runs all through, and that deleting trains has opened."""
        baseline = self.project.standard_service
        lines = {self.platform_name(platform).line for platform in np.unique(platforms).tolist()}
        table = baseline.of_lines(lines)
        index = Index(self.project.changed(timetable=table, baseline=table))
        served = []
        for platform, start, end in zip(
            platforms.tolist(), starts.tolist(), ends.tolist(), strict=True
        ):
            there = index.platform(self.platform_name(platform))
            calls = index.departures_at(there) if there >= 0 else np.zeros(0, np.int64)
            times = table.base[departure_of(calls)]
            marks = np.concatenate(([start], times[(times > start) & (times < end)], [end]))
            served.append(np.diff(marks).max() <= SERVICE_BREAK)
        return np.array(served, bool)

    def _starts(self, calls: Bools) -> Ints:
        return offsets(np.bincount(self.call_platform[calls], minlength=self.platform_count))

    def platform(self, platform: Platform) -> int:
        """Return the platform's number, or -1 if no train calls there."""
        network = self.network
        service = network.service(platform.line, platform.direction)
        cell = service * len(network.stations) + network.station_index[platform.station]
        return int(self._platform_of_cell[cell])

    def transfer_platforms(self) -> Ints:
        """Return two rows, with the source's and the target's `platform` of each transfer."""
        service, station = self.network.transfer_ends
        cells = service * len(self.network.stations) + station
        return self._platform_of_cell[cells].astype(np.int64)

    def platform_name(self, platform: int) -> Platform:
        """Return a platform's number as its line, direction and station."""
        service = int(self.platform_service[platform])
        station = self.network.stations[self.platform_station[platform]]
        return Platform(self.network.service_line(service).id, direction_of(service), station.id)

    def keys(self, calls: Ints, times: Ints, side: int) -> Ints:
        """Return the calls' events on one `side` as keys, sorted by platform, time and train."""
        keys = pack(self.call_platform.take(calls), times.take(event_of(calls, side)), calls)
        nearly_sorted = 5 * np.count_nonzero(keys[1:] < keys[:-1]) < len(keys)
        # The stable sort merges runs, in about linear time.
        keys.sort(kind="stable" if nearly_sorted else None)
        return keys

    @cached_property
    def arrivals(self) -> Ints:
        """Return the calls that arrive, by platform and baseline time."""
        return key_call(self._in_baseline_order(self.arrives, ARRIVAL))

    @cached_property
    def baseline_departures(self) -> Ints:
        """Return the departures as sorted `keys`, at their baseline times."""
        return self._in_baseline_order(self.departs, DEPARTURE)

    @cached_property
    def departures(self) -> Ints:
        """Return the calls that depart, by platform and baseline time."""
        return key_call(self.baseline_departures)

    def departures_at(self, platform: int) -> Ints:
        """Return one platform's `departures`."""
        return self.departures[self.departure_start[platform] : self.departure_start[platform + 1]]

    @cached_property
    def _by_platform(self) -> Ints:
        """Return the calls that arrive or depart, by platform.

        Numbers of 16 bits are sorted in linear time. What is left to sort by time is then short
        runs, mostly in order.
        """
        calls = np.flatnonzero(self.arrives | self.departs)
        platform = self.call_platform.take(calls)
        small = self.platform_count < 1 << 16
        return calls.take(
            np.argsort(platform.astype(np.uint16) if small else platform, kind="stable")
        )

    def _in_baseline_order(self, chosen: Bools, side: int) -> Ints:
        calls = self._by_platform[chosen.take(self._by_platform)]
        return self.keys(calls, self.table.base, side)

    def rule(self, name: str) -> Ints:
        """Return a numeric rule's value for each service."""
        return np.repeat(np.array([getattr(rules, name) for rules in self.rules], np.int32), 2)

    def trains_of(self, service: int, times: Ints | None = None) -> Ints:
        """Return a service's trains in their order of leaving, by default in the baseline."""
        trains = np.flatnonzero(self.train_service == service)
        leaves = (self.table.base if times is None else times)[
            departure_of(self.table.start[trains])
        ]
        return trains[np.argsort(leaves, kind="stable")]

    def pattern(self, train: int) -> tuple[int, ...]:
        """Return the stations that a train calls at."""
        return tuple(
            self.call_station[self.table.start[train] : self.table.start[train + 1]].tolist()
        )

    def patterns(self, service: int) -> dict[tuple[int, ...], list[int]]:
        """Return a service's trains by their stations, the longest and most used lists first."""
        if service not in self._patterns:
            found: dict[bytes, list[int]] = {}
            trains = self.trains_of(service)
            start = self.table.start
            firsts = start[trains].tolist()
            ends = start[trains + 1].tolist()
            for train, first, end in zip(trains.tolist(), firsts, ends, strict=True):
                found.setdefault(self.call_station[first:end].tobytes(), []).append(train)
            named = ((self.pattern(own[0]), own) for own in found.values())
            in_order = sorted(
                named, key=lambda item: (len(set(item[0])), len(item[1])), reverse=True
            )
            self._patterns[service] = dict(in_order)
        return self._patterns[service]

    def _ways_run(self) -> list[Counter[tuple[int, int, int]]]:
        """Count, per service, the calls of its trains by their first, second and last station."""
        table = self.table
        first_calls = table.start[:-1]
        last_calls = table.start[1:] - 1
        ends = self.call_station[np.stack((first_calls, first_calls + 1, last_calls))]
        rows = np.vstack((ends, self.train_service))
        order = np.lexsort(rows)
        firsts = np.flatnonzero(np.diff(rows[:, order], prepend=-1).any(axis=0))
        distinct = rows[:, order[firsts]].T.tolist()
        calls = np.add.reduceat(table.counts[order], firsts).tolist()
        ways = [Counter[tuple[int, int, int]]() for _ in range(self.network.service_count)]
        for (first, second, last, service), count in zip(distinct, calls, strict=True):
            ways[service][first, second, last] = count
        return ways

    def _heading(self, service: int, ways: Counter[tuple[int, int, int]]) -> str:
        network = self.network
        itinerary = network.service_line(service).itinerary
        if ways:
            first, second, last = ways.most_common(1)[0][0]
        elif itinerary:
            stations, _, _ = one_way(itinerary, direction_of(service))
            first, second, last = (
                network.station_index[stations[position]] for position in (0, 1, -1)
            )
        else:
            return tr("direction {number}", number=direction_of(service))
        is_loop = first == last
        if is_loop:
            return tr("via {station}", station=network.stations[second].name)
        return tr("to {station}", station=network.stations[last].name)

    @cached_property
    def headings(self) -> list[str]:
        """Return, per service, where its trains are bound, in a dispatcher's words."""
        return [self._heading(service, ways) for service, ways in enumerate(self._ways_run())]

    def service_name(self, service: int) -> str:
        """Return a service's line and where it is bound, for the user."""
        return f"{self.network.lines[service // 2].name} {self.headings[service]}"

    def platform_service_name(self, platform: Platform) -> str:
        """Return the line and the destination of a platform's service, for the user."""
        return self.service_name(self.network.service(platform.line, platform.direction))

    def station_name(self, event: int) -> str:
        """Return the name of the station where an event takes place."""
        return self.network.stations[self.call_station[call_of(event)]].name
