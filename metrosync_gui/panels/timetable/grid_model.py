"""This holds the cells of the timetable grid, and makes the edits of typing and pasting."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor, QFont
from typing_extensions import override

from core.errors import InputError
from core.formats.tables.cells.values import TimeReader, is_blank
from core.model.editing import reshaping, trains
from core.model.editing.edits import Edit, Replace, Splice
from core.model.editing.trains import Reach
from core.model.lookups.service_grid import ServiceGrid, service_grid
from core.model.values.clock import DAY, format_time, nearest_day, parse_typed_time
from core.model.values.events import DEPARTURE, arrival_of, call_of, departure_of
from core.model.values.project import Project
from core.model.values.timetable import PASS
from core.text import tr
from metrosync_gui.document import Document
from metrosync_gui.theme import theme
from metrosync_gui.widgets import tables
from metrosync_gui.widgets.fields import past_midnight, tip
from metrosync_gui.widgets.tables import DISPLAY, EDIT, ROOT, Cell

_EMPTY = ServiceGrid([], np.zeros(0, np.int64), np.zeros((0, 0), np.int64))
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _PLAIN | Qt.ItemFlag.ItemIsEditable
_SHOWN_ROLES = {DISPLAY, EDIT, tables.TOOLTIP, tables.BACKGROUND, tables.FONT, tables.FOREGROUND}


def _station_and_side(row: int) -> tuple[int, int]:
    """Return a row's position among the grid's stations, and ARRIVAL or DEPARTURE."""
    return divmod(row, 2)


class GridModel(QAbstractTableModel):
    """This model holds the timetable grid. Each station has a row for arrivals, then departures."""

    refused = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.sheet = _EMPTY
        self.later_times_follow = True
        self._bold = QFont()
        self._bold.setBold(True)

    def load(self, service: int | None) -> None:
        """Show a service's trains.

        Where only columns come or go, the view is told just that; a reset would have it measure all
        its headers.
        """
        live = self._document.live
        old = self.sheet
        sheet = _EMPTY if service is None else service_grid(live.index, service, live.times)
        fewer, more = sorted((len(old.trains), len(sheet.trains)))
        if sheet.stations != old.stations or not fewer:
            self.beginResetModel()
            self.sheet = sheet
            self.endResetModel()
        elif fewer == more:
            self.sheet = sheet
        elif more == len(sheet.trains):
            self.beginInsertColumns(ROOT, fewer, more - 1)
            self.sheet = sheet
            self.endInsertColumns()
        else:
            # Until the view has been told, it may still ask for the old number of columns.
            padded = np.arange(more) % fewer
            self.sheet = sheet._replace(trains=sheet.trains[padded], calls=sheet.calls[:, padded])
            self.beginRemoveColumns(ROOT, fewer, more - 1)
            self.sheet = sheet
            self.endRemoveColumns()

    @override
    def rowCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else 2 * len(self.sheet.stations)

    @override
    def columnCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self.sheet.trains)

    def event_at(self, row: int, column: int) -> int | None:
        """Return a cell's event, or None where the train has no such arrival or departure."""
        station, side = _station_and_side(row)
        call = int(self.sheet.calls[station, column])
        index = self._document.index
        if call < 0:
            return None
        if side == DEPARTURE:
            return departure_of(call) if index.not_last[call] else None
        return arrival_of(call) if index.not_first[call] else None

    @override
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role != DISPLAY:
            return None
        if orientation == Qt.Orientation.Vertical:
            position, side = _station_and_side(section)
            station = self._document.project.network.stations[self.sheet.stations[position]]
            name = station.name[:28]
            if side == DEPARTURE:
                return tr("{station}  dep", station=name)
            return tr("{station}  arr", station=name)
        train = self._document.table.trains[self.sheet.trains[section]]
        return tr("{train} (locked)", train=train.label) if train.locked else train.label

    @override
    def flags(self, index: Cell) -> Qt.ItemFlag:
        is_empty = self.event_at(index.row(), index.column()) is None
        is_locked = self._document.index.locked[self.sheet.trains[index.column()]]
        return _PLAIN if is_empty or is_locked else _EDITABLE

    @override
    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role not in _SHOWN_ROLES:
            return None
        event = self.event_at(index.row(), index.column())
        if event is None:
            return None
        table = self._document.table
        time = int(self._document.live.times[event])
        base = int(self._document.index.project.baseline_times[event])
        if role in (DISPLAY, EDIT):
            return format_time(time)
        passes = table.flags[call_of(event)] == PASS
        if role == tables.TOOLTIP:
            lines = [table.trains[self.sheet.trains[index.column()]].id]
            if time != base:
                lines.append(
                    tr("Baseline {time} ({change:+} s)", time=format_time(base), change=time - base)
                )
            if passes:
                lines.append(tr("Passes without stopping"))
            if time >= DAY:
                lines.append(past_midnight())
            return tip("\n".join(lines))
        if role == tables.FOREGROUND:
            return QColor(theme().muted) if passes else None
        if time == base:
            return None
        return self._bold if role == tables.FONT else theme().tint(theme().fair, 55)

    @override
    def setData(self, index: Cell, value: Any, role: int = EDIT) -> bool:
        table = self._document.table
        event = self.event_at(index.row(), index.column())
        if event is None:
            return False
        now = int(table.times[event])
        reach = Reach.LATER if self.later_times_follow else Reach.ALONE
        try:
            change = parse_typed_time(str(value), now) - now
            events = trains.reached_events(table, event, reach)
            self._document.apply(tr("Type a time"), trains.shift(table, events, change))
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def paste(self, cells: Iterable[tuple[int, int, str]]) -> None:
        """Set exactly these cells, all in one step or not at all.

        Columns beyond the last one are new trains.
        """
        beyond = []
        table = self._document.table
        filled = [(row, column, text) for row, column, text in cells if not is_blank(text)]
        times = table.times.astype(np.int64)
        clock = TimeReader(text for _, _, text in filled)
        try:
            for row, column, text in filled:
                if row >= self.rowCount():
                    raise InputError(tr("The pasted block does not fit into the grid"))
                if column >= self.columnCount():
                    beyond.append((row, column, text))
                    continue
                event = self.event_at(row, column)
                if event is None:
                    cause = tr("“{text}” would go where train {train} has no time")
                    train = table.trains[self.sheet.trains[column]]
                    raise InputError(cause.format(text=text, train=train.id))
                now = int(table.times[event])
                if text[0] in "+-−":
                    time = parse_typed_time(text, now)
                else:
                    time = nearest_day(clock(text) or 0, now)
                times[trains.reached_events(table, event, Reach.ALONE)] += time - now
            edit: Edit = trains.retime(table, times)
            if beyond:
                project = edit.apply(self._document.project)
                project = self._new_trains(project, beyond, clock).apply(project)
                edit = Replace(timetable=project.timetable)
            self._document.apply(tr("Paste times"), edit)
        except InputError as error:
            self.refused.emit(str(error))

    def _new_trains(
        self, project: Project, cells: list[tuple[int, int, str]], clock: TimeReader
    ) -> Splice:
        """Return the edit that adds the trains which were pasted into new columns.

        A station with only an arrival, or only a departure, has that time for both.
        """
        columns: dict[int, dict[int, list[int]]] = {}
        for row, column, text in sorted(cells):
            calls = columns.setdefault(column, {})
            time = clock(text) or 0
            if calls:
                time = nearest_day(time, max(map(max, calls.values())))
            station, _ = _station_and_side(row)
            calls.setdefault(station, []).append(time)
        listed = [
            [(self.sheet.stations[row], times[0], times[-1]) for row, times in calls.items()]
            for _, calls in sorted(columns.items())
        ]
        service = project.timetable.trains[self.sheet.trains[0]].service
        return reshaping.new_trains(project, service, listed)
