"""This dialog imports ridership. It asks which date or sheet, and which station a name means."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from msgspec import structs
from PySide6.QtCore import QDate, QModelIndex
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QGridLayout,
    QLineEdit,
    QPlainTextEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)
from typing_extensions import override

from core.errors import InputError, column_letters
from core.formats.reading import Notes
from core.formats.ridership.evidence import Table
from core.formats.ridership.listing import IGNORE, PeriodsQuestion, TripChoices, role_names
from core.formats.ridership.loading import with_pairing
from core.formats.ridership.pairing import read_pairing, station_test
from core.formats.ridership.table import MEAN, Date, Matched, TripTable, read_trip_sheets
from core.formats.tables.cells.bands import parse_band
from core.formats.tables.cells.sheets import Sheet
from core.formats.tables.choices import load_saved, save_choices
from core.model.lookups.names import station_names
from core.model.values.clock import format_span
from core.model.values.project import Project
from core.model.values.ridership import Ridership
from core.progress import Progress, part
from core.text import tr, trn
from metrosync_gui.dialogs.form import PreviewForm
from metrosync_gui.dialogs.sheet_view import SheetModel
from metrosync_gui.tasks import Tasks
from metrosync_gui.theme import theme
from metrosync_gui.widgets.fields import Choice, PunctualityField, button, label, row
from metrosync_gui.widgets.messages import file_to_open, file_to_save, table_filter, without_flags
from metrosync_gui.widgets.tables import TableView

_NAME, _PASSENGERS, _STATION = range(3)
_PERIODS_ABREAST = 3


class TripsPreview(NamedTuple):
    """This is what the choices make of a table of ridership.

    With a `question` there are no trips, and perhaps no table.
    """

    sheets: tuple[list[Sheet], Notes]
    choices: TripChoices
    table: TripTable | None = None
    date: Date = None
    matched: Matched | None = None
    question: InputError | None = None

    @property
    def first_sheet(self) -> Sheet:
        """Return the sheet whose cells the dialog shows."""
        sheets, _ = self.sheets
        return sheets[0]


def _preview(
    path: Path, project: Project, wanted: TripsPreview, sheet: str | None, progress: Progress
) -> TripsPreview:
    table = wanted.table
    date = wanted.date
    try:
        table = table or TripTable(path, wanted.sheets, project, wanted.choices, progress)
        if date != MEAN and date not in table.dates:
            date = table.usual_date(project)
        return wanted._replace(table=table, date=date, matched=table.matched(project, date, sheet))
    except InputError as question:
        return wanted._replace(table=table, date=date, question=question)


def first_preview(
    path: Path, project: Project, encoding: str | None, progress: Progress
) -> TripsPreview:
    """Return how the ridership is read with nothing chosen yet."""
    sheets = read_trip_sheets(path, project.network, encoding, part(progress, 0, 0.4))
    nothing_chosen = TripsPreview(sheets, TripChoices())
    return _preview(path, project, nothing_chosen, None, part(progress, 0.4, 1))


class TripsDialog(PreviewForm):
    """This form imports ridership.

    `done` gets the trips, the pairing that the project is to keep, and its punctuality.
    """

    def __init__(
        self,
        parent: QWidget,
        tasks: Tasks,
        project: Project,
        path: Path,
        first: TripsPreview,
        done: Callable[[Ridership, Mapping[str, str], float | None], None],
    ) -> None:
        super().__init__(parent, tasks, path.name, tr("Import"))
        self._project = project
        self._path = path
        self._preview = first
        self._done = done
        self.pairing: dict[str, str] = {}
        self._stations = {"": tr("(leave out)")} | station_names(project.network)
        self._listed: list[str] = []
        self._show_file(first.first_sheet)
        self.date = Choice()
        self.part = Choice()
        self.origins = Choice(
            {None: tr("As found"), "rows": tr("The rows"), "columns": tr("The columns")}
        )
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
        self.explain(
            tr(
                "Click a name to choose its station. The project keeps your choices for later "
                "files."
            )
        )
        for widget in (self.names, row(self.summary, self.busy), self.notes):
            self.add("", widget)
        self.punctuality = PunctualityField()
        self.punctuality.show_punctuality(project.settings.punctuality)
        # The hours that a plan saves these riders depend on it.
        if project.settings.punctuality is None:
            question = tr("How many departures are within a minute of plan?")
            self.add(question, row(self.punctuality, None))
        self._add_file_buttons()
        self.resize(780, 660)
        self.previewed(first)

    def _add_file_buttons(self) -> None:
        hint = tr("A table of two columns: the name or code, and the station.")
        load_pairing = button(tr("Load pairing…"), self._load_pairing, hint)
        self.load_button = button(tr("Load choices…"), self._load_choices)
        hint = tr("They serve for later files of the same make.")
        self.save_button = button(tr("Save choices…"), self._save_choices, hint)
        for each in (load_pairing, self.load_button, self.save_button):
            self.buttons.addButton(each, QDialogButtonBox.ButtonRole.ResetRole)

    def _show_file(self, sheet: Sheet) -> None:
        self.cells = SheetModel(editable=False)
        self._pointed: dict[str, str] = {}  # by a column's name, its role
        table = Table(sheet, station_test(self._project.network, {}))
        self._headings = [column.heading for column in table.columns]
        self.cells.load(sheet)
        self.file = TableView(self.cells, tr("The file's cells"), by_rows=False)
        self.file.setMinimumHeight(130)
        self.file.selectionModel().currentChanged.connect(self._point_at)
        self.column = Choice({None: tr("As found"), **role_names(), IGNORE: tr("To be ignored")})
        self.column.setEnabled(False)
        self.column.currentIndexChanged.connect(self._column_chosen)
        self._column_name = label(tr("Click a column to say what it holds"))
        self.periods: dict[str, QLineEdit] = {}
        self._period_grid = QGridLayout()
        for widget in (self.file, row(self._column_name, self.column, None), self._period_grid):
            self.add("", widget)

    def _point_at(self, index: QModelIndex) -> None:
        column = max(0, index.column())
        self._column_name.setText(tr("Column {column} holds", column=column_letters(column)))
        self.column.setEnabled(index.isValid())
        self.column.show_value(self._pointed.get(self._name_of(column)))

    def _name_of(self, column: int) -> str:
        """Return a column's heading if that is its own, and else its letter.

        A heading still holds when a later file has its columns in another order.
        """
        heading = self._headings[column] if column < len(self._headings) else ""
        return heading if heading and self._headings.count(heading) == 1 else column_letters(column)

    def _column_chosen(self) -> None:
        said = self._pointed | {self._name_of(self.file.currentIndex().column()): self.column.value}
        self._pointed = {name: role for name, role in said.items() if role}
        self.choices_changed()

    def _ask_hours(self, names: list[str]) -> None:
        for name in (name for name in names if name not in self.periods):
            line, position = divmod(len(self.periods), _PERIODS_ABREAST)
            field = QLineEdit(placeholderText="07:00-10:00")
            self.periods[name] = field
            field.setAccessibleName(name)
            field.textChanged.connect(self.choices_changed)
            self._period_grid.addWidget(label(name), line, 2 * position)
            self._period_grid.addWidget(field, line, 2 * position + 1)

    def _choices(self) -> TripChoices:
        periods = {
            name: parse_band(field.text())
            for name, field in self.periods.items()
            if field.text().strip()
        }
        return TripChoices(self.origins.value, self._pointed, periods)

    def _save_choices(self) -> None:
        name = f"{self._path.stem}-choices"
        path = file_to_save(self, tr("Save choices"), name, {".json": "JSON"})
        if path is None:
            return
        pairing = dict(self._project.pairing) | self.pairing
        with self.complaining():
            choices = structs.replace(self._choices(), part=self.part.value, pairing=pairing)
            save_choices(choices, path)

    def _load_choices(self) -> None:
        path = file_to_open(self, tr("Load choices"), "JSON (*.json)")
        if path is None:
            return
        try:
            saved = load_saved(path, TripChoices)
        except InputError as error:
            self.complain(error)
            return
        self._pointed = saved.columns
        self.origins.show_value(saved.origins)
        self.part.offer({saved.part: saved.part or ""}, saved.part)
        self._ask_hours(list(saved.periods))
        for name, band in saved.periods.items():
            self.periods[name].setText(format_span(band))
        self.pair(saved.pairing)

    @override
    def work(self) -> Callable[[Progress], TripsPreview]:
        choices = self._choices()
        earlier = self._preview
        table = earlier.table if choices == earlier.choices else None
        wanted = TripsPreview(earlier.sheets, choices, table, self.date.value)
        project = with_pairing(self._project, self.pairing)
        return partial(_preview, self._path, project, wanted, self.part.value)

    def _dates(self, table: TripTable) -> dict[Date, str]:
        like = len(table.like_dates(self._project))
        names: dict[Date, str] = {}
        if table.usual_date(self._project) is None:
            names[None] = tr("As found")
        if like:
            names[MEAN] = trn(
                "The {count} date of this day type",
                "The mean of {count} dates of this day type",
                like,
            )
        return names | {date: f"{date}  {QDate(date).toString('ddd')}" for date in table.dates}

    @override
    def show_preview(self, preview: TripsPreview) -> None:
        self._preview = preview
        table = preview.table
        matched = preview.matched
        self.date.offer(self._dates(table) if table else {}, preview.date)
        roles = table.roles if table else {}
        self.cells.column_notes = {column: role_names()[role] for column, role in roles.items()}
        self.cells.load(preview.first_sheet)
        self.file.fit_columns()
        if isinstance(preview.question, PeriodsQuestion):
            self._ask_hours(preview.question.names)
        parts = {None: tr("As found")} | {name: name for name in table.parts} if table else {}
        self.part.offer(parts, self.part.value)
        self.form.setRowVisible(self.date, bool(table and len(table.dates) > 1))
        self.form.setRowVisible(self.part, bool(table and table.parts))
        self.form.setRowVisible(self.origins, table.has_matrix if table else not self.periods)
        if matched is None:
            self.failed(preview.question or InputError())
            return
        self._list(matched)
        self.summary.setText(matched.notes[0])
        self.notes.setPlainText(without_flags("\n".join(matched.notes[1:])))
        self.ok_button.setEnabled(bool(len(matched.trips.passengers)))

    def _list(self, matched: Matched) -> None:
        """List the names, with those that need a look first.

        Rows keep their order while the user works down them.
        """
        paired = matched.paired
        colors = theme()

        def doubtful_first(name: str) -> tuple[bool, bool, float]:
            return bool(paired[name].stations), paired[name].sure, -matched.passengers[name]

        if set(self._listed) != paired.keys() - {""}:
            self._listed = sorted(paired.keys() - {""}, key=doubtful_first)
            self.names.clear()
            self.names.addTopLevelItems([QTreeWidgetItem([name]) for name in self._listed])
        for number, name in enumerate(self._listed):
            item = self.names.topLevelItem(number)
            found = paired[name]
            assert item
            item.setText(_PASSENGERS, f"{matched.passengers[name]:,.0f}")
            text = self._stations[next(iter(found.stations), "")]
            if found.suggestion:
                text = tr("(left out; perhaps {station})", station=self._stations[found.suggestion])
            item.setText(_STATION, text)
            color = colors.ink if found.sure else colors.fair
            item.setForeground(_STATION, QColor(color if found.stations else colors.bad))

    def _edit(self, item: QTreeWidgetItem | None, before: QTreeWidgetItem | None) -> None:
        if before:
            self.names.removeItemWidget(before, _STATION)
        if item and self._preview.matched:
            name = item.text(_NAME)
            stations = self._preview.matched.paired[name].stations
            choice = Choice(self._stations, stations[0] if stations else "").narrow(12)
            choice.currentIndexChanged.connect(lambda: self.pair({name: choice.value}))
            self.names.setItemWidget(item, _STATION, choice)

    def pair(self, pairing: Mapping[str, str]) -> None:
        """Say which station a name in the file stands for."""
        self.pairing |= pairing
        self.choices_changed()

    def _load_pairing(self) -> None:
        path = file_to_open(self, tr("Load pairing"), table_filter())
        if path:
            with self.complaining():
                self.pair(read_pairing(path, self._project.network))

    @override
    def apply(self) -> None:
        if self._preview.matched:
            self._done(self._preview.matched.trips, self.pairing, self.punctuality.punctuality)
