"""This shows the timetable as a grid of stations by trains."""

import csv
import io

import numpy as np
from PySide6.QtCore import (
    QItemSelection,
    QItemSelectionModel,
    QItemSelectionRange,
    QModelIndex,
    Qt,
)
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QCheckBox
from typing_extensions import override

from core.model.values.service_numbers import DIRECTIONS, service_of
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.panel import Panel
from metrosync_gui.panels.timetable.grid_model import GridModel
from metrosync_gui.widgets import fields
from metrosync_gui.widgets.fields import Choice, label
from metrosync_gui.widgets.tables import ROOT, TableView


class GridTable(TableView):
    """This is the timetable grid's table, which copies to and pastes from a spreadsheet."""

    def __init__(self, model: GridModel) -> None:
        super().__init__(model, tr("Timetable"), by_rows=False)
        self.grid = model
        self.horizontalHeader().setTextElideMode(Qt.TextElideMode.ElideLeft)
        self.horizontalHeader().setHighlightSections(True)

    def spans(self) -> list[QItemSelectionRange]:
        """Return the selected ranges of cells."""
        selection = self.selectionModel().selection()
        return [selection.at(number) for number in range(selection.count())]

    def _block(self) -> tuple[range, range]:
        ranges = self.spans()
        if not ranges:
            return range(0), range(0)
        top = min(span.top() for span in ranges)
        bottom = max(span.bottom() for span in ranges)
        left = min(span.left() for span in ranges)
        right = max(span.right() for span in ranges)
        return range(top, bottom + 1), range(left, right + 1)

    def copy(self) -> None:
        """Copy the selected cells, as text with tabs."""
        rows, columns = self._block()
        lines = []
        for row in rows:
            cells = (self.grid.data(self.grid.index(row, column)) for column in columns)
            lines.append("\t".join(cell or "" for cell in cells))
        QApplication.clipboard().setText("".join(line + "\n" for line in lines))

    def paste(self, as_new: bool = False) -> None:
        """Paste at the selected cell, or `as_new` trains from its row on.

        A single value fills the selection.
        """
        copied = io.StringIO(QApplication.clipboard().text())
        block = list(csv.reader(copied, delimiter="\t", quoting=csv.QUOTE_NONE))
        rows, columns = self._block()
        if as_new:
            rows = rows or range(1)
            columns = range(self.grid.columnCount(), self.grid.columnCount() + 1)
        if len(block) == 1 and len(block[0]) == 1 and not as_new:
            chosen = [(cell.row(), cell.column()) for cell in self.selectedIndexes()]
            with_times = [cell for cell in chosen if self.grid.event_at(*cell) is not None]
            self.grid.paste((*cell, block[0][0].strip()) for cell in with_times)
        elif rows:
            self.grid.paste(
                (row, column, text.strip())
                for row, cells in enumerate(block, rows.start)
                for column, text in enumerate(cells, columns.start)
            )

    @override
    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        elif event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        else:
            super().keyPressEvent(event)


class GridPanel(Panel):
    """The Timetable tab shows a service as a grid of stations by trains."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.model = GridModel(document)
        self.direction = Choice().narrow(20)
        self.table = GridTable(self.model)
        self.table.hint = tr("This direction has no trains.")
        self._loaded_index: object = None
        self._loaded_service: int | None = None
        self._following = False  # the document's selection is being copied to the grid
        follow = QCheckBox(tr("Later times follow"))
        follow.setChecked(True)
        follow.toggled.connect(lambda on: setattr(self.model, "later_times_follow", on))
        self.direction.currentIndexChanged.connect(self._load)
        self.table.selectionModel().selectionChanged.connect(self._cells_selected)
        hint = label(
            tr(
                "Type 9:05, 0905, 09:05:30 or +30. Ctrl+C and Ctrl+V work with a spreadsheet. "
                "Changed times are bold."
            )
        )
        hint.setMinimumWidth(1)
        self.paste_button = fields.button(
            tr("Paste as new trains"),
            lambda: self.table.paste(as_new=True),
            tr(
                "Each copied column becomes a train. Its first time goes into the selected row, "
                "or else the top one."
            ),
        )
        heading = fields.row(tr("Direction"), self.direction, follow, hint, None, self.paste_button)
        self.setLayout(fields.column(heading, self.table, margin=4))

    @override
    def refresh(self, changes: set[Change]) -> None:
        document = self.document
        if changes - {Change.DRAG, Change.TIMES}:
            line = document.project.network.line_index.get(document.line)
            directions = {document.table.trains[train].direction for train in document.selected}
            names = {}
            if line is not None:
                names = {
                    way: document.index.service_name(service_of(line, way)) for way in DIRECTIONS
                }
            direction = directions.pop() if len(directions) == 1 else self.direction.value
            self.direction.offer(names, direction)
            self._load()
            self._follow_selection()
        self.table.viewport().update()

    def _load(self) -> None:
        document = self.document
        table = self.table
        line = document.project.network.line_index.get(document.line)
        service = None if line is None else service_of(line, self.direction.value)
        if self._loaded_index is document.index and self._loaded_service == service:
            return
        same_service = self._loaded_service == service and self.model.columnCount() > 0
        across = table.horizontalScrollBar().value()
        down = table.verticalScrollBar().value()
        self._loaded_index = document.index
        self._loaded_service = service
        stations = self.model.sheet.stations
        self._following = True
        self.model.load(service)
        self._following = False
        for header in (table.horizontalHeader(), table.verticalHeader()):
            header.viewport().update()
        if same_service and stations == self.model.sheet.stations:
            return
        self._fit_columns()
        if not same_service:
            across, down = self._first_movable_train()
        table.horizontalScrollBar().setValue(across)
        table.verticalScrollBar().setValue(down)

    def _fit_columns(self) -> None:
        """Make the columns as wide as a time, or as the ends of the first trains' ids."""
        trains = self.document.table.trains
        names = [trains[train].id[-12:] for train in self.model.sheet.trains[:5].tolist()]
        widest = max(map(self.fontMetrics().horizontalAdvance, [*names, "000:00:00"]))
        self.table.horizontalHeader().setDefaultSectionSize(20 + widest)
        self.table.updateGeometries()

    def _first_movable_train(self) -> tuple[int, int]:
        """Return the scroll bars' values that show the origin of the first train that may move."""
        sheet = self.model.sheet
        movable = np.flatnonzero(self.document.index.movable[sheet.trains])
        column = int(movable[0]) if len(movable) else 0
        stations = np.flatnonzero(sheet.calls[:, column : column + 1] >= 0)
        origin = int(stations[0]) if len(stations) else 0
        return self.table.horizontalHeader().sectionPosition(column), 2 * origin

    def _columns(self) -> set[int]:
        columns: set[int] = set()
        for span in self.table.spans():
            columns.update(range(span.left(), span.right() + 1))
        return columns

    def _cells_selected(self) -> None:
        if not self._following and (columns := self._columns()):
            self.document.select(self.model.sheet.trains[sorted(columns)].tolist())

    def _follow_selection(self) -> None:
        columns = np.flatnonzero(np.isin(self.model.sheet.trains, self.document.selected)).tolist()
        if set(columns) == self._columns():
            return
        selection = QItemSelection()
        cell = self.model.index
        for number in columns:
            selection.select(cell(0, number), cell(self.model.rowCount() - 1, number))
        self._following = True
        self.table.selectionModel().select(
            selection, QItemSelectionModel.SelectionFlag.ClearAndSelect
        )
        self._following = False
        top: QModelIndex = cell(max(0, self.table.rowAt(0)), columns[0]) if columns else ROOT
        self.table.scrollTo(top)
