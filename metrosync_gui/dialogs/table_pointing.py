"""This lets the user point at a row, a column or a faulty cell, and say what it is."""

from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QCheckBox, QListWidget, QWidget

from core.errors import column_letters
from core.formats.tables.choices import SheetChoices
from core.formats.tables.draft import Fault
from core.text import tr
from metrosync_gui.widgets.fields import Choice, button, column, label, row


class Pointer(QWidget):
    """This lets the user say what the row and the column of the clicked cell are."""

    row_chosen = Signal(int, object)  # its number, and its meaning or None
    column_chosen = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        meanings = {
            None: tr("As found"),
            "station": tr("Stations"),
            "train": tr("Trains"),
            "arrival": tr("Arrivals"),
            "departure": tr("Departures"),
            "day": tr("Day types"),
            "ignore": tr("To be ignored"),
        }
        self.row = Choice(meanings)
        self.column = Choice(meanings)
        self._row_number = 0
        self._letters = ""  # of the column
        self.row.setAccessibleName(tr("What this row is"))
        self.column.setAccessibleName(tr("What this column is"))
        self._row_name = label(tr("Click a cell. Its row holds"))
        self._column_name = label(tr("Its column holds"))
        self.row.currentIndexChanged.connect(
            lambda: self.row_chosen.emit(self._row_number, self.row.value)
        )
        self.column.currentIndexChanged.connect(
            lambda: self.column_chosen.emit(self._letters, self.column.value)
        )
        self.setLayout(row(self._row_name, self.row, self._column_name, self.column, None))
        self.setEnabled(False)

    def point_at(self, number: int, position: int, choices: SheetChoices) -> None:
        """Show what has been said of this cell's row and column."""
        self._row_number = number
        self._letters = column_letters(position)
        self._row_name.setText(tr("Row {row} holds", row=number))
        self._column_name.setText(tr("Column {column} holds", column=self._letters))
        self.row.show_value(choices.rows.get(number))
        self.column.show_value(choices.columns.get(self._letters))
        self.setEnabled(True)


class FaultList(QWidget):
    """This lists all the faulty cells of the tables that are being opened."""

    shown = Signal(object)  # the Fault to go to
    left_out = Signal(object)  # the Fault whose train is to be left out

    def __init__(self) -> None:
        super().__init__()
        self.list = QListWidget()
        self._faults = list[Fault]()
        self.list.setWordWrap(True)
        self.list.setAccessibleName(tr("Faulty cells"))
        self.leave_out = button(tr("Leave this train out"), self._leave_out)
        self.skip_all = QCheckBox(tr("Leave all faulty trains out"))
        self.list.selectionModel().currentChanged.connect(self._chosen)
        hint = label(tr("Click a fault to go to its cell, and type over it there."), wrap=True)
        self.setLayout(column(hint, self.list, row(self.leave_out, self.skip_all, None), margin=4))

    def show_faults(self, faults: list[Fault]) -> None:
        """List the faults, in place of those before."""
        self.list.clear()
        self._faults = faults
        self.list.addItems([str(fault) for fault in faults])
        self.leave_out.setEnabled(False)

    def _chosen(self, index: QModelIndex) -> None:
        if index.isValid():
            self.leave_out.setEnabled(self._faults[index.row()].of_train)
            self.shown.emit(self._faults[index.row()])

    def _leave_out(self) -> None:
        self.left_out.emit(self._faults[self.list.currentRow()])
