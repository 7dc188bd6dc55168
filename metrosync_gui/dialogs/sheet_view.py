"""This shows a sheet as it is, coloured by what each part was taken for."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from operator import itemgetter
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, Qt, Signal
from typing_extensions import override

from core.errors import cell_name, column_letters
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.draft import Region, Role
from core.text import tr
from metrosync_gui.theme import theme
from metrosync_gui.widgets.tables import BACKGROUND, DISPLAY, EDIT, ROOT, Cell


def role_colors() -> dict[Role, tuple[str, str]]:
    """Return each role's name and colour."""
    colors = theme()
    return {
        Role.TIMES: (tr("times"), colors.good),
        Role.STATION: (tr("stations"), colors.accent),
        Role.TRAIN: (tr("trains"), colors.apart),
        Role.DETAIL: (tr("details"), colors.fair),
        Role.TITLE: (tr("titles"), colors.muted),
    }


class SheetModel(QAbstractTableModel):
    """This model shows a sheet as it is.

    Rows and columns have the numbers and letters that a spreadsheet gives them.
    """

    corrected = Signal(str, str)  # a cell's name, and what was typed into it

    def __init__(self, editable: bool = True) -> None:
        super().__init__()
        self._editable = editable
        self._corrections: Mapping[str, str] = {}
        self._faults: Collection[tuple[int, int]] = ()
        self.column_notes: Mapping[int, str] = {}  # shown beside a column's letter
        self._rows: list[tuple[int, list[str]]] = []
        self._regions: Sequence[Region] = ()
        self._width = 0

    def load(
        self,
        sheet: Sheet | None,
        regions: Sequence[Region] = (),
        corrections: Mapping[str, str] | None = None,
        faults: Collection[tuple[int, int]] = (),
    ) -> None:
        """Show a sheet. The view keeps its place while the sheet is the same."""
        self._regions = regions
        self._corrections = corrections or {}
        self._faults = faults
        if sheet and sheet.rows is self._rows:
            last = self.index(len(self._rows) - 1, self._width - 1)
            self.dataChanged.emit(self.index(0, 0), last)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self._width - 1)
            return
        self.beginResetModel()
        self._rows = sheet.rows if sheet else []
        self._width = max((len(cells) for _, cells in self._rows), default=0)
        self.endResetModel()

    @override
    def rowCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    @override
    def columnCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else self._width

    @override
    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role != DISPLAY:
            return None
        if orientation == Qt.Orientation.Horizontal:
            return f"{column_letters(section)}  {self.column_notes.get(section, '')}".strip()
        return str(self._rows[section][0])

    def position(self, index: Cell) -> tuple[int, int]:
        """Return a cell's row, as the sheet numbers it, and its column."""
        return self._rows[index.row()][0], index.column()

    def index_at(self, row: int, column: int) -> QModelIndex:
        """Return the model's index for a sheet's row and column."""
        return self.index(bisect_left(self._rows, row, key=itemgetter(0)), column)

    @override
    def flags(self, index: Cell) -> Qt.ItemFlag:
        usual = super().flags(index)
        return usual | Qt.ItemFlag.ItemIsEditable if self._editable else usual

    @override
    def setData(self, index: Cell, value: Any, role: int = EDIT) -> bool:
        if str(value) != (self.data(index, EDIT) or ""):
            self.corrected.emit(cell_name(*self.position(index)), str(value))
        return True

    def role_at(self, index: Cell) -> Role | None:
        """Return what a cell is used as, or None if it is not used."""
        number, column = self.position(index)
        for region in reversed(self._regions):
            if number in region.rows and column in region.columns:
                return region.role
        return None

    @override
    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role not in (DISPLAY, EDIT, BACKGROUND):
            return None
        position = self.position(index)
        if role == BACKGROUND:
            taken = self.role_at(index)
            if position in self._faults:
                return theme().tint(theme().bad, 110)
            return theme().tint(role_colors()[taken][1], 55) if taken else None
        _, cells = self._rows[index.row()]
        in_file = cells[index.column()] if index.column() < len(cells) else ""
        text = self._corrections.get(cell_name(*position), in_file)
        return f"⚠ {text}" if role == DISPLAY and position in self._faults else text
