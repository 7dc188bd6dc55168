"""This lays a new headway for some hours."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from core.alterations.extra import blocked_shifts
from core.alterations.ramps import LONGEST_RAMP, ramp_from, ramp_to
from core.alterations.slots import Slot, first_times, kept_trains, kinds_for, timing_station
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
from core.progress import Progress
from core.text import tr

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
        if alteration.from_station:
            self._station = project.network.station_index[alteration.from_station]
        else:
            self._station = timing_station(project.network, models, alteration.span)
        self._models = sorted(
            (run for run in models if self._position(run) is not None), key=self.passes
        )
        self._slots = [
            Slot(self.passes(run), run.stop.tobytes() + run.flags.tobytes()) for run in self._models
        ]
        self._old = self._models if runs else []
        self._times = np.array([slot.time for slot in self._slots] if runs else [], np.int64)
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
        for first in sorted(first_times(times, (self._start, self._end), headway, step)):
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

    def lay(self, layout: _Layout, headway: int) -> None:
        """Replace the old trains of the span and its ramps by those of a `layout`.

        One that has a new train of its kind close by becomes that train.
        """
        low, high = layout.replaces
        old = np.flatnonzero((self._times > low) & (self._times < high)).tolist()
        kinds = kinds_for(layout.times, self._slots, headway)
        for position in old:  # a first or last train that keeps its time keeps its stations too
            was = self._slots[position]
            if self._old[position].id in self._bench.published and was.time in layout.times:
                kinds[layout.times.index(was.time)] = was.kind
        slots = list(map(Slot, layout.times, kinds))
        old_slots = [self._slots[position] for position in old]
        kept = kept_trains(slots, old_slots, max(headway, USUAL_HEADWAY))
        runs = []
        unmoved = set()
        for position, slot in enumerate(slots):
            is_kept = position in kept
            model = self._old[old[kept[position]]] if is_kept else self._model(slot).as_new()
            shift = slot.time - self.passes(model)
            if is_kept and not shift:
                unmoved.add(model.id)
            else:
                runs.append(replace(model, standard=model.times).moved(shift))
        before = set(self._bench.table.index)
        self._bench.put(runs, {self._old[position].id for position in old} - unmoved)
        added = self._bench.table.index.keys() - before
        self._bench.even |= {run.id for run in runs} | unmoved | added

    def _model(self, slot: Slot) -> Run:
        """Return the old train of a slot's kind that passes nearest to its time."""
        alike = (position for position, own in enumerate(self._slots) if own.kind == slot.kind)
        nearest = min(alike, key=lambda position: abs(self._slots[position].time - slot.time))
        return self._models[nearest]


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


def _shortest(
    bench: Workbench, alteration: Alteration, others: Sequence[Alteration], progress: Progress
) -> int:
    """Return the shortest headway that fits, in seconds, and say so in the notes.

    It is found by bisection. Between another line's trains a shorter one may happen to fit too, but
    one try can take seconds there, so not all are tried. If none fits, the longest is returned.
    """
    rules = bench.project.settings.rules_for(alteration.line)
    step = max(_LEAST_STEP, rules.step)
    too_short = max(rules.headway_min - 1, step) // step
    longest = max(rules.headway_max, 2 * USUAL_HEADWAY) // step
    enough = longest
    while enough - too_short > 1:
        progress(1 - (enough - too_short) / longest)
        middle = (too_short + enough) // 2
        if _fits(bench, alteration, others, middle * step):
            enough = middle
        else:
            too_short = middle
    seconds = enough * step
    if enough < longest or _fits(bench, alteration, others, seconds):
        note = tr("The shortest headway that {line} can run is {seconds} s")
    else:
        note = tr(
            "No even headway was found that {line} can run with its vehicles and between the other "
            "trains, so it gets {seconds} s. Give a headway in seconds to run more trains"
        )
    line = bench.project.network.line(alteration.line)
    bench.notes.append(note.format(line=line.name, seconds=seconds))
    return seconds


def headway(
    bench: Workbench, alteration: Alteration, others: Sequence[Alteration], progress: Progress
) -> None:
    """Lay even trains in the span, with ramps on either side.

    The ramps keep out of the spans of `others`.
    """
    is_least = alteration.value == LEAST
    seconds = _shortest(bench, alteration, others, progress) if is_least else alteration.seconds
    _lay(bench, alteration, others, seconds)
