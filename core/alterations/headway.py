"""This lays a new headway for some hours."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from core.alterations.extra import blocked_shifts
from core.alterations.ramps import LONGEST_RAMP, ramp_from, ramp_to
from core.alterations.workbench import Workbench
from core.arrays import Ints
from core.errors import InputError
from core.measures.rules.fleet_limit import FleetLimit
from core.measures.vehicles.fleet import formations_of
from core.model.editing.runs import Run, runs_of
from core.model.editing.services import make_trains
from core.model.editing.trains import USUAL_HEADWAY, check_added
from core.model.lookups.index import Index
from core.model.values.alteration import LEAST, Alteration
from core.model.values.events import departure_of
from core.text import tr

_OFFSETS = 24  # tried within one headway; finer ones turn no vehicle better
_NEIGHBOURS = 6  # old trains, from which a new one's share of short turns is read
_LEAST_STEP = 5  # seconds; the shortest headway is found to this
# Seconds of a ramp's step that one second too close to another line's train is worth.
_SHARED_WEIGHT = 5


class _Layout(NamedTuple):
    """This is one way to lay a direction's trains, by their times at the timing station."""

    cost: float
    even: list[int]
    times: list[int]  # with the ramps
    replaces: tuple[int, int]  # the old trains strictly between these times


class _Direction:
    """This holds one direction's trains that pass the station where the headway is timed."""

    def __init__(
        self, bench: Workbench, alteration: Alteration, direction: int, others: Sequence[Alteration]
    ) -> None:
        project = bench.project
        self._bench = bench
        self._network = project.network
        table = bench.table
        runs = list(runs_of(table, table.numbers_of((alteration.line, direction))).values())
        line = project.network.line(alteration.line)
        models = runs or [Run.of(make_trains(project, line, direction, [USUAL_HEADWAY]), 0)]
        self._station = self._timing_station(alteration, models)
        self._models = sorted(
            (run for run in models if self._position(run) is not None), key=self.passes
        )
        self._model_times = np.array([self.passes(run) for run in self._models], np.int64)
        self._old = self._models if runs else []
        self._times = self._model_times[: len(self._old)]
        self._kinds = [run.stop.tobytes() + run.flags.tobytes() for run in self._models]
        if not self._models:
            station = project.network.stations[self._station].name
            raise InputError(
                tr("{line} does not call at {station}", line=line.name, station=station)
            )
        if not runs and None in (alteration.start, alteration.end):
            raise InputError(
                tr(
                    "{line} has no trains yet, so the headway needs a start and an end",
                    line=line.name,
                )
            )
        # The first and the last train of the day stay, unless the span is said to cover them.
        self._start = int(self._times[0]) if alteration.start is None else alteration.start
        self._end = int(self._times[-1]) if alteration.end is None else alteration.end
        self._keeps_last = alteration.end is None
        spans = [
            other.span
            for other in others
            if other is not alteration and direction in other.directions
        ]
        earlier_ends = (end for _, end in spans if end <= self._start)
        later_starts = (start for start, _ in spans if start >= self._end)
        self._not_before = max([self._start - LONGEST_RAMP, *earlier_ends])
        self._not_after = min([self._end + LONGEST_RAMP, *later_starts])
        self._of_other_lines = table.of_lines(table.lines - {line.id})

    def _timing_station(self, alteration: Alteration, runs: list[Run]) -> int:
        """Return the station at which the headway is measured.

        By default it is the one that most trains leave in the span, and of those the first.
        """
        network = self._network
        if alteration.from_station:
            return network.station_index[alteration.from_station]
        start, end = alteration.span
        inside = [run for run in runs if run.times[-1] >= start and run.times[0] < end] or runs
        fullest_first = sorted(inside, key=lambda run: -len(run.stop))
        leaving: Counter[int] = Counter()
        for run in fullest_first:
            leaving.update(network.stop_station[run.stop[:-1]].tolist())
        return leaving.most_common(1)[0][0]

    def _position(self, run: Run) -> int | None:
        """Return which of a train's calls is at the timing station, or None."""
        found = np.flatnonzero(self._network.stop_station[run.stop] == self._station)
        return int(found[0]) if len(found) else None

    def passes(self, run: Run) -> int:
        """Return when a train leaves the station."""
        call = self._position(run) or 0
        return int(run.times[departure_of(call)])

    def fullest(self) -> Run:
        """Return the train of the middle of the span that runs furthest, timed from the station."""
        middle = (self._start + self._end) // 2
        most_calls = max(len(model.stop) for model in self._models)
        longest = (model for model in self._models if len(model.stop) == most_calls)
        run = min(longest, key=lambda model: abs(self.passes(model) - middle))
        return run.moved(-self.passes(run))

    def _first_times(self, headway: int, step: int) -> set[int]:
        """Return the times that are worth trying for the first train of the new headway."""
        times = self._times
        start = self._start
        day_begins_in_span = not (times < start).any()
        if day_begins_in_span:
            first_train_fits = len(times) > 0 and times[0] < start + headway
            return {int(times[0]) if first_train_fits else start}
        day_ends_with_span = self._end - headway <= times[-1] < self._end
        if day_ends_with_span:  # so that the last train keeps its time
            return {start + (int(times[-1]) - start) % headway}
        offsets = (headway * number // _OFFSETS for number in range(_OFFSETS))
        spread = {start + offset // step * step for offset in offsets}
        old_times = times[(times >= start) & (times < start + headway)]
        return spread | set(old_times.tolist())

    def _blocked_times(self) -> Ints:
        """Return the ranges of times at which a train would be too close to another line's."""
        if not len(self._of_other_lines):
            return np.zeros((2, 0), np.int64)
        others = Index(self._bench.project.changed(timetable=self._of_other_lines))
        return blocked_shifts(others, self.fullest())

    def layouts(self, headway: int, step: int) -> list[_Layout]:
        """Return a layout for each offset that is worth trying."""
        times = self._times
        earlier = times[times < self._start]
        later = times[times >= self._end]
        limit = self._end - headway // 2 if self._keeps_last else self._end
        check_added((limit - self._start) // headway, np.zeros(0, int))
        blocked_from, blocked_until = self._blocked_times()
        found = []
        for first in sorted(self._first_times(headway, step)):
            even = list(range(first, max(limit, first + 1), headway))
            before = ramp_to(first, headway, earlier, self._not_before)
            after = ramp_from(even[-1], headway, later, self._not_after)
            laid = [*(before.times if before else ()), *even, *(after.times if after else ())]
            column = np.array(laid)[:, None]
            intrusions = np.minimum(column - blocked_from, blocked_until - column).clip(0)
            too_close = intrusions.sum() / len(laid)
            cost = sum(ramp.cost for ramp in (before, after) if ramp) + _SHARED_WEIGHT * too_close
            replaces = (
                before.anchor if before else self._start - 1,
                after.anchor if after else self._end,
            )
            found.append(_Layout(cost, even, laid, replaces))
        return found

    def _kinds_for(self, times: list[int], headway: int) -> list[bytes]:
        """Choose a kind of train for each of the `times`.

        Each kind gets the share that it has among the old trains nearby, spread evenly.
        """
        hours = defaultdict(list)
        for kind, passing in zip(self._kinds, self._model_times.tolist(), strict=True):
            hours[kind].append(passing)
        margin = headway // 2
        owed: Counter[bytes] = Counter()
        chosen = []
        for time in times:
            nearest_first = np.argsort(np.abs(self._model_times - time), kind="stable")
            nearest = nearest_first[:_NEIGHBOURS].tolist()
            owed.update(self._kinds[position] for position in nearest)
            kinds = [self._kinds[position] for position in nearest]
            # A full run in place of an early short one would leave its origin long before the first
            # train does.
            in_hours = [
                kind
                for kind in kinds
                if hours[kind][0] - margin <= time <= hours[kind][-1] + margin
            ]
            chosen.append(max(in_hours or kinds[:1], key=owed.__getitem__))
            owed[chosen[-1]] -= len(nearest)
        return chosen

    def _kept_trains(
        self, times: list[int], kinds: list[bytes], old: list[int], reach: int
    ) -> dict[int, int]:
        """Return, by slot, the `old` train of its kind that takes it, closest pairs first."""
        pairs = []
        for (slot, time), position in product(enumerate(times), old):
            distance = abs(time - int(self._times[position]))
            if kinds[slot] == self._kinds[position] and distance <= reach:
                pairs.append((distance, slot, position))
        kept: dict[int, int] = {}
        used = set()
        for _, slot, position in sorted(pairs):
            if slot not in kept and position not in used:
                kept[slot] = position
                used.add(position)
        return kept

    def lay(self, layout: _Layout, headway: int) -> None:
        """Replace the old trains of the span and its ramps by those of a `layout`.

        One that has a new train of its kind close by becomes that train.
        """
        low, high = layout.replaces
        old = np.flatnonzero((self._times > low) & (self._times < high)).tolist()
        kinds = self._kinds_for(layout.times, headway)
        for position in old:  # a first or last train that keeps its time keeps its stations too
            time = int(self._times[position])
            if self._old[position].id in self._bench.published and time in layout.times:
                kinds[layout.times.index(time)] = self._kinds[position]
        kept = self._kept_trains(layout.times, kinds, old, max(headway, USUAL_HEADWAY))
        runs = []
        unmoved = set()
        for slot, time in enumerate(layout.times):
            model = (
                self._old[kept[slot]] if slot in kept else self._model(kinds[slot], time).as_new()
            )
            if slot in kept and time == self.passes(model):
                unmoved.add(model.id)
            else:
                runs.append(replace(model, standard=model.times).moved(time - self.passes(model)))
        before = set(self._bench.table.index)
        self._bench.put(runs, {self._old[position].id for position in old} - unmoved)
        added = self._bench.table.index.keys() - before
        self._bench.even |= {run.id for run in runs} | unmoved | added

    def _model(self, kind: bytes, time: int) -> Run:
        """Return the old train of this kind that passes nearest to a time."""
        alike = [position for position, own in enumerate(self._kinds) if own == kind]
        nearest = np.abs(self._model_times[alike] - time).argmin()
        return self._models[alike[nearest]]


def _standing(directions: list[_Direction], turnaround: int, headway: int, offset: Ints) -> Ints:
    """Return the seconds that vehicles stand at the two termini beyond their turnaround.

    Direction 1 is taken to run `offset` seconds later.
    """
    out, back = (direction.fullest() for direction in directions)
    at_far_end = (back.leaves + offset - out.arrives - turnaround) % headway
    at_near_end = (out.leaves - offset - back.arrives - turnaround) % headway
    return at_far_end + at_near_end


def _lay(
    bench: Workbench, alteration: Alteration, others: Sequence[Alteration], headway: int
) -> bool:
    """Lay the best layout of each direction, and tell whether all trains then have room."""
    rules = bench.project.settings.rules_for(alteration.line)
    line = bench.project.network.line(alteration.line)
    running = {train.direction for train in bench.table.trains if train.line == line.id}
    ways = [
        way
        for way in alteration.directions
        if way in running or not running or alteration.direction is not None
    ]
    directions = [_Direction(bench, alteration, way, others) for way in ways]
    options = [direction.layouts(headway, rules.step) for direction in directions]
    combined = list(product(*options))
    costs = np.array([sum(layout.cost for layout in layouts) for layouts in combined])
    if len(directions) == 2 and rules.turnaround is not None:
        offsets = np.array([back.even[0] - out.even[0] for out, back in combined])
        standing = _standing(directions, rules.turnaround, headway, offsets)
        costs += standing - standing.min()  # a whole headway more is one vehicle more
    for direction, layout in zip(directions, combined[costs.argmin()], strict=True):
        direction.lay(layout, headway)
    return bench.clear()


def _fits(
    bench: Workbench, alteration: Alteration, others: Sequence[Alteration], headway: int
) -> bool:
    """Tell whether the vehicles that there are can run a headway, with no train pushed off it."""
    trial = bench.copy()
    if not _lay(trial, alteration, others, headway) or trial.pushed & trial.even:
        return False
    without_blocks = tuple(train._replace(block="") for train in trial.table.trains)
    loose = replace(trial.table, trains=without_blocks)
    index = Index(trial.project.changed(timetable=loose, links=()))
    too_many = FleetLimit(index, formations_of(index)).conflicts(loose.times)
    short_lines = {loose.trains[index.train_at(each.event)].line for each in too_many}
    return alteration.line not in short_lines


def _shortest(bench: Workbench, alteration: Alteration, others: Sequence[Alteration]) -> int:
    """Return the shortest headway that fits, in seconds, by bisection."""
    rules = bench.project.settings.rules_for(alteration.line)
    step = max(_LEAST_STEP, rules.step)
    too_short = max(rules.headway_min - 1, step) // step
    enough = max(rules.headway_max, 2 * USUAL_HEADWAY) // step
    while enough - too_short > 1:
        middle = (too_short + enough) // 2
        if _fits(bench, alteration, others, middle * step):
            enough = middle
        else:
            too_short = middle
    return enough * step


def headway(bench: Workbench, alteration: Alteration, others: Sequence[Alteration]) -> None:
    """Lay even trains in the span, with ramps on either side.

    The ramps keep out of the spans of `others`.
    """
    seconds = alteration.seconds
    if alteration.value == LEAST:
        seconds = _shortest(bench, alteration, others)
        line = bench.project.network.line(alteration.line).name
        bench.notes.append(
            tr(
                "The shortest headway that {line} can run is {seconds} s",
                line=line,
                seconds=seconds,
            )
        )
    _lay(bench, alteration, others, seconds)
