"""This lays out the window's views and wires them together. `Window` adds the commands."""

from functools import partial

from PySide6.QtCore import QByteArray, QEvent, QSize, Qt
from PySide6.QtWidgets import (
    QApplication,
    QMainWindow,
    QSizePolicy,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)
from typing_extensions import override

from core.examples import example
from core.model.values.project import Project
from core.text import tr
from metrosync_gui.bars.figures import FigureBar
from metrosync_gui.bars.lines import LineList
from metrosync_gui.bars.notes import NotesBar, OfferBar
from metrosync_gui.bars.period import PeriodBar
from metrosync_gui.bars.proposal import ProposalBar
from metrosync_gui.bars.views import ViewBar
from metrosync_gui.diagram.editor import idle_hint
from metrosync_gui.diagram.view import DiagramView
from metrosync_gui.dialogs.form import open_forms
from metrosync_gui.dialogs.train_sheet import TrainSheet
from metrosync_gui.document import Change, Document
from metrosync_gui.network_map.view import MapView
from metrosync_gui.panels.analysis.panel import AnalysisPanel
from metrosync_gui.panels.analysis.topics import Topic
from metrosync_gui.panels.conflicts import ConflictPanel
from metrosync_gui.panels.optimiser.panel import OptimiserPanel
from metrosync_gui.panels.timetable.panel import GridPanel
from metrosync_gui.panels.transfers.panel import TransferPanel
from metrosync_gui.panels.vehicles.panel import VehiclePanel
from metrosync_gui.panes import Panes
from metrosync_gui.preferences import Preferences
from metrosync_gui.preview import Preview
from metrosync_gui.recovery import Recovery
from metrosync_gui.riders import Riders
from metrosync_gui.tasks import Tasks
from metrosync_gui.theme import apply_scheme, icon, theme
from metrosync_gui.widgets.fields import boxed, column, label
from metrosync_gui.widgets.messages import show_error
from metrosync_gui.widgets.status import StatusBar

_SIDE_SIZES = [360, 66]  # the map, and the list of lines
_ROOMY = QSize(1600, 950)


class Workspace(QMainWindow):
    """This lays out one document's views, and wires them together."""

    def __init__(self, project: Project | None = None) -> None:
        preferences = Preferences()
        apply_scheme(str(preferences.value("theme", "system")))
        super().__init__()
        self.preferences = preferences
        self._theme = theme()
        self.tasks = Tasks(self)
        document = Document(project or example(), self.tasks)
        self.document = document
        self.recovery = Recovery(document, self.tasks)
        self.status = StatusBar(self.tasks)
        self._sample = document.opened if project is None else None
        preview = Preview(document, self.tasks)
        self.preview = preview
        riders = Riders(document, self.tasks, preview)
        self.riders = riders
        self.notes = NotesBar()
        self.offer = OfferBar()
        self.proposals = ProposalBar(document, self.tasks, preview, riders)
        self.figures = FigureBar(document, riders, preview)
        self.period = PeriodBar(document)
        self.views = ViewBar(document)
        self.map = MapView(document, riders, preview)
        self.lines = LineList(document)
        self.diagram = DiagramView(document, riders, preview)
        self.vehicles = VehiclePanel(document, self.diagram.editor)
        self.optimiser = OptimiserPanel(document, self.tasks, preview, self.proposals.settle)
        self.grid = GridPanel(document)
        self.transfers = TransferPanel(document)
        self.conflicts = ConflictPanel(document)
        self.analysis = AnalysisPanel(document, self.tasks, preview, self.optimiser.controls.params)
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
        side = QSplitter(Qt.Orientation.Vertical)
        self._side = side
        side.addWidget(boxed(column(self.map.shading_choice, self.map)))
        side.addWidget(self.lines)
        side.setStretchFactor(0, 1)
        side.setSizes(_SIDE_SIZES)
        self.panes = Panes(self, boxed(column(self.views, side)), self.diagram, self.tabs)
        self.bars = column(self.notes, self.offer, self.proposals)
        self.bars.setSpacing(1)
        work = column(self.figures, self.bars, self.panes.root)
        work.setSpacing(2)
        work.setStretchFactor(self.panes.root, 1)
        self._curtain = label()
        self._center = QStackedWidget()
        self._curtain.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._center.addWidget(boxed(work))
        self._center.addWidget(self._curtain)
        self.setCentralWidget(self._center)
        self.status.addPermanentWidget(self.notes.reminder)
        self.notes.clear()
        self.tabs.tabBar().setAccessibleName(tr("Lower panel"))
        self.setStatusBar(self.status)
        self.setWindowIcon(icon("metrosync"))
        self._restore_layout()

    def _restore_layout(self) -> None:
        """Size the window and its parts as they were last time, or else to suit the screen."""
        room = self.screen().availableSize()
        self.resize(room.boundedTo(_ROOMY))
        geometry = self.preferences.value("geometry")
        if isinstance(geometry, QByteArray):
            self.restoreGeometry(geometry)
        elif room.height() < _ROOMY.height() + 50:
            # The title bar would push the status bar off the screen.
            self.setWindowState(Qt.WindowState.WindowMaximized)
        for name, splitter in {"side": self._side, **self.panes.splitters}.items():
            state = self.preferences.value(name)
            if isinstance(state, QByteArray):
                splitter.restoreState(state)

    def _wire(self) -> None:
        editor = self.diagram.editor
        self.tasks.failed.connect(self._complain)
        self.recovery.failed.connect(self.status.say)
        for source in (self.period, self.grid.model, self.transfers.model):
            # This is queued, so that a message never opens while a field is giving up the focus.
            source.refused.connect(self._complain, Qt.ConnectionType.QueuedConnection)
        editor.refused.connect(self.status.say)
        editor.hinted.connect(self.status.hint.setText)
        self.status.hint.setText(idle_hint())
        # Left in the period's field, the focus would keep Ctrl+Z and Ctrl+E for its text.
        for finished in (self.optimiser.settled, self.proposals.settled, self.period.entered):
            finished.connect(lambda: editor.setFocus())
        self.optimiser.noted.connect(self.notes.post)
        self.optimiser.started.connect(self.offer.hide)
        self.optimiser.started.connect(self.notes.hide)
        self.proposals.noted.connect(self.notes.keep)
        self.optimiser.outcome.loser_chosen.connect(self.show_station)
        self.tabs.currentChanged.connect(self._tab_changed)
        self._tab_changed()
        editor.opened.connect(self.show_train)
        self.optimiser.sweep_wanted.connect(self._sweep_changes)
        self.transfers.opened.connect(self.show_interchange)
        self.figures.tiles["conflicts"].clicked.connect(lambda: self.show_panel(self.conflicts))
        self.figures.tiles["vehicles"].clicked.connect(lambda: self.show_panel(self.vehicles))
        analysis = self.analysis
        for topic, fields in (
            (analysis.waits, ("syncs", "syncs_day", "transfer_wait", "transfer_efficiency")),
            (analysis.headways, ("equilibrium", "trend_breach", "platform_wait")),
            (analysis.riders, ("journey_time",)),
        ):
            for field in fields:
                self.figures.tiles[field].clicked.connect(partial(self.show_topic, topic))
        self.map.station_clicked.connect(self._station_clicked)
        self.analysis.picking.connect(self.map.set_picking)
        self.analysis.journeys.picked.connect(self.map.mark)
        self.document.changed.connect(self._changed)
        self.document.revealed.connect(self._leave_analysis)
        self.document.history.cleanChanged.connect(self.show_title)
        QApplication.styleHints().colorSchemeChanged.connect(self._system_scheme_changed)

    def _tab_changed(self) -> None:
        current = self.tabs.currentWidget()
        for panel in map(self.tabs.widget, range(self.tabs.count())):
            if panel:  # a tab that is out of sight must not keep the panel tall
                policy = (
                    QSizePolicy.Policy.Preferred if panel is current else QSizePolicy.Policy.Ignored
                )
                panel.setSizePolicy(QSizePolicy.Policy.Preferred, policy)
        self.panes.raise_panel(current is self.analysis)
        self.panes.lower_panel(current is self.optimiser)
        # The diagram has gone, and its focus would fall into the period's field.
        if current is self.analysis:
            self.tabs.tabBar().setFocus()

    def _complain(self, error: object) -> None:
        show_error(self, error)

    def _changed(self, change: Change) -> None:
        if change >= Change.STRUCTURE:
            self.show_title()
            self.offer.hide()
        if change == Change.PROJECT:
            self.notes.clear()
            self.uncover()
            for form in open_forms(self):
                form.withdraw()

    def show_title(self) -> None:
        """Put in the title the file or the project, its day and its plan."""
        document = self.document
        project = self.document.project
        name = document.path.name if document.path else project.name
        parts = (name.replace("[*]", "[*][*]") + "[*]", project.day or project.date, project.plan)
        self.setWindowTitle("  ".join(filter(None, parts)) + " – MetroSync")
        self.setWindowModified(document.modified)

    @property
    def on_sample(self) -> bool:
        """Tell whether the window still shows the sample that it started with."""
        return self.document.opened == self._sample

    @property
    def covered(self) -> bool:
        """Tell whether the views are hidden while a file is opened."""
        return self._center.currentWidget() is self._curtain

    def cover(self, text: str) -> None:
        """Hide an untouched sample, so that it is not taken for the file that is being opened."""
        if self.on_sample and not self.document.modified and self.optimiser.proposal is None:
            self._curtain.setText(text)
            self._center.setCurrentWidget(self._curtain)
            self.period.setEnabled(False)
            self.setWindowTitle("[*]MetroSync")

    def uncover(self) -> None:
        """Show the views again."""
        if self.covered:
            self._center.setCurrentIndex(0)
            self.period.setEnabled(True)
            self.show_title()
            self.diagram.editor.setFocus()

    def _leave_analysis(self) -> None:
        if not self.diagram.isVisible() and self.tabs.currentWidget() is self.analysis:
            self.tabs.setCurrentWidget(self.optimiser)

    def show_diagram(self) -> None:
        """Bring the diagram out from behind the analysis or an enlarged pane, and give it the
        focus.
        """
        self.panes.reveal("diagram")
        self._leave_analysis()
        self.diagram.editor.setFocus()

    def show_train(self, train_id: str) -> None:
        """Open a train's sheet."""
        TrainSheet(self, self.document, train_id).open()

    def show_station(self, station: str) -> None:
        """Show a station on the map, and in the diagram of a line that calls there."""
        if station in self.document.project.network.station_index:
            lines = self.map.picture.lines_at(station)
            line = None if self.document.line in lines else min(lines, default=None)
            self.document.focus(line, station)
            self.show_diagram()
            self.diagram.editor.show_whole_line()

    def show_guessed_walks(self) -> None:
        """Show the walks that nobody has given, in the Transfers tab."""
        self.document.focus(station="")
        self.show_panel(self.transfers)
        self.transfers.select_guessed()

    def _station_clicked(self, station: str) -> None:
        if self.map.picking:
            self.analysis.journeys.pick(station)
            return
        self.document.focus(station=station)
        if station in self.map.picture.interchange:
            self.tabs.setCurrentWidget(self.transfers)
            self.transfers.select_worst(by_wait=self.map.shading_choice.value == "waits")

    def show_panel(self, panel: QWidget) -> None:
        """Bring a tab to the front."""
        self.panes.reveal("panel")
        self.tabs.setCurrentWidget(panel)

    def show_topic(self, topic: Topic) -> None:
        """Show a topic in the Analysis tab."""
        self.show_panel(self.analysis)
        self.analysis.choose(topic)

    def _sweep_changes(self) -> None:
        self.show_topic(self.analysis.changes)
        self.analysis.changes.run_button.click()

    def show_interchange(self, station: str) -> None:
        """Show an interchange's lines together in the diagram."""
        self.show_diagram()
        self.diagram.editor.show_interchange(station)

    def settle(self) -> bool:
        """Have the user accept or discard whatever is proposed.

        Return False if they would rather not go on.
        """
        return self.proposals.settle() and self.optimiser.settle()

    def settle_for_export(self) -> bool:
        """Ask which times an output is to take, if something is proposed. The proposal may stay."""
        return self.proposals.settle(may_wait=True) and self.optimiser.settle_for_export()

    def _proposer(self) -> ProposalBar | OptimiserPanel:
        return self.proposals if self.proposals.request else self.optimiser

    def accept_proposal(self) -> None:
        """Accept the change of service or the result that is waiting."""
        self._proposer().accept_button.click()

    def discard_proposal(self) -> None:
        """Discard the change of service or the result that is waiting."""
        self._proposer().discard_button.click()

    def optimise(self) -> None:
        """Start a run, with its tab in front."""
        self.show_panel(self.optimiser)
        self.optimiser.start()

    def step_line(self, step: int) -> None:
        """Go to the next line, or with -1 the one before."""
        self.lines.setCurrentRow((self.lines.currentRow() + step) % self.lines.count())

    def usual_layout(self) -> None:
        """Put the map, the diagram and the panel back where they are at a first start."""
        self.panes.reset()
        self._side.setSizes(_SIDE_SIZES)

    def set_scheme(self, name: str) -> None:
        """Set the colour scheme to "system", "light" or "dark". It is remembered."""
        self.preferences.setValue("theme", name)
        apply_scheme(name)

    def _system_scheme_changed(self) -> None:
        apply_scheme(str(self.preferences.value("theme", "system")))

    @override
    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and theme() is not self._theme:
            self._theme = theme()
            self.document.announce(Change.FOCUS)
        super().changeEvent(event)

    def remember_layout(self) -> None:
        """Save the window's layout for the next start."""
        self.preferences.setValue("geometry", self.saveGeometry())
        for name, splitter in {"side": self._side, **self.panes.splitters}.items():
            if all(splitter.sizes()):
                self.preferences.setValue(name, splitter.saveState())
        self.preferences.sync()
