"""This adds extra trains, each on the nearest free path."""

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
from core.model.values.events import ARRIVAL, DEPARTURE, event_of
from core.model.values.project import Project
from core.model.values.service_numbers import DIRECTIONS, line_of
from core.model.values.timetable import PASS, Timetable
from core.text import tr

# Seconds by which a path may differ from the time that was asked for, whatever the headway.
_LEAST_REACH = 300


def _pieces(project: Project, table: Timetable, alteration: Alteration) -> list[Run]:
    """Return the part of each train that runs between the alteration's two stations."""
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
    """Return the pieces of the line's trains on which the extra trains are modelled."""
    pieces = _pieces(project, project.timetable, alteration) or _pieces(
        project, project.baseline, alteration
    )
    line = project.network.line(alteration.line)
    if not pieces and line.itinerary:
        one_each_way = [make_trains(project, line, direction, [0]) for direction in DIRECTIONS]
        pieces = _pieces(project, Timetable.joined(one_each_way), alteration)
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
    """Return the shifts, in seconds, at which a run would be too close to a train or cross it.

    The two rows hold the lower and the upper ends of open ranges.
    """
    table = index.table
    network = index.network
    service = network.service(*run.train.service)
    call_service = index.train_service[index.call_train]
    is_own = call_service == service
    on_other_line = line_of(call_service) != line_of(service)
    headway = index.rule("headway_min")[service]
    shared_headways = index.rule("shared_headway")
    shared = np.maximum(shared_headways[service], shared_headways[index.train_service])
    low = np.full(len(table), MAX_TIME, np.int64)
    high = -low
    last = len(run.stop) - 1
    for side, running, positions in (
        (ARRIVAL, index.not_first, range(1, last + 1)),
        (DEPARTURE, index.not_last, range(last)),
    ):
        way = 1 if side == DEPARTURE else -1  # to the other end of the section
        at_station = np.full(len(network.stations), -1)
        at_station[network.stop_station[run.stop[positions]]] = positions
        position = at_station[index.call_station]
        same_next_stop = run.stop.take(position + way, mode="clip") == np.roll(table.stop, -way)
        same_section = (run.stop[position] == table.stop) & same_next_stop
        on_its_track = is_own | (on_other_line & same_section)
        calls = np.flatnonzero(running & (position >= 0) & on_its_track)
        trains = index.call_train[calls]
        ahead = table.times[event_of(calls, side)] - run.times[event_of(position[calls], side)]
        least = np.where(is_own[calls], headway, shared[trains])
        np.minimum.at(low, trains, ahead - least)
        np.maximum.at(high, trains, ahead + least)
    return np.stack((low, high))[:, low < high]


def _blocked_by(others: list[Run], run: Run, headway: int) -> Ints:
    """Return what `blocked_shifts` does, for runs that are not in the timetable yet."""
    blocked = []
    for other in others:
        if other.has_calls_of(run):
            ahead = other.times[1:-1] - run.times[1:-1]
            blocked.append((ahead.min() - headway, ahead.max() + headway))
    return np.array(blocked, np.int64).reshape(-1, 2).T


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
        among_added = _blocked_by(added, run, rules.headway_min)
        low, high = np.hstack((blocked_shifts(index, run), among_added))
        is_blocked = ((shifts[:, None] > low) & (shifts[:, None] < high)).any(axis=1)
        is_in_day = run.times[0] + shifts >= 0
        free = shifts[~is_blocked & is_in_day]
        if len(free):
            added.append(run.moved(int(free[0])))
        else:
            left_out.append(format_minute(time))
    bench.put(added)
    if left_out:
        station = bench.project.network.station(alteration.from_station).name
        cause = tr("There is no free path from {station} near {times}, so no extra train runs then")
        bench.notes.append(cause.format(station=station, times=", ".join(left_out)))
