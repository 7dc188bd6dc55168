"""This shows each vehicle's working and how many each line needs, and links trains by hand."""

from collections.abc import Callable

from PySide6.QtWidgets import QScrollArea, QSplitter
from typing_extensions import override

from core.analysis.vehicles import mileage_sentence, vehicles
from core.arrays import Ints
from core.errors import InputError
from core.measures.vehicles import workings
from core.measures.vehicles.fleet import Fleet
from core.model.editing.edits import Replace
from core.text import tr
from metrosync_gui.diagram.canvas import Canvas
from metrosync_gui.dialogs.network import TurnaroundDialog
from metrosync_gui.document import Change, Document
from metrosync_gui.panels.finding_view import FindingView
from metrosync_gui.panels.panel import Panel
from metrosync_gui.panels.vehicles.workings import WorkingChart
from metrosync_gui.widgets.fields import Choice, boxed, button, column, row
from metrosync_gui.widgets.messages import show_error


class VehiclePanel(Panel):
    """The Vehicles tab shows each vehicle's working, and lets the user link trains."""

    def __init__(self, document: Document, canvas: Canvas) -> None:
        super().__init__(document)
        self.chart = WorkingChart(document, canvas.times_in_view)
        self._area = QScrollArea(widgetResizable=True)
        self._area.setWidget(self.chart)
        self.scope = Choice({True: tr("This line"), False: tr("All lines")})
        self.scope.setAccessibleName(tr("Lines"))
        self._area.setAccessibleName(tr("Workings"))
        self.scope.currentIndexChanged.connect(lambda: self.refresh({Change.TIMES}))
        self.needs = FindingView(self.scope, roomy=False)
        self.link_button = button(
            tr("Link"), self.link, tr("One vehicle runs the two selected trains in turn.")
        )
        self.unlink_button = button(
            tr("Unlink"), self.unlink, tr("The vehicle's working ends after each selected train.")
        )
        self.afresh_button = button(
            tr("Link afresh"),
            self.link_afresh,
            tr("Pairs the trains at the termini for the fewest vehicles."),
        )
        self._termini = button(tr("Turnarounds…"), lambda: TurnaroundDialog(self, document).open())
        buttons = row(self.link_button, self.unlink_button, self.afresh_button, self._termini, None)
        split = QSplitter()
        split.addWidget(boxed(column(buttons, self._area)))
        split.addWidget(self.needs)
        split.setSizes([1000, 1000])
        self.setLayout(column(split, margin=4))
        canvas.box.sigXRangeChanged.connect(self._view_moved)

    def _view_moved(self) -> None:
        self._changed(Change.DRAG)

    @override
    def refresh(self, changes: set[Change]) -> None:
        document = self.document
        network = self.document.project.network
        if max(changes) >= Change.TIMES:
            live = document.live
            line = network.line_index.get(document.line) if self.scope.value else None
            self.chart.load()
            mileage = mileage_sentence(live.baseline_figures, live.figures)
            in_use = live.fleet.in_use(live.times)
            self.needs.show_finding(vehicles(network, live.baseline_in_use, in_use, line, mileage))
        self.chart.follow_view()
        if Change.SELECTION in changes and (top := self.chart.selected_top()) is not None:
            self._area.ensureVisible(0, top, 0, 2 * self.chart.row_height)
        self.link_button.setEnabled(len(document.selection) == 2)
        self.unlink_button.setEnabled(bool(document.selection))
        for each in (self.afresh_button, self._termini):
            each.setEnabled(bool(len(document.table)))

    def _apply(
        self, text: str, edit: Callable[[Fleet, Ints, list[int]], Replace], chosen: list[int]
    ) -> None:
        live = self.document.live
        try:
            self.document.apply(text, edit(live.fleet, live.times, chosen))
        except InputError as error:
            show_error(self, error)

    def link(self) -> None:
        """Have one vehicle run the two selected trains."""
        self._apply(tr("Link trains"), workings.link, self.document.selected)

    def unlink(self) -> None:
        """End a working after each selected train."""
        self._apply(tr("Unlink trains"), workings.unlink, self.document.selected)

    def link_afresh(self) -> None:
        """Link the trains afresh for the fewest vehicles, on this line or on all."""
        lines = self.document.project.network.line_index
        chosen = [lines[self.document.line]] if self.scope.value else [*lines.values()]
        self._apply(tr("Link afresh"), workings.link_afresh, chosen)
