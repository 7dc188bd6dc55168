"""This is the controllers' timetable, with a column per train and a row per station."""

from collections.abc import Iterator

import numpy as np

from core.arrays import Ints
from core.model.lookups.service_grid import service_grid
from core.model.values.clock import format_time
from core.model.values.events import ARRIVAL, DEPARTURE, arrival_of, departure_of, event_of
from core.model.values.timetable import PASS
from core.papers.changes import change_text, published_times
from core.papers.duties import Duties
from core.papers.table import SEPARATOR, Cell, PaperTable, heading
from core.text import tr

_TRAINS_ON_A_PAGE = 14
_NAME_WIDTH = 0.2  # of the page
_EVENT_WIDTH = 0.035
_LONG_STAND = 120  # seconds; from here on, a controller wants the arrival too


def _rows(duties: Duties, stations: list[int], calls: Ints) -> Iterator[tuple[int, int]]:
    """Yield each row of the grid with its departure, after its arrival where that is shown.

    Arrivals are shown at ends, interchanges and long stands.
    """
    index = duties.index
    times = index.table.times
    for row, station in enumerate(stations):
        here = calls[row][calls[row] >= 0]
        on_the_way = here[index.not_first[here] & index.not_last[here]]
        stands = times[departure_of(on_the_way)] - times[arrival_of(on_the_way)]
        is_interchange = index.network.stations[station].id in index.network.changing_stations
        some_end_here = not index.not_last[here].all()
        some_stand_long = (stands >= _LONG_STAND).any()
        if some_end_here or some_stand_long or (is_interchange and len(on_the_way)):
            yield row, ARRIVAL
        if index.not_last[here].any():
            yield row, DEPARTURE


def _column(duties: Duties, train: int, calls: Ints, rows: list[tuple[int, int]]) -> list[Cell]:
    """Return one train's cells: its times, and then the train that its vehicle forms next."""
    index = duties.index
    table = index.table
    before = published_times(index.project, train)
    first_event = table.span(train).start
    cells = []
    for row, side in rows:
        call = int(calls[row])
        has_side = index.not_last if side == DEPARTURE else index.not_first
        if call < 0 or not has_side[call]:
            cells.append(Cell())
            continue
        event = event_of(call, side)
        time = int(table.times[event])
        text = f"({format_time(time)})" if table.flags[call] == PASS else format_time(time)
        cells.append(Cell(text, changed=time != before[event - first_event]))
    following = duties.next.get(train)
    if following is None:
        return [*cells, Cell(tr("stables") if train in duties.vehicle else ""), Cell()]
    leaves = int(table.times[departure_of(table.start[following])])
    return [*cells, Cell(table.trains[following].label), Cell(format_time(leaves))]


def _head(duties: Duties, trains: list[int]) -> list[list[Cell]]:
    project = duties.index.project
    own = project.timetable.trains
    marks = []
    for train in trains:
        mark = tr("changed") if own[train].id in project.baseline.index else tr("new")
        marks.append(Cell(mark, changed=True) if change_text(project, train) else Cell())
    rows = [
        heading(tr("Train"), "", *(own[train].label for train in trains)),
        [*heading(tr("Vehicle"), ""), *(Cell(duties.vehicle.get(train, "")) for train in trains)],
    ]
    if any(mark.text for mark in marks):
        rows.append([*heading(tr("Change"), ""), *marks])
    return rows


def _service_tables(duties: Duties, service: int) -> Iterator[PaperTable]:
    index = duties.index
    grid = service_grid(index, service, index.table.times)
    rows = list(_rows(duties, grid.stations, grid.calls))
    sides = {ARRIVAL: tr("arr"), DEPARTURE: tr("dep")}
    labels = []
    for row, side in rows:
        is_named_above = side == DEPARTURE and (row, ARRIVAL) in rows
        name = "" if is_named_above else index.network.stations[grid.stations[row]].name
        labels.append([Cell(name), Cell(sides[side])])
    labels += [heading(tr("Forms next"), ""), [Cell(), Cell(sides[DEPARTURE])]]
    train_width = (1 - _NAME_WIDTH - _EVENT_WIDTH) / _TRAINS_ON_A_PAGE
    for first in range(0, len(grid.trains), _TRAINS_ON_A_PAGE):
        trains = grid.trains[first : first + _TRAINS_ON_A_PAGE].tolist()
        columns = [
            _column(duties, train, grid.calls[:, first + number], rows)
            for number, train in enumerate(trains)
        ]
        yield PaperTable(
            tr("Working timetable") + SEPARATOR + index.service_name(service),
            [_NAME_WIDTH, _EVENT_WIDTH, *[train_width] * len(trains)],
            _head(duties, trains),
            [[*label, *cells] for label, *cells in zip(labels, *columns, strict=True)],
            key=tr(
                "Bold and shaded: changed from the baseline. In brackets: passes without stopping."
            ),
        )


def working_timetable(duties: Duties, line: str) -> list[PaperTable]:
    """Return one line's tables, a direction at a time, with the trains in their order."""
    index = duties.index
    services = [
        service
        for service in np.unique(index.train_service).tolist()
        if index.network.service_line(service).id == line
    ]
    return [table for service in services for table in _service_tables(duties, service)]
