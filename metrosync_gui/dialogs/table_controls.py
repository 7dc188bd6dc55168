"""These controls correct how one sheet is read."""

import re

from msgspec import structs
from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from core.formats.tables.choices import SheetChoices
from core.model.values.service_numbers import DIRECTIONS
from core.text import tr
from metrosync_gui.widgets.fields import Choice, column, number, row


class SheetControls(QWidget):
    """These controls hold what the user can say of one sheet as a whole."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.use = QCheckBox(tr("Read this sheet"))
        self.for_all = QCheckBox(tr("The same layout on all sheets"))
        found = tr("As found")
        self.trains = Choice(
            {
                None: found,
                "columns": tr("A column per train"),
                "rows": tr("A row per train"),
                "calls": tr("A row per call"),
            }
        )
        directions = {way: tr("direction {number}", number=way) for way in DIRECTIONS}
        self.direction = Choice({None: found, **directions})
        self.header_rows = number(-1, -1, 999, "")
        self.header_columns = number(-1, -1, 999, "")
        self.line = QLineEdit(placeholderText=found)
        self.day = QLineEdit(placeholderText=found)
        self.stations = QLineEdit(
            placeholderText=tr("In order, parted by commas; only if the sheet names none")
        )
        for box in (self.use, self.for_all):
            box.clicked.connect(self.changed)
        for choice in (self.trains, self.direction):
            choice.currentIndexChanged.connect(self.changed)
        for count in (self.header_rows, self.header_columns):
            count.setSpecialValueText(found)
            count.valueChanged.connect(self.changed)
        for field in (self.line, self.day, self.stations):
            field.textEdited.connect(self.changed)
        switches = row(self.use, self.for_all, None)
        header = tr("Header rows"), self.header_rows, tr("Header columns"), self.header_columns
        layout = row(tr("Layout"), self.trains, *header)
        about = row(
            tr("Line"), self.line, tr("Direction"), self.direction, tr("Day type"), self.day
        )
        self.setLayout(column(switches, layout, about, row(tr("Stations"), self.stations)))

    def show_choices(self, choices: SheetChoices, hidden: bool) -> None:
        """Fill the fields from what the user has said of one sheet."""
        with QSignalBlocker(self):
            self.use.setChecked(not hidden if choices.use is None else choices.use)
            self.trains.show_value(choices.trains)
            self.direction.show_value(choices.direction)
            for field, count in (
                (self.header_rows, choices.header_rows),
                (self.header_columns, choices.header_columns),
            ):
                field.setValue(-1 if count is None else count)
            self.line.setText(choices.line)
            self.day.setText(choices.day)
            self.stations.setText(", ".join(choices.stations))

    def choices(self, earlier: SheetChoices, hidden: bool) -> SheetChoices:
        """Return the `earlier` choices, with what these controls say."""
        rows = self.header_rows.value()
        columns = self.header_columns.value()
        is_used = self.use.isChecked()
        is_default = is_used != hidden
        names = (name.strip() for name in re.split("[,，、\t\n]", self.stations.text()))
        return structs.replace(
            earlier,
            use=None if is_default else is_used,
            trains=self.trains.value,
            header_rows=None if rows < 0 else rows,
            header_columns=None if columns < 0 else columns,
            line=self.line.text().strip(),
            direction=self.direction.value,
            day=self.day.text().strip(),
            stations=tuple(filter(None, names)),
        )
