"""This dialog opens tables. It shows each sheet, what was made of it, and how to correct that."""

import html
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from msgspec import structs
from PySide6.QtCore import QModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QSplitter,
    QTabWidget,
    QWidget,
)
from typing_extensions import override

from core.analysis.figures import network_summary
from core.errors import InputError, cell_name
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.choices import SheetChoices, TableChoices, load_choices, save_choices
from core.formats.tables.draft import Fault, Faults
from core.formats.timetable_import import Reading, Tables
from core.formats.workbook.reading import timetable_sheets
from core.model.lookups.index import Index
from core.model.values.days import on_day
from core.model.values.project import Project
from core.progress import Progress, part
from core.text import tr, trn
from metrosync_gui.diagram.thumbnail import Thumbnail
from metrosync_gui.dialogs.choosing import encoding_names
from metrosync_gui.dialogs.form import PreviewForm
from metrosync_gui.dialogs.sheet_view import SheetModel, role_colors
from metrosync_gui.dialogs.table_controls import SheetControls
from metrosync_gui.dialogs.table_pointing import FaultList, Pointer
from metrosync_gui.tasks import Tasks
from metrosync_gui.widgets.fields import Choice, boxed, button, column, row, tick, tip
from metrosync_gui.widgets.messages import file_to_open, file_to_save, without_flags
from metrosync_gui.widgets.tables import TableView

_LAYOUT_FIELDS = ("trains", "header_rows", "header_columns")


class TablePreview(NamedTuple):
    """This is what the choices make of some tables.

    With an `error` there is no project, and perhaps no tables.
    """

    encoding: str | None
    tables: Tables | None
    reading: Reading
    project: Project | None = None
    error: InputError | None = None


def read_tables(
    paths: Sequence[Path], choices: TableChoices, earlier: TablePreview | None, progress: Progress
) -> TablePreview:
    """Read the tables with the user's choices.

    The files are read again only for another encoding.
    """
    tables = earlier.tables if earlier and earlier.encoding == choices.encoding else None
    reading = Reading()
    try:
        tables = tables or Tables(paths, choices.encoding, part(progress, 0, 0.4))
        project = reading.project(tables, choices, part(progress, 0.4, 1))
        return TablePreview(choices.encoding, tables, reading, project)
    except InputError as error:
        return TablePreview(choices.encoding, tables, reading, error=error)


def first_reading(paths: Sequence[Path], encoding: str | None, progress: Progress) -> TablePreview:
    """Return how the tables are read with nothing chosen yet.

    Raises the error if there are no sheets to show.
    """
    first = read_tables(paths, TableChoices(encoding=encoding), None, progress)
    if first.error and first.tables is None:
        raise first.error
    return first


def _line_names(project: Project) -> dict[tuple[str, int], str]:
    """Return a text for each line that has trains, by day and the line's number."""
    names = {}
    for day in project.tree.days:
        counts = Counter(train.line for train in day.baseline.trains)
        for number, line in enumerate(project.network.lines):
            if counts[line.id]:
                trains = trn("{count:,} train", "{count:,} trains", counts[line.id])
                names[day.name, number] = "  ·  ".join(filter(None, (line.name, day.name, trains)))
    return names


class TableDialog(PreviewForm):
    """This form shows what each cell of a table is taken for, and lets the user say otherwise."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        paths: Sequence[Path],
        first: TablePreview,
        ok: str,
        done: Callable[[Project, list[str]], None],
    ) -> None:
        super().__init__(parent, tasks, ", ".join(path.name for path in paths), ok)
        self._paths = paths
        self._preview = first
        self._done = done
        self.choices = TableChoices(encoding=first.encoding)
        self.sheet = Choice().narrow(24)
        self.controls = SheetControls()
        self.cells = SheetModel()
        self._cells = TableView(self.cells, tr("The file's cells"), by_rows=False)
        self.sheet.currentIndexChanged.connect(self._show_sheet)
        self.controls.changed.connect(self._sheet_changed)
        encodings = {None: tr("As found"), "utf-8": "UTF-8"} | encoding_names()
        self.encoding = Choice(encodings, first.encoding).narrow(14)
        alike = {
            "days": tr("Different days"),
            "lines": tr("Different lines"),
            "together": tr("One timetable"),
        }
        self.alike = Choice({None: tr("Ask"), **alike})
        self.alike.setToolTip(
            tip(
                tr(
                    "Several sheets serve the same stations at the same hours. Are they different "
                    "days, or different lines?"
                )
            )
        )
        for choice in (self.encoding, self.alike):
            choice.currentIndexChanged.connect(self._files_changed)
        self.shown = Choice().narrow(20)
        self._thumbnail = Thumbnail()
        self.shown.currentIndexChanged.connect(self._show_line)
        self.spellings = QListWidget()
        self.notes = QPlainTextEdit(readOnly=True)
        self.shown.setAccessibleName(tr("Line"))
        self.spellings.setAccessibleName(tr("Spellings to merge"))
        self.notes.setAccessibleName(tr("Notes"))
        self.spellings.itemChanged.connect(self._spelling_ticked)
        self.pointer = Pointer()
        self.faults = FaultList()
        self._wire_pointing()
        self._lay_out()
        self.previewed(first)

    def _wire_pointing(self) -> None:
        self._cells.selectionModel().currentChanged.connect(self._pointed)
        self.pointer.row_chosen.connect(partial(self._say, "rows"))
        self.pointer.column_chosen.connect(partial(self._say, "columns"))
        self.cells.corrected.connect(partial(self._say, "cells"))
        self.faults.shown.connect(self._go_to)
        self.faults.left_out.connect(self._leave_out)
        self.faults.skip_all.clicked.connect(lambda on: self._choose(skip_faulty=on))

    def _own_choices(self) -> SheetChoices:
        sheet = self._sheet()
        return self.choices.of(sheet.name, sheet.title) if sheet else SheetChoices()

    def _pointed(self, index: QModelIndex) -> None:
        if index.isValid():
            self.pointer.point_at(*self.cells.position(index), self._own_choices())

    def _say(self, field: str, position: int | str, value: str | None) -> None:
        """Say what a row, a column or a cell of the sheet in view holds. None takes that back."""
        said = dict(getattr(self._own_choices(), field))
        if value is None:
            said.pop(position, None)
        else:
            said[position] = value
        self._choose_here(**{field: said})

    def _choose_here(self, **changed: Any) -> None:
        own = structs.replace(self._own_choices(), **changed)
        self._choose(sheets=self.choices.sheets | {self._labels()[self.sheet.value]: own})
        self._show_cells()

    def _go_to(self, fault: Fault) -> None:
        self.sheet.choose(fault.sheet)
        self._cells.setCurrentIndex(self.cells.index_at(fault.row, fault.column))

    def _leave_out(self, fault: Fault) -> None:
        self._go_to(fault)
        cell = cell_name(fault.row, fault.column)
        self._choose_here(leave_out=(*self._own_choices().leave_out, cell))

    def _faults(self) -> list[Fault]:
        return self._preview.error.faults if isinstance(self._preview.error, Faults) else []

    def _lay_out(self) -> None:
        entries = [
            f'<font color="{color}">■ {html.escape(name)}</font>'
            for name, color in role_colors().values()
        ]
        key = QLabel(" ".join(entries))
        files = row(
            tr("Encoding"), self.encoding, tr("Sheets for the same stations are"), self.alike, None
        )
        self._tabs = QTabWidget()
        self._tabs.addTab(self.notes, "")
        self._tabs.addTab(self.spellings, "")
        self._tabs.addTab(self.faults, "")
        right = column(row(self.shown, self.busy), self._thumbnail, self.summary, self._tabs)
        right.setStretchFactor(self._thumbnail, 3)
        right.setStretchFactor(self._tabs, 2)
        heading = row(tr("Sheet"), self.sheet, None, key)
        left = column(heading, self._cells, self.pointer, self.controls, files)
        split = QSplitter()
        split.addWidget(boxed(left))
        split.addWidget(boxed(right))
        split.setSizes([1300, 900])
        self.layout().insertWidget(0, split, 1)  # type: ignore[union-attr]
        hint = tr("The choices hold for the next edition of this table too.")
        load = button(tr("Load choices…"), self._load_choices, hint)
        save = button(tr("Save choices…"), self._save_choices, hint)
        for each in (load, save):
            self.buttons.addButton(each, QDialogButtonBox.ButtonRole.ResetRole)
        self.resize(self.screen().availableSize().boundedTo(QSize(1180, 680)))

    def _sheets(self) -> list[Sheet]:
        return timetable_sheets(self._preview.tables.sheets) if self._preview.tables else []

    def _sheet(self) -> Sheet | None:
        return next((sheet for sheet in self._sheets() if sheet.name == self.sheet.value), None)

    def _labels(self) -> dict[str, str]:
        """Return, by its name, each sheet's title where no other has that, and else the name."""
        titles = Counter(sheet.title for sheet in self._sheets())
        return {
            sheet.name: sheet.title if titles[sheet.title] == 1 else sheet.name
            for sheet in self._sheets()
        }

    def _show_sheet(self) -> None:
        sheet = self._sheet()
        if sheet:
            self.controls.show_choices(self.choices.of(sheet.name, sheet.title), sheet.hidden)
        self._show_cells()

    def _show_cells(self) -> None:
        sheet = self._sheet()
        regions = self._preview.reading.draft.regions.get(self.sheet.value, [])
        faults = {
            (fault.row, fault.column) for fault in self._faults() if fault.sheet == self.sheet.value
        }
        self.cells.load(sheet, regions, self._own_choices().cells, faults)
        width = self.fontMetrics().horizontalAdvance("00:00:00") + 16
        self._cells.horizontalHeader().setDefaultSectionSize(width)
        self._cells.resizeColumnToContents(0)

    def _sheet_changed(self) -> None:
        """Take in what the controls say of the sheet in view.

        Choices are kept by a sheet's title where that is its own, so that they hold for next year's
        file too.
        """
        here = self._sheet()
        if here is None:
            return
        own = self.controls.choices(self._own_choices(), here.hidden)
        sheets = {}
        labels = self._labels()
        layout = {}
        if self.controls.for_all.isChecked():
            layout = {name: getattr(own, name) for name in _LAYOUT_FIELDS}
        for sheet in self._sheets():
            earlier = self.choices.of(sheet.name, sheet.title)
            chosen = own if sheet is here else structs.replace(earlier, **layout)
            if chosen != SheetChoices():
                sheets[labels[sheet.name]] = chosen
        self._choose(sheets=sheets)

    def _files_changed(self) -> None:
        self._choose(encoding=self.encoding.value, alike=self.alike.value)

    def _spelling_ticked(self, item: QListWidgetItem) -> None:
        name, usual, _ = self._preview.reading.spellings[self.spellings.row(item)]
        is_merged = item.checkState() == Qt.CheckState.Checked
        self._choose(merge={**self.choices.merge, name: usual if is_merged else name})

    def _choose(self, **changed: Any) -> None:
        self.choices = structs.replace(self.choices, **changed)
        self.choices_changed()

    @override
    def work(self) -> Callable[[Progress], TablePreview]:
        return partial(read_tables, self._paths, self.choices, self._preview)

    @override
    def show_preview(self, preview: TablePreview) -> None:
        chosen = self.sheet.value
        project = preview.project
        self._preview = preview
        at_fault = (
            sheet.name
            for sheet in self._sheets()
            if preview.error and str(preview.error).startswith(sheet.name)
        )
        self.sheet.offer(self._labels(), chosen or next(at_fault, None))
        if chosen == self.sheet.value:
            self._show_cells()
        else:
            self._show_sheet()
        self._show_tabs(preview)
        self.shown.offer(_line_names(project) if project else {}, self.shown.value)
        self._show_line()
        if preview.error:
            self.failed(preview.error)
        elif project:
            self.summary.setText(network_summary(project))

    def _show_tabs(self, preview: TablePreview) -> None:
        reading = preview.reading
        with QSignalBlocker(self.spellings):
            self.spellings.clear()
            for name, usual, merged in reading.spellings:
                text = tr("{name} is {usual}", name=name, usual=usual)
                QListWidgetItem(text, self.spellings).setCheckState(tick(merged))
        self._tabs.setTabText(0, tr("Notes ({count})", count=len(reading.notes)))
        self._tabs.setTabText(1, tr("Spellings ({count})", count=len(reading.spellings)))
        self._tabs.setTabText(2, tr("Faults ({count})", count=len(self._faults())))
        self._tabs.setTabVisible(2, bool(self._faults()) or self.choices.skip_faulty)
        self.faults.show_faults(self._faults())
        self.faults.skip_all.setChecked(self.choices.skip_faulty)
        if self._faults():
            self._tabs.setCurrentWidget(self.faults)
        notes = "\n".join(reading.notes) or tr("Nothing was left out.")
        self.notes.setPlainText(without_flags(preview.error or notes))

    def _show_line(self) -> None:
        project = self._preview.project
        day, line = self.shown.value or ("", 0)
        index = Index(on_day(project, day)) if project and self.shown.value else None
        self._thumbnail.show_line(index, line)

    def _save_choices(self) -> None:
        name = f"{self._paths[0].stem}-choices"
        path = file_to_save(self, tr("Save choices"), name, {".json": "JSON"})
        if path:
            with self.complaining():
                save_choices(self.choices, path)

    def _load_choices(self) -> None:
        path = file_to_open(self, tr("Load choices"), "JSON (*.json)")
        if path is None:
            return
        with self.complaining():
            self.choices = load_choices(path)
            self.encoding.show_value(self.choices.encoding)
            self.alike.show_value(self.choices.alike)
            self._show_sheet()
            self.choices_changed()

    @override
    def apply(self) -> None:
        if self._preview.project:
            self._done(self._preview.project, self._preview.reading.notes)
