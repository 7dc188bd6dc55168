"""The window's views, laid out and wired together. `Window` adds the commands that act on them."""

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtWidgets import QApplication, QMainWindow, QSplitter, QTabWidget, QWidget

from core.examples import example
from core.model.project import Project
from core.text import tr
from metrosync_gui.diagram.editor import idle_hint
from metrosync_gui.diagram.view import DiagramView
from metrosync_gui.dialogs.form import open_forms
from metrosync_gui.document import Change, Document
from metrosync_gui.network_map.view import MapView
from metrosync_gui.panels.analysis import AnalysisPanel
from metrosync_gui.panels.conflicts import ConflictPanel
from metrosync_gui.panels.figures import FigureBar
from metrosync_gui.panels.grid import GridPanel
from metrosync_gui.panels.lines import LineList
from metrosync_gui.panels.optimiser import OptimiserPanel
from metrosync_gui.panels.period import PeriodBar
from metrosync_gui.panels.topics import Topic
from metrosync_gui.panels.transfers import TransferPanel
from metrosync_gui.panels.vehicles import VehiclePanel
from metrosync_gui.panels.views import ViewBar
from metrosync_gui.panes import Panes
from metrosync_gui.preferences import Preferences
from metrosync_gui.recovery import Recovery
from metrosync_gui.riders import Riders
from metrosync_gui.tasks import Tasks
from metrosync_gui.theme import apply_scheme, icon, theme
from metrosync_gui.widgets.fields import boxed, column
from metrosync_gui.widgets.messages import show_error
from metrosync_gui.widgets.status import StatusBar

_ROOMY = QSize(1600, 950)


class Workspace(QMainWindow):
    """One document and all its views."""

    def __init__(self, project: Project | None = None) -> None:
        preferences = Preferences()
        apply_scheme(str(preferences.value("theme", "system")))
        super().__init__()
        self.preferences, self._theme = preferences, theme()
        self.tasks = Tasks(self)
        self.document = document = Document(project or example(), self.tasks)
        self.recovery = Recovery(document, self.tasks)
        self.status = StatusBar(self.tasks)
        self.riders = riders = Riders(document, self.tasks)
        self.figures, self.period, self.views = FigureBar(document, riders), PeriodBar(document), ViewBar(document)
        self.map = MapView(document, riders)
        self.lines = LineList(document)
        self.diagram = DiagramView(document, riders)
        self.vehicles = VehiclePanel(document, self.diagram.editor)
        self.optimiser = OptimiserPanel(document, self.tasks)
        self.grid = GridPanel(document)
        self.transfers = TransferPanel(document)
        self.conflicts = ConflictPanel(document)
        self.analysis = AnalysisPanel(document, self.tasks, self.optimiser.controls.params)
        self._lay_out()
        self._wire()
        self.show_title()
        self.diagram.editor.setFocus()

    def _lay_out(self) -> None:
        self.tabs = QTabWidget(documentMode=True)
        for panel, name in (
            (self.optimiser, tr("Optimiser")),
            (self.grid, tr("Timetable")),
            (self.transfers, tr("Transfers")),
            (self.conflicts, tr("Conflicts")),
            (self.analysis, tr("Analysis")),
            (self.vehicles, tr("Vehicles")),
        ):
            self.tabs.addTab(panel, name)
        self._side = side = QSplitter(Qt.Orientation.Vertical)
        side.addWidget(self.map)
        side.addWidget(self.lines)
        side.setStretchFactor(0, 1)
        side.setSizes([330, 100])
        self.panes = Panes(self, boxed(column(self.views, side)), boxed(column(self.figures, self.diagram)), self.tabs)
        self.setCentralWidget(self.panes.root)
        self.setStatusBar(self.status)
        self.setWindowIcon(icon("metrosync"))
        room = self.screen().availableSize()
        self.resize(room.boundedTo(_ROOMY))
        if isinstance(geometry := self.preferences.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)
        elif room.height() < _ROOMY.height() + 50:  # the title bar would push the status bar off the screen
            self.setWindowState(Qt.WindowState.WindowMaximized)
        for name, splitter in {"side": side, **self.panes.splitters}.items():
            if isinstance(state := self.preferences.value(name), QByteArray):
                splitter.restoreState(state)

    def _wire(self) -> None:
        editor = self.diagram.editor
        self.tasks.failed.connect(self._complain)
        self.recovery.failed.connect(self.status.say)
        for source in (self.period, self.grid.model, self.transfers.model):
            # Queued, so that a message never opens while a field is giving up the focus.
            source.refused.connect(self._complain, Qt.ConnectionType.QueuedConnection)
        editor.refused.connect(self.status.say)
        editor.hinted.connect(self.status.hint.setText)
        self.status.hint.setText(idle_hint())
        # Left in the period's field, the focus would keep Ctrl+Z and Ctrl+E for its text.
        for finished in (self.optimiser.settled, self.period.entered):
            finished.connect(lambda: editor.setFocus())
        self.optimiser.proposed.connect(self.diagram.show_proposal)
        self.optimiser.sweep_wanted.connect(self._sweep_changes)
        self.transfers.opened.connect(self.show_interchange)
        self.figures.tiles["conflicts"].clicked.connect(lambda: self.show_panel(self.conflicts))
        self.figures.tiles["vehicles"].clicked.connect(lambda: self.show_panel(self.vehicles))
        self.figures.tiles["journey_time"].clicked.connect(lambda: self.show_topic(self.analysis.riders))
        self.map.station_clicked.connect(self._station_clicked)
        self.analysis.picking.connect(self.map.set_picking)
        self.analysis.journeys.picked.connect(self.map.mark)
        self.document.changed.connect(self._changed)
        self.document.history.cleanChanged.connect(self.show_title)
        QApplication.styleHints().colorSchemeChanged.connect(self._system_scheme_changed)

    def _complain(self, error: object) -> None:
        show_error(self, error)

    def _changed(self, change: Change) -> None:
        if change >= Change.STRUCTURE:
            self.show_title()
        if change == Change.PROJECT:
            for form in open_forms(self):
                form.withdraw()

    def show_title(self) -> None:
        document = self.document
        name = document.path.name if document.path else document.project.name
        self.setWindowTitle(
            "  ".join(
                filter(
                    None,
                    (
                        name.replace("[*]", "[*][*]") + "[*]",
                        document.project.day or document.project.date,
                        document.project.plan,
                    ),
                )
            )
            + " – MetroSync"
        )
        self.setWindowModified(document.modified)

    def _station_clicked(self, station: str) -> None:
        if self.map.picking:
            self.analysis.journeys.pick(station)
            return
        self.document.focus(station=station)
        if station in self.map.picture.interchange:
            self.tabs.setCurrentWidget(self.transfers)

    def show_panel(self, panel: QWidget) -> None:
        self.panes.reveal("panel")
        self.tabs.setCurrentWidget(panel)

    def show_topic(self, topic: Topic) -> None:
        self.show_panel(self.analysis)
        self.analysis.list.setCurrentRow(self.analysis.topics.index(topic))

    def _sweep_changes(self) -> None:
        self.show_topic(self.analysis.changes)
        self.analysis.changes.run_button.click()

    def show_interchange(self, station: str) -> None:
        self.panes.reveal("diagram")
        self.diagram.editor.show_interchange(station)

    def optimise(self) -> None:
        self.show_panel(self.optimiser)
        self.optimiser.start()

    def step_line(self, step: int) -> None:
        self.lines.setCurrentRow((self.lines.currentRow() + step) % self.lines.count())

    def usual_layout(self) -> None:
        self.panes.reset()
        self._side.setSizes([330, 100])

    def set_scheme(self, name: str) -> None:
        self.preferences.setValue("theme", name)
        apply_scheme(name)

    def _system_scheme_changed(self) -> None:
        apply_scheme(str(self.preferences.value("theme", "system")))

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and theme() is not self._theme:
            self._theme = theme()
            self.document.changed.emit(Change.FOCUS)
        super().changeEvent(event)

    def remember_layout(self) -> None:
        """For the next start."""
        self.preferences.setValue("geometry", self.saveGeometry())
        for name, splitter in {"side": self._side, **self.panes.splitters}.items():
            if all(splitter.sizes()):
                self.preferences.setValue(name, splitter.saveState())
        self.preferences.sync()
