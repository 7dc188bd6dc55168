"""These are table views and a read-only model."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QAbstractItemView, QTableView
from typing_extensions import override

from core.analysis.finding import cell_text
from core.formats.writing import Row
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import tip

Cell = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()
_NARROWEST = 90  # pixels to which a column may be squeezed
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
CENTER = Qt.AlignmentFlag.AlignCenter
# Qt asks for every role of every cell on each repaint, and plain integers compare far faster than
# enums.
DISPLAY = Role.DisplayRole.value
EDIT = Role.EditRole.value
TOOLTIP = Role.ToolTipRole.value
ALIGNMENT = Role.TextAlignmentRole.value
BACKGROUND = Role.BackgroundRole.value
FOREGROUND = Role.ForegroundRole.value
FONT = Role.FontRole.value
CHECK = Role.CheckStateRole.value


class Rows(QAbstractTableModel):
    """This read-only model holds plain values under headings."""

    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[str] = ()
        self.rows: Sequence[Row] = ()

    def show(self, columns: Sequence[str], rows: Sequence[Row]) -> bool:
        """Show rows under headings, and return True if the shape changed.

        Otherwise the view keeps its place and selection.
        """
        reshaped = (tuple(columns), len(rows)) != (tuple(self.columns), len(self.rows))
        if reshaped:
            self.beginResetModel()
        self.columns = columns
        self.rows = rows
        if reshaped:
            self.endResetModel()
        elif rows:
            self.dataChanged.emit(self.index(0, 0), self.index(len(rows) - 1, len(columns) - 1))
        return reshaped

    @override
    def rowCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    @override
    def columnCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    @override
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role == DISPLAY and orientation == Qt.Orientation.Horizontal:
            return self.columns[section]
        return None

    @override
    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, ALIGNMENT, TOOLTIP):
            return None
        value = self.rows[index.row()][index.column()]
        if role == ALIGNMENT:
            return None if isinstance(value, str) else RIGHT
        if role == DISPLAY:
            return cell_text(value)
        may_be_cut = isinstance(value, str) and len(value) > 12
        return tip(str(value)) if may_be_cut else None

    @override
    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        def key(row: Row) -> tuple[int, Any]:
            return (2, 0) if row[column] is None else (isinstance(row[column], str), row[column])

        if 0 <= column < len(self.columns):
            is_descending = order == Qt.SortOrder.DescendingOrder
            self.show(self.columns, sorted(self.rows, key=key, reverse=is_descending))


class TableView(QTableView):
    """This table has compact rows, and shows a hint while it is empty."""

    def __init__(self, model: QAbstractTableModel, name: str, by_rows: bool = True) -> None:
        super().__init__()
        self.hint = ""
        self.setAccessibleName(name)
        model.setParent(self)
        self.setModel(model)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setMinimumSectionSize(10)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setResizeContentsPrecision(30)
        self.horizontalHeader().setHighlightSections(False)
        if by_rows:
            self.verticalHeader().hide()
            self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
            self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)

    def fit_columns(self, widest: int = 240) -> None:
        """Fit the columns to their contents, up to so many pixels."""
        self.resizeColumnsToContents()
        for number in range(self.model().columnCount()):
            self.setColumnWidth(number, min(widest, self.columnWidth(number)))

    def squeeze_columns(self) -> None:
        """Narrow the widest columns until all are in view, as far as they can still be read."""
        widths = [self.columnWidth(number) for number in range(self.model().columnCount())]
        widest = max(widths, default=0)
        room = self.viewport().width()
        while widest > _NARROWEST and np.minimum(widths, widest).sum() > room:
            widest -= 2
        for number, width in enumerate(widths):
            self.setColumnWidth(number, min(width, widest))

    @override
    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if self.hint and not (self.model().rowCount() and self.model().columnCount()):
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(theme().muted))
                box = self.viewport().rect().adjusted(12, 0, -12, 0)
                painter.drawText(
                    box,
                    CENTER | Qt.TextFlag.TextWordWrap,
                    self.hint,
                )
