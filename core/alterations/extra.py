"""Extra trains, each on the nearest free path."""

import numpy as np

from core.alterations.workbench import Workbench
from core.arrays import Ints
from core.errors import InputError
from core.model.editing.runs import Run
from core.model.editing.services import make_trains
from core.model.editing.trains import check_added
from core.model.lookups.index import Index
from core.model.values.alteration import Alteration
from core.model.values.clock import MAX_TIME, format_minute
from core.model.values.events import event_of
from core.model.values.project import Project
from core.model.values.service_numbers import DIRECTIONS, line_of
from core.model.values.timetable import PASS, Timetable
from core.text import tr

# Seconds by which a path may differ from the time that was asked for, whatever the headway.
_LEAST_REACH = 300


def _pieces(project: Project, table: Timetable, alteration: Alteration) -> list[Run]:
    network = project.network
    origin = network.station_index[alteration.from_station]
    end = network.station_index[alteration.to_station]
    pieces = []
    for number, train in enumerate(table.trains):
        if train.line == alteration.line and train.direction in alteration.directions:
            stops = table.stop[table.start[number] : table.start[number + 1]]
            stations = network.stop_station[stops].tolist()
            if origin not in stations:
                continue
            first = stations.index(origin)
            if end in stations[first + 1 :]:
                pieces.append(Run.of(table, number).part(first, stations.index(end, first + 1)))
    return pieces


def models_for(project: Project, alteration: Alteration) -> list[Run]:
    """Return the pieces of the line's trains that run from the alteration's first station to its
    second.
    """
    pieces = _pieces(project, project.timetable, alteration) or _pieces(
        project, project.baseline, alteration
    )
    line = project.network.line(alteration.line)
    if not pieces and line.itinerary:
        typed = Timetable.joined(
            [make_trains(project, line, direction, [0]) for direction in DIRECTIONS]
        )
        pieces = _pieces(project, typed, alteration)
    if not pieces:
        one = project.network.station(alteration.from_station).name
        other = project.network.station(alteration.to_station).name
        raise InputError(
            tr(
                "No train of {line} runs from {one} to {other}",
                line=line.name,
                one=one,
                other=other,
            )
        )
    # Round a loop both directions get there, and the shorter way is meant. A stopping train is the
    # better model.
    direction = min(pieces, key=lambda piece: np.ptp(piece.times)).train.direction
    pieces = [piece for piece in pieces if piece.train.direction == direction]
    most_stops = max(np.count_nonzero(piece.flags != PASS) for piece in pieces)
    return [piece for piece in pieces if np.count_nonzero(piece.flags != PASS) == most_stops]


def blocked_shifts(index: Index, run: Run) -> Ints:
    """Return two rows, the ends of the open ranges of shifts at which a run is too close to a
    train, or crosses it.
    """
    table = index.table
    network = index.network
    service = network.service(*run.train.service)
    call_service = index.train_service[index.call_train]
    is_own = call_service == service
    on_other_line = line_of(call_service) != line_of(service)
    headway = index.rule("headway_min")[service]
    shared = np.maximum(
        index.rule("shared_headway")[service], index.rule("shared_headway")[index.train_service]
    )
    low = np.full(len(table), MAX_TIME, np.int64)
    high = -low
    last = len(run.stop) - 1
    for side, running, positions in (
        (0, index.not_first, range(1, last + 1)),
        (1, index.not_last, range(last)),
    ):
        way = 1 if side else -1
        at_station = np.full(len(network.stations), -1)
        at_station[network.stop_station[run.stop[positions]]] = positions
        position = at_station[index.call_station]
        same_next_stop = run.stop.take(position + way, mode="clip") == np.roll(table.stop, -way)
        same_section = (run.stop[position] == table.stop) & same_next_stop
        calls = np.flatnonzero(
            running & (position >= 0) & (is_own | (on_other_line & same_section))
        )
        trains = index.call_train[calls]
        ahead = table.times[event_of(calls, side)] - run.times[event_of(position[calls], side)]
        least = np.where(is_own[calls], headway, shared[trains])
        np.minimum.at(low, trains, ahead - least)
        np.maximum.at(high, trains, ahead + least)
    return np.stack((low, high))[:, low < high]


def extra(bench: Workbench, alteration: Alteration) -> None:
    """Add the trains one by one.

    No other train moves, and one that fits nowhere is left out and named.
    """
    models = models_for(bench.project, alteration)
    model_leaves = np.array([model.leaves for model in models])
    start = int(model_leaves.min()) if alteration.start is None else alteration.start
    end = int(model_leaves.max()) + 1 if alteration.end is None else alteration.end
    wanted = range(start, max(end, start + 1), alteration.seconds) if alteration.value else [start]
    check_added(len(wanted), np.zeros(0, int))
    rules = bench.project.settings.rules_for(alteration.line)
    reach = max(_LEAST_REACH, alteration.seconds // 2) // rules.step
    nearest_first = sorted(range(-reach, reach + 1), key=lambda shift: (abs(shift), shift < 0))
    shifts = np.array(nearest_first) * rules.step
    index = Index(bench.project)
    added: list[Run] = []
    left_out = []
    for time in wanted:
        model = models[np.abs(model_leaves - time).argmin()]
        run = model.as_new().moved(time - model.leaves)
        ahead = [other.times[1:-1] - run.times[1:-1] for other in added if other.has_calls_of(run)]
        own = [(each.min() - rules.headway_min, each.max() + rules.headway_min) for each in ahead]
        low, high = np.hstack(
            (blocked_shifts(index, run), np.array(own, np.int64).reshape(-1, 2).T)
        )
        free = shifts[
            ~((shifts[:, None] > low) & (shifts[:, None] < high)).any(axis=1)
            & (run.times[0] + shifts >= 0)
        ]
        if len(free):
            added.append(run.moved(int(free[0])))
        else:
            left_out.append(format_minute(time))
    bench.put(added)
    if left_out:
        station = bench.project.network.station(alteration.from_station).name
        cause = tr("There is no free path from {station} near {times}, so no extra train runs then")
        bench.notes.append(cause.format(station=station, times=", ".join(left_out)))
