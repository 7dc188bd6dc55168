"""A sheet as it is, coloured by what each part was taken for."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt

from core.errors import column_letters
from core.formats.tables.draft import Region, Role
from core.formats.tables.sheets import Sheet
from core.text import tr
from metrosync_gui.theme import theme
from metrosync_gui.widgets.tables import BACKGROUND, DISPLAY, ROOT, Cell


def role_colors() -> dict[Role, tuple[str, str]]:
    """Each role's name and colour."""
    colors = theme()
    return {
        Role.TIMES: (tr("times"), colors.good),
        Role.STATION: (tr("stations"), colors.accent),
        Role.TRAIN: (tr("trains"), colors.proposal),
        Role.DETAIL: (tr("details"), colors.fair),
        Role.TITLE: (tr("titles"), colors.muted),
    }


class SheetModel(QAbstractTableModel):
    """Rows and columns have the numbers and letters that a spreadsheet gives them."""

    def __init__(self) -> None:
        super().__init__()
        self._rows: list[tuple[int, list[str]]] = []
        self._regions: Sequence[Region] = ()
        self._width = 0

    def load(self, sheet: Sheet | None, regions: Sequence[Region]) -> None:
        self.beginResetModel()
        self._rows, self._regions = sheet.rows if sheet else [], regions
        self._width = max((len(cells) for _, cells in self._rows), default=0)
        self.endResetModel()

    def rowCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else len(self._rows)

    def columnCount(self, parent: Cell = ROOT) -> int:
        return 0 if parent.isValid() else self._width

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = DISPLAY) -> Any:
        if role != DISPLAY:
            return None
        return column_letters(section) if orientation == Qt.Orientation.Horizontal else str(self._rows[section][0])

    def role_at(self, index: Cell) -> Role | None:
        """None for a cell that is not used."""
        number, column = self._rows[index.row()][0], index.column()
        return next((own.role for own in reversed(self._regions) if number in own.rows and column in own.columns), None)

    def data(self, index: Cell, role: int = DISPLAY) -> Any:
        if role == DISPLAY:
            cells = self._rows[index.row()][1]
            return cells[index.column()] if index.column() < len(cells) else None
        if role == BACKGROUND and (taken := self.role_at(index)):
            return theme().tint(role_colors()[taken][1], 55)
        return None
