"""This shows an interchange's transfer directions, and the matrix of the chosen one."""

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtWidgets import QSplitter
from typing_extensions import override

from core.analysis.transfers import tallies
from core.measures.rules.guarantees import toggle_guarantee
from core.model.lookups.interchanges import interchanges
from core.model.lookups.names import station_names
from core.text import tr
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.panel import Panel
from metrosync_gui.panels.transfers.matrix import MatrixModel
from metrosync_gui.widgets.fields import Choice, boxed, button, column, label, row
from metrosync_gui.widgets.messages import show_notes
from metrosync_gui.widgets.tables import TableView
from metrosync_gui.widgets.transfer_table import WALK, TransferModel


class TransferPanel(Panel):
    """The Transfers tab shows an interchange's directions, and the matrix of the chosen one."""

    opened = Signal(str)  # an interchange whose lines the diagram is to show

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.station = Choice().narrow(22)
        self.model = TransferModel(document.apply)
        self.matrix = MatrixModel(document)
        self.table = TableView(self.model, tr("Transfer directions"))
        self.matrix_table = TableView(self.matrix, tr("Waits"), by_rows=False)
        self.table.hint = tr(
            "No transfers yet. Lines that call at one station get them at once; Network ▸ Add "
            "interchange joins two stations."
        )
        self.matrix_table.hint = tr("Choose a direction in which trains arrive during the period.")
        width = self.fontMetrics().horizontalAdvance("00:00:00") + 14
        self.matrix_table.horizontalHeader().setDefaultSectionSize(width)
        self._groups: dict[str, str] = {}
        self.station.currentIndexChanged.connect(lambda: document.focus(station=self.station.value))
        self.table.selectionModel().currentRowChanged.connect(self._load_matrix)
        self.matrix_table.clicked.connect(self._go)
        self.matrix_table.activated.connect(self._go)
        self.matrix_table.selectionModel().currentChanged.connect(self._describe)
        caption = label()
        self.caption = caption
        caption.setMinimumSize(1, self.station.sizeHint().height())
        self.open_button = button(
            tr("Show its lines together"),
            self.open_lines,
            tr(
                "The diagram shows the lines that meet here on one time axis, with their "
                "connections."
            ),
        )
        self.guarantee_button = button(
            tr("⚓ Guarantee"),
            self.guarantee,
            tr(
                "The chosen connection becomes a rule: the optimiser keeps it, and an edit that "
                "breaks it is flagged. Press again to undo that."
            ),
        )
        heading = row(tr("Interchange"), self.station, self.open_button, None)
        split = QSplitter(Qt.Orientation.Horizontal)
        split.addWidget(boxed(column(heading, self.table)))
        split.addWidget(boxed(column(row(caption, self.guarantee_button), self.matrix_table)))
        split.setSizes([2000, 1000])
        self.setLayout(column(split, margin=4))

    @override
    def refresh(self, changes: set[Change]) -> None:
        if changes == {Change.SELECTION}:
            return
        document = self.document
        network = self.document.project.network
        laid_out = max(changes) >= Change.FOCUS
        if laid_out:
            self._groups = interchanges(network.transfers)
            names = {"": tr("All interchanges")}
            names |= station_names(network, set(self._groups.values()))
            self.station.offer(names, self._groups.get(document.station, ""))
        transfers = [
            each
            for each in network.transfers
            if self.station.value in ("", self._groups[each.source.station])
        ]
        transfers.sort(
            key=lambda transfer: network.station(self._groups[transfer.source.station]).name
        )
        if changes != {Change.DRAG} or self.station.value:
            found = tallies(document.live.index.network, document.live.transfer_sums)
            reshaped = self.model.load(document.project, document.index, transfers, found)
            if reshaped or Change.FOCUS in changes:
                self.table.fit_columns(170)
            if not self.table.currentIndex().isValid():
                self.table.selectRow(0)
        if laid_out:
            self._load_matrix()
        self.matrix_table.viewport().update()
        self._describe()
        for header in (self.matrix_table.horizontalHeader(), self.matrix_table.verticalHeader()):
            header.viewport().update()

    def _describe(self) -> None:
        cell = self.matrix_table.currentIndex()
        chosen = cell.isValid() and self.matrix.data(cell)
        usual = tr("Waits: arrivals down, departures across")
        self.caption.setText(self.matrix.describe(cell) if chosen else usual)

    def select_worst(self, by_wait: bool) -> None:
        """Select the listed direction with the longest wait, or else with most connections
        missed.
        """
        found = tallies(self.document.live.index.network, self.document.live.transfer_sums)
        listed = {
            row: found[transfer]
            for row, transfer in enumerate(self.model.transfers)
            if transfer in found
        }
        if listed:

            def badness(row: int) -> tuple[int, float]:
                missed = 0 if by_wait else listed[row].missed
                return missed, listed[row].wait

            self.table.selectRow(max(listed, key=badness))

    def select_guessed(self) -> None:
        """Select the first walk that nobody has given, ready to be typed over."""
        for number, transfer in enumerate(self.model.transfers):
            if transfer.enabled and (transfer.guessed or transfer.walk is None):
                self.table.setCurrentIndex(self.model.index(number, WALK))
                break
        self.table.setFocus()

    def open_lines(self) -> None:
        """Show in the diagram the lines that meet at the chosen direction's interchange."""
        current = self.table.currentIndex()
        if current.isValid():
            self.opened.emit(self.model.transfers[current.row()].source.station)

    def guarantee(self) -> None:
        """Make the chosen connection a rule, or undo that."""
        cell = self.matrix_table.currentIndex()
        if cell.isValid() and self.matrix.data(cell):
            edit = toggle_guarantee(self.document.index, *self.matrix.events_at(cell))
            self.document.apply(tr("Guarantee connection"), edit)
            self.matrix_table.setCurrentIndex(self.matrix.index(cell.row(), cell.column()))
        else:
            show_notes(self, tr("Click a wait in the table below first."))

    def _load_matrix(self) -> None:
        current = self.table.currentIndex()
        self.matrix.load(self.model.transfers[current.row()] if current.isValid() else None)

    def _go(self, index: QModelIndex) -> None:
        """Show the departure if it is on the line in view, and otherwise the feeder."""
        transfer = self.model.transfers[self.table.currentIndex().row()]
        arrival, departure = self.matrix.events_at(index)
        self.document.reveal(departure if transfer.target.line == self.document.line else arrival)
