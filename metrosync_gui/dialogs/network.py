"""These dialogs edit stations, lines and interchanges."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QCheckBox,
    QColorDialog,
    QDoubleSpinBox,
    QFormLayout,
    QHeaderView,
    QLineEdit,
    QScrollArea,
    QSpinBox,
    QTableWidget,
    QWidget,
)
from typing_extensions import override

from core.errors import InputError
from core.model.editing import building
from core.model.editing.edits import Replace
from core.model.lookups.names import station_names
from core.model.values.events import call_of
from core.model.values.network import Itinerary, Line, Station, spare_color, unused_id
from core.model.values.settings import MAX_SECONDS
from core.text import tr
from metrosync_gui.dialogs.form import Form
from metrosync_gui.document import Document
from metrosync_gui.theme import swatch
from metrosync_gui.widgets.fields import Choice, boxed, button, complete_with, label, number, row

_USUAL_RUN = 120
_USUAL_DWELL = 30
_USUAL_WALK = 120
_MOST_RIDERS = 100_000
_THE_SAME = -1  # in the field of a running time back
_BLANK_LINE = Itinerary(("",) * 3, (_USUAL_RUN,) * 2, (_USUAL_DWELL,) * 3)


class _StationFields(NamedTuple):
    """These are the fields in one row of a line's table. The times are in seconds."""

    name: QLineEdit
    dwell: QSpinBox
    run: QSpinBox  # to the next station
    back: QSpinBox  # from the next station

    @property
    def back_run(self) -> int:
        return self.run.value() if self.back.value() == _THE_SAME else self.back.value()


def _turnaround_field(station: Station) -> QSpinBox:
    field = number(-1 if station.turnaround is None else station.turnaround, -1, MAX_SECONDS)
    field.setSpecialValueText(tr("as the line's rule"))
    return field


def _turnaround(field: QSpinBox) -> int | None:
    return None if field.value() < 0 else field.value()


def _capacity_field(line: Line | None) -> QSpinBox:
    field = number((line and line.capacity) or 0, 0, _MOST_RIDERS, "")
    field.setSpecialValueText(tr("not known"))
    return field


class StationDialog(Form):
    """This form adds a station, or edits one."""

    def __init__(
        self,
        parent: QWidget,
        document: Document,
        station: Station,
        map_points: Mapping[str, tuple[float, float]],
    ) -> None:
        """Show a station, which is new if it has no id. `map_points` are fixed along with it."""
        super().__init__(parent, tr("Edit station") if station.id else tr("Add station"))
        self._document = document
        self._station = station
        self._map_points = map_points
        self.name = QLineEdit(station.name)
        degrees = "" if station.lat is None else f"{station.lat}, {station.lon}"
        self.coordinates = QLineEdit(
            degrees,
            placeholderText=tr("optional, such as 39.908, 116.418"),
        )
        self.weight = QDoubleSpinBox(maximum=1000)
        self.weight.setValue(station.weight)
        self.add(tr("Name"), self.name)
        self.add(tr("Latitude, longitude"), self.coordinates)
        self.add(tr("Weight in the optimiser"), self.weight)
        self.turnaround = _turnaround_field(station)
        self.add(tr("Turnaround here"), self.turnaround)

    def _coordinates(self) -> tuple[float, float] | tuple[None, None]:
        parts = self.coordinates.text().replace(",", " ").split()
        if not parts:
            return None, None
        with suppress(ValueError):
            lat, lon = map(float, parts)
            if abs(lat) <= 90 and abs(lon) <= 180:
                return lat, lon
        raise InputError(
            tr("Write the coordinates as latitude and longitude in degrees, or leave them empty")
        )

    @override
    def apply(self) -> None:
        project = self._document.project
        old = self._station
        name = self.name.text().strip()
        lat, lon = self._coordinates()
        project = building.move_stations(project, self._map_points).apply(project)
        has_moved = lat is not None and (lat, lon) != (old.lat, old.lon)
        map_point = None if has_moved else self._map_points.get(old.id, old.map_point)
        weight = self.weight.value()
        if weight == round(old.weight, self.weight.decimals()):
            weight = old.weight  # which may be finer than its field
        turnaround = _turnaround(self.turnaround)
        station_id = old.id or unused_id(name, project.network.station_index)
        station = Station(station_id, name, lat, lon, map_point, weight, turnaround)
        self._document.apply(self.windowTitle(), building.put_station(project, station))


class LineDialog(Form):
    """This form adds a line or edits one, with its stations and times."""

    def __init__(self, parent: QWidget, document: Document, line: Line | None) -> None:
        super().__init__(parent, tr("Edit line") if line else tr("Add line"))
        network = document.project.network
        self._document = document
        self._line = line
        self._names = station_names(network)
        self._color = line.color if line else spare_color(len(network.lines))
        self._itinerary = building.itinerary_of(document.project, line) if line else _BLANK_LINE
        new_name = tr("Line {number}", number=len(network.lines) + 1)
        self.name = QLineEdit(line.name if line else new_name)
        self._color_button = button(tr("Colour…"), self._pick_color)
        self._color_button.setIcon(swatch(self._color))
        self.loop = QCheckBox(tr("A loop: the last station leads back to the first"))
        self.loop.setChecked(self._itinerary.loop)
        self.loop.toggled.connect(self._show_ends)
        self.table = QTableWidget(0, 4)
        self.table.setTabKeyNavigation(False)
        self.table.setHorizontalHeaderLabels(
            [tr("Station"), tr("Dwell"), tr("Run to next"), tr("Run back")]
        )
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.add(tr("Name"), row(self.name, self._color_button))
        self.capacity = _capacity_field(line)
        self.add(tr("Riders that a train holds"), self.capacity)
        self.explain(
            tr(
                "List the stations in order. A new name makes a new station; a name that another "
                "line has makes an interchange."
            )
        )
        self.add("", self.table)
        self.add_button = button(tr("Add station"), lambda: self._insert(self.table.rowCount()))
        insert = button(tr("Insert above"), self._insert_above)
        self.add("", row(self.add_button, insert, button(tr("Remove"), self._remove), None))
        self.add("", self.loop)
        if line and line.id in document.table.lines:
            self.explain(
                tr(
                    "A change goes to the trains that call at that station or run that section, "
                    "in this plan only. Respelling a name renames the station. The baseline stays "
                    "as it is."
                )
            )
        itinerary = self._itinerary
        runs = (*itinerary.runs, _USUAL_RUN)
        back_runs = (*(itinerary.back_runs or itinerary.runs), _USUAL_RUN)
        rows = zip(itinerary.stations, itinerary.dwells, runs, back_runs, strict=False)
        for position, cells in enumerate(rows):
            self._insert(position, *cells)
        self.name.setFocus()
        self.resize(600, 480)

    def _pick_color(self) -> None:
        color = QColorDialog.getColor(QColor(self._color), self)
        if color.isValid():
            self._color = color.name()
            self._color_button.setIcon(swatch(self._color))

    def _insert(
        self,
        position: int,
        station: str = "",
        dwell: int = _USUAL_DWELL,
        run: int = _USUAL_RUN,
        back_run: int = _USUAL_RUN,
    ) -> None:
        self.table.insertRow(position)
        field = QLineEdit(self._names.get(station, ""), placeholderText=tr("Station name"))
        field.setProperty("station", station)
        complete_with(field, self._names.values())
        shown_back = _THE_SAME if back_run == run else back_run
        back = number(shown_back, _THE_SAME, max(back_run, MAX_SECONDS))
        back.setSpecialValueText(tr("the same"))
        dwell_field = number(dwell, 0, max(dwell, MAX_SECONDS))
        run_field = number(run, 0, max(run, MAX_SECONDS))
        for column, widget in enumerate((field, dwell_field, run_field, back)):
            heading = self.table.model().headerData(column, Qt.Orientation.Horizontal)
            widget.setAccessibleName(heading)
            self.table.setCellWidget(position, column, widget)
        self._show_ends()
        field.setFocus()

    def _insert_above(self) -> None:
        self._insert(max(0, self.table.currentRow()))

    def _remove(self) -> None:
        """Remove the current station. Its two sections become one, as long as both were."""
        cells = self.cells()
        position = self.table.currentRow()
        if cells and (self.loop.isChecked() or 0 < position < len(cells) - 1):
            before = cells[position - 1]
            removed = cells[position]
            if {before.back.value(), removed.back.value()} != {_THE_SAME}:
                before.back.setValue(before.back_run + removed.back_run)
            before.run.setValue(before.run.value() + removed.run.value())
        self.table.removeRow(position)
        self._show_ends()

    def cells(self) -> list[_StationFields]:
        """Return each row's fields."""
        columns = range(self.table.columnCount())
        return [
            _StationFields._make(self.table.cellWidget(position, column) for column in columns)
            for position in range(self.table.rowCount())
        ]

    def _show_ends(self) -> None:
        """Switch off the fields that the line's ends lack, and let Tab go through the rest."""
        cells = self.cells()
        for position, fields in enumerate(cells):
            last = position == len(cells) - 1 and not self.loop.isChecked()
            fields.dwell.setEnabled(position > 0 and not last)
            fields.run.setEnabled(not last)
            fields.back.setEnabled(not last)
        in_order: list[QWidget] = [self._color_button, *chain.from_iterable(cells)]
        for previous, widget in pairwise(in_order):
            self.setTabOrder(previous, widget)

    @override
    def apply(self) -> None:
        rows = []
        for fields in self.cells():
            typed = fields.name.text().strip()
            if typed:
                times = fields.dwell.value(), fields.run.value(), fields.back_run
                rows.append(building.LineRow(fields.name.property("station"), typed, *times))
        project, itinerary = building.with_rows(self._document.project, rows, self.loop.isChecked())
        name = self.name.text().strip()
        line = self._line or Line(unused_id(name, project.network.line_index), name, self._color)
        line = replace(line, name=name, color=self._color, capacity=self.capacity.value() or None)
        edit = self._document.worked_out(lambda: building.put_line(project, line, itinerary))
        self._document.apply(self.windowTitle(), edit)
        self._document.focus(line=line.id)


class InterchangeDialog(Form):
    """This form joins two stations by a walk."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        names = station_names(document.project.network)
        one = Choice(names, document.station).narrow(24)
        other = Choice(names, document.station).narrow(24)
        self.one = one
        self.other = other
        walk = number(_USUAL_WALK, 0, MAX_SECONDS)
        self.walk = walk
        title = tr("Add interchange")

        def join() -> None:
            edit = building.join_stations(document.project, one.value, other.value, walk.value())
            document.apply(title, edit)

        super().__init__(parent, title, join)
        self.explain(
            tr(
                "Passengers may change between the lines at these stations, both ways. Choose one "
                "station twice to set all its walks."
            )
        )
        self.add(tr("Station"), one)
        self.add(tr("Other station"), other)
        self.add(tr("Walking time"), walk)


class TurnaroundDialog(Form):
    """This form sets the turnaround at each station where the trains of the line in view end."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, tr("Turnarounds"))
        self._document = document
        index = document.index
        own = index.train_line == index.network.line_index[document.line]
        ends = np.unique(index.call_station[call_of(index.table.ends[own])]).tolist()
        termini = [index.network.stations[end] for end in ends]
        self.fields = {station: _turnaround_field(station) for station in termini}
        self.explain(
            tr(
                "The least time between a vehicle's arrival and its next departure, at each "
                "terminus."
            )
        )
        for station, field in self.fields.items():
            field.setAccessibleName(station.name)
            self.form.addRow(label(station.name), field)

    @override
    def apply(self) -> None:
        project = self._document.project
        for station, field in self.fields.items():
            changed = replace(station, turnaround=_turnaround(field))
            project = building.put_station(project, changed).apply(project)
        self._document.change_to(self.windowTitle(), project)


class CapacityDialog(Form):
    """This form sets how many riders a train of each line holds."""

    def __init__(self, parent: QWidget, document: Document) -> None:
        super().__init__(parent, tr("Riders that a train holds"))
        self._document = document
        lines = document.project.network.lines
        self.fields = [_capacity_field(line) for line in lines]
        listed = QFormLayout()
        for line, field in zip(lines, self.fields, strict=True):
            field.setAccessibleName(line.name)
            listed.addRow(label(line.name), field)
        area = QScrollArea(widgetResizable=True)
        area.setWidget(boxed(listed))
        self.add("", area)

    @override
    def apply(self) -> None:
        network = self._document.project.network
        capacities = [field.value() or None for field in self.fields]
        lines = tuple(
            replace(line, capacity=capacity)
            for line, capacity in zip(network.lines, capacities, strict=True)
        )
        self._document.apply(tr("Set capacities"), Replace(network=replace(network, lines=lines)))
