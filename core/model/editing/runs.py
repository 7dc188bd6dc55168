"""This takes single trains out of a timetable's flat arrays, so that they can be reshaped."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from core.arrays import Ints
from core.model.editing.trains import check_added
from core.model.values.events import arrival_of, call_of, departure_of, events_between
from core.model.values.timetable import DROP_OFF_BITS, PICKUP_BITS, Timetable, Train

_PART_NUMBER = re.compile(r"\.\d+$")


def whole_id(train_id: str) -> str:
    """Return the id of the train that this one was cut from.

    The later parts of t12 are t12.2, t12.3 and so on.
    """
    return _PART_NUMBER.sub("", train_id)


@dataclass(frozen=True, eq=False)
class Run:
    """This is one train with its calls, whose arrays mean what they do in a `Timetable`."""

    train: Train
    stop: Ints
    flags: Ints
    times: Ints
    base: Ints
    standard: Ints

    @classmethod
    def of(cls, table: Timetable, number: int) -> "Run":
        """Return a timetable's train of this number."""
        events = table.span(number)
        calls = slice(call_of(events.start), call_of(events.stop))
        times = (
            column[events].astype(np.int64) for column in (table.times, table.base, table.standard)
        )
        return cls(table.trains[number], table.stop[calls], table.flags[calls], *times)

    @property
    def id(self) -> str:
        """Return the train's id."""
        return self.train.id

    @property
    def leaves(self) -> int:
        """Return when the train leaves its origin, in seconds."""
        return int(self.times[departure_of(0)])

    @property
    def arrives(self) -> int:
        """Return when the train reaches its last stop, in seconds."""
        return int(self.times[arrival_of(len(self.stop) - 1)])

    def with_train(self, **fields: str | bool) -> "Run":
        """Return the run with other values for these fields of its train."""
        return replace(self, train=self.train._replace(**fields))  # type: ignore[arg-type]

    def moved(self, seconds: int | Ints) -> "Run":
        """Return the run later by some seconds, for all events or for each.

        Its standard moves with it.
        """
        return replace(
            self,
            times=self.times + seconds,
            base=self.base + seconds,
            standard=self.standard + seconds,
        )

    def as_new(self) -> "Run":
        """Return a new train on this one's path, which has no id, number or vehicle yet."""
        fresh = self.with_train(id="", number="", block="", locked=False)
        return replace(fresh, base=self.times, standard=self.times)

    def part(self, first: int, last: int) -> "Run":
        """Return the calls from position `first` to `last`, at their times."""
        flags = self.flags[first : last + 1].copy()
        if first > 0:
            flags[0] &= DROP_OFF_BITS  # riders board at a new origin
        ends_sooner = last < len(self.stop) - 1
        if ends_sooner:
            flags[-1] &= PICKUP_BITS  # and alight at a new end
        events = events_between(first, last + 1)
        train = self.train._replace(headsign="") if ends_sooner else self.train
        return Run(
            train,
            self.stop[first : last + 1],
            flags,
            self.times[events],
            self.base[events],
            self.standard[events],
        )

    def has_calls_of(self, other: "Run") -> bool:
        """Tell whether both call at the same stops, and serve riders at the same ones."""
        return np.array_equal(self.stop, other.stop) and np.array_equal(self.flags, other.flags)

    def runs_as(self, other: "Run") -> bool:
        """Tell whether both have the same calls at the same times."""
        return self.has_calls_of(other) and np.array_equal(self.times, other.times)


def runs_of(table: Timetable, numbers: Iterable[int] | None = None) -> dict[str, Run]:
    """Return a timetable's trains of these numbers, or all of them, by id."""
    chosen = range(len(table)) if numbers is None else numbers
    return {table.trains[number].id: Run.of(table, number) for number in chosen}


def table_of(runs: Iterable[Run]) -> Timetable:
    """Return a timetable of these runs. It is an error if one would run outside the day."""
    listed = list(runs)
    if not listed:
        return Timetable()
    column = {
        name: np.concatenate([getattr(run, name) for run in listed])
        for name in ("stop", "flags", "times", "base", "standard")
    }
    check_added(0, np.append(column["times"], column["base"]))
    return Timetable.of([run.train for run in listed], [len(run.stop) for run in listed], **column)


def with_runs(table: Timetable, runs: Iterable[Run], without: Iterable[str] = ()) -> Timetable:
    """Return the timetable with these runs added or replaced, and `without` some trains."""
    added = table_of(runs)
    return table.spliced([*without, *added.index], added)
