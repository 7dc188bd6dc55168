"""Importing ridership: which date or sheet, and which station each name means."""

import datetime as dt
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QDate
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QDialogButtonBox, QPlainTextEdit, QTreeWidget, QTreeWidgetItem, QWidget

from core.errors import EncodingError, InputError, Question
from core.formats.trips.loading import with_pairing
from core.formats.trips.pairing import read_pairing
from core.formats.trips.table import Matched, TripTable
from core.model.names import station_names
from core.model.project import Project
from core.model.trips import Trips
from core.progress import Progress
from core.text import tr
from metrosync_gui.dialogs.form import PreviewForm
from metrosync_gui.tasks import Tasks
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import Choice, button, row
from metrosync_gui.widgets.messages import file_to_open, table_filter

_NAME, _PASSENGERS, _STATION = range(3)


class TripsPreview(NamedTuple):
    """With a `question` there are no trips, and perhaps no table."""

    origins: str | None
    table: TripTable | None
    matched: Matched | None = None
    question: InputError | None = None


def _preview(
    path: Path,
    project: Project,
    encoding: str | None,
    earlier: TripsPreview,
    date: dt.date | None,
    sheet: str | None,
    progress: Progress,
) -> TripsPreview:
    table = earlier.table
    try:
        table = table or TripTable(path, project.network, encoding, earlier.origins, progress)
        return TripsPreview(earlier.origins, table, table.matched(project, date, sheet))
    except Question as question:
        if isinstance(question, EncodingError):
            raise
        return TripsPreview(earlier.origins, table, question=question)


def first_preview(path: Path, project: Project, encoding: str | None, progress: Progress) -> TripsPreview:
    """With nothing chosen yet."""
    return _preview(path, project, encoding, TripsPreview(None, None), None, None, progress)


class TripsDialog(PreviewForm):
    """`done` gets the trips, and the pairing that the project is to keep."""

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        project: Project,
        source: tuple[Path, str | None],
        first: TripsPreview,
        done: Callable[[Trips, Mapping[str, str]], None],
    ) -> None:
        """The `source` is the file and its encoding."""
        super().__init__(parent, tasks, source[0].name, tr("Import"))
        self._project, self._source, self._preview, self._done = project, source, first, done
        self.pairing: dict[str, str] = {}
        self._stations = {"": tr("(leave out)")} | station_names(project.network)
        self._listed: list[str] = []
        self.date, self.part = Choice(), Choice()
        self.origins = Choice({None: tr("As found"), "rows": tr("The rows"), "columns": tr("The columns")})
        for name, choice in (
            (tr("Date"), self.date),
            (tr("Table"), self.part),
            (tr("A matrix's origins"), self.origins),
        ):
            self.add(name, choice)
            choice.currentIndexChanged.connect(self.choices_changed)
        self.names = QTreeWidget()
        self.names.setRootIsDecorated(False)
        self.names.setHeaderLabels([tr("In the file"), tr("Passengers"), tr("Station")])
        self.names.setColumnWidth(_NAME, 260)
        self.names.currentItemChanged.connect(self._edit)
        self.notes = QPlainTextEdit(readOnly=True)
        self.notes.setMaximumHeight(80)
        self.explain(tr("Click a name to choose its station. The project keeps your choices for later files."))
        for widget in (self.names, row(self.summary, self.busy), self.notes):
            self.add("", widget)
        self.buttons.addButton(
            button(
                tr("Load pairing…"),
                self._load_pairing,
                tr("A table of two columns: the name or code, and the station."),
            ),
            QDialogButtonBox.ButtonRole.ResetRole,
        )
        self.resize(760, 600)
        self.previewed(first)

    def work(self) -> Callable[[Progress], TripsPreview]:
        (path, encoding), origins = self._source, self.origins.value
        earlier = self._preview if origins == self._preview.origins else TripsPreview(origins, None)
        return partial(
            _preview,
            path,
            with_pairing(self._project, self.pairing),
            encoding,
            earlier,
            self.date.value,
            self.part.value,
        )

    def show_preview(self, preview: TripsPreview) -> None:
        self._preview, table, matched = preview, preview.table, preview.matched
        self.date.offer(
            {None: tr("Choose…")} | {date: f"{date}  {QDate(date).toString('ddd')}" for date in table.dates}
            if table
            else {},
            self.date.value,
        )
        self.part.offer({None: tr("As found")} | {name: name for name in table.parts} if table else {}, self.part.value)
        self.form.setRowVisible(self.date, bool(table and len(table.dates) > 1))
        self.form.setRowVisible(self.part, bool(table and table.parts))
        self.form.setRowVisible(self.origins, not table or table.has_matrix)
        if matched is None:
            self.failed(preview.question or InputError())
            return
        self._list(matched)
        self.summary.setText(matched.notes[0])
        self.notes.setPlainText("\n".join(matched.notes[1:]))
        self.ok_button.setEnabled(bool(len(matched.trips.passengers)))

    def _list(self, matched: Matched) -> None:
        """What needs a look comes first. Rows keep their places while the user works down them."""
        paired, colors = matched.paired, theme()
        if set(self._listed) != paired.keys() - {""}:
            self._listed = sorted(
                paired.keys() - {""}, key=lambda n: (bool(paired[n].stations), paired[n].sure, -matched.passengers[n])
            )
            self.names.clear()
            self.names.addTopLevelItems([QTreeWidgetItem([name]) for name in self._listed])
        for number, name in enumerate(self._listed):
            item, found = self.names.topLevelItem(number), paired[name]
            assert item
            item.setText(_PASSENGERS, f"{matched.passengers[name]:,.0f}")
            text = self._stations[next(iter(found.stations), "")]
            item.setText(
                _STATION,
                tr("(left out; perhaps {station})", station=self._stations[found.suggestion])
                if found.suggestion
                else text,
            )
            item.setForeground(
                _STATION, QColor(colors.bad if not found.stations else colors.ink if found.sure else colors.fair)
            )

    def _edit(self, item: QTreeWidgetItem | None, before: QTreeWidgetItem | None) -> None:
        if before:
            self.names.removeItemWidget(before, _STATION)
        if item and self._preview.matched:
            name = item.text(_NAME)
            choice = Choice(self._stations, next(iter(self._preview.matched.paired[name].stations), "")).narrow(12)
            choice.currentIndexChanged.connect(lambda: self.pair({name: choice.value}))
            self.names.setItemWidget(item, _STATION, choice)

    def pair(self, pairing: Mapping[str, str]) -> None:
        self.pairing |= pairing
        self.choices_changed()

    def _load_pairing(self) -> None:
        if path := file_to_open(self, tr("Load pairing"), table_filter()):
            try:
                self.pair(read_pairing(path, self._project.network))
            except InputError as error:
                self.complain(error)

    def apply(self) -> None:
        if self._preview.matched:
            self._done(self._preview.matched.trips, self.pairing)
