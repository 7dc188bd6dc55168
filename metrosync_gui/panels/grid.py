"""The timetable as a grid of stations by trains."""

import csv
import io
from collections.abc import Iterable
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QItemSelection, QItemSelectionModel, QModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QCheckBox

from core.errors import InputError
from core.formats.cells import TimeReader, is_blank
from core.model import trains
from core.model.clock import DAY, format_time, nearest_day, parse_typed_time
from core.model.sheet import Sheet, service_sheet
from core.model.timetable import PASS
from core.model.trains import Reach
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.panel import Panel
from metrosync_gui.theme import theme
from metrosync_gui.widgets import tables
from metrosync_gui.widgets.fields import Choice, column, label, past_midnight, row, tip
from metrosync_gui.widgets.tables import DISPLAY, EDIT, ROOT, Cell, Table

_EMPTY = Sheet([], np.zeros(0, np.int64), np.zeros((0, 0), np.int64))
_PLAIN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_EDITABLE = _PLAIN | Qt.ItemFlag.ItemIsEditable
_SHOWN_ROLES = {DISPLAY, EDIT, tables.TOOLTIP, tables.BACKGROUND, tables.FONT, tables.FOREGROUND}


class GridModel(QAbstractTableModel):
    """Two rows per station: the arrival, then the departure."""

    refused = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.sheet, self.later_times_follow = document, _EMPTY, True
        self._bold = QFont()
        self._bold.setBold(True)

    def load(self, service: int | None) -> None:
        self.beginResetModel()
        live = self._document.live
        self.sheet = _EMPTY if service is None else service_sheet(live.index, service, live.times)
        self.endResetModel()

    def rowCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else 2 * len(self.sheet.stations)

    def columnCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self.sheet.trains)

    def event_at(self, row: int, column: int) -> int | None:
        """None where the train does not call, arrives at its origin or leaves its end."""
        call, index = int(self.sheet.calls[row >> 1, column]), self._document.index
        return 2 * call + (row & 1) if call >= 0 and (index.not_last if row & 1 else index.not_first)[call] else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role != DISPLAY:
            return None
        if orientation == Qt.Orientation.Vertical:
            name = self._document.project.network.stations[self.sheet.stations[section >> 1]].name[:28]
            return tr("{station}  dep", station=name) if section & 1 else tr("{station}  arr", station=name)
        train = self._document.table.trains[self.sheet.trains[section]]
        return train.id + tr(" (locked)") if train.locked else train.id

    def flags(self, index: Cell) -> Qt.ItemFlag:
        fixed = (
            self.event_at(index.row(), index.column()) is None
            or self._document.index.locked[self.sheet.trains[index.column()]]
        )
        return _PLAIN if fixed else _EDITABLE

    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role not in _SHOWN_ROLES or (event := self.event_at(index.row(), index.column())) is None:
            return None
        table = self._document.table
        time, base = int(self._document.live.times[event]), int(table.base[event])
        if role in (DISPLAY, EDIT):
            return format_time(time)
        passes = table.flags[event >> 1] == PASS
        if role == tables.TOOLTIP:
            lines = [table.trains[self.sheet.trains[index.column()]].id]
            lines += [tr("Baseline {time} ({change:+} s)", time=format_time(base), change=time - base)] * (time != base)
            return tip(
                "\n".join(lines + [tr("Passes without stopping")] * bool(passes) + [past_midnight()] * (time >= DAY))
            )
        if role == tables.FOREGROUND:
            return QColor(theme().muted) if passes else None
        return None if time == base else self._bold if role == tables.FONT else theme().tint(theme().fair, 55)

    def setData(self, index: Cell, value: Any, role: int = EDIT) -> bool:
        table = self._document.table
        if (event := self.event_at(index.row(), index.column())) is None:
            return False
        try:
            change = parse_typed_time(str(value), int(table.times[event])) - int(table.times[event])
            events = trains.reached_events(table, event, Reach.LATER if self.later_times_follow else Reach.ALONE)
            self._document.apply(tr("Type a time"), trains.shift(table, events, change))
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def paste(self, cells: Iterable[tuple[int, int, str]]) -> None:
        """Set exactly these cells, all in one step or not at all."""
        table, filled = self._document.table, [cell for cell in cells if not is_blank(cell[2])]
        times, clock = table.times.astype(np.int64), TimeReader(text for _, _, text in filled)
        try:
            for row, column, text in filled:
                if row >= self.rowCount() or column >= self.columnCount():
                    raise InputError(tr("The pasted block does not fit into the grid"))
                if (event := self.event_at(row, column)) is None:
                    cause = tr("“{text}” would go where train {train} has no time")
                    raise InputError(cause.format(text=text, train=table.trains[self.sheet.trains[column]].id))
                now = int(table.times[event])
                time = parse_typed_time(text, now) if text[0] in "+-−" else nearest_day(clock(text) or 0, now)
                times[trains.reached_events(table, event, Reach.ALONE)] += time - now
            self._document.apply(tr("Paste times"), trains.retime(table, times))
        except InputError as error:
            self.refused.emit(str(error))


class GridTable(Table):
    def __init__(self, model: GridModel) -> None:
        super().__init__(model, by_rows=False)
        self.grid = model
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.horizontalHeader().setHighlightSections(True)

    def _block(self) -> tuple[range, range]:
        ranges = list(self.selectionModel().selection())  # type: ignore[call-overload]
        rows = range(min((r.top() for r in ranges), default=0), max((r.bottom() + 1 for r in ranges), default=0))
        return rows, range(min((r.left() for r in ranges), default=0), max((r.right() + 1 for r in ranges), default=0))

    def copy(self) -> None:
        rows, columns = self._block()
        lines = ("\t".join(self.grid.data(self.grid.index(row, column)) or "" for column in columns) for row in rows)
        QApplication.clipboard().setText("".join(line + "\n" for line in lines))

    def paste(self) -> None:
        """A single value fills the selection."""
        block = list(csv.reader(io.StringIO(QApplication.clipboard().text()), delimiter="\t", quoting=csv.QUOTE_NONE))
        rows, columns = self._block()
        if len(block) == 1 and len(block[0]) == 1:
            chosen = [(cell.row(), cell.column()) for cell in self.selectedIndexes()]
            self.grid.paste((*cell, block[0][0].strip()) for cell in chosen if self.grid.event_at(*cell) is not None)
        elif rows:
            self.grid.paste(
                (r, c, text.strip())
                for r, cells in enumerate(block, rows.start)
                for c, text in enumerate(cells, columns.start)
            )

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        else:
            super().keyPressEvent(event)


class GridPanel(Panel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.model, self.direction = GridModel(document), Choice().narrow(20)
        self.table = GridTable(self.model)
        self.table.hint = tr("This direction has no trains.")
        self._loaded: tuple[object, int | None] | None = None
        self._following = False  # the document's selection is being copied to the grid
        follow = QCheckBox(tr("Later times follow"), checked=True)  # type: ignore[call-overload]
        follow.toggled.connect(lambda on: setattr(self.model, "later_times_follow", on))
        self.direction.currentIndexChanged.connect(self._load)
        self.table.selectionModel().selectionChanged.connect(self._cells_selected)
        hint = label(
            tr("Type 9:05, 0905, 09:05:30 or +30. Ctrl+C and Ctrl+V work with a spreadsheet. Changed times are bold.")
        )
        hint.setMinimumWidth(1)
        self.setLayout(column(row(self.direction, follow, hint, None), self.table, margin=4))

    def refresh(self, changes: set[Change]) -> None:
        document = self.document
        if changes - {Change.DRAG, Change.TIMES}:
            line = document.project.network.line_index.get(document.line)
            directions = {document.table.trains[train].direction for train in document.selected}
            names = {} if line is None else {way: document.index.service_name(2 * line + way) for way in (0, 1)}
            self.direction.offer(names, directions.pop() if len(directions) == 1 else self.direction.value)
            self._load()
            self._follow_selection()
        self.table.viewport().update()

    def _load(self) -> None:
        document, table = self.document, self.table
        line = document.project.network.line_index.get(document.line)
        service = None if line is None else 2 * line + self.direction.value
        if self._loaded == (document.index, service):
            return
        same_service = self._loaded is not None and self._loaded[1] == service and self.model.columnCount() > 0
        self._loaded, place = (
            (document.index, service),
            (table.horizontalScrollBar().value(), table.verticalScrollBar().value()),
        )
        self.model.load(service)
        names = [document.table.trains[train].id[-12:] for train in self.model.sheet.trains[:5].tolist()]
        table.horizontalHeader().setDefaultSectionSize(
            20 + max(map(self.fontMetrics().horizontalAdvance, [*names, "000:00:00"]))
        )
        table.updateGeometries()
        first = np.flatnonzero(document.index.movable[self.model.sheet.trains])[:1].sum()
        table.horizontalScrollBar().setValue(
            place[0] if same_service else table.horizontalHeader().sectionPosition(int(first))
        )
        table.verticalScrollBar().setValue(place[1] if same_service else 0)

    def _columns(self) -> set[int]:
        return {
            column
            for span in list(self.table.selectionModel().selection())
            for column in range(span.left(), span.right() + 1)
        }  # type: ignore[call-overload]

    def _cells_selected(self) -> None:
        if not self._following and (columns := self._columns()):
            self.document.select(self.model.sheet.trains[sorted(columns)].tolist())

    def _follow_selection(self) -> None:
        columns = np.flatnonzero(np.isin(self.model.sheet.trains, self.document.selected)).tolist()
        if set(columns) == self._columns():
            return
        selection, cell = QItemSelection(), self.model.index
        for number in columns:
            selection.select(cell(0, number), cell(self.model.rowCount() - 1, number))
        self._following = True
        self.table.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False
        top: QModelIndex = cell(max(0, self.table.rowAt(0)), columns[0]) if columns else ROOT
        self.table.scrollTo(top)
