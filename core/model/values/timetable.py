"""This holds trains and their times in flat arrays.

Call `c` has two events: its arrival `2c` and its departure `2c + 1`. Trains are kept sorted by id,
so the order of calls settles ties in time the way the model asks.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from core.arrays import Bools, Ints, offsets, ranges
from core.model.values.events import arrival_of, call_of, departure_of, events_between

# A call's flags hold its GTFS pickup type in bits 0-1 and its drop-off type in bits 2-3.
PICKUP_BITS = 0b0011
DROP_OFF_BITS = 0b1100
NO_PICKUP = 1
DROP_OFF_SHIFT = 2
NO_DROP_OFF = 1 << DROP_OFF_SHIFT
PASS = NO_PICKUP | NO_DROP_OFF


class Train(NamedTuple):
    """This holds what is known of a train besides its calls."""

    id: str
    line: str
    direction: int
    block: str = ""
    route: str = ""
    headsign: str = ""
    number: str = ""
    locked: bool = False

    @property
    def service(self) -> tuple[str, int]:
        """Return the train's line and direction."""
        return self.line, self.direction

    @property
    def label(self) -> str:
        """Return what staff call the train: its number or, if it has none, its id."""
        return self.number or self.id


_id = attrgetter("id")
_REPEAT = re.compile(r"@\d\d:\d\d:\d\d$")


def trip_of(train_id: str) -> str:
    """Return the GTFS trip behind a train. The trains of a frequency are named trip@HH:MM:SS."""
    return _REPEAT.sub("", train_id)


def _none(dtype: type) -> Ints:
    return np.zeros(0, dtype)


@dataclass(frozen=True, eq=False)
class Timetable:
    """This holds trains and their times in flat arrays.

    `start` is each train's first call, `stop` and `flags` are per call, and `times` and `base` per
    event.
    """

    trains: tuple[Train, ...] = ()
    # Each train's first call, and the total.
    start: Ints = field(default_factory=lambda: np.zeros(1, np.int64))
    # Per call, an index into the network's stops.
    stop: Ints = field(default_factory=lambda: _none(np.int32))
    flags: Ints = field(default_factory=lambda: _none(np.uint8))
    times: Ints = field(default_factory=lambda: _none(np.int32))  # per event
    # Per event, its time in the baseline.
    base: Ints = field(default_factory=lambda: _none(np.int32))
    # Per event, how much later the standard running and dwell times put it than `base` does. None
    # is 0 throughout.
    allowance: Ints | None = None

    def __post_init__(self) -> None:
        for array in (self.start, self.stop, self.flags, self.times, self.base):
            array.setflags(write=False)

    @classmethod
    def of(
        cls,
        trains: Sequence[Train],
        counts: Ints | Sequence[int],
        stop: Ints | Sequence[int],
        times: Ints | Sequence[int],
        flags: Ints | Sequence[int] | None = None,
        base: Ints | None = None,
        standard: Ints | None = None,
    ) -> "Timetable":
        """Build a timetable from trains in any order, each with its count of calls.

        By default it is its own baseline.
        """
        unsorted = cls(
            trains=tuple(trains),
            start=offsets(np.asarray(counts, np.int64)),
            stop=np.array(stop, np.int32),
            flags=np.zeros(len(stop), np.uint8) if flags is None else np.array(flags, np.uint8),
            times=np.array(times, np.int32),
            base=np.array(times if base is None else base, np.int32),
        )
        if standard is not None:
            unsorted = unsorted.with_standard(standard)
        return unsorted._by_id(range(len(trains)))

    @classmethod
    def joined(cls, parts: Sequence["Timetable"]) -> "Timetable":
        """Return the trains of all these parts."""
        whole = cls._chained([cls(), *parts])
        return whole._by_id(range(len(whole)))

    @classmethod
    def _chained(cls, parts: Sequence["Timetable"]) -> "Timetable":
        table = cls(
            trains=tuple(chain.from_iterable(part.trains for part in parts)),
            start=offsets(np.concatenate([part.counts for part in parts])),
            stop=np.concatenate([part.stop for part in parts]),
            flags=np.concatenate([part.flags for part in parts]),
            times=np.concatenate([part.times for part in parts]),
            base=np.concatenate([part.base for part in parts]),
        )
        if all(part.allowance is None for part in parts):
            return table
        return table.with_standard(np.concatenate([part.standard for part in parts]))

    def _by_id(self, trains: Iterable[int]) -> "Timetable":
        ids = [train.id for train in self.trains]
        order = sorted(trains, key=ids.__getitem__)
        is_sorted = order == list(range(len(self)))
        return self if is_sorted else self.take(order)

    def __len__(self) -> int:
        return len(self.trains)

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Timetable) or self.trains != other.trains:
            return False
        arrays = ("start", "stop", "flags", "times", "base", "standard")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in arrays)

    @cached_property
    def index(self) -> dict[str, int]:
        """Return each train's number by its id."""
        return {train.id: index for index, train in enumerate(self.trains)}

    @cached_property
    def standard(self) -> Ints:
        """Return each event's time at the plan's standard running and dwell times.

        The rules are measured from these. They are the baseline's until a line is edited.

        They are the baseline's until a line is edited.
        """
        return self.base if self.allowance is None else self.base + self.allowance

    @cached_property
    def time_span(self) -> tuple[int, int]:
        """Return the timetable's first and last time, in seconds."""
        return int(self.times.min()), int(self.times.max())

    @cached_property
    def base_span(self) -> tuple[int, int]:
        """Return the timetable's first and last time in the baseline, in seconds."""
        return int(self.base.min()), int(self.base.max())

    @cached_property
    def lines(self) -> frozenset[str]:
        """Return the ids of the lines that have trains."""
        return frozenset(train.line for train in self.trains)

    def unchanged_in(self, other: "Timetable") -> tuple[Ints, Ints]:
        """Return the numbers, here and in the `other`, of the trains that an edit left alone.

        It goes by identity where it can, so it is quick, and it may miss a train that was only
        copied.
        """
        if self.trains is other.trains:
            theirs = np.arange(len(self))
            mine = theirs
        else:
            identities = (
                np.fromiter(map(id, table.trains), np.int64, len(table)) for table in (self, other)
            )
            _, mine, theirs = np.intersect1d(*identities, assume_unique=True, return_indices=True)  # type: ignore[call-overload]
            # Both tables are in the order of their ids.
            mine = np.sort(mine)
            theirs = np.sort(theirs)
        alike = self.counts[mine] == other.counts[theirs]
        mine = mine[alike]
        theirs = theirs[alike]
        same = np.ones(len(self), bool)
        # Trains that lie together in both tables are compared together.
        is_after_break = (np.diff(mine, prepend=-2) != 1) | (np.diff(theirs, prepend=-2) != 1)
        breaks = np.flatnonzero(is_after_break)
        for first, end in pairwise([*breaks.tolist(), len(mine)]):
            own = self._between(mine[first], mine[end - 1] + 1)
            their = other._between(theirs[first], theirs[end - 1] + 1)
            same[mine[first] + own._trains_unlike(their)] = False
        return mine[same[mine]], theirs[same[mine]]

    def _trains_unlike(self, other: "Timetable") -> Ints:
        """Return the trains that differ from the `other`'s, which have as many calls each."""
        calls = (self.stop != other.stop) | (self.flags != other.flags)
        events = (
            (self.times != other.times)
            | (self.base != other.base)
            | (self.standard != other.standard)
        )
        differing = np.append(arrival_of(np.flatnonzero(calls)), np.flatnonzero(events))
        return self.train_of(differing)

    def retimed(self, times: Ints) -> Bools:
        """Return, per train, whether any of its times is not as in `times`.

        Every count of trains changed rests on this.
        """
        differs = self.times != times[: len(self.times)]
        return np.logical_or.reduceat(differs, self.first_events) if len(self) else differs

    @property
    def counts(self) -> Ints:
        """Return each train's number of calls."""
        return np.diff(self.start)

    @property
    def event_counts(self) -> Ints:
        """Return each train's number of events."""
        return 2 * self.counts

    @property
    def first_events(self) -> Ints:
        """Return each train's first event, which is its arrival at its origin."""
        return arrival_of(self.start[:-1])

    @property
    def last_events(self) -> Ints:
        """Return each train's last event, which is its departure from its final stop."""
        return departure_of(self.start[1:] - 1)

    @property
    def origins(self) -> Ints:
        """Return each train's first departure event."""
        return departure_of(self.start[:-1])

    @property
    def ends(self) -> Ints:
        """Return each train's last arrival event."""
        return arrival_of(self.start[1:] - 1)

    def span(self, train: int) -> slice:
        """Return the slice of the arrays of times that holds one train's events."""
        return events_between(int(self.start[train]), int(self.start[train + 1]))

    def calls(self, trains: Ints | Sequence[int]) -> Ints:
        """Return the calls of these trains, one train after another."""
        chosen = np.asarray(trains, np.int64)
        return ranges(self.start[chosen], self.start[chosen + 1])

    def events(self, trains: Ints | Sequence[int]) -> Ints:
        """Return the events of these trains, one train after another."""
        chosen = np.asarray(trains, np.int64)
        return ranges(arrival_of(self.start[chosen]), arrival_of(self.start[chosen + 1]))

    def train_of(self, events: Ints) -> Ints:
        """Return the train of each event."""
        return np.searchsorted(self.start, call_of(events), side="right") - 1

    def take(self, trains: Ints | Sequence[int]) -> "Timetable":
        """Return a timetable of just these trains."""
        chosen = np.asarray(trains, np.int64)
        calls = self.calls(chosen)

        def at_calls(per_event: Ints) -> Ints:
            return per_event.reshape(-1, 2).take(calls, axis=0).ravel()

        return Timetable(
            trains=tuple(self.trains[train] for train in chosen.tolist()),
            start=offsets(self.counts[chosen]),
            stop=self.stop[calls],
            flags=self.flags[calls],
            times=at_calls(self.times),
            base=at_calls(self.base),
            allowance=None if self.allowance is None else at_calls(self.allowance),
        )

    def named(self, ids: Iterable[str]) -> "Timetable":
        """Return a timetable of just the trains with these ids. Unknown ids are passed over."""
        return self.take(sorted(self.index[name] for name in ids if name in self.index))

    def numbers_where(self, is_wanted: Callable[[Train], object]) -> list[int]:
        """List the numbers of the trains that a test holds for."""
        return [number for number, train in enumerate(self.trains) if is_wanted(train)]

    def numbers_on(self, lines: Collection[str]) -> list[int]:
        """List the numbers of the trains of the lines with these ids."""
        return [number for number, train in enumerate(self.trains) if train.line in lines]

    def numbers_of(self, service: tuple[str, int]) -> list[int]:
        """List the numbers of the trains of one line and direction."""
        return [number for number, train in enumerate(self.trains) if train.service == service]

    def in_order_of_leaving(self) -> list[int]:
        """List the trains' numbers in the order in which they leave their origins."""
        numbers: list[int] = np.argsort(self.times[self.origins], kind="stable").tolist()
        return numbers

    def of_lines(self, lines: Collection[str]) -> "Timetable":
        """Return a timetable of just the trains of the lines with these ids."""
        return self.take(self.numbers_on(lines))

    def spliced(self, remove: Iterable[str], add: "Timetable") -> "Timetable":
        """Return the timetable without the trains of these ids, and with `add`.

        Neighbouring trains that stay are copied together.
        """
        gone = {position for name in remove if (position := self.find(name)) is not None}
        goes_before = [bisect_left(self.trains, train.id, key=_id) for train in add.trains]
        cuts = sorted({0, len(self), *goes_before, *gone, *(position + 1 for position in gone)})
        parts = []
        for cut, following in pairwise([*cuts, len(self)]):
            parts.append(
                add._between(bisect_left(goes_before, cut), bisect_right(goes_before, cut))
            )
            if cut not in gone:
                parts.append(self._between(cut, following))
        return self._chained(parts)

    def same_calls(self, train: int, other: "Timetable", other_train: int) -> bool:
        """Tell whether a train calls at the same stops as one of the `other` timetable."""
        return np.array_equal(
            self.stop[self.calls([train])], other.stop[other.calls([other_train])]
        )

    def matching(self, other: "Timetable") -> tuple[Ints, Ints]:
        """Return the numbers, here and in the `other`, of trains with the same id and stops."""
        if self.trains is other.trains and self.stop is other.stop:
            return np.arange(len(self)), np.arange(len(self))
        there = other.index
        theirs = np.array([there.get(train.id, -1) for train in self.trains], np.int64)
        mine = np.flatnonzero(theirs >= 0)
        mine = mine[self.counts[mine] == other.counts[theirs[mine]]]
        calls = self.calls(mine)
        differing = calls[self.stop[calls] != other.stop[other.calls(theirs[mine])]]
        mine = np.setdiff1d(mine, self.train_of(arrival_of(differing)))
        return mine, theirs[mine]

    def find(self, train_id: str) -> int | None:
        """Return the number of the train with this id, or None.

        For a few look-ups, this is quicker than making `index`.
        """
        position = bisect_left(self.trains, train_id, key=_id)
        return position if position < len(self) and self.trains[position].id == train_id else None

    def beginning_with(self, start: str) -> tuple[Train, ...]:
        """Return the trains whose ids begin with the text `start`."""
        first = bisect_left(self.trains, start, key=_id)
        end = bisect_right(self.trains, start, first, key=lambda train: train.id[: len(start)])
        return self.trains[first:end]

    def _between(self, first: int, end: int) -> "Timetable":
        """Return the trains numbered from `first` up to `end`, without copying their arrays."""
        calls = slice(self.start[first], self.start[end])
        events = events_between(calls.start, calls.stop)
        return Timetable(
            trains=self.trains[first:end],
            start=self.start[first : end + 1] - self.start[first],
            stop=self.stop[calls],
            flags=self.flags[calls],
            times=self.times[events],
            base=self.base[events],
            allowance=None if self.allowance is None else self.allowance[events],
        )

    def with_times(self, times: Ints) -> "Timetable":
        """Return the same trains at other times, given per event."""
        return replace(self, times=times.astype(np.int32))

    def with_standard(self, standard: Ints) -> "Timetable":
        """Return the same trains with other standard times, given per event."""
        allowance = (standard - self.base).astype(np.int32)
        return replace(self, allowance=allowance if allowance.any() else None)

    def rebased(self) -> "Timetable":
        """Return the same trains as their own baseline."""
        return replace(self, base=self.times, allowance=None)


NO_TRAINS = Timetable()
